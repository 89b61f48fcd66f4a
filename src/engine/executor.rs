//! Runs a project-join tree on any representation of functions, on the current rayon pool.
//!
//! A worker takes the next leaf and climbs from it for as long as it brings the last result that a
//! node waits for, so nothing recurses or blocks. Costly subtrees come first, which leaves few
//! results waiting while they run. A node's inputs are always in the order of its children, so the
//! number of threads changes no result.

use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use crate::limits::{Limits, Stop, locked};
use crate::number::Value;
use crate::plan::{JoinTree, Node, entries};
use crate::problem::Formula;

/// A run shorter than this is not worth waking another thread for.
const ALONE_FOR: Duration = Duration::from_micros(200);
/// A worker reports its progress in steps of at least this fraction.
const PROGRESS_STEP: f64 = 1e-3;

/// A way to represent functions from assignments to numbers.
pub(crate) trait Backend<N>: Sync {
    type Function: Send;

    /// Multiplies the node's factors and `inputs`, then eliminates its variables with their weights.
    fn join(&self, node: &Node, inputs: Vec<Self::Function>) -> Result<Self::Function, Stop>;

    /// The value of a function of no variables.
    fn value(&self, function: Self::Function) -> N;
}

/// The count of `formula`, its multiplier and unmentioned variables included.
pub(crate) fn execute<N: Value, B: Backend<N>>(
    formula: &Formula<N>,
    tree: &JoinTree,
    backend: &B,
    limits: &Limits,
) -> Result<N, Stop> {
    execute_on(rayon::current_num_threads(), formula, tree, backend, limits)
}

/// Like [`execute`], with at most `threads` joins at once. With one, all are on the caller's thread.
pub(crate) fn execute_on<N: Value, B: Backend<N>>(
    threads: usize,
    formula: &Formula<N>,
    tree: &JoinTree,
    backend: &B,
    limits: &Limits,
) -> Result<N, Stop> {
    let join = |node, inputs| backend.join(node, inputs);
    let root = Run::new(tree, &tree.bags(formula.shape()), threads, join, limits).finish()?;
    Ok(complete(formula, backend.value(root)))
}

/// The count, from the value at the root of a tree.
pub(super) fn complete<N: Value>(formula: &Formula<N>, root: N) -> N {
    let mentioned = formula.shape().mentioned();
    let free = formula.shape().variables().filter(|var| !mentioned[var.index()]);
    let mut factors: Vec<N> = free.map(|var| formula.free_weight(var)).collect();
    factors.extend([formula.multiplier.clone(), root]);
    N::product(factors)
}

/// By node, the table entries in its bag and in all those below it.
pub(super) fn subtree_costs(tree: &JoinTree, bags: &[u32]) -> Vec<f64> {
    let mut costs: Vec<f64> = Vec::with_capacity(bags.len());
    for (node, &bag) in tree.nodes.iter().zip(bags) {
        let children = node.children.iter().map(|&child| costs[child as usize]);
        costs.push(entries(bag as usize) + children.sum::<f64>());
    }
    costs
}

/// What the workers know of one node.
struct Slot<F> {
    parent: Option<u32>,
    /// Children whose results have not come yet.
    missing: AtomicU32,
    /// Its part of the whole tree's predicted cost.
    share: f32,
    result: Mutex<Option<Box<F>>>,
}

impl<F> Slot<F> {
    fn swap(&self, result: Option<F>) -> Option<F> {
        let mut held = locked(&self.result);
        std::mem::replace(&mut *held, result.map(Box::new)).map(|result| *result)
    }
}

struct Run<'a, F, J> {
    nodes: &'a [Node],
    slots: Vec<Slot<F>>,
    /// The childless nodes, in the order to start from them.
    leaves: Vec<u32>,
    next_leaf: AtomicUsize,
    workers: AtomicUsize,
    threads: usize,
    /// With less memory free than this, one worker goes on alone.
    low_memory: usize,
    started: Instant,
    stop: OnceLock<Stop>,
    join: J,
    limits: &'a Limits,
}

