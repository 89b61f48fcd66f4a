//! What is left of a small formula under a partial assignment, on bit sets.

use crate::number::Value;
use crate::problem::{Factor, Formula, Kind, Lit, Var};

/// A set of variables.
pub type Set = u128;
pub const CAPACITY: usize = Set::BITS as usize;

#[inline(always)]
pub fn members(set: Set) -> Members {
    Members { word: set as u64, base: 0, rest: (set >> 64) as u64 }
}

/// The variables of a set, a word at a time, which is far faster than 128-bit arithmetic.
#[derive(Clone)]
pub struct Members {
    word: u64,
    base: usize,
    rest: u64,
}

impl Iterator for Members {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.word == 0 {
            if self.rest == 0 {
                return None;
            }
            *self = Self { word: self.rest, base: 64, rest: 0 };
        }
        let var = self.base + self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(var % CAPACITY)
    }
}

/// A factor whose value is still open.
#[derive(Clone, Copy)]
pub struct Term {
    /// Its variables, assigned or not.
    pub scope: Set,
    /// Those that it has as positive literals.
    positive: Set,
    pub factor: u32,
    pub kind: Kind,
}

#[derive(Clone)]
pub struct Residual {
    /// The variables to sum over. All others that a term mentions are assigned.
    pub open: Set,
    /// The assigned variables that are true.
    pub truths: Set,
    pub terms: Vec<Term>,
}

impl Residual {
    /// The whole of a formula with at most [`CAPACITY`] variables, and its constant factor.
    pub fn new<N: Value>(formula: &Formula<N>) -> (Self, N) {
        let shape = formula.shape();
        let term = |(factor, literals): (usize, &[Lit])| {
            let set = |only_positive: bool| {
                let chosen = literals.iter().filter(|literal| literal.value() || !only_positive);
                chosen.fold(0, |set: Set, literal| set | 1 << literal.var().index())
            };
            Term {
                scope: set(false),
                positive: set(true),
                factor: factor as u32,
                kind: shape.kind(factor),
            }
        };
        let open = shape.variables().fold(0, |set: Set, var| set | 1 << var.index());
        let terms = shape
            .scopes()
            .enumerate()
            .filter(|(_, literals)| !literals.is_empty())
            .map(term)
            .collect();
        let constants = formula.factors.iter().filter(|factor| factor.literals().is_empty());
        let constant = constants.fold(formula.multiplier.clone(), |product, factor| {
            product.times(&factor.evaluate(|_| false))
        });
        (Self { open, truths: 0, terms }, constant)
    }

    /// The open variables that are true at a point where a clause or an XOR fails.
    #[inline(always)]
    pub fn failing_point(&self, term: &Term) -> Set {
        let left = term.scope & self.open;
        let holding = term.scope & !left & !(term.positive ^ self.truths);
        let flipped = if term.kind == Kind::Parity && holding.count_ones() % 2 == 1 {
            left & left.wrapping_neg()
        } else {
            0
        };
        left & !term.positive ^ flipped
    }

    /// The terms whose open variables are among `variables`, and the others. None may straddle them.
    pub fn split(&self, variables: Set) -> [Self; 2] {
        let (inside, outside) = self.terms.iter().partition(|term| term.scope & variables != 0);
        [(variables, inside), (self.open & !variables, outside)].map(|(open, terms)| Self {
            open,
            truths: self.truths,
            terms,
        })
    }

    /// Assigns a literal and propagates. It returns what is left and the product of the weights and
    /// factors that became known, unless that is zero.
    pub fn assign<N: Value>(&self, formula: &Formula<N>, literal: Lit) -> Option<(Self, N)> {
        let var: Set = 1 << literal.var().index();
        let truths = self.truths | if literal.value() { var } else { 0 };
        let mut next = Self { open: self.open & !var, truths, terms: self.terms.clone() };
        let mut product = N::one();
        let (mut fresh, mut failed) = (var, false);
        while fresh != 0 && !failed {
            let (changed, before) = (fresh, next.open);
            let Self { open, truths, terms } = &mut next;
            terms.retain(|term| {
                if term.scope & changed == 0 {
                    return true;
                }
                let left = term.scope & *open;
                let holding = term.scope & !left & !(term.positive ^ *truths);
                let met = match term.kind {
                    Kind::Clause if holding != 0 => return false,
                    Kind::Clause | Kind::Parity if left & left.wrapping_sub(1) != 0 => return true,
                    Kind::Clause | Kind::Parity => holding.count_ones() % 2 == 1,
                    Kind::Cube if left != 0 && left | holding == term.scope => return true,
                    Kind::Table if left != 0 => return true,
                    Kind::Cube | Kind::Table => {
                        let factor = formula.factors.get(term.factor as usize);
                        product =
                            product.times(&factor.evaluate(|var| *truths >> var.index() & 1 == 1));
                        return false;
                    }
                };
                failed |= left == 0 && !met;
                *truths |= left & if met { !term.positive } else { term.positive };
                *open &= !left;
                false
            });
            fresh = before & !next.open;
        }
        if failed {
            return None;
        }
        for var in members(self.open & !next.open) {
            product = product.times(&formula.weights[var][(next.truths >> var & 1) as usize]);
        }
        (!product.is_zero()).then_some((next, product))
    }

    /// As a formula of its own, whose variable `i` is `order[i]`. The order lists the open variables.
    pub fn to_formula<N: Value>(&self, formula: &Formula<N>, order: &[u8]) -> Formula<N> {
        let mut result = Formula::constant(N::one());
        result.reserve(order.len(), self.terms.len(), 3 * self.terms.len());
        let mut names = [Var::new(0); CAPACITY];
        for var in order.iter().map(|&var| usize::from(var)) {
            names[var] =
                result.add_variable(formula.weights[var].clone(), formula.shape().hidden[var]);
        }
        let is_true = |literal: &Lit| self.truths >> literal.var().index() & 1 == 1;
        let is_open = |literal: &Lit| self.open >> literal.var().index() & 1 == 1;
        let rename = |literal: &Lit| names[literal.var().index()].literal(literal.value());
        for term in &self.terms {
            let factor = formula.factors.get(term.factor as usize);
            let literals = factor.literals().iter().filter(|literal| is_open(literal)).map(rename);
            match factor {
                Factor::Parity(_) => {
                    let point = self.failing_point(term);
                    let literals = members(term.scope & self.open)
                        .map(|var| names[var].literal(point >> var & 1 == 0));
                    result.factors.push(Kind::Parity, literals, []);
                }
                Factor::Table(all, values) => {
                    let bits = |chosen: &dyn Fn(&Lit) -> bool| {
                        all.iter().rfold(0, |bits, literal| 2 * bits + usize::from(chosen(literal)))
                    };
                    let (free, fixed) = (bits(&is_open), bits(&is_true));
                    let subsets = std::iter::successors(Some(0), |&subset: &usize| {
                        Some(subset.wrapping_sub(free) & free).filter(|&next| next != 0)
                    });
                    result.factors.push(
                        Kind::Table,
                        literals,
                        subsets.map(|subset| values[fixed | subset].clone()),
                    );
                }
                _ => result.factors.push(term.kind, literals, factor.values().iter().cloned()),
            }
        }
        result
    }
}
