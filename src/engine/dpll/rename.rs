//! A key for a residual formula that is often the same for formulas that differ only in their names.
//!
//! Literals are told apart by colour refinement (Weisfeiler and Leman, 1968). While some are still
//! alike, one of them is singled out. The key is the whole formula with its variables in the order of
//! their colours, so equal keys mean equal counts however poor the colours are. Van Bremen and others
//! ("Symmetric component caching", 2021) label every component exactly; this is for costly ones only.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::layout::{Layout, contains};
use crate::engine::chunks::Chunk;
use crate::lists::Lists;
use crate::number::Value;
use crate::problem::Lit;
use crate::work::Work;
use crate::work::rates::dpll as rates;

/// The rounds of refinement between two looks for literals that are alike.
const ROUNDS: usize = 3;
/// The most literals that are singled out. Further ties go by the old names.
const MOST_SINGLED_OUT: usize = 12;
/// For each literal of a closure or a clause.
const BYTES_A_LITERAL: usize = 32;

pub struct Renamer {
    /// By literal: all that it implies, and a number that it shares with those of the same weight.
    closures: Lists<Lit>,
    weight_classes: Vec<u64>,
    literals_a_variable: usize,
}

/// What is left of the formula in a state. Its binary clauses are each listed once.
struct Residual {
    /// By literal of the residual formula.
    weight_classes: Vec<u64>,
    clauses: Lists<Lit>,
}

impl Renamer {
    pub fn new<N: Value>(closures: Lists<Lit>, weights: &[N], layout: &Layout) -> Self {
        let mut classes = FxHashMap::<&N, u64>::default();
        let class = |weight| {
            let next = classes.len() as u64;
            *classes.entry(weight).or_insert(next)
        };
        let literals = closures.size() + 64 * layout.fields.len();
        let literals_a_variable = literals.div_ceil((weights.len() / 2).max(1));
        Self { closures, weight_classes: weights.iter().map(class).collect(), literals_a_variable }
    }

    /// What it holds, and about what making a key takes.
    pub fn bytes(&self) -> usize {
        BYTES_A_LITERAL * self.literals_a_variable * self.weight_classes.len() / 2
    }

    /// Roughly what a key takes, for a state with so many open variables.
    #[inline(always)]
    pub fn work(&self, open: u32) -> Work {
        rates::RENAME.of(self.literals_a_variable * open as usize)
    }

    pub fn key(&self, layout: &Layout, state: &[u64]) -> Vec<u64> {
        let residual = self.residual(layout, state);
        let colours = residual.colours();
        let lesser = |var: usize| {
            let both = [2 * var, 2 * var + 1].map(Lit::from_index);
            both[usize::from(colours[both[1].index()] < colours[both[0].index()])]
        };
        let mut order: Vec<Lit> = (0..colours.len() / 2).map(lesser).collect();
        order.sort_by_key(|literal| colours[literal.index()]);

        let (mut names, mut key) = (vec![0; colours.len()], vec![order.len() as u64]);
        for (literal, name) in order.iter().flat_map(|&literal| [literal, !literal]).zip(0_u64..) {
            names[literal.index()] = name;
            key.push(residual.weight_classes[literal.index()]);
        }
        let mut renamed = Lists::new();
        for clause in residual.clauses.iter() {
            let mut clause: SmallVec<[u64; 8]> = clause.iter().map(|x| names[x.index()]).collect();
            clause.sort_unstable();
            renamed.push(clause);
        }
        let mut clauses: Vec<&[u64]> = renamed.iter().collect();
        clauses.sort_unstable();
        clauses.dedup();
        for clause in clauses {
            key.push(clause.len() as u64);
            key.extend(clause);
        }
        key
    }

    fn residual(&self, layout: &Layout, state: &[u64]) -> Residual {
        let all = (0..self.closures.len()).map(Lit::from_index);
        let open: Vec<Lit> = all.filter(|literal| contains(state, literal.var().index())).collect();
        let mut names = vec![None; self.closures.len()];
        open.iter().zip(0..).for_each(|(old, new)| names[old.index()] = Some(Lit::from_index(new)));
        let mut clauses = Lists::new();
        for (old, new) in open.iter().zip((0..).map(Lit::from_index)) {
            let implied = self.closures[old.index()].iter().filter_map(|x| names[x.index()]);
            implied
                .filter(|other| other.var() > new.var())
                .for_each(|other| clauses.push([!new, other]));
        }
        for word in layout.fields.clone() {
            for guard in (Chunk { word, bits: state[word] & layout.guards[word] }) {
                let places = layout.open_literals(state, guard);
                clauses.push(places.filter_map(|place| names[layout.literal(place).index()]));
            }
        }
        let weight_classes = open.iter().map(|old| self.weight_classes[old.index()]).collect();
        Residual { weight_classes, clauses }
    }
}

impl Residual {
    /// By literal.
    fn colours(&self) -> Vec<u64> {
        let mut colours = self.weight_classes.clone();
        for _ in 0..MOST_SINGLED_OUT {
            (0..ROUNDS).for_each(|_| colours = self.refined(&colours));
            let mut sorted: Vec<(u64, usize)> = colours.iter().copied().zip(0..).collect();
            sorted.sort_unstable();
            let Some(alike) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) else { break };
            colours[alike[0].1] = !alike[0].0;
        }
        colours
    }

    fn refined(&self, colours: &[u64]) -> Vec<u64> {
        let mut sums = vec![0_u64; colours.len()];
        for clause in self.clauses.iter() {
            let sum = clause.iter().fold(0_u64, |sum, x| sum.wrapping_add(colours[x.index()]));
            let colour = scrambled((sum, clause.len()));
            clause.iter().for_each(|x| sums[x.index()] = sums[x.index()].wrapping_add(colour));
        }
        (0..colours.len())
            .map(|own| scrambled((colours[own], colours[own ^ 1], sums[own])))
            .collect()
    }
}

/// Sums of the hash alone would cancel, since it is nearly linear.
fn scrambled(parts: impl std::hash::Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(parts);
    FxBuildHasher.hash_one(hash ^ hash >> (u64::BITS / 2))
}
