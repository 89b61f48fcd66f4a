//! The backward sweep that gives each variable a value, from the last that was eliminated to the first.
//!
//! It makes many assignments at once. A bucket tells each table that came in which of its entries they
//! fall on, and that is all that the table's maker needs to know of them.

use std::borrow::Cow;

use super::bucket::{Bucket, Eliminator, Workspace};
use super::kernel::pack;
use super::record::Record;
use crate::engine::chunks::Chunk;
use crate::limits::Stop;
use crate::number::{Draws, Traced, Wide};
use crate::problem::{Factor, Formula, Lit, Var};

/// What a bucket needs for each sample while it is in hand, in words.
const SCRATCH_LISTS: usize = 5;

/// An assignment for each of some samples.
pub struct Assignments<'a> {
    draws: &'a Draws,
    /// By variable and word of `draws`, the samples in which it is true.
    truths: Vec<u64>,
}

/// Assigns the variables that are `wanted`, and all that went after them. `choose` is given the odds
/// of false and true, and says which it takes.
pub fn follow<'a>(
    mut record: Record<'_>,
    draws: &'a Draws,
    wanted: impl Fn(Var) -> bool,
    mut choose: impl FnMut([f64; 2]) -> bool,
    workspace: &mut Workspace,
) -> Result<Assignments<'a>, Stop> {
    let (eliminator, placement) = (record.eliminator, record.placement);
    let (formula, limits, words) = (eliminator.formula, eliminator.limits, draws.words().len());
    let (mut left, samples) =
        (formula.shape().variables().filter(|&var| wanted(var)).count(), draws.len());
    let mut truths = vec![0; formula.weights.len() * words];
    // By bucket and table that came in, each sample's entry. The makers take them from the back.
    let mut waiting: Vec<Vec<Vec<usize>>> = vec![Vec::new(); formula.weights.len()];
    let (mut memory, mut lists) = (limits.reserve(0)?, 0);
    while left > 0
        && let Some(mut bucket) = record.pop(workspace)?
    {
        let place = eliminator.rank(bucket.var);
        let received = bucket.scope.last().and_then(|&next| waiting[eliminator.rank(next)].pop());
        let incoming = bucket.tables.len() - placement.valued(place, formula).count();
        lists = lists + incoming - usize::from(received.is_some());
        memory.resize(
            size_of_val(&truths[..]) + (lists + SCRATCH_LISTS) * samples * size_of::<usize>(),
        )?;
        limits.check()?;

        let indices = received.unwrap_or_else(|| vec![0; samples]);
        let (odds, mut entries) = odds(eliminator, &mut bucket, &indices, incoming);
        let sides = Vec::from_iter(odds.into_iter().map(&mut choose));
        for (entries, table) in entries.iter_mut().zip(&bucket.tables) {
            let top = table.scope.len() - 1;
            entries
                .iter_mut()
                .zip(&sides)
                .for_each(|(entry, &side)| *entry |= usize::from(side) << top);
        }
        let (own, mut sides) =
            (&mut truths[bucket.var.index() * words..][..words], sides.into_iter());
        for (truths, &(_, bits)) in own.iter_mut().zip(draws.words()) {
            *truths = Chunk { word: 0, bits }
                .zip(&mut sides)
                .map(|(bit, side)| u64::from(side) << bit)
                .sum();
        }
        waiting[place] = entries;
        left -= usize::from(wanted(bucket.var));
        bucket.recycle(&mut workspace.pool);
    }
    Ok(Assignments { draws, truths })
}

/// By sample, the two sides' products at its index, in some unit. And for each of the first so many tables,
/// each sample's entry on the side of false.
fn odds(
    eliminator: &Eliminator<'_, Wide>,
    bucket: &mut Bucket<Wide>,
    indices: &[usize],
    tables: usize,
) -> (Vec<[f64; 2]>, Vec<Vec<usize>>) {
    let masks = bucket.masks();
    let packed = |&mask: &usize| Vec::from_iter(indices.iter().map(|&index| pack(index, mask)));
    let entries = Vec::from_iter(masks[..tables].iter().map(packed));
    let Some((weights, ..)) = eliminator.as_doubles(bucket) else {
        let odds = |&index: &usize| {
            let [low, high] = eliminator.products(bucket, &masks, index);
            let unit = if high.exceeds(low) { high } else { low }.exponent();
            [low, high].map(|product| product.shifted(-unit).to_f64())
        };
        return (indices.iter().map(odds).collect(), entries);
    };
    let mut odds = vec![weights; indices.len()];
    for (table, operand) in bucket.operands().iter().enumerate() {
        let (low, high) = operand.entries.split_at(operand.entries.len() / 2);
        let own =
            entries.get(table).map_or_else(|| Cow::Owned(packed(&operand.mask)), Cow::Borrowed);
        odds.iter_mut()
            .zip(own.iter())
            .for_each(|(odds, &at)| *odds = [odds[0] * low[at], odds[1] * high[at]]);
    }
    for mask in &bucket.zeros {
        for (odds, &index) in odds.iter_mut().zip(indices) {
            *odds = [0, 1].map(|side| if mask.zeroes(side == 1, index) { 0.0 } else { odds[side] });
        }
    }
    (odds, entries)
}

impl Assignments<'_> {
    /// The samples of a word in which the literal holds, among others that are not in the word.
    fn holding(&self, literal: Lit, word: usize) -> u64 {
        let truths = self.truths[literal.var().index() * self.draws.words().len() + word];
        if literal.value() { truths } else { !truths }
    }

    /// The first of them, by variable.
    pub fn first(&self) -> Vec<bool> {
        self.truths.iter().step_by(self.draws.words().len()).map(|truths| truths & 1 == 1).collect()
    }

    /// The traced numbers of a formula, each with the samples whose weight it is a factor of.
    pub fn operands<'f>(&self, formula: &'f Formula<Traced>) -> Vec<(&'f Traced, Draws)> {
        let mut operands = vec![(&formula.multiplier, self.draws.clone())];
        for var in formula.shape().variables() {
            let weights = &formula.weights[var.index()];
            self.deal(Factor::Table(&[var.literal(true)], weights), weights, &mut operands);
        }
        for factor in formula.factors.iter() {
            self.deal(factor, factor.values(), &mut operands);
        }
        operands
    }

    fn deal<'f>(
        &self,
        factor: Factor<'_, Traced>,
        values: &'f [Traced],
        operands: &mut Vec<(&'f Traced, Draws)>,
    ) {
        if !values.iter().any(Traced::is_traced) {
            return;
        }
        let mut by_value = vec![Draws::default(); values.len()];
        for (at, &(word, bits)) in self.draws.words().iter().enumerate() {
            let literals = factor.literals().iter().map(|&literal| self.holding(literal, at));
            if let Factor::Cube(..) = factor {
                let inside = literals.fold(bits, |inside, holding| inside & holding);
                by_value[0].push(word, bits ^ inside);
                by_value[1].push(word, inside);
                continue;
            }
            // The first sample that is left, with all that fall on its entry.
            let mut left = bits;
            while left != 0 {
                let first = left.trailing_zeros();
                let (index, alike) =
                    literals.clone().rfold((0, left), |(index, alike), holding| {
                        let value = holding >> first & 1;
                        (2 * index + value as usize, alike & (holding ^ value.wrapping_sub(1)))
                    });
                by_value[index].push(word, alike);
                left ^= alike;
            }
        }
        let dealt = values.iter().zip(by_value);
        operands.extend(dealt.filter(|(value, draws)| value.is_traced() && !draws.is_empty()));
    }
}
