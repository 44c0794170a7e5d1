//! Whether the system has the memory that some work will take.

use std::fmt::Display;
use std::fs::read_to_string;

use crate::error::{Error, Result};

/// Below this, asking the system for its counts would cost more than it can save.
const LARGE: usize = 64 << 20;

/// Whether so many `bytes` can be had. An allocation that fails would end the process, so the system
/// is asked beforehand.
pub fn has_room(bytes: usize) -> bool {
    // Linux grants more than it has, and ends the process when that is used.
    let is_there = bytes < LARGE || available().is_none_or(|available| bytes as u64 <= available);
    let mut room = Vec::<u8>::new();
    let is_granted = is_there && room.try_reserve_exact(bytes).is_ok();
    drop(std::hint::black_box(room));
    is_granted
}

/// Refuses some `work` that takes more `bytes` than can be had.
pub fn check_room(bytes: usize, work: impl Display) -> Result<()> {
    if has_room(bytes) {
        return Ok(());
    }
    let size = bytes.div_ceil(1 << 20);
    Err(Error::InvalidSetting(format!("not enough memory: {work} takes up to {size} MiB")))
}

/// The bytes that Linux can still give, within the limit of a container.
fn available() -> Option<u64> {
    let limits = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    let limits = limits.iter().filter_map(|path| read_to_string(path).ok()?.trim().parse().ok());
    limits.chain(free_in(&read_to_string("/proc/meminfo").ok()?)).min()
}

/// The free memory and swap, from the text of `/proc/meminfo`.
fn free_in(counts: &str) -> Option<u64> {
    let bytes = |name: &str| {
        let count = counts.lines().find_map(|line| line.strip_prefix(name))?;
        Some(count.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
    };
    Some(bytes("MemAvailable:")? + bytes("SwapFree:").unwrap_or(0))
}

#[test]
fn free_memory_counts_the_swap() {
    let counts = "MemTotal:   900 kB\nMemAvailable:    300 kB\nSwapFree:  20 kB\n";
    assert_eq!((free_in(counts), free_in("MemTotal: 9 kB")), (Some(320 << 10), None));
}
