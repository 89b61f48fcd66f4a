//! `results.csv`: one row a run.

use std::collections::HashSet;

use super::instances::Instance;
use super::programs::Part;
use super::results::Record;
use super::sheet::{Sheet, cell};
use super::study::{Dimension, Parameter};
use super::{Results, printable};

/// A heading, and how to fill in a run's cell.
type Column<'a> = (&'static str, Box<dyn Fn(&Record) -> String + 'a>);

fn column<'a>(heading: &'static str, cell: impl Fn(&Record) -> String + 'a) -> Column<'a> {
    (heading, Box::new(cell))
}

/// `disputed` holds the instances on which counters disagree.
pub fn runs(results: &Results, disputed: &HashSet<usize>) -> Sheet {
    let disagreement =
        column("disagreement", |run| disputed.contains(&run.instance_index).to_string());
    let mut columns = vec![
        column("run", |run| run.row.run.to_string()),
        column("instance", |run| run.instance.name()),
    ];
    columns.extend(match results.study().programs {
        Some(_) => of_programs(disagreement),
        None => of_formulas(disagreement),
    });
    columns.extend([
        column("note", |run| run.row.note.clone()),
        column("build", |run| run.row.build.clone()),
        column("cpu_seconds", |run| format!("{:.6}", run.row.cpu_seconds)),
        column("wall_seconds", |run| format!("{:.6}", run.row.wall_seconds)),
    ]);
    let mut table =
        Sheet::new("results", "", &Vec::from_iter(columns.iter().map(|column| column.0)));
    for run in results.records() {
        table.push(columns.iter().map(|column| column.1(&run)));
    }
    table
}

fn of_formulas(disagreement: Column<'_>) -> Vec<Column<'_>> {
    let mut columns =
        Vec::from(Parameter::ALL.map(|it| column(it.key(), move |run| cell(run.value(it)))));
    columns.extend([
        column("repeat", |run| match run.instance {
            Instance::Generated { repeat, .. } => repeat.to_string(),
            _ => String::new(),
        }),
        column("seed", |run| cell(run.seed())),
        column("counter", |run| printable(&run.counter.name)),
        column("status", |run| run.row.status.name().into()),
        column("satisfiable", |run| cell(run.row.answer.satisfiable)),
        column("count", |run| cell(run.row.answer.count.as_ref())),
        disagreement,
        column("plan_width", |run| cell(run.row.plan_width)),
        column("width", |run| cell(run.row.answer.width)),
        column("peak_add_nodes", |run| cell(run.row.answer.peak_add_nodes)),
        column("total_add_nodes", |run| cell(run.row.answer.total_add_nodes)),
        column("peak_add_leaves", |run| cell(run.row.answer.peak_add_leaves)),
    ]);
    columns
}

fn of_programs(disagreement: Column<'_>) -> Vec<Column<'_>> {
    let value = |key: Dimension| {
        column(key.key(), move |run| cell(run.program().map(|it| it.setting[key])))
    };
    let mut columns = vec![column("part", |run| cell(run.program().map(|it| it.part.name())))];
    columns.extend(Dimension::ALL.map(value));
    columns.extend([
        column("repeat", |run| cell(run.program().map(|it| it.repeat))),
        column("command", |run| cell(run.program().map(|it| it.parameters().command()))),
        column("counter", |run| {
            let counted = run.program().filter(|it| it.part != Part::Drawing);
            cell(counted.map(|_| printable(&run.counter.name)))
        }),
        column("status", |run| run.row.status.name().into()),
        column("probability", |run| cell(run.row.answer.count.as_ref())),
        disagreement,
        column("width", |run| cell(run.row.answer.width)),
        column("uniform", |run| cell(run.row.answer.uniform)),
        column("tries", |run| cell(run.row.answer.tries)),
        column("loading_seconds", |run| cell(run.row.answer.loading_seconds)),
        column("grounding_seconds", |run| cell(run.row.answer.grounding_seconds)),
        column("counting_seconds", |run| cell(run.row.answer.counting_seconds)),
    ]);
    columns
}
