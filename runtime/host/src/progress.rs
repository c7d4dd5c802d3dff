//! The line that shows on a terminal how far a long simulation has come.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use rcc_core::time::Time;

/// A run that ends sooner shows nothing.
const DELAY: Time = Time::SECOND;
const INTERVAL: Time = Time::from_millis(200);

// A process has one terminal, which the program's output and rcc's messages share.
static IS_SHOWN: AtomicBool = AtomicBool::new(false);
static IS_MID_LINE: AtomicBool = AtomicBool::new(false);

pub(crate) struct Progress {
    started: Instant,
    next_draw: Time,
}

impl Progress {
    pub(crate) fn new(is_simulation: bool) -> Progress {
        let is_wanted = is_simulation
            && io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb");
        Progress { started: Instant::now(), next_draw: if is_wanted { DELAY } else { Time::NEVER } }
    }

    #[inline]
    pub(crate) fn update(&mut self, now: Time, end: Time) {
        if self.next_draw == Time::NEVER {
            return;
        }
        let wall = Time::from(self.started.elapsed());
        if wall < self.next_draw {
            return;
        }
        self.next_draw = wall + INTERVAL;
        if !(IS_MID_LINE.load(Relaxed) && io::stdout().is_terminal()) {
            let _ = io::stderr().write_all(format!("{}\x1b[K\r", describe(wall, now, end)).as_bytes());
            IS_SHOWN.store(true, Relaxed);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        erase();
    }
}

/// Makes way for a message.
pub(crate) fn erase() {
    if IS_SHOWN.swap(false, Relaxed) {
        let _ = io::stderr().write_all(b"\x1b[K");
    }
}

/// Makes way for the program's output, and stays away while it leaves a line unfinished.
pub(crate) fn make_way_for(output: &[u8]) {
    if IS_SHOWN.load(Relaxed) && io::stdout().is_terminal() {
        erase();
    }
    IS_MID_LINE.store(!output.ends_with(b"\n"), Relaxed);
}

fn describe(wall: Time, now: Time, end: Time) -> String {
    if end == Time::NEVER || now == Time::ZERO {
        return format!("simulated {}; Ctrl-C stops", roughly(now));
    }
    let done = now.seconds() / end.seconds();
    let left = Time::from_seconds(wall.seconds() * (1.0 - done) / done);
    format!(
        "simulated {} of {} ({:.0}%), about {} left",
        roughly(now),
        roughly(end),
        100.0 * done,
        roughly(left)
    )
}

fn roughly(time: Time) -> String {
    match time.periods(Time::SECOND) {
        seconds @ ..60 => format!("{seconds}s"),
        seconds @ ..3600 => format!("{}m {}s", seconds / 60, seconds % 60),
        seconds @ ..86_400 => format!("{}h {}m", seconds / 3600, seconds / 60 % 60),
        seconds => format!("{}d {}h", seconds / 86_400, seconds / 3600 % 24),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_from_the_pace_so_far() {
        let [wall, now, end] = [30, 6 * 3600, 86_400].map(|seconds| Time::SECOND * seconds);
        assert_eq!(describe(wall, now, end), "simulated 6h 0m of 1d 0h (25%), about 1m 30s left");
    }
}
