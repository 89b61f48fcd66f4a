//! Long work in a folder that outlives its processes: what studies and checkpoints share.
//!
//! A [`Folder`]'s manifest says which work it holds. Each process appends to a [`Journal`] of its
//! own, on any machine, and makes one [`Shard`] of the work. A [`JobArray`] runs the shards on Slurm.

mod folder;
pub mod journal;
mod shard;
mod slurm;

use std::io;
use std::path::{Path, PathBuf};

pub use folder::{Folder, MANIFEST, Purpose, difference, entries};
pub use journal::Journal;
pub use shard::Shard;
pub use slurm::JobArray;

/// The version of this program and, where it is known, its commit.
pub const BUILD: &str = env!("DPCOUNT_BUILD");

/// Why the work cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("{0}")]
    Refused(String),
    #[error("interrupted; the same command resumes")]
    Interrupted,
}

/// Names the file that an error is about.
pub trait At<T> {
    fn at(self, path: impl AsRef<Path>) -> Result<T, Error>;
}

impl<T, E: Into<io::Error>> At<T> for Result<T, E> {
    fn at(self, path: impl AsRef<Path>) -> Result<T, Error> {
        self.map_err(|source| Error::Io { path: path.as_ref().into(), source: source.into() })
    }
}
