//! Random terms of a count, each in proportion to its value.
//!
//! All samples go down the history together. A product sends them to both factors, and a sum deals
//! them to its terms. No sample comes to a node twice, since no term has an input twice. So a node
//! can be drawn for every sample beforehand, and the samples are still independent.

use std::sync::atomic::Ordering::Relaxed;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::history::{ORIGIN_BYTES, Origin, Step};
use super::walk::Walk;
use super::{Draws, Traced};
use crate::limits::Stop;

/// A history is worth drawing early once it has this many nodes for each sample,
const NODES_A_SAMPLE: usize = 16;
/// or takes one part in this many of the memory that is left.
const MEMORY_PART: usize = 64;
/// The words of samples that pass between two looks at the limits.
const POLLED_WORDS: usize = 1 << 14;

/// A bit for each sample.
pub(crate) type Column = Box<[u64]>;

impl Traced {
    /// By input, the samples that have it. The list may stop short, and a column of none may be empty.
    pub fn samples(&self) -> Result<Vec<Column>, Stop> {
        let Some(root) = &self.origin else { return Ok(Vec::new()) };
        let (trace, mut columns) = (root.trace(), Vec::<Column>::new());
        let (all, limits) = (Draws::all(trace.samples), &trace.limits);
        let words = all.words().len();
        let rng = &mut ChaCha8Rng::seed_from_u64(trace.seed);
        rng.set_stream(trace.streams.fetch_add(1, Relaxed));
        let mut note = |input: u32, draws: &Draws| {
            columns.resize(columns.len().max(input as usize + 1), Column::default());
            let column = &mut columns[input as usize];
            if column.is_empty() {
                *column = vec![0; words].into();
            }
            draws.words().iter().for_each(|&(word, bits)| column[word as usize] |= bits);
        };

        let (mut walk, mut passed) = (Walk::new(Some(root), all, Draws::append), 0);
        while let Some((origin, mut draws)) = walk.next() {
            draws.tidy();
            passed += draws.words().len();
            if passed > POLLED_WORDS {
                passed = limits.check().map(|()| 0)?;
            }
            let mut send = |part: Option<_>, draws: Draws| {
                part.filter(|_| !draws.is_empty()).map(|part| walk.send(part, draws))
            };
            match &origin.step {
                &Step::Input(input) => note(input, &draws),
                Step::Product([left, right]) => {
                    send(Some(left), draws.clone());
                    send(Some(right), draws);
                }
                Step::Sum(terms, shares) => {
                    // The smaller share is the more precise.
                    let rare = usize::from(shares[1] < shares[0]);
                    send(terms[rare].as_ref(), draws.take_at_random(shares[rare], rng));
                    send(terms[1 - rare].as_ref(), draws);
                }
                Step::Drawn(inputs) => {
                    inputs.iter().for_each(|(input, column)| note(*input, &draws.within(column)))
                }
                Step::Deferred(count) => {
                    for (operand, draws) in count.draw(&draws, rng, limits)? {
                        send(operand.origin.as_ref(), draws);
                    }
                }
                Step::Shares(_) | Step::Scaled(..) | Step::Shifted(..) => {
                    unreachable!("samples make none")
                }
            }
        }
        Ok(columns)
    }

    /// The same value with its samples drawn, if its history is long. A run that has been stopped
    /// keeps the history.
    pub(super) fn drawn(self) -> Self {
        let Some(origin) = &self.origin else { return self };
        let trace = origin.trace();
        let worthwhile = trace.samples.saturating_mul(NODES_A_SAMPLE * ORIGIN_BYTES);
        let is_long = origin.bytes == u32::MAX
            || origin.bytes as usize >= worthwhile.min(trace.limits.available() / MEMORY_PART);
        let Some(Ok(columns)) = is_long.then(|| self.samples()) else { return self };
        let inputs = (0..).zip(columns).filter(|(_, column)| !column.is_empty());
        let origin = Origin::without_parts(Step::Drawn(inputs.collect()), trace);
        Self { value: self.value, origin: Some(origin) }
    }
}
