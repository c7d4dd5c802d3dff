//! What FORTH's cases cannot say: generated programs against a model, the examples, retained
//! state, and sources of awkward sizes.

mod console;
mod model;
mod ranges;

use rcc_testsuite::generate::forth::single_task;
use rcc_testsuite::{Engine, Output, Sandbox, repository};

fn run(sandbox: &Sandbox, source: &str, options: &[&str]) -> Output {
    sandbox.write("plant.fth", source);
    sandbox.run(Engine::Interp, &["plant.fth"], &[&["--clock", "virtual"], options].concat(), b"")
}

fn example(name: &str) -> String {
    repository().join("examples").join(name).to_string_lossy().into_owned()
}

/// `RCC_SEEDS` makes the run longer.
#[test]
fn generated_programs_do_what_a_plain_interpreter_does() {
    let seeds = std::env::var("RCC_SEEDS").map_or(150, |count| count.parse().unwrap());
    let mut errors = Vec::new();
    for seed in 0..seeds {
        let sample = single_task(&mut fastrand::Rng::with_seed(seed));
        let sandbox = Sandbox::with(&[("inputs.csv", &format!("time,signal,value\n{}", sample.inputs))]);
        let output = run(&sandbox, &sample.source, &["--inputs", "inputs.csv"]);
        let (expected, error) = model::run(&sample.source);
        let printed: Vec<f32> =
            output.stdout.split_whitespace().map_while(|word| word.parse().ok()).collect();
        let context = format!("seed {seed}\n{}{expected:?} {error:?}\n{output:#?}", sample.source);

        let is_close =
            |(&a, &b): (&f32, &f32)| a == b || (a - b).abs() <= 1e-5 * a.abs() || (a.is_nan() && b.is_nan());
        assert!(printed.len() >= expected.len() && expected.iter().zip(&printed).all(is_close), "{context}");
        // rcc's stack holds at least what the model's does.
        if error != Some(model::OVERFLOW) {
            assert_eq!(
                (printed.len(), output.status),
                (expected.len(), Some(error.map_or(0, |_| 3))),
                "{context}"
            );
            assert!(output.stdout.trim_end().ends_with(error.unwrap_or_default()), "{context}");
        }
        errors.push(error);
    }
    assert!(errors.contains(&None) && errors.contains(&Some("Data stack underflow")));
}

#[test]
fn the_batch_example_meets_its_expectations() {
    let (inputs, expect) = (example("batch.inputs.csv"), example("batch.expect.csv"));
    let options = ["--clock", "virtual", "--for", "40s", "--inputs", &inputs, "--expect", &expect];
    let output = Sandbox::default().run(Engine::Jit, &[&example("batch.fth")], &options, b"");
    assert_eq!(
        (output.status, &*output.stdout),
        (Some(0), "BATCH 1 DONE\nBATCH 2 TIMED OUT\n"),
        "{output:?}"
    );
}

/// The equations of `docs/forth-instruments.md`, with the example's constants, for each 0.5 s pass.
fn calculated_temperatures(passes: usize) -> Vec<f64> {
    let (step, gain, integral_time, derivative_time, lag) = (0.5, 100.0 / 25.0, 20.0, 1.0, 30.0);
    let (mut rise, mut last_measured, mut integral, mut output) = (0.0, 10.0, 0.0, 0.0);
    let pass = |pass: usize| {
        let dt = if pass == 0 { 0.0 } else { step };
        rise += (2.0 * output - rise) * (1.0 - f64::exp(-dt / lag));
        let temperature = 20.0 + rise;
        let setpoint = if (pass as f64) * step < 200.25 { 120.0 } else { 90.0 };
        let (measured, error) = (temperature / 2.0, (setpoint - temperature) / 2.0);
        let others = gain * error - gain * derivative_time * (measured - last_measured) / step;
        let wanted = integral + gain * error * dt / integral_time;
        output = (others + wanted).clamp(0.0, 100.0);
        integral = if error > 0.0 {
            wanted.min(100.0 - others).max(integral)
        } else {
            wanted.max(-others).min(integral)
        };
        last_measured = measured;
        temperature
    };
    (0..passes).map(pass).collect()
}

#[test]
fn the_pid_example_settles_and_follows_the_documented_equation() {
    let (inputs, expect) = (example("oven.inputs.csv"), example("oven.expect.csv"));
    let options = [
        "--clock",
        "virtual",
        "--for",
        "400s",
        "--inputs",
        &inputs,
        "--expect",
        &expect,
        "--trace",
        "trace.csv",
    ];
    for engine in Engine::ALL {
        let sandbox = Sandbox::default();
        let output = sandbox.run(engine, &[&example("oven.fth"), "--l1", "CONTROL"], &options, b"");
        assert_eq!(output.status, Some(0), "{output:?}");
        let trace = sandbox.read("trace.csv").unwrap();
        let rows = trace.lines().filter_map(|row| row.split_once(",sp1.pv,"));
        let rows: Vec<(f64, f64)> =
            rows.map(|(time, value)| (time.parse().unwrap(), value.parse().unwrap())).collect();
        for (pass, expected) in calculated_temperatures(800).into_iter().enumerate() {
            let (_, traced) = rows[rows.partition_point(|&(time, _)| time < pass as f64 * 0.5 + 0.25) - 1];
            assert!((traced - expected).abs() < 1e-3, "pass {pass}: traced {traced}, calculated {expected}");
        }
    }
}

#[test]
fn the_data_base_and_the_clock_outlive_a_run() {
    let runs = [
        ("250 1 17 SETPAR", "1 17 GETPAR .", "250"),
        ("40 SP1 SL SET 9 AO1 AO SET", "SP1 SL GET . AO1 AO GET .", "400"),
        ("25 12 86 SETDATE", "DATE.", "25-12-86"),
    ];
    for (first, second, expected) in runs {
        let sandbox = Sandbox::default();
        assert_eq!(run(&sandbox, first, &["--state", "state"]).status, Some(0));
        assert_eq!(run(&sandbox, second, &["--state", "state"]).stdout, expected);
    }
}

#[test]
fn awkward_sizes_run_or_are_refused_by_name() {
    let chain = |count: usize, body: &str| -> String {
        let link =
            |number: usize| format!(": W{} {} ;\n", number + 1, body.replace('W', &format!("W{number}")));
        (0..count).map(link).collect()
    };
    let cases = [
        (String::new(), 0, "HALTED"),
        (format!(": W0 7 . ;\n{} W3000", chain(3000, "W")), 0, "7"),
        (format!(": W0 ;\n{} W80", chain(80, "W W")), 0, ""),
        (format!(": W0 1 ;\n{} W80", chain(80, "W W")), 3, "Data stack overflow"),
        ("1 ".repeat(1000), 3, "Data stack overflow"),
        (format!(": MAIN {} ;", "1 IF\n".repeat(5000)), 1, "Compiler output buffer overflow"),
        (
            format!(": W0 ;\n{}{}", chain(300, &"W ".repeat(30)), ": W0 ;\n".repeat(300)),
            1,
            "User memory not available",
        ),
    ];
    for (source, status, message) in cases {
        let output = run(&Sandbox::default(), &source, &["--for", "10s"]);
        assert_eq!(output.status, Some(status), "{output:?}");
        assert!(output.stdout.contains(message) || output.stderr.contains(message), "{output:?}");
    }
}
