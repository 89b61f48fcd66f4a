//! The folder of one study.
//!
//! Its manifest is written first and never changed. It says which study the folder holds, down to
//! the bytes of the instance files, so that rows of two studies cannot mix.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use tempfile::NamedTempFile;

use super::instances::{Instance, checksum, entries};
use super::journal::{self, Rows};
use super::study::Study;
use super::{At, BUILD, Error, Schedule};

const FORMAT: u64 = 1;
const MANIFEST: &str = "manifest.json";
const PARAMETERS: &str = "parameters.toml";
const JOURNAL: &str = "journal";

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
    /// Absolute.
    path: PathBuf,
    runs: usize,
}

impl Folder {
    /// Begins the study in a folder, or checks that this is the study begun there.
    pub fn open(path: &Path, schedule: &Schedule) -> Result<Self, Error> {
        let manifest =
            Manifest::of(schedule).and_then(|new| serde_json::to_string_pretty(&new).at(path))?;
        fs::create_dir_all(path).at(path)?;
        let folder = Self { path: path.canonicalize().at(path)?, runs: schedule.runs() };
        let refuse =
            |cause| Error::Refused(format!("{}: {cause}; give another --out", path.display()));

        // Another shard may be beginning too, so look for its manifest after its other files.
        let in_the_way = entries(&folder.path)?.into_iter().find(|path| may_be_written(path));
        if let Some(file) = in_the_way.filter(|_| !folder.join(MANIFEST).exists()) {
            let name = file.file_name().unwrap_or_default().display();
            return Err(refuse(format!(
                "this folder holds no study, and its {name} is in the way"
            )));
        }
        folder.write_once(MANIFEST, &manifest)?;
        let held = fs::read_to_string(folder.join(MANIFEST)).at(folder.join(MANIFEST))?;
        compare(&held, &manifest).map_err(refuse)?;

        folder.write_once(PARAMETERS, &schedule.study_text()?)?;
        fs::create_dir_all(folder.journal()).at(folder.journal())?;
        Ok(folder)
    }

    /// Whether this study has been begun there.
    pub fn holds(path: &Path, study: &Study) -> bool {
        let text = fs::read_to_string(path.join(MANIFEST)).unwrap_or_default();
        serde_json::from_str::<Manifest>(&text)
            .is_ok_and(|held| serde_json::to_value(study).is_ok_and(|study| study == held.study))
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A study file that states the whole study.
    pub(super) fn parameters(&self) -> PathBuf {
        self.join(PARAMETERS)
    }

    pub(super) fn journal(&self) -> PathBuf {
        self.join(JOURNAL)
    }

    pub fn rows(&self) -> Result<Rows, Error> {
        journal::read(&self.journal(), self.runs)
    }

    /// Replaces a file whole, or not at all.
    pub(super) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        let path = self.join(name);
        self.draft(contents.as_ref()).at(&path)?.persist(&path).map(drop).at(&path)
    }

    fn write_once(&self, name: &str, text: &str) -> Result<(), Error> {
        let path = self.join(name);
        match self.draft(text.as_bytes()).at(&path)?.persist_noclobber(&path) {
            Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => Ok(()),
            other => other.map(drop).at(&path),
        }
    }

    fn draft(&self, bytes: &[u8]) -> io::Result<NamedTempFile> {
        // Made by hand to get the permissions of an ordinary file.
        let mut file =
            tempfile::Builder::new().make_in(&self.path, |path| fs::File::create_new(path))?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        Ok(file)
    }
}

fn may_be_written(path: &Path) -> bool {
    [PARAMETERS, JOURNAL].iter().any(|name| path.ends_with(name))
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
    let [held, wanted] = [held, wanted].map(|text| {
        let manifest = serde_json::from_str::<Manifest>(text).ok();
        manifest.filter(|manifest| manifest.format == FORMAT).ok_or_else(|| {
            format!(
                "its {MANIFEST} is not that of a study in format {FORMAT}, which this release reads"
            )
        })
    });
    let (held, wanted) = (held?, wanted?);
    let files = || difference("", &held.files.into(), &wanted.files.into());
    match difference("", &held.study, &wanted.study).or_else(files) {
        Some(difference) => Err(format!("this folder holds a different study: {difference}")),
        None => Ok(()),
    }
}

fn difference(key: &str, held: &Value, wanted: &Value) -> Option<String> {
    match (held, wanted) {
        _ if held == wanted => None,
        (Value::Object(old), Value::Object(new)) => {
            // A difference in kind explains all the others.
            let mut keys =
                ["name"].into_iter().chain(old.keys().chain(new.keys()).map(String::as_str));
            keys.find_map(|key| difference(key, &held[key], &wanted[key]))
        }
        (Value::Array(_) | Value::Object(_) | Value::Null, _) | (_, Value::Null) => {
            Some(format!("`{key}` is not the same"))
        }
        _ => Some(format!("`{key}` was {held}, and is now {wanted}")),
    }
}
