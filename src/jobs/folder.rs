//! A folder of work. Its manifest is written first and never changed, so that records of two
//! different works cannot mix.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde_json::Value;
use tempfile::NamedTempFile;

use super::{At, Error};

pub const MANIFEST: &str = "manifest.json";
const JOURNAL: &str = "journal";

/// What a kind of folder is for.
pub struct Purpose {
    /// Such as "study", and the flag that names the folder.
    pub noun: &'static str,
    pub flag: &'static str,
    /// The version of the folder's format.
    pub format: u64,
    /// Whether a file in it may be replaced, apart from the journals.
    pub may_write: fn(&Path) -> bool,
    /// Fails with what sets the manifest that is held apart from the one that is wanted.
    pub compare: fn(&str, &str) -> Result<(), String>,
}

impl Purpose {
    /// Reads a manifest, unless it is of another kind or format.
    pub fn parse<T: DeserializeOwned>(&self, text: &str) -> Result<T, String> {
        let Self { noun, format, .. } = *self;
        let has_format = serde_json::from_str::<Value>(text).is_ok_and(|it| it["format"] == format);
        serde_json::from_str(text).ok().filter(|_| has_format).ok_or_else(|| {
            format!("its {MANIFEST} is not that of a {noun} in format {format}, which this release reads")
        })
    }
}

pub struct Folder {
    /// Absolute.
    path: PathBuf,
}

impl Folder {
    /// Begins the work in a folder, or checks that this is the work begun there.
    pub fn open(path: &Path, manifest: &str, purpose: &Purpose) -> Result<Self, Error> {
        let Purpose { noun, flag, may_write, compare, .. } = purpose;
        fs::create_dir_all(path).at(path)?;
        let folder = Self { path: path.canonicalize().at(path)? };
        let refuse =
            |cause| Error::Refused(format!("{}: {cause}; give another {flag}", path.display()));

        // Another shard may be beginning too, so look for its manifest after its other files.
        let is_in_the_way = |path: &PathBuf| path.ends_with(JOURNAL) || may_write(path);
        let in_the_way = entries(&folder.path)?.into_iter().find(is_in_the_way);
        if let Some(file) = in_the_way.filter(|_| !folder.join(MANIFEST).exists()) {
            let name = file.file_name().unwrap_or_default().display();
            return Err(refuse(format!(
                "this folder holds no {noun}, and its {name} is in the way"
            )));
        }
        folder.write_once(MANIFEST, manifest)?;
        let held = fs::read_to_string(folder.join(MANIFEST)).at(folder.join(MANIFEST))?;
        compare(&held, manifest).map_err(refuse)?;
        fs::create_dir_all(folder.journal()).at(folder.journal())?;
        Ok(folder)
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The folder of the journals, and of Slurm's files.
    pub fn journal(&self) -> PathBuf {
        self.join(JOURNAL)
    }

    /// Replaces a file whole, or not at all.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        let path = self.join(name);
        self.draft(contents.as_ref()).at(&path)?.persist(&path).map(drop).at(&path)
    }

    /// Of several processes, the first wins.
    pub fn write_once(&self, name: &str, text: &str) -> Result<(), Error> {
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

/// The paths of what a folder holds, sorted.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = fs::read_dir(folder).at(folder)?.map(|entry| Ok(entry.at(folder)?.path()));
    let mut paths = entries.collect::<Result<Vec<_>, Error>>()?;
    paths.sort();
    Ok(paths)
}

/// The first thing that sets two parts of manifests apart.
pub fn difference(key: &str, held: &Value, wanted: &Value) -> Option<String> {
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
