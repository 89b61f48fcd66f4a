//! Runs one program to its end or its deadline, and measures it.
//!
//! The program leads a process group of its own, all of which is killed before this returns. If
//! this process is killed first, a program of ours dies with it on Linux, and any other with its
//! whole group.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use dpcount::Cancel;

use super::system;

const POLL: Duration = Duration::from_millis(50);
/// How much of each end of a long output is kept.
const KEPT: u64 = 16 << 20;

pub struct Finished {
    pub status: ExitStatus,
    /// Whether it was killed for passing the deadline.
    pub overran: bool,
    pub cpu: Duration,
    pub wall: Duration,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// Whether either of its outputs holds these words.
    pub fn says(&self, words: &str) -> bool {
        self.stdout.contains(words) || self.stderr.contains(words)
    }

    /// Whether a signal from elsewhere may have ended it.
    pub fn was_signalled(&self) -> bool {
        let caught =
            self.stderr.to_lowercase().contains("interrupt") || self.status.code() > Some(128);
        !self.overran && (self.status.code().is_none() || caught)
    }
}

/// Another's program is given an `address_space`, in bytes. Ours limits its own memory, and starts no
/// other process.
pub fn run(
    mut command: Command,
    deadline: Duration,
    address_space: Option<u64>,
    cancel: &Cancel,
) -> io::Result<Finished> {
    // Unlike pipes, files never make the program wait.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    system::confine(&mut command, address_space)?;
    // Without a shell there is no keeper, and the run is as good otherwise.
    let keeper = address_space.and_then(|_| system::Keeper::over(&mut command).ok());
    let start = Instant::now();
    let child = command.spawn()?;

    let (wall, overran) = thread::scope(|scope| {
        let (child, (sender, exited)) = (&child, mpsc::channel());
        scope.spawn(move || {
            system::await_exit(child);
            sender.send(start.elapsed())
        });
        let ending = loop {
            match exited.recv_timeout(POLL.min(deadline.saturating_sub(start.elapsed()))) {
                Ok(wall) => break (wall, false),
                Err(RecvTimeoutError::Timeout)
                    if start.elapsed() < deadline && !cancel.is_cancelled() => {}
                Err(_) => break (start.elapsed(), true),
            }
        };
        system::kill_group(child);
        ending
    });
    drop(keeper);
    let (status, cpu) = system::reap(child)?;
    Ok(Finished { status, overran, cpu, wall, stdout: ends(stdout)?, stderr: ends(stderr)? })
}

fn ends(mut file: File) -> io::Result<String> {
    let (length, mut bytes) = (file.metadata()?.len(), Vec::new());
    file.rewind()?;
    if length > 2 * KEPT {
        (&file).take(KEPT).read_to_end(&mut bytes)?;
        file.seek(SeekFrom::Start(length - KEPT))?;
    }
    file.take(2 * KEPT).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
