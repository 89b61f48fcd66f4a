//! Joins two messages and eliminates variables, in one pass over the pairs of their entries.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::message::{Message, Scope};
use super::truth;
use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Sum, Value};
use crate::work::forecast::residuals as nanos;

/// A join in progress.
pub struct Join<N> {
    /// The input with fewer entries, each of which is multiplied once for each result that it has.
    outer: Entries<N>,
    /// The other, sorted by the values of the common shown variables.
    inner: Entries<N>,
    /// The variables of both, and those that are left afterwards.
    scope: Scope,
    kept: Scope,
    /// The shown variables that both inputs have, as index bits.
    common: u64,
    /// How many of the outer entries have been paired.
    next: usize,
    result: Sums<N>,
    /// By position in the result: the sum of the inner weights that lead there from the entry in hand.
    shares: Vec<Sum<N>>,
    /// What a weight of the result takes at most.
    weight_bytes: usize,
    memory: Reservation,
    _laid_out: Reservation,
}

/// A message's keys over the joint scope, and its weights with those of the variables that go.
struct Entries<N> {
    keys: Vec<u64>,
    weights: Vec<N>,
}

/// Keys, each with the sum of its terms.
struct Sums<N> {
    stride: usize,
    keys: Vec<u64>,
    sums: Vec<Sum<N>>,
    index: HashTable<u32>,
}

impl<N: Value> Sums<N> {
    #[inline]
    fn position(&mut self, key: &[u64]) -> usize {
        let Self { stride, keys, sums, index } = self;
        let key_at = |&at: &u32| &keys[at as usize * *stride..][..*stride];
        let rehash = |at: &u32| FxBuildHasher.hash_one(key_at(at));
        let entry = index.entry(FxBuildHasher.hash_one(key), |at| key_at(at) == key, rehash);
        let at = *entry.or_insert(sums.len() as u32).get() as usize;
        if at == sums.len() {
            keys.extend_from_slice(key);
            sums.push(Sum::new());
        }
        at
    }
}

impl<N: Value> Join<N> {
    /// `weights` is by variable.
    pub fn new(
        mut inputs: [Message<N>; 2],
        [scope, kept]: [Scope; 2],
        weights: &[[N; 2]],
        limits: &Limits,
    ) -> Result<Self, Stop> {
        if inputs[0].len() > inputs[1].len() {
            inputs.swap(0, 1);
        }
        let [own, others] = inputs.each_ref().map(|input| input.shown_among(&scope));
        let longest = |input: &Message<N>| input.weights.iter().map(N::heap_bytes).max();
        let weight_bytes = size_of::<N>() + inputs.iter().filter_map(longest).sum::<usize>();
        let entries = inputs[0].len() + 2 * inputs[1].len();
        let _laid_out = limits.reserve((8 * scope.stride() + weight_bytes) * entries)?;
        let lay_out = |input: Message<N>, bits: u64| {
            let mut entries = Entries { keys: input.keys_over(&scope), weights: input.weights };
            let going =
                (kept.shown.len()..scope.shown.len()).filter(|place| bits >> place & 1 == 1);
            for place in going {
                entries.weigh(scope.stride(), place, &weights[scope.shown[place].index()]);
            }
            entries
        };
        let [outer, inner] = inputs;
        let common = own & others;
        let (keys, sums, index) = (Vec::new(), Vec::new(), HashTable::new());
        Ok(Self {
            outer: lay_out(outer, own),
            inner: lay_out(inner, others & !own).sorted_by(scope.stride(), common),
            common,
            next: 0,
            result: Sums { stride: kept.stride(), keys, sums, index },
            shares: Vec::new(),
            scope,
            kept,
            weight_bytes,
            memory: limits.reserve(0)?,
            _laid_out,
        })
    }

    /// The time that it takes in all, if the common shown variables take all values equally often.
    pub fn nanos(&self) -> f64 {
        let [outer, inner] = [&self.outer, &self.inner].map(|input| input.weights.len() as f64);
        let pairs = outer * inner / f64::from(self.common.count_ones()).exp2();
        let words = self.scope.stride() as f64;
        let bytes = (self.weight_bytes - size_of::<N>()) as f64;
        let entry = nanos::ENTRY + nanos::ENTRY_WORD * words + nanos::ENTRY_BYTE * bytes;
        pairs * (nanos::PAIR + nanos::PAIR_WORD * words + nanos::PAIR_BYTE * bytes)
            + (outer + inner) * entry
    }

