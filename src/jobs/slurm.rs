//! Submits shards as a Slurm job array, and watches it.
//!
//! The batch script is a constant. Paths reach it as arguments, so no shell ever parses them.
//! An array that `squeue` does not show is submitted again, so nothing may hide one from it.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;
use std::{env, fmt, fs, io, thread};

use super::{At, Error, Folder};

const SCRIPT: &str = r#"#!/bin/sh
shards=$1
shift
exec "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards"
"#;
const NAME: &str = "dpcount";
const SCRIPT_FILE: &str = "journal/slurm.sh";
/// Holds the last array, as `sbatch --parsable` printed it.
const JOB_FILE: &str = "journal/slurm.job";
/// With these, `sbatch` would submit an array and keep its id from us, for hours or for good.
const WITHHELD_OPTIONS: [&str; 4] = ["--wait", "-W", "--quiet", "-Q"];
/// Slurm is asked less and less often, within these bounds.
const POLLS: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(30)];
const POLL_GROWTH: f64 = 1.2;

pub struct JobArray {
    id: u64,
    /// Each cluster numbers its own jobs. `None` is the local one.
    cluster: Option<String>,
}

impl JobArray {
    /// The array that was last submitted for this folder, if some of it is queued or running.
    /// `options` are those for `sbatch`.
    pub fn find(folder: &Folder, options: &[String]) -> Result<Option<Self>, Error> {
        let path = folder.join(JOB_FILE);
        let stored = match fs::read_to_string(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            stored => stored.at(&path)?,
        };
        let array = Self::parse(&stored).ok_or_else(|| {
            let cause = "this is not a job id; once the folder's jobs have ended, delete the file";
            Error::Refused(format!("{}: {cause}", path.display()))
        })?;
        if array.is_active()? {
            return Ok(Some(array));
        }
        // Version 0.1.0 stored the id alone, wherever the array went.
        match requested_clusters(options).filter(|_| array.cluster.is_none()) {
            Some(clusters) => {
                let array = Self { cluster: Some(clusters), ..array };
                Ok(array.is_active()?.then_some(array))
            }
            None => Ok(None),
        }
    }

    /// `options` go to `sbatch`. Each shard runs this program with the `arguments`, on so many cores.
    pub fn submit(
        folder: &Folder,
        shards: u32,
        cores: u16,
        options: &[String],
        arguments: &[OsString],
    ) -> Result<Self, Error> {
        folder.write(SCRIPT_FILE, SCRIPT)?;
        let journal = folder.journal().display().to_string().replace('%', "%%");
        let mut sbatch = Command::new("sbatch");
        sbatch
            .env_remove("SBATCH_WAIT")
            .args(["--parsable", &format!("--output={journal}/slurm-%A-%a.log")])
            .args([format!("--array=1-{shards}"), format!("--cpus-per-task={cores}")])
            .args(options.iter().filter(|option| !WITHHELD_OPTIONS.contains(&option.as_str())))
            .arg(format!("--job-name={NAME}"))
            .arg(folder.join(SCRIPT_FILE))
            .arg(shards.to_string())
            .arg(env::current_exe().at("dpcount")?)
            .args(arguments);
        let printed = output(sbatch)?;
        // A site's wrapper may print notices around the id.
        let array = printed.lines().rev().find_map(Self::parse);
        let array =
            array.ok_or_else(|| Error::Refused(format!("sbatch gave no job id: {printed:?}")))?;
        let cluster = array.cluster.as_ref().map(|name| format!(";{name}")).unwrap_or_default();
        folder.write(JOB_FILE, format!("{}{cluster}", array.id))?;
        Ok(array)
    }

    /// Reads `id` or `id;cluster`.
    fn parse(text: &str) -> Option<Self> {
        let (id, cluster) = text.trim().split_once(';').unwrap_or((text.trim(), ""));
        Some(Self { id: id.parse().ok()?, cluster: (!cluster.is_empty()).then(|| cluster.into()) })
    }

    /// Waits for its end, and calls `look` after each pause.
    pub fn wait<E: From<Error>>(&self, mut look: impl FnMut() -> Result<(), E>) -> Result<(), E> {
        let mut pause = POLLS[0];
        while self.is_active()? {
            thread::sleep(pause);
            pause = pause.mul_f64(POLL_GROWTH).min(POLLS[1]);
            look()?;
        }
        Ok(())
    }

    /// Asks by name, since asking for a job that Slurm has forgotten is an error.
    fn is_active(&self) -> Result<bool, Error> {
        let mut squeue = Command::new("squeue");
        // `--all` takes in hidden partitions.
        squeue.args(["--all", "--noheader", "--format=%F", &format!("--name={NAME}")]);
        squeue.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        // The user's defaults could filter the array out, or show it long after its end.
        for (variable, _) in env::vars_os() {
            if variable.as_encoded_bytes().starts_with(b"SQUEUE_") || variable == "SLURM_CLUSTERS" {
                squeue.env_remove(variable);
            }
        }
        Ok(output(squeue)?.lines().any(|line| line.trim().parse() == Ok(self.id)))
    }

    /// A pattern that matches the shards' logs.
    pub fn logs(&self, folder: &Folder) -> PathBuf {
        folder.journal().join(format!("slurm-{}-*.log", self.id))
    }
}

impl fmt::Display for JobArray {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.cluster {
            Some(cluster) => write!(out, "{} on {cluster}", self.id),
            None => write!(out, "{}", self.id),
        }
    }
}

/// The clusters that `sbatch` would choose from, if any are named.
fn requested_clusters(options: &[String]) -> Option<String> {
    let named = options.iter().enumerate().rev().find_map(|(index, option)| {
        let mut flags = ["--clusters", "--cluster", "-M"].into_iter();
        match flags.find_map(|flag| option.strip_prefix(flag))? {
            "" => options.get(index + 1).cloned(),
            rest if option.starts_with("--") => rest.strip_prefix('=').map(String::from),
            rest => Some(rest.into()),
        }
    });
    let default =
        || ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].iter().find_map(|name| env::var(name).ok());
    named.or_else(default).filter(|clusters| !clusters.is_empty())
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
