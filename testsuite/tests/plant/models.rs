//! Models of equations, against closed forms.

use std::f64::consts::TAU;

use rcc_testsuite::{Engine, Sandbox, rcc};

use crate::{assert_says, rows, simulate};

const IDLE: &str = "10 GOTO 10\n";
/// `aot.0` is 1000 from 1 ms, when the first statement ends.
const STEP: &str = "10 AOT 0,1000\n20 GOTO 20\n";

fn run(program: &str, model: &str, options: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with(&[("p.bas", program), ("p.toml", model)]);
    assert_says(&simulate(&sandbox, options), 0, &[]);
    sandbox
}

#[track_caller]
fn assert_follows(rows: &[(f64, f64)], least: usize, tolerance: f64, exact: impl Fn(f64) -> f64) {
    assert!(rows.len() >= least, "{rows:?}");
    for &(time, value) in rows {
        assert!((value - exact(time)).abs() <= tolerance, "at {time}: {value}, not {}", exact(time));
    }
}

fn lag(time: f64, constant: f64) -> f64 {
    1000.0 * (1.0 - (-time.max(0.0) / constant).exp())
}

#[test]
fn a_lag_is_right_even_if_it_is_shorter_than_the_step() {
    for constant in [10.0, 1.0, 0.05] {
        let model = format!("step = '1s'\nstate.x = {{ rate = '(aot.0 - x) / {constant}' }}");
        let sandbox = run(STEP, &model, &["--for", "50s"]);
        assert_follows(&rows(&sandbox, "plant.x"), 3, 0.05, |time| lag(time - 0.001, constant));
    }
}

#[test]
fn a_lag_that_cannot_be_followed_is_refused_even_within_limits() {
    let model = "step = '1s'\nstate.x = { rate = '(50 - x) / 1e-5', min = 0, max = 100 }";
    let sandbox = Sandbox::with(&[("p.bas", IDLE), ("p.toml", model)]);
    assert_says(&simulate(&sandbox, &["--for", "5s"]), 2, &["`x` changes too fast", "p.toml:2:7"]);
}

#[test]
fn a_rate_that_switches_is_followed_to_where_it_rests() {
    let model = "step = '1s'\nstate.x = { rate = 'if(x < 2.5, 1, -1)' }";
    let sandbox = run(IDLE, model, &["--for", "9s"]);
    assert_follows(&rows(&sandbox, "plant.x"), 4, 0.01, |time| time.min(2.5));
}

#[test]
fn an_oscillator_keeps_its_amplitude_and_phase_for_a_hundred_cycles() {
    let model = "constants.w = '2 * pi'\n[state]\nx = { start = 1, rate = 'v' }\nv = { rate = '-w^2 * x' }";
    let sandbox = run(IDLE, model, &["--for", "100s"]);
    assert_follows(&rows(&sandbox, "plant.x"), 10_000, 1e-4, |time| (TAU * time).cos());
}

#[test]
fn dead_time_need_not_be_a_whole_number_of_steps() {
    let model = "step = '100ms'\n[state]\n\
                 before = { rate = '(delay(aot.0, 2.55) - before) / 5' }\n\
                 x = { start = 7, rate = '(aot.0 + 7 - x) / 5' }\n\
                 [values]\nafter = 'delay(x, 2.55)'";
    let sandbox = run(STEP, model, &["--for", "20s"]);
    assert_follows(&rows(&sandbox, "plant.before"), 170, 0.001, |time| lag(time - 2.551, 5.0));
    // A chord of the curve is out by an eighth of its curvature times the square of the step.
    assert_follows(&rows(&sandbox, "plant.after"), 170, 0.05, |time| 7.0 + lag(time - 2.551, 5.0));
}

#[test]
fn a_pulse_within_a_step_has_its_whole_effect_even_through_dead_time() {
    let model = "step = '1s'\n[state]\nx = { rate = 'line.4' }\ny = { rate = 'delay(line.4, 1.5)' }";
    let sandbox = run("10 LINE 4,1 : A=1 : A=2 : LINE 4,0\n20 GOTO 20\n", model, &["--for", "3s"]);
    for signal in ["plant.x", "plant.y"] {
        assert!((rows(&sandbox, signal).last().unwrap().1 - 0.003).abs() < 1e-12, "{signal}");
    }
}

