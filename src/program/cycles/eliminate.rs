//! Solves a system by Gaussian elimination: an atom's equation takes its place in all the others.
//!
//! By Bekić's theorem this keeps the least solution. The new gates join only atoms that share a bag
//! of the elimination order, so a program of small treewidth gives a formula of small treewidth.
//! With one recursive goal in each rule, a bag of k atoms has at most k² coefficients. With more it
//! may have exponentially many, so the work has an allowance.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::Builder;
use super::system::{Atoms, Product, System, evaluate, union};
use crate::limits::Stop;
use crate::program::circuit::Wire;

/// The equations that are left.
struct Matrix {
    /// By atom, the coefficient of each product.
    rows: Vec<BTreeMap<Atoms, Wire>>,
    /// By atom, the rows and products that hold it.
    uses: Vec<BTreeSet<(u32, Atoms)>>,
}

impl Matrix {
    fn add(&mut self, row: u32, atoms: Atoms, coefficient: Wire, out: &mut Builder<'_>) {
        if coefficient == Wire::FALSE {
            return;
        }
        for &atom in &atoms {
            self.uses[atom as usize].insert((row, atoms.clone()));
        }
        let sum = self.rows[row as usize].entry(atoms).or_insert(Wire::FALSE);
        *sum = out.circuit.or([*sum, coefficient]);
    }

    fn remove(&mut self, row: u32, atoms: Atoms) -> Product {
        for &atom in &atoms {
            self.uses[atom as usize].remove(&(row, atoms.clone()));
        }
        let coefficient = self.rows[row as usize].remove(&atoms).expect("uses mirror rows");
        Product { atoms, coefficient }
    }

    /// The products that eliminating an atom makes, which is Markowitz's measure.
    fn cost(&self, atom: u32) -> usize {
        self.rows[atom as usize].len().saturating_mul(self.uses[atom as usize].len())
    }

    /// Gives the atom's equation, and adds to `touched` the atoms whose cost may have changed.
    fn eliminate(
        &mut self,
        atom: u32,
        touched: &mut BTreeSet<u32>,
        out: &mut Builder<'_>,
    ) -> Result<Vec<Product>, Stop> {
        let own = Vec::from_iter(self.rows[atom as usize].keys().cloned());
        let equation = Vec::from_iter(own.into_iter().map(|atoms| self.remove(atom, atoms)));
        touched.extend(equation.iter().flat_map(|product| &product.atoms));
        while let Some((row, atoms)) = self.uses[atom as usize].first().cloned() {
            let mut user = self.remove(row, atoms);
            user.atoms.retain(|other| *other != atom);
            touched.extend(user.atoms.iter().chain([&row]));
            for product in equation.iter().filter(|product| !product.atoms.contains(&row)) {
                let coefficient = out.and(user.coefficient, product.coefficient)?;
                self.add(row, union(&user.atoms, &product.atoms), coefficient, out);
            }
        }
        Ok(equation)
    }
}

/// The value of each atom, or nothing if that takes more products than the allowance.
pub(super) fn solve(
    system: &System,
    wanted: &[bool],
    mut allowance: usize,
    out: &mut Builder<'_>,
) -> Result<Option<Vec<Wire>>, Stop> {
    let count = system.atoms.len();
    let mut matrix =
        Matrix { rows: vec![BTreeMap::new(); count], uses: vec![BTreeSet::new(); count] };
    for (row, equation) in (0..).zip(&system.equations) {
        for Product { atoms, coefficient } in equation {
            matrix.add(row, atoms.clone(), *coefficient, out);
        }
    }
    // An atom that goes last needs no substitution back, which halves the gates if it alone is wanted.
    let is_alone = wanted.iter().filter(|&&is| is).count() == 1;
    let priority = |atom: u32, matrix: &Matrix| {
        Reverse((is_alone && wanted[atom as usize], matrix.cost(atom), atom))
    };
    let mut queue = BinaryHeap::from_iter((0..count as u32).map(|atom| priority(atom, &matrix)));
    let (mut solved, mut is_solved) = (Vec::new(), vec![false; count]);
    while let Some(next @ Reverse((_, cost, atom))) = queue.pop() {
        if is_solved[atom as usize] || next != priority(atom, &matrix) {
            continue;
        }
        let Some(left) = allowance.checked_sub(cost) else { return Ok(None) };
        allowance = left;
        let mut touched = BTreeSet::new();
        solved.push((atom, matrix.eliminate(atom, &mut touched, out)?));
        is_solved[atom as usize] = true;
        queue.extend(touched.into_iter().map(|atom| priority(atom, &matrix)));
    }

    let mut values = vec![Wire::FALSE; count];
    for (atom, equation) in solved.iter().rev() {
        values[*atom as usize] = evaluate(equation, &values, out)?;
    }
    Ok(Some(values))
}
