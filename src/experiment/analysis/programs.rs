//! The two experiments of chapter 6 of Dilkas's thesis: the cost of drawing a logic program, and
//! that of answering its query.

use std::collections::HashSet;

use super::{Findings, Metric, Runs};
use crate::experiment::plot::{Axis, Chart, Figure, Ink, Point, Series, Trace};
use crate::experiment::programs::Part;
use crate::experiment::results::Record;
use crate::experiment::row::{Answer, Status};
use crate::experiment::sheet::{Sheet, cell, rounded};
use crate::experiment::statistics::{Quartiles, mean};
use crate::experiment::study::Dimension::{self, *};

/// Shares of independent pairs are rounded to this many percent.
const PAIRS_STEP: u32 = 25;
const PAIRS_LABEL: &str = "independent pairs (%)";
/// The clock of a stage reads microseconds.
const SHORTEST_STAGE: f64 = 1e-6;

type Stage = (&'static str, fn(&Answer) -> Option<f64>);
const STAGES: [Stage; 3] = [
    ("loading", |answer| answer.loading_seconds),
    ("grounding", |answer| answer.grounding_seconds),
    ("counting", |answer| answer.counting_seconds),
];

pub fn add(runs: &Runs, out: &mut Findings) {
    let mut parts = runs.by(|run| Some(run.program()?.part));
    if let Some(runs) = parts.remove(&Part::Drawing) {
        add_drawing(&runs, out);
    }
    let header =
        ["query", "facts", "counter", "programs", "discarded", "failed", "multiples of 0.1 (%)"];
    let times = ["median (s)", "loading (s)", "grounding (s)", "counting (s)"];
    let caption = "A program is discarded if some counter finds a probabilistic clause that is not \
                   ground. Times are medians over the others, and those of stages are by the wall clock.";
    let mut table = Sheet::new("inference", caption, &[&header[..], &times].concat());
    let (mut by_facts, mut by_others) = (Vec::new(), Vec::new());
    for (part, all) in &parts {
        let discarded = all.records.iter().filter(|run| run.row.status == Status::Discarded);
        let discarded: HashSet<usize> = discarded.map(|run| run.instance_index).collect();
        for (facts, runs) in by_dimension(all, Facts) {
            for runs in runs.by_counter() {
                let names = [part.name().into(), facts.to_string(), runs.name()];
                table.push(names.into_iter().chain(summary(&runs, &without(&runs, &discarded))));
            }
        }
        let kept = without(all, &discarded);
        by_facts.push(times_against(&kept, Facts, Axis::log("facts")).titled(part.name().into()));
        by_facts.push(stages(&kept).titled(part.name().into()));
        if let Some((facts, most)) = by_dimension(&kept, Facts).pop() {
            let axes = [
                (Arity, Axis::whole("greatest arity")),
                (Probabilistic, Axis::linear("probabilistic facts (%)")),
                (IndependentPairs, Axis::linear(PAIRS_LABEL)),
            ];
            let title = format!("{}, {facts} facts", part.name());
            by_others.push(axes.map(|(it, x)| times_against(&most, it, x).titled(title.clone())));
        }
    }
    let caption = "Whole runs against the number of facts, and the stages of dpcount's.";
    out.figures.push(Figure::new("facts", caption, by_facts));
    let mut columns = Vec::from_iter(by_others.into_iter().map(IntoIterator::into_iter));
    let mut panels = Vec::new();
    while columns.iter().any(|column| column.len() > 0) {
        panels.extend(columns.iter_mut().filter_map(Iterator::next));
    }
    out.figures.push(Figure::new(
        "structure",
        "Time against the other parameters, at the most facts.",
        panels,
    ));
    out.tables.extend((!parts.is_empty()).then_some(table));
}

fn without<'a>(runs: &Runs<'a>, instances: &HashSet<usize>) -> Runs<'a> {
    let mut kept = runs.clone();
    kept.records.retain(|run| !instances.contains(&run.instance_index));
    kept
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

fn median_time(x: f64, runs: &Runs) -> Option<Point> {
    Some(Point::median(x, runs.quartiles(Metric::Time)?))
}

fn percent(runs: &Runs, holds: impl Fn(&Record) -> Option<bool>) -> Option<f64> {
    mean(runs.records.iter().filter_map(holds).map(|holds| 100.0 * f64::from(holds)))
}

fn add_drawing(runs: &Runs, out: &mut Findings) {
    let sizes = [Predicates, Arity, Variables, Constants, Nodes, ExtraClauses];
    let uniform = |runs: &Runs| percent(runs, |run| run.row.answer.uniform);
    let uniform_share = |x: f64, runs: &Runs| Some(Point::at(x, uniform(runs)?));
    let mean_time = |runs: &Runs| mean(runs.records.iter().map(|run| run.seconds));
    let mean_point = |x: f64, runs: &Runs| Some(Point::at(x, mean_time(runs)?));
    let lines = |dimensions: &[Dimension], point: &dyn Fn(f64, &Runs) -> Option<Point>| {
        let series = |&dimension: &Dimension| {
            let (label, ink) = match dimension {
                IndependentPairs => (String::new(), Ink::Guide),
                _ => (dimension.key().replace('_', " "), Ink::Category(dimension as usize)),
            };
            Series::new(label, ink, Trace::Line, line(runs, dimension, point))
        };
        Vec::from_iter(dimensions.iter().map(series))
    };
    let mut panels = Vec::new();
    let axes = [
        (&sizes[..], Axis::whole("value of the parameter")),
        (&[IndependentPairs], Axis::linear(PAIRS_LABEL)),
    ];
    for (dimensions, x) in axes {
        let share = Axis::linear("uniform draws (%)").covering([0.0, 100.0]);
        panels.push(runs.chart(x.clone(), Metric::Time, lines(dimensions, &mean_point)));
        panels.push(Chart::new(x, share, lines(dimensions, &uniform_share)));
    }
    let caption = "The mean time to draw a stratified program, and the share of draws that are exactly uniform.";
    out.figures.push(Figure::new("drawing", caption, panels));

    let header = [
        "parameter",
        "value",
        "runs",
        "failed",
        "under 1 s (%)",
        "uniform (%)",
        "median (s)",
        "mean (s)",
    ];
    let caption = "Drawing stratified programs. Independent pairs are in percent of all pairs.";
    let mut table = Sheet::new("drawing", caption, &header);
    let mut push = |name: &str, value: String, runs: &Runs| {
        let counts =
            [runs.records.len(), runs.records.len() - runs.solved()].map(|it| it.to_string());
        let quick = percent(runs, |run| Some(run.seconds < 1.0));
        let figures = [quick, uniform(runs), runs.median(Metric::Time), mean_time(runs)];
        table.push(
            [name.into(), value]
                .into_iter()
                .chain(counts)
                .chain(figures.map(|it| cell(it.map(rounded)))),
        );
    };
    push("all", String::new(), runs);
    for dimension in sizes.into_iter().chain([IndependentPairs]) {
        for (value, runs) in by_dimension(runs, dimension) {
            push(dimension.key(), value.to_string(), &runs);
        }
    }
    out.tables.push(table);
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
