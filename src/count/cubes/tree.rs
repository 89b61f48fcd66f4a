//! The cubes that records speak of, as a tree.
//!
//! Records may come in any order and any number of times. Processes that knew nothing of each other
//! may even have split one cube on different variables. Each split is a partition by itself, so the
//! one that is furthest on is followed, and the cubes that it leads to never overlap or leave a gap.

use rustc_hash::FxHashMap;

use super::record::{Cube, Event, Part, Record, Split};

#[derive(Default)]
pub struct Tree {
    nodes: FxHashMap<Cube, Node>,
    /// What the counted cubes took in all.
    pub seconds: f64,
}

#[derive(Default)]
struct Node {
    part: Option<Box<Part>>,
    /// By rising variable.
    splits: Vec<Split>,
    was_started: bool,
}

/// A cube that is neither counted nor split.
#[derive(Clone, Debug)]
pub struct Open {
    pub cube: Cube,
    /// Its expected share of the work.
    pub share: f64,
    /// Whether a process began it and did not get to its end.
    pub was_started: bool,
}

/// The leaves below some cubes.
#[derive(Default)]
pub struct Leaves<'a> {
    pub counted: Vec<&'a Part>,
    pub open: Vec<Open>,
    /// The shares of the counted ones together.
    pub done: f64,
}

impl Open {
    pub fn sides(&self, Split { variable, share }: Split) -> [Self; 2] {
        [(-variable, 1.0 - share), (variable, share)].map(|(literal, share)| Self {
            cube: [&self.cube[..], &[literal]].concat(),
            share: self.share * share,
            was_started: false,
        })
    }
}

impl Leaves<'_> {
    fn and(mut self, mut other: Self) -> Self {
        self.counted.append(&mut other.counted);
        self.open.append(&mut other.open);
        Self { done: self.done + other.done, ..self }
    }

    fn is_ahead_of(&self, other: &Self) -> bool {
        (self.open.is_empty(), self.done) > (other.open.is_empty(), other.done)
    }
}

impl Tree {
    pub fn add(&mut self, Record { cube, event }: Record) {
        let node = self.nodes.entry(cube).or_default();
        match event {
            Event::Started => node.was_started = true,
            Event::Split(split) => {
                let place = node.splits.binary_search_by_key(&split.variable, |old| old.variable);
                if let Err(place) = place {
                    node.splits.insert(place, split);
                }
            }
            Event::Counted(part) if node.part.is_none() => {
                self.seconds += part.seconds;
                node.part = Some(part);
            }
            Event::Counted(_) => {}
        }
    }

    /// The roots, which must not overlap, have equal shares.
    pub fn leaves(&self, roots: &[Cube]) -> Leaves<'_> {
        let share = 1.0 / roots.len() as f64;
        let below =
            |cube: &Cube| self.below(Open { cube: cube.clone(), share, was_started: false });
        roots.iter().map(below).fold(Leaves::default(), Leaves::and)
    }

    fn below(&self, open: Open) -> Leaves<'_> {
        let node = self.nodes.get(&open.cube);
        if let Some(part) = node.and_then(|node| node.part.as_deref()) {
            return Leaves { counted: vec![part], open: Vec::new(), done: open.share };
        }
        let by_split = node.iter().flat_map(|node| &node.splits).map(|&split| {
            let [low, high] = open.sides(split).map(|side| self.below(side));
            low.and(high)
        });
        let best = by_split.reduce(|best, next| if next.is_ahead_of(&best) { next } else { best });
        best.unwrap_or_else(|| {
            let was_started = node.is_some_and(|node| node.was_started);
            Leaves { open: vec![Open { was_started, ..open }], ..Leaves::default() }
        })
    }
}
