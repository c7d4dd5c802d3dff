//! The closed loop: plant models, and tests against them.

mod examples;
mod expectations;
mod lockstep;
mod models;
mod reports;
mod soundness;

use rcc_testsuite::{Output, Sandbox};

/// Runs `p.bas` against `p.toml` on the virtual clock.
fn simulate(sandbox: &Sandbox, options: &[&str]) -> Output {
    let run = ["run", "p.bas", "--plant", "p.toml", "--clock", "virtual", "--trace", "t.csv"];
    sandbox.rcc(&[&run[..], options].concat())
}

/// The standard output, which the sandbox keeps as a character for each byte.
fn stdout(output: &Output) -> String {
    String::from_utf8_lossy(&output.stdout.chars().map(|byte| byte as u8).collect::<Vec<_>>()).into_owned()
}

/// The times and values of a signal in the trace.
fn rows(sandbox: &Sandbox, signal: &str) -> Vec<(f64, f64)> {
    let trace = sandbox.read("t.csv").unwrap();
    let rows = trace.lines().filter_map(|row| row.split_once(&format!(",{signal},")));
    rows.map(|(time, value)| (time.parse().unwrap(), value.parse().unwrap())).collect()
}

/// Checks the status, and that the two streams have each of these between them.
#[track_caller]
fn assert_says(output: &Output, status: i32, parts: &[&str]) {
    let said = stdout(output) + &output.stderr;
    assert_eq!(output.status, Some(status), "{said}");
    for part in parts {
        assert!(said.contains(part), "no `{part}` in:\n{said}");
    }
}
