//! Which variable to branch on: the one with the highest activity + frequency − C · depth, as in
//! equation 1 of Korhonen and Järvisalo.

use super::graph::Graph;
use super::restarts::Style;
use crate::engine::chunks::{Chunk, mask, size};
use crate::number::Value;
use crate::problem::{Lit, Var};
use crate::work::Work;
use crate::work::rates::search as rates;

/// The constant in their C, and the most that depth can outweigh the rest by.
const DEPTH_WEIGHT: f64 = 100.0;
const MOST_DEPTH_WEIGHT: f64 = 1e7;
/// The activity that a variable gains from a conflict.
const BUMP: f64 = 10.0;
/// Activities halve every 256 choices.
const DECAY: f64 = 0.9973;

#[derive(Clone)]
pub(super) struct Chooser {
    /// The shown variables of the formula, as a bit set.
    eligible: Vec<u64>,
    /// By variable: the score's term for depth.
    depth_scores: Vec<f64>,
    /// By variable: that term plus the highest frequency it can have.
    ceilings: Vec<f64>,
    /// By word: the highest of its ceilings.
    word_ceilings: Vec<f64>,
    /// By variable, in units of `1 / scale`. Lowering the scale makes them all decay at once.
    activities: Vec<f64>,
    highest_activity: f64,
    scale: f64,
    /// The component in hand, as a bit set that is empty between choices.
    inside: Vec<u64>,
    pub work: Work,
}

impl Chooser {
    pub fn new<N: Value>(graph: &Graph<N>, width: u32) -> Self {
        let variables = &graph.variables;
        let count = variables.len().max(1) as f64;
        let depth_weight =
            (DEPTH_WEIGHT * (count / f64::from(width.max(1))).exp() / count).min(MOST_DEPTH_WEIGHT);
        let deepest = variables.iter().map(|variable| variable.place.depth).max().unwrap_or(0);
        let step = depth_weight / f64::from(deepest.max(1));
        let depth_scores: Vec<f64> =
            variables.iter().map(|v| -step * f64::from(v.place.depth)).collect();
        let ceiling = |(var, score)| score + size(&graph.neighbours[var]) as f64;
        let ceilings: Vec<f64> = depth_scores.iter().enumerate().map(ceiling).collect();
        let highest = |word: &[f64]| word.iter().copied().fold(f64::MIN, f64::max);
        Self {
            eligible: mask(variables.len(), |var| {
                !variables[var].hidden && !variables[var].defined
            }),
            word_ceilings: ceilings.chunks(64).map(highest).collect(),
            ceilings,
            depth_scores,
            activities: vec![0.0; variables.len()],
            highest_activity: 0.0,
            scale: 1.0,
            inside: vec![0; graph.words()],
            work: Work::ZERO,
        }
    }

    /// Raises the activity of the variables of a conflict.
    pub fn bump(&mut self, involved: &[Var]) {
        for var in involved {
            if let Some(activity) = self.activities.get_mut(var.index()) {
                *activity += BUMP / self.scale;
                self.highest_activity = self.highest_activity.max(*activity);
            }
        }
    }

    /// The literal to try first in a component, unless all its variables are hidden.
    pub fn choose<N: Value>(
        &mut self,
        graph: &Graph<N>,
        nodes: &[Chunk],
        style: Style,
    ) -> Option<Lit> {
        self.decay();
        nodes.iter().for_each(|chunk| self.inside[chunk.word] = chunk.bits);
        let (mut best, mut best_score) = (None, f64::MIN);
        let eligible = graph.outer_in(nodes).unwrap_or(&self.eligible);
        for chunk in graph.divide(nodes).0 {
            if self.word_ceilings[chunk.word] + self.highest_activity * self.scale <= best_score {
                continue;
            }
            for var in chunk.within(eligible[chunk.word]) {
                self.work += rates::CANDIDATE;
                let activity = self.activities[var] * self.scale;
                if self.ceilings[var] + activity > best_score {
                    let neighbours = &graph.neighbours[var];
                    self.work += rates::SCORE.of(neighbours.len());
                    let inside =
                        |chunk: &Chunk| (chunk.bits & self.inside[chunk.word]).count_ones();
                    let frequency = neighbours.iter().map(inside).sum::<u32>();
                    let score =
                        activity + f64::from(frequency) * style.frequency + self.depth_scores[var];
                    if score > best_score {
                        (best, best_score) = (Some(Var::new(var)), score);
                    }
                }
            }
        }
        nodes.iter().for_each(|chunk| self.inside[chunk.word] = 0);
        self.work += rates::CHOOSE.of(nodes.len());
        best.map(|var| var.literal(style.first_value))
    }

    fn decay(&mut self) {
        self.scale *= DECAY;
        if self.scale < 1e-100 {
            // Dropping what has died away keeps clear of slow subnormal numbers.
            let rescale = |activity: f64| Some(activity * self.scale).filter(|&new| new > 1e-9);
            self.activities.iter_mut().for_each(|old| *old = rescale(*old).unwrap_or(0.0));
            self.highest_activity = rescale(self.highest_activity).unwrap_or(0.0);
            self.scale = 1.0;
        }
    }
}