#[test]
fn no_edge_of_pulses_is_lost_in_a_long_step() {
    let program = "10 ON COUNT 4,0\n20 DO : UNTIL TICK(0)>10.01\n30 PRINT COUNT(4)\n";
    let model = "step = '5s'\n[drive]\nline.0 = 'pulses(20)'\nline.1 = 'pulses(3 * time)'";
    let sandbox = Sandbox::with(&[("p.bas", program), ("p.toml", model)]);
    assert_eq!(simulate(&sandbox, &[]).stdout.trim(), "200");
    assert_eq!(rows(&sandbox, "line.0")[..3], [(0.0, 0.0), (0.025, 1.0), (0.05, 0.0)]);
    // The integral of 3t is 150 cycles by 10 s, and the first row is the start.
    assert_eq!(rows(&sandbox, "line.1").iter().filter(|row| row.0 < 10.005).count(), 301);
}

#[test]
fn a_drive_that_reads_its_own_signal_lets_time_pass() {
    let sandbox = run(IDLE, "step = '1s'\ndrive.'line.0' = 'not line.0 and pulses(1) < 2'", &["--for", "1s"]);
    assert_eq!(rows(&sandbox, "line.0"), [(0.0, 0.0), (0.5, 1.0), (1.0, 0.0)]);
}

#[test]
fn a_drive_comes_before_the_first_statement_rounded_and_in_range() {
    let model = "[drive]\n'ain.0' = 9.5\n'ain.1' = '-3'\n'ain.2' = '1e9'\n'com.0' = \"'7\\\\r'\"";
    let sandbox = Sandbox::with(&[
        ("p.bas", "10 PRINT AIN(0),AIN(1),AIN(2) : INPUT A : PRINT A*2\n"),
        ("p.toml", model),
    ]);
    assert_says(&simulate(&sandbox, &["--for", "1s"]), 0, &[" 10  0  4095", " 14"]);
}

const THERMOSTAT: &str = "10 ONTICK .25,100\n20 DO : UNTIL AIN(0)>3000\n30 END\n\
                          100 T=AIN(0) : LINE 4,SGN(T<600) : RETI\n";
const OVEN: &str = "step = '100ms'\nseed = 3\nconstants.gain = 90\n\
                    state.temp = { start = 20, rate = '(gain * line.4 - (temp - 20)^1.1) / 20' }\n\
                    drive.'ain.0' = 'delay(temp, 1.25) * 10 + noise(0.4) + sin(time) + exp(ln(1 + var.T / 1e3))'";

#[test]
fn every_engine_gives_the_same_bytes_each_time_and_the_trace_replays_alone() {
    let sandbox = Sandbox::with(&[("p.bas", THERMOSTAT), ("p.toml", OVEN)]);
    let trace = |engine, source: [&str; 2], name| {
        let options = [&source[..], &["--clock", "virtual", "--for", "2m", "--trace", name]].concat();
        assert_says(&sandbox.run(engine, &["p.bas"], &options, b""), 0, &[]);
        sandbox.read(name).unwrap()
    };
    let first = trace(Engine::Interp, ["--plant", "p.toml"], "t.csv");
    assert!(rows(&sandbox, "line.4").len() > 10);
    for engine in Engine::ALL {
        assert!(trace(engine, ["--plant", "p.toml"], "again.csv") == first, "{engine:?}");
    }
    let outputs =
        |trace: &str| trace.lines().filter(|row| row.contains("line.4")).collect::<Vec<_>>().join("\n");
    assert_eq!(outputs(&trace(Engine::Jit, ["--inputs", "t.csv"], "replay.csv")), outputs(&first));
    sandbox.write("p.toml", OVEN.replace("seed = 3", "seed = 4"));
    assert!(trace(Engine::Jit, ["--plant", "p.toml"], "again.csv") != first);
}

#[test]
fn the_loop_closes_under_the_wall_clocks_and_at_the_console() {
    let program = "10 AOT 0,1234\n20 DO : UNTIL AIN(0)>0\n30 PRINT AIN(0)+1\n";
    let sandbox = Sandbox::with(&[("p.bas", program), ("p.toml", "drive.'ain.0' = 'aot.0'")]);
    for clock in ["real", "paced", "virtual"] {
        assert_says(&sandbox.rcc(&["run", "p.bas", "--plant", "p.toml", "--clock", clock]), 0, &["1235"]);
        let console = sandbox.command(rcc(), &["console", "p.bas", "--plant", "p.toml", "--clock", clock]);
        assert_says(&sandbox.finish(console, b"RUN\n"), 0, &["1235"]);
    }
}

