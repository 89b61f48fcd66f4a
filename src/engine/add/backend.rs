//! Diagrams as a back end of the executor, and as one half of a mixed run.

use std::sync::{Mutex, MutexGuard};

use super::DiagramSizes;
use super::diagram::Diagram;
use super::intern::Interner;
use super::join::{Join, Operand};
use super::meter::{Halt, Meter};
use super::order::Ranks;
use super::product::Sweep;
use super::weights::Weights;
use crate::engine::executor::Backend;
use crate::limits::{Limits, Stop, locked};
use crate::number::Value;
use crate::plan::Node;
use crate::problem::{Formula, Var};

/// Makes and joins the diagrams of one formula, all in one order. Threads may share it.
pub(crate) struct Diagrams<'a, N> {
    formula: &'a Formula<N>,
    ranks: Ranks,
    limits: &'a Limits,
    shared: Mutex<Shared>,
}

#[derive(Default)]
struct Shared {
    sizes: DiagramSizes,
    /// Scratch that no thread is using. It is boxed because it moves at every join.
    #[allow(clippy::vec_box)]
    idle: Vec<Box<Sweep>>,
}

impl<'a, N: Value> Diagrams<'a, N> {
    /// `order` lists the variables from the root down.
    pub fn new(formula: &'a Formula<N>, order: &[Var], limits: &'a Limits) -> Self {
        Self {
            formula,
            ranks: Ranks::new(formula.shape(), order),
            limits,
            shared: Mutex::default(),
        }
    }

    /// The sizes of the diagrams that finished joins have made.
    pub fn sizes(&self) -> DiagramSizes {
        self.shared().sizes
    }

    /// The diagram of a table whose index has bit `i` set where `variables[i]` is true.
    /// [`Diagram::fill_table`] is the way back.
    pub fn of_table(
        &self,
        variables: &[Var],
        entry: impl Fn(usize) -> N,
    ) -> Result<Diagram<N>, Stop> {
        let (interner, meter) = (&mut Interner::default(), &mut Meter::unbudgeted(self.limits));
        Ok(Diagram::of_table(variables, entry, &self.ranks, interner, meter)?)
    }

    /// Like [`Backend::join`], but gives up once it has done `budget` units of work. A node of a
    /// result takes about four units.
    pub fn join_within<'i>(
        &self,
        node: &Node,
        inputs: impl IntoIterator<Item = &'i Diagram<N>, IntoIter: ExactSizeIterator>,
        budget: u64,
    ) -> Result<Option<Diagram<N>>, Stop> {
        let inputs = inputs.into_iter().map(Operand::Borrowed);
        match self.run(node, inputs, Meter::new(self.limits, budget)) {
            Ok(diagram) => Ok(Some(diagram)),
            Err(Halt::OverBudget) => Ok(None),
            Err(Halt::Stopped(stop)) => Err(stop),
        }
    }

    fn run<'i>(
        &self,
        node: &Node,
        inputs: impl ExactSizeIterator<Item = Operand<'i, N>>,
        meter: Meter,
    ) -> Result<Diagram<N>, Halt> {
        let mut sweep = self.shared().idle.pop().unwrap_or_default();
        let (formula, ranks, sizes) = (self.formula, &self.ranks, DiagramSizes::default());
        let mut join = Join {
            formula,
            weights: Weights::new(formula),
            ranks,
            sweep: &mut sweep,
            meter,
            sizes,
        };
        let result = join.run(node, inputs)?;
        let mut shared = self.shared();
        shared.sizes.include(join.sizes);
        shared.idle.push(sweep);
        Ok(result)
    }

    fn shared(&self) -> MutexGuard<'_, Shared> {
        locked(&self.shared)
    }
}

impl<N: Value> Backend<N> for Diagrams<'_, N> {
    type Function = Diagram<N>;

    fn join(&self, node: &Node, inputs: Vec<Diagram<N>>) -> Result<Diagram<N>, Stop> {
        let inputs = inputs.into_iter().map(Operand::Owned);
        Ok(self.run(node, inputs, Meter::unbudgeted(self.limits))?)
    }

    fn value(&self, function: Diagram<N>) -> N {
        function.as_constant().expect("the root eliminates every variable").clone()
    }
}
