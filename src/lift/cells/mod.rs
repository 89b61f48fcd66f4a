//! Reduces one part of a sentence to its cells, and the tables between them.
//!
//! The count is a sum over the ways to put each element in a cell. A term multiplies the cells'
//! weights and one outcome of each pair's table, if that meets every element's demands. Cells follow
//! Van den Broeck (2011), and merging alike ones follows van Bremen and Kuželka (2021).

mod build;
mod demand;
mod factors;
mod rules;
mod tables;
mod tighten;
mod types;
mod weights;

use rustc_hash::FxHashMap;

pub use demand::Demand;
pub use factors::Placement;
pub use tables::{Gains, flipped, gains, outcomes};
pub use weights::{Weights, weights_of};

use super::budget::{Halt, Lifting};
use super::functions::{Builder, Constant, Linear, Polynomial};
use tables::Matrix;

const MAX_KINDS: usize = 1000;

/// The elements of one domain that have the same evidence.
pub struct Class {
    pub domain: usize,
    pub size: Linear,
}

/// All that matters of an element to the pairs that are still open.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Kind {
    /// Elements that look alike have the same tables.
    look: usize,
    /// One for each counter.
    pub demands: Vec<Demand>,
}

#[derive(Clone)]
pub struct Cell {
    pub class: usize,
    pub kind: usize,
    pub weight: Polynomial,
}

struct Look {
    domain: usize,
    /// The counters that can gain a witness.
    gaining: u64,
    /// The literals that all such elements share, in the sentence's words.
    description: Vec<String>,
}

pub struct FactorTables {
    pub is_symmetric: bool,
    /// By look, for each placement.
    matrices: Vec<Matrix>,
}

pub struct System {
    pub classes: Vec<Class>,
    pub cells: Vec<Cell>,
    pub kinds: Vec<Kind>,
    pub factors: Vec<FactorTables>,
    pub order: Option<LinearOrder>,
    looks: Vec<Look>,
    placements: Vec<Placement>,
    domain_names: Vec<String>,
    /// What each counter counts, in the sentence's words.
    counter_names: Vec<String>,
    numbers: FxHashMap<Kind, usize>,
    tables: FxHashMap<(usize, usize, Placement), Constant>,
}

/// What the order predicates ask about.
pub struct LinearOrder {
    pub domain: usize,
    /// In order.
    pub distances: Vec<u32>,
    pub is_ring: bool,
}

impl System {
    pub fn domain(&self, kind: usize) -> usize {
        self.looks[self.kinds[kind].look].domain
    }

    pub fn look_alike(&self, left: usize, right: usize) -> bool {
        self.kinds[left].look == self.kinds[right].look
    }

    /// Whether no witness can change the kind.
    pub fn is_settled(&self, kind: usize) -> bool {
        self.kinds[kind].demands.iter().all(|demand| demand.counted().is_none())
    }

    pub fn is_met(&self, kind: usize) -> bool {
        self.kinds[kind].demands.iter().all(|demand| demand.is_met())
    }

    fn number(&mut self, kind: Kind) -> Lifting<usize> {
        if let Some(&known) = self.numbers.get(&kind) {
            return Ok(known);
        }
        if self.kinds.len() == MAX_KINDS {
            return Err(Halt::overall("its elements are of over 1,000 kinds"));
        }
        self.numbers.insert(kind.clone(), self.kinds.len());
        self.kinds.push(kind);
        Ok(self.kinds.len() - 1)
    }

    /// The kind that is left when each counter has gained so many witnesses.
    pub fn after(&mut self, kind: usize, witnesses: impl Fn(usize) -> i64) -> Lifting<usize> {
        let Kind { look, demands } = &self.kinds[kind];
        let demands = demands.iter().enumerate().map(|(counter, d)| d.after(witnesses(counter)));
        self.number(Kind { look: *look, demands: demands.collect() })
    }

    /// Numbers every kind that witnesses can lead to.
    pub fn close(&mut self) -> Lifting<()> {
        let mut kind = 0;
        while kind < self.kinds.len() {
            for counter in 0..self.counter_names.len() {
                self.after(kind, |own| (own == counter).into())?;
            }
            kind += 1;
        }
        Ok(())
    }

    /// One factor's table, with `left` as its x. Only witnesses that must be counted are left in it.
    pub fn factor_table(
        &self,
        factor: usize,
        [left, right]: [usize; 2],
        placement: Placement,
        builder: &mut Builder<'_>,
    ) -> Lifting<Constant> {
        let placement = self.placements.iter().position(|&known| known == placement);
        // Without an order there is one placement, which stands for its mirror image too.
        debug_assert!(placement.is_some() || self.placements.len() == 1);
        let placement = placement.unwrap_or(0);
        let (left, right) = (&self.kinds[left], &self.kinds[right]);
        let table = self.factors[factor].matrices[placement][left.look][right.look];
        let polynomial = &builder.polynomials[table];
        builder.budget.spend(polynomial.terms().len())?;
        if gains(polynomial) == Gains::default() {
            return Ok(table);
        }
        let specific = tables::under_demands(polynomial, [&left.demands, &right.demands]);
        Ok(builder.polynomials.intern(specific))
    }

    /// The product of all factors' tables.
    pub fn table(
        &mut self,
        [left, right]: [usize; 2],
        placement: Placement,
        builder: &mut Builder<'_>,
    ) -> Lifting<Constant> {
        if let Some(&known) = self.tables.get(&(left, right, placement)) {
            return Ok(known);
        }
        let mut product = Constant::ONE;
        for factor in 0..self.factors.len() {
            let forward = self.factor_table(factor, [left, right], placement, builder)?;
            product = builder.times(product, forward)?;
            if !self.factors[factor].is_symmetric {
                let back =
                    self.factor_table(factor, [right, left], placement.mirrored(), builder)?;
                let back = builder.polynomials.intern(flipped(&builder.polynomials[back]));
                product = builder.times(product, back)?;
            }
        }
        self.tables.insert((left, right, placement), product);
        Ok(product)
    }

    pub fn domain_name(&self, domain: usize) -> &str {
        &self.domain_names[domain]
    }

    /// What the elements of these kinds have in common, for a legend.
    pub fn describe(&self, kinds: &[usize]) -> String {
        let traits = |&kind: &usize| {
            let Kind { look, demands } = &self.kinds[kind];
            let needs = demands.iter().zip(&self.counter_names);
            let needs =
                needs.filter_map(|(demand, name)| Some(format!("{} {name}", demand.describe()?)));
            self.looks[*look].description.iter().cloned().chain(needs).collect::<Vec<String>>()
        };
        let mut common = traits(&kinds[0]);
        for other in kinds[1..].iter().map(traits) {
            common.retain(|own| other.contains(own));
        }
        let with = if common.is_empty() { "" } else { " with " };
        format!(
            "elements X of {}{with}{}",
            self.domain_name(self.domain(kinds[0])),
            common.join(", ")
        )
    }
}
