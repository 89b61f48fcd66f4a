//! The backward sweep that finds a count's derivative by each weight and factor value.
//!
//! Shares divide by products, so they say nothing where a weight is zero or terms cancel. Here each
//! table's derivative is the product of the others, which takes a pass for each table.

use smallvec::SmallVec;

use super::backward::PIECE;
use super::bucket::{Bucket, Eliminator, Workspace, entry_under};
use super::kernel::{Combine, Operand, Step};
use super::record::Record;
use super::table::{DenseTable, Entries, Scale, Scope};
use crate::limits::Stop;
use crate::number::{Value, Wide};
use crate::plan::entries;
use crate::problem::Formula;

type Table = DenseTable<Wide>;

/// The derivatives by a bucket's two weights, and by each entry of its tables.
struct Adjoints {
    weights: [Wide; 2],
    tables: Vec<Table>,
}

/// The formula of `record`, with the count's derivative by each number in its place. Those by
/// numbers that a hidden variable has a part in are left at zero.
pub fn derivatives(
    mut record: Record<'_>,
    workspace: &mut Workspace,
) -> Result<Formula<Wide>, Stop> {
    let (eliminator, placement) = (record.eliminator, record.placement);
    let (formula, limits) = (eliminator.formula, eliminator.limits);
    let mut derivatives = formula.map_ref(|_| Wide::ZERO);

    // The count is the product of the multiplier, the factors with no variables, and the roots.
    let constants = Vec::from_iter(placement.factors(formula.weights.len()));
    let values = constants.iter().map(|&factor| formula.factors.get(factor).evaluate(|_| false));
    let factors =
        [formula.multiplier].into_iter().chain(values).chain(record.roots.iter().copied());
    let mut others = products_of_others(&Vec::from_iter(factors));
    derivatives.multiplier = others[0];
    for (&factor, &derivative) in constants.iter().zip(&others[1..]) {
        let values = derivatives.factors.values_mut(factor);
        // A cube of no literals holds, and a table of none has one entry.
        values.last_mut().into_iter().for_each(|value| *value = derivative);
    }

    // By bucket, the adjoints of the tables that came in, which their makers take from the back.
    let mut waiting: Vec<Vec<Table>> = formula.weights.iter().map(|_| Vec::new()).collect();
    while let Some(mut bucket) = record.pop(workspace)? {
        let adjoint = match bucket.scope.last() {
            Some(&next) => waiting[eliminator.rank(next)].pop(),
            None => (others.pop())
                .map(|root| Table::new(Scope::new(), vec![root], &mut workspace.pool, limits))
                .transpose()?,
        };
        let Some(mut adjoint) = adjoint.filter(|_| !formula.shape().is_hidden(bucket.var)) else {
            continue;
        };
        let Adjoints { weights, mut tables } =
            match on_doubles(eliminator, &mut bucket, &mut adjoint, workspace)? {
                Some(adjoints) => adjoints,
                None => on_numbers(eliminator, &bucket, &adjoint, workspace)?,
            };
        derivatives.weights[bucket.var.index()] = weights;
        let place = eliminator.rank(bucket.var);
        let valued = placement.valued(place, formula);
        let own = tables.split_off(tables.len() - valued.clone().count());
        for (factor, table) in valued.zip(own) {
            let values = derivatives.factors.values_mut(factor);
            (formula.factors.get(factor)).for_each_entry(&table.scope, |index, value| {
                values[value].add(&table.entry(index))
            });
            table.recycle(&mut workspace.pool);
        }
        waiting[place] = tables;
        adjoint.recycle(&mut workspace.pool);
        bucket.recycle(&mut workspace.pool);
    }
    Ok(derivatives)
}

/// For each factor, the product of all the others.
fn products_of_others(factors: &[Wide]) -> Vec<Wide> {
    let running =
        |product: &mut Wide, factor| Some(std::mem::replace(product, product.times(factor)));
    let mut others = Vec::from_iter(factors.iter().scan(Wide::one(), running));
    for (before, after) in
        others.iter_mut().rev().zip(factors.iter().rev().scan(Wide::one(), running))
    {
        *before = before.times(&after);
    }
    others
}

