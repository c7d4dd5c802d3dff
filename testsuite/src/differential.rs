//! Compares the optimised engines with the unoptimised interpreter, on generated programs.

use crate::generate::Generator;
use crate::{Engine, Output, Sandbox};

/// Runs the program for one seed on the interpreter and on `engines`. Their status, both output
/// streams and their traces must be the same bytes. One seed in four watches some variables,
/// which must change nothing but their own rows. Nor must skipping the passes of an idle scan.
pub fn compare(generator: &Generator, seed: u64, engines: &[Engine]) -> Result<(), String> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (sample, is_watching) = ((generator.generate)(&mut rng), rng.u8(..4) == 0);
    let sandbox = Sandbox::with(&[
        (sample.file, &sample.source),
        ("inputs.csv", &format!("time,signal,value\n{}", sample.inputs)),
    ]);
    let sources = [&[sample.file], &sample.compile_args[..]].concat();
    let mut options = vec![
        "--clock",
        "virtual",
        "--for",
        sample.duration,
        "--inputs",
        "inputs.csv",
        "--trace",
        "trace.csv",
    ];
    options.extend(sample.statement_time.iter().flat_map(|time| ["--statement-time", time]));
    if let Some(model) = &sample.plant {
        sandbox.write("model.toml", model);
        options.extend(["--plant", "model.toml"]);
    }
    let watch = sample.watched.filter(|_| is_watching).map(|names| format!("--watch={names}"));
    let observe = |engine, watch: Option<&str>| {
        let options = [&options[..], watch.as_slice()].concat();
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
    if let Some(restless) = &sample.restless {
        sandbox.write(sample.file, restless);
        differ("skipping", &observe(Engine::Interp, watch.as_deref()), &reference).map_err(describe)?;
        sandbox.write(sample.file, &sample.source);
    }
    for &engine in engines {
        differ(engine.name(), &reference, &observe(engine, watch.as_deref())).map_err(describe)?;
    }
    Ok(())
}

/// What a run has shown, with its trace.
type Observation = (Output, Option<String>);

fn differ(cause: &str, expected: &Observation, actual: &Observation) -> Result<(), String> {
    if expected == actual {
        return Ok(());
    }
    let lines = |(output, trace): &Observation| {
        let Output { status, stdout, stderr } = output;
        format!("status {status:?}\n{stderr}\n{stdout}\n{}\nthe end", trace.as_deref().unwrap_or_default())
    };
    let (before, after) = (lines(expected), lines(actual));
    let difference = before.lines().zip(after.lines()).find(|(before, after)| before != after);
    Err(format!("{cause} changes the run: {difference:?}\n{}", actual.0.stderr))
}
