//! The graph whose connected parts are the components.
//!
//! Its nodes are the variables and then, from a multiple of 64 on, the clauses. A hard binary clause
//! is just an edge: while both its variables are open it is neither satisfied nor shortened. Nodes
//! are numbered along the tree decomposition, so that neighbours share words of a bit set.

use crate::engine::chunks::{Chunk, mask, members, sets_of};
use crate::engine::encode::{Encoding, Variable};
use crate::limits::{Limits, Reservation, Stop};
use crate::lists::Lists;
use crate::number::Value;
use crate::problem::{Lit, Var};
use crate::sat::{CLAUSES_A_POLL, Solver};

pub(super) struct Graph<N> {
    pub variables: Vec<Variable<N>>,
    /// The words of a bit set that hold variables.
    pub variable_words: usize,
    /// By node.
    pub neighbours: Lists<Chunk>,
    /// By literal: the clause nodes that it satisfies.
    pub satisfied: Lists<Chunk>,
    /// By literal: the other literal, as an index, of each hard binary clause that has it.
    binaries: Lists,
    /// By clause node, counting from the first.
    clauses: Lists<Lit>,
    /// By node: what it multiplies by once it has no neighbours left. That is a variable's weights
    /// summed, and a clause's value where it is false.
    pub alone: Vec<N>,
    /// The variables and the soft clauses, as a bit set: all that can be left alone.
    pub separable: Vec<u64>,
    /// By literal: whether its weight is other than one.
    pub weighted: Vec<bool>,
    /// In a nested count, the variables that are maximised, as a bit set.
    pub outer: Option<Vec<u64>>,
    /// It covers the solver and the splitter too.
    pub memory: Reservation,
}

impl<N: Value> Graph<N> {
    /// Also returns a solver that holds the hard clauses.
    pub fn new(
        encoding: Encoding<N>,
        is_nested: bool,
        limits: &Limits,
    ) -> Result<(Self, Solver), Stop> {
        let (variables, renamed) = renumber(encoding.variables, &encoding.clauses);
        let mut solver = Solver::new(variables.len());
        let (mut pairs, mut nodes) = (Vec::new(), Vec::new());
        for (index, (clause, value)) in renamed.iter().zip(encoding.values).enumerate() {
            if index % CLAUSES_A_POLL == 0 {
                limits.check()?;
            }
            if value.is_zero() {
                solver.add_clause(clause);
            }
            match *clause {
                [] | [_] if value.is_zero() => {}
                [a, b] if value.is_zero() => pairs.extend([(a, b), (b, a)]),
                _ => nodes.push((clause.iter().max().copied(), clause, value)),
            }
        }
        nodes.sort_by_cached_key(|&(last, ..)| last);
        limits.check()?;

        let variable_words = variables.len().div_ceil(64);
        let first_clause = 64 * variable_words;
        let free = |variable: &Variable<N>| match variable.hidden {
            true => N::one(),
            false => variable.weights[0].plus(&variable.weights[1]),
        };
        let mut alone: Vec<N> = variables.iter().map(free).collect();
        alone.resize(first_clause, N::one());
        let mut clauses = Lists::new();
        for (_, clause, value) in nodes {
            clauses.push(clause.iter().copied());
            alone.push(value);
        }

        let occurrences = clauses
            .iter()
            .zip(first_clause..)
            .flat_map(|(clause, node)| clause.iter().map(move |&literal| (literal, node)));
        let by_literal = occurrences.clone().map(|(literal, node)| (literal.index(), node as u32));
        let satisfied = sets_of(&Lists::grouping(2 * variables.len(), by_literal));
        limits.check()?;
        let edges = occurrences.map(|(literal, node)| (literal.var().index(), node));
        let edges = edges.flat_map(|(var, node)| [(var, node), (node, var)]);
        let edges = edges.chain(pairs.iter().map(|(a, b)| (a.var().index(), b.var().index())));
        let edges = edges.map(|(from, to)| (from, to as u32));
        let neighbours = sets_of(&Lists::grouping(alone.len(), edges));
        let binaries = pairs.iter().map(|(a, b)| (a.index(), b.index() as u32));
        let weights = variables.iter().flat_map(|variable| &variable.weights);
        let is_outer = |var: usize| variables[var].weights.iter().any(N::is_maximised);
        let graph = Self {
            outer: is_nested.then(|| mask(variables.len(), is_outer)),
            variable_words,
            neighbours,
            satisfied,
            binaries: Lists::grouping(2 * variables.len(), binaries),
            clauses,
            separable: mask(alone.len(), |node| node < first_clause || !alone[node].is_zero()),
            alone,
            weighted: weights.map(|weight| !weight.is_one()).collect(),
            variables,
            memory: encoding.memory,
        };
        Ok((graph, solver))
    }

