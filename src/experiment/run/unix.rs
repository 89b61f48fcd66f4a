//! The system calls behind [`process`](super::process) that the standard library lacks.
//!
//! A child is reaped only after its group is killed, so its id cannot have passed to another process.
#![allow(unsafe_code)]

use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{self, Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::io::retry_on_intr;
use rustix::process::{
    Pid, Resource, Rlimit, Signal, WaitId, WaitIdOptions, kill_process_group, setrlimit, waitid,
};

pub fn confine(command: &mut Command, address_space: Option<u64>) -> io::Result<()> {
    let in_child = move || {
        #[cfg(target_os = "linux")]
        let _optional = rustix::process::set_parent_process_death_signal(Some(Signal::KILL));
        if address_space.is_some() {
            let limit = Rlimit { current: address_space, maximum: address_space };
            let _lower_limit_in_force = setrlimit(Resource::As, limit);
        }
        Ok(())
    };
    // SAFETY: the closure makes system calls only, and neither allocates nor locks.
    unsafe { command.process_group(0).pre_exec(in_child) };
    Ok(())
}

/// Kills a program's group if this process ends without dropping it, as after `kill -9`.
///
/// It is a shell that learns the group from a pipe, and then waits for the pipe to close.
pub struct Keeper(Child);

impl Keeper {
    /// The pipe stays open for as long as `command` lives.
    pub fn over(command: &mut Command) -> io::Result<Self> {
        let (reader, mut writer) = io::pipe()?;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", r#"read -r group && { read -r _; kill -s KILL -- "-$group"; }"#]);
        shell.stdin(reader).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0);
        let keeper = Self(shell.spawn()?);
        // The child names itself, so that it never runs unwatched.
        // SAFETY: writing a number to a pipe neither allocates nor locks.
        unsafe { command.pre_exec(move || writeln!(writer, "{}", process::id())) };
        Ok(keeper)
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        let _already_gone = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// Waits for the child to end, without reaping it.
pub fn await_exit(child: &Child) {
    let flags = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
    let _reap_fails_likewise = retry_on_intr(|| waitid(WaitId::Pid(Pid::from_child(child)), flags));
}

pub fn kill_group(child: &Child) {
    let _already_gone = kill_process_group(Pid::from_child(child), Signal::KILL);
}

/// The child's status, and the CPU time of it and of the children that it waited for. Only `wait4`
/// gives that time, and rustix lacks it.
pub fn reap(child: Child) -> io::Result<(ExitStatus, Duration)> {
    let (mut status, mut usage) = (0, MaybeUninit::<libc::rusage>::zeroed());
    // SAFETY: `status` and `usage` have room for what the call writes.
    while unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, usage.as_mut_ptr()) } < 0
    {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    // SAFETY: it holds integers only, and began as zeros.
    let usage = unsafe { usage.assume_init() };
    let time = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    Ok((ExitStatus::from_raw(status), time(usage.ru_utime) + time(usage.ru_stime)))
}
