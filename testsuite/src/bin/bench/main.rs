//! The benchmarks behind `docs/performance.md`: `cargo run --release --bin bench`.

mod checking;
mod compiling;
mod console;
mod idling;
mod isel;
mod kernels;
mod kills;
mod live;
mod machine_code;
mod measure;
mod original;
mod plant;
mod rack;
mod scans;
mod timing;

use std::process::ExitCode;

use clap::Parser;

/// Prints a Markdown table, or says why it cannot.
type Section = fn() -> Result<(), String>;

/// It takes an hour, so it runs only when it is named.
const SOAK: &str = "soak";

const SECTIONS: &[(&str, Section)] = &[
    ("whole", || kernels::compare(&kernels::WHOLE)),
    ("fractional", || kernels::compare(&kernels::FRACTIONAL)),
    ("functions", || kernels::compare(&kernels::FUNCTIONS)),
    ("text", || kernels::compare(&kernels::TEXT)),
    ("forth", || kernels::compare(&kernels::FORTH)),
    ("scans", scans::run),
    ("idling", idling::run),
    ("machine-code", machine_code::run),
    ("original", original::run),
    ("compiling", compiling::run),
    ("checking", checking::run),
    ("console", console::run),
    ("timing", timing::run),
    ("plant", plant::run),
    ("kills", kills::run),
    ("isel", isel::run),
    ("live", live::run),
    (SOAK, live::soak),
];

/// Measures rcc beside other implementations, and checks that all give the right answers.
#[derive(Parser)]
struct Arguments {
    /// Only these sections [default: all but soak]
    #[arg(value_parser = SECTIONS.iter().map(|(name, _)| *name).collect::<Vec<_>>())]
    sections: Vec<String>,
}

fn main() -> ExitCode {
    let Arguments { sections } = Arguments::parse();
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build; add --release for figures that mean something");
    }
    let mut status = ExitCode::SUCCESS;
    for (name, run) in SECTIONS.iter().filter(|(name, _)| {
        sections.is_empty() && *name != SOAK || sections.iter().any(|chosen| chosen == name)
    }) {
        println!("\n## {name}\n");
        if let Err(cause) = run() {
            eprintln!("error: {cause}");
            status = ExitCode::FAILURE;
        }
    }
    status
}
