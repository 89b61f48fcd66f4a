//! Section 6.9.1: how the cost of drawing a program grows with each parameter.

use super::{PAIRS_LABEL, by_dimension, line, percent};
use crate::experiment::analysis::{Findings, Metric, Runs};
use crate::experiment::plot::{Axis, Chart, Figure, Ink, Point, Series, Trace};
use crate::experiment::sheet::{Sheet, cell, rounded};
use crate::experiment::statistics::mean;
use crate::experiment::study::Dimension::{self, *};

const SIZES: [Dimension; 6] = [Predicates, Arity, Variables, Constants, Nodes, ExtraClauses];

pub fn add(runs: &Runs, out: &mut Findings) {
    out.figures.push(figure(runs));
    out.tables.push(table(runs));
}

fn uniform(runs: &Runs) -> Option<f64> {
    percent(runs, |run| run.row.answer.uniform)
}

fn mean_time(runs: &Runs) -> Option<f64> {
    mean(runs.records.iter().map(|run| run.seconds))
}

fn figure(runs: &Runs) -> Figure {
    let lines = |dimensions: &[Dimension], measure: fn(&Runs) -> Option<f64>| {
        let series = |&dimension: &Dimension| {
            let (label, ink) = match dimension {
                IndependentPairs => (String::new(), Ink::Guide),
                _ => (dimension.key().replace('_', " "), Ink::Category(dimension as usize)),
            };
            let points = line(runs, dimension, |x, runs| Some(Point::at(x, measure(runs)?)));
            Series::new(label, ink, Trace::Line, points)
        };
        Vec::from_iter(dimensions.iter().map(series))
    };
    let mut panels = Vec::new();
    for (dimensions, x) in [
        (&SIZES[..], Axis::whole("value of the parameter")),
        (&[IndependentPairs], Axis::linear(PAIRS_LABEL)),
    ] {
        let share = Axis::linear("uniform draws (%)").covering([0.0, 100.0]);
        panels.push(runs.chart(x.clone(), Metric::Time, lines(dimensions, mean_time)));
        panels.push(Chart::new(x, share, lines(dimensions, uniform)));
    }
    let caption = "The mean time to draw a stratified program, and the share of uniform draws.";
    Figure::new("drawing", caption, panels)
}

fn table(runs: &Runs) -> Sheet {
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
    for dimension in SIZES.into_iter().chain([IndependentPairs]) {
        for (value, runs) in by_dimension(runs, dimension) {
            push(dimension.key(), value.to_string(), &runs);
        }
    }
    table
}
