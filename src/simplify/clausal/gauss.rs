//! Gaussian elimination on parities, whether given as such or spelt out in clauses.
//!
//! Each connected system is reduced on its own. That may show a contradiction, units or
//! equivalences. Variables that nothing else constrains are taken as pivots first and leave with
//! their rows, unless the rows that remain would have more edges than the system had.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::budget::Halt;
use super::clauses::ClauseId;
use super::cnf::Cnf;
use crate::problem::{Lit, Var};
use crate::work::rates::clausal as rates;

/// The longest parity that is recognised in clauses.
const MAX_SPELT_OUT: usize = 6;
/// The largest matrix, in words.
const MAX_WORDS: usize = 1 << 20;

/// An odd number of the literals hold.
struct Equation {
    literals: Vec<Lit>,
    /// The clauses that spell it out, or none if it is one of the formula's parities.
    clauses: Vec<ClauseId>,
}

/// The order in which variables become pivots.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Hidden,
    EqualWeights,
    Stays,
}

pub(super) fn reduce(cnf: &mut Cnf) -> Result<(), Halt> {
    let mut equations = spelt_out(cnf)?;
    let given = cnf.live_parities().map(|literals| Equation { literals, clauses: Vec::new() });
    equations.extend(given);
    if equations.iter().any(|equation| equation.literals.is_empty()) {
        return Err(Halt::Unsatisfiable);
    }
    let mut systems = UnionFind::<usize>::new(cnf.variables.len());
    // By variable: its clauses that belong to no equation.
    let mut other_clauses: Vec<usize> =
        cnf.variables.all().map(|var| cnf.clauses.count_on(var)).collect();
    for Equation { literals, clauses } in &equations {
        for literal in literals {
            systems.union(literals[0].var().index(), literal.var().index());
            other_clauses[literal.var().index()] -= clauses.len();
        }
    }
    let system_of = |equation: &Equation| systems.find(equation.literals[0].var().index());
    equations.sort_by_cached_key(system_of);

    cnf.parities.clear();
    let mut result = Ok(());
    for system in equations.chunk_by(|a, b| system_of(a) == system_of(b)) {
        result = result.and_then(|()| cnf.check());
        let replaced = result.and_then(|()| reduce_system(cnf, system, &other_clauses));
        result = replaced.map(|_| ());
        if replaced != Ok(true) {
            let given = system.iter().filter(|equation| equation.clauses.is_empty());
            cnf.parities.extend(given.map(|equation| equation.literals.clone()));
        }
    }
    result
}

/// The parities of which every clause is there.
fn spelt_out(cnf: &Cnf) -> Result<Vec<Equation>, Halt> {
    // By equation: a bit for each pattern of signs that was seen, and the clauses.
    let mut seen = FxHashMap::<Vec<Lit>, (u64, Vec<ClauseId>)>::default();
    let mut equations = Vec::new();
    for id in cnf.clauses.ids() {
        let clause = &cnf.clauses[id];
        cnf.budget.spend(rates::READ.of(1));
        let is_common = |&literal: &Lit| {
            let rarer = cnf.clauses.count_with(literal).min(cnf.clauses.count_with(!literal));
            rarer >= 1 << (clause.len() - 2)
        };
        if !(3..=MAX_SPELT_OUT).contains(&clause.len()) || !clause.iter().all(is_common) {
            continue;
        }
        cnf.budget.spend(rates::HASH_CLAUSE);
        cnf.budget.check()?;
        let signs = clause.iter().fold(0u32, |signs, x| 2 * signs + u32::from(!x.value()));
        let mut literals: Vec<Lit> = clause.iter().map(|x| x.var().literal(true)).collect();
        literals[0] = literals[0].var().literal(signs.count_ones() % 2 == 0);
        let (patterns, clauses) = seen.entry(literals.clone()).or_default();
        if *patterns >> signs & 1 == 0 {
            *patterns |= 1 << signs;
            clauses.push(id);
            if clauses.len() == 1 << (clause.len() - 1) {
                equations.push(Equation { literals, clauses: std::mem::take(clauses) });
            }
        }
    }
    Ok(equations)
}

