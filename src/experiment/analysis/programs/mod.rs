//! The two experiments of chapter 6 of Dilkas's thesis: the cost of drawing a logic program, and
//! that of answering its query.

mod drawing;
mod inference;

use super::{Findings, Runs};
use crate::experiment::plot::Point;
use crate::experiment::programs::Part;
use crate::experiment::results::Record;
use crate::experiment::statistics::mean;
use crate::experiment::study::Dimension::{self, IndependentPairs};

/// Shares of independent pairs are rounded to this many percent.
const PAIRS_STEP: u32 = 25;
const PAIRS_LABEL: &str = "independent pairs (%)";

pub fn add(runs: &Runs, out: &mut Findings) {
    let mut parts = runs.by(|run| Some(run.program()?.part));
    if let Some(runs) = parts.remove(&Part::Drawing) {
        drawing::add(&runs, out);
    }
    if !parts.is_empty() {
        inference::add(&parts, out);
    }
}

/// In ascending order. Independent pairs go by their share of all pairs.
fn by_dimension<'a>(runs: &Runs<'a>, dimension: Dimension) -> Vec<(u32, Runs<'a>)> {
    let value = |run: &Record| {
        let setting = run.program()?.setting;
        let share = || (100 * setting[dimension]).checked_div(setting.pairs());
        match dimension {
            IndependentPairs => Some((share()? + PAIRS_STEP / 2) / PAIRS_STEP * PAIRS_STEP),
            _ => Some(setting[dimension]),
        }
    };
    runs.by(value).into_iter().collect()
}

fn line(
    runs: &Runs,
    dimension: Dimension,
    point: impl Fn(f64, &Runs) -> Option<Point>,
) -> Vec<Point> {
    by_dimension(runs, dimension)
        .iter()
        .filter_map(|(value, runs)| point((*value).into(), runs))
        .collect()
}

fn percent(runs: &Runs, holds: impl Fn(&Record) -> Option<bool>) -> Option<f64> {
    mean(runs.records.iter().filter_map(holds).map(|holds| 100.0 * f64::from(holds)))
}
