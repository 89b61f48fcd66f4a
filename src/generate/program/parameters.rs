//! The parameters of the model, and which of them no program fits.

use std::fmt::Display;

use crate::error::Error;
use crate::limits::Cancel;
use crate::number::Weight;

const MOST_PREDICATES: usize = u64::BITS as usize;
const MOST_ARITY: u32 = 16;
const MOST_NODES: u32 = 64;
const MOST_CLAUSES: u32 = 1000;
const MOST_FACTS: u32 = 10_000_000;

/// Cycles of the predicate dependency graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cycles {
    /// No cycle.
    #[default]
    None,
    /// Those through a negation. A program without them is stratified.
    Negative,
    /// Every cycle.
    All,
}

/// What to draw. Start from [`Parameters::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameters {
    /// Of the predicates `p0`, `p1`, …, each of which gets at least one clause.
    pub arities: Vec<u32>,
    /// How many variables a clause may have.
    pub variables: u32,
    /// How many constants the rules may use.
    pub constants: u32,
    /// The most nodes in the tree of a body: atoms, negations, conjunctions and disjunctions.
    pub nodes: u32,
    /// The most clauses.
    pub clauses: u32,
    /// The cycles that a program must not have.
    pub forbidden_cycles: Cycles,
    /// Pairs of predicates that must depend on no predicate in common.
    pub independent: Vec<[usize; 2]>,
    /// Whether a rule may have no body.
    pub empty_bodies: bool,
    /// Each rule takes one of these at random.
    pub probabilities: Vec<Weight>,
    /// The facts and the query to add, if any.
    pub facts: Option<Facts>,
    /// The seed.
    pub seed: u64,
    /// Keep a clone to stop the work.
    pub cancel: Cancel,
}

/// Distinct ground facts, and a query that is none of them. Start from [`Facts::new`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facts {
    /// How many facts there are.
    pub count: u32,
    /// How many constants they may use.
    pub constants: u32,
    /// The share of them that have a probability, from 0.1 to 0.9.
    pub probabilistic: Weight,
    /// Whether the query is an instance of a rule's head, whose body some of the facts make true.
    pub derived_query: bool,
}

impl Facts {
    /// Half of them are probabilistic, and the query is any other atom.
    pub fn new(count: u32, constants: u32) -> Self {
        let probabilistic = tenths(5);
        Self { count, constants, probabilistic, derived_query: false }
    }
}

fn tenths(count: usize) -> Weight {
    Weight::from_fraction(count.into(), 10_u8.into())
}

fn commas(items: impl IntoIterator<Item = impl Display>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(",")
}

impl Parameters {
    /// One clause for each predicate, with two variables, no constants, up to three nodes and no
    /// constraints. The probabilities are 0.1 to 0.9 and five times 1, as in the thesis.
    pub fn new(arities: Vec<u32>) -> Self {
        Self {
            clauses: arities.len() as u32,
            arities,
            variables: 2,
            constants: 0,
            nodes: 3,
            forbidden_cycles: Cycles::None,
            independent: Vec::new(),
            empty_bodies: true,
            probabilities: (1..=14).map(|count| tenths(count.min(10))).collect(),
            facts: None,
            seed: 0,
            cancel: Cancel::default(),
        }
    }

    /// Adds facts, and gives the rules the form that they have in the thesis's second experiment: no
    /// constants, empty bodies or probabilities of 1, unless a program needs those.
    #[doc(hidden)]
    pub fn add_facts(&mut self, facts: Facts) {
        self.constants = if self.variables == 0 { facts.constants } else { 0 };
        self.empty_bodies = self.forbidden_cycles == Cycles::All;
        self.probabilities.retain(|probability| *probability < Weight::ONE);
        self.facts = Some(facts);
    }

