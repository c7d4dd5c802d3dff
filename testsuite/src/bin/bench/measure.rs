//! Timing whole commands.

use std::fs::File;
use std::path::Path;
use std::time::{Duration, Instant};

use rcc_testsuite::Sandbox;
use wait4::Wait4;

pub(crate) struct Measurement {
    pub(crate) wall: Duration,
    pub(crate) cpu: Duration,
    pub(crate) peak_bytes: u64,
    pub(crate) stdout: String,
}

/// The fastest of several runs, each of which must succeed.
pub(crate) fn fastest(
    runs: usize,
    sandbox: &Sandbox,
    program: &Path,
    arguments: &[&str],
) -> Result<Measurement, String> {
    let all: Vec<_> = (0..runs).map(|_| once(sandbox, program, arguments)).collect::<Result<_, _>>()?;
    all.into_iter().min_by_key(|measurement| measurement.wall).ok_or_else(|| "nothing was run".into())
}

/// The fastest run of each program. They take turns, so that a busy spell of the machine hits them alike.
pub(crate) fn race(
    sandbox: &Sandbox,
    programs: &[&str],
    arguments: &[&str],
) -> Result<Vec<Measurement>, String> {
    const TURNS: usize = 25;
    let turn = || {
        programs
            .iter()
            .map(|name| once(sandbox, &sandbox.path(name), arguments))
            .collect::<Result<Vec<_>, _>>()
    };
    let mut best = turn()?;
    for _ in 1..TURNS {
        for (best, next) in best.iter_mut().zip(turn()?).filter(|(best, next)| next.wall < best.wall) {
            *best = next;
        }
    }
    Ok(best)
}

pub(crate) fn once(sandbox: &Sandbox, program: &Path, arguments: &[&str]) -> Result<Measurement, String> {
    let failed = |cause: std::io::Error| {
        format!("cannot run {}: {cause}; docs/performance.md lists what to install", program.display())
    };
    let mut command = sandbox.command(program, arguments);
    command.stdout(File::create(sandbox.path(".stdout")).map_err(failed)?);
    command.stderr(File::create(sandbox.path(".stderr")).map_err(failed)?);
    // Debian's brandy opens a window unless it is told that there is no screen.
    command.env("SDL_VIDEODRIVER", "dummy");
    let started = Instant::now();
    let usage = command.spawn().and_then(|mut child| child.wait4()).map_err(failed)?;
    let wall = started.elapsed();
    if !usage.status.success() {
        return Err(format!("{command:?} failed: {}", sandbox.read(".stderr").unwrap_or_default()));
    }
    let (cpu, stdout) =
        (usage.rusage.utime + usage.rusage.stime, sandbox.read(".stdout").unwrap_or_default());
    Ok(Measurement { wall, cpu, peak_bytes: usage.rusage.maxrss, stdout })
}

/// Two significant digits, since a third would be noise.
pub(crate) fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.1e}").parse().unwrap_or(value);
    let decimals = if value > 0.0 { (1.0 - value.log10().floor()).max(0.0) as usize } else { 0 };
    format!("{value:.decimals$}")
}

pub(crate) fn milliseconds(time: Duration) -> String {
    format!("{} ms", rounded(time.as_secs_f64() * 1e3))
}

pub(crate) fn megabytes(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}

pub(crate) fn print_header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

pub(crate) fn print_row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}
