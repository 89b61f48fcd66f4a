//! Tables as a back end of the executor.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::sync::Mutex;

use super::bucket::{Eliminator, Workspace};
use super::table::{DenseTable, Entry, Scope};
use crate::engine::executor::Backend;
use crate::limits::{Limits, Stop, locked};
use crate::plan::{JoinTree, Node};
use crate::problem::{Formula, Var};

pub struct Tables<'a, N> {
    eliminator: Eliminator<'a, N>,
    workspaces: Mutex<Vec<Workspace>>,
}

/// A product that has not been multiplied out.
pub struct Product<N> {
    waiting: BinaryHeap<Waiting<N>>,
    pub constants: Vec<N>,
}

impl<N> Product<N> {
    pub fn factors(&self) -> impl Iterator<Item = u32> {
        self.waiting.iter().filter_map(|waiting| match waiting.part {
            Part::Factor(factor) => Some(factor as u32),
            Part::Table(_) => None,
        })
    }

    pub fn tables(&self) -> impl Iterator<Item = &DenseTable<N>> {
        self.waiting.iter().filter_map(|waiting| match &waiting.part {
            Part::Table(table) => Some(&**table),
            Part::Factor(_) => None,
        })
    }
}

/// A part of a product, ordered so that the one whose first variable goes soonest is greatest.
struct Waiting<N> {
    rank: Reverse<usize>,
    part: Part<N>,
}

enum Part<N> {
    Factor(usize),
    Table(Box<DenseTable<N>>),
}

impl<N> Ord for Waiting<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank.cmp(&other.rank)
    }
}

impl<N> PartialOrd for Waiting<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<N> PartialEq for Waiting<N> {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl<N> Eq for Waiting<N> {}

impl<'a, N: Entry> Tables<'a, N> {
    pub fn new(formula: &'a Formula<N>, tree: &JoinTree, limits: &'a Limits) -> Self {
        let eliminator = Eliminator::new(formula, super::order_of(tree), limits);
        Self { eliminator, workspaces: Mutex::default() }
    }

    /// These variables in the order that a table needs.
    pub fn scope_of(&self, mut variables: impl Iterator<Item = Var>) -> Result<Scope, Stop> {
        let mut scope = Scope::new();
        variables.try_for_each(|var| self.eliminator.widen(&mut scope, var))?;
        Ok(scope)
    }

    pub fn product_of(&self, table: DenseTable<N>) -> Product<N> {
        let mut product = Product { waiting: BinaryHeap::new(), constants: Vec::new() };
        self.add_table(&mut product, table);
        product
    }

    fn add_factor(&self, product: &mut Product<N>, factor: usize) {
        match self.eliminator.first_variable(factor) {
            Some(var) => product.waiting.push(Waiting {
                rank: Reverse(self.eliminator.rank(var)),
                part: Part::Factor(factor),
            }),
            None => product
                .constants
                .push(self.eliminator.formula.factors.get(factor).evaluate(|_| false)),
        }
    }

    fn add_table(&self, product: &mut Product<N>, table: DenseTable<N>) {
        match table.scope.last() {
            Some(&var) => product.waiting.push(Waiting {
                rank: Reverse(self.eliminator.rank(var)),
                part: Part::Table(Box::new(table)),
            }),
            None => product.constants.push(table.entry(0)),
        }
    }

    fn eliminate(
        &self,
        node: &Node,
        product: &mut Product<N>,
        workspace: &mut Workspace,
    ) -> Result<(), Stop> {
        for &var in &node.eliminated {
            self.eliminator.limits.check()?;
            let (mut factors, mut tables) = (Vec::new(), Vec::new());
            while product
                .waiting
                .peek()
                .is_some_and(|next| next.rank.0 == self.eliminator.rank(var))
            {
                match product.waiting.pop().map(|next| next.part) {
                    Some(Part::Factor(factor)) => factors.push(factor),
                    Some(Part::Table(table)) => tables.push(*table),
                    None => {}
                }
            }
            let mut bucket =
                self.eliminator.gather(var, factors.into_iter(), tables, &mut workspace.pool)?;
            let result = self.eliminator.eliminate(&mut bucket, workspace)?;
            bucket.recycle(&mut workspace.pool);
            self.add_table(product, result);
        }
        Ok(())
    }
}

impl<N: Entry> Backend<N> for Tables<'_, N> {
    type Function = Product<N>;

    fn join(&self, node: &Node, inputs: Vec<Product<N>>) -> Result<Product<N>, Stop> {
        let mut product = Product { waiting: BinaryHeap::new(), constants: Vec::new() };
        for mut input in inputs {
            product.waiting.append(&mut input.waiting);
            if input.constants.len() > product.constants.len() {
                std::mem::swap(&mut input.constants, &mut product.constants);
            }
            product.constants.append(&mut input.constants);
        }
        for &factor in &node.factors {
            self.add_factor(&mut product, factor as usize);
        }
        let workspaces = || locked(&self.workspaces);
        let mut workspace = workspaces().pop().unwrap_or_default();
        self.eliminate(node, &mut product, &mut workspace)?;
        workspaces().push(workspace);
        Ok(product)
    }

    fn value(&self, product: Product<N>) -> N {
        N::product(product.constants)
    }
}
