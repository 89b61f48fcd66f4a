//! A count on tables as a part of a circuit: gates where they are few, and else one step.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::adjoint::derivatives;
use super::bucket::{Eliminator, Workspace};
use super::forward::{self, Placement};
use super::record::Record;
use super::traced;
use super::unfold::unfold;
use crate::limits::{Limits, Stop, unless_memory};
use crate::number::{Gate, Gates, TableStep, Traced, Value, Wide};
use crate::problem::{Formula, Var};

/// A gate takes about as long to evaluate as this many entries of a table,
const ENTRIES_A_GATE: f64 = 8.0;
/// and setting a bucket up as long as this many gates, which run on several rows at once.
const GATES_A_BUCKET: usize = 2048;
/// What each gate of an unfolding takes while it is made and later evaluated.
const UNFOLDED_BYTES: usize = 400;

/// The count of `formula` along `order`.
pub fn compile(
    formula: &Formula<Gate>,
    order: &[Var],
    gates: &mut Gates,
    limits: &Limits,
) -> Result<Gate, Stop> {
    let worthwhile =
        |cost: f64| ((cost / ENTRIES_A_GATE) as usize).max(GATES_A_BUCKET * order.len());
    let room =
        gates.most_unfolded.saturating_sub(gates.len()).min(limits.available() / UNFOLDED_BYTES);
    let workspace = &mut Workspace::default();
    let most = |cost| worthwhile(cost).min(room);
    let unfolded = unfold(formula, order, most, gates, workspace, limits);
    Ok(unless_memory(unfolded)?.flatten().unwrap_or_else(|| as_one_step(formula, order, gates)))
}

fn as_one_step(formula: &Formula<Gate>, order: &[Var], gates: &mut Gates) -> Gate {
    let (mut operands, mut positions) = (Vec::new(), FxHashMap::default());
    let formula = formula.clone().map(|gate| {
        *positions.entry(gate).or_insert_with(|| {
            operands.push(gate);
            operands.len() - 1
        })
    });
    let bytes = formula.bytes() + size_of_val(order) + size_of_val(&operands[..]);
    gates.tables(Arc::new(Sweep { formula, order: order.into() }), operands, bytes)
}

#[derive(Debug)]
struct Sweep {
    /// Each number is the position of an operand.
    formula: Formula<usize>,
    order: Vec<Var>,
}

impl TableStep for Sweep {
    fn evaluate(
        &self,
        rows: &[Vec<Wide>],
        differentiates: bool,
        limits: &Limits,
    ) -> Result<Vec<(Wide, Vec<Wide>)>, Stop> {
        let (order, workspace) = (&self.order, &mut Workspace::default());
        let evaluate = |operands: &Vec<Wide>| {
            let formula = self.formula.map_ref(|&position| operands[position]);
            if !differentiates {
                return Ok((forward::count(&formula, order, workspace, 0.0, limits)?, Vec::new()));
            }
            let eliminator = Eliminator::new(&formula, order.iter().copied(), limits);
            let placement = Placement::new(&eliminator, order.len());
            let (count, record) = Record::of(&eliminator, order, &placement, [0.0; 2], workspace)?;
            let mut by_operand = vec![Wide::ZERO; operands.len()];
            for (&at, part) in self.formula.numbers().zip(derivatives(record, workspace)?.numbers())
            {
                by_operand[at].add(part);
            }
            Ok((count, by_operand))
        };
        rows.iter().map(evaluate).collect()
    }

    fn trace(&self, operands: &[Traced], limits: &Limits) -> Result<Traced, Stop> {
        let formula = self.formula.map_ref(|&position| operands[position].clone());
        traced::count(&formula, &self.order, &mut Workspace::default(), 0.0, limits)
    }
}
