//! The `main` of rcc and of every image, and what becomes of a panic.

use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Parser;
use rcc_core::{Error, Status};

use crate::{RunOptions, read_map, report};

static HAS_PANICKED: AtomicBool = AtomicBool::new(false);

/// Runs a command, and reports its failure. A panic on any thread is reported as an internal error.
pub fn run_main(command: impl FnOnce() -> Result<Status, Error>) -> ExitCode {
    panic::set_hook(Box::new(|panic| {
        HAS_PANICKED.store(true, Ordering::Relaxed);
        report(&describe(panic));
    }));
    let status = match panic::catch_unwind(AssertUnwindSafe(command)) {
        Ok(Err(error)) => report(&error),
        Ok(Ok(status)) if !has_panicked() => status,
        Ok(Ok(_)) | Err(_) => Status::Unable,
    };
    status.into()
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

/// A controller program, compiled by rcc.
#[derive(Parser)]
#[command(version = concat!("built by rcc ", env!("CARGO_PKG_VERSION")), name = "image")]
struct CommandLine {
    #[command(flatten)]
    options: RunOptions,
}

/// Runs the programs attached to this executable. Returns `None` if it is no image.
pub fn run_attached() -> Option<ExitCode> {
    let slots = rcc_image::load_attached()?;
    let CommandLine { options } = CommandLine::parse();
    Some(run_main(|| crate::run(&slots?, &options, &read_map(options.io.as_deref())?)))
}