    /// What a term passes through here, apart from the weights of the variables that go.
    pub fn roundings(&self) -> usize {
        1 + Sum::<N>::depth(self.outer.weights.len()) + Sum::<N>::depth(self.inner.weights.len())
    }

    pub fn fraction_done(&self) -> f64 {
        self.next as f64 / self.outer.weights.len().max(1) as f64
    }

    /// Pairs entries for about `nanos`, and says whether all have been paired.
    pub fn advance(&mut self, nanos: f64) -> Result<bool, Stop> {
        let entries = self.outer.weights.len();
        let batch = (nanos / self.nanos() * entries as f64) as usize;
        let (mut key, mut touched) = (vec![0; self.kept.stride()], Vec::new());
        for _ in 0..batch.max(1).min(entries - self.next) {
            self.pair_next(&mut key, &mut touched);
        }
        let entry_bytes = 8 * self.kept.stride() + 2 * (size_of::<Sum<N>>() + self.weight_bytes);
        self.memory.resize(2 * entry_bytes * self.result.sums.len())?;
        Ok(self.next == entries)
    }

    fn pair_next(&mut self, key: &mut [u64], touched: &mut Vec<usize>) {
        let Self { outer, inner, scope, kept, common, result, shares, .. } = self;
        let (stride, kept_bits) = (scope.stride(), (1 << kept.shown.len()) - 1);
        let own = &outer.keys[self.next * stride..][..stride];
        for at in inner.agreeing(stride, *common, own[0]) {
            let other = &inner.keys[at * stride..][..stride];
            key[0] = (own[0] | other[0]) & kept_bits;
            let functions = [&own[1..], &other[1..]];
            if truth::and_exists(&mut key[1..], functions, scope.hidden.len(), kept.hidden.len()) {
                let position = result.position(key);
                shares.resize_with(result.sums.len(), Sum::new);
                touched.extend(shares[position].is_empty().then_some(position));
                shares[position].add(&inner.weights[at]);
            }
        }
        for position in touched.drain(..) {
            result.sums[position].add(&outer.weights[self.next].times(&shares[position].take()));
        }
        self.next += 1;
    }

    /// The result, once all entries have been paired.
    pub fn finish(mut self) -> Result<Message<N>, Stop> {
        let weights: Vec<N> = self.result.sums.into_iter().map(|mut sum| sum.take()).collect();
        self.memory.resize((8 * self.kept.stride() + self.weight_bytes) * weights.len())?;
        self.result.keys.shrink_to_fit();
        Ok(Message { scope: self.kept, keys: self.result.keys, weights, _memory: self.memory })
    }
}

impl<N: Value> Entries<N> {
    /// Multiplies each entry by the weight of its value of the shown variable at `place`.
    fn weigh(&mut self, stride: usize, place: usize, weights: &[N; 2]) {
        for (key, weight) in self.keys.chunks(stride).zip(&mut self.weights) {
            *weight = weight.times(&weights[(key[0] >> place & 1) as usize]);
        }
    }

    fn sorted_by(self, stride: usize, bits: u64) -> Self {
        if bits == 0 {
            return self;
        }
        let mut entries: Vec<(&[u64], N)> = self.keys.chunks(stride).zip(self.weights).collect();
        entries.sort_by_key(|(key, _)| key[0] & bits);
        let keys = entries.iter().flat_map(|&(key, _)| key).copied().collect();
        Self { keys, weights: entries.into_iter().map(|(_, weight)| weight).collect() }
    }

    /// The entries that have these `values` on the `bits` that they are sorted by.
    fn agreeing(&self, stride: usize, bits: u64, values: u64) -> Range<usize> {
        let first_from = |bound: u64| {
            let (mut low, mut high) = (0, self.weights.len());
            while low < high {
                let middle = low.midpoint(high);
                (low, high) = if self.keys[middle * stride] & bits < bound {
                    (middle + 1, high)
                } else {
                    (low, middle)
                };
            }
            low
        };
        first_from(values & bits)..first_from((values & bits) + 1)
    }
}
