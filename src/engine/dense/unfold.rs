//! A count on tables as gates: a sum for each entry that has a part in the count.
//!
//! A sweep in zeros and ones finds the entries that are not zero. A sweep back keeps those that the
//! count needs, which in a formula with many clauses are few. A third makes their gates.

use super::bucket::{Bucket, Eliminator, Workspace, entry_under};
use super::forward::Placement;
use super::record::Record;
use crate::limits::{Limits, Stop};
use crate::number::{Gate, Gates, Value, Wide};
use crate::problem::{Formula, Var};

/// Terms between two looks at the limits.
const POLLED_TERMS: usize = 1 << 14;

/// The needed entries of one bucket's result. Each is a sum of one or two terms.
struct Sums {
    var: Var,
    /// The bucket that takes the result.
    next: Option<usize>,
    /// By term, twice its sum's position, plus its side.
    terms: Vec<u32>,
    /// By table of the bucket.
    operands: Vec<Operands>,
}

/// What each term takes from one table.
struct Operands {
    variables: usize,
    /// By term, a position among the sums of the table's maker, or among a factor's values.
    positions: Vec<u32>,
}

/// The count along `order`, unless its gates would have more operands than `most` allows, which
/// is told the entries of all the tables.
pub fn unfold(
    formula: &Formula<Gate>,
    order: &[Var],
    most: impl FnOnce(f64) -> usize,
    gates: &mut Gates,
    workspace: &mut Workspace,
    limits: &Limits,
) -> Result<Option<Gate>, Stop> {
    let support = formula.map_ref(|&gate| Wide::new(f64::from(gate != Gate::ZERO), 0));
    let mut eliminator = Eliminator::new(&support, order.iter().copied(), limits);
    eliminator.maximised = vec![true; order.len()];
    let placement = Placement::new(&eliminator, order.len());
    let (total, record) = Record::of(&eliminator, order, &placement, [0.0; 2], workspace)?;
    if total.is_zero() {
        return Ok(Some(Gate::ZERO));
    }
    let most = most(record.cost());
    let Some(buckets) = needed(record, most, workspace)? else { return Ok(None) };

    // A cube of no literals holds, and a table of none has one entry.
    let constants = placement.valued(order.len(), formula);
    let constants = constants.filter_map(|factor| formula.factors.get(factor).values().last());
    let mut count = constants.fold(formula.multiplier, |count, &value| gates.product(count, value));
    let mut waiting: Vec<Vec<Vec<Gate>>> = vec![Vec::new(); order.len()];
    for (place, sums) in buckets.into_iter().rev().enumerate() {
        let incoming = std::mem::take(&mut waiting[place]);
        let own =
            placement.valued(place, formula).map(|factor| formula.factors.get(factor).values());
        let tables = incoming.iter().map(Vec::as_slice).chain(own);
        let result = sums.build(formula.weights[sums.var.index()], tables, gates, limits)?;
        match sums.next {
            Some(next) => waiting[next].push(result),
            None => {
                count = result.into_iter().fold(count, |count, root| gates.product(count, root))
            }
        }
    }
    Ok(Some(count))
}

