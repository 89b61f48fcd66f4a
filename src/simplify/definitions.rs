//! How to give values to the variables that were fixed, merged or eliminated.

use std::ops::Range;

use crate::lists::Lists;
use crate::problem::{Lit, Var};

/// The shown variables that left a formula, in that order. Each is defined by later ones, and by those
/// that stayed.
#[derive(Clone, Debug)]
pub(crate) struct Definitions {
    heads: Vec<Head>,
    cubes: Lists<Lit>,
}

#[derive(Clone, Debug)]
struct Head {
    output: Lit,
    connective: Connective,
    cubes: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    Or,
    Xor,
}

/// The output holds where the connective of the cubes does.
#[derive(Clone, Copy)]
pub(crate) struct Definition<'a> {
    head: &'a Head,
    cubes: &'a Lists<Lit>,
}

impl<'a> Definition<'a> {
    pub fn output(self) -> Lit {
        self.head.output
    }

    pub fn connective(self) -> Connective {
        self.head.connective
    }

    pub fn cubes(self) -> impl Iterator<Item = &'a [Lit]> + Clone {
        self.head.cubes.clone().map(move |cube| &self.cubes[cube])
    }

    /// With repeats.
    pub fn inputs(self) -> impl Iterator<Item = Var> + Clone {
        self.cubes().flatten().map(|literal| literal.var())
    }
}

impl Default for Definitions {
    fn default() -> Self {
        Self { heads: Vec::new(), cubes: Lists::new() }
    }
}

impl Definitions {
    pub fn len(&self) -> usize {
        self.heads.len()
    }

    pub fn get(&self, index: usize) -> Definition<'_> {
        Definition { head: &self.heads[index], cubes: &self.cubes }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Definition<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub(super) fn push<C: IntoIterator<Item = Lit>>(
        &mut self,
        output: Lit,
        connective: Connective,
        cubes: impl IntoIterator<Item = C>,
    ) {
        let first = self.cubes.len();
        cubes.into_iter().for_each(|cube| self.cubes.push(cube));
        self.heads.push(Head { output, connective, cubes: first..self.cubes.len() });
    }

    /// Adds later definitions, whose variables have these names here.
    pub(super) fn append(&mut self, later: &Self, names: &[Var]) {
        let rename = |literal: &Lit| names[literal.var().index()].literal(literal.value());
        for definition in later.iter() {
            let cubes = definition.cubes().map(|cube| cube.iter().map(rename));
            self.push(rename(&definition.output()), definition.connective(), cubes);
        }
    }

    /// Completes 64 assignments, which have a word for each variable.
    pub fn extend(&self, truths: &mut [u64]) {
        let signed = |bits: u64, literal: Lit| if literal.value() { bits } else { !bits };
        for definition in self.iter().rev() {
            let holding = |&literal: &Lit| signed(truths[literal.var().index()], literal);
            let cubes =
                definition.cubes().map(|cube| cube.iter().map(holding).fold(!0, |a, b| a & b));
            let bits = match definition.connective() {
                Connective::Or => cubes.fold(0, |a, b| a | b),
                Connective::Xor => cubes.fold(0, |a, b| a ^ b),
            };
            truths[definition.output().var().index()] = signed(bits, definition.output());
        }
    }
}
