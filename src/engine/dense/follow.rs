//! The backward sweep that gives each variable a value, from the last that was eliminated to the first.
//!
//! It makes many assignments at once. A bucket tells each table that came in which of its entries they
//! fall on, and that is all that the table's maker needs to know of them.

use super::bucket::{Workspace, entry_under};
use super::record::Record;
use crate::engine::chunks::Chunk;
use crate::limits::Stop;
use crate::number::{Draws, Traced, Wide};
use crate::problem::{Factor, Formula, Lit, Var};

/// An assignment for each of some samples.
pub struct Assignments<'a> {
    draws: &'a Draws,
    /// By variable and word of `draws`, the samples in which it is true.
    truths: Vec<u64>,
}

/// Assigns the variables that are `wanted`, and all that went after them. `choose` is given the weights
/// of false and true, and says which it takes.
pub fn follow<'a>(
    mut record: Record<'_>,
    draws: &'a Draws,
    wanted: impl Fn(Var) -> bool,
    mut choose: impl FnMut([Wide; 2]) -> bool,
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
        && let Some(bucket) = record.pop(workspace)?
    {
        let place = eliminator.rank(bucket.var);
        let received = bucket.scope.last().and_then(|&next| waiting[eliminator.rank(next)].pop());
        let is_valued = |&factor: &usize| !formula.factors.get(factor).values().is_empty();
        let incoming = bucket.tables.len() - placement.factors(place).filter(is_valued).count();
        lists = lists + incoming - usize::from(received.is_some());
        memory.resize(size_of_val(&truths[..]) + (lists + 1) * samples * size_of::<usize>())?;
        limits.check()?;

        let (masks, mut indices) = (bucket.masks(), received.into_iter().flatten());
        let mut entries = Vec::from_iter((0..incoming).map(|_| Vec::with_capacity(samples)));
        let own = &mut truths[bucket.var.index() * words..][..words];
        for (truths, &(_, bits)) in own.iter_mut().zip(draws.words()) {
            for bit in (Chunk { word: 0, bits }) {
                let index = indices.next().unwrap_or(0);
                let side = usize::from(choose(eliminator.products(&bucket, &masks, index)));
                *truths |= (side as u64) << bit;
                for (entries, &mask) in entries.iter_mut().zip(&masks) {
                    entries.push(entry_under(index, mask, side));
                }
            }
        }
        waiting[place] = entries;
        left -= usize::from(wanted(bucket.var));
        bucket.recycle(&mut workspace.pool);
    }
    Ok(Assignments { draws, truths })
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
