//! How long rcc takes to build and to start, and how large its images are.

use std::fmt::Write;

use rcc_testsuite::{Sandbox, rcc};

use crate::measure::{Measurement, fastest, megabytes, milliseconds, print_header, print_row};

const RUNS: usize = 5;

/// A control program of about this many lines: a main loop that calls subroutines of 20 lines, each
/// with tests, fractional arithmetic, a loop, I/O and some of 200 variables. It prints a line
/// first, and stops there unless line 0 is low.
pub(crate) fn control_program(lines: usize) -> String {
    let routines = (lines / 21).max(1);
    let name =
        |index: usize| format!("{}{}", char::from(b"ABCGHJKLMNQRSUVWXYZF"[index % 20]), index / 20 % 10);
    let start = |routine: usize| routines + 10 + 20 * routine;
    let mut text = String::from("1 DIM T(100)\n2 PRINT \"READY\" : IF LINE(0) THEN END\n");
    for routine in 0..routines {
        let _ = writeln!(text, "{} GOSUB {}", routine + 3, start(routine));
    }
    let _ = writeln!(text, "{} GOTO 3", routines + 3);
    for routine in 0..routines {
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|offset| name(7 * routine + 31 * offset));
        let body = [
            format!("REM Station {routine}"),
            format!("{a}=AIN({})*.0244+{b}", routine % 8),
            format!("{b}={b}+({a}-{b})/8"),
            format!("IF {b}>{} THEN {c}={c}+1 ELSE {c}=0", routine % 90),
            format!("IF {c}<5 THEN {}", start(routine) + 7),
            format!("PRINT \"HIGH AT {routine}\",{b}"),
            format!("LINE {},ON : {c}=0", 4 + routine % 4),
            format!("{d}=0"),
            format!("FOR I=0 TO {}", 8 + routine % 50),
            format!("{d}={d}+T(I)*2"),
            "NEXT I".into(),
            format!("T({})=INT({a})", routine % 100),
            format!("{e}=({e}+1).AND.255"),
            format!("IF {e}=0 .OR. {d}>5000 THEN {d}={d}-INT({d}/7)*7"),
            format!("{a}={a}*1.5-{d}"),
            format!("IF {a}<0 THEN {a}=0"),
            format!("IF {a}>4095 THEN {a}=4095"),
            format!("AOT {},{a}", routine % 2),
            format!("XBY({})={e}", 4096 + routine),
            "RETURN".into(),
        ];
        for (number, line) in (start(routine)..).zip(body) {
            let _ = writeln!(text, "{number} {line}");
        }
    }
    text
}

/// Two shapes that are easily compiled in more than linear time: DATA of expressions, and NEXTs with no
/// counter, whose loops a handler may close.
fn awkward_programs(lines: usize) -> [(&'static str, String); 2] {
    let data: String = (2..=lines).map(|line| format!("{line} DATA A+{line}\n")).collect();
    let counter = |line: usize| format!("{}{}", char::from(b'A' + (line % 20) as u8), line / 20 % 10);
    let loops: String =
        (2..lines).map(|line| format!("{line} FOR {}=1 TO 3 : NEXT\n", counter(line))).collect();
    [
        ("DATA expressions", format!("1 READ A : GOTO 1\n{data}")),
        ("bare NEXTs under a handler", format!("1 ONTICK 1,65000\n{loops}65000 IF S THEN NEXT ELSE RETI\n")),
    ]
}

pub(crate) fn run() -> Result<(), String> {
    let sandbox = Sandbox::default();
    let report = |work: &str, Measurement { wall, cpu, peak_bytes, .. }| {
        print_row(&[work.into(), milliseconds(wall), milliseconds(cpu), megabytes(peak_bytes)]);
    };
    print_header(&["Work", "Time", "Processor time", "Peak memory"]);
    for (lines, work) in [
        (2000, "`rcc build`, 2,000 lines"),
        (20_000, "`rcc build`, 20,000 lines"),
        (50, "`rcc build`, 50 lines"),
    ] {
        sandbox.write("plant.bas", control_program(lines));
        report(work, fastest(RUNS, &sandbox, rcc(), &["build", "plant.bas"])?);
    }
    for (lines, count) in [(2000, "2,000"), (20_000, "20,000")] {
        for (shape, source) in awkward_programs(lines) {
            sandbox.write("awkward.bas", source);
            let build = fastest(2, &sandbox, rcc(), &["build", "awkward.bas"])?;
            report(&format!("`rcc build`, {count} lines of {shape}"), build);
        }
    }
    report(
        "`rcc run`, 50 lines, to its first output and exit",
        fastest(4 * RUNS, &sandbox, rcc(), &["run", "plant.bas"])?,
    );
    let size = megabytes(sandbox.path("plant").metadata().map_err(|cause| cause.to_string())?.len());
    report(
        &format!("Its image of {size}, from start to exit"),
        fastest(4 * RUNS, &sandbox, &sandbox.path("plant"), &[])?,
    );
    Ok(())
}
