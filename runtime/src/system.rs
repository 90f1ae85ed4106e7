//! What the host asks of the operating system.
#![allow(unsafe_code)]

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// Half the memory of the machine, or of the container if that is less.
pub fn default_memory() -> usize {
    static HALF: LazyLock<usize> = LazyLock::new(|| {
        let whole = physical_memory().into_iter().chain(container_memory()).min();
        whole.map_or(1 << 30, |bytes| bytes / 2)
    });
    *HALF
}

fn physical_memory() -> Option<usize> {
    // SAFETY: `sysconf` only reads a setting.
    let setting = |name| usize::try_from(unsafe { libc::sysconf(name) }).ok();
    Some(setting(libc::_SC_PHYS_PAGES)?.saturating_mul(setting(libc::_SC_PAGESIZE)?))
}

/// The least limit of this process's control group and of those above it.
fn container_memory() -> Option<usize> {
    let root = Path::new("/sys/fs/cgroup");
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let own = Path::new(groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default());
    let files = own.ancestors().map(|group| root.join(group).join("memory.max"));
    let files = files.chain([root.join("memory/memory.limit_in_bytes")]);
    files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
}

/// Asks for huge pages under the unused part of `buffer`. Page faults are most of the time of reading a large file.
pub fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let spare = buffer.spare_capacity_mut();
    let (start, bytes) = (spare.as_mut_ptr().cast::<u8>(), size_of_val(spare));
    let skipped = start.align_offset(HUGE_PAGE);
    let length = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    #[cfg(target_os = "linux")]
    if length > 0 {
        // SAFETY: the range lies inside the buffer's allocation, and this advice changes none of its bytes.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

/// Makes a write to a closed pipe fail instead of killing us, as Rust does before a `main` of its own.
pub fn survive_closed_pipes() {
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
}
