//! How long `rcc check` takes, and that its time grows no faster than the program.

use rcc_testsuite::{Sandbox, rcc};

use crate::compiling::control_program;
use crate::measure::{Measurement, fastest, megabytes, milliseconds, print_header, print_row};

const RUNS: usize = 5;

pub(crate) fn run() -> Result<(), String> {
    let sandbox = Sandbox::default();
    print_header(&["`rcc check` on BASIC", "Time", "Processor time", "Peak memory"]);
    for lines in [2000, 20_000, 60_000] {
        sandbox.write("plant.bas", control_program(lines));
        let Measurement { wall, cpu, peak_bytes, stdout } =
            fastest(RUNS, &sandbox, rcc(), &["check", "plant.bas", "--format", "json"])?;
        if stdout.contains("too-tangled") {
            return Err(format!("{lines} lines were not checked in full"));
        }
        print_row(&[format!("{lines} lines"), milliseconds(wall), milliseconds(cpu), megabytes(peak_bytes)]);
    }
    for lines in [4000, 40_000] {
        let chain: String = (2..lines).map(|line| format!("{line} GOSUB {} : RETURN\n", line + 1)).collect();
        sandbox.write("chain.bas", format!("1 GOSUB 2 : END\n{chain}{lines} RETURN\n"));
        let Measurement { wall, cpu, peak_bytes, .. } =
            fastest(RUNS, &sandbox, rcc(), &["check", "chain.bas"])?;
        let title = format!("A chain of {lines} nested GOSUBs");
        print_row(&[title, milliseconds(wall), milliseconds(cpu), megabytes(peak_bytes)]);
    }
    Ok(())
}
