//! Variables as signals: `--watch`, and `var.*` in `--expect`.

use rcc_testsuite::{Engine, Sandbox, rcc};

const TRACED: [&str; 6] = ["--clock", "virtual", "--for", "5s", "--trace", "t.csv"];

/// The changes of variables in the trace, as `time,name,value`.
fn changes(sandbox: &Sandbox) -> Vec<String> {
    let trace = sandbox.read("t.csv").unwrap();
    let is_initial = |row: &str| row.starts_with("0,") && (row.ends_with(",0") || row.ends_with(','));
    let rows = trace.lines().filter(|row| row.contains(",var.") && !is_initial(row));
    rows.map(|row| row.replace("var.", "")).collect()
}

fn without_times(rows: &[String]) -> Vec<&str> {
    rows.iter().map(|row| row.split_once(',').unwrap().1).collect()
}

/// The changes, on which every engine must agree.
#[track_caller]
fn watched(files: &[(&str, &str)], names: &str) -> Vec<String> {
    let (sandbox, sources) = (Sandbox::with(files), files.iter().map(|file| file.0).collect::<Vec<_>>());
    let [interpreted, compiled, built] = Engine::ALL.map(|engine| {
        let ran = sandbox.run(engine, &sources, &[&TRACED[..], &["--watch", names]].concat(), b"");
        assert_eq!(ran.status, Some(0), "{ran:?}");
        changes(&sandbox)
    });
    assert_eq!((&interpreted, &interpreted), (&compiled, &built));
    interpreted
}

#[test]
fn every_change_is_seen_even_within_a_line_or_a_hot_loop() {
    let source = "10 N=1 : N=0 : N=0\n20 FOR I=1 TO 3 : T(I)=I/8 : NEXT\n30 CLEAR\n";
    let rows = watched(&[("p.bas", source)], "n,I,t( 2 )");
    assert_eq!(
        without_times(&rows),
        ["N,1", "N,0", "I,1", "I,2", "T(2),0.25", "I,3", "I,4", "I,0", "T(2),0"]
    );
}

#[test]
fn a_change_has_the_time_of_its_statement() {
    // The FOR ends at 1 ms, and each pass is two statements.
    let rows = watched(&[("p.bas", "10 FOR I=1 TO 1000\n20 S=S+1\n30 NEXT\n")], "S");
    assert_eq!((rows[0].as_str(), rows[999].as_str()), ("0.003,S,1", "2.001,S,1000"));
}

#[test]
fn a_number_has_the_digits_that_the_card_keeps() {
    let rows = watched(&[("p.bas", "10 A=1/3 : A=1.5E-20 : A=7.0000001E-31 : A=-9.8765432E100\n")], "A");
    let values: Vec<f64> = rows.iter().map(|row| row.rsplit(',').next().unwrap().parse().unwrap()).collect();
    assert_eq!(values, [0.33333333, 1.5e-20, 7.0000001e-31, -9.8765432e100]);
}

#[test]
fn strings_are_seen_however_they_change() {
    let source = "10 STRING 50,9 : $(1)=\"AB\" : ASC($(1),2)=67 : $(0)=$(1)\n20 CLEAR\n";
    let rows = watched(&[("p.bas", source)], "$(0),$(01H)");
    assert_eq!(without_times(&rows), ["$(1),AB", "$(1),AC", "$(0),AC", "$(0),", "$(1),"]);
}

#[test]
fn a_name_means_what_it_would_to_the_card() {
    // The card keeps a name's length, and its first and last characters.
    assert_eq!(without_times(&watched(&[("p.bas", "10 HEAT=5\n")], "hunt")), ["HUNT,5"]);
}

#[test]
fn a_chained_program_starts_with_fresh_variables() {
    let files = [("a.bas", "10 A=1 : B=1 : EXECUTE 1\n"), ("b.bas", "10 B=2\n")];
    assert_eq!(without_times(&watched(&files, "A,B")), ["A,1", "B,1", "A,0", "B,0", "B,2"]);
}

#[test]
fn forth_variables_are_seen_by_constant_or_computed_number() {
    let constant = ": BGRND 0.1 3 SETVAR 2 3 SUMVAR DROP 9 4 SETVAR ;\n";
    assert_eq!(without_times(&watched(&[("p.fth", constant)], "3")), ["3,0.1", "3,2.1"]);
    let computed = ": BGRND 5 1 DO I 10 * I SETVAR LOOP ;\n";
    assert_eq!(without_times(&watched(&[("p.fth", computed)], "var.2,4")), ["2,20", "4,40"]);
}

#[test]
fn an_expectation_watches_its_variable_and_a_replay_passes_over_it() {
    let sandbox = Sandbox::with(&[
        ("p.bas", "10 ONTICK 1,100\n20 GOTO 20\n100 N=N+1 : RETI\n"),
        ("good.csv", "time,signal,value\n2.5,var.n,2\nend,VAR.N,4\n"),
        ("bad.csv", "time,signal,value\n2.5,var.N,3\n"),
    ]);
    for engine in Engine::ALL {
        let run = |options: &[&str]| sandbox.run(engine, &["p.bas"], options, b"");
        assert_eq!(run(&[&TRACED[..], &["--expect", "good.csv"]].concat()).status, Some(0));
        assert_eq!(run(&["--clock", "virtual", "--for", "5s", "--inputs", "t.csv"]).status, Some(0));
        let failed = run(&[&TRACED[..], &["--expect", "bad.csv"]].concat());
        assert!(failed.status == Some(1) && failed.stderr.contains("but it was `2`"), "{failed:?}");
    }
}

#[test]
fn a_name_that_is_no_variable_is_refused_with_a_remedy() {
    let sandbox =
        Sandbox::with(&[("p.bas", "10 LEVEL=1 : T(1)=2\n"), ("p.fth", ": BGRND ;\n"), ("p.cnc", "@01\n")]);
    for (source, name, remedy) in [
        ("p.bas", "LEVLE", "did you mean `LEVEL`?"),
        ("p.bas", "var.t", "did you mean `var.T(0)`?"),
        ("p.bas", "T(11)", "the subscripts of T() end at 10"),
        ("p.bas", "T(I)", "a subscript here must be a number"),
        ("p.bas", "QQQQQQQ", "the program uses LEVEL T(0)"),
        ("p.bas", "3", "name a variable as in"),
        ("p.fth", "65", "numbered from 1 to 64"),
        ("p.cnc", "X", "an isel card has none"),
    ] {
        let refused = sandbox.rcc(&["run", source, "--watch", name]);
        assert!(refused.status == Some(2) && refused.stderr.contains(remedy), "{name}: {refused:?}");
    }
}

#[test]
fn a_console_shows_what_typed_lines_and_the_program_do() {
    for (dialect, names, typed, expected) in [
        ("basic52", "A,B", "A=1\n10 B=7\nRUN\nA=2\nCLEAR\n", &["A,1", "A,0", "B,7", "A,2", "A,0", "B,0"][..]),
        ("tcs6433", "3", "5 3 SETVAR\n: UP 1 3 SUMVAR DROP ;\nUP UP\n", &["3,5", "3,6", "3,7"]),
    ] {
        let sandbox = Sandbox::default();
        let arguments = [&["console", "--dialect", dialect, "--watch", names], &TRACED[..]].concat();
        let ran = sandbox.finish(sandbox.command(rcc(), &arguments), typed.as_bytes());
        assert_eq!(without_times(&changes(&sandbox)), expected, "{ran:?}");
    }
}
