//! Section 6.9.2: the cost of a query, in all and stage by stage.

use std::collections::{BTreeMap, HashSet};

use super::{PAIRS_LABEL, by_dimension, line, percent};
use crate::experiment::analysis::{Findings, Metric, Runs};
use crate::experiment::plot::{Axis, Chart, Figure, Ink, Point, Series, Trace};
use crate::experiment::programs::Part;
use crate::experiment::results::Record;
use crate::experiment::row::{Answer, Status};
use crate::experiment::sheet::{Sheet, cell, rounded};
use crate::experiment::statistics::Quartiles;
use crate::experiment::study::Dimension::{self, Arity, Facts, IndependentPairs, Probabilistic};

/// The clock of a stage reads microseconds.
const SHORTEST_STAGE: f64 = 1e-6;

type Stage = (&'static str, fn(&Answer) -> Option<f64>);
const STAGES: [Stage; 3] = [
    ("loading", |answer| answer.loading_seconds),
    ("grounding", |answer| answer.grounding_seconds),
    ("counting", |answer| answer.counting_seconds),
];

pub fn add(parts: &BTreeMap<Part, Runs>, out: &mut Findings) {
    let kept = Vec::from_iter(parts.iter().map(|(part, runs)| (part.name(), kept(runs, runs))));
    let by_facts = kept.iter().flat_map(|(name, runs)| {
        [times_against(runs, Facts, Axis::log("facts")), stages(runs)]
            .map(|it| it.titled(name.to_string()))
    });
    let caption =
        "Whole runs against the number of facts, and the stages of those that dpcount finished.";
    out.figures.push(Figure::new("facts", caption, by_facts));

    let mut panels = Vec::new();
    for (dimension, x) in [
        (Arity, Axis::whole("greatest arity")),
        (Probabilistic, Axis::linear("probabilistic facts (%)")),
        (IndependentPairs, Axis::linear(PAIRS_LABEL)),
    ] {
        panels.extend(kept.iter().filter_map(|(name, runs)| {
            let (facts, runs) = by_dimension(runs, Facts).pop()?;
            Some(
                times_against(&runs, dimension, x.clone()).titled(format!("{name}, {facts} facts")),
            )
        }));
    }
    let caption = "Time against the other parameters, at the most facts.";
    out.figures.push(Figure::new("structure", caption, panels));
    out.tables.push(table(parts));
}

/// Those of some runs whose program no run among `all` discards.
fn kept<'a>(some: &Runs<'a>, all: &Runs) -> Runs<'a> {
    let discarded = all.records.iter().filter(|run| run.row.status == Status::Discarded);
    let discarded: HashSet<usize> = discarded.map(|run| run.instance_index).collect();
    let mut kept = some.clone();
    kept.records.retain(|run| !discarded.contains(&run.instance_index));
    kept
}

fn table(parts: &BTreeMap<Part, Runs>) -> Sheet {
    let header =
        ["query", "facts", "counter", "programs", "discarded", "failed", "multiples of 0.1 (%)"];
    let times = ["median (s)", "loading (s)", "grounding (s)", "counting (s)"];
    let caption = "A program is discarded if some counter finds a probabilistic clause that is not \
                   ground. Times are medians over the others. Stages are by the wall clock, and \
                   over the runs that finished.";
    let mut table = Sheet::new("inference", caption, &[&header[..], &times].concat());
    for (part, runs) in parts {
        for (facts, all) in by_dimension(runs, Facts) {
            for runs in all.by_counter() {
                let names = [part.name().into(), facts.to_string(), runs.name()];
                table.push(names.into_iter().chain(summary(&runs, &kept(&runs, &all))));
            }
        }
    }
    table
}

fn median_time(x: f64, runs: &Runs) -> Option<Point> {
    Some(Point::median(x, runs.quartiles(Metric::Time)?))
}

fn times_against(runs: &Runs, dimension: Dimension, x: Axis) -> Chart {
    let series = |runs: Runs| {
        Series::new(runs.name(), runs.ink(), Trace::Line, line(&runs, dimension, median_time))
    };
    runs.chart(x, Metric::Time, runs.by_counter().into_iter().map(series))
}

fn stage_quartiles(runs: &Runs, stage: Stage) -> Option<Quartiles> {
    let seconds = runs.records.iter().filter_map(|run| stage.1(&run.row.answer));
    Quartiles::of(seconds.map(|seconds| seconds.max(SHORTEST_STAGE)))
}

/// Those of the first counter that reports any.
fn stages(runs: &Runs) -> Chart {
    let ours =
        runs.by_counter().into_iter().find(|runs| stage_quartiles(runs, STAGES[0]).is_some());
    let first_ink = runs.results.study().counters.len();
    let series = ours.iter().flat_map(|runs| {
        (first_ink..).zip(STAGES).map(|(ink, stage)| {
            let points =
                line(runs, Facts, |x, runs| Some(Point::median(x, stage_quartiles(runs, stage)?)));
            Series::new(stage.0, Ink::Category(ink), Trace::Line, points)
        })
    });
    Chart::new(Axis::log("facts"), Axis::log("wall time (s)"), series)
}

fn summary(all: &Runs, kept: &Runs) -> impl Iterator<Item = String> {
    let (programs, left) = (all.records.len(), kept.records.len());
    let counts = [programs, programs - left, left - kept.solved()].map(|count| count.to_string());
    let is_tenths = |run: &Record| {
        let tenths = 10.0 * run.row.answer.count.as_ref()?.parse::<f64>().ok()?;
        Some((tenths - tenths.round()).abs() < 1e-6)
    };
    let stages = STAGES.map(|stage| stage_quartiles(kept, stage).map(|it| it.median));
    let figures = [percent(kept, is_tenths), kept.median(Metric::Time)].into_iter().chain(stages);
    counts.into_iter().chain(figures.map(|figure| cell(figure.map(rounded))))
}
