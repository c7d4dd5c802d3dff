//! A program that is typed in any order, with slips and typed statements between its lines, runs as
//! the file does.

use fastrand::Rng;
use rcc_testsuite::generate::basic;
use rcc_testsuite::{Sandbox, rcc};

/// What the prompt takes.
const MAX_LINE_LENGTH: usize = 255;
/// Each leaves something behind that the next edit must clear.
const TYPED: [&str; 5] = ["A=5 : R=9 : W=30", "DIM P(3),Q(2)", "PUSH 1,2", "FOR I=1 TO 9", "Z=3 : DO"];

fn edits(source: &str, rng: &mut Rng) -> String {
    let mut lines: Vec<&str> = source.lines().collect();
    rng.shuffle(&mut lines);
    let mut script = String::new();
    for line in lines {
        let number: u32 = line.split(' ').next().unwrap().parse().unwrap();
        script += &match rng.u8(..8) {
            0 => format!("{number} PRINT \"REPLACED\"\n"),
            1 => format!("{0} PRINT \"DELETED\"\n{0}\n", number + 1),
            2 => format!("{}\n", TYPED[rng.usize(..TYPED.len())]),
            _ => String::new(),
        };
        script += &format!("{line}\n");
    }
    script
}

/// The lines up to an error's headline, after which the two list the line in different ways.
fn printed(output: &str) -> Vec<&str> {
    let mut has_failed = false;
    let lines = output.lines().filter(|line| !line.is_empty() && *line != "READY" && *line != ">");
    lines.take_while(|line| !std::mem::replace(&mut has_failed, line.starts_with("ERROR"))).collect()
}

#[test]
fn an_edited_program_runs_as_its_file_does() {
    let mut compared = 0;
    for seed in 0..30 {
        let mut rng = Rng::with_seed(seed);
        let sample = basic::without_interrupts(&mut rng);
        let sandbox = Sandbox::with(&[(sample.file, &sample.source)]);
        let options = [&sample.compile_args[..], &["--clock", "virtual"]].concat();
        let file = sandbox
            .rcc(&[&["run", sample.file, "--engine=interp", "--for=20s", "--where"], &options[..]].concat());
        let was_cut_short = file.status == Some(0) && file.stderr.contains("note:");
        if was_cut_short || sample.source.lines().any(|line| line.len() > MAX_LINE_LENGTH) {
            continue;
        }
        // Unlike RUN, GOTO clears nothing by itself.
        let script = edits(&sample.source, &mut rng) + "GOTO 10\n";
        let console =
            sandbox.finish(sandbox.command(rcc(), &[&["console"], &options[..]].concat()), script.as_bytes());
        let (_, output) = console.stdout.split_once(">GOTO 10\n").unwrap();
        assert_eq!(printed(output), printed(&file.stdout), "seed {seed}:\n{script}");
        compared += 1;
    }
    assert!(compared >= 15, "only {compared} programs were compared");
}
