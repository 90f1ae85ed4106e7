//! What the host asks of the operating system.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::path::{Path, PathBuf};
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

/// The least limit of this process's control groups and of those above them.
fn container_memory() -> Option<usize> {
    let files = limit_files(&fs::read_to_string("/proc/self/cgroup").ok()?);
    files.into_iter().filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
}

/// Each line of `groups` is `number:controllers:path`. Version 2 names no controller.
fn limit_files(groups: &str) -> Vec<PathBuf> {
    let files = |line: &str| {
        let (controllers, own) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|it| it == "memory") => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        Some(Path::new(own).ancestors().map(|group| Path::new(root).join(group).join(file)).collect::<Vec<_>>())
    };
    groups.lines().filter_map(files).flatten().collect()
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

/// The system's allocator, but a refusal ends the process with exit code 3 where Rust would abort.
///
/// Only a command may install it. A library reserves its large buffers fallibly instead.
pub struct ExitWhenRefused;

impl ExitWhenRefused {
    #[inline]
    fn given(memory: *mut u8) -> *mut u8 {
        if memory.is_null() {
            exit_now("error: stopped: the system refused more memory\n", 3);
        }
        memory
    }
}

// SAFETY: each method passes its caller's promises on to the system's allocator, and none unwinds.
unsafe impl GlobalAlloc for ExitWhenRefused {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        Self::given(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        Self::given(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        Self::given(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// It allocates nothing and takes no lock, so an allocator or a signal handler may call it.
#[cold]
pub(crate) fn exit_now(message: &str, code: i32) -> ! {
    // SAFETY: the message is valid for its length.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(code)
    }
}

/// Makes a write to a closed pipe fail instead of killing us, as Rust does before a `main` of its own.
pub fn survive_closed_pipes() {
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_group_above_ours_is_read_in_both_versions() {
        let expected = [
            "/sys/fs/cgroup/memory/jobs/7/memory.limit_in_bytes",
            "/sys/fs/cgroup/memory/jobs/memory.limit_in_bytes",
            "/sys/fs/cgroup/memory/memory.limit_in_bytes",
            "/sys/fs/cgroup/user/memory.max",
            "/sys/fs/cgroup/memory.max",
        ];
        let files = super::limit_files("5:cpu,cpuacct:/other\n4:memory:/jobs/7\n0::/user\n");
        assert_eq!(files, expected.map(std::path::PathBuf::from));
    }
}
