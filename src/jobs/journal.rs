//! Records of finished work, one line of JSON each, in one file a process.
//!
//! A record counts once its line break is written. A kill can tear only a file's last line, which
//! readers pass over and the next writer cuts off, so no record is lost or repeated.

use std::fmt::Display;
use std::fs::{self, File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{At, Error, entries};

/// One file, locked for as long as this lives.
pub struct Journal {
    path: PathBuf,
    file: Mutex<File>,
}

impl Journal {
    pub fn open(folder: &Path, name: impl Display) -> Result<Self, Error> {
        let path = folder.join(format!("{name}.jsonl"));
        let mut file =
            File::options().read(true).append(true).create(true).open(&path).at(&path)?;
        // Some clusters' file systems have no locks, which is no reason not to run.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let cause = "another process is running this part of the work";
            return Err(Error::Refused(format!("{}: {cause}", path.display())));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).at(&path)?;
        file.set_len(whole_lines(&bytes).map(<[u8]>::len).sum::<usize>() as u64).at(&path)?;
        Ok(Self { path, file: Mutex::new(file) })
    }

    pub fn append(&self, record: &impl Serialize) -> Result<(), Error> {
        let line = serde_json::to_string(record).at(&self.path)? + "\n";
        self.file().write_all(line.as_bytes()).at(&self.path)
    }

    /// Makes the records so far outlast a crash of the machine.
    pub fn sync(&self) -> Result<(), Error> {
        self.file().sync_data().at(&self.path)
    }

    fn file(&self) -> MutexGuard<'_, File> {
        self.file.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn whole_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n"))
}

/// Hands over each record of every journal, or nothing for a line that is none. `take` may refuse it
/// with a cause.
pub fn read<T: DeserializeOwned>(
    folder: &Path,
    mut take: impl FnMut(Option<T>) -> Result<(), String>,
) -> Result<(), Error> {
    for path in entries(folder)?.iter().filter(|path| path.extension() == Some("jsonl".as_ref())) {
        for (line, number) in whole_lines(&fs::read(path).at(path)?).zip(1..) {
            take(serde_json::from_slice(line).ok()).map_err(|cause| {
                let remedy = "delete the line to run it again";
                Error::Refused(format!("{}:{number}: {cause}; {remedy}", path.display()))
            })?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_at_any_byte_loses_only_the_torn_record() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, path) = (folder.path(), folder.path().join("own.jsonl"));
        let records = || {
            let mut records: Vec<(usize, String)> = Vec::new();
            read(folder, |record| record.map(|it| records.push(it)).ok_or_else(String::new))
                .unwrap();
            records
        };
        let fill = || {
            let journal = Journal::open(folder, "own").unwrap();
            (records().len()..2).for_each(|run| journal.append(&(run, "é\n")).unwrap());
            fs::read(&path).unwrap()
        };
        let whole = fill();
        assert_eq!(records(), [(0, "é\n".into()), (1, "é\n".into())]);
        for length in 0..whole.len() {
            fs::write(&path, &whole[..length]).unwrap();
            assert_eq!(fill(), whole);
        }
    }

    #[test]
    fn a_journal_has_one_writer_at_a_time() {
        let folder = tempfile::tempdir().unwrap();
        let _first = Journal::open(folder.path(), "one").unwrap();
        assert!(Journal::open(folder.path(), "one").is_err());
        assert!(Journal::open(folder.path(), "other").is_ok());
    }
}
