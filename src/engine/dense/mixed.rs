//! Diagrams and tables in one run of a tree, which can be paused.
//!
//! Narrow nodes run on tables. A wider one runs on diagrams if its inputs are diagrams or small
//! tables, until a diagram outgrows its table. From there up, the subtree is back on tables.

use std::time::Instant;

use super::backend::{Product, Tables};
use super::table::{DenseTable, Entry};
use crate::engine::DiagramSizes;
use crate::engine::add::{Diagram, Diagrams, arrange};
use crate::engine::executor::{Backend, complete};
use crate::limits::{Limits, Stop, nanos_since};
use crate::plan::{JoinTree, entries};
use crate::problem::Formula;
use crate::work::forecast;

/// A node's time grows about as this power of its table's entries.
const SIZE_EXPONENT: f64 = 0.5;

/// When to prefer which.
#[derive(Clone, Copy)]
pub struct Mixing {
    /// A node with at most this many variables always runs on tables.
    pub narrow: u32,
    /// The nanoseconds that any diagram may take, as it may pay further up.
    pub grace: f64,
}

impl Default for Mixing {
    fn default() -> Self {
        Self { narrow: 10, grace: 3e5 }
    }
}

/// A count that goes on for a given number of nanoseconds at each call.
pub(crate) trait Resumable<N> {
    fn resume(&mut self, nanos: f64) -> Result<Option<(N, DiagramSizes)>, Stop>;

    /// The time that is left, at a guess, or infinity.
    fn nanos_left(&self) -> f64;
}

enum Function<N> {
    Tables(Product<N>),
    Diagram(Diagram<N>),
}

pub struct Mixed<'a, N> {
    formula: &'a Formula<N>,
    tree: JoinTree,
    bags: Vec<u32>,
    /// By node that has run, its result until the parent takes it.
    results: Vec<Option<Function<N>>>,
    tables: Tables<'a, N>,
    diagrams: Diagrams<'a, N>,
    mixing: Mixing,
    /// What tables take for each entry of a node, which cannot be paused. An exact count is taken to
    /// outgrow doubles, and the rate is measured once it has.
    rate: f64,
    /// The nanoseconds so far.
    spent: f64,
    limits: &'a Limits,
}

impl<'a, N: Entry> Mixed<'a, N> {
    pub fn new(
        formula: &'a Formula<N>,
        tree: &JoinTree,
        mixing: Mixing,
        limits: &'a Limits,
    ) -> Result<Self, Stop> {
        let (tree, order) = arrange(formula.shape(), tree, None, limits)?;
        let tree = tree.into_owned();
        let tables = Tables::new(formula, &tree, limits);
        let diagrams = Diagrams::new(formula, &order, limits);
        let bags = tree.bags(formula.shape());
        Ok(Self {
            formula,
            tree,
            bags,
            results: Vec::new(),
            tables,
            diagrams,
            mixing,
            rate: if N::EXACT || N::HAS_HISTORY {
                forecast::dense::NUMBERS
            } else {
                forecast::dense::DOUBLES
            },
            spent: 0.0,
            limits,
        })
    }

    /// Runs the next node, unless that takes more than `nanos`.
    fn step(&mut self, nanos: f64) -> Result<Option<Function<N>>, Stop> {
        let at = self.results.len();
        let on_tables = entries(self.bags[at] as usize) * self.rate;
        if self.bags[at] > self.mixing.narrow {
            let allowed = on_tables.max(self.mixing.grace);
            if let Some(diagram) = self.on_diagrams(at, allowed.min(nanos))? {
                return Ok(Some(Function::Diagram(diagram)));
            }
            if allowed > nanos {
                return Ok(None);
            }
        }
        let node = &self.tree.nodes[at];
        let inputs: Vec<_> =
            node.children.iter().filter_map(|&child| self.results[child as usize].take()).collect();
        let start = Instant::now();
        let inputs =
            inputs.into_iter().map(|input| self.as_product(input)).collect::<Result<_, _>>()?;
        let product = self.tables.join(node, inputs)?;
        if self.bags[at] > self.mixing.narrow && product.tables().any(DenseTable::holds_numbers) {
            let rate = nanos_since(start) / entries(self.bags[at] as usize);
            self.rate = (self.rate + rate) / 2.0;
        }
        Ok(Some(Function::Tables(product)))
    }

    fn on_diagrams(&mut self, at: usize, nanos: f64) -> Result<Option<Diagram<N>>, Stop> {
        let (mut node, budget) =
            (self.tree.nodes[at].clone(), (nanos / forecast::diagrams::EDGE) as u64);
        let (mut borrowed, mut converted) = (Vec::new(), Vec::new());
        for input in node.children.iter().flat_map(|&child| &self.results[child as usize]) {
            match input {
                Function::Diagram(diagram) => borrowed.push(diagram),
                Function::Tables(product) => {
                    node.factors.extend(product.factors());
                    converted.push(Diagram::constant(N::product(product.constants.clone())));
                    for table in product.tables() {
                        if 8 << table.scope.len() > budget {
                            return Ok(None);
                        }
                        converted.push(
                            self.diagrams.of_table(&table.scope, |index| table.entry(index))?,
                        );
                    }
                }
            }
        }
        borrowed.extend(&converted);
        let result = self.diagrams.join_within(&node, borrowed, budget)?;
        if result.is_some() {
            node.children.iter().for_each(|&child| self.results[child as usize] = None);
        }
        Ok(result)
    }

    fn as_product(&self, function: Function<N>) -> Result<Product<N>, Stop> {
        let diagram = match function {
            Function::Tables(product) => return Ok(product),
            Function::Diagram(diagram) => diagram,
        };
        let scope = self.tables.scope_of(diagram.variables())?;
        let _claim = self.limits.reserve(size_of::<N>() << scope.len())?;
        let mut values = vec![N::zero(); 1 << scope.len()];
        diagram.fill_table(&scope, &mut values, N::clone, self.limits)?;
        Ok(self.tables.product_of(DenseTable::new(
            scope,
            values,
            &mut Default::default(),
            self.limits,
        )?))
    }
}

impl<N: Entry> Resumable<N> for Mixed<'_, N> {
    fn resume(&mut self, nanos: f64) -> Result<Option<(N, DiagramSizes)>, Stop> {
        let start = Instant::now();
        while self.results.len() < self.tree.nodes.len() {
            self.limits.check()?;
            let left = nanos - nanos_since(start);
            match if left > 0.0 { self.step(left)? } else { None } {
                Some(result) => self.results.push(Some(result)),
                None => {
                    self.spent += nanos_since(start);
                    return Ok(None);
                }
            }
        }
        let root = self.results.pop().flatten().map(|root| match root {
            Function::Tables(product) => self.tables.value(product),
            Function::Diagram(diagram) => self.diagrams.value(diagram),
        });
        Ok(root.map(|root| (complete(self.formula, root), self.diagrams.sizes())))
    }

    fn nanos_left(&self) -> f64 {
        let size = |bags: &[u32]| -> f64 {
            bags.iter().map(|&bag| entries(bag as usize).powf(SIZE_EXPONENT)).sum()
        };
        let (done, rest) = self.bags.split_at(self.results.len());
        if done.is_empty() { f64::INFINITY } else { self.spent * size(rest) / size(done) }
    }
}