impl<'a, F: Send, J: Fn(&'a Node, Vec<F>) -> Result<F, Stop> + Sync> Run<'a, F, J> {
    fn new(tree: &'a JoinTree, bags: &[u32], threads: usize, join: J, limits: &'a Limits) -> Self {
        let nodes = &tree.nodes[..];
        let root = nodes.len() - 1;
        let below = subtree_costs(tree, bags);
        let slot = |at: usize| Slot {
            parent: None,
            missing: AtomicU32::new(nodes[at].children.len() as u32),
            share: (entries(bags[at] as usize) / below[root]) as f32,
            result: Mutex::new(None),
        };
        let mut slots: Vec<Slot<F>> = (0..nodes.len()).map(slot).collect();

        let (mut leaves, mut stack) = (Vec::new(), vec![root as u32]);
        while let Some(at) = stack.pop() {
            let (children, waiting) = (&nodes[at as usize].children, stack.len());
            children.iter().for_each(|&child| slots[child as usize].parent = Some(at));
            leaves.extend(children.is_empty().then_some(at));
            stack.extend(children);
            stack[waiting..].sort_by(|&a, &b| below[a as usize].total_cmp(&below[b as usize]));
        }
        Self {
            nodes,
            slots,
            leaves,
            next_leaf: AtomicUsize::new(0),
            workers: AtomicUsize::new(1),
            threads,
            low_memory: limits.available() / 2,
            started: Instant::now(),
            stop: OnceLock::new(),
            join,
            limits,
        }
    }

    /// The root's result.
    fn finish(self) -> Result<F, Stop> {
        match self.threads {
            1 => self.work(None),
            _ => rayon::in_place_scope(|scope| self.work(Some(scope))),
        }
        match self.stop.get() {
            Some(&stop) => Err(stop),
            None => Ok(self.slots[self.nodes.len() - 1].swap(None).expect("the root has run")),
        }
    }

    fn work<'s>(&'s self, scope: Option<&rayon::Scope<'s>>) {
        let mut unreported = 0.0;
        while let Some(&leaf) = self.leaves.get(self.next_leaf.fetch_add(1, Relaxed)) {
            if let Err(stop) = self.climb(leaf as usize, &mut unreported, scope) {
                self.stop.get_or_init(|| stop);
                break;
            }
            if self.memory_is_low() && self.count_workers(|now| (now > 1).then(|| now - 1)) {
                break;
            }
        }
        self.limits.progress.advance(unreported);
    }

    fn climb<'s>(
        &'s self,
        mut at: usize,
        unreported: &mut f64,
        scope: Option<&rayon::Scope<'s>>,
    ) -> Result<(), Stop> {
        let mut inputs = Vec::new();
        loop {
            self.stop.get().map_or_else(|| self.limits.check(), |&stop| Err(stop))?;
            if let Some(scope) = scope {
                self.recruit(scope);
            }
            let (slot, result) = (&self.slots[at], (self.join)(&self.nodes[at], inputs)?);
            *unreported += f64::from(slot.share);
            if *unreported >= PROGRESS_STEP {
                self.limits.progress.advance(std::mem::take(unreported));
            }

            let parent = slot.parent.map(|parent| parent as usize);
            if let Some(parent) = parent.filter(|&parent| self.nodes[parent].children.len() == 1) {
                (at, inputs) = (parent, vec![result]);
                continue;
            }
            slot.swap(Some(result));
            let completes = |&parent: &usize| self.slots[parent].missing.fetch_sub(1, AcqRel) == 1;
            let Some(parent) = parent.filter(completes) else { return Ok(()) };
            let take = |&child: &u32| self.slots[child as usize].swap(None).expect("it has run");
            (at, inputs) = (parent, self.nodes[parent].children.iter().map(take).collect());
        }
    }

    /// Starts another worker, if there is a thread, a leaf and memory for it.
    fn recruit<'s>(&'s self, scope: &rayon::Scope<'s>) {
        if self.workers.load(Relaxed) < self.threads
            && self.next_leaf.load(Relaxed) < self.leaves.len()
            && !self.memory_is_low()
            && self.started.elapsed() >= ALONE_FOR
            && self.count_workers(|now| (now < self.threads).then_some(now + 1))
        {
            scope.spawn(|scope| self.work(Some(scope)));
        }
    }

    fn memory_is_low(&self) -> bool {
        self.limits.available() < self.low_memory
    }

    /// Says whether `change` gave a new number of workers.
    fn count_workers(&self, change: impl FnMut(usize) -> Option<usize>) -> bool {
        self.workers.fetch_update(Relaxed, Relaxed, change).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Node `i` is a child of `parent(i)`.
    fn tree(nodes: u32, parent: impl Fn(u32) -> u32) -> JoinTree {
        let mut tree = JoinTree { nodes: vec![Node::default(); nodes as usize] };
        (0..nodes - 1).for_each(|at| tree.nodes[parent(at) as usize].children.push(at));
        tree
    }

    fn run<F: Send>(
        tree: &JoinTree,
        threads: usize,
        limits: &Limits,
        join: impl Fn(&Node, Vec<F>) -> Result<F, Stop> + Send + Sync,
    ) -> Result<F, Stop> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Run::new(tree, &vec![1; tree.nodes.len()], threads, join, limits).finish())
    }

    #[test]
    fn deep_and_wide_trees_give_each_node_its_inputs_in_order() {
        let last = 50_000;
        let parents: [&dyn Fn(u32) -> u32; 3] =
            [&|at| at + 1, &|_| last, &|at| last - (last - at - 1) / 3];
        for tree in parents.map(|parent| tree(last + 1, parent)) {
            let limits = Limits::default();
            let join = |node: &Node, inputs: Vec<u32>| {
                assert_eq!(inputs, node.children);
                let offset = std::ptr::from_ref(node).addr() - tree.nodes.as_ptr().addr();
                Ok((offset / size_of::<Node>()) as u32)
            };
            assert_eq!(run(&tree, 3, &limits, join), Ok(last));
            assert!(limits.progress.fraction() > 0.999);
        }
    }

    #[test]
    fn few_results_wait_at_once() {
        // A spine of 1,000 nodes, with the leaves that hang from it listed first.
        let comb = tree(2000, |at| if at < 1000 { at + 1000 } else { at + 1 });
        let limits = Limits::new(None, Some(3), Default::default(), Default::default());
        assert!(run(&comb, 1, &limits, |_, _| limits.reserve(1)).is_ok());
    }

    #[test]
    fn one_failed_join_ends_the_run() {
        let (star, joins) = (tree(1000, |_| 999), AtomicUsize::new(0));
        let join = |_: &Node, _| match joins.fetch_add(1, Relaxed) {
            500 => Err(Stop::Memory),
            _ => Ok(()),
        };
        assert_eq!(run(&star, 2, &Limits::default(), join), Err(Stop::Memory));
    }
}
