//! What is measured of a run. A run that failed has infinite time and sizes.

use super::Runs;
use crate::experiment::Clock;
use crate::experiment::plot::Axis;
use crate::experiment::results::Record;
use crate::experiment::statistics::Quartiles;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    PeakNodes,
    TotalNodes,
    Leaves,
    Time,
    /// Of the plan made apart from the run. It is infinite if planning failed.
    Width,
}

impl Metric {
    /// What weights bear on.
    pub const COSTS: [Self; 4] = [Self::PeakNodes, Self::TotalNodes, Self::Leaves, Self::Time];

    pub fn of(self, run: &Record) -> Option<f64> {
        let answer = &run.row.answer;
        let size = match self {
            Self::Time => return Some(run.seconds),
            Self::Width => {
                return Some(run.row.plan_width.map_or(f64::INFINITY, |width| width as f64));
            }
            _ if !run.is_solved() => return Some(f64::INFINITY),
            Self::PeakNodes => answer.peak_add_nodes,
            Self::TotalNodes => answer.total_add_nodes,
            Self::Leaves => answer.peak_add_leaves,
        };
        size.map(|size| size as f64)
    }

    pub fn label(self, clock: Clock) -> &'static str {
        match (self, clock) {
            (Self::PeakNodes, _) => "peak ADD nodes",
            (Self::TotalNodes, _) => "total ADD nodes",
            (Self::Leaves, _) => "peak distinct leaves",
            (Self::Time, Clock::Cpu) => "CPU time (s)",
            (Self::Time, Clock::Wall) => "wall time (s)",
            (Self::Width, _) => "plan width",
        }
    }

    pub fn axis(self, clock: Clock) -> Axis {
        match self {
            Self::Width => Axis::whole(self.label(clock)),
            _ => Axis::log(self.label(clock)),
        }
    }
}

impl Runs<'_> {
    pub fn quartiles(&self, metric: Metric) -> Option<Quartiles> {
        Quartiles::of(self.records.iter().filter_map(|run| metric.of(run)))
    }

    pub fn median(&self, metric: Metric) -> Option<f64> {
        self.quartiles(metric).map(|quartiles| quartiles.median)
    }

    /// Whether the metric applies to these runs: not every counter has diagrams.
    pub fn report(&self, metric: Metric) -> bool {
        metric == Metric::Time
            || self.records.iter().filter_map(|run| metric.of(run)).any(f64::is_finite)
    }

    pub fn solved(&self) -> usize {
        self.records.iter().filter(|run| run.is_solved()).count()
    }

    /// The mean time, with each failure at twice the limit.
    pub fn par2(&self) -> f64 {
        let penalty = 2.0 * self.results.study().timeout;
        let score = |run: &Record| if run.is_solved() { run.seconds } else { penalty };
        self.records.iter().map(score).sum::<f64>() / self.records.len() as f64
    }
}
