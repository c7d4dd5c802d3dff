//! Compares the optimised engines with the unoptimised interpreter, on generated programs.

use crate::generate::Generator;
use crate::{Engine, Sandbox};

/// Runs the program for one seed on the interpreter and on `engines`. Their status, both output
/// streams and their traces must be the same bytes.
pub fn compare(generator: &Generator, seed: u64, engines: &[Engine]) -> Result<(), String> {
    let sample = (generator.generate)(&mut fastrand::Rng::with_seed(seed));
    let sandbox = Sandbox::with(&[
        (sample.file, &sample.source),
        ("inputs.csv", &format!("time,signal,value\n{}", sample.inputs)),
    ]);
    let sources = [&[sample.file], &sample.compile_args[..]].concat();
    let options =
        ["--clock", "virtual", "--for", sample.duration, "--inputs", "inputs.csv", "--trace", "trace.csv"];
    let observe = |engine| {
        (sandbox.run(engine, &sources, &options, sample.stdin.as_bytes()), sandbox.read("trace.csv"))
    };
    let describe = |failure: String| {
        format!(
            "{} seed {seed}: {failure}\n--- {sources:?}\n{}--- inputs\n{}",
            generator.name, sample.source, sample.inputs
        )
    };

    let reference = observe(Engine::Interp);
    if !matches!(reference.0.status, Some(0 | 3)) {
        return Err(describe(format!("the interpreter did not run it: {:#?}", reference.0)));
    }
    for &engine in engines {
        let other = observe(engine);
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
