//! The tables and plots of each kind of study, and the ways of slicing runs that they share.
//!
//! A slice pools whatever parameters it does not name. Any set of rows gives a report, so a plot with
//! nothing to show is left out rather than failing.

mod density;
mod heuristics;
mod metric;
mod programs;
mod ranking;
mod treewidth;
mod weights;

use std::collections::BTreeMap;

use dpcount::Weight;

use super::plot::{Axis, Chart, Figure, Ink, Panel, Point, Series, Trace};
use super::results::Record;
use super::sheet::Sheet;
use super::study::{BuiltIn, Parameter};
use super::{Results, printable};
use metric::Metric;

#[derive(Default)]
pub struct Findings {
    pub figures: Vec<Figure>,
    pub tables: Vec<Sheet>,
}

/// Some of a study's runs.
#[derive(Clone)]
struct Runs<'a> {
    results: &'a Results<'a>,
    records: Vec<Record<'a>>,
}

pub fn of<'a>(results: &'a Results<'a>) -> Findings {
    let runs = Runs { results, records: results.records().collect() };
    let mut findings = Findings::default();
    let out = &mut findings;
    match results.study().programs.as_ref().map(|_| BuiltIn::Programs).or(results.study().analysis)
    {
        Some(BuiltIn::Programs) => programs::add(&runs, out),
        Some(BuiltIn::Treewidth) => treewidth::add(&runs, out),
        Some(BuiltIn::Density) => density::add(&runs, out),
        Some(BuiltIn::Delta) => weights::add_sweep(&runs, Parameter::Delta, out),
        Some(BuiltIn::Epsilon) => weights::add_sweep(&runs, Parameter::Epsilon, out),
        Some(BuiltIn::Redundancy) => weights::add_heat_maps(&runs, out),
        Some(BuiltIn::Heuristics) => heuristics::add(&runs, out),
        None => {
            ranking::add(&runs, out);
            for parameter in results.study().generate.iter().flat_map(|grid| grid.varied()) {
                weights::add_sweep(&runs, parameter, out);
            }
            let caption = "Time against the width of the plan.";
            out.figures.push(Figure::new("width", caption, [density::time_by_width(&runs)]));
        }
    }
    for figure in &mut findings.figures {
        figure.panels.retain(|panel| match panel {
            Panel::Chart(chart) => !chart.is_blank(),
            Panel::Heat(map) => !map.cells.is_empty(),
        });
    }
    findings.figures.retain(|figure| !figure.panels.is_empty());
    findings
}

impl<'a> Runs<'a> {
    /// Splits the runs by a key, and leaves out those that have none.
    fn by<K: Ord>(&self, key: impl Fn(&Record<'a>) -> Option<K>) -> BTreeMap<K, Self> {
        let mut groups = BTreeMap::new();
        for record in &self.records {
            if let Some(key) = key(record) {
                let empty = || Self { results: self.results, records: Vec::new() };
                groups.entry(key).or_insert_with(empty).records.push(*record);
            }
        }
        groups
    }

    fn by_value(&self, parameter: Parameter) -> BTreeMap<&'a Weight, Self> {
        self.by(|run| run.value(parameter))
    }

    fn by_counter(&self) -> Vec<Self> {
        self.by(|run| Some(run.counter_index)).into_values().collect()
    }

    /// The name of the first run's counter.
    fn name(&self) -> String {
        printable(&self.records[0].counter.name)
    }

    /// The ink of the first run's counter, which is the same in every plot.
    fn ink(&self) -> Ink {
        Ink::Category(self.records[0].counter_index)
    }

    /// One point for each value of a parameter.
    fn medians(&self, metric: Metric, parameter: Parameter) -> Vec<Point> {
        let point = |(value, runs): (&Weight, Self)| {
            Some(Point::median(value.to_f64(), runs.quartiles(metric)?))
        };
        self.by_value(parameter).into_iter().filter_map(point).collect()
    }

    /// One line for each counter that reports the metric.
    fn sweep(&self, metric: Metric, parameter: Parameter) -> Chart {
        let counters = self.by_counter().into_iter().filter(|runs| runs.report(metric));
        let line = |runs: Self| {
            Series::new(runs.name(), runs.ink(), Trace::Line, runs.medians(metric, parameter))
        };
        self.chart(axis(parameter), metric, counters.map(line))
    }

    fn chart(&self, x: Axis, metric: Metric, series: impl IntoIterator<Item = Series>) -> Chart {
        let limit = (metric == Metric::Time).then_some(self.results.study().timeout);
        Chart { limit, ..Chart::new(x, metric.axis(self.results.clock), series) }
    }
}

fn axis(parameter: Parameter) -> Axis {
    match parameter {
        Parameter::Variables | Parameter::ClauseWidth => Axis::whole(parameter.label()),
        _ => Axis::linear(parameter.label()),
    }
}
