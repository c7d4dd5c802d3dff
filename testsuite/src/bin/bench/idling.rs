//! What a scan costs while nothing happens: a month of it simulated, and its share of a real core.

use std::fmt::Write;

use rcc_testsuite::{Sandbox, rcc, repository};

use crate::measure::{fastest, milliseconds, once, print_header, print_row, rounded};

const WAIT: &str = ": MAIN BEGIN 3 1 GETDIG UNTIL 1 4 1 SETDIG ;\n";
const TIMED_WAIT: &str = ": MAIN 4000000 1 SETTIM BEGIN 3 1 GETDIG 1 GETTIM 0< OR UNTIL ;\n";
const GUARDED_SCAN: &str = "10 WDOG 2\n20 WDOG : LINE 4,LINE(0) : AOT 0,AIN(0) : GOTO 20\n";

pub(crate) fn run() -> Result<(), String> {
    let example = |name: &str| {
        std::fs::read_to_string(repository().join("examples").join(name)).map_err(|cause| cause.to_string())
    };
    let (conveyor, batch) = (example("conveyor.bas")?, example("batch.fth")?);
    let mut parts = String::from("time,signal,value\n");
    for minute in 0..30 * 24 * 60 {
        let _ = writeln!(parts, "{},bit.18,{}", 60 * minute, minute % 2);
    }
    let scans = [
        ("`examples/conveyor.bas`", "scan.bas", conveyor.as_str(), None),
        ("The same, with an input every minute", "scan.bas", &conveyor, Some(parts.as_str())),
        ("`examples/batch.fth`", "scan.fth", &batch, None),
        ("A FORTH wait for an input", "scan.fth", WAIT, None),
        ("A BASIC scan that feeds the watchdog", "scan.bas", GUARDED_SCAN, None),
        ("A FORTH wait that also reads a timer", "scan.fth", TIMED_WAIT, None),
    ];
    print_header(&["Scan", "A month, simulated", "Processor use on the real clock"]);
    for (title, file, source, inputs) in scans {
        let inputs = inputs.unwrap_or("time,signal,value\n");
        let sandbox = Sandbox::with(&[(file, source), ("inputs.csv", inputs)]);
        once(&sandbox, rcc(), &["build", file])?;
        let run = |runs, clock, span| {
            let options = ["--clock", clock, "--for", span, "--inputs", "inputs.csv"];
            fastest(runs, &sandbox, &sandbox.path("scan"), &options)
        };
        // No pass of that one can be skipped, so its month is worked out from a day.
        let month = if source == TIMED_WAIT {
            run(1, "virtual", "1d")?.wall * 30
        } else {
            run(3, "virtual", "30d")?.wall
        };
        let real = run(1, "real", "3s")?;
        let share = rounded(100.0 * real.cpu.div_duration_f64(real.wall));
        print_row(&[title.into(), milliseconds(month), format!("{share}%")]);
    }
    Ok(())
}
