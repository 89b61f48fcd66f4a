//! `dpcount experiment`: makes the runs that a folder lacks, here or on Slurm, and then reports.

mod flags;
mod programs;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use dpcount::Cancel;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::Failure;
use super::output::{note, print, warn};
use super::shards::ShardFlags;
use crate::experiment::{Clock, Folder, Results, Runner, Schedule, write_report};
use crate::jobs::{At, JobArray, Shard};
use flags::StudyFlags;

/// Run a study, and write its table, plots and report
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  dpcount experiment epsilon --out epsilon
  dpcount experiment density --variables 50 --repeats 20 --timeout 60 --out density
  dpcount experiment heuristics --instances benchmarks --timeout 10 --out heuristics
  dpcount experiment programs --problog --timeout 60 --out programs
  dpcount experiment delta --scale paper --slurm=100 --sbatch=--time=8:00:00 --out delta

The same command resumes a study that was stopped.
Exit codes: 0 done, 1 bad input or counters that disagree, 2 bad flags, 3 interrupted.")]
pub struct Arguments {
    /// The folder for the results
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// Print the study as a TOML file, and run nothing
    #[arg(long, conflicts_with_all = ["shard", "slurm", "report"])]
    dry_run: bool,
    /// Report on the runs made so far, and make no more
    #[arg(long, conflicts_with_all = ["shard", "slurm"])]
    report: bool,
    /// The time that plots and rankings use
    #[arg(long, default_value = "cpu")]
    clock: Clock,
    #[command(flatten)]
    study: StudyFlags,
    #[command(flatten)]
    place: PlaceFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Where to run")]
struct PlaceFlags {
    /// Runs at a time [default: one for each core; on Slurm, one for each shard]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
    #[command(flatten)]
    shards: ShardFlags,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { out, dry_run, report, clock, study, place } = arguments;
    let schedule = Schedule::new(study.study(out.as_deref())?)?;
    let Some(out) = out.filter(|_| !dry_run) else {
        return print(format!("# {} runs\n{}", schedule.runs(), schedule.study_text()?));
    };
    let folder = Folder::open(&out, &schedule)?;
    match place.shards.slurm {
        _ if report => {}
        Some(shards) => run_on_slurm(&schedule, &folder, shards, &place)?,
        None => run_here(&schedule, &folder, &place)?,
    }

    let rows = folder.rows()?;
    let (done, all) = (rows.len(), schedule.runs());
    if done == 0 || done < all && !report {
        return print(format!("{done} of {all} runs are done; the report waits for the rest\n"));
    }
    let summary = write_report(&folder, &Results { schedule: &schedule, rows, clock })?;
    summary.warnings.iter().for_each(warn);
    let report = out.join("report.html");
    print(format!("{}\n{}\n", summary.tally, report.display()))?;
    match summary.disputed {
        0 => Ok(()),
        count => Err(Failure::Input(format!(
            "COUNTERS DISAGREE on {count} of the instances; see {}",
            report.display()
        ))),
    }
}

fn run_here(schedule: &Schedule, folder: &Folder, place: &PlaceFlags) -> Result<(), Failure> {
    let runner =
        Runner::new(schedule, folder, place.shards.shard.unwrap_or(Shard::WHOLE), on_signal()?)?;
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    note(format_args!("{} of {} runs to make", runner.pending(), schedule.runs()));
    let bar = progress_bar(runner.pending());
    Ok(runner.run(place.jobs.map_or_else(cores, usize::from), || bar.inc(1))?)
}

fn run_on_slurm(
    schedule: &Schedule,
    folder: &Folder,
    shards: u32,
    place: &PlaceFlags,
) -> Result<(), Failure> {
    let left = || folder.rows().map(|rows| schedule.runs() - rows.len());
    if left()? == 0 {
        return Ok(());
    }
    let found = JobArray::find(folder, &place.shards.sbatch)?;
    // The array may have made its last runs while Slurm was being asked.
    let pending = left()?;
    let array = match found {
        _ if pending == 0 => return Ok(()),
        Some(array) => array,
        None => {
            let jobs = place.jobs.unwrap_or(1);
            let words = ["experiment", "--jobs", &jobs.to_string(), "--out"].map(OsString::from);
            let paths = [folder.path().into(), folder.parameters().into()];
            JobArray::submit(
                folder,
                shards,
                jobs,
                &place.shards.sbatch,
                &[&words[..], &paths].concat(),
            )?
        }
    };
    note(format_args!("Slurm job array {array} has {pending} runs to make"));
    if place.shards.detach {
        return Ok(());
    }
    let bar = progress_bar(pending);
    array.wait(|| left().map(|left| bar.set_position(pending.saturating_sub(left) as u64)))?;
    match left()? {
        0 => Ok(()),
        left => Err(Failure::Input(format!(
            "the job array ended with {left} runs not made: see {}; the same command submits them again",
            array.logs(folder).display()
        ))),
    }
}

/// It shows on a terminal only.
fn progress_bar(runs: usize) -> ProgressBar {
    let style = ProgressStyle::with_template(
        "{elapsed_precise} {bar:30} {pos}/{len} runs, about {eta} left",
    );
    let bar = ProgressBar::new(runs as u64).with_style(style.expect("a valid template"));
    bar.enable_steady_tick(Duration::from_millis(500));
    bar.with_finish(ProgressFinish::AndClear)
}

/// A handle that SIGINT or SIGTERM cancels, so that runs are stopped rather than orphaned. A second
/// signal ends the process at once.
fn on_signal() -> Result<Cancel, Failure> {
    let (signalled, cancel) = (Arc::new(AtomicBool::new(false)), Cancel::default());
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(signal, 3, Arc::clone(&signalled))
            .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&signalled)))
            .at("signals")?;
    }
    let handle = cancel.clone();
    thread::spawn(move || {
        while !signalled.load(Relaxed) {
            thread::sleep(Duration::from_millis(20));
        }
        handle.cancel();
    });
    Ok(cancel)
}
