//! Memory dumps as source, and `rcc list`.

mod damage;
mod finding;
mod formats;
mod listing;
mod renumbering;
mod rom;
mod round_trip;

use rcc_testsuite::{Output, Sandbox};

/// Runs a command on one file.
fn rcc(command: &str, name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    let sandbox = Sandbox::default();
    sandbox.write(name, content);
    let engine: &[&str] = if command == "run" { &["--engine=interp", "--clock=virtual"] } else { &[] };
    sandbox.rcc(&[&[command, name], engine, flags].concat())
}

/// The words of each line, since the blanks between them are LIST's.
fn words(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[track_caller]
fn assert_says(output: &Output, status: i32, parts: &[&str]) {
    let says_all = parts.iter().all(|part| output.stderr.contains(part));
    assert!(output.status == Some(status) && says_all, "{parts:?}: {output:?}");
}
