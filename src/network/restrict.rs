//! Cuts a network down to what a query needs, before any state is given a code.
//!
//! Every step is exact. A state goes only if the evidence or some table's zeros rule it out, a
//! variable leaves a table only if the table ignores it, and a table goes only if it sums to 1.

use std::collections::VecDeque;

use super::model::{Entry, Network, Node, Potential};
use crate::limits::{Limits, Stop};

/// The network on its possible states alone.
pub(super) struct Restricted {
    /// By variable, its possible states in order. One that was summed out keeps just one.
    pub states: Vec<Vec<usize>>,
    pub tables: Vec<Slice>,
}

/// A table on the possible states of its variables, the last of which changes fastest.
#[derive(Clone)]
pub(super) struct Slice {
    /// Each has more than one possible state.
    pub scope: Vec<Node>,
    pub entries: Vec<Entry>,
}

/// Applies the evidence. If only some variables are `asked` about, barren ones are summed out.
pub(super) fn restrict(
    network: &Network,
    asked: Option<&[Node]>,
    limits: &Limits,
) -> Result<Restricted, Stop> {
    let mut states: Vec<Vec<usize>> = (network.variables.iter())
        .map(|variable| match variable.observed() {
            Some(state) => vec![state],
            None => (0..variable.states()).collect(),
        })
        .collect();
    let mut tables = match asked {
        Some(asked) => without_barren(network, asked, &mut states),
        None => network.tables.iter().collect(),
    };
    tables.extend(&network.likelihoods);
    if !drop_impossible_states(network, &tables, &mut states, limits)? {
        let zero = Slice { scope: Vec::new(), entries: vec![Entry::ZERO] };
        return Ok(Restricted { states: vec![vec![0]; states.len()], tables: vec![zero] });
    }
    let mut slices = Vec::new();
    for table in tables {
        limits.check()?;
        let mut slice = Slice::new(network, table, &states);
        slice.drop_ignored_variables(&states);
        if slice.entries != [Entry::ONE] {
            slices.push(slice);
        }
    }
    Ok(Restricted { states, tables: slices })
}

/// The tables left after summing out, again and again, an unobserved variable that has no child
/// and whose rows sum to exactly 1.
fn without_barren<'a>(
    network: &'a Network,
    asked: &[Node],
    states: &mut [Vec<usize>],
) -> Vec<&'a Potential> {
    let mut mentions = vec![0_usize; states.len()];
    let likely = network.likelihoods.iter().flat_map(|table| &table.scope);
    asked.iter().chain(likely).for_each(|node| mentions[node.index()] += 1);
    let mut removable = vec![None; states.len()];
    for (position, table) in network.tables.iter().enumerate() {
        for node in &table.scope {
            mentions[node.index()] += 1;
        }
        if let Some(&child) = table.scope.last()
            && table.normalised
            && network.variable(child).observed().is_none()
        {
            removable[child.index()] = Some(position);
        }
    }
    let mut tables: Vec<Option<&Potential>> = network.tables.iter().map(Some).collect();
    let mut candidates: Vec<Node> = network.nodes().collect();
    while let Some(node) = candidates.pop() {
        if mentions[node.index()] == 1
            && let Some(table) = removable[node.index()].and_then(|table| tables[table].take())
        {
            states[node.index()].truncate(1);
            for &other in &table.scope {
                mentions[other.index()] -= 1;
                candidates.push(other);
            }
        }
    }
    tables.into_iter().flatten().collect()
}

/// Drops states until each has a nonzero entry in every table: generalised arc consistency. It
/// returns false if some table has none left, which makes the evidence impossible.
fn drop_impossible_states(
    network: &Network,
    tables: &[&Potential],
    states: &mut [Vec<usize>],
    limits: &Limits,
) -> Result<bool, Stop> {
    let mut queued: Vec<_> =
        tables.iter().map(|table| table.entries.contains(&Entry::ZERO)).collect();
    let mut queue: VecDeque<usize> = (0..tables.len()).filter(|&table| queued[table]).collect();
    let mut watchers = vec![Vec::new(); states.len()];
    for &table in &queue {
        for node in &tables[table].scope {
            watchers[node.index()].push(table);
        }
    }
    while let Some(table) = queue.pop_front() {
        limits.check()?;
        let slice = Slice::new(network, tables[table], states);
        if !any_nonzero(&slice.entries) {
            return Ok(false);
        }
        let mut stride = slice.entries.len();
        for node in &slice.scope {
            let possible = &mut states[node.index()];
            let before = possible.len();
            stride /= before;
            let mut starts = (0..).step_by(stride).map(|start| &slice.entries[start..]);
            possible.retain(|_| {
                let rest = starts.next().unwrap_or_default();
                rest.chunks(stride).step_by(before).any(any_nonzero)
            });
            for &other in watchers[node.index()].iter().take_while(|_| possible.len() < before) {
                if !std::mem::replace(&mut queued[other], true) {
                    queue.push_back(other);
                }
            }
        }
        queued[table] = false;
    }
    Ok(true)
}

fn any_nonzero(entries: &[Entry]) -> bool {
    entries.iter().any(|&entry| entry != Entry::ZERO)
}

impl Slice {
    fn new(network: &Network, table: &Potential, states: &[Vec<usize>]) -> Self {
        let mut stride = table.entries.len();
        // Where the blocks that are kept begin, and how long each is.
        let (mut starts, mut length) = (vec![0], stride);
        for &node in &table.scope {
            let (possible, all) = (&states[node.index()], network.variable(node).states());
            let outer = stride;
            stride /= all;
            if possible.len() < all {
                let blocks =
                    starts.iter().flat_map(|&start| (start..start + length).step_by(outer));
                let kept = |block| possible.iter().map(move |state| block + state * stride);
                starts = blocks.flat_map(kept).collect();
                length = stride;
            }
        }
        let mut entries = Vec::with_capacity(starts.len() * length);
        for start in starts {
            entries.extend_from_slice(&table.entries[start..start + length]);
        }
        let open = |node: &Node| states[node.index()].len() > 1;
        Self { scope: table.scope.iter().copied().filter(open).collect(), entries }
    }

    fn drop_ignored_variables(&mut self, states: &[Vec<usize>]) {
        let mut stride = self.entries.len();
        self.scope.retain(|node| {
            let outer = stride;
            stride /= states[node.index()].len();
            let varies = |block: &[Entry]| block[stride..] != block[..outer - stride];
            let matters = self.entries.chunks(outer).any(varies);
            if !matters {
                let firsts = self.entries.chunks(outer).flat_map(|block| &block[..stride]);
                self.entries = firsts.copied().collect();
            }
            matters
        });
    }
}
