//! Ends the process on a signal, or when time or memory runs out, whatever it is doing.
//!
//! The library polls its own limits, but cannot while it waits for input or works inside another
//! crate, and it knows only the memory that it has reserved. Standard output gets the answer or the
//! verdict `s UNKNOWN`, never both.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use dpcount::Progress;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::system::{self, Stream};
use super::{Failure, file, progress};

/// Resident memory may pass the limit by this share, which covers what the library does not count.
pub const MEMORY_SLACK: f64 = 0.08;
/// More bytes than a process can make resident in a second. It sets how often to look.
const FASTEST_GROWTH: f64 = 5e10;
pub const BOUND_LINE: &str = "c o lower-bound ";

/// How standard output says that there is no answer.
#[derive(Clone, Copy)]
pub enum Verdict {
    Competition,
    Quiet,
    Json,
}

/// With the progress whose lower bound goes before it.
static VERDICT: OnceLock<(Verdict, Progress)> = OnceLock::new();
static MEMORY_REASON: OnceLock<&str> = OnceLock::new();
/// Set by whichever comes first to standard output: the answer or the verdict.
static OUTPUT_TAKEN: AtomicBool = AtomicBool::new(false);
static ENDING: AtomicBool = AtomicBool::new(false);

pub fn start(
    timeout: Option<Duration>,
    memory: u64,
    verdict: Option<(Verdict, Progress)>,
) -> Result<(), Failure> {
    if let Some(verdict) = verdict {
        VERDICT.get_or_init(|| verdict);
    }
    let failed = |error| Failure::Stopped(format!("the limits cannot be watched: {error}"));
    let signal = Arc::new(AtomicUsize::new(0));
    for number in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)
            .map_err(failed)?;
    }
    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let ceiling = memory as f64 * (1.0 + MEMORY_SLACK);
    let watcher = thread::Builder::new().stack_size(128 << 10);
    watcher.spawn(move || watch(&signal, deadline, ceiling)).map(drop).map_err(failed)
}

fn watch(signal: &AtomicUsize, deadline: Option<Instant>, ceiling: f64) -> ! {
    let mut headroom = ceiling;
    loop {
        thread::sleep(Duration::from_secs_f64((headroom / FASTEST_GROWTH).clamp(0.001, 0.05)));
        match signal.load(SeqCst) as i32 {
            SIGINT => stop("interrupted by SIGINT"),
            SIGTERM => stop("interrupted by SIGTERM"),
            _ => {}
        }
        // An answer in hand is worth a slow reader's time.
        if OUTPUT_TAKEN.load(SeqCst) && VERDICT.get().is_some() {
            continue;
        }
        headroom = ceiling - system::resident_bytes().unwrap_or(0) as f64;
        if headroom < 0.0 {
            stop(memory_reason());
        }
        if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            stop("time ran out");
        }
    }
}

/// Sets what to say when memory runs out, which the library, the allocator or the watchdog may notice.
pub fn explain_memory(reason: &'static str) {
    MEMORY_REASON.get_or_init(|| reason);
}

/// By default as the library words it, but without allocating.
pub fn memory_reason() -> &'static str {
    MEMORY_REASON.get().unwrap_or(&"memory ran out")
}

/// Takes standard output for the answer. If the process is ending, this never returns.
pub fn take_output() {
    OUTPUT_TAKEN.store(true, SeqCst);
    while ENDING.load(SeqCst) {
        thread::park();
    }
}

/// Gives the verdict and exits with code 3. It allocates nothing and waits for no lock, because it
/// also serves a failed allocation. `reason` must need no escaping in JSON.
pub fn stop(reason: &str) -> ! {
    if ENDING.swap(true, SeqCst) {
        thread::sleep(Duration::from_secs(1));
        system::exit_now(3);
    }
    file::remove_unfinished();
    progress::erase();
    if !OUTPUT_TAKEN.swap(true, SeqCst)
        && let Some((verdict, progress)) = VERDICT.get()
    {
        verdict.write(reason, progress.lower_bound().as_deref());
    }
    system::write_now(Stream::Error, &["error: ", reason, "\n"]);
    system::exit_now(3)
}

impl Verdict {
    fn write(self, reason: &str, lower_bound: Option<&str>) {
        let around = |before, after| lower_bound.map_or([""; 3], |bound| [before, bound, after]);
        let (start, bound, end) = match self {
            Self::Competition => (["c o ", reason, "\n"], around(BOUND_LINE, "\n"), "s UNKNOWN\n"),
            Self::Quiet => ([""; 3], around(BOUND_LINE, "\n"), "s UNKNOWN\n"),
            Self::Json => (
                [r#"{"status":"UNKNOWN","satisfiable":null,"reason":""#, reason, "\""],
                around(r#","lower_bound":""#, "\""),
                "}\n",
            ),
        };
        system::write_now(Stream::Output, [start, bound, [end, "", ""]].as_flattened());
    }
}
