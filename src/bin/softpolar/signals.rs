//! The signals that ask the command to end. One that the caller ignores, as `nohup` does with
//! SIGHUP, stays ignored.

/// What shells report for a program that Ctrl-C ended.
pub const INTERRUPTED_STATUS: i32 = 130;

/// Calls `handler`, on a thread of its own, for each Ctrl-C, SIGTERM and SIGHUP. Where that cannot
/// be arranged, they end the process as usual.
#[cfg(unix)]
pub fn on_signal(handler: impl Fn() + Send + 'static) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // Only Linux tells safe code what is ignored. Elsewhere SIGHUP is left alone, since it may be.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|hex| u128::from_str_radix(hex.trim(), 16).ok());
    let is_ignored = |signal| mask.map_or(signal == SIGHUP, |mask| mask >> (signal - 1) & 1 == 1);
    let wanted = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));

    let Ok(mut signals) = signal_hook::iterator::Signals::new([0; 0]) else { return };
    let handle = signals.handle();
    let listen = move || signals.forever().for_each(|_| handler());
    if std::thread::Builder::new().spawn(listen).is_ok() {
        wanted.for_each(|signal| _ = handle.add_signal(signal));
    }
}

/// Calls `handler`, on a thread of its own, for each Ctrl-C.
#[cfg(not(unix))]
pub fn on_signal(handler: impl Fn() + Send + 'static) {
    _ = ctrlc::try_set_handler(handler);
}
