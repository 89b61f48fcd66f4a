//! The backward sweep that finds the share of a count on each weight and factor value.

use super::bucket::{Bucket, Eliminator, Workspace, entry_under};
use super::buffer::Buffer;
use super::forward::Placement;
use super::kernel::Step;
use super::record::Record;
use crate::limits::Stop;
use crate::number::{Traced, Value, Wide};
use crate::problem::Formula;

/// Entries between two looks at the limits.
pub const PIECE: usize = 1 << 16;

/// The numbers of `traced`, each with its share of the count that `record` was made by.
pub fn shares(
    traced: &Formula<Traced>,
    record: Record<'_>,
    workspace: &mut Workspace,
) -> Result<Vec<(Traced, f64)>, Stop> {
    let (eliminator, placement) = (record.eliminator, record.placement);
    let constants = placement.factors(traced.weights.len());
    let constants = constants.map(|factor| traced.factors.get(factor).evaluate(|_| false));
    let shares = constants.chain([traced.multiplier.clone()]).map(|value| (value, 1.0)).collect();
    let mut backward = Backward { traced, eliminator, placement, shares };
    backward.distribute(record, workspace)?;
    Ok(backward.shares)
}

struct Backward<'a> {
    traced: &'a Formula<Traced>,
    eliminator: &'a Eliminator<'a, Wide>,
    placement: &'a Placement,
    shares: Vec<(Traced, f64)>,
}

impl Backward<'_> {
    /// Hands each result's shares down to the tables that it was made from.
    fn distribute(
        &mut self,
        mut record: Record<'_>,
        workspace: &mut Workspace,
    ) -> Result<(), Stop> {
        let limits = self.eliminator.limits;
        // By bucket, the shares of the tables that came in, which their makers take from the back.
        let mut waiting: Vec<Vec<Buffer>> =
            self.traced.weights.iter().map(|_| Vec::new()).collect();
        while let Some(mut bucket) = record.pop(workspace)? {
            let place = self.eliminator.rank(bucket.var);
            let received =
                bucket.scope.last().and_then(|&next| waiting[self.eliminator.rank(next)].pop());
            // Nothing at or below a hidden variable has a weight.
            if self.traced.shape().is_hidden(bucket.var) {
                continue;
            }
            let mut flow = received.map_or_else(|| workspace.pool.filled(0, 1.0, limits), Ok)?;
            let valued = self.placement.valued(place, self.traced);
            let valued = Vec::from_iter(valued.map(|factor| self.traced.factors.get(factor)));
            let incoming = bucket.tables.len() - valued.len();
            let of_factors =
                valued.iter().map(|factor| factor.values().iter().any(Traced::is_traced));
            let wanted = std::iter::repeat_n(true, incoming).chain(of_factors);
            let mut shares = Vec::with_capacity(bucket.tables.len());
            for (table, wanted) in bucket.tables.iter().zip(wanted) {
                shares.push(
                    wanted
                        .then(|| workspace.pool.filled(table.scope.len(), 0.0, limits))
                        .transpose()?,
                );
            }
            let sides = self.step_back(&mut bucket, &mut flow, &mut shares, workspace)?;
            self.shares.extend(self.traced.weights[bucket.var.index()].iter().cloned().zip(sides));

            let factor_tables = valued.iter().zip(&bucket.tables[incoming..]);
            for ((factor, table), shares) in factor_tables.zip(shares.drain(incoming..)) {
                let Some(shares) = shares else { continue };
                let mut by_value = vec![0.0; factor.values().len()];
                factor.for_each_entry(&table.scope, |index, value| {
                    by_value[value] += shares.entries()[index]
                });
                self.shares.extend(factor.values().iter().cloned().zip(by_value));
                workspace.pool.give_back(shares);
            }
            waiting[place] = shares.into_iter().flatten().collect();
            workspace.pool.give_back(flow);
            bucket.recycle(&mut workspace.pool);
        }
        Ok(())
    }

    /// Adds the shares of the bucket's tables to those wanted, and returns its two sides'.
    fn step_back(
        &self,
        bucket: &mut Bucket<Wide>,
        flow: &mut Buffer,
        shares: &mut [Option<Buffer>],
        workspace: &mut Workspace,
    ) -> Result<[f64; 2], Stop> {
        let mut sides = [0.0; 2];
        let mut shares: Vec<_> =
            shares.iter_mut().map(|shares| shares.as_mut().map(Buffer::entries_mut)).collect();
        if let Some((weights, _, combine)) = self.eliminator.as_doubles(bucket) {
            let step =
                Step { weights, operands: &bucket.operands(), zeros: &bucket.zeros, combine };
            for (piece, flow) in flow.quads_mut().chunks(PIECE / 4).enumerate() {
                let [low, high] =
                    workspace.kernel.distribute(&step, piece * PIECE, flow, &mut shares);
                sides = [sides[0] + low, sides[1] + high];
                self.eliminator.limits.check()?;
            }
            return Ok(sides);
        }
        let masks = bucket.masks();
        for (index, &flow) in flow.entries().iter().enumerate() {
            if index % PIECE == 0 {
                self.eliminator.limits.check()?;
            }
            let products = self.eliminator.products(bucket, &masks, index);
            let total = products[0].plus(&products[1]);
            for side in (0..2).filter(|&side| !products[side].is_zero()) {
                let share = flow * products[side].over(total).to_f64();
                sides[side] += share;
                for (shares, &mask) in shares.iter_mut().zip(&masks) {
                    shares
                        .iter_mut()
                        .for_each(|shares| shares[entry_under(index, mask, side)] += share);
                }
            }
        }
        Ok(sides)
    }
}
