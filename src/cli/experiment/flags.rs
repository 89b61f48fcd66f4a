//! The flags that say which study is meant, and the checked study that they give.

use std::fs;
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use clap::{Parser, ValueEnum};

use super::programs::ProgramFlags;
use crate::cli::output::warn;
use crate::cli::values::{bytes, seconds};
use crate::cli::{Command, Failure};
use crate::experiment::Folder;
use crate::experiment::study::{BuiltIn, Counter, Malformed, Scale, Study, Values};
use crate::jobs::At;

#[derive(clap::Args)]
#[command(next_help_heading = "Study")]
pub struct StudyFlags {
    /// treewidth, density, delta, epsilon, redundancy, heuristics, programs, or a TOML file
    #[arg(value_name = "NAME", help_heading = None)]
    name: PathBuf,
    /// The size of a built-in study [default: quick]
    #[arg(long)]
    scale: Option<Scale>,
    /// Use these files, or the formulas in these folders, in place of generated instances
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with = "GridFlags")]
    instances: Vec<PathBuf>,
    /// Run these engines in place of the study's counters, as in add,search,auto
    #[arg(long, value_name = "ENGINES", value_delimiter = ',')]
    engines: Vec<String>,
    /// The time limit of each run
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The memory limit of each run, such as 4G
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    memory: Option<u64>,
    /// The seed that the instances' seeds come from [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
    #[command(flatten)]
    grid: GridFlags,
    #[command(flatten)]
    programs: ProgramFlags,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Grid (VALUES is a list such as 30,40 or a range FROM:TO:STEP)")]
struct GridFlags {
    /// ν, the number of variables
    #[arg(long, value_name = "VALUES")]
    variables: Option<Values>,
    /// μ, clauses for each variable
    #[arg(long, value_name = "VALUES")]
    density: Option<Values>,
    /// κ, literals in each clause
    #[arg(long, value_name = "VALUES")]
    clause_width: Option<Values>,
    /// ρ, the bias that lowers the treewidth
    #[arg(long, value_name = "VALUES")]
    rho: Option<Values>,
    /// δ, the share of weights 0 and 1
    #[arg(long, value_name = "VALUES")]
    delta: Option<Values>,
    /// ε, the share of weights 0.5
    #[arg(long, value_name = "VALUES")]
    epsilon: Option<Values>,
    /// The number of instances at each setting
    #[arg(long, value_name = "N")]
    repeats: Option<u32>,
}

fn set<T>(field: &mut T, flag: Option<T>) {
    if let Some(value) = flag {
        *field = value;
    }
}

impl StudyFlags {
    /// `out` is the folder for the results.
    pub fn study(self, out: Option<&Path>) -> Result<Study, Failure> {
        let built_in = self.name.to_str().and_then(|name| BuiltIn::from_str(name, true).ok());
        let mut study = match (built_in, self.scale) {
            (Some(built_in), scale) => built_in.study(scale.unwrap_or(Scale::Quick)),
            (None, _) if !self.name.exists() && self.name.extension().is_none() => {
                return Err(Failure::Usage(format!(
                    "there is no study `{}`: use treewidth, density, delta, epsilon, redundancy, \
                     heuristics, programs, or a TOML file",
                    self.name.display()
                )));
            }
            (None, None) => read(&self.name)?,
            (None, Some(_)) => {
                return Err(Failure::Usage("only built-in studies have a --scale".into()));
            }
        };

        set(&mut study.timeout, self.timeout.map(|limit| limit.as_secs_f64()));
        set(&mut study.memory_mib, self.memory.map(|bytes| bytes.div_ceil(1 << 20)));
        set(&mut study.seed, self.seed);
        if !self.engines.is_empty() {
            study.counters = self.engines.iter().map(|engine| Counter::engine(engine)).collect();
        }
        if !self.instances.is_empty() {
            (study.instances, study.generate) = (self.instances, None);
        }
        let is_quick = self.scale != Some(Scale::Paper) && self.grid.variables.is_none();
        self.grid.apply(&mut study)?;
        self.programs.apply(&mut study)?;
        if let Some((built_in, out)) = built_in.zip(out).filter(|_| is_quick) {
            study = as_stored(&study, built_in, out).unwrap_or(study);
        }
        for path in study.instances.iter_mut().chain(&mut study.directory) {
            // The same study, however its paths are spelled.
            *path = path::absolute(&path).at(&path)?.components().collect();
        }

        let verb = if study.programs.is_some() { "infer" } else { "count" };
        let check = |counter| check_arguments(verb, counter);
        let checked = study.check().and_then(|()| study.counters.iter().try_for_each(check));
        checked.map(|()| study).map_err(|cause| match built_in {
            Some(_) => Failure::Usage(cause),
            None => Failure::Input(format!("{}: {cause}", self.name.display())),
        })
    }
}

impl GridFlags {
    fn apply(mut self, study: &mut Study) -> Result<(), Failure> {
        if let Some(programs) = &mut study.programs {
            let repeats = self.repeats.take();
            programs.grids().for_each(|grid| set(&mut grid.repeats, repeats));
        }
        let Some(grid) = &mut study.generate else {
            let cause = "the flags of a grid need a study with a `[generate]` table";
            return if self == Self::default() {
                Ok(())
            } else {
                Err(Failure::Usage(cause.into()))
            };
        };
        set(&mut grid.variables, self.variables);
        set(&mut grid.density, self.density);
        set(&mut grid.clause_width, self.clause_width);
        set(&mut grid.rho, self.rho);
        set(&mut grid.delta, self.delta);
        set(&mut grid.epsilon, self.epsilon);
        set(&mut grid.repeats, self.repeats);
        Ok(())
    }
}

/// A quick study at the ν that its folder was begun with, so that the same command resumes it.
fn as_stored(study: &Study, built_in: BuiltIn, out: &Path) -> Option<Study> {
    let mut stored = study.clone();
    stored.generate.as_mut()?.variables = built_in.stored_variables();
    Folder::holds(out, &stored).then_some(stored)
}

fn read(path: &Path) -> Result<Study, Failure> {
    let (bytes, name) = (fs::read(path).at(path)?, path.display().to_string());
    let text = dpcount::format::read_text(&bytes[..], &name)?;
    // UTF-16 and UTF-32 have zero bytes, and are never guessed.
    if !text.is_ascii() && str::from_utf8(&bytes).is_err() && !bytes.contains(&0) {
        warn(format_args!("{name} is not in UTF-8, so its names may be misread"));
    }
    let mut study = Study::parse(&text)
        .map_err(|Malformed { line, cause }| Failure::Input(format!("{name}:{line}: {cause}")))?;
    if study.name.is_empty() {
        study.name = path.file_stem().unwrap_or_default().display().to_string();
    }
    if let Some(folder) = path::absolute(path).at(path)?.parent() {
        study.anchor(folder);
    }
    Ok(study)
}

/// A misspelt flag should stop the study now, not fail each of its runs.
fn check_arguments(verb: &str, counter: &Counter) -> Result<(), String> {
    let arguments = counter.arguments.iter().map(String::as_str);
    let parsed = Command::try_parse_from(["dpcount", verb, "FILE"].into_iter().chain(arguments));
    parsed.map(drop).map_err(|error| {
        let message = error.to_string();
        let cause = message.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        format!("counter {:?}: {cause}", counter.name)
    })
}
