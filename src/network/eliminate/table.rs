//! Tables of doubles over whole variables, each with one binary exponent.

use crate::engine::{HUGE_PAGE, prefer_huge_pages};
use crate::limits::{Limits, Reservation, Stop};
use crate::number::{Value, Wide};

/// A product's nonzero entries stay within this many bits of one, so none overflows or underflows.
const RANGE_BITS: f64 = 1000.0;
/// A table is rescaled if its largest entry is further from one than this.
const DRIFT_BITS: i64 = 16;
/// So many spent tables are kept, of at least this many entries. One may be this many times too large.
const MOST_SPARES: usize = 4;
const LEAST_SPARE: usize = 1 << 14;
const MOST_SLACK: usize = 32;

/// Why tables give no answer.
pub enum Unfit {
    Stopped(Stop),
    /// Some table's entries lie too far apart for doubles.
    Range,
}

impl From<Stop> for Unfit {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// Variables are numbered in the order of elimination. No entry is negative.
pub struct Table {
    /// In order. The last changes fastest.
    pub scope: Vec<usize>,
    pub entries: Vec<f64>,
    /// Each entry stands for itself times two to this power.
    pub exponent: i64,
    /// The binary logarithms of the least and the greatest entry other than zero.
    range: [f64; 2],
    _memory: Reservation,
}

/// Large tables that are spent. A first touch of fresh memory takes as long as the arithmetic on it.
#[derive(Default)]
pub struct Spares(pub(super) Vec<Table>);

impl Spares {
    pub fn give(&mut self, table: Table) {
        if table.entries.capacity() >= LEAST_SPARE {
            self.0.drain(..self.0.len().saturating_sub(MOST_SPARES - 1));
            self.0.push(table);
        }
    }

    /// A table of zeros, or of any entries if all are to be `overwritten`.
    pub fn take(
        &mut self,
        scope: Vec<usize>,
        overwritten: bool,
        states: &[usize],
        limits: &Limits,
    ) -> Result<Table, Stop> {
        let (size, room) = (size_over(&scope, states), |&at: &usize| self.0[at].entries.capacity());
        let suits = |at: &usize| (size..=size.saturating_mul(MOST_SLACK)).contains(&room(at));
        let Some(at) = (0..self.0.len()).filter(suits).min_by_key(room) else {
            return Table::zeros(scope.clone(), states, limits).or_else(|_| {
                self.0.clear();
                Table::zeros(scope, states, limits)
            });
        };
        let mut table = self.0.remove(at);
        table.entries.truncate(if overwritten { size } else { 0 });
        table.entries.resize(size, 0.0);
        Ok(Table { scope, exponent: 0, range: [0.0; 2], ..table })
    }
}

fn size_over(scope: &[usize], states: &[usize]) -> usize {
    scope.iter().map(|&variable| states[variable]).fold(1, usize::saturating_mul)
}

impl Table {
    pub fn zeros(scope: Vec<usize>, states: &[usize], limits: &Limits) -> Result<Self, Stop> {
        let size = size_over(&scope, states);
        let memory = limits.reserve(size.saturating_mul(size_of::<f64>()))?;
        let mut entries = vec![0.0; size];
        let start =
            (entries.as_ptr().addr().wrapping_neg() % HUGE_PAGE / size_of::<f64>()).min(size);
        if size_of_val(&entries[start..]) >= HUGE_PAGE {
            prefer_huge_pages(&mut entries[start..]);
        }
        Ok(Self { scope, entries, exponent: 0, range: [0.0; 2], _memory: memory })
    }

    /// `values` are by the states of `scope`, which is in any order.
    pub fn new(
        scope: &[usize],
        values: impl Iterator<Item = Wide> + Clone,
        states: &[usize],
        limits: &Limits,
    ) -> Result<Self, Unfit> {
        let mut sorted = scope.to_vec();
        sorted.sort_unstable();
        let mut table = Self::zeros(sorted, states, limits)?;
        let exponents = values.clone().filter(|value| !value.is_zero()).map(Wide::exponent);
        table.exponent = exponents.max().unwrap_or(0);
        for (offset, value) in table.offsets(scope, states).into_iter().zip(values) {
            if !value.is_zero() && (table.exponent - value.exponent()) as f64 > RANGE_BITS {
                return Err(Unfit::Range);
            }
            table.entries[offset] = value.shifted(-table.exponent).to_f64();
        }
        table.measure();
        Ok(table)
    }

    /// How far apart the entries for neighbouring states lie. It is zero outside the scope.
    pub fn stride(&self, variable: usize, states: &[usize]) -> usize {
        let place = self.scope.binary_search(&variable);
        place
            .map_or(0, |place| self.scope[place + 1..].iter().map(|&later| states[later]).product())
    }

    /// Where each joint state of these variables lies. The last changes fastest.
    pub fn offsets(&self, variables: &[usize], states: &[usize]) -> Vec<usize> {
        variables.iter().fold(vec![0], |offsets, &variable| {
            let stride = self.stride(variable, states);
            let steps = |offset| (0..states[variable]).map(move |state| offset + state * stride);
            offsets.into_iter().flat_map(steps).collect()
        })
    }

    /// The entry at these states of all variables.
    pub fn at(&self, assignment: &[usize], states: &[usize]) -> Wide {
        let offset =
            self.scope.iter().fold(0, |offset, &own| offset * states[own] + assignment[own]);
        Wide::new(self.entries[offset], self.exponent)
    }

    /// Finds the range of new entries, and brings them back near one.
    pub fn measure(&mut self) {
        const LANES: usize = 8;
        let (mut least, mut greatest) = ([f64::INFINITY; LANES], [0.0; LANES]);
        let mut note = |entries: &[f64]| {
            for ((least, greatest), &entry) in least.iter_mut().zip(&mut greatest).zip(entries) {
                let nonzero = if entry == 0.0 { f64::INFINITY } else { entry };
                *least = if nonzero < *least { nonzero } else { *least };
                *greatest = if entry > *greatest { entry } else { *greatest };
            }
        };
        let (chunks, rest) = self.entries.as_chunks::<LANES>();
        chunks.iter().for_each(|chunk| note(chunk));
        note(rest);
        let (least, greatest) = (
            least.into_iter().fold(f64::INFINITY, f64::min),
            greatest.into_iter().fold(0.0, f64::max),
        );
        if greatest == 0.0 {
            return;
        }
        self.range = [least.log2(), greatest.log2()];
        let drift = self.range[1] as i64;
        // Scaling down must not push the least entry out of the doubles.
        if drift.abs() > DRIFT_BITS && self.range[0] - drift as f64 >= -RANGE_BITS {
            let factor = Wide::new(1.0, -drift).to_f64();
            self.entries.iter_mut().for_each(|entry| *entry *= factor);
            (self.exponent, self.range) =
                (self.exponent + drift, self.range.map(|bits| bits - drift as f64));
        }
    }

    /// Fails unless all products of these tables' entries, and sums of so many, stay in range.
    pub fn check_range(tables: &[&Self], terms: f64) -> Result<(), Unfit> {
        let below: f64 = tables.iter().map(|table| -table.range[0].min(0.0)).sum();
        let above: f64 = tables.iter().map(|table| table.range[1].max(0.0)).sum();
        if below.max(above + terms.log2()) <= RANGE_BITS { Ok(()) } else { Err(Unfit::Range) }
    }
}
