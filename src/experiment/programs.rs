//! The logic programs of a study: which settings are taken, and each one's arities and pairs.

use dpcount::Weight;
use dpcount::generate::program::{Cycles, Facts, Parameters};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::Error;
use super::instances::checksum;
use super::study::{Dimension, ProgramGrid, ProgramSetting, Programs};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// The query is any atom that is not a fact, as in the thesis.
    RandomQuery,
    /// The same rules, and a query that one of them derives.
    DerivedQuery,
    /// There is no query: the run is the drawing itself.
    Drawing,
}

impl Part {
    pub fn name(self) -> &'static str {
        ["random query", "derived query", "drawing"][self as usize]
    }
}

pub struct RandomProgram {
    pub setting: ProgramSetting,
    pub part: Part,
    pub seed: u32,
    pub repeat: u32,
}

/// Made from the cipher's raw words, which are the same in every release.
struct Random(ChaCha8Rng);

impl Random {
    fn new(seed: u32) -> Self {
        let mut key = [0; 32];
        key[..4].copy_from_slice(&seed.to_le_bytes());
        // The last byte sets these words apart from those that draw the program itself.
        key[31] = 1;
        Self(ChaCha8Rng::from_seed(key))
    }

    fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    fn take<T>(&mut self, mut items: Vec<T>, count: usize) -> Vec<T> {
        (0..count.min(items.len())).map(|_| items.swap_remove(self.below(items.len()))).collect()
    }
}

/// Those with a query come first.
pub fn list(programs: &Programs, study_seed: u32) -> Result<Vec<RandomProgram>, Error> {
    let mut all = Vec::new();
    let mut add = |grid: &ProgramGrid, parts: &[Part]| {
        let mut settings = grid.settings().map_err(Error::Refused)?;
        if let Some(count) = grid.samples {
            settings = Random::new(study_seed).take(settings, count as usize);
        }
        for repeat in 1..=grid.repeats {
            for &setting in &settings {
                let values = Dimension::ALL.map(|dimension| setting[dimension].to_string());
                let seed =
                    checksum(format!("{study_seed} {} {repeat}", values.join(" ")).as_bytes());
                for &part in parts {
                    let program = RandomProgram { setting, part, seed, repeat };
                    if repeat == 1 {
                        program
                            .parameters()
                            .check()
                            .map_err(|it| Error::Refused(it.to_string()))?;
                    }
                    all.push(program);
                }
            }
        }
        Ok::<(), Error>(())
    };
    programs
        .inference
        .iter()
        .try_for_each(|grid| add(grid, &[Part::RandomQuery, Part::DerivedQuery]))?;
    programs.drawing.iter().try_for_each(|grid| add(grid, &[Part::Drawing]))?;
    Ok(all)
}

impl RandomProgram {
    pub fn name(&self) -> String {
        let [p, a, v, c, n, m, f, u, i] = Dimension::ALL.map(|dimension| self.setting[dimension]);
        let facts = match self.part {
            Part::Drawing => String::new(),
            Part::RandomQuery => format!("-f{f}-u{u}"),
            Part::DerivedQuery => format!("-f{f}-u{u}-derived"),
        };
        format!("p{p}-a{a}-v{v}-c{c}-n{n}-m{m}-i{i}{facts}-s{}", self.seed)
    }

    pub fn parameters(&self) -> Parameters {
        let (setting, mut random) = (&self.setting, Random::new(self.seed));
        let (count, most) = (setting[Dimension::Predicates] as usize, setting[Dimension::Arity]);
        let mut arities =
            Vec::from_iter((0..count).map(|_| 1 + random.below(most as usize) as u32));
        arities[random.below(count)] = most;
        let pairs = (0..count).flat_map(|q| (0..q).map(move |p| [p, q])).collect();

        let mut it = Parameters::new(arities);
        it.independent = random.take(pairs, setting[Dimension::IndependentPairs] as usize);
        it.independent.sort_unstable();
        (it.variables, it.nodes) = (setting[Dimension::Variables], setting[Dimension::Nodes]);
        it.clauses = it.clauses.saturating_add(setting[Dimension::ExtraClauses]);
        (it.forbidden_cycles, it.seed) = (Cycles::Negative, self.seed.into());
        if self.part == Part::Drawing {
            it.constants = setting[Dimension::Constants];
            return it;
        }
        let mut facts = Facts::new(setting[Dimension::Facts], setting[Dimension::Constants]);
        let share = format!("{}/100", setting[Dimension::Probabilistic]);
        facts.probabilistic = share.parse().expect("it is a fraction");
        facts.derived_query = self.part == Part::DerivedQuery;
        (it.facts, it.empty_bodies) = (Some(facts), false);
        it.probabilities.retain(|probability| *probability < Weight::ONE);
        it
    }
}
