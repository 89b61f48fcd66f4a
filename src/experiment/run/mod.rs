//! Makes runs, each in a process of its own with its own limits, and journals their rows.
//!
//! No shell is involved. A run that an interruption may have spoiled leaves no row.

mod output;
mod process;
mod program;
mod solution;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(not(unix), path = "unsupported.rs")]
mod system;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use std::{env, fs, thread};

use dpcount::Cancel;
use dpcount::generate::generate;

use super::instances::Instance;
use super::programs::Part;
use super::row::Row;
use super::schedule::Batch;
use super::study::{Counter, Setting};
use super::{At, BUILD, Error, Folder, Schedule, Shard};
use crate::jobs::Journal;
use process::Finished;

/// How long past its time limit `dpcount` may take to end by itself.
const GRACE: Duration = Duration::from_secs(3);

/// The work that is left in one shard.
pub struct Runner<'a> {
    schedule: &'a Schedule,
    batches: Vec<Batch>,
    journal: Journal,
    /// Holds generated instances while they are counted.
    scratch: PathBuf,
    dpcount: PathBuf,
    cancel: Cancel,
}

impl<'a> Runner<'a> {
    pub fn new(
        schedule: &'a Schedule,
        folder: &Folder,
        shard: Shard,
        cancel: Cancel,
    ) -> Result<Self, Error> {
        let journal = Journal::open(&folder.journal(), shard)?;
        let batches = schedule.pending(shard, &folder.rows()?);
        let scratch = folder.journal().join(format!("{shard}.scratch"));
        let dpcount = env::current_exe().at("dpcount")?;
        Ok(Self { schedule, batches, journal, scratch, dpcount, cancel })
    }

    pub fn pending(&self) -> usize {
        self.batches.iter().map(|batch| batch.counters.len()).sum()
    }

    /// Makes the pending runs, `jobs` at a time, and calls `tick` after each.
    pub fn run(self, jobs: usize, tick: impl Fn() + Sync) -> Result<(), Error> {
        fs::create_dir_all(&self.scratch).at(&self.scratch)?;
        let next = AtomicUsize::new(0);
        let work = |worker: usize| {
            let extension = if self.schedule.study.programs.is_some() { "pl" } else { "cnf" };
            let file = self.scratch.join(format!("{worker}.{extension}"));
            std::iter::from_fn(|| self.batches.get(next.fetch_add(1, Relaxed)))
                .try_for_each(|batch| self.run_batch(batch, &file, &tick))
                .inspect_err(|_| self.cancel.cancel())
        };
        let errors: Vec<Error> = thread::scope(|scope| {
            let workers: Vec<_> =
                (0..jobs).map(|worker| scope.spawn(move || work(worker))).collect();
            let ends = workers.into_iter().map(|worker| worker.join().expect("a worker panicked"));
            ends.filter_map(Result::err).collect()
        });
        let _harmless_if_left = fs::remove_dir_all(&self.scratch);
        // One worker's error interrupts the others.
        errors
            .into_iter()
            .min_by_key(|error| matches!(error, Error::Interrupted))
            .map_or(Ok(()), Err)
    }

    fn run_batch(&self, batch: &Batch, scratch: &Path, tick: impl Fn()) -> Result<(), Error> {
        let (study, instance) = (&self.schedule.study, &self.schedule.instances[batch.instance]);
        let finish = |counter: usize, row: Row| {
            if self.cancel.is_cancelled() {
                return Err(Error::Interrupted);
            }
            let run = self.schedule.run_of(batch.instance, counter);
            self.journal.append(&Row { run, build: BUILD.into(), ..row }).map(|()| tick())
        };
        let save = |drawn: Result<String, String>| match drawn {
            Ok(text) => fs::write(scratch, text).map(|()| Ok(scratch)).at(scratch),
            Err(cause) => Ok(Err(format!("no instance: {cause}"))),
        };
        let file = match instance {
            Instance::File { path, .. } => Ok(path.as_path()),
            Instance::Generated { setting, seed, .. } => save(self.draw(setting, *seed))?,
            Instance::Program(program) if program.part == Part::Drawing => {
                return finish(0, self.time_drawing(program)?);
            }
            Instance::Program(program) => save(self.draw_program(program))?,
        };
        let plan_width = match file {
            Ok(file) if study.widths && study.programs.is_none() => {
                let planned =
                    self.run_ours(&["plan", "--threads=1"], &batch.planning, Some(file))?;
                output::plan_width(&planned.stdout)
            }
            _ => None,
        };
        for &index in &batch.counters {
            let row = match &file {
                Ok(file) if study.programs.is_some() => self.infer(&study.counters[index], file)?,
                Ok(file) => self.count(&study.counters[index], file)?,
                Err(cause) => Row { note: cause.clone(), ..Row::default() },
            };
            finish(index, Row { plan_width, ..row })?;
        }
        Ok(())
    }

