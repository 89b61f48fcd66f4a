//! Eliminates one variable from the factors and tables that mention it.

use fearless_simd::Level;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::buffer::Pool;
use super::kernel::{Combine, Kernel, Operand, Step, pack};
use super::mask::ZeroMask;
use super::table::{DenseTable, Entries, Entry, Scale, Scope};
use crate::limits::{Limits, Stop};
use crate::plan::entries;
use crate::problem::{Factor, Formula, Lit, Var};

/// Entries in one piece of work for a thread, between two looks at the limits.
const PIECE: usize = 1 << 14;
/// The same, where each entry is a whole number.
const SLOW_PIECE: usize = 1 << 9;

/// What one thread reuses from step to step.
pub struct Workspace {
    pub pool: Pool,
    pub kernel: Box<Kernel>,
}

impl Default for Workspace {
    fn default() -> Self {
        Self { pool: Pool::default(), kernel: Box::new(Kernel::new(Level::new())) }
    }
}

/// A formula and the order in which its variables go.
pub struct Eliminator<'a, N> {
    pub formula: &'a Formula<N>,
    /// By variable, its place in the order.
    rank: Vec<u32>,
    /// By variable, whether it is maximised out rather than summed. It may be empty.
    pub maximised: Vec<bool>,
    pub limits: &'a Limits,
}

/// Everything that mentions a variable when its turn comes, laid over the result's index.
pub struct Bucket<N> {
    pub var: Var,
    /// The variables of the result.
    pub scope: Scope,
    pub zeros: SmallVec<[ZeroMask; 12]>,
    /// The tables that came in, then one for each cube and table factor, in order.
    pub tables: Vec<DenseTable<N>>,
}

impl<'a, N: Entry> Eliminator<'a, N> {
    pub fn new(
        formula: &'a Formula<N>,
        order: impl Iterator<Item = Var>,
        limits: &'a Limits,
    ) -> Self {
        let mut rank = vec![u32::MAX; formula.shape().variable_count()];
        for (place, var) in order.enumerate() {
            rank[var.index()] = place as u32;
        }
        Self { formula, rank, maximised: Vec::new(), limits }
    }

    #[inline]
    pub fn rank(&self, var: Var) -> usize {
        self.rank[var.index()] as usize
    }

    /// Notes the progress of a bucket, at `rate` for each entry.
    #[inline]
    pub fn advance(&self, bucket: &Bucket<N>, rate: f64) {
        if rate > 0.0 {
            self.limits.progress.advance(rate * entries(bucket.scope.len() + 1));
        }
    }

    /// The variable of a factor that goes first.
    #[inline]
    pub fn first_variable(&self, factor: usize) -> Option<Var> {
        let literals = self.formula.shape().literals(factor);
        literals.iter().map(|literal| literal.var()).min_by_key(|&var| self.rank(var))
    }

    /// Adds a variable to a scope, in its place. A scope that is full would not fit in memory.
    #[inline]
    pub fn widen(&self, scope: &mut Scope, var: Var) -> Result<(), Stop> {
        let rank = self.rank(var);
        let place = scope.iter().filter(|&&other| self.rank(other) > rank).count();
        if scope.get(place) == Some(&var) {
            return Ok(());
        }
        scope.try_insert(place, var).map_err(|_| Stop::Memory)
    }

    /// Collects the factors and tables whose first variable is `var`.
    pub fn gather(
        &self,
        var: Var,
        factors: impl Iterator<Item = usize> + Clone,
        tables: Vec<DenseTable<N>>,
        pool: &mut Pool,
    ) -> Result<Bucket<N>, Stop> {
        let widest = tables.iter().map(|table| &table.scope).max_by_key(|scope| scope.len());
        let mut scope = widest.cloned().unwrap_or_else(|| Scope::from_iter([var]));
        for table in tables
            .iter()
            .filter(|table| !widest.is_some_and(|widest| std::ptr::eq(widest, &table.scope)))
        {
            table.scope.iter().try_for_each(|&var| self.widen(&mut scope, var))?;
        }
        for literal in factors.clone().flat_map(|factor| self.formula.shape().literals(factor)) {
            self.widen(&mut scope, literal.var())?;
        }
        scope.pop();

        let mut bucket = Bucket { var, scope, zeros: SmallVec::new(), tables };
        for factor in factors {
            match self.formula.factors.get(factor) {
                Factor::Clause(literals) => {
                    let (side, point) = bucket.falsifying(literals);
                    let mask = ZeroMask::clause(side, point);
                    bucket.zeros.push(mask);
                }
                Factor::Parity(literals) => {
                    let (side, point) = bucket.falsifying(literals);
                    let zeros = ZeroMask::parity(side, point);
                    bucket.zeros.extend(zeros);
                }
                factor => bucket.tables.push(self.tabulate(factor, pool)?),
            }
        }
        Ok(bucket)
    }

