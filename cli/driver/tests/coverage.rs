//! Counts by line and by branch, each worked out by following the program on paper.

use std::path::Path;

use rcc_controllers::Model;
use rcc_core::{Outcome, Time};
use rcc_driver::coverage::Coverage;
use rcc_driver::{Engine, Lowered};
use rcc_frontend::{Options, Source};

fn lower(source: &Source) -> Lowered {
    rcc_driver::lower(source, &Options::default()).unwrap().expect("the source has no errors")
}

/// Returns the counts, and how the run ended, when, and what it printed.
fn run(programs: Vec<Lowered>, engine: Engine) -> (Coverage, (Outcome, Time, String)) {
    let (mut session, transcript) =
        Model::simulate(programs[0].dialect(), Vec::new(), Time::SECOND * 60).unwrap();
    let slots: Vec<_> = programs.into_iter().map(|program| program.load(engine).unwrap()).collect();
    let outcome = session.run(&slots);
    session.flush();
    let mut coverage = Coverage::default();
    coverage.add_run(&mut session);
    (coverage, (outcome, session.board().now(), transcript.text()))
}

/// The counts, on which the engines must agree.
fn count(files: &[(&str, &str)]) -> Coverage {
    let [interpreted, compiled] = [Engine::Interpreter, Engine::Jit].map(|engine| {
        let programs =
            files.iter().map(|(name, text)| lower(&Source::decode(name, text).unwrap()).counting());
        run(programs.collect(), engine).0
    });
    assert_eq!(interpreted.lcov(), compiled.lcov());
    compiled
}

/// The records of one kind, with a blank between them.
fn records(coverage: &Coverage, kind: &str) -> String {
    coverage.lcov().lines().filter_map(|line| line.strip_prefix(kind)).collect::<Vec<_>>().join(" ")
}

const BASIC: &str = "5 REM COUNTS\n10 FOR I=1 TO 1000\n20 IF I>300 THEN A=A+1 ELSE B=B+1\n30 NEXT\n\
                     40 ON 1 GOSUB 100,110\n50 DO : N=N+1 : UNTIL N=3\n60 END\n70 IF A THEN PRINT \"<b>\"\n\
                     100 RETURN\n110 RETURN\n";

#[test]
fn basic_counts_lines_of_the_file_and_every_kind_of_branch() {
    let coverage = count(&[("a.bas", BASIC)]);
    assert_eq!(records(&coverage, "DA:"), "2,1 3,1000 4,1000 5,1 6,1 7,1 8,0 9,0 10,1");
    assert_eq!(
        records(&coverage, "BRDA:"),
        "3,0,0,700 3,0,1,300 4,0,0,999 4,0,1,1 5,0,0,0 5,0,1,1 6,0,0,2 6,0,1,1 8,0,0,- 8,0,1,-"
    );
    assert_eq!(coverage.summary(), "7 of 9 lines (77%), 7 of 10 branches (70%)");
}

#[test]
fn a_line_after_an_error_has_not_run() {
    let coverage = count(&[("a.bas", "10 A=1\n20 A=1/B\n30 A=2\n")]);
    assert_eq!(records(&coverage, "DA:"), "1,1 2,1 3,0");
}

#[test]
fn forth_adds_up_the_copies_of_a_word_and_misses_one_that_is_never_called() {
    let source = ": BIG 6 > IF\n1 ELSE 2\nENDIF ;\n: UNUSED 1 IF 2 DROP ENDIF ;\n\
                  : MAIN 10 0 DO\nI BIG DROP\nLOOP\n0 BIG DROP\n0 BEGIN 1 + DUP 4 = UNTIL DROP ;\n";
    let coverage = count(&[("a.fth", source)]);
    assert_eq!(records(&coverage, "DA:"), "1,11 2,8 4,0 5,1 6,10 7,10 8,1 9,1");
    assert_eq!(
        records(&coverage, "BRDA:"),
        "1,0,0,3 1,0,1,8 4,0,0,- 4,0,1,- 7,0,0,9 7,0,1,1 9,0,0,3 9,0,1,1"
    );
}

#[test]
fn a_stored_isel_command_counts_when_it_is_performed_and_not_when_it_is_sent() {
    // A move, a loop of three passes over it, and a jump over a second move.
    let coverage = count(&[("a.cnc", "@01\n@0i\n0 10,900\n3 3,-1\n3 0,2\n0 20,900\n0 30,900\n9\n@0S\n")]);
    assert_eq!(records(&coverage, "DA:"), "1,1 2,1 3,3 4,3 5,1 6,0 7,1 8,1 9,1");
    assert_eq!(records(&coverage, "BRDA:"), "4,0,0,2 4,0,1,1");
}

#[test]
fn chained_programs_and_several_runs_add_up() {
    let files = [("a.bas", "10 EXECUTE 1\n"), ("b.bas", "10 PRINT\n"), ("c.bas", "10 PRINT\n")];
    let mut coverage = count(&files);
    coverage.merge(count(&files[1..2]));
    assert_eq!(
        (records(&coverage, "SF:"), records(&coverage, "DA:")),
        ("a.bas b.bas c.bas".into(), "1,1 1,2 1,0".into())
    );
}

#[test]
fn counting_changes_neither_the_output_nor_the_time() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    for name in ["plant.bas", "conveyor.bas", "fan.b52", "batch.fth", "oven.fth", "drill.cnc", "flange.pal"] {
        let program = lower(&rcc_driver::read_source(&folder.join(name)).unwrap());
        let (coverage, counted) = run(vec![program.clone().counting()], Engine::Jit);
        assert_eq!(counted, run(vec![program], Engine::Jit).1, "{name}");
        assert!(coverage.html().unwrap().contains("class=\"hit\""), "{name}");
    }
}

#[test]
fn the_listing_marks_what_was_missed_and_keeps_text_as_text() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("<listing>.bas");
    std::fs::write(&path, BASIC).unwrap();
    let page = count(&[(path.to_str().unwrap(), BASIC)]).html().unwrap();
    let row =
        |number: u32| page.lines().find(|row| row.starts_with(&format!("<tr id=\"f0-{number}\""))).unwrap();
    assert!(
        row(1).contains("\"idle\"") && row(3).contains("true: 700") && page.contains("&lt;listing&gt;.bas")
    );
    assert!(row(5).contains("\"partial\"") && row(5).contains("never case 0"), "{page}");
    assert!(row(8).contains("\"missed\"") && row(8).contains("&quot;&lt;b&gt;&quot;"), "{page}");
}
