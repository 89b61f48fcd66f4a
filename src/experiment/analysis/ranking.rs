//! Which counter is best: a ranking, a cactus plot, and a table by family of instances.

use std::cmp::Reverse;

use super::{Findings, Metric, Runs};
use crate::experiment::instances::Instance;
use crate::experiment::plot::{Axis, Figure, Ink, Point, Series, Trace};
use crate::experiment::row::Status;
use crate::experiment::sheet::{Sheet, cell, rounded};

pub fn add(runs: &Runs, out: &mut Findings) {
    let ranked = rank(runs);
    out.tables.push(table(&ranked));
    out.figures.push(cactus(runs, ranked.iter().map(|runs| (runs.name(), runs.ink(), runs))));
    out.tables.extend(families(runs));
}

/// A ranking for each folder of instances, if there are several.
pub fn families(runs: &Runs) -> Option<Sheet> {
    let families = runs.by(|run| match run.instance {
        Instance::File { name, .. } => Some(name.split_once('/').map_or(".", |parts| parts.0)),
        Instance::Generated { .. } | Instance::Program(_) => None,
    });
    if families.len() < 2 {
        return None;
    }
    let header = ["folder", "counter", "runs", "solved", "PAR-2 (s)"];
    let mut table = Sheet::new("families", "Each folder of instances, best first.", &header);
    for (family, runs) in &families {
        for runs in rank(runs) {
            let (count, solved) = (runs.records.len().to_string(), runs.solved().to_string());
            table.push([family.to_string(), runs.name(), count, solved, rounded(runs.par2())]);
        }
    }
    Some(table)
}

/// Each counter's runs: the most solved first, and among equals the fastest.
pub fn rank<'a>(runs: &Runs<'a>) -> Vec<Runs<'a>> {
    let mut counters = runs.by_counter();
    // The bits of positive doubles are in their order.
    counters.sort_by_cached_key(|runs| (Reverse(runs.solved()), runs.par2().to_bits()));
    counters
}

pub fn table(ranked: &[Runs]) -> Sheet {
    let caption =
        "By instances solved, then by PAR-2: the mean time, with a failure at twice the limit.";
    let header = [
        &["counter", "rank"],
        &Status::OF_FORMULAS.map(Status::name)[..],
        &["PAR-2 (s)", "median (s)"],
    ];
    let mut table = Sheet::new("ranking", caption, &header.concat());
    for (index, runs) in ranked.iter().enumerate() {
        let count = |status| runs.records.iter().filter(|run| run.row.status == status).count();
        let counts =
            [index + 1].into_iter().chain(Status::OF_FORMULAS.map(count)).map(|n| n.to_string());
        let times = [rounded(runs.par2()), cell(runs.median(Metric::Time).map(rounded))];
        table.push([runs.name()].into_iter().chain(counts).chain(times));
    }
    table
}

pub fn cactus<'a>(all: &Runs, lines: impl Iterator<Item = (String, Ink, &'a Runs<'a>)>) -> Figure {
    let series = lines.map(|(label, ink, runs)| {
        let solved = runs.records.iter().filter(|run| run.is_solved());
        let mut times: Vec<f64> = solved.map(|run| run.seconds).collect();
        times.sort_by(f64::total_cmp);
        let points = times.iter().zip(1..).map(|(&time, rank)| Point::at(f64::from(rank), time));
        Series::new(label, ink, Trace::Line, points.collect())
    });
    let (instances, timeout) = (all.results.schedule.instances.len(), all.results.study().timeout);
    let x =
        Axis::whole(format!("instances solved, of {instances}")).covering([0.0, instances as f64]);
    let caption =
        format!("How many instances each solves within a given time. The limit is {timeout} s.");
    Figure::new("cactus", caption, [all.chart(x, Metric::Time, series)])
}
