//! Compares the optimised engines with the unoptimised interpreter, on generated programs.

use crate::generate::Generator;
use crate::{Engine, Sandbox};

/// Runs the program for one seed on the interpreter and on `engines`. Their status, both output
/// streams and their traces must be the same bytes. Every other seed watches some variables,
/// which must change nothing but their own rows.
pub fn compare(generator: &Generator, seed: u64, engines: &[Engine]) -> Result<(), String> {
    let sample = (generator.generate)(&mut fastrand::Rng::with_seed(seed));
    let sandbox = Sandbox::with(&[
        (sample.file, &sample.source),
        ("inputs.csv", &format!("time,signal,value\n{}", sample.inputs)),
    ]);
    let sources = [&[sample.file], &sample.compile_args[..]].concat();
    let options =
        ["--clock", "virtual", "--for", sample.duration, "--inputs", "inputs.csv", "--trace", "trace.csv"];
    let watch = sample.watched.filter(|_| seed % 2 == 1).map(|names| format!("--watch={names}"));
    let observe = |engine, watch: Option<&str>| {
        let options = [&options, watch.as_slice()].concat();
        (sandbox.run(engine, &sources, &options, sample.stdin.as_bytes()), sandbox.read("trace.csv"))
    };
    let describe = |failure: String| {
        format!(
            "{} seed {seed}: {failure}\n--- {sources:?}\n{}--- inputs\n{}",
            generator.name, sample.source, sample.inputs
        )
    };

    let reference = observe(Engine::Interp, watch.as_deref());
    if !matches!(reference.0.status, Some(0 | 3)) {
        return Err(describe(format!("the interpreter did not run it: {:#?}", reference.0)));
    }
    if watch.is_some() {
        let (output, trace) = observe(Engine::Interp, None);
        let rows = reference.1.as_deref().unwrap_or_default().lines().filter(|row| !row.contains(",var."));
        if output != reference.0 || !rows.eq(trace.unwrap_or_default().lines()) {
            return Err(describe("watching changed the run".into()));
        }
    }
    for &engine in engines {
        let other = observe(engine, watch.as_deref());
        if other != reference {
            let lines = |(output, trace): &(crate::Output, Option<String>)| {
                format!(
                    "status {:?}\n{}\n{}\n{}",
                    output.status,
                    output.stderr,
                    output.stdout,
                    trace.as_deref().unwrap_or_default()
                )
            };
            let (expected, actual) = (lines(&reference), lines(&other));
            let difference =
                expected.lines().zip(actual.lines()).find(|(expected, actual)| expected != actual);
            return Err(describe(format!(
                "interp and {} differ: {difference:?}\n{}",
                engine.name(),
                other.0.stderr
            )));
        }
    }
    Ok(())
}
