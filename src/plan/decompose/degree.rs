//! The minimum-degree order, in near-linear time.
//!
//! A hub's list of neighbours is tidied only once a fair share of it has changed, so that its
//! degree may be stale. A vertex near the minimum always has its true degree.

use crate::limits::Stop;
use crate::plan::graph::Graph;
use crate::plan::lists::Marks;
use crate::plan::meter::Meter;
use crate::plan::queue::Queue;

/// Up to this degree, elimination goes on whatever it has cost.
const CHEAP_DEGREE: usize = 24;

/// Eliminates vertices by least degree. Once they are costly and `budget` steps are spent, the rest
/// follow in the order of their degrees at that time.
pub(super) fn order(graph: &Graph, budget: u64, meter: &mut Meter) -> Result<Vec<u32>, Stop> {
    let _memory = meter.limits.reserve(8 * graph.neighbours.size() + 80 * graph.len())?;
    let end = meter.spent() + budget;
    let mut lists: Vec<Vec<u32>> = graph.neighbours.iter().map(<[u32]>::to_vec).collect();
    let mut changes = vec![0; graph.len()];
    let mut gone = vec![false; graph.len()];
    let mut seen = Marks::new(graph.len());
    let mut queue = Queue::new(graph.len());
    for vertex in graph.vertices() {
        queue.set(vertex, graph.key(vertex, graph.around(vertex).len() as u64));
    }

    let mut order = Vec::with_capacity(graph.len());
    let mut updating = true;
    while let Some(vertex) = queue.pop() {
        order.push(vertex);
        meter.spend(32)?;
        if !updating {
            continue;
        }
        gone[vertex as usize] = true;
        let mut clique = std::mem::take(&mut lists[vertex as usize]);
        seen.clear();
        clique.retain(|&other| !gone[other as usize] && seen.insert(other));
        let complete = order.len() + clique.len() == graph.len();
        updating = !complete && (clique.len() <= CHEAP_DEGREE || meter.spent() <= end);
        for &neighbour in clique.iter().filter(|_| updating) {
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
                queue.set(neighbour, graph.key(neighbour, list.len() as u64));
            }
        }
    }
    Ok(order)
}
