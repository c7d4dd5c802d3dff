//! How fast a simulation runs, how punctual a real one is, and what idling and tracing cost.

use rcc_testsuite::{Sandbox, rcc};

use crate::measure::{fastest, megabytes, milliseconds, once, print_header, print_row};

const IDLER: &str =
    "10 ONTICK .1,100\n20 IDLE : GOTO 20\n100 N=N+1 : AOT 0,N.AND.1 : IF N=1000 THEN N=0\n110 RETI\n";
/// `aot.1` marks the start, and `aot.0` each tick.
const BUSY: &str = "\
10 ONTICK .01,100 : AOT 1,1
20 FOR I=1 TO 1000 : A=SQR(I)*1.5+I/3 : NEXT : B=B+1 : GOTO 20
100 N=1-N : AOT 0,N : RETI
";
const PERIOD: f64 = 0.01;
const SYSTEM_TICK: f64 = 0.005;

pub(crate) fn run() -> Result<(), String> {
    let sandbox =
        Sandbox::with(&[("idler.bas", IDLER), ("spinner.bas", "300 GOTO 300\n"), ("busy.bas", BUSY)]);
    for source in ["idler.bas", "spinner.bas", "busy.bas"] {
        once(&sandbox, rcc(), &["build", source])?;
    }
    print_header(&["A day of 100 ms ticks, simulated", "Time", "Processor time", "Peak memory"]);
    for trace in [None, Some("day.csv"), Some("day.vcd"), Some("day.svg")] {
        let mut options = vec!["--clock", "virtual", "--for", "1d"];
        options.extend(trace.iter().flat_map(|file| ["--trace", file]));
        let day = fastest(3, &sandbox, &sandbox.path("idler"), &options)?;
        let work = trace.map_or("No trace".into(), |file| format!("`--trace {file}`"));
        print_row(&[work, milliseconds(day.wall), milliseconds(day.cpu), megabytes(day.peak_bytes)]);
    }

    println!();
    print_header(&["In real time", "Result"]);
    for (image, wait) in [("idler", "IDLE between 100 ms ticks"), ("spinner", "`300 GOTO 300`")] {
        let idle = once(&sandbox, &sandbox.path(image), &["--for", "5s"])?;
        let share = 100.0 * idle.cpu.as_secs_f64() / idle.wall.as_secs_f64();
        print_row(&[format!("Processor use, {wait}"), format!("{share:.2}%")]);
    }
    once(&sandbox, &sandbox.path("busy"), &["--for", "10s", "--trace", "busy.csv"])?;
    let late = lateness(&sandbox.read("busy.csv").unwrap_or_default()).ok_or("too few ticks came")?;
    let tenth = late.len() / 10;
    let drift = percentile(&late[late.len() - tenth..], 50) - percentile(&late[..tenth], 50);
    for (figure, seconds) in [
        ("median lateness", percentile(&late, 50)),
        ("99th-percentile lateness", percentile(&late, 99)),
        ("drift from the first second to the tenth", drift),
    ] {
        print_row(&[format!("10 ms ONTICK under a busy loop, {figure}"), format!("{:.3} ms", seconds * 1e3)]);
    }
    print_row(&["Ticks served in 10 s".into(), format!("{} of 999", late.len())]);
    for (title, source) in [("an idle scan", "LINE 5,0"), ("a busy one", "N=N+1")] {
        let delay = response(&format!("10 AOT 0,LINE(0) : {source} : GOTO 10\n"))?;
        print_row(&[
            format!("From an input to its output in {title}, median"),
            format!("{:.3} ms", delay * 1e3),
        ]);
    }
    Ok(())
}

/// The time that a scan takes to answer a row of `--inputs`, of which one comes every 20 ms.
fn response(source: &str) -> Result<f64, String> {
    const GAP: f64 = 0.02;
    let rows: String =
        (1..100).map(|row| format!("{},line.0,{}\n", f64::from(row) * GAP, (row + 1) % 2)).collect();
    let sandbox =
        Sandbox::with(&[("scan.bas", source), ("inputs.csv", &format!("time,signal,value\n{rows}"))]);
    once(
        &sandbox,
        rcc(),
        &["run", "scan.bas", "--for", "2s", "--inputs", "inputs.csv", "--trace", "out.csv"],
    )?;
    let trace = sandbox.read("out.csv").unwrap_or_default();
    let delays: Vec<f64> = times_of(&trace, ",aot.0,").map(|time| time % GAP).collect();
    if delays.is_empty() { Err("the scan did not answer".into()) } else { Ok(percentile(&delays, 50)) }
}

fn times_of(trace: &str, signal: &'static str) -> impl Iterator<Item = f64> {
    let rows = trace.lines().filter_map(move |row| row.split_once(signal));
    rows.filter_map(|(time, _)| time.parse::<f64>().ok()).filter(|&time| time > 0.0)
}

/// How long after the oldest tick that was due each handler ran.
fn lateness(trace: &str) -> Option<Vec<f64>> {
    let start = (times_of(trace, ",aot.1,").next()? / SYSTEM_TICK).floor() * SYSTEM_TICK;
    let mut due = start + PERIOD;
    let served = times_of(trace, ",aot.0,").map(|time| {
        let next = start + (((time - start) / PERIOD).floor() + 1.0) * PERIOD;
        time - std::mem::replace(&mut due, next)
    });
    Some(served.collect::<Vec<_>>()).filter(|late| late.len() >= 100)
}

fn percentile(values: &[f64], percent: usize) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() * percent / 100]
}
