//! Turns what a file's lines state into one problem: settles the task and the dialect, holds the
//! file to its header, and drops what the task does not use.

use std::collections::BTreeMap;

use super::dialect::Mark;
use super::header::MAXSAT;
use super::scan::Scan;
use super::weights::{self, Stated};
use super::{Dialect, Instance};
use crate::error::Error;
use crate::number::{Value, Weight};
use crate::problem::{Factors, Task, Var};

pub fn resolve(mut scan: Scan<'_>) -> Result<Instance, Error> {
    if scan.clauses.is_open() {
        scan.notes.warn(scan.clauses.line, "the last clause lacks its final 0");
        scan.clauses.close();
    }
    let task = task(&scan);
    let dialect = scan.marks.dialect(scan.options.dialect, task.is_weighted(), &scan.notes)?;
    if let Some(line) = scan.first_complex_line.filter(|_| matches!(task, Task::Wmc | Task::Pwmc)) {
        let cause = format!(
            "expected `c p weight LITERAL WEIGHT 0` with a real weight, because the task is {task}; \
             for complex weights, pass --task amc-complex"
        );
        return Err(scan.notes.error(line, cause));
    }
    drop_unused(&mut scan, task);
    check_clauses(&mut scan, dialect)?;
    declare_variables(&mut scan)?;
    if task.is_projected() && (task != Task::AmcComplex || scan.first_show_line.is_some()) {
        project(&mut scan)?;
    }
    if task.is_weighted() {
        spread_weight_list(&mut scan, dialect)?;
        let stated = std::mem::take(&mut scan.weights);
        let problem = &mut scan.clauses.problem;
        problem.imaginary = (task == Task::AmcComplex).then(BTreeMap::new);
        weights::assign(stated, dialect, scan.options.weighs_hidden, problem, &mut scan.notes)?;
    }
    multiply(&mut scan, task)?;

    let (mut problem, mut warnings) = (scan.clauses.problem, scan.notes.warnings);
    problem.weighted = task.is_weighted();
    warnings.sort_by_key(|warning| warning.line);
    Ok(Instance { problem, dialect, warnings })
}

fn task(scan: &Scan<'_>) -> Task {
    let header = scan.header.map(|(header, _)| header);
    let weighted = scan.first_weight_line.is_some()
        || header.is_some_and(|header| header.weighted)
        || scan.multipliers.iter().any(|(multiplier, _)| !multiplier.is_integer())
        || !matches!(scan.options.dialect, None | Some(Dialect::Competition | Dialect::Mc2020));
    let projected = scan.first_show_line.is_some() || header.is_some_and(|header| header.projected);
    let implied = match (projected, weighted) {
        _ if scan.first_complex_line.is_some() => Task::AmcComplex,
        (false, false) => Task::Mc,
        (false, true) => Task::Wmc,
        (true, false) => Task::Pmc,
        (true, true) => Task::Pwmc,
    };
    scan.options.task.or(scan.task.map(|(task, _)| task)).unwrap_or(implied)
}

fn drop_unused(scan: &mut Scan<'_>, task: Task) {
    if let Some(line) = scan.first_show_line.filter(|_| !task.is_projected()) {
        scan.notes.warn(line, &format!("show lines are ignored, because the task is {task}"));
        scan.shown.clear();
    }
    if let Some(line) = scan.first_weight_line.filter(|_| !task.is_weighted()) {
        scan.notes.warn(line, &format!("weights are ignored, because the task is {task}"));
        scan.weights.clear();
        scan.scales.clear();
        // The factors keep their places, by which plans name them.
        let factors = &mut scan.clauses.problem.factors;
        *factors = std::mem::replace(factors, Factors::new(0)).map(|_| Weight::ONE);
    }
}

fn check_clauses(scan: &mut Scan<'_>, dialect: Dialect) -> Result<(), Error> {
    let Some((header, line)) = scan.header else {
        let cause = "there is no `p cnf VARIABLES CLAUSES` header";
        if !scan.has_begun() && scan.first_weight_line.is_none() {
            return Err(scan.notes.error(None, format!("{cause} and no clause")));
        }
        return scan.notes.bad_header(None, cause);
    };
    // Old MaxSAT files have this header too, and open each clause with its weight.
    if header.weighted
        && scan.first_weight_line.is_none()
        && scan.options.dialect.is_none()
        && scan.clauses.count > 0
        && !scan.clauses.unlike_maxsat
    {
        let cause =
            format!("with no `w` line, it seems that {MAXSAT}; if not, pass --format mc2020");
        return Err(scan.notes.error(line, cause));
    }
    let (found, what) = match dialect {
        Dialect::Pbp => (scan.clauses.count + scan.factor_lines, "clauses and factors"),
        _ => (scan.clauses.count, "clauses"),
    };
    let cause = format!("the header declares {} {what}, but the file has {found}", header.clauses);
    match found.cmp(&header.clauses) {
        std::cmp::Ordering::Equal => {}
        // The standard grid benchmarks declare too many, and the QMR ones too few.
        _ if dialect == Dialect::Cachet => scan.notes.warn(line, &cause),
        std::cmp::Ordering::Less => {
            scan.notes.bad_header(line, &format!("{cause}, so it may be cut off"))?;
        }
        _ if scan.marks.line(Mark::Task).is_some() => scan.notes.bad_header(line, &cause)?,
        _ => scan.notes.warn(line, &cause),
    }
    Ok(())
}

