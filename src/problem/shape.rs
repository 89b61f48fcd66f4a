//! A problem without its numbers: all that a planner needs.

use super::{Lit, Var};

/// How a factor turns its literals into a value. See [`Factor`](super::Factor).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Clause,
    Parity,
    Cube,
    Table,
}

/// The variables, and each factor's kind and literals. No factor mentions a variable twice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    /// By variable. A hidden variable is quantified existentially rather than summed.
    pub hidden: Vec<bool>,
    kinds: Vec<Kind>,
    /// Factor `i` owns `literals[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
    literals: Vec<Lit>,
}

impl Shape {
    /// The further roundings of a projected count, whose joins may each sum very many terms.
    pub const LONG_SUM_ROUNDINGS: usize = 1 << 16;

    pub fn new(variables: usize) -> Self {
        Self {
            hidden: vec![false; variables],
            kinds: Vec::new(),
            bounds: vec![0],
            literals: Vec::new(),
        }
    }

    pub fn variable_count(&self) -> usize {
        self.hidden.len()
    }

    pub fn factor_count(&self) -> usize {
        self.kinds.len()
    }

    /// The literals in all factors together.
    pub fn size(&self) -> usize {
        self.literals.len()
    }

    /// No term of the count passes through more roundings than this, in any engine.
    pub fn roundings(&self) -> usize {
        let long_sums = if self.has_hidden() { Self::LONG_SUM_ROUNDINGS } else { 0 };
        16 * (self.variable_count() + self.factor_count() + 8) + long_sums
    }

    pub fn variables(&self) -> impl DoubleEndedIterator<Item = Var> + Clone + use<> {
        (0..self.variable_count()).map(Var::new)
    }

    #[inline]
    pub fn is_hidden(&self, var: Var) -> bool {
        self.hidden[var.index()]
    }

    pub fn shown_count(&self) -> usize {
        self.hidden.iter().filter(|&&hidden| !hidden).count()
    }

    pub fn has_hidden(&self) -> bool {
        self.hidden.contains(&true)
    }

    /// Makes an order graded, and otherwise keeps it.
    pub fn put_hidden_first(&self, order: &mut [Var]) {
        order.sort_by_key(|&var| !self.is_hidden(var));
    }

    #[inline]
    pub fn kind(&self, factor: usize) -> Kind {
        self.kinds[factor]
    }

    #[inline]
    pub fn literals(&self, factor: usize) -> &[Lit] {
        &self.literals[self.bounds[factor]..self.bounds[factor + 1]]
    }

    /// Each factor's literals, in order.
    pub fn scopes(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        (0..self.factor_count()).map(|factor| self.literals(factor))
    }

    /// By variable, whether some factor mentions it.
    pub fn mentioned(&self) -> Vec<bool> {
        let mut mentioned = vec![false; self.variable_count()];
        for literal in &self.literals {
            mentioned[literal.var().index()] = true;
        }
        mentioned
    }

    pub fn reserve(&mut self, variables: usize, factors: usize, literals: usize) {
        self.hidden.reserve(variables);
        self.kinds.reserve(factors);
        self.bounds.reserve(factors);
        self.literals.reserve(literals);
    }

    #[inline]
    pub fn push(&mut self, kind: Kind, literals: impl IntoIterator<Item = Lit>) {
        self.kinds.push(kind);
        self.literals.extend(literals);
        self.bounds.push(self.literals.len());
    }
}
