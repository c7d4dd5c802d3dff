//! The `main` of rcc and of every image, and what becomes of a panic.

use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

use rcc_core::{Error, Status};

use crate::report;

static HAS_PANICKED: AtomicBool = AtomicBool::new(false);
static IS_OWN_PROCESS: AtomicBool = AtomicBool::new(false);
/// The signal that stopped the run, if it is one that would have killed the process.
static ABRUPT_SIGNAL: AtomicU8 = AtomicU8::new(0);

/// Runs a command, and reports its failure. A panic on any thread is reported as an internal error.
pub fn run_main(command: impl FnOnce() -> Result<Status, Error>) -> ExitCode {
    IS_OWN_PROCESS.store(true, Ordering::Relaxed);
    panic::set_hook(Box::new(|panic| {
        HAS_PANICKED.store(true, Ordering::Relaxed);
        report(&describe(panic));
    }));
    let status = match panic::catch_unwind(AssertUnwindSafe(command)) {
        Ok(Err(error)) => report(&error),
        Ok(Ok(status)) if !has_panicked() => status,
        Ok(Ok(_)) | Err(_) => Status::Unable,
    };
    match ABRUPT_SIGNAL.load(Ordering::Relaxed) {
        // As a shell reports a death by that signal.
        signal @ 1.. if status == Status::Done => ExitCode::from(128 + signal),
        _ => status.into(),
    }
}

/// Whether this is rcc or an image, and not another program that uses the library.
pub(crate) fn is_own_process() -> bool {
    IS_OWN_PROCESS.load(Ordering::Relaxed)
}

pub(crate) fn note_abrupt_signal(signal: std::ffi::c_int) {
    ABRUPT_SIGNAL.store(signal as u8, Ordering::Relaxed);
}

/// A run must not go on without one of its threads.
pub(crate) fn has_panicked() -> bool {
    HAS_PANICKED.load(Ordering::Relaxed)
}

fn describe(panic: &PanicHookInfo<'_>) -> Error {
    let cause = panic.payload_as_str().unwrap_or("a panic");
    match panic.location() {
        Some(place) => Error::internal(format_args!("{cause} (at {place})")),
        None => Error::internal(cause),
    }
}