/// Says whether other parities have taken the place of the system.
fn reduce_system(
    cnf: &mut Cnf,
    system: &[Equation],
    other_clauses: &[usize],
) -> Result<bool, Halt> {
    let mut variables: Vec<Var> =
        system.iter().flat_map(|e| &e.literals).map(|x| x.var()).collect();
    cnf.budget.spend(rates::COPY.of(variables.len()));
    variables.sort_unstable();
    variables.dedup();
    let is_private = |var: Var| other_clauses[var.index()] == 0 && !cnf.variables[var].frozen;
    let hidden_stays = variables.iter().any(|&var| cnf.variables[var].hidden && !is_private(var));
    let role = |var: Var| match &cnf.variables[var] {
        variable if variable.hidden && is_private(var) => Role::Hidden,
        variable if variable.has_equal_weights && is_private(var) && !hidden_stays => {
            Role::EqualWeights
        }
        _ => Role::Stays,
    };
    variables.sort_by_key(|&var| role(var));
    let leaving = variables.partition_point(|&var| role(var) != Role::Stays);
    if system.len() < 2 || system.len() * (variables.len() / 64 + 1) > MAX_WORDS {
        return Ok(false);
    }

    let mut matrix = Matrix::new(&variables, system);
    let (mut eliminated, mut rank) = (Vec::new(), 0);
    for (column, &var) in variables.iter().enumerate() {
        cnf.budget.check()?;
        if let Some(pivot) = matrix.clear_column(cnf, column, rank) {
            matrix.rows.swap(pivot, rank);
            if column < leaving {
                eliminated.push((var, matrix.rows.swap_remove(rank)));
            } else {
                rank += 1;
            }
        }
    }

    cnf.budget.spend(rates::FILL.of(matrix.rows.len() * variables.len()));
    let rest: Vec<Vec<Lit>> = matrix.parities(&variables).collect();
    let edges = |literals: &Vec<Lit>| literals.len().pow(2);
    let before: usize = system.iter().map(|equation| edges(&equation.literals)).sum();
    let replace = !eliminated.is_empty() && rest.iter().map(edges).sum::<usize>() <= before;
    if replace {
        system.iter().flat_map(|equation| &equation.clauses).for_each(|&id| cnf.remove_clause(id));
        for (var, row) in eliminated {
            cnf.eliminate_with(var, || parity_of(&row, &variables));
        }
    }
    for parity in rest.into_iter().filter(|parity| replace || parity.len() <= 2) {
        cnf.add_parity(parity)?;
    }
    Ok(replace)
}

/// Equations over GF(2) as bit sets. The column after the variables' is the right-hand side.
struct Matrix {
    rows: Vec<Vec<u64>>,
}

fn bit(row: &[u64], column: usize) -> bool {
    row[column / 64] >> (column % 64) & 1 == 1
}

impl Matrix {
    fn new(variables: &[Var], system: &[Equation]) -> Self {
        let columns: FxHashMap<Var, usize> = variables.iter().copied().zip(0..).collect();
        let row = |Equation { literals, .. }: &Equation| {
            let mut row = vec![0; variables.len() / 64 + 1];
            let is_odd = literals.iter().filter(|literal| !literal.value()).count() % 2 == 0;
            let ones = literals.iter().map(|literal| columns[&literal.var()]);
            for column in ones.chain(is_odd.then_some(variables.len())) {
                row[column / 64] |= 1 << (column % 64);
            }
            row
        };
        Self { rows: system.iter().map(row).collect() }
    }

    /// Leaves the column set in just one row, found from `first` on, and returns that row.
    fn clear_column(&mut self, cnf: &Cnf, column: usize, first: usize) -> Option<usize> {
        cnf.budget.spend(rates::SCAN.of(self.rows.len()));
        let at = (first..self.rows.len()).find(|&at| bit(&self.rows[at], column))?;
        let pivot = self.rows[at].clone();
        for row in self.rows.iter_mut().filter(|row| bit(row, column)) {
            cnf.budget.spend(rates::FILL.of(row.len()));
            row.iter_mut().zip(&pivot).for_each(|(word, other)| *word ^= other);
        }
        self.rows[at] = pivot;
        Some(at)
    }

    /// The rows that say something. An empty one is a contradiction.
    fn parities(&self, variables: &[Var]) -> impl Iterator<Item = Vec<Lit>> {
        let rows = self.rows.iter().filter(|row| row.iter().any(|&word| word != 0));
        rows.map(|row| parity_of(row, variables))
    }
}

fn parity_of(row: &[u64], variables: &[Var]) -> Vec<Lit> {
    let members = (0..variables.len()).filter(|&column| bit(row, column));
    let mut parity: Vec<Lit> = members.map(|at| variables[at].literal(true)).collect();
    if !bit(row, variables.len()) {
        parity[0] = !parity[0];
    }
    parity
}
