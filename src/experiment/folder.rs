//! The folder of one study. Its manifest says which study it holds, down to the bytes of the instance
//! files.

use std::fs;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::instances::{Instance, checksum};
use super::row::{Row, Rows};
use super::study::Study;
use super::{At, BUILD, Error, Schedule};
use crate::jobs::{self, MANIFEST, Purpose, difference, journal};

const FORMAT: u64 = 1;
const PARAMETERS: &str = "parameters.toml";
const STUDY: Purpose = Purpose { noun: "study", flag: "--out", format: FORMAT, may_write, compare };

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u64,
    /// The build that began the study. Each row names its own.
    build: String,
    study: Value,
    /// The length and checksum of each instance file.
    files: Map<String, Value>,
}

pub struct Folder {
    folder: jobs::Folder,
    runs: usize,
}

impl Folder {
    /// Begins the study in a folder, or checks that this is the study begun there.
    pub fn open(path: &Path, schedule: &Schedule) -> Result<Self, Error> {
        let manifest =
            Manifest::of(schedule).and_then(|new| serde_json::to_string_pretty(&new).at(path))?;
        let folder = jobs::Folder::open(path, &manifest, &STUDY)?;
        folder.write_once(PARAMETERS, &schedule.study_text()?)?;
        Ok(Self { folder, runs: schedule.runs() })
    }

    /// Whether this study has been begun there.
    pub fn holds(path: &Path, study: &Study) -> bool {
        let text = fs::read_to_string(path.join(MANIFEST)).unwrap_or_default();
        serde_json::from_str::<Manifest>(&text)
            .is_ok_and(|held| serde_json::to_value(study).is_ok_and(|study| study == held.study))
    }

    /// A study file that states the whole study.
    pub fn parameters(&self) -> PathBuf {
        self.join(PARAMETERS)
    }

    /// The rows of every shard. If two overlapping shards made the same run, one row stands.
    pub fn rows(&self) -> Result<Rows, Error> {
        let mut rows = Rows::new();
        journal::read(&self.journal(), |row: Option<Row>| {
            let row =
                row.filter(|row| row.run < self.runs).ok_or("this is not a row of the study")?;
            rows.entry(row.run).or_insert(row);
            Ok(())
        })?;
        Ok(rows)
    }
}

impl Deref for Folder {
    type Target = jobs::Folder;

    fn deref(&self) -> &jobs::Folder {
        &self.folder
    }
}

fn may_write(path: &Path) -> bool {
    path.ends_with(PARAMETERS)
        || ["csv", "svg", "png", "html"]
            .iter()
            .any(|ending| path.extension() == Some(ending.as_ref()))
}

impl Manifest {
    fn of(schedule: &Schedule) -> Result<Self, Error> {
        let mut files = Map::new();
        for instance in &schedule.instances {
            if let Instance::File { path, name } = instance {
                let bytes = fs::read(path).at(path)?;
                files.insert(
                    name.clone(),
                    format!("{} {:08x}", bytes.len(), checksum(&bytes)).into(),
                );
            }
        }
        let study = serde_json::to_value(&schedule.study).at(MANIFEST)?;
        Ok(Self { format: FORMAT, build: BUILD.into(), study, files })
    }
}

/// Fails with the first thing that sets two manifests' studies apart.
fn compare(held: &str, wanted: &str) -> Result<(), String> {
    let (held, wanted): (Manifest, Manifest) = (STUDY.parse(held)?, STUDY.parse(wanted)?);
    let files = || difference("", &held.files.into(), &wanted.files.into());
    match difference("", &held.study, &wanted.study).or_else(files) {
        Some(difference) => Err(format!("this folder holds a different study: {difference}")),
        None => Ok(()),
    }
}
