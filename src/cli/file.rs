//! Writes a file whole or not at all: a fault or a signal leaves what was there before.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Failure;
use super::input::is_stdin;
use super::output::print;

/// Temporary files that have yet to take their names.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Writes to standard output where there is no path, or it is `-`.
pub fn write_or_print(path: Option<&Path>, text: String) -> Result<(), Failure> {
    match path.filter(|path| !is_stdin(path)) {
        Some(path) => write_atomically(path, text),
        None => print(text),
    }
}

pub fn write_atomically(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Failure> {
    replace(path, contents.as_ref())
        .map_err(|error| Failure::Input(format!("cannot write {}: {error}", path.display())))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    match &old {
        // A device or a pipe, such as /dev/stdout, must not be replaced.
        Some(old) if !old.is_file() => return fs::write(path, contents),
        Some(old) if old.permissions().readonly() => {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        _ => {}
    }
    // A symbolic link stays, and its target is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    let mut temporary = tempfile::Builder::new()
        .prefix(".dpcount-")
        .make_in(folder, |path| fs::File::create_new(path))?;

    let name = temporary.path().to_owned();
    unfinished().push(name.clone());
    let file = temporary.as_file_mut();
    let written = old
        .map_or(Ok(()), |old| file.set_permissions(old.permissions()))
        .and_then(|()| file.write_all(contents))
        .and_then(|()| file.sync_data())
        .and_then(|()| temporary.persist(&path).map(drop).map_err(|failed| failed.error));
    unfinished().retain(|other| *other != name);
    written
}

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that ends without unwinding.
pub fn remove_unfinished() {
    if let Ok(paths) = UNFINISHED.try_lock() {
        for path in paths.iter() {
            let _nowhere_to_report = fs::remove_file(path);
        }
    }
}
