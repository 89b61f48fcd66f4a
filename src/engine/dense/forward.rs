//! Bucket elimination along an order, on one thread's workspace.

use super::bucket::{Bucket, Eliminator, Workspace};
use super::table::{DenseTable, Entry};
use crate::limits::{Limits, Stop};
use crate::problem::{Formula, Var};

/// Buckets between two looks at the limits.
const POLLED_BUCKETS: usize = 256;

/// The factors of each bucket, as linked lists. The last bucket has those with no variables.
pub struct Placement {
    first: Vec<Option<u32>>,
    next: Vec<Option<u32>>,
}

impl Placement {
    pub fn new<N: Entry>(eliminator: &Eliminator<'_, N>, buckets: usize) -> Self {
        let mut first = vec![None; buckets + 1];
        let place = |factor: usize| {
            let bucket =
                eliminator.first_variable(factor).map_or(buckets, |var| eliminator.rank(var));
            first[bucket].replace(factor as u32)
        };
        let next = (0..eliminator.formula.shape().factor_count()).map(place).collect();
        Self { first, next }
    }

    pub fn factors(&self, bucket: usize) -> impl Iterator<Item = usize> + Clone {
        let list = std::iter::successors(self.first[bucket], |&factor| self.next[factor as usize]);
        list.map(|factor| factor as usize)
    }

    /// The cubes and tables among those, each of which is one of the bucket's last tables.
    pub fn valued<N>(
        &self,
        bucket: usize,
        formula: &Formula<N>,
    ) -> impl Iterator<Item = usize> + Clone {
        self.factors(bucket).filter(|&factor| !formula.factors.get(factor).values().is_empty())
    }
}

/// The count, for an `order` of all the variables. Each unit of its cost makes `progress_rate` of the
/// run's progress.
pub fn count<N: Entry>(
    formula: &Formula<N>,
    order: &[Var],
    workspace: &mut Workspace,
    progress_rate: f64,
    limits: &Limits,
) -> Result<N, Stop> {
    let eliminator = Eliminator::new(formula, order.iter().copied(), limits);
    let placement = Placement::new(&eliminator, order.len());
    sweep(&eliminator, order, &placement, workspace, |bucket, _, workspace| {
        eliminator.advance(&bucket, progress_rate);
        bucket.recycle(&mut workspace.pool)
    })
}

/// The same, where each bucket goes to `retire` once it is spent, with its result.
pub fn sweep<N: Entry>(
    eliminator: &Eliminator<'_, N>,
    order: &[Var],
    placement: &Placement,
    workspace: &mut Workspace,
    mut retire: impl FnMut(Bucket<N>, &DenseTable<N>, &mut Workspace),
) -> Result<N, Stop> {
    let formula = eliminator.formula;
    let constants = placement
        .factors(order.len())
        .map(|factor| formula.factors.get(factor).evaluate(|_| false));
    let mut count =
        constants.fold(formula.multiplier.clone(), |product, value| product.times(&value));
    let mut waiting: Vec<Vec<DenseTable<N>>> = order.iter().map(|_| Vec::new()).collect();
    for (place, &var) in order.iter().enumerate() {
        if place % POLLED_BUCKETS == 0 {
            eliminator.limits.check()?;
        }
        let tables = std::mem::take(&mut waiting[place]);
        let mut bucket =
            eliminator.gather(var, placement.factors(place), tables, &mut workspace.pool)?;
        let result = eliminator.eliminate(&mut bucket, workspace)?;
        retire(bucket, &result, workspace);
        match result.scope.last() {
            Some(&next) => waiting[eliminator.rank(next)].push(result),
            None => {
                count = count.times(&result.entry(0));
                result.recycle(&mut workspace.pool);
            }
        }
    }
    Ok(count)
}