#[test]
fn events_override_the_model_and_the_sheet_until_they_are_released() {
    let model =
        "step = '1s'\nconstants.k = 1\nstate.x = { rate = 'k' }\nvalues.v = 'x * 10'\ndrive.'ain.0' = 'v'";
    let sandbox = Sandbox::with(&[("p.bas", IDLE), ("p.toml", model)]);
    sandbox.write("in.csv", "time,signal,value\n1,ain.1,5\n2,ain.1,6\n4,ain.1,8\n");
    let events = [
        "1.5s set ain.0=999",
        "2.5s release ain.0",
        "1.5s set ain.1=77",
        "3s release ain.1",
        "3s set plant.x=50",
        "4s release plant.x",
        "6s set v=3",
        "7s release v",
        "1s set line.0=0",
        "2s release line.0",
    ];
    let mut options = vec!["--for", "7s", "--inputs", "in.csv", "--constant", "k=2"];
    options.extend(events.iter().flat_map(|event| ["--event", event]));
    assert_says(&simulate(&sandbox, &options), 0, &[]);
    let expected =
        [(1.0, 20.0), (1.5, 999.0), (2.5, 40.0), (3.0, 500.0), (5.0, 520.0), (6.0, 3.0), (7.0, 560.0)];
    assert_eq!(rows(&sandbox, "ain.0")[1..], expected);
    assert_eq!(rows(&sandbox, "ain.1")[1..], [(1.0, 5.0), (1.5, 77.0), (3.0, 6.0), (4.0, 8.0)]);
    assert_eq!(rows(&sandbox, "line.0")[1..], [(1.0, 0.0), (2.0, 1.0)]);
}

#[test]
fn a_sheet_of_expectations_may_name_the_model() {
    let sandbox = Sandbox::with(&[("p.bas", IDLE), ("p.toml", "state.x = { rate = 2 }")]);
    sandbox.write("e.csv", "time,signal,value,tolerance\n2,plant.x,4,0.001\n3,plant.x,4,0.001\n");
    assert_says(&simulate(&sandbox, &["--for", "3s", "--expect", "e.csv"]), 1, &["1 of 2", "row 3"]);
}

#[test]
fn a_mistake_is_shown_in_the_file_with_its_remedy() {
    let sandbox = Sandbox::with(&[("p.bas", IDLE), ("in.csv", "time,signal,value\n0,ain.7,1\n")]);
    for (model, place, words) in [
        ("[state]\ntemp = { rate = '-tmep' }", "2:19", "did you mean `temp`?"),
        ("[values]\na = 'b'\nb = 'a + 1'", "3:6", "a -> b -> a"),
        ("[values]\na = 'ln(1 - time)'", "2:6", "at 1 s, ln(0) is not a number"),
        ("[state]\nx = { start = 1, rate = 'x * x' }", "2:", "number"),
        ("[state]\nx = { rate = 1, mni = 0 }", "2:17", "did you mean `min`?"),
        ("[state]\nx = { start = 5 }", "2:5", "this needs `rate`"),
        ("[state]\nx = { start = 'ain.0', rate = 0 }", "2:15", "no constant"),
        ("[state]\nx = { start = 5, rate = 0, max = 1 }", "2:1", "outside its limits"),
        ("[drive]\n'aot.0' = 1", "2:1", "the program's to set"),
        ("[drive]\n'ain.9' = 1", "2:1", "did you mean `ain.7`?"),
        ("[drive]\n'ain.7' = 1", "2:1", "both the model and the sheet"),
        ("[drive]\n'line.8' = 1\n'itr.0' = 1", "3:1", "twice"),
        ("[drive]\n'line.0' = 'pulses(2e6)'", "2:13", "1 MHz"),
        ("[values]\nkeypad = 1", "2:1", "a signal of the controller"),
        ("[values]\na = 'delay(time, -1)'", "2:6", "a delay must be from 0"),
        ("[constants]\na = 0\nb = '1 / a'", "3:8", "1 / 0 is not a number"),
        ("", "1:1", "this model is empty"),
        ("step = 100", "1:8", "with its unit"),
        ("step = '0s'", "1:8", "1us or more"),
        ("step = 100ms", "1:", "write `step = \"100ms\"`"),
    ] {
        sandbox.write("p.toml", model);
        let output = simulate(&sandbox, &["--for", "5s", "--inputs", "in.csv"]);
        assert_says(&output, 2, &[&format!("p.toml:{place}"), words]);
    }
}

#[test]
fn size_is_limited() {
    let chain = |count| (1..count).map(|n| format!("v{n} = 'v{} + 1'\n", n + 1)).collect::<String>();
    let model = |count| format!("[values]\n{}v{count} = 1", chain(count));
    let sandbox = run(IDLE, &model(1000), &["--for", "10ms"]);
    assert_eq!(rows(&sandbox, "plant.v1"), [(0.0, 1000.0)]);
    for (model, words) in [
        (model(1001), "1000 names"),
        ("#".repeat(1 << 21), "1 MB"),
        ("a=".to_owned() + &"[".repeat(9999), "p.toml:1"),
    ] {
        sandbox.write("p.toml", model);
        assert_says(&simulate(&sandbox, &["--for", "10ms"]), 2, &[words]);
    }
}
