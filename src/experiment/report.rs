//! Writes all that a study gives: `results.csv`, the other tables, the plots and `report.html`.

use std::collections::BTreeSet;

use super::html::Page;
use super::results::Record;
use super::row::Status;
use super::sheet::{Sheet, cell};
use super::{At, BUILD, Error, Folder, Results, agreement, analysis, columns, plot, printable};

/// A run shorter than this, in seconds, is mostly starting, reading and planning.
const BRIEF: f64 = 0.02;
/// An approximation that is off by more than this is simply far off.
const LARGE_FACTOR: f64 = 1000.0;

/// What the user should hear at once.
pub struct Summary {
    /// Such as "96 runs: 90 solved, 6 timeout".
    pub tally: String,
    pub warnings: Vec<String>,
    /// The number of instances on which counters disagree.
    pub disputed: usize,
}

pub fn write_report(folder: &Folder, results: &Results) -> Result<Summary, Error> {
    let disputes = agreement::disputes(results);
    let summary = summarise(results, disputes.len());
    let save = |table: &Sheet| {
        let name = format!("{}.csv", table.name);
        folder.write(&name, table.to_csv().at(&name)?)
    };
    save(&columns::runs(
        results,
        &disputes.iter().map(|camps| camps[0][0].instance_index).collect(),
    ))?;

    let study = results.study();
    let mut page = Page::new(&format!("dpcount study: {}", printable(&study.name)));
    page.paragraph(&format!("{}. Each has a row in results.csv.", summary.tally));
    if !disputes.is_empty() {
        page.alarm(&format!("COUNTERS DISAGREE on {} instances.", disputes.len()));
        let table = disagreements(&disputes);
        save(&table)?;
        page.table(&table);
    }
    summary.warnings.iter().for_each(|warning| page.alarm(&format!("Warning: {warning}.")));

    let findings = analysis::of(results);
    page.heading("Plots");
    page.paragraph(
        "Lines are medians and bands are interquartile ranges, unless a caption says otherwise. \
         A run that failed is censored: it ranks above every run that finished. \
         A hollow marker or a crossed cell is a median that such runs hide.",
    );
    for figure in &findings.figures {
        let [svg_name, png_name] = ["svg", "png"].map(|ending| format!("{}.{ending}", figure.name));
        let svg = plot::svg(figure).at(&svg_name)?;
        folder.write(&svg_name, &svg)?;
        folder.write(&png_name, plot::png(figure).at(&png_name)?)?;
        page.figure(&svg, &figure.caption, &svg_name);
    }
    page.heading("Tables");
    for table in &findings.tables {
        save(table)?;
        page.table(table);
    }
    page.heading("Parameters");
    let run_by = Vec::from_iter(builds(results)).join("; ");
    page.paragraph(&format!("Seed {}. Run by dpcount {run_by}; report by {BUILD}.", study.seed));
    page.listing(&results.schedule.study_text()?);
    folder.write("report.html", page.finish())?;
    Ok(summary)
}

fn builds<'a>(results: &'a Results) -> BTreeSet<&'a str> {
    results.rows.values().map(|row| row.build.as_str()).collect()
}

fn summarise(results: &Results, disputed: usize) -> Summary {
    let with = |status: Status| results.records().filter(move |run| run.row.status == status);
    let statuses = Status::OF_FORMULAS.into_iter().chain([Status::Discarded]);
    let counts = statuses.map(|status| (with(status).count(), status.name()));
    let counts = counts.filter(|count| count.0 > 0).map(|(n, name)| format!("{n} {name}"));
    let (done, all) = (results.rows.len(), results.schedule.runs());

    let mut warnings = Vec::new();
    if done < all {
        warnings.push(format!("only {done} of the {all} runs have been made"));
    }
    if builds(results).len() > 1 {
        warnings.push("the runs were made by different builds, so times may not compare".into());
    }
    let compares_times = !results.study().decide && results.study().programs.is_none();
    if compares_times && are_too_brief(results.records().map(|run| run.seconds)) {
        warnings.push(
            "nearly all runs took under 20 ms, so their times mostly show noise: use larger instances"
                .into(),
        );
    }
    warnings.extend(approximations(results));
    if let Some(first) = with(Status::Error).next() {
        let (counter, instance) = (printable(&first.counter.name), first.instance.name());
        warnings.push(format!(
            "{} runs ended in an error, first {counter} on {instance} ({})",
            with(Status::Error).count(),
            first.row.note
        ));
    }
    Summary {
        tally: format!("{done} runs: {}", Vec::from_iter(counts).join(", ")),
        warnings,
        disputed,
    }
}

/// Approximate counts rank as solved and are never disputed, so say how far off they are.
fn approximations(results: &Results) -> Option<String> {
    let runs = results.records().filter(|run| run.row.answer.approximate).count();
    let worst = agreement::worst_approximation(results).map(|(run, error)| {
        let (counter, instance) = (printable(&run.counter.name), run.instance.name());
        let factor = 1.0 + error;
        let distance = match factor {
            ..LARGE_FACTOR => format!("a factor of {factor:.3}"),
            _ => format!("over a factor of {LARGE_FACTOR}"),
        };
        format!("; the furthest from an exact one is {counter} on {instance}, by {distance}")
    });
    let worst = worst.unwrap_or_default();
    (runs > 0).then(|| format!("{runs} counts are approximate, and may differ from others{worst}"))
}

fn are_too_brief(seconds: impl Iterator<Item = f64> + Clone) -> bool {
    10 * seconds.clone().filter(|&time| time < BRIEF).count() > 9 * seconds.count()
}

fn disagreements(disputes: &[Vec<Vec<Record>>]) -> Sheet {
    let caption = "The answers on each such instance, the commonest first.";
    let mut table =
        Sheet::new("disagreements", caption, &["instance", "count", "satisfiable", "counters"]);
    for camp in disputes.iter().flatten() {
        let mut names = Vec::from_iter(camp.iter().take(5).map(|run| printable(&run.counter.name)));
        names.extend((camp.len() > 5).then(|| format!("and {} more", camp.len() - 5)));
        let answer = &camp[0].row.answer;
        table.push([
            camp[0].instance.name(),
            cell(answer.count.as_ref()),
            cell(answer.satisfiable),
            names.join(", "),
        ]);
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_long_or_failed_runs_make_times_worth_reading() {
        let with = |others: &[f64]| are_too_brief([0.006; 20].iter().chain(others).copied());
        assert!(with(&[]) && with(&[3.0]));
        assert!(!with(&[0.03, 3.0, f64::INFINITY]));
    }
}
