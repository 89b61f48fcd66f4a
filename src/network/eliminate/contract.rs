//! Multiplies tables and sums, or maximises, over all but some of their variables.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::layout::{self, Layout};
use super::table::{Spares, Table, Unfit};
use crate::limits::{Limits, Stop};

/// A product with fewer entries is not shared among threads.
const MIN_SHARED: f64 = 2e6;
const ENTRIES_PER_POLL: usize = 1 << 20;

/// The table over `kept`, which is in order.
pub fn contract<const MAX: bool>(
    inputs: &[&Table],
    kept: Vec<usize>,
    states: &[usize],
    spares: &mut Spares,
    limits: &Limits,
) -> Result<Table, Unfit> {
    let mut all: Vec<usize> =
        inputs.iter().flat_map(|input| &input.scope).chain(&kept).copied().collect();
    all.sort_unstable();
    all.dedup();
    let products = layout::size(&all, states);
    Table::check_range(inputs, products / layout::size(&kept, states))?;
    let mut layout = layout::choose(inputs, &all, &kept, states);
    let mut output = spares.take(kept, layout.writes_once, states, limits)?;
    output.exponent = inputs.iter().map(|input| input.exponent).sum();

    // Each state of the output's first variable has a stretch of the output to itself.
    let is_shared = products >= MIN_SHARED && rayon::current_num_threads() > 1;
    let shared = layout.outer.iter().position(|own| is_shared && Some(own) == output.scope.first());
    layout.panel_depth -= usize::from(shared.is_some_and(|place| place < layout.panel_depth));
    let shared = shared.map(|place| layout.outer.remove(place));
    let contraction = Contraction::new(inputs, &output, &layout, states, limits);
    let stretch = output.entries.len() / shared.map_or(1, |variable| states[variable]);
    output.entries.par_chunks_mut(stretch).enumerate().try_for_each(|(state, entries)| {
        let start =
            |input: &&Table| shared.map_or(0, |variable| state * input.stride(variable, states));
        let starts = inputs.iter().map(start).chain([0]).collect();
        dispatch!(Level::new(), _simd => contraction.run::<MAX>(starts, entries))
    })?;
    output.measure();
    Ok(output)
}

/// Lists with one item for each table have the inputs first, and then the output.
struct Contraction<'a> {
    inputs: &'a [&'a Table],
    layout: &'a Layout,
    /// For each outer variable, its number of states and its stride in each table.
    outer: Vec<(usize, Vec<usize>)>,
    /// For each table, the offset of each row.
    rows: Vec<Vec<usize>>,
    /// For each input of the panel, the offset of each entry of the block.
    gathers: Vec<Vec<usize>>,
    /// The same for the output, unless the block lies there in one piece.
    scatter: Option<Vec<usize>>,
    width: usize,
    limits: &'a Limits,
}

/// A row that is not zero: its scalar, and where it starts in each stream.
type Row = (f64, [usize; 3]);

#[inline(always)]
fn combine<const MAX: bool>(left: f64, right: f64) -> f64 {
    match MAX {
        false => left + right,
        true if right > left => right,
        true => left,
    }
}

