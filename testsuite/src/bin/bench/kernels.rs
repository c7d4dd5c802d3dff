//! Whole programs, as images, beside interpreters and beside the same algorithm in C.
//!
//! Each folder of `testsuite/bench` is a group. A kernel there has one file for each contender,
//! and all print the same numbers.

use std::fs;
use std::path::Path;
use std::time::Duration;

use rcc_testsuite::{Sandbox, rcc, repository};

use crate::measure::{Measurement, fastest, milliseconds, once, print_header, print_row, race, rounded};

const INTERPRETER_RUNS: usize = 2;

pub(crate) struct Group {
    folder: &'static str,
    extension: &'static str,
    interpreters: &'static [Interpreter],
    /// How far another arithmetic's answers may stray, as a share of their size.
    tolerance: f64,
    /// Lines that arm a 10 ms interrupt, to be added to each kernel for a second measurement.
    ticking: Option<&'static str>,
}

struct Interpreter {
    command: &'static str,
    flags: &'static [&'static str],
    extension: &'static str,
}

const YABASIC: Interpreter = Interpreter { command: "yabasic", flags: &[], extension: "yab" };
const BASICS: &[Interpreter] =
    &[YABASIC, Interpreter { command: "brandy", flags: &["-quit"], extension: "bbc" }];
const ONTICK: Option<&str> = Some("1 ONTICK .01,65000\n64999 END\n65000 Z9=Z9+1 : RETI\n");

pub(crate) const WHOLE: Group =
    Group { folder: "whole", extension: "bas", interpreters: BASICS, tolerance: 0.0, ticking: ONTICK };
pub(crate) const FRACTIONAL: Group = Group { folder: "fractional", tolerance: 2e-3, ..WHOLE };
pub(crate) const FUNCTIONS: Group = Group { folder: "functions", interpreters: &[YABASIC], ..FRACTIONAL };
pub(crate) const TEXT: Group = Group { folder: "text", interpreters: &[YABASIC], ..WHOLE };
/// gforth's floats have 64 bits.
pub(crate) const FORTH: Group = Group {
    folder: "forth",
    extension: "fth",
    interpreters: &[Interpreter { command: "gforth-fast", flags: &[], extension: "gforth" }],
    tolerance: 1e-3,
    ticking: None,
};

pub(crate) fn compare(group: &Group) -> Result<(), String> {
    let folder = repository().join("testsuite/bench").join(group.folder);
    let mut kernels: Vec<_> = fs::read_dir(&folder)
        .map_err(|cause| cause.to_string())?
        .flatten()
        .map(|entry| entry.path())
        .collect();
    kernels.retain(|path| path.extension().is_some_and(|extension| extension == group.extension));
    kernels.sort();

    let interpreters = group.interpreters.iter().map(|interpreter| interpreter.command);
    let ratios = ["Times the faster interpreter's speed", "Times C's time"]
        .into_iter()
        .chain(group.ticking.map(|_| "Time with ONTICK"));
    print_header(
        &["Program", "rcc"].into_iter().chain(interpreters).chain(["C"]).chain(ratios).collect::<Vec<_>>(),
    );
    let mut logarithms = Vec::new();
    for kernel in &kernels {
        let (times, ratios) =
            measure(group, kernel).map_err(|cause| format!("{}: {cause}", kernel.display()))?;
        let name = kernel.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let cells = times.into_iter().map(milliseconds).chain(ratios.iter().map(|&ratio| rounded(ratio)));
        print_row(&[name].into_iter().chain(cells).collect::<Vec<_>>());
        logarithms.resize(ratios.len(), 0.0);
        for (sum, ratio) in logarithms.iter_mut().zip(ratios) {
            *sum += ratio.ln() / kernels.len() as f64;
        }
    }
    let blanks = std::iter::repeat_n(String::new(), group.interpreters.len() + 2);
    let means = logarithms.iter().map(|logarithm| format!("**{}**", rounded(logarithm.exp())));
    print_row(&["**Geometric mean**".into()].into_iter().chain(blanks).chain(means).collect::<Vec<_>>());
    Ok(())
}

/// The time of each contender, and the ratios between them.
fn measure(group: &Group, kernel: &Path) -> Result<(Vec<Duration>, Vec<f64>), String> {
    let sandbox = Sandbox::default();
    let source = fs::read_to_string(kernel).map_err(|cause| cause.to_string())?;
    let mut programs = vec!["image", "c"];
    programs.extend(group.ticking.map(|_| "ticking"));
    for (name, lines) in [("image", "")].into_iter().chain(group.ticking.map(|lines| ("ticking", lines))) {
        let file = format!("kernel.{}", group.extension);
        sandbox.write(&file, format!("{source}{lines}"));
        once(&sandbox, rcc(), &["build", &file, "-o", name])?;
    }
    once(
        &sandbox,
        Path::new("gcc"),
        &["-O2", "-o", "c", &kernel.with_extension("c").to_string_lossy(), "-lm"],
    )?;
    let mut natives = race(&sandbox, &programs, &[])?;
    let ours = natives.remove(0);
    let checked = |name: &str, other: Measurement| {
        // brandy draws what it prints, so its programs write their answers to a file.
        let answer =
            if other.stdout.is_empty() { sandbox.read("answer").unwrap_or_default() } else { other.stdout };
        if agree(&ours.stdout, &answer, group.tolerance) {
            Ok(other.wall)
        } else {
            Err(format!("rcc gives {:?}, {name} {answer:?}", ours.stdout))
        }
    };

    let mut times = vec![ours.wall];
    for Interpreter { command, flags, extension } in group.interpreters {
        let file = kernel.with_extension(extension).to_string_lossy().into_owned();
        times.push(checked(
            command,
            fastest(INTERPRETER_RUNS, &sandbox, Path::new(command), &[flags, &[&*file][..]].concat())?,
        )?);
    }
    let interpreted = times[1..].iter().min().copied().unwrap_or_default();
    let c = checked("C", natives.remove(0))?;
    times.push(c);

    let mut ratios = vec![interpreted.div_duration_f64(ours.wall), ours.wall.div_duration_f64(c)];
    if let Some(ticking) = natives.pop() {
        ratios.push(checked("rcc with ONTICK", ticking)?.div_duration_f64(ours.wall));
    }
    Ok((times, ratios))
}

pub(crate) fn agree(ours: &str, theirs: &str, tolerance: f64) -> bool {
    let numbers = |text: &str| {
        text.replace(" E", "E").split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>()
    };
    let (Some(ours), Some(theirs)) = (numbers(ours), numbers(theirs)) else { return false };
    !ours.is_empty()
        && ours.len() == theirs.len()
        && ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() <= tolerance * a.abs())
}