    /// A cube or table factor with its variables in elimination order.
    fn tabulate(&self, factor: Factor<'_, N>, pool: &mut Pool) -> Result<DenseTable<N>, Stop> {
        let mut scope = Scope::new();
        factor.literals().iter().try_for_each(|literal| self.widen(&mut scope, literal.var()))?;
        let mut buffer = pool.take(scope.len(), self.limits)?;
        let mut doubles = SmallVec::<[f64; 16]>::from_elem(0.0, factor.values().len());
        let scale = Scale::convert(factor.values(), &mut doubles);
        if scale.suits::<N>() {
            let entries = buffer.entries_mut();
            factor.for_each_entry(&scope, |index, value| entries[index] = doubles[value]);
            return Ok(DenseTable { scope, entries: Entries::Doubles(buffer, scale) });
        }
        pool.give_back(buffer);
        let _claim = self.limits.reserve(size_of::<N>() << scope.len())?;
        let mut values = vec![N::zero(); 1 << scope.len()];
        factor
            .for_each_entry(&scope, |index, value| values[index] = factor.values()[value].clone());
        DenseTable::new(scope, values, pool, self.limits)
    }

    /// The bucket's product with its variable eliminated.
    pub fn eliminate(
        &self,
        bucket: &mut Bucket<N>,
        workspace: &mut Workspace,
    ) -> Result<DenseTable<N>, Stop> {
        let Some((weights, scale, combine)) = self.as_doubles(bucket) else {
            return self.eliminate_numbers(bucket, &mut workspace.pool);
        };
        let mut buffer = workspace.pool.take(bucket.scope.len(), self.limits)?;
        let operands = bucket.operands();
        let step = Step { weights, operands: &operands, zeros: &bucket.zeros, combine };
        let out = buffer.quads_mut();
        if out.len() * 4 <= PIECE {
            workspace.kernel.eliminate(&step, 0, out);
        } else {
            out.par_chunks_mut(PIECE / 4).enumerate().try_for_each_init(
                || Kernel::new(Level::new()),
                |kernel, (piece, out)| {
                    kernel.eliminate(&step, piece * PIECE, out);
                    self.limits.check()
                },
            )?;
        }
        Ok(DenseTable { scope: bucket.scope.clone(), entries: Entries::Doubles(buffer, scale) })
    }

    /// A hidden variable's bucket is 0 or 1 everywhere, so the larger side is either side.
    fn maximises(&self, var: Var) -> bool {
        self.maximised.get(var.index()) == Some(&true) || self.formula.shape().is_hidden(var)
    }

    /// The variable's weights, the result's scale and how to combine, if doubles can do the step.
    #[inline]
    pub fn as_doubles(&self, bucket: &mut Bucket<N>) -> Option<([f64; 2], Scale, Combine)> {
        let (weights, own) = match self.formula.shape().is_hidden(bucket.var) {
            true => ([1.0; 2], Scale::ONE),
            false => Scale::of_weights(&self.formula.weights[bucket.var.index()]),
        };
        let bound = |tables: &[DenseTable<N>]| {
            tables.iter().try_fold(own, |bound, table| Some(bound.times(table.scale()?)))
        };
        let mut scale = bound(&bucket.tables)?;
        if !scale.suits::<N>() {
            bucket.tables.iter_mut().for_each(DenseTable::tighten);
            scale = bound(&bucket.tables)?;
        }
        let combine = if self.maximises(bucket.var) { Combine::Max } else { Combine::Sum };
        scale.suits::<N>().then_some((weights, scale, combine))
    }

