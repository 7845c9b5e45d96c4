//! What this process holds. A test that counts must be alone in it.

use std::fs;
use std::time::{Duration, Instant};

/// The id and the name of each.
pub fn threads() -> Vec<(i32, String)> {
    let thread = |task: fs::DirEntry| {
        let name = fs::read_to_string(task.path().join("comm")).ok()?;
        Some((task.file_name().to_str()?.parse().ok()?, name.trim_end().to_owned()))
    };
    fs::read_dir("/proc/self/task").unwrap().flatten().filter_map(thread).collect()
}

pub fn descriptor_count() -> usize {
    fs::read_dir("/proc/self/fd").unwrap().count()
}

/// Allocated and not freed, by any thread or library.
pub fn heap_bytes() -> usize {
    // SAFETY: it takes nothing, and only reads the allocator's counts.
    let counts = unsafe { libc::mallinfo2() };
    counts.uordblks + counts.hblkhd
}

pub fn resident_bytes() -> usize {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let kib = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB"));
    kib.unwrap().parse::<usize>().unwrap() << 10
}

/// False if it has not come about within a minute.
pub fn eventually(mut is_done: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !is_done() {
        if start.elapsed() > Duration::from_secs(60) {
            return false;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    true
}