/// Each bucket's sums, from the last to the first. A hidden variable's has none, since its entries
/// are one wherever they are needed.
fn needed(
    mut record: Record<'_>,
    most: usize,
    workspace: &mut Workspace,
) -> Result<Option<Vec<Sums>>, Stop> {
    let (eliminator, placement) = (record.eliminator, record.placement);
    let (formula, limits) = (eliminator.formula, eliminator.limits);
    // By bucket and table that came in, its needed entries. The makers take them from the back.
    let mut waiting: Vec<Vec<Vec<usize>>> = vec![Vec::new(); formula.weights.len()];
    let (mut buckets, mut size) = (Vec::new(), 0);
    while let Some(bucket) = record.pop(workspace)? {
        let (var, place) = (bucket.var, eliminator.rank(bucket.var));
        let next = bucket.scope.last().map(|&next| eliminator.rank(next));
        let indices = next.map_or(Some(vec![0]), |next| waiting[next].pop());
        let Some(indices) = indices.filter(|_| !formula.shape().is_hidden(var)) else {
            buckets.push(Sums { var, next, terms: Vec::new(), operands: Vec::new() });
            continue;
        };
        if size + indices.len() * bucket.tables.len() > most {
            return Ok(None);
        }
        limits.check()?;
        let (terms, entries) = live_terms(&bucket, formula.weights[var.index()], &indices);
        size += terms.len() * bucket.tables.len().max(1);

        let valued = placement.valued(place, formula).map(|factor| formula.factors.get(factor));
        let incoming = std::iter::repeat_n(None, bucket.tables.len() - valued.clone().count());
        let mut operands = Vec::with_capacity(bucket.tables.len());
        for ((table, entries), factor) in
            bucket.tables.iter().zip(entries).zip(incoming.chain(valued.map(Some)))
        {
            let positions = if let Some(factor) = factor {
                let mut values = vec![0; 1 << table.scope.len()];
                factor.for_each_entry(&table.scope, |index, value| values[index] = value as u32);
                entries.iter().map(|&entry| values[entry]).collect()
            } else {
                let (distinct, positions) = distinct(&entries);
                waiting[place].push(distinct);
                positions
            };
            operands.push(Operands { variables: table.scope.len(), positions });
        }
        buckets.push(Sums { var, next, terms, operands });
        bucket.recycle(&mut workspace.pool);
    }
    Ok(Some(buckets))
}

/// The terms of some entries of the result that are not zero, and by table the entry that each takes.
fn live_terms(
    bucket: &Bucket<Wide>,
    weights: [Wide; 2],
    indices: &[usize],
) -> (Vec<u32>, Vec<Vec<usize>>) {
    let masks = bucket.masks();
    let (mut terms, mut entries, mut under) =
        (Vec::new(), vec![Vec::new(); masks.len()], Vec::new());
    for (sum, &index) in indices.iter().enumerate() {
        for side in (0..2).filter(|&side| !weights[side].is_zero() && bucket.allows(side, index)) {
            under.clear();
            under.extend(masks.iter().map(|&mask| entry_under(index, mask, side)));
            if bucket.tables.iter().zip(&under).all(|(table, &at)| !table.entry(at).is_zero()) {
                terms.push((2 * sum + side) as u32);
                entries.iter_mut().zip(&under).for_each(|(entries, &at)| entries.push(at));
            }
        }
    }
    (terms, entries)
}

/// The different entries in order, and each entry's position among them.
fn distinct(entries: &[usize]) -> (Vec<usize>, Vec<u32>) {
    let mut sorted = entries.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let position = |&entry: &usize| sorted.partition_point(|&other| other < entry) as u32;
    let positions = entries.iter().map(position).collect();
    (sorted, positions)
}

impl Sums {
    /// The gate of each sum. A table that has no gates is one at every term.
    fn build<'a>(
        &self,
        weights: [Gate; 2],
        tables: impl Iterator<Item = &'a [Gate]>,
        gates: &mut Gates,
        limits: &Limits,
    ) -> Result<Vec<Gate>, Stop> {
        let mut tables = Vec::from_iter(tables.zip(&self.operands).filter(|it| !it.0.is_empty()));
        // Many terms share the product of the narrow tables.
        tables.sort_by_cached_key(|(_, operands)| operands.variables);
        let mut sums = vec![Gate::ZERO; self.terms.last().map_or(0, |&last| last as usize / 2 + 1)];
        for (at, &term) in self.terms.iter().enumerate() {
            if at % POLLED_TERMS == 0 {
                gates.poll(limits)?;
            }
            let (sum, side) = (&mut sums[term as usize / 2], term as usize % 2);
            let product = tables.iter().fold(weights[side], |product, (table, operands)| {
                gates.product(product, table[operands.positions[at] as usize])
            });
            *sum = gates.sum(*sum, product);
        }
        Ok(sums)
    }
}
