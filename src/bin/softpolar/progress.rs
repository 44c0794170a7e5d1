//! A line on the terminal that shows how far some long work has come.

use std::io::{IsTerminal, stdout};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Work that ends sooner shows nothing.
const QUIET: Duration = Duration::from_secs(1);

/// The line goes away when this is dropped. Unless standard error is a terminal, there is none.
pub struct Progress {
    bar: ProgressBar,
    start: Instant,
    frames: u64,
}

impl Progress {
    /// For so many frames in `all`, if that is known. Results that go to the terminal too would
    /// be mixed up with it, so it must know whether the work `prints` any.
    pub fn of_frames(all: Option<u64>, prints: bool) -> Self {
        let bar = match all {
            _ if prints && stdout().is_terminal() => ProgressBar::hidden(),
            Some(all) => {
                styled(ProgressBar::new(all), "{bar:24} {pos} of {len} frames, {eta} left")
            }
            None => styled(ProgressBar::no_length(), "{pos} frames"),
        };
        Self { bar, start: Instant::now(), frames: 0 }
    }

    pub fn add(&mut self, frames: usize) {
        self.frames += frames as u64;
        if self.start.elapsed() > QUIET {
            self.bar.set_position(self.frames);
        }
    }
}

/// Does some `work` on a code of `n` bits, and shows a clock if that may take seconds.
pub fn with_clock<T>(n: usize, what: &'static str, work: impl FnOnce() -> T) -> T {
    let _clock = (n > 1 << 20).then(|| {
        let bar = styled(ProgressBar::new_spinner(), "{msg}, {elapsed}").with_message(what);
        bar.enable_steady_tick(QUIET / 4);
        bar
    });
    work()
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("a valid template");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
