//! Submits a study's shards as a Slurm job array, and watches it.
//!
//! The batch script is a constant. Paths reach it as arguments, so no shell ever parses them.

use std::env;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::{At, Error, Folder};

const SCRIPT: &str = r#"#!/bin/sh
shards=$1
shift
exec "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards"
"#;
const NAME: &str = "dpcount";
const SCRIPT_FILE: &str = "journal/slurm.sh";
const JOB_FILE: &str = "journal/slurm.job";

pub struct JobArray {
    pub id: u64,
}

impl JobArray {
    /// The array that was last submitted for this folder, if some of it is queued or running.
    pub fn find(folder: &Folder) -> Result<Option<Self>, Error> {
        let id = fs::read_to_string(folder.join(JOB_FILE)).ok().and_then(|id| id.parse().ok());
        match id.map(|id| Self { id }) {
            Some(array) if array.is_active()? => Ok(Some(array)),
            _ => Ok(None),
        }
    }

    /// `options` go to `sbatch`, and each shard makes `jobs` runs at a time.
    pub fn submit(
        folder: &Folder,
        shards: u32,
        jobs: u16,
        options: &[String],
    ) -> Result<Self, Error> {
        folder.write(SCRIPT_FILE, SCRIPT)?;
        let journal = folder.journal().display().to_string().replace('%', "%%");
        let mut sbatch = Command::new("sbatch");
        sbatch
            .args(["--parsable", &format!("--output={journal}/slurm-%A-%a.log")])
            .args([format!("--array=1-{shards}"), format!("--cpus-per-task={jobs}")])
            .args(options)
            .arg(format!("--job-name={NAME}"))
            .arg(folder.join(SCRIPT_FILE))
            .arg(shards.to_string())
            .arg(env::current_exe().at("dpcount")?)
            .args(["experiment", "--jobs", &jobs.to_string(), "--out"])
            .args([folder.path(), &folder.parameters()]);
        let printed = output(sbatch)?;
        let id = printed.trim().split(';').next().and_then(|id| id.parse::<u64>().ok());
        let id = id.ok_or_else(|| Error::Refused(format!("sbatch gave no job id: {printed:?}")))?;
        folder.write(JOB_FILE, id.to_string())?;
        Ok(Self { id })
    }

    /// Asks by name, since asking for a job that Slurm has forgotten is an error.
    pub fn is_active(&self) -> Result<bool, Error> {
        let mut squeue = Command::new("squeue");
        squeue.args(["--noheader", "--format=%F", &format!("--name={NAME}")]);
        Ok(output(squeue)?.lines().any(|line| line.trim().parse() == Ok(self.id)))
    }

    /// A pattern that matches the shards' logs.
    pub fn logs(&self, folder: &Folder) -> PathBuf {
        folder.journal().join(format!("slurm-{}-*.log", self.id))
    }
}

fn output(mut command: Command) -> Result<String, Error> {
    let program = command.get_program().display().to_string();
    let refuse = |cause: String| Error::Refused(format!("Slurm's {program} {cause}"));
    let output = command.output().map_err(|error| refuse(format!("could not start: {error}")))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        false => Err(refuse(format!("failed: {}", String::from_utf8_lossy(&output.stderr).trim()))),
    }
}