    /// The slow way, for entries past the range or precision of doubles.
    fn eliminate_numbers(
        &self,
        bucket: &Bucket<N>,
        pool: &mut Pool,
    ) -> Result<DenseTable<N>, Stop> {
        let length = 1 << bucket.scope.len();
        let heap_bytes = |table: &DenseTable<N>| match &table.entries {
            Entries::Doubles(..) => 8,
            Entries::Numbers(values, _) => values.iter().map(N::heap_bytes).max().unwrap_or(0) + 8,
        };
        let entry_bytes = size_of::<N>() + bucket.tables.iter().map(heap_bytes).sum::<usize>();
        let claim = self.limits.reserve(entry_bytes.saturating_mul(length))?;
        let masks = bucket.masks();
        let mut values = vec![N::zero(); length];
        values.par_chunks_mut(SLOW_PIECE).enumerate().try_for_each(|(piece, values)| {
            for (index, value) in (piece * SLOW_PIECE..).zip(values) {
                let [low, high] = self.products(bucket, &masks, index);
                *value =
                    if self.maximises(bucket.var) { low.larger(high) } else { low.plus(&high) };
            }
            self.limits.check()
        })?;
        drop(claim);
        DenseTable::new(bucket.scope.clone(), values, pool, self.limits)
    }

    /// Each side's product at one entry of the result.
    #[inline]
    pub fn products(&self, bucket: &Bucket<N>, masks: &[usize], index: usize) -> [N; 2] {
        [0, 1].map(|side| {
            if !bucket.allows(side, index) {
                return N::zero();
            }
            let weight = self.formula.weights[bucket.var.index()][side].clone();
            bucket.tables.iter().zip(masks).fold(weight, |product, (table, &mask)| {
                let entry = || table.entry(entry_under(index, mask, side));
                match &product {
                    zero if zero.is_zero() => product,
                    one if one.is_one() => entry(),
                    _ => product.times(&entry()),
                }
            })
        })
    }
}

/// The entry of an input with this mask that lies under one entry of the result.
#[inline]
pub fn entry_under(index: usize, mask: usize, side: usize) -> usize {
    pack(index, mask) | side << mask.count_ones()
}

impl<N: Entry> Bucket<N> {
    #[inline]
    pub fn recycle(self, pool: &mut Pool) {
        self.tables.into_iter().for_each(|table| table.recycle(pool));
    }

    /// Whether the clauses and XORs hold on one side of an entry of the result.
    #[inline]
    pub fn allows(&self, side: usize, index: usize) -> bool {
        !self.zeros.iter().any(|mask| mask.zeroes(side == 1, index))
    }

    /// Where none of the literals hold: the side, and the result's index bits with their values.
    #[inline]
    fn falsifying(&self, literals: &[Lit]) -> (bool, impl Iterator<Item = (u32, bool)>) {
        let bit = |literal: &Lit| self.scope.iter().position(|&var| var == literal.var());
        let point = literals
            .iter()
            .filter_map(move |literal| Some((bit(literal)? as u32, !literal.value())));
        (literals.contains(&self.var.literal(false)), point)
    }

    /// The result's index bits that a table has.
    #[inline]
    fn mask(&self, table: &DenseTable<N>) -> usize {
        let (mut mask, mut matched) = (0, 0);
        for (bit, &var) in self.scope.iter().enumerate() {
            let found = usize::from(table.scope[matched] == var);
            (mask, matched) = (mask | found << bit, matched + found);
        }
        mask
    }

    pub fn masks(&self) -> SmallVec<[usize; 8]> {
        self.tables.iter().map(|table| self.mask(table)).collect()
    }

    /// The tables as the kernel takes them, once all are known to be doubles.
    #[inline]
    pub fn operands(&self) -> SmallVec<[Operand<'_>; 8]> {
        let mut operands = SmallVec::new();
        for table in &self.tables {
            if let Entries::Doubles(buffer, _) = &table.entries {
                operands.push(Operand { entries: buffer.entries(), mask: self.mask(table) });
            }
        }
        operands
    }
}