fn declare_variables(scan: &mut Scan<'_>) -> Result<(), Error> {
    let weighted = scan.weights.iter().map(|entry| (entry.literal.var().number(), entry.line));
    let range = &mut scan.clauses.range;
    for (variable, line) in scan.shown.iter().copied().chain(weighted) {
        range.admit(variable as i32).map_err(|cause| scan.notes.error(line, cause))?;
    }
    let highest = range.highest;
    let mut variables = highest;
    if let Some((header, line)) = scan.header {
        variables = variables.max(header.variables);
        if highest > header.variables {
            let declared = header.variables;
            let cause =
                format!("the header declares {declared} variables, but the file has {highest}");
            scan.notes.bad_header(line, &cause)?;
        }
    }
    scan.clauses.declare(variables);
    Ok(())
}

fn project(scan: &mut Scan<'_>) -> Result<(), Error> {
    let mut shown: Vec<u32> = scan.shown.iter().map(|&(variable, _)| variable).collect();
    shown.sort_unstable();
    shown.dedup();
    let declared = scan.header.and_then(|(header, line)| Some((header.shown?, line)));
    if let Some((declared, line)) = declared {
        let found = shown.len() as u64;
        let cause =
            format!("the header declares {declared} shown variables, but there are {found}");
        if found < declared {
            scan.notes.bad_header(line, &cause)?;
        } else if found > declared {
            scan.notes.warn(line, &cause);
        }
    } else if scan.first_show_line.is_none() {
        // Counters disagree on whether this shows every variable or none.
        if scan.options.task.is_none() {
            let line = scan.task.map(|(_, line)| line).or(scan.marks.line(Mark::Header2020));
            let cause = "the task is projected, but there is no show line; add `c p show 0` to \
                         ask for satisfiability, or pass --task mc or wmc to count all variables";
            return Err(scan.notes.error(line, cause));
        }
        scan.notes.warn(None, "there is no show line, so every variable is shown");
        shown.extend(1..=scan.clauses.problem.variables());
    }
    scan.clauses.problem.show(&shown)
}

/// Turns miniC2D's list into the weights of single literals.
fn spread_weight_list(scan: &mut Scan<'_>, dialect: Dialect) -> Result<(), Error> {
    let literals = 2 * scan.clauses.problem.variables() as usize;
    let Some((mut list, line)) = scan.weight_list.take() else {
        return match dialect {
            Dialect::Minic2d if literals > 0 => {
                Err(scan.notes.error(None, "--format is minic2d, but there is no `c weights` line"))
            }
            _ => Ok(()),
        };
    };
    if !(literals..=literals + 1).contains(&list.len()) {
        let found = list.len();
        let cause = format!("expected {literals} weights, two for each variable, not {found}");
        return Err(scan.notes.error(line, cause));
    }
    if list.get(literals).is_some_and(Weight::is_zero) {
        scan.notes
            .warn(line, "the final 0 multiplies the count; remove it if it only ends the line");
    }
    scan.scales.extend(list.drain(literals..));
    scan.weights.extend(list.into_iter().enumerate().map(|(index, weight)| Stated {
        literal: Var::new(index / 2).literal(index % 2 == 0),
        weight,
        imaginary: Weight::ZERO,
        line,
    }));
    Ok(())
}

fn multiply(scan: &mut Scan<'_>, task: Task) -> Result<(), Error> {
    let mut factors = std::mem::take(&mut scan.scales);
    for (multiplier, line) in scan.multipliers.drain(..) {
        if !task.is_weighted() && !multiplier.is_integer() {
            let cause =
                format!("the multiplier must be a whole number, because the task is {task}");
            return Err(scan.notes.error(line, cause));
        }
        factors.push(multiplier);
    }
    scan.clauses.problem.multiply(&Weight::product(factors));
    Ok(())
}
