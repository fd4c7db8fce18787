//! What the system allows this process: open files and memory.

use std::fs;
use std::path::Path;

use crate::failure::Failure;
use crate::size::mebibytes;

/// All the files of a set are open at once, with every copy. The usual soft limits are too low for that.
pub(crate) fn allow_many_files() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let limit = getrlimit(Resource::Nofile);
        // macOS refuses the higher one.
        for wanted in [4096, 1 << 18].map(|wanted| limit.maximum.unwrap_or(wanted).min(wanted)) {
            if limit.current.is_some_and(|current| current < wanted) {
                _ = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), ..limit });
            }
        }
    }
}

/// Linux grants memory that it does not have, and kills the process that uses it. So this fails
/// beforehand if `least` bytes surely cannot be had.
pub(crate) fn require_memory(path: &Path, least: u64) -> Result<(), Failure> {
    const NEVER_IN_DOUBT: u64 = 64 << 20;
    match (least > NEVER_IN_DOUBT).then(available_memory).flatten() {
        Some(available) if available < least => Err(Failure::io(path)(format!(
            "not enough memory: it needs over {}, and there are {}",
            mebibytes(least),
            mebibytes(available)
        ))),
        _ => Ok(()),
    }
}

fn available_memory() -> Option<u64> {
    let table = fs::read_to_string("/proc/meminfo").ok()?;
    let bytes = |name: &str| {
        let line = table.lines().find_map(|line| line.strip_prefix(name))?;
        Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
    };
    let memory = bytes("MemAvailable:")?.min(control_group_limit().unwrap_or(u64::MAX));
    Some(memory + bytes("SwapFree:").unwrap_or(0))
}

fn control_group_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let own = Path::new(groups.lines().find_map(|line| line.strip_prefix("0::/"))?);
    let limit = |group: &Path| {
        let file = Path::new("/sys/fs/cgroup").join(group).join("memory.max");
        fs::read_to_string(file).ok()?.trim().parse().ok()
    };
    own.ancestors().filter_map(limit).min()
}
