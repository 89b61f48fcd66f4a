//! The grids of a study of logic programs, after section 6.9 of Dilkas's thesis.

use std::ops::Index;

use serde::{Deserialize, Serialize};

use super::{MAX_RUNS, Scale};

/// The most predicates in a grid, which has a setting for each number of independent pairs.
const MOST_PREDICATES: u32 = 64;
/// The facts may be this share of the ground atoms.
const MOST_FULL: f64 = 0.75;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Programs {
    /// Programs whose drawing is timed.
    pub drawing: Option<ProgramGrid>,
    /// Programs with facts, whose query each counter answers.
    pub inference: Option<ProgramGrid>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProgramGrid {
    pub predicates: Vec<u32>,
    /// The greatest arity. One predicate has it, and the others' are random.
    pub arity: Vec<u32>,
    pub variables: Vec<u32>,
    pub constants: Vec<u32>,
    pub nodes: Vec<u32>,
    #[serde(default = "zero")]
    pub extra_clauses: Vec<u32>,
    #[serde(default = "zero")]
    pub facts: Vec<u32>,
    #[serde(default = "zero")]
    pub probabilistic_percent: Vec<u32>,
    /// How many of the settings to take at random. Without it, all are taken.
    pub samples: Option<u32>,
    pub repeats: u32,
}

fn zero() -> Vec<u32> {
    vec![0]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    Predicates,
    Arity,
    Variables,
    Constants,
    Nodes,
    ExtraClauses,
    Facts,
    Probabilistic,
    IndependentPairs,
}

impl Dimension {
    pub const ALL: [Self; 9] = [
        Self::Predicates,
        Self::Arity,
        Self::Variables,
        Self::Constants,
        Self::Nodes,
        Self::ExtraClauses,
        Self::Facts,
        Self::Probabilistic,
        Self::IndependentPairs,
    ];

    /// As in a study file and in `results.csv`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Predicates => "predicates",
            Self::Arity => "arity",
            Self::Variables => "variables",
            Self::Constants => "constants",
            Self::Nodes => "nodes",
            Self::ExtraClauses => "extra_clauses",
            Self::Facts => "facts",
            Self::Probabilistic => "probabilistic_percent",
            Self::IndependentPairs => "independent_pairs",
        }
    }
}

/// One point of a grid.
#[derive(Clone, Copy, Debug)]
pub struct ProgramSetting([u32; 9]);

impl Index<Dimension> for ProgramSetting {
    type Output = u32;

    fn index(&self, dimension: Dimension) -> &u32 {
        &self.0[dimension as usize]
    }
}

impl ProgramSetting {
    /// How many pairs of predicates there are.
    pub fn pairs(&self) -> u32 {
        self[Dimension::Predicates] * self[Dimension::Predicates].saturating_sub(1) / 2
    }

    /// Whether the facts leave enough atoms out, even if all predicates but one are unary.
    fn has_room(&self) -> bool {
        let constants = f64::from(self[Dimension::Constants]);
        let unary = (f64::from(self[Dimension::Predicates]) - 1.0) * constants;
        let atoms = constants.powf(self[Dimension::Arity].into()) + unary;
        f64::from(self[Dimension::Facts]) <= MOST_FULL * atoms
    }
}

impl ProgramGrid {
    /// Every combination of values that has room for its facts, with every number of pairs.
    pub fn settings(&self) -> Result<Vec<ProgramSetting>, String> {
        if !self.predicates.iter().all(|count| (1..=MOST_PREDICATES).contains(count)) {
            return Err(format!("`predicates` must be from 1 to {MOST_PREDICATES}"));
        }
        if self.arity.contains(&0) {
            return Err("`arity` must be at least 1".into());
        }
        let Self { predicates, arity, variables, constants, nodes, extra_clauses, facts, .. } =
            self;
        let percent = &self.probabilistic_percent;
        let axes = [predicates, arity, variables, constants, nodes, extra_clauses, facts, percent];
        let mut settings = vec![ProgramSetting([0; 9])];
        for place in 0..Dimension::ALL.len() {
            let extended = settings.iter().flat_map(|&setting| {
                let values = axes.get(place).map(|axis| axis.to_vec());
                values.unwrap_or_else(|| (0..=setting.pairs()).collect()).into_iter().map(
                    move |value| {
                        let mut next = setting;
                        next.0[place] = value;
                        next
                    },
                )
            });
            settings = extended.take(MAX_RUNS + 1).collect();
            if settings.len() > MAX_RUNS {
                return Err("a grid has more settings than the limit of 5 million".into());
            }
        }
        settings.retain(ProgramSetting::has_room);
        let taken = settings.len().min(self.samples.map_or(usize::MAX, |most| most as usize));
        match taken.saturating_mul(self.repeats as usize) {
            1..=MAX_RUNS => Ok(settings),
            _ => Err("a grid has from 1 instance to the limit of 5 million, and its facts may be \
                      at most 75% of the ground atoms"
                .into()),
        }
    }
}

impl Programs {
    pub(super) fn of_thesis(scale: Scale) -> Self {
        let (doubling, from_two) = (vec![1, 2, 4, 8], vec![2, 4, 8]);
        let drawing = ProgramGrid {
            predicates: doubling.clone(),
            arity: vec![1, 2, 3, 4],
            variables: doubling.clone(),
            constants: doubling.clone(),
            nodes: doubling.clone(),
            extra_clauses: doubling,
            facts: zero(),
            probabilistic_percent: zero(),
            samples: scale.pick(Some(300), None),
            repeats: scale.pick(1, 10),
        };
        let inference = ProgramGrid {
            predicates: from_two.clone(),
            arity: vec![1, 2, 3],
            variables: from_two.clone(),
            constants: vec![100, 200, 400],
            nodes: from_two,
            extra_clauses: zero(),
            facts: vec![1_000, 10_000, 100_000],
            probabilistic_percent: vec![25, 50, 75],
            samples: Some(scale.pick(100, 1131)),
            repeats: scale.pick(1, 10),
        };
        Self { drawing: Some(drawing), inference: Some(inference) }
    }

    pub fn grids(&mut self) -> impl Iterator<Item = &mut ProgramGrid> {
        self.drawing.iter_mut().chain(&mut self.inference)
    }

    pub(super) fn check(&self) -> Result<(), String> {
        if self.drawing.is_none() && self.inference.is_none() {
            return Err("give `[programs.drawing]`, `[programs.inference]` or both".into());
        }
        if self.drawing.as_ref().is_some_and(|grid| grid.facts != zero()) {
            return Err("`facts` goes in `[programs.inference]`".into());
        }
        self.drawing.iter().chain(&self.inference).try_for_each(|grid| grid.settings().map(drop))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_paper_scale_has_the_thesis_sizes() {
        let Programs { drawing, inference } = Programs::of_thesis(Scale::Paper);
        let (drawing, inference) = (drawing.unwrap(), inference.unwrap());
        assert_eq!(drawing.settings().unwrap().len() * drawing.repeats as usize, 399_360);
        assert!(inference.settings().unwrap().len() > inference.samples.unwrap() as usize);
    }
}
