//! The paper's Algorithm 1, in time that follows the size of the formula rather than ν per literal.
//!
//! Its distribution for the next variable is a mixture: with probability ρ, the far end of a uniform
//! edge that leaves the clause so far; otherwise, any variable outside the clause. Sampling the two
//! parts apart needs no table of probabilities.

use smallvec::SmallVec;

use super::parameters::Model;
use super::stream::{Chance, Stream};
use crate::limits::{Limits, Stop};
use crate::problem::{Lit, Var};

/// The literals of all the clauses, one clause after another.
pub(super) fn draw(model: &Model, mut stream: Stream, limits: &Limits) -> Result<Vec<Lit>, Stop> {
    let mut graph = Graph::new(model);
    let mut literals = Vec::with_capacity(model.clauses * model.clause_width);
    for _ in 0..model.clauses {
        for _ in 0..model.clause_width {
            if literals.len() % 256 == 0 {
                limits.check()?;
            }
            let var = graph.new_variable(&mut stream);
            graph.extend_clause(var);
            literals.push(var.literal(stream.coin()));
        }
        graph.end_clause();
    }
    Ok(literals)
}

/// As many as fit a cache line. Reaching a list is then one miss, and most never allocate.
type Neighbours = SmallVec<[Var; 14]>;

/// The primal graph so far, in which the open clause is always a clique.
struct Graph {
    rho: Chance,
    /// Empty if ρ is 0, since nothing then reads it.
    neighbours: Vec<Neighbours>,
    clause: Vec<Var>,
    in_clause: Vec<bool>,
}

impl Graph {
    fn new(model: &Model) -> Self {
        let vertices = if model.rho == Chance(0) { 0 } else { model.variables };
        Self {
            rho: model.rho,
            neighbours: vec![Neighbours::new(); vertices],
            clause: Vec::new(),
            in_clause: vec![false; model.variables],
        }
    }

    fn new_variable(&self, stream: &mut Stream) -> Var {
        let ends = if stream.happens(self.rho) { self.edge_ends() } else { 0 };
        let ends_within_clause = self.clause.len() * self.clause.len().saturating_sub(1);
        loop {
            let var = match ends > ends_within_clause {
                true => self.neighbour(stream.below(ends)),
                false => Var::new(stream.below(self.in_clause.len())),
            };
            if !self.in_clause[var.index()] {
                return var;
            }
        }
    }

    fn neighbourhoods(&self) -> impl Iterator<Item = &Neighbours> {
        self.clause.iter().map(|var| &self.neighbours[var.index()])
    }

    fn edge_ends(&self) -> usize {
        self.neighbourhoods().map(Neighbours::len).sum()
    }

    fn neighbour(&self, position: usize) -> Var {
        *self.neighbourhoods().flatten().nth(position).expect("it is below `edge_ends`")
    }

    fn extend_clause(&mut self, var: Var) {
        if self.rho != Chance(0) {
            for &other in &self.clause {
                // A list averages under μκ² entries, and scanning it beats a miss in a hash table.
                if !self.neighbours[var.index()].contains(&other) {
                    self.neighbours[var.index()].push(other);
                    self.neighbours[other.index()].push(var);
                }
            }
        }
        self.clause.push(var);
        self.in_clause[var.index()] = true;
    }

    fn end_clause(&mut self) {
        for var in self.clause.drain(..) {
            self.in_clause[var.index()] = false;
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use rustc_hash::FxHashSet;

    use super::*;

    /// How often each of five variables comes next, after `clauses`, of which the last is open.
    fn frequencies(rho: &str, clauses: &[&[usize]]) -> [f64; 5] {
        const SAMPLES: u32 = 100_000;
        let mut graph = Graph::new(&Model::of(5, 3, ["0.6", rho, "0", "0"]).unwrap());
        for clause in clauses {
            graph.end_clause();
            clause.iter().for_each(|number| graph.extend_clause(Var::new(number - 1)));
        }
        let (mut stream, mut seen) = (Stream::for_clauses(0, 1), [0.0; 5]);
        for _ in 0..SAMPLES {
            seen[graph.new_variable(&mut stream).index()] += 1.0 / f64::from(SAMPLES);
        }
        seen
    }

    #[test]
    fn follows_the_papers_example_1() {
        let third = frequencies("0.3", &[&[5, 2]]);
        let uniform = [1.0 / 3.0, 0.0, 1.0 / 3.0, 1.0 / 3.0, 0.0];
        assert_abs_diff_eq!(third[..], uniform[..], epsilon = 0.005);

        let fifth = frequencies("0.3", &[&[5, 2, 1], &[5]]);
        assert_abs_diff_eq!(fifth[..], [0.325, 0.325, 0.175, 0.175, 0.0][..], epsilon = 0.005);
    }

    #[test]
    fn counts_each_edge_out_of_the_clause_once() {
        let seen = frequencies("1", &[&[1, 2, 3], &[1, 2, 3], &[1, 3, 4], &[1, 2]]);
        assert_abs_diff_eq!(seen[..], [0.0, 0.0, 2.0 / 3.0, 1.0 / 3.0, 0.0][..], epsilon = 0.005);
    }

    #[test]
    fn clauses_have_distinct_variables_and_fair_signs() {
        for rho in ["0", "0.5", "1"] {
            let model = Model::of(8, 7, ["50", rho, "0", "0"]).unwrap();
            let literals = draw(&model, Stream::for_clauses(3, 1), &Limits::default()).unwrap();
            assert_eq!(literals.len(), 400 * 7);
            for clause in literals.chunks(7) {
                let variables: FxHashSet<Var> = clause.iter().map(|lit| lit.var()).collect();
                assert_eq!(variables.len(), 7);
            }
            assert!((1300..1500).contains(&literals.iter().filter(|lit| lit.value()).count()));
        }
    }
}