    fn draw(&self, setting: &Setting, seed: u32) -> Result<String, String> {
        let study = &self.schedule.study;
        let mut parameters = setting.parameters()?;
        parameters.seed = seed.into();
        parameters.satisfiable = study.generate.as_ref().is_some_and(|grid| grid.satisfiable);
        parameters.timeout = Some(self.timeout().max(Duration::from_secs(60)));
        parameters.cancel = self.cancel.clone();
        let text = generate(&parameters).map_err(|error| error.to_string())?.to_string();
        if !study.decide {
            return Ok(text);
        }
        // Projecting onto no variable asks for satisfiability.
        let formula = text.lines().filter(|line| !line.starts_with('c'));
        let lines = ["c t pmc"].into_iter().chain(formula).chain(["c p show 0", ""]);
        Ok(Vec::from_iter(lines).join("\n"))
    }

    fn timeout(&self) -> Duration {
        Duration::from_secs_f64(self.schedule.study.timeout)
    }

    fn count(&self, counter: &Counter, file: &Path) -> Result<Row, Error> {
        let finished = self.run_counter("count", counter, file)?;
        Ok(match counter.is_ours() {
            true => output::ours(&finished),
            false => output::theirs(&finished, counter, solution::read),
        })
    }

    /// `verb` is the command of ours that reads the file.
    fn run_counter(&self, verb: &str, counter: &Counter, file: &Path) -> Result<Finished, Error> {
        if counter.is_ours() {
            let words = match counter.value_of("--threads") {
                Some(_) => &[verb, "--json"][..],
                None => &[verb, "--json", "--threads=1"],
            };
            return self.run_ours(words, &counter.arguments, Some(file));
        }
        let study = &self.schedule.study;
        let (program, directory) =
            (&counter.command[0], study.directory.clone().unwrap_or_default());
        let mut command = Command::new(if program.contains('/') {
            directory.join(program)
        } else {
            program.into()
        });
        command.args(counter.command[1..].iter().map(|word| self.fill_in(word, file)));
        self.launch(command, self.timeout(), Some(study.memory_mib << 20))
    }

    /// The file's name goes in last, so that nothing in it is taken for a placeholder.
    fn fill_in(&self, word: &str, file: &Path) -> OsString {
        let study = &self.schedule.study;
        let word = (word.replace("{timeout}", &study.timeout.ceil().to_string()))
            .replace("{memory_mib}", &study.memory_mib.to_string());
        Vec::from_iter(word.split("{file}").map(OsString::from)).join(file.as_os_str())
    }

    fn run_ours(
        &self,
        words: &[&str],
        flags: &[String],
        file: Option<&Path>,
    ) -> Result<Finished, Error> {
        let study = &self.schedule.study;
        let mut command = Command::new(&self.dpcount);
        command.args(words).args(file).args(flags);
        command.arg(format!("--timeout={}", study.timeout));
        command.arg(format!("--memory={}M", study.memory_mib));
        self.launch(command, self.timeout() + GRACE, None)
    }

    fn launch(
        &self,
        mut command: Command,
        deadline: Duration,
        address_space: Option<u64>,
    ) -> Result<Finished, Error> {
        if let Some(directory) = &self.schedule.study.directory {
            command.current_dir(directory);
        }
        let program = command.get_program().display().to_string();
        let finished = process::run(command, deadline, address_space, &self.cancel)
            .map_err(|error| Error::Refused(format!("cannot run {program}: {error}")))?;
        if finished.was_signalled() {
            // A scheduler signals a whole job at once, and the run may hear of it before we do.
            thread::sleep(Duration::from_millis(250));
        }
        Ok(finished)
    }
}
