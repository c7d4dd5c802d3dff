//! The runtime with a `main`. `rcc build` copies this executable and attaches a program to it.

use std::process::ExitCode;

use rcc_runtime::{Error, image};

fn main() -> ExitCode {
    image::run_attached().unwrap_or_else(|| {
        Error::new("this runner holds no program; make one with `rcc build`").report().into()
    })
}
