//! The primal graph: two variables are neighbours when a factor mentions both.
//!
//! Its size stays near-linear in the formula's. A factor whose clique would break that is *long*,
//! and stands in the graph as a path. Costs are always measured on the factors, never on the graph.

use crate::limits::{Limits, Reservation, Stop};
use crate::lists::{Lists, Marks};
use crate::problem::{Shape, Var};
use crate::work::Meter;
use crate::work::rates::plan as rates;

/// Vertices of a lower grade are eliminated first.
pub(super) type Grade = u8;

/// A simple undirected graph on the vertices from 0.
#[derive(Debug)]
pub(super) struct Graph {
    pub neighbours: Lists,
    /// Hidden variables come before shown ones. Within each kind those of long factors come last,
    /// so that one node can eliminate them all.
    pub grades: Vec<Grade>,
    _memory: Reservation,
}

impl Graph {
    pub fn new(neighbours: Lists, grades: Vec<Grade>, meter: &Meter) -> Result<Self, Stop> {
        let _memory = meter.limits.reserve(4 * neighbours.size() + 9 * neighbours.len())?;
        Ok(Self { neighbours, grades, _memory })
    }

    /// Vertex `i` is the variable with index `i`.
    pub fn primal(shape: &Shape, meter: &Meter) -> Result<Self, Stop> {
        Self::with_cliques_up_to(longest_clique(shape), shape, meter)
    }

    fn with_cliques_up_to(longest: usize, shape: &Shape, meter: &Meter) -> Result<Self, Stop> {
        let mut grades: Vec<Grade> = shape.hidden.iter().map(|&hidden| 2 * !hidden as u8).collect();
        let mut cliques = Lists::new();
        for literals in shape.scopes() {
            let vertices = literals.iter().map(|literal| literal.var().index() as u32);
            if literals.len() <= longest {
                cliques.push(vertices);
            } else {
                vertices.clone().for_each(|vertex| grades[vertex as usize] |= 1);
                vertices.clone().zip(vertices.skip(1)).for_each(|(a, b)| cliques.push([a, b]));
            }
            meter.spend(rates::SCAN.of(literals.len()))?;
        }
        Self::of_cliques(&cliques, grades, meter)
    }

    /// Joins every two vertices that share a clique.
    pub fn of_cliques(cliques: &Lists, grades: Vec<Grade>, meter: &Meter) -> Result<Self, Stop> {
        let memberships = cliques.iter().enumerate().flat_map(|(clique, members)| {
            members.iter().map(move |&member| (member as usize, clique as u32))
        });
        let cliques_of = Lists::grouping(grades.len(), memberships);
        let mut growing = meter.limits.reserve(0)?;
        let (mut neighbours, mut seen) = (Lists::new(), Marks::new(grades.len()));
        for (vertex, own) in cliques_of.iter().enumerate() {
            seen.set(&[vertex as u32]);
            let members = own.iter().flat_map(|&clique| &cliques[clique as usize]);
            neighbours.push(members.copied().filter(|&member| seen.insert(member)));
            meter.spend(
                own.iter().map(|&clique| rates::CLIQUE.of(cliques[clique as usize].len())).sum(),
            )?;
            if vertex % 1024 == 1023 {
                growing.resize(4 * neighbours.size())?;
            }
        }
        drop(growing);
        Self::new(neighbours, grades, meter)
    }

    pub fn len(&self) -> usize {
        self.grades.len()
    }

    pub fn vertices(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    #[inline]
    pub fn around(&self, vertex: u32) -> &[u32] {
        &self.neighbours[vertex as usize]
    }

    #[inline]
    pub fn grade(&self, vertex: u32) -> Grade {
        self.grades[vertex as usize]
    }

    /// Keeps the order within each grade.
    pub fn sort_by_grade(&self, order: &mut [u32]) {
        order.sort_by_key(|&vertex| self.grade(vertex));
    }

    /// A key that sorts by grade, then by a `score` under 2^62.
    #[inline]
    pub fn key(&self, vertex: u32, score: u64) -> u64 {
        u64::from(self.grade(vertex)) << 62 | score
    }
}

/// By variable, its neighbours with no factor left out. The time is the sum of the squared lengths.
pub(crate) fn exact_neighbours(shape: &Shape, limits: &Limits) -> Result<Lists, Stop> {
    Ok(Graph::with_cliques_up_to(usize::MAX, shape, &Meter::new(limits))?.neighbours)
}

/// The variables that vertices of the primal graph stand for.
pub(super) fn variables(order: Vec<u32>) -> impl DoubleEndedIterator<Item = Var> {
    order.into_iter().map(|vertex| Var::new(vertex as usize))
}

/// The inverse of [`variables`].
pub(super) fn vertices(order: &[Var]) -> impl Iterator<Item = u32> {
    order.iter().map(|var| var.index() as u32)
}

/// The length past which a factor is long. It is at least 32, and at least 1,000 where few are.
fn longest_clique(shape: &Shape) -> usize {
    let lengths = || shape.scopes().map(<[_]>::len);
    let edges =
        |longest| lengths().filter(|&n| n <= longest).map(|n| (n as u64).pow(2)).sum::<u64>();
    let mut longest = lengths().max().unwrap_or(0).min(4096);
    while edges(longest) > 64 * shape.size() as u64 + (1 << 22) {
        longest /= 2;
    }
    longest
}