    /// The words of a bit set over all nodes.
    pub fn words(&self) -> usize {
        self.separable.len()
    }

    pub fn all_nodes(&self) -> impl Iterator<Item = Chunk> {
        let exists = |node| node < self.variables.len() || node >= 64 * self.variable_words;
        let words = mask(self.alone.len(), exists).into_iter().enumerate();
        words.map(|(word, bits)| Chunk { word, bits })
    }

    /// The variables and the clauses of a set of nodes.
    #[inline]
    pub fn divide<'a>(&self, set: &'a [Chunk]) -> (&'a [Chunk], &'a [Chunk]) {
        set.split_at(set.partition_point(|chunk| chunk.word < self.variable_words))
    }

    #[inline]
    pub fn weight(&self, literal: Lit) -> &N {
        &self.variables[literal.var().index()].weights[usize::from(literal.value())]
    }

    pub fn clause(&self, node: usize) -> &[Lit] {
        &self.clauses[node - 64 * self.variable_words]
    }

    /// The other literal of each hard binary clause that has this one.
    pub fn partners(&self, literal: Lit) -> impl Iterator<Item = Lit> {
        self.binaries[literal.index()].iter().map(|&other| Lit::from_index(other as usize))
    }

    /// The outer variables, if the set has one.
    #[inline]
    pub fn outer_in(&self, set: &[Chunk]) -> Option<&[u64]> {
        let meets =
            |outer: &&[u64]| self.divide(set).0.iter().any(|it| it.bits & outer[it.word] != 0);
        self.outer.as_deref().filter(meets)
    }

    /// The count of a component that is a single clause, on which branching would be quadratic.
    pub fn count_single_clause(&self, nodes: &[Chunk], solver: &Solver) -> Option<N> {
        let mut clauses = members(self.divide(nodes).1);
        let node = clauses
            .next()
            .filter(|_| clauses.next().is_none() && self.outer_in(nodes).is_none())?;
        let is_open = |literal: &Lit| solver.is_open(literal.var());
        let literals = self.clause(node).iter().copied().filter(is_open);
        let mut partners = literals.clone().flat_map(|l| self.partners(l).chain(self.partners(!l)));
        if partners.any(|partner| is_open(&partner)) {
            return None;
        }
        let is_hidden = |literal: &Lit| self.variables[literal.var().index()].hidden;
        // A hidden literal can always be true.
        let none_true = if literals.clone().any(|it| is_hidden(&it)) {
            N::one()
        } else {
            self.alone[node].clone()
        };
        // The count over the variables so far, and their weight once another literal is true.
        let (mut count, mut free) = (none_true, N::one());
        for literal in literals.filter(|literal| !is_hidden(literal)) {
            count = self.weight(literal).times(&free).plus(&self.weight(!literal).times(&count));
            free = self.alone[literal.var().index()].times(&free);
        }
        Some(count)
    }
}

/// Sorts the variables by rank, and renames them in the clauses.
fn renumber<N>(
    variables: Vec<Variable<N>>,
    clauses: &Lists<Lit>,
) -> (Vec<Variable<N>>, Lists<Lit>) {
    let mut sorted: Vec<_> = variables.into_iter().enumerate().collect();
    sorted.sort_by_cached_key(|(_, variable)| variable.place.rank);
    let mut names = vec![Var::new(0); sorted.len()];
    for (new, &(old, _)) in sorted.iter().enumerate() {
        names[old] = Var::new(new);
    }
    let mut renamed = Lists::new();
    for clause in clauses.iter() {
        renamed.push(clause.iter().map(|old| names[old.var().index()].literal(old.value())));
    }
    (sorted.into_iter().map(|(_, variable)| variable).collect(), renamed)
}