impl<'a> Contraction<'a> {
    fn new(
        inputs: &'a [&'a Table],
        output: &Table,
        layout: &'a Layout,
        states: &[usize],
        limits: &'a Limits,
    ) -> Self {
        let tables = || inputs.iter().copied().chain([output]);
        let strides =
            |&own: &usize| (states[own], tables().map(|table| table.stride(own, states)).collect());
        Self {
            inputs,
            layout,
            outer: layout.outer.iter().map(strides).collect(),
            rows: tables().map(|table| table.offsets(&layout.rows, states)).collect(),
            gathers: layout
                .panel
                .iter()
                .map(|&input| inputs[input].offsets(&layout.block, states))
                .collect(),
            scatter: (!output.scope.ends_with(&layout.block))
                .then(|| output.offsets(&layout.block, states)),
            width: layout::size(&layout.block, states) as usize,
            limits,
        }
    }

    #[inline(always)]
    fn run<const MAX: bool>(
        &self,
        mut offsets: Vec<usize>,
        output: &mut [f64],
    ) -> Result<(), Stop> {
        let Layout { direct, scalars, panel_depth, .. } = self.layout;
        let (height, width) = (self.rows[0].len(), self.width);
        let has_panel = !self.gathers.is_empty() || direct.is_empty();
        let mut panel = vec![1.0; if has_panel { height * width } else { 0 }];
        let (mut digits, mut block) = (vec![0; self.outer.len()], vec![0.0; width]);
        let (mut rows, mut is_stale, mut unpolled) =
            (Vec::<Row>::new(), !self.gathers.is_empty(), 0);
        loop {
            if is_stale {
                self.fill_panel(&mut panel, &offsets);
            }
            rows.clear();
            for row in 0..height {
                let start = |input: usize| offsets[input] + self.rows[input][row];
                let mut scalar = 1.0;
                for &input in scalars {
                    scalar *= self.inputs[input].entries[start(input)];
                }
                if scalar != 0.0 {
                    let stream = |stream: usize| {
                        direct.get(stream).map_or(row * width, |&input| start(input))
                    };
                    rows.push((scalar, [stream(0), stream(1), stream(2)]));
                }
            }
            if !rows.is_empty() {
                let stream = |stream: usize| {
                    direct
                        .get(stream)
                        .map_or(&panel, |&input| &self.inputs[input].entries)
                        .as_slice()
                };
                match direct.len() + usize::from(has_panel) {
                    1 => sum_rows::<MAX, 1>(&rows, [stream(0)], &mut block),
                    2 => sum_rows::<MAX, 2>(&rows, [stream(0), stream(1)], &mut block),
                    _ => sum_rows::<MAX, 3>(&rows, [stream(0), stream(1), stream(2)], &mut block),
                }
                self.write::<MAX>(&block, &mut output[offsets[self.inputs.len()]..]);
            } else if self.layout.writes_once {
                block.fill(0.0);
                self.write::<MAX>(&block, &mut output[offsets[self.inputs.len()]..]);
            }
            unpolled += height * width;
            if unpolled > ENTRIES_PER_POLL {
                self.limits.check()?;
                unpolled = 0;
            }
            let Some(moved) = self.advance(&mut digits, &mut offsets) else { return Ok(()) };
            is_stale = moved < *panel_depth;
        }
    }

    /// Goes to the next state of the outer variables, and says which is the slowest that moved.
    #[inline(always)]
    fn advance(&self, digits: &mut [usize], offsets: &mut [usize]) -> Option<usize> {
        for (place, (states, strides)) in self.outer.iter().enumerate().rev() {
            if digits[place] + 1 < *states {
                digits[place] += 1;
                offsets.iter_mut().zip(strides).for_each(|(offset, stride)| *offset += stride);
                return Some(place);
            }
            digits[place] = 0;
            offsets
                .iter_mut()
                .zip(strides)
                .for_each(|(offset, stride)| *offset -= stride * (states - 1));
        }
        None
    }

    #[inline(always)]
    fn fill_panel(&self, panel: &mut [f64], offsets: &[usize]) {
        panel.fill(1.0);
        for (&input, gather) in self.layout.panel.iter().zip(&self.gathers) {
            for (row, start) in panel.chunks_exact_mut(self.width).zip(&self.rows[input]) {
                let entries = &self.inputs[input].entries[offsets[input] + start..];
                for (product, &offset) in row.iter_mut().zip(gather) {
                    *product *= entries[offset];
                }
            }
        }
    }

    #[inline(always)]
    fn write<const MAX: bool>(&self, block: &[f64], output: &mut [f64]) {
        match &self.scatter {
            None if self.layout.writes_once => output[..block.len()].copy_from_slice(block),
            Some(scatter) if self.layout.writes_once => {
                scatter.iter().zip(block).for_each(|(&offset, &sum)| output[offset] = sum)
            }
            None => {
                for (entry, &sum) in output.iter_mut().zip(block) {
                    *entry = combine::<MAX>(*entry, sum);
                }
            }
            Some(scatter) => {
                for (&offset, &sum) in scatter.iter().zip(block) {
                    output[offset] = combine::<MAX>(output[offset], sum);
                }
            }
        }
    }
}

#[inline(always)]
fn sum_rows<const MAX: bool, const STREAMS: usize>(
    rows: &[Row],
    streams: [&[f64]; STREAMS],
    block: &mut [f64],
) {
    match block.len() {
        32.. => sum_in_tiles::<MAX, STREAMS, 32>(rows, streams, block),
        8.. => sum_in_tiles::<MAX, STREAMS, 8>(rows, streams, block),
        _ => sum_in_tiles::<MAX, STREAMS, 1>(rows, streams, block),
    }
}

/// The last tile overlaps the one before it, so that all are whole. The loops are plain ones, as a
/// closure that is not inlined would lose the vector instructions.
#[inline(always)]
fn sum_in_tiles<const MAX: bool, const STREAMS: usize, const TILE: usize>(
    rows: &[Row],
    streams: [&[f64]; STREAMS],
    block: &mut [f64],
) {
    for first in (0..block.len()).step_by(TILE) {
        let (first, mut sums) = (first.min(block.len() - TILE), [0.0; TILE]);
        for &(scalar, starts) in rows {
            let mut products = [scalar; TILE];
            for (stream, start) in streams.iter().zip(starts) {
                let entries = &stream[start + first..][..TILE];
                for lane in 0..TILE {
                    products[lane] *= entries[lane];
                }
            }
            for lane in 0..TILE {
                sums[lane] = combine::<MAX>(sums[lane], products[lane]);
            }
        }
        block[first..][..TILE].copy_from_slice(&sums);
    }
}
