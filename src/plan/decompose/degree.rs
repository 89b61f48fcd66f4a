//! The minimum-degree order, in near-linear time.
//!
//! A hub's list of neighbours is tidied only once a fair share of it has changed, so that its
//! degree may be stale. A vertex near the minimum always has its true degree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::limits::Stop;
use crate::plan::graph::{Grade, Graph};
use crate::plan::lists::Marks;
use crate::plan::meter::Meter;

/// Up to this degree, elimination goes on whatever it has cost.
const CHEAP_DEGREE: usize = 24;

/// Eliminates vertices by least degree. Once they are costly and `budget` steps are spent, the rest
/// follow in the order of their degrees at that time.
pub(super) fn order(graph: &Graph, budget: u64, meter: &mut Meter) -> Result<Vec<u32>, Stop> {
    let _memory = meter.limits.reserve(8 * graph.neighbours.size() + 80 * graph.len())?;
    let end = meter.spent() + budget;
    let mut lists: Vec<Vec<u32>> = graph.neighbours.iter().map(<[u32]>::to_vec).collect();
    let mut degrees: Vec<u32> = lists.iter().map(|list| list.len() as u32).collect();
    let mut changes = vec![0; graph.len()];
    let mut gone = vec![false; graph.len()];
    let mut seen = Marks::new(graph.len());
    let entry = |vertex: u32, degree: u32| Reverse(key(graph.grade(vertex), degree, vertex));
    let mut queue: BinaryHeap<_> =
        graph.vertices().zip(&degrees).map(|(vertex, &degree)| entry(vertex, degree)).collect();

    let mut order = Vec::with_capacity(graph.len());
    while let Some(popped) = queue.pop() {
        let vertex = popped.0 as u32;
        let at = vertex as usize;
        if gone[at] || popped != entry(vertex, degrees[at]) {
            continue;
        }
        let mut clique = std::mem::take(&mut lists[at]);
        seen.set(&[vertex]);
        clique.retain(|&other| !gone[other as usize] && seen.insert(other));
        let complete = order.len() + 1 + clique.len() == graph.len();
        if complete || (clique.len() > CHEAP_DEGREE && meter.spent() > end) {
            break;
        }
        gone[at] = true;
        order.push(vertex);
        for &neighbour in &clique {
            let at = neighbour as usize;
            let list = &mut lists[at];
            list.extend(&clique);
            changes[at] += clique.len();
            meter.spend(16 + clique.len())?;
            if list.len() <= 32 + 8 * changes[at] {
                meter.spend(list.len())?;
                seen.set(&[neighbour]);
                list.retain(|&other| !gone[other as usize] && seen.insert(other));
                changes[at] = 0;
                if std::mem::replace(&mut degrees[at], list.len() as u32) != list.len() as u32 {
                    queue.push(entry(neighbour, degrees[at]));
                }
            }
        }
    }
    let eliminated = order.len();
    order.extend(graph.vertices().filter(|&vertex| !gone[vertex as usize]));
    order[eliminated..].sort_unstable_by_key(|&vertex| entry(vertex, degrees[vertex as usize]).0);
    Ok(order)
}

fn key(grade: Grade, degree: u32, vertex: u32) -> u64 {
    u64::from(grade) << 62 | u64::from(degree) << 32 | u64::from(vertex)
}