    /// Fails with [`Error::Options`] if no program fits, or a size is past its limit.
    ///
    /// Otherwise one does: each predicate can be a fact, or else depend on itself alone.
    pub fn check(&self) -> Result<(), Error> {
        let predicates = self.arities.len();
        let has_arguments = self.arities.iter().any(|&arity| arity > 0);
        let is_share = |share: &Weight| (Weight::ZERO..=Weight::ONE).contains(share);
        let unknown = self.independent.iter().flatten().find(|&&index| index >= predicates);
        let own = self.independent.iter().find(|pair| pair[0] == pair[1]);
        let cause = if !(1..=MOST_PREDICATES).contains(&predicates) {
            format!("there must be from 1 to {MOST_PREDICATES} predicates")
        } else if self.arities.iter().any(|&arity| arity > MOST_ARITY) {
            format!("an arity is past the limit of {MOST_ARITY}")
        } else if !(1..=MOST_NODES).contains(&self.nodes) {
            format!("a body must be allowed from 1 to {MOST_NODES} nodes")
        } else if self.clauses > MOST_CLAUSES {
            format!("{} clauses are past the limit of {MOST_CLAUSES}", self.clauses)
        } else if (self.clauses as usize) < predicates {
            format!("no program fits: each of the {predicates} predicates needs a clause")
        } else if has_arguments && self.variables == 0 && self.constants == 0 {
            "no program fits: an argument needs a variable or a constant".into()
        } else if self.forbidden_cycles == Cycles::All && !self.empty_bodies {
            "no program fits: where every rule has a body, there is a cycle".into()
        } else if let Some(index) = unknown {
            format!("there is no predicate p{index}: the last is p{}", predicates - 1)
        } else if let Some([index, _]) = own {
            format!("no program fits: p{index} cannot be independent of itself")
        } else if self.probabilities.is_empty()
            || !self
                .probabilities
                .iter()
                .all(|p| is_share(p) && (*p == Weight::ZERO || p.to_f64().is_normal()))
        {
            "the rules need probabilities from 0 to 1, which a double can hold".into()
        } else {
            let Some(facts) = &self.facts else { return Ok(()) };
            let atoms = |&arity: &u32| u64::from(facts.constants).saturating_pow(arity);
            let atoms = self.arities.iter().map(atoms).fold(0, u64::saturating_add);
            match facts.count {
                _ if !is_share(&facts.probabilistic) => {
                    "the share of probabilistic facts must be from 0 to 1".into()
                }
                _ if has_arguments && facts.constants == 0 => {
                    "no program fits: facts need constants".into()
                }
                _ if facts.constants < self.constants => {
                    "the rules cannot have more constants than the facts".into()
                }
                count if count > MOST_FACTS => "the facts are past the limit of 10 million".into(),
                count if u64::from(count) >= atoms => format!(
                    "no program fits: {count} facts and a query need more than the {atoms} ground \
                     atoms that there are"
                ),
                _ => return Ok(()),
            }
        };
        Err(Error::Options(cause))
    }

    /// How many clauses there may be beyond one for each predicate.
    pub(super) fn extra_clauses(&self) -> usize {
        self.clauses as usize - self.arities.len()
    }

    /// The command that draws the same program.
    pub fn command(&self) -> String {
        let Self { variables, constants, nodes, clauses, seed, .. } = self;
        let mut command = format!(
            "dpcount generate-program --arities {} --variables {variables} --constants {} \
             --nodes {nodes} --clauses {clauses} --forbid-cycles {} --empty-bodies {} \
             --probabilities {}",
            commas(&self.arities),
            self.facts.as_ref().map_or(*constants, |facts| facts.constants),
            ["none", "negative", "all"][self.forbidden_cycles as usize],
            if self.empty_bodies { "allow" } else { "forbid" },
            commas(&self.probabilities),
        );
        command.extend(self.independent.iter().map(|[p, q]| format!(" --independent p{p},p{q}")));
        if let Some(Facts { count, probabilistic, derived_query, .. }) = &self.facts {
            command += &format!(
                " --facts {count} --probabilistic {probabilistic} --rule-constants {constants}{}",
                if *derived_query { " --derived-query" } else { "" }
            );
        }
        command + &format!(" --seed {seed}")
    }
}
