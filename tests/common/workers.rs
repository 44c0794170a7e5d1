//! The worker threads of this process, as Linux shows them.

use std::fs::{read_dir, read_to_string};

/// The flag of a thread that has left the program's code for good. It may stay listed a moment longer.
const EXITING: u32 = 4;

/// The text of `/proc/…/status` for each worker.
pub fn statuses() -> Vec<String> {
    let status = |task: std::fs::DirEntry| {
        let stat = read_to_string(task.path().join("stat")).ok()?;
        let (name, fields) = stat.rsplit_once(") ").unwrap();
        let flags: u32 = fields.split(' ').nth(6).unwrap().parse().unwrap();
        let works = name.contains("(softpolar-") && flags & EXITING == 0;
        works.then(|| read_to_string(task.path().join("status")).unwrap())
    };
    read_dir("/proc/self/task").unwrap().flatten().filter_map(status).collect()
}
