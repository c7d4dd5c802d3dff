//! Checking and simulating long direct-mode streams.

use std::fmt::Write;

use rcc_testsuite::{Sandbox, rcc};

use crate::measure::{fastest, megabytes, milliseconds, print_header, print_row};

const MACHINE: &str = "[machine]
x = { steps_per_mm = 100, travel = 300, acceleration = 2000 }
y = { steps_per_mm = 100, travel = 300, acceleration = 2000 }
z = { steps_per_mm = 100, travel = 100, acceleration = 2000 }";

const COMMANDS: [&[&str]; 4] = [
    &["check", "job.cnc"],
    &["run", "job.cnc"],
    &["run", "job.cnc", "--io", "mill.toml"],
    &["run", "job.cnc", "--trace", "job.svg"],
];

pub(crate) fn run() -> Result<(), String> {
    print_header(&["Moves", "Command", "Time", "Processor time", "Peak memory"]);
    for moves in [10_000, 100_000, 1_000_000] {
        let (stream, [x, y, z]) = engraving(moves);
        let sandbox = Sandbox::with(&[("job.cnc", &stream), ("mill.toml", MACHINE)]);
        // A child's peak memory starts from its parent's.
        drop(stream);
        for command in COMMANDS {
            let measured = fastest(3, &sandbox, rcc(), command)?;
            if command[0] == "run" && measured.stdout != format!("{x:06X}{y:06X}{z:06X}\n") {
                return Err(format!("{moves} moves should end at {x},{y},{z}, not {}", measured.stdout));
            }
            let figures =
                [milliseconds(measured.wall), milliseconds(measured.cpu), megabytes(measured.peak_bytes)];
            print_row(&[&[moves.to_string(), format!("`rcc {}`", command.join(" "))][..], &figures].concat());
        }
    }
    Ok(())
}

/// Short moves that wander over the table, and where they end.
fn engraving(moves: usize) -> (String, [i32; 3]) {
    let (mut rng, mut stream, mut position) = (fastrand::Rng::with_seed(1), String::from("@07\r\n"), [0; 3]);
    for _ in 0..moves {
        let [x, y, z] = [(0, 30_000), (1, 30_000), (2, 500)].map(|(axis, travel): (usize, i32)| {
            let distance = rng.i32(-120..=120).clamp(-position[axis], travel - position[axis]);
            position[axis] += distance;
            distance
        });
        let _ = write!(stream, "@0A {x},4000,{y},4000,{z},2000,0,21\r\n");
    }
    (stream + "@0P\r\n", position)
}
