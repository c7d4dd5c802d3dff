//! How soon BASIC's command mode answers.

use std::io::{self, BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::{Duration, Instant};

use rcc_testsuite::{Sandbox, rcc};

use crate::compiling::control_program;
use crate::measure::{milliseconds, print_header, print_row};

const RUNS: usize = 7;

/// The name of the work, what is typed first, what is timed, and the line that it prints.
const WORK: [(&str, &str, &str, &str); 4] = [
    ("RUN after an edit", "2 PRINT \"GO\" : IF LINE(0) THEN END\n", "RUN\n", "GO"),
    ("RUN again", "", "RUN\n", "GO"),
    ("GOTO at the prompt", "", "GOTO 2\n", "GO"),
    ("PRINT at the prompt", "", "PRINT 6*7\n", "42"),
];

pub(crate) fn run() -> Result<(), String> {
    measure().map_err(|cause| format!("the console failed: {cause}"))
}

fn measure() -> io::Result<()> {
    let sandbox = Sandbox::with(&[("plant.bas", &control_program(2000))]);
    let mut command = sandbox.command(rcc(), &["console", "plant.bas"]);
    let mut console = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut keys, screen) =
        console.stdin.take().zip(console.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
    let mut lines = BufReader::new(screen).lines();
    let mut ask = |typed: &str, answer: &str| -> io::Result<Duration> {
        let started = Instant::now();
        keys.write_all(typed.as_bytes())?;
        while lines.next().ok_or(io::ErrorKind::UnexpectedEof)??.trim() != answer {}
        Ok(started.elapsed())
    };
    print_header(&["With 2,000 lines loaded, typed at 9600 baud", "Median", "Slowest"]);
    for (work, before, typed, answer) in WORK {
        let mut time = || {
            ask(&format!("{before}?0\n"), "0")?;
            ask(typed, answer)
        };
        let mut times = (0..RUNS).map(|_| time()).collect::<io::Result<Vec<_>>>()?;
        times.sort();
        print_row(&[work.into(), milliseconds(times[RUNS / 2]), milliseconds(times[RUNS - 1])]);
    }
    drop(keys);
    console.wait().map(drop)
}
