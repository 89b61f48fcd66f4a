//! The memory and threads that the machine offers.

use std::num::NonZeroUsize;
use std::path::Path;

/// Branching recurses, and only the pages that it touches become real.
const STACK_BYTES: usize = 32 << 20;
/// The memory to assume where the system does not say.
const ASSUMED_BYTES: u64 = 8 << 30;

/// Runs `work` in a pool of its own, so that counts in one process do not share threads.
pub(crate) fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> T + Send,
) -> Result<T, super::Stop> {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or_else(cores));
    let pool = builder.stack_size(STACK_BYTES).build().map_err(|_| super::Stop::Memory)?;
    Ok(pool.install(work))
}

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

/// 80% of what the machine or its cgroup allows, in bytes.
pub(crate) fn default_memory() -> u64 {
    let membership = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let allowed = cgroup_limit(Path::new("/sys/fs/cgroup"), &membership).unwrap_or(u64::MAX);
    allowed.min(physical_memory().unwrap_or(ASSUMED_BYTES)) / 5 * 4
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` takes no pointer and has no precondition.
    let [pages, size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    u64::try_from(pages).ok()?.checked_mul(size.try_into().ok()?)
}

#[cfg(not(unix))]
fn physical_memory() -> Option<u64> {
    None
}

/// The tightest limit on this process's group or any above it, in either version of cgroups.
fn cgroup_limit(root: &Path, membership: &str) -> Option<u64> {
    let groups =
        membership.lines().filter_map(|line| match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => Some(("", group, "memory.max")),
            ("memory", group) => Some(("memory", group, "memory.limit_in_bytes")),
            _ => None,
        });
    let files = groups.flat_map(|(mount, group, file)| {
        Path::new(group).ancestors().map(move |group| root.join(mount).join(group).join(file))
    });
    files.filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok()).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_tightest_cgroup() {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(root.path().join("jobs/7")).unwrap();
        std::fs::create_dir_all(root.path().join("memory")).unwrap();
        for (file, limit) in [
            ("jobs/memory.max", "500\n"),
            ("jobs/7/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "900\n"),
        ] {
            std::fs::write(root.path().join(file), limit).unwrap();
        }
        assert_eq!(cgroup_limit(root.path(), "0::/jobs/7\n"), Some(500));
        assert_eq!(cgroup_limit(root.path(), "5:cpu:/jobs\n4:memory:/other\n"), Some(900));
        assert_eq!(cgroup_limit(root.path(), "0::/\n"), None);
    }
}
