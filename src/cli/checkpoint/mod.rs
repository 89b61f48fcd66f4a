//! `dpcount count --checkpoint`: counts the cubes that a folder lacks, here or on Slurm.
//!
//! Shards never talk to each other. A *deal* lists the cubes that were left at some time, and each
//! shard takes its part of that list, with all that those cubes are later split into.

mod forward;
mod manifest;

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use dpcount::cubes::{self, Cube, Cubes, Record, Standing, WHOLE};
use dpcount::{Answer, Options, Problem};

use super::Failure;
use super::input::is_stdin;
use super::output::note;
use super::shards::ShardFlags;
use super::values::seconds;
use crate::jobs::{At, Error, Folder, JobArray, Journal, Shard, journal};

/// A deal has this many cubes for each shard, which evens out their times.
const CUBES_A_SHARD: usize = 8;
/// It has no more than this in all.
const MOST_DEALT: usize = 1 << 16;

#[derive(clap::Args)]
#[command(next_help_heading = "Long counts")]
pub struct CheckpointFlags {
    /// Split the count into cubes, and record each in this folder; the same command resumes
    #[arg(long, value_name = "DIR")]
    checkpoint: Option<PathBuf>,
    /// How long a cube runs at first before it is split; later ones get longer
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "5", requires = "checkpoint")]
    cube_seconds: Duration,
    #[command(flatten)]
    shards: ShardFlags,
}

/// How a process with a checkpoint ends, if nothing stops it.
pub enum Ending {
    Answered(Box<Answer>),
    /// It has done its part, and other processes have yet to do theirs.
    Waiting(Standing),
}

struct Checkpoint<'a> {
    flags: &'a CheckpointFlags,
    folder: Folder,
    cubes: Cubes<'a>,
}

impl cubes::Journal for Journal {
    type Error = Failure;

    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        Ok(self.append(record).and_then(|()| self.sync())?)
    }
}

impl CheckpointFlags {
    /// Refuses flags that cannot work with this input.
    pub fn check(&self, input: &Path) -> Result<(), Failure> {
        let ShardFlags { shard, slurm, .. } = &self.shards;
        let fault = match &self.checkpoint {
            None if shard.is_some() || slurm.is_some() => {
                "--shard and --slurm need --checkpoint DIR"
            }
            Some(_)
                if slurm.is_some() && (is_stdin(input) || input.exists() && !input.is_file()) =>
            {
                "--slurm needs the formula in a file, which every shard reads"
            }
            _ => return Ok(()),
        };
        Err(Failure::Usage(fault.into()))
    }

    pub fn count(&self, problem: &Problem, options: &Options) -> Result<Ending, Failure> {
        let Some(path) = &self.checkpoint else {
            return Ok(Ending::Answered(dpcount::count(problem, options)?.into()));
        };
        let cubes = Cubes::new(problem, options)?;
        let mut checkpoint =
            Checkpoint { flags: self, folder: manifest::open(path, problem, options)?, cubes };
        if checkpoint.read()?.open > 0 {
            match (self.shards.slurm, self.shards.shard) {
                (Some(shards), _) => {
                    checkpoint.on_slurm(shards, options.threads.unwrap_or(1) as u16)?
                }
                (None, shard) => checkpoint.here(shard.unwrap_or(Shard::WHOLE))?,
            }
        }
        let standing = checkpoint.read()?;
        Ok(checkpoint
            .cubes
            .answer()
            .map_or(Ending::Waiting(standing), |it| Ending::Answered(it.into())))
    }
}

impl Checkpoint<'_> {
    /// Takes in what every process has recorded so far.
    fn read(&mut self) -> Result<Standing, Error> {
        journal::read(&self.folder.journal(), |record: Option<Record>| {
            self.cubes.read(record.ok_or("this is not a record of a cube")?)
        })?;
        Ok(self.cubes.standing())
    }

    fn here(&mut self, shard: Shard) -> Result<(), Failure> {
        let journal = &mut Journal::open(&self.folder.journal(), shard)?;
        let own = if shard == Shard::WHOLE { WHOLE.to_vec() } else { self.hand(shard, journal)? };
        self.cubes.count(&own, self.flags.cube_seconds, journal)
    }

    /// The shard's part of the deal, which the first shard to come makes.
    fn hand(&mut self, shard: Shard, journal: &mut Journal) -> Result<Vec<Cube>, Failure> {
        let name = deal_file(shard.count());
        let path = self.folder.join(&name);
        if fs::metadata(&path).is_err_and(|error| error.kind() == io::ErrorKind::NotFound) {
            let deal = self.deal(shard.count(), journal)?;
            self.folder.write_once(&name, &deal)?;
        }
        let refuse = |cause: String| {
            Error::Refused(format!("{}: {cause}; delete the file to deal again", path.display()))
        };
        let deal: Vec<Cube> = serde_json::from_slice(&fs::read(&path).at(&path)?)
            .map_err(|error| refuse(format!("this is not a list of cubes: {error}")))?;
        deal.iter().try_for_each(|cube| self.cubes.check(cube)).map_err(refuse)?;
        let own = deal.into_iter().enumerate().filter(|&(place, _)| shard.holds(place));
        Ok(own.map(|(_, cube)| cube).collect())
    }

    fn deal(&mut self, shards: usize, journal: &mut Journal) -> Result<String, Failure> {
        let cubes =
            self.cubes.divide(CUBES_A_SHARD.saturating_mul(shards).min(MOST_DEALT), journal)?;
        Ok(serde_json::to_string(&cubes).at(self.folder.path())?)
    }

    /// Each submission deals afresh, so the sides of a cube that outlasted its job go to different shards.
    fn on_slurm(&mut self, shards: u32, threads: u16) -> Result<(), Failure> {
        let ShardFlags { sbatch, detach, .. } = &self.flags.shards;
        // Its lock keeps two processes from submitting at once.
        let mut journal = Journal::open(&self.folder.journal(), "submitter")?;
        let found = JobArray::find(&self.folder, sbatch)?;
        // The array may have counted its last cubes while Slurm was being asked.
        let array = match found {
            _ if self.read()?.open == 0 => return Ok(()),
            Some(array) => array,
            None => {
                let deal = self.deal(shards as usize, &mut journal)?;
                self.folder.write(&deal_file(shards as usize), deal)?;
                JobArray::submit(
                    &self.folder,
                    shards,
                    threads,
                    sbatch,
                    &forward::arguments(threads)?,
                )?
            }
        };
        drop(journal);
        note(format_args!(
            "Slurm job array {array} has {} cubes to count",
            self.cubes.standing().open
        ));
        if *detach {
            return Ok(());
        }
        array.wait(|| self.read().map(drop))?;
        match self.read()?.open {
            0 => Ok(()),
            left => {
                let logs = array.logs(&self.folder);
                note(format_args!("{left} cubes are left: see {}", logs.display()));
                Err(Failure::Stopped("the job array ended early; the same command goes on".into()))
            }
        }
    }
}

fn deal_file(shards: usize) -> String {
    format!("journal/deal-{shards}.json")
}