/// Nothing if some product could leave the range of doubles.
fn on_doubles(
    eliminator: &Eliminator<'_, Wide>,
    bucket: &mut Bucket<Wide>,
    adjoint: &mut Table,
    workspace: &mut Workspace,
) -> Result<Option<Adjoints>, Stop> {
    let (weights, own) = Scale::of_weights(&eliminator.formula.weights[bucket.var.index()]);
    // The scales of the tables and then of the adjoint.
    let scales_within_range = |bucket: &Bucket<Wide>, adjoint: &Table| {
        let scales: SmallVec<[Scale; 8]> =
            bucket.tables.iter().chain([adjoint]).map(Table::scale).collect::<Option<_>>()?;
        let bound = scales.iter().fold(own, |bound, &scale| bound.times(scale));
        bound.summed(entries(bucket.scope.len())).suits::<Wide>().then_some(scales)
    };
    let scales = scales_within_range(bucket, adjoint).or_else(|| {
        bucket.tables.iter_mut().chain([&mut *adjoint]).for_each(Table::tighten);
        scales_within_range(bucket, adjoint)
    });
    let (Some(scales), Entries::Doubles(adjoint, _)) = (scales, &mut adjoint.entries) else {
        return Ok(None);
    };
    let (adjoint, limits) = (adjoint.padded_with_zeros(), eliminator.limits);
    let Workspace { pool, kernel } = workspace;
    let mut pass = |weights, operands: &[Operand<'_>], mut missing: Option<(usize, &mut [f64])>| {
        let step = Step { weights, operands, zeros: &bucket.zeros, combine: Combine::Sum };
        let mut sides = [0.0; 2];
        for (piece, adjoint) in adjoint.chunks(PIECE / 4).enumerate() {
            let missing = missing.as_mut().map(|(mask, entries)| (*mask, &mut **entries));
            let [low, high] = kernel.differentiate(&step, piece * PIECE, adjoint, missing);
            sides = [sides[0] + low, sides[1] + high];
            if piece > 0 {
                limits.check()?;
            }
        }
        Ok::<_, Stop>(sides)
    };

    let (operands, mut tables) = (bucket.operands(), Vec::with_capacity(bucket.tables.len()));
    for (slot, Table { scope, .. }) in bucket.tables.iter().enumerate() {
        let (mut others, mut buffer) = (operands.clone(), pool.filled(scope.len(), 0.0, limits)?);
        let mask = others.remove(slot).mask;
        pass(weights, &others, Some((mask, buffer.entries_mut())))?;
        let others = scales.iter().enumerate().filter(|&(other, _)| other != slot);
        let scale = others.fold(own, |bound, (_, &scale)| bound.times(scale));
        let scale = scale.summed(entries(bucket.scope.len() + 1 - scope.len()));
        tables.push(Table { scope: scope.clone(), entries: Entries::Doubles(buffer, scale) });
    }
    let exponent = scales.iter().map(|scale| scale.exponent).sum();
    let weights = pass([1.0; 2], &operands, None)?.map(|side| Wide::new(side, exponent));
    Ok(Some(Adjoints { weights, tables }))
}

/// The slow way, an entry at a time.
fn on_numbers(
    eliminator: &Eliminator<'_, Wide>,
    bucket: &Bucket<Wide>,
    adjoint: &Table,
    workspace: &mut Workspace,
) -> Result<Adjoints, Stop> {
    let (limits, masks) = (eliminator.limits, bucket.masks());
    let lengths = bucket.tables.iter().map(|table| 1 << table.scope.len());
    let claim = limits.reserve(size_of::<Wide>() * lengths.clone().sum::<usize>())?;
    let mut by_table = Vec::from_iter(lengths.map(|length| vec![Wide::ZERO; length]));
    let (own, mut weights) = (eliminator.formula.weights[bucket.var.index()], [Wide::ZERO; 2]);
    for index in 0..1 << bucket.scope.len() {
        if index % PIECE == 0 {
            limits.check()?;
        }
        for side in (0..2).filter(|&side| bucket.allows(side, index)) {
            let under = masks.iter().map(|&mask| entry_under(index, mask, side));
            let values = bucket.tables.iter().zip(under.clone()).map(|(table, at)| table.entry(at));
            let factors = Vec::from_iter(values.chain([own[side], adjoint.entry(index)]));
            let others = products_of_others(&factors);
            for ((entries, at), other) in by_table.iter_mut().zip(under).zip(&others) {
                entries[at].add(other);
            }
            weights[side].add(&others[masks.len()]);
        }
    }
    drop(claim);
    let tables = (bucket.tables.iter().zip(by_table)).map(|(table, values)| {
        Table::new(table.scope.clone(), values, &mut workspace.pool, limits)
    });
    Ok(Adjoints { weights, tables: tables.collect::<Result<_, _>>()? })
}
