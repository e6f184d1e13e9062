//! Answers unknown, rather than crashing, when memory runs out.
//!
//! Under `--memory` and under the limit of a container, the main thread watches the size of the process.
//! Under `ulimit -v` and `ulimit -d`, an allocation fails instead, and the binary's allocator calls
//! [`out_of_memory`].

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{LazyLock, OnceLock};

use super::ExitStatus;

/// The reason of the answer that is given when an allocation fails.
pub(super) const ALLOCATION_FAILED: &str = "memory ran out: the system gives the process no more";

/// The bytes that [`out_of_memory`] prints. They are made beforehand, since nothing can be allocated then.
static LAST_ANSWER: OnceLock<Vec<u8>> = OnceLock::new();

/// The limit is read on first use, so a quick answer does not wait for it.
static CONTAINER_MEBIBYTES: LazyLock<Option<usize>> = LazyLock::new(|| {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    control_group_limit(&groups, Path::new("/sys/fs/cgroup"))
});

/// Sets the answer that is printed if an allocation fails.
pub(super) fn prepare(answer: Vec<u8>) {
    // The first use of standard output allocates its buffer.
    _ = io::stdout();
    _ = LAST_ANSWER.set(answer);
}

/// Answers unknown and ends the process. It is public only so that the binary's allocator can call it.
///
/// It first waits for the lock on standard output, which a thread holds while it delivers a real answer.
pub fn out_of_memory() -> ! {
    let mut output = io::stdout().lock();
    // There is nowhere left to report a failure to.
    _ = match LAST_ANSWER.get() {
        Some(answer) => output.write_all(answer).and_then(|()| output.flush()),
        None => writeln!(io::stderr(), "error: {ALLOCATION_FAILED}"),
    };
    std::process::exit(ExitStatus::Unknown as i32)
}

/// Returns the reason to give up, if the process has outgrown `--memory` or is about to outgrow its
/// container.
pub(super) fn shortage(allowed_mebibytes: usize) -> Option<String> {
    let used = memory_stats::memory_stats()?.physical_mem >> 20;
    if used >= allowed_mebibytes {
        return Some(format!("memory ran out: `--memory` allows {allowed_mebibytes} MB"));
    }
    // The kernel kills a process at the limit itself, so an eighth is left for the growth until the next
    // check.
    let limit = CONTAINER_MEBIBYTES.filter(|limit| used >= limit - limit / 8)?;
    Some(format!("memory ran out: the control group of the process allows {limit} MB"))
}

/// Returns the least limit, in mebibytes, of these control groups and of those above them.
///
/// A line of `groups` is `0::/path` in version 2 of Linux's interface, and `4:memory:/path` in version 1.
fn control_group_limit(groups: &str, root: &Path) -> Option<usize> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let file = match controllers {
            "" => "memory.max",
            "memory" => "memory.limit_in_bytes",
            _ => return None,
        };
        let read = |group: &Path| fs::read_to_string(root.join(controllers).join(group).join(file)).ok();
        let texts = Path::new(group.trim_start_matches('/')).ancestors().filter_map(read);
        texts.filter_map(|text| text.trim().parse::<u64>().ok()).min()
    };
    usize::try_from(groups.lines().filter_map(limit_of).min()? >> 20).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_control_group_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("user/job/memory.max", "max\n"),
            ("user/memory.max", "536870912\n"),
            ("memory/memory.limit_in_bytes", "268435456\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        assert_eq!(control_group_limit("0::/user/job\n", root.path()), Some(512));
        assert_eq!(control_group_limit("5:cpu:/user\n4:memory:/docker/1\n0::/\n", root.path()), Some(256));
        assert_eq!(control_group_limit("0::/\n", root.path()), None);
    }
}
