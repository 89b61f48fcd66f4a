//! What the watchdog needs of the operating system. Nothing that it calls here allocates.

#![allow(unsafe_code)]

/// A standard stream.
#[derive(Clone, Copy)]
pub enum Stream {
    Output,
    Error,
}

pub use platform::{exit_now, resident_bytes, survive_file_size_limit, write_now};

#[cfg(unix)]
mod platform {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::{io, stdio};

    use super::Stream;

    const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 200_000_000 };

    /// Writes past the standard library's locks, and gives up on a stream that nobody reads.
    pub fn write_now(stream: Stream, parts: &[&str]) {
        let file = match stream {
            Stream::Output => stdio::stdout(),
            Stream::Error => stdio::stderr(),
        };
        // A pipe that is ready takes this much whole, and without blocking.
        for part in parts.iter().flat_map(|part| part.as_bytes().chunks(libc::PIPE_BUF)) {
            let ready = poll(&mut [PollFd::new(&file, PollFlags::OUT)], Some(&PATIENCE));
            if ready != Ok(1) || io::write(file, part).is_err() {
                return;
            }
        }
    }

    /// Makes a write past `ulimit -f` fail as one to a full disk does, rather than kill the process.
    pub fn survive_file_size_limit() {
        let _optional =
            signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    }

    /// Exits without running handlers, which the other threads could hold up.
    pub fn exit_now(code: i32) -> ! {
        // SAFETY: `_exit` has no preconditions.
        unsafe { libc::_exit(code) }
    }

    #[cfg(target_os = "linux")]
    pub fn resident_bytes() -> Option<u64> {
        use std::io::Read;

        let mut text = [0; 128];
        let length = std::fs::File::open("/proc/self/statm").ok()?.read(&mut text).ok()?;
        let pages: u64 = str::from_utf8(&text[..length]).ok()?.split(' ').nth(1)?.parse().ok()?;
        Some(pages * rustix::param::page_size() as u64)
    }

    /// The peak so far, which is all that these systems have in common.
    #[cfg(not(target_os = "linux"))]
    pub fn resident_bytes() -> Option<u64> {
        // SAFETY: `rusage` is plain integers, and `getrusage` writes only to it.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (libc::getrusage(libc::RUSAGE_SELF, &mut usage) == 0).then_some(usage)
        }?;
        let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
        Some(u64::try_from(usage.ru_maxrss).ok()? * unit)
    }
}

#[cfg(not(unix))]
mod platform {
    use std::io::{Write, stderr, stdout};

    use super::Stream;

    pub fn write_now(stream: Stream, parts: &[&str]) {
        let _nowhere_to_report = parts.iter().try_for_each(|part| match stream {
            Stream::Output => stdout().write_all(part.as_bytes()),
            Stream::Error => stderr().write_all(part.as_bytes()),
        });
    }

    pub fn survive_file_size_limit() {}

    pub fn exit_now(code: i32) -> ! {
        std::process::exit(code)
    }

    pub fn resident_bytes() -> Option<u64> {
        None
    }
}
