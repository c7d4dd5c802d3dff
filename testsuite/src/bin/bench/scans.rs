//! Programs shaped like a controller's scan: long ones beside C, and one with and without I/O.

use std::fmt::Write;
use std::path::Path;

use rcc_testsuite::{Sandbox, rcc};

use crate::kernels::agree;
use crate::measure::{milliseconds, once, print_header, print_row, race, rounded};

/// How many subroutines each long scan calls in all, so that their times can be compared.
const CALLS: usize = 18_000_000;

/// Four readings are scaled and tested.
const BUSY: &str = "\
10 FOR R=1 TO 4000 : FOR I=1 TO 1000
20 A=AIN(0)+I : B=AIN(1) : C=AIN(2)*2 : D=AIN(3)
30 S=((S+A+B).AND.4095) : T=((T+C-D).AND.4095)
40 IF A>2500 THEN LINE 4,1 ELSE LINE 4,0
50 IF B>D .AND. S>=0 THEN LINE 5,1 ELSE LINE 5,0
60 NEXT I : NEXT R
70 PRINT S,T
";
const READINGS: [u32; 4] = [2000, 1500, 900, 700];

pub(crate) fn run() -> Result<(), String> {
    print_header(&["Subroutines", "Lines", "rcc", "C", "Times C's time"]);
    [20, 60, 150, 600, 3000].into_iter().try_for_each(long_scan)?;
    println!();
    print_header(&["An output changes", "With AIN and LINE", "Without", "Times as long"]);
    busy_scan("Once in 500 passes", BUSY)?;
    busy_scan("In every pass", &BUSY.replace("A>2500", "A.AND.1"))
}

fn long_scan(routines: usize) -> Result<(), String> {
    let (basic, c) = interlocks(routines, CALLS / routines);
    let sandbox = Sandbox::with(&[("scan.bas", &basic), ("scan.c", &c)]);
    once(&sandbox, rcc(), &["build", "scan.bas"])?;
    once(&sandbox, Path::new("gcc"), &["-O2", "-o", "c", "scan.c"])?;
    let results = race(&sandbox, &["scan", "c"], &[])?;
    let (ours, theirs) = (&results[0], &results[1]);
    if !agree(&ours.stdout, &theirs.stdout, 0.0) {
        return Err(format!("rcc gives {:?}, C {:?}", ours.stdout, theirs.stdout));
    }
    print_row(&[
        routines.to_string(),
        basic.lines().count().to_string(),
        milliseconds(ours.wall),
        milliseconds(theirs.wall),
        rounded(ours.wall.div_duration_f64(theirs.wall)),
    ]);
    Ok(())
}

/// A scan in BASIC and in C. Each station has a timer, a counter, a limit and a state, out of 240
/// variables. The inputs change every 256 passes, so the processor predicts most branches.
fn interlocks(routines: usize, passes: usize) -> (String, String) {
    let name = |kind: usize, index: usize| {
        format!("{}{}", char::from(b"ABCDEFGHJKLMOPRSTUVWYZNQ"[6 * kind + index % 6]), index / 6 % 10)
    };
    let start = |routine: usize| routines + 10 + 6 * routine;
    let mut basic = format!("1 X=1 : FOR I=1 TO {passes}\n2 K=((K+1).AND.255)\n");
    basic += "3 IF K=0 THEN X=X*75+74 : X=X-INT(X/65521)*65521\n";
    let names: Vec<_> = (0..240).map(|index| name(index / 60, index % 60)).collect();
    let mut c = format!("#include <stdio.h>\nint x = 1, trips, word, {};\n", names.join(", "));
    let (mut calls, mut subroutines) = (String::new(), String::new());
    for routine in 0..routines {
        let [timer, count, limit, state] = [0, 1, 2, 3].map(|kind| name(kind, routine * (2 * kind + 1) % 60));
        let (input, preset, bit) = (1 << (routine % 16), 200 + routine % 300, 1 << (routine % 13));
        let body = [
            format!("IF (X.AND.{input})=0 THEN {timer}=0 : GOTO {}", start(routine) + 3),
            format!("{timer}={timer}+1 : IF {timer}>{preset} THEN {timer}=0 : {count}=(({count}+1).AND.63)"),
            format!("{limit}=(({limit}+{count}).AND.1023)"),
            format!("IF {count}>40 .AND. {state}=0 THEN {state}=1 : T=T+1"),
            format!("IF {count}<8 THEN {state}=0 : W=(W.XOR.{bit})"),
            "RETURN".into(),
        ];
        let _ = writeln!(basic, "{} GOSUB {}", routine + 4, start(routine));
        for (number, line) in (start(routine)..).zip(body) {
            let _ = writeln!(subroutines, "{number} {line}");
        }
        let _ = writeln!(
            c,
            "static void station{routine}(void) {{
                if (x & {input}) {{
                    if (++{timer} > {preset}) {timer} = 0, {count} = ({count} + 1) & 63;
                    {limit} = ({limit} + {count}) & 1023;
                }} else {timer} = 0;
                if ({count} > 40 && !{state}) {state} = 1, trips++;
                if ({count} < 8) {state} = 0, word ^= {bit};
            }}"
        );
        let _ = writeln!(calls, "station{routine}();");
    }
    let _ = write!(basic, "{} NEXT I : PRINT T,W,{} : END\n{subroutines}", routines + 4, names[120]);
    let _ = write!(
        c,
        "int main(void) {{
            for (int pass = 1; pass <= {passes}; pass++) {{
                if (pass % 256 == 0) x = (x * 75 + 74) % 65521;
                {calls}
            }}
            printf(\"%d %d %d\\n\", trips, word, {});
        }}\n",
        names[120]
    );
    (basic, c)
}

fn busy_scan(title: &str, source: &str) -> Result<(), String> {
    let (mut plain, mut inputs) = (source.replace("LINE 4,", "Y=").replace("LINE 5,", "Z="), String::new());
    for (channel, reading) in READINGS.iter().enumerate() {
        plain = plain.replace(&format!("AIN({channel})"), &format!("(XBY({})+{reading})", 4096 + channel));
        let _ = writeln!(inputs, "0,ain.{channel},{reading}");
    }
    let inputs = format!("time,signal,value\n{inputs}");
    let sandbox = Sandbox::with(&[("wired.bas", source), ("plain.bas", &plain), ("inputs.csv", &inputs)]);
    for source in ["wired.bas", "plain.bas"] {
        once(&sandbox, rcc(), &["build", source])?;
    }
    let results = race(&sandbox, &["wired", "plain"], &["--clock", "virtual", "--inputs", "inputs.csv"])?;
    let (wired, plain) = (&results[0], &results[1]);
    if wired.stdout != plain.stdout {
        return Err(format!("the scan gives {:?} with I/O, and {:?} without", wired.stdout, plain.stdout));
    }
    let ratio = rounded(wired.wall.div_duration_f64(plain.wall));
    print_row(&[title.into(), milliseconds(wired.wall), milliseconds(plain.wall), ratio]);
    Ok(())
}
