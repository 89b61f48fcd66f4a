//! Orders that sweep the graph from one end to the other behind a small frontier.
//!
//! This is Sloan's profile reduction (1986), with a random start and a random balance between
//! keeping the frontier small and keeping it straight. On meshes it beats minimum fill by far.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::limits::Stop;
use crate::plan::graph::Graph;
use crate::plan::queue::Queue;
use crate::work::Meter;
use crate::work::rates::plan as rates;

const UNSEEN: u32 = u32::MAX;

pub(super) fn order(graph: &Graph, rng: &mut ChaCha8Rng, meter: &Meter) -> Result<Vec<u32>, Stop> {
    let growth_weight = [1, 2, 4, 16, 64][rng.random_range(0..5u32) as usize];
    let bounces = rng.random_range(1..=3u32);
    let mut starts: Vec<u32> = graph.vertices().collect();
    starts.shuffle(rng);

    let mut distances = vec![UNSEEN; graph.len()];
    // By vertex: how many its elimination would add to the frontier, itself included.
    let mut growth: Vec<u64> = graph.neighbours.iter().map(|list| list.len() as u64 + 1).collect();
    let mut reached = vec![false; graph.len()];
    let mut gone = vec![false; graph.len()];
    let mut queue = Queue::new(graph.len());
    let mut order = Vec::with_capacity(graph.len());
    for mut start in starts {
        if gone[start as usize] {
            continue;
        }
        // Each search ends far from where it began. The sweep runs back along the last.
        let mut component = Vec::new();
        for _ in 0..bounces {
            component.iter().for_each(|&vertex| distances[vertex as usize] = UNSEEN);
            component = search(graph, start, &mut distances, meter)?;
            start = component[component.len() - 1];
        }
        let key = |vertex: u32, growth: u64| {
            let behind = distances[start as usize] - distances[vertex as usize];
            graph.key(vertex, growth_weight * growth + 2 * u64::from(behind))
        };
        // Until the frontier nears a vertex, it is taken only if its grade has no other left.
        component.iter().for_each(|&vertex| queue.set(vertex, key(vertex, 1 << 32)));
        queue.set(start, key(start, 0));
        while let Some(vertex) = queue.pop() {
            gone[vertex as usize] = true;
            order.push(vertex);
            for new in closed(graph, vertex) {
                if std::mem::replace(&mut reached[new as usize], true) {
                    continue;
                }
                meter.spend(rates::EXTEND.of(graph.around(new).len()))?;
                for other in closed(graph, new).filter(|&other| !gone[other as usize]) {
                    growth[other as usize] -= 1;
                    queue.set(other, key(other, growth[other as usize]));
                }
            }
        }
    }
    graph.sort_by_grade(&mut order);
    Ok(order)
}

/// The vertex and its neighbours.
fn closed(graph: &Graph, vertex: u32) -> impl Iterator<Item = u32> {
    graph.around(vertex).iter().copied().chain([vertex])
}

/// The component of `start`, breadth first.
fn search(
    graph: &Graph,
    start: u32,
    distances: &mut [u32],
    meter: &Meter,
) -> Result<Vec<u32>, Stop> {
    let mut found = vec![start];
    distances[start as usize] = 0;
    let mut next = 0;
    while let Some(&vertex) = found.get(next) {
        next += 1;
        meter.spend(rates::VISIT.of(graph.around(vertex).len()))?;
        for &other in graph.around(vertex) {
            if distances[other as usize] == UNSEEN {
                distances[other as usize] = distances[vertex as usize] + 1;
                found.push(other);
            }
        }
    }
    Ok(found)
}
