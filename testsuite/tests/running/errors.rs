//! The notes beneath a run-time error, and `--where`.

use rcc_testsuite::{Engine, Sandbox};

/// What rcc says after the first line of the error, on which every engine must agree.
#[track_caller]
fn notes(file: &str, source: &str) -> Vec<String> {
    let sandbox = Sandbox::with(&[(file, source)]);
    let [interpreted, compiled, built] = Engine::ALL.map(|engine| {
        let ran = sandbox.run(engine, &[file], &["--clock", "virtual", "--for", "1m"], b"");
        assert_eq!(ran.status, Some(3), "{ran:?}");
        let is_error = |line: &str| line.starts_with(file) && line.contains(": error: ");
        let lines = ran.stderr.lines().skip_while(|line| !is_error(line)).skip(1);
        lines.map(|line| line.trim().to_owned()).collect::<Vec<_>>()
    });
    assert_eq!((&interpreted, &interpreted), (&compiled, &built));
    interpreted
}

#[test]
fn a_subscript_is_shown_with_its_array_the_time_and_the_calls() {
    let source = "10 DIM T(5) : FOR I=1 TO 9 : GOSUB 100 : NEXT\n20 END\n\
                  100 DO : GOSUB 200 : UNTIL 1 : RETURN\n200 T(I+1)=T(I)+2 : RETURN\n";
    // Two statements, four passes of eight, and then GOSUB, DO, GOSUB and the two of line 200.
    assert_eq!(
        notes("p.bas", source),
        [
            "note: the subscript is 6, but those of T() run from 0 to 5",
            "note: at 0.039 s, in p.bas:4:5: 200 T(I+1)=T(I)+2 : RETURN",
            "called from p.bas:3:10: 100 DO : GOSUB 200 : UNTIL 1 : RETURN",
            "called from p.bas:1:30: 10 DIM T(5) : FOR I=1 TO 9 : GOSUB 100 : NEXT",
            "note: I = 5, T(5) = 8",
        ]
    );
}

#[test]
fn each_kind_of_bad_value_is_named_with_its_bound() {
    for (source, expected) in [
        ("10 N=3 : DIM A(N) : A(N*2)=1", "the subscript is 6, but those of A() run from 0 to 3"),
        ("10 A(1)=B(2)+C(11)", "the subscript is 11, but those of C() run from 0 to 10"),
        ("10 A(1)=1 : DIM A(20)", "A() exists already, with subscripts from 0 to 10"),
        ("10 N=300 : DIM A(N)", "300 is out of range: the bounds of arrays run from 0 to 254"),
        ("10 N=2500 : AOT 0,N*2", "is 5000, but must be 0 to 4095"),
        ("10 N=3 : AOT 0,N-7.5", "-4.5 is out of range: a number from 0 to 65535 is needed here"),
        ("10 N=-4 : PRINT SQR(N)", "it was given x = -4"),
        ("10 READ A,B,C : DATA 1,2", "3 is out of range: the items of DATA run from 1 to 2"),
        ("10 A=2 : B(2)=2 : PRINT 1/(A-B(2))", "A = 2, B(2) = 2"),
    ] {
        let notes = notes("p.bas", source);
        assert!(notes.iter().any(|note| note.ends_with(expected)), "{source}: {notes:?}");
    }
}

#[test]
fn a_handler_names_what_it_interrupted_and_calls_that_never_return_are_told_apart() {
    let source =
        "10 ONTICK 1,100\n20 GOTO 20\n100 IF N THEN GOSUB 200 : PRINT\n110 GOSUB 200 : PRINT\n200 N=1/N\n";
    assert_eq!(
        notes("p.bas", source)[1..3],
        ["called from p.bas:4:5: 110 GOSUB 200 : PRINT", "interrupting p.bas:2:4: 20 GOTO 20"]
    );
}

#[test]
fn runaway_recursion_takes_one_line() {
    let notes = notes("p.bas", "10 GOSUB 10\n");
    assert!(notes.len() == 2 && notes[1].ends_with(" times)"), "{notes:?}");
}

#[test]
fn forth_names_its_words_whether_or_not_they_are_inlined() {
    let padding = "1 DROP ".repeat(40);
    let source = format!(": LOOK GETVAR ;\n: WALK {padding}\n70 LOOK DROP ;\n: BGRND WALK WALK ;\n");
    let found = notes("p.fth", &source);
    assert_eq!(found[0], "note: 70 is out of range: variables run from 1 to 64");
    assert!(found[1].ends_with(" s, in p.fth:1:8: GETVAR, in LOOK"), "{found:?}");
    assert_eq!(found[2..], ["called from p.fth:3:4: LOOK, in WALK", "called from p.fth:4:9: WALK, in BGRND"]);

    let found = notes("p.fth", ": MAIN 1 GETVAR 9 + 1 GETAN DROP ;\n");
    assert_eq!(found[0], "note: 9 is out of range: boards run from 1 to 8");
}

#[test]
fn a_run_that_is_cut_short_shows_where_it_was_if_asked() {
    let sandbox = Sandbox::with(&[
        ("p.bas", "10 T0=7 : GOSUB 100\n20 END\n100 IF LINE(0)<T0 THEN 100\n110 RETURN\n"),
        ("p.fth", ": SPIN BEGIN 0 UNTIL ;\n: BGRND SPIN ;\n"),
    ]);
    let options = ["--clock", "virtual", "--for", "2s", "--where"];
    for engine in Engine::ALL {
        assert!(!sandbox.run(engine, &["p.bas"], &options[..4], b"").stderr.contains("note: at"));
        let said = sandbox.run(engine, &["p.bas"], &options, b"").stderr;
        let parts = ["note: at 2 s, in p.bas:3:", "called from p.bas:1:11", "T0 = 7"];
        assert!(parts.iter().all(|part| said.contains(part)), "{said}");
        let said = sandbox.run(engine, &["p.fth"], &options, b"").stderr;
        assert!(said.contains("BEGIN, in SPIN\n    called from p.fth:2:9: SPIN, in BGRND"), "{said}");
    }
}
