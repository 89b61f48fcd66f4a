//! Dense counts that say where the count came from.
//!
//! The sweeps run on plain numbers, and enter the history as one step. Shares and a heaviest model take
//! a backward sweep at once. Samples and circuits wait, since they never need most small counts of a search.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::backward;
use super::bucket::{Eliminator, Workspace};
use super::compile::compile;
use super::follow::follow;
use super::forward::{self, Placement};
use super::record::Record;
use crate::limits::{Limits, Stop};
use crate::number::{Deferred, Draws, Gate, Gates, Goal, Traced, Value, Wide};
use crate::problem::{Formula, Var};

/// The forward sweep's part of the time, for marginals and for a heaviest model.
const FORWARD_SHARE: f64 = 0.25;
const HEAVIEST_FORWARD_SHARE: f64 = 0.55;

/// Each unit of the order's cost makes `progress_rate` of the run's progress.
pub fn count(
    traced: &Formula<Traced>,
    order: &[Var],
    workspace: &mut Workspace,
    progress_rate: f64,
    limits: &Limits,
) -> Result<Traced, Stop> {
    let (formula, goal) = (traced.map_ref(Traced::value), traced.numbers().find_map(Traced::goal));
    let forward_share = match goal {
        Some(Goal::Shares) => FORWARD_SHARE,
        Some(Goal::Heaviest) => HEAVIEST_FORWARD_SHARE,
        Some(Goal::Samples | Goal::Circuit) | None => {
            let total = forward::count(&formula, order, workspace, progress_rate, limits)?;
            return Ok(match goal.is_none() || total.is_zero() {
                true => Traced::constant(total),
                false => {
                    Traced::deferred(total, Rerun { traced: traced.clone(), order: order.into() })
                }
            });
        }
    };
    let mut eliminator = Eliminator::new(&formula, order.iter().copied(), limits);
    if goal == Some(Goal::Heaviest) {
        eliminator.maximised = vec![true; order.len()];
    }
    let placement = Placement::new(&eliminator, order.len());
    let rates = [forward_share, 1.0 - forward_share].map(|share| share * progress_rate);
    let (total, record) = Record::of(&eliminator, order, &placement, rates, workspace)?;
    if total.is_zero() {
        return Ok(Traced::zero());
    }
    if goal == Some(Goal::Shares) {
        return Ok(Traced::from_shares(total, backward::shares(traced, record, workspace)?));
    }
    let (one, is_shown) = (Draws::all(1), |var| !formula.shape().is_hidden(var));
    let factors = follow(record, &one, is_shown, is_heavier, workspace)?.operands(traced);
    Ok(Traced::from_shares(total, factors.into_iter().map(|(factor, _)| (factor.clone(), 1.0))))
}

/// See [`maximise_along`](super::maximise_along).
pub fn maximise(
    formula: &Formula<Wide>,
    order: &[Var],
    maximised: &[bool],
    workspace: &mut Workspace,
    limits: &Limits,
) -> Result<(Wide, Vec<bool>), Stop> {
    let mut eliminator = Eliminator::new(formula, order.iter().copied(), limits);
    eliminator.maximised = maximised.into();
    let (placement, one) = (Placement::new(&eliminator, order.len()), Draws::all(1));
    let (total, record) = Record::of(&eliminator, order, &placement, [0.0; 2], workspace)?;
    Ok((total, follow(record, &one, |var| maximised[var.index()], is_heavier, workspace)?.first()))
}

fn is_heavier([low, high]: [f64; 2]) -> bool {
    high > low
}

#[derive(Debug)]
struct Rerun {
    traced: Formula<Traced>,
    order: Vec<Var>,
}

impl Deferred for Rerun {
    fn operands(&self) -> Box<dyn Iterator<Item = &Traced> + '_> {
        Box::new(self.traced.numbers())
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.traced.bytes() + size_of_val(&self.order[..])
    }

    fn draw(
        &self,
        draws: &Draws,
        rng: &mut ChaCha8Rng,
        limits: &Limits,
    ) -> Result<Vec<(&Traced, Draws)>, Stop> {
        let Self { traced, order } = self;
        let (formula, workspace) = (traced.map_ref(Traced::value), &mut Workspace::default());
        let eliminator = Eliminator::new(&formula, order.iter().copied(), limits);
        let placement = Placement::new(&eliminator, order.len());
        let (_, record) = Record::of(&eliminator, order, &placement, [0.0; 2], workspace)?;
        let at_random = |[low, high]: [f64; 2]| rng.random::<f64>() * (low + high) >= low;
        let is_shown = |var| !formula.shape().is_hidden(var);
        Ok(follow(record, draws, is_shown, at_random, workspace)?.operands(traced))
    }

    fn compile(&self, operands: &[Gate], gates: &mut Gates, limits: &Limits) -> Result<Gate, Stop> {
        compile(&self.traced.with_numbers(operands), &self.order, gates, limits)
    }
}
