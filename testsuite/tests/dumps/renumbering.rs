//! `rcc list --renumber`.

use fastrand::Rng;
use rcc_testsuite::generate::GENERATORS;
use rcc_testsuite::{Engine, Output, Sandbox};
use regex_lite::Regex;

use crate::{assert_says, rcc, rom};

const SEEDS: u64 = 40;

fn renumber(dialect: &str, text: &str, numbering: &str) -> Output {
    rcc("list", "p.bas", text, &["--dialect", dialect, "--renumber", numbering])
}

#[test]
fn renumbering_changes_no_output() {
    // An error's message gives its line, and then lists it.
    let place = Regex::new(r"(?s)IN LINE.*").unwrap();
    let basic = GENERATORS.iter().find(|generator| generator.name == "basic").unwrap();
    let mut compared = 0;
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let sample = (basic.generate)(rng);
        let inputs = format!("time,signal,value\n{}", sample.inputs);
        let sandbox = Sandbox::with(&[("old.bas", &sample.source), ("in.csv", &inputs)]);
        let numbering = format!("--renumber={},{}", rng.u16(2..3000), rng.u16(1..50));
        let listed = sandbox.rcc(&[&["list", "old.bas", &numbering], &sample.compile_args[..]].concat());
        if listed.status != Some(0) {
            assert_says(&listed, 1, &["but there would be"]);
            continue;
        }
        sandbox.write("new.bas", &listed.stdout);
        let run = |file| {
            let options = ["--clock=virtual", "--inputs=in.csv", "--trace=t.csv", "--for", sample.duration];
            let sources = [&[file], &sample.compile_args[..]].concat();
            let ran = sandbox.run(Engine::Interp, &sources, &options, sample.stdin.as_bytes());
            let trace = sandbox.read("t.csv").unwrap();
            let changes: Vec<_> =
                trace.lines().filter(|row| !row.contains(",tx.")).map(String::from).collect();
            (ran.status, place.replace(&ran.stdout, "").into_owned(), changes)
        };
        assert_eq!(run("old.bas"), run("new.bas"), "seed {seed}:\n{}", listed.stdout);
        compared += 1;
    }
    assert!(compared > SEEDS / 2);
}

#[test]
fn every_kind_of_reference_is_mended() {
    // In each, `~` is a reference to line 100, which becomes 7. Any other 100 stays.
    let shared = "GOTO ~|GOSUB ~|ON A GOTO ~,~|ON A GOSUB ~,~|IF A=100 THEN ~ ELSE ~|ONERR ~|REM GOTO 100";
    for (dialect, own) in [
        ("basic52", "ONTIME 100,~|ONEX1 ~|PRINT\"GOTO 100\",100|DATA 100|CALL 100|RROM 100"),
        ("rpbasic", "ONTICK 100,~|ONTICK 0,0|ONITR ~|ONITR 1,~|ONITR 1|ON COUNT 4,1,100,~|ON COUNT 4,100"),
        ("rpbasic", "ON LINE 1,100,~|ON COM$ 0,100,100,~|ON KEYPAD ~|ON LINE(100) GOTO ~"),
        ("bac552", "ONERR 100,~|ONINT 1,~|ONTIME 100,~|COMINT ~|COMINT %,~|COMINT #,~|JMP 100"),
    ] {
        let program = |first: u32, target: &str| -> String {
            let statements = ["END"].into_iter().chain(shared.split('|')).chain(own.split('|'));
            (first..)
                .zip(statements)
                .map(|(line, text)| format!("{line} {}\n", text.replace('~', target)))
                .collect()
        };
        for spelling in ["100", "64H", "0100", "1 0 0", "1E2"] {
            let listed = renumber(dialect, &program(100, spelling), "7,1");
            assert_eq!(listed.stdout.replace(' ', ""), program(7, "7").replace(' ', ""), "{listed:?}");
        }
    }
}

#[test]
fn a_dump_is_renumbered_too() {
    let chip = rom::eprom(b'2', &[&rom::store("1 IF FTHEN 3\n3 CALL 9000H:RROM 1:GOTO 1\n")]);
    let listed = rcc("list", "d.bin", chip, &["--renumber=100"]);
    assert_eq!(rom::store(&listed.stdout), rom::store("100 IF FTHEN 110\n110 CALL 9000H:RROM 1:GOTO 100\n"));
}

#[test]
fn what_cannot_be_mended_is_refused_with_its_place() {
    for (dialect, text, numbering, place, cause) in [
        ("basic52", "1 END\n2 GOTO 20\n", "10,10", "2:8", "no line 20, but there would be"),
        ("rpbasic", "5 ONTICK T,0\n", "0,10", "1:12", "no line 0, but there would be"),
        ("basic52", "1 END\n2 GOTO 1+\n", "10,10", "2:", "error[syntax]"),
        ("basic52", "1 END\n2 END\n", "65535,1", "2:1", "line 2 would become 65536"),
        ("rpbasic", "10 ONITR 20\n20 RETI\n", "0,1", "1:4", "would mean something else"),
        ("basic52", "10 LIST 10-20\n", "1,1", "1:4", "whether this statement names a line"),
        ("basic52", "10 END\nGOTO 10\n", "1,1", "2:1", "has no number"),
    ] {
        let listed = renumber(dialect, text, numbering);
        assert_says(&listed, 1, &[&format!("p.bas:{place}"), cause]);
        assert_eq!(listed.stdout, "");
    }
    for numbering in ["10,0", "65536,1", "a"] {
        assert_says(&renumber("basic52", "10 END\n", numbering), 2, &["as in 100,10"]);
    }
}

#[test]
fn a_missing_line_and_a_longer_line_get_warnings() {
    let listed = renumber("rpbasic", "1 GOTO 5\n", "10,10");
    assert_says(&listed, 0, &["there is no line 5"]);
    assert_eq!(listed.stdout, "10 GOTO 5\n");
    let long = format!("1 ON A GOTO {}1\n", "1,".repeat(30));
    assert_says(&renumber("rpbasic", &long, "1000,10"), 0, &["line-too-long", "79 characters"]);
}
