//! Tests that would pass while proving nothing, or the wrong thing.

use rcc_testsuite::Sandbox;

use crate::expectations::assert_verdicts;
use crate::{assert_says, rows, stdout};

/// Answers the first request only.
const ANSWERS_ONCE: &str =
    "10 IF AIN(0)<100 THEN 10\n20 PRINT \"ACK\"\n30 GOSUB 100\n40 GOTO 40\n100 X=1\n110 RETURN\n";

#[test]
fn an_event_counts_only_from_the_trigger_or_the_start_of_the_window() {
    let events = "for = '10s'\nevents = [{ at = '1s', set = 'ain.0', to = 300 }, { at = '2s', set = 'ain.0', to = 0 },\n\
                  { at = '5s', set = 'ain.0', to = 300 }, { at = '1s', set = 'keypad', to = 3 }]";
    assert_verdicts(
        &[("p.bas", ANSWERS_ONCE)],
        events,
        &[
            (
                r#"expect = [{ when = 'ain.0', then = 'contains(tx.0, "ACK")', within = '100ms' }]"#,
                "at 5.1 s",
            ),
            (
                r#"expect = [{ when = 'ain.0', then = 'contains(tx.0, "ACK")', within = '100ms', until = '4s' }]"#,
                "",
            ),
            (r#"expect = [{ eventually = 'contains(tx.0, "ACK")', from = '5s' }]"#, "it never became true"),
            (
                r#"expect = [{ always = 'not contains(tx.0, "ACK")', from = '5s' }, { at = '9s', holds = 'contains(tx.0, "ACK")' }]"#,
                "",
            ),
            ("expect = [{ when = 'keypad == 3', then = '1', within = '1s', from = '5s' }]", "proved nothing"),
            ("expect = [{ when = 'keypad == 3', then = '1', within = '1s', from = '1s' }]", ""),
            ("expect = [{ when = 'ain.0', then = 'keypad == 3', within = '0s', until = '4s' }]", ""),
        ],
    );
}

#[test]
fn contains_finds_text_across_the_pieces_of_a_line_once() {
    let program = "10 PRINT \"OV\",\n20 PRINT \"ER\",\n30 PRINT \"HEAT\",\n40 LINE 4,1\n50 PRINT \"!\"\n60 PRINT \"OK\"\n70 GOTO 70\n";
    let model = "values.alarm = 'contains(tx.0, \"OVERHEAT\")'";
    assert_verdicts(
        &[("p.bas", program), ("p.toml", model)],
        "for = '1s'\nplant = 'p.toml'",
        &[
            (r#"expect = [{ always = 'not contains(tx.0, "OVERHEAT")' }]"#, "at 0.003 s"),
            (r#"expect = [{ always = 'not contains(if(1, tx.0, ""), "VERH")' }]"#, "at 0.003 s"),
            (r#"expect = [{ eventually = 'tx.0 == "ER"' }, { always = 'tx.0 != "OVER"' }]"#, ""),
            (r#"expect = [{ always = 'not (line.4 and contains(tx.0, "OVER"))' }]"#, ""),
            (r#"expect = [{ always = 'not contains(tx.0, "!\r\nOK")' }]"#, ""),
            ("expect = [{ always = 'not plant.alarm' }]", "at 0.003 s"),
        ],
    );
    assert_verdicts(
        &[("p.fth", ": MAIN .\" TIMED\" SPACE .\" OUT\" NL ;\n")],
        "for = '1s'\ndialect = 'tcs6433'",
        &[(r#"expect = [{ always = 'not contains(tx.0, "TIMED OUT")' }]"#, "it became false")],
    );
}

#[test]
fn a_failure_on_text_names_the_line_that_printed_it() {
    assert_verdicts(
        &[("p.bas", ANSWERS_ONCE)],
        "for = '2s'\nevents = [{ at = '1s', set = 'ain.0', to = 300 }]",
        &[(r#"expect = [{ always = 'not contains(tx.0, "ACK")' }]"#, "program    p.bas:2:")],
    );
}

#[test]
fn the_variables_of_one_statement_change_together() {
    // The second reply is too short: it sets G alone, and the statement asks again.
    let program = "10 DATA 1,1\n20 READ A,B\n30 PUSH 2,2 : POP C,D\n40 INPUT E,F\n50 INPUT G,H\n";
    assert_verdicts(
        &[("p.bas", program)],
        "dialect = 'basic52'\nfor = '3s'\n\
         events = [{ at = '1s', set = 'com.0', to = '3,3\\r' }, { at = '2s', set = 'com.0', to = '4\\r' }]",
        &[
            ("expect = [{ always = 'var.A == var.B and var.C == var.D and var.E == var.F' }]", ""),
            (
                "expect = [{ eventually = 'var.B == 1 and var.D == 0' }, { eventually = 'var.D == 2 and var.F == 0' }]",
                "",
            ),
            ("expect = [{ at = 'end', holds = 'var.F == 3 and var.G == 4 and var.H == 0' }]", ""),
        ],
    );
}

#[test]
fn a_statement_that_faults_half_way_hides_no_assignment() {
    assert_verdicts(
        &[("p.bas", "10 ONERR 100\n20 DATA 5,1/X\n30 READ A,B\n100 E=1 : E=2\n")],
        "for = '1s'",
        &[("expect = [{ eventually = 'var.A == 5 and var.E == 0' }, { eventually = 'var.E == 1' }]", "")],
    );
    let sandbox = Sandbox::with(&[("p.bas", "10 DATA 5\n20 READ A,B\n")]);
    sandbox.rcc(&["run", "p.bas", "--clock", "virtual", "--watch", "A", "--trace", "t.csv"]);
    assert_eq!(rows(&sandbox, "var.A"), [(0.0, 0.0), (0.002, 5.0)]);
}

#[test]
fn the_model_is_up_to_date_at_each_time_that_a_test_names() {
    // x is ten times the time, and so 29 at 2.9 s. The last step left it at 20.
    assert_verdicts(
        &[
            ("p.bas", "10 LINE 4,1\n"),
            ("p.toml", "step = '1s'\nstate.x = { rate = 10 }\ndrive.'ain.0' = 'x'"),
        ],
        "plant = 'p.toml'",
        &[
            ("for = '5s'\nexpect = [{ at = '2.9s', holds = 'x < 28' }]", "at 2.9 s: it was false"),
            ("for = '5s'\nexpect = [{ always = 'x < 28', until = '2.9s' }]", "at 2.9 s: it became false"),
            ("for = '2.9s'\nexpect = [{ at = 'end', holds = 'abs(x - 29) < 1e-9 and ain.0 == 20' }]", ""),
            ("expect = [{ at = 'end', holds = 'abs(x - 0.01) < 1e-9' }]", ""),
        ],
    );
}

#[test]
fn a_program_that_never_starts_cannot_be_tested() {
    let sandbox = Sandbox::with(&[("p.fth", ": HEAT BEGIN 1 AO1 AO SET REPEAT ;\n")]);
    assert_says(&sandbox.rcc(&["init", "p.fth", "--dialect", "tcs6366"]), 0, &["cannot run yet", "l1 = "]);
    let test = sandbox.read("p.test.toml").unwrap().replace("\"10m\"", "\"2s\"");
    sandbox.write("p.test.toml", &test);
    assert_says(&sandbox.rcc(&["test"]), 2, &["no program starts", "l1 = ", "1 could not run"]);
    sandbox.write("p.test.toml", format!("l1 = 'HEAT'\n{test}"));
    assert_says(&sandbox.rcc(&["test"]), 0, &["1 passed"]);
}

#[test]
fn a_pass_says_if_the_program_stopped_early() {
    let run = |program, keys| {
        let test = format!("program = 'p.bas'\n[[test]]\n{keys}\nexpect = [{{ always = 'line.4 < 2' }}]");
        Sandbox::with(&[("p.bas", program), ("p.test.toml", &test)]).rcc(&["test"])
    };
    assert_says(&run("10 LINE 4,1\n", "for = '1h'"), 0, &["note: the program ended at 0.001 s"]);
    assert_says(&run("10 LINE 4,1 : INPUT A\n", ""), 0, &["note: the program has waited since"]);
    assert!(!stdout(&run("10 LINE 4,1\n", "")).contains("note"));
    assert!(!stdout(&run("10 LINE 4,1\n20 GOTO 20\n", "for = '1h'")).contains("note"));
}

#[test]
fn a_signal_that_nothing_uses_gets_a_warning() {
    let test = "program = 'p.bas'\nplant = 'p.toml'\nfor = '2s'\n[[test]]\n\
                events = [{ at = '1s', set = 'ain.3', to = 9 }, { at = '1s', set = 'ain.2', to = 9 }]\n\
                expect = [{ always = 'line.4 + line.5 + aot.1 + ain.0 + ain.1 + var.A + plant.v < 99' }]";
    let output = Sandbox::with(&[
        ("p.bas", "10 A=AIN(0) : IF A>100 THEN LINE 4,1\n20 GOTO 10\n"),
        ("p.toml", "values.v = 'ain.2'\ndrive.'ain.1' = 5"),
        ("p.test.toml", test),
    ])
    .rcc(&["test"]);
    assert_says(&output, 0, &["neither the program nor the model uses"]);
    let named: Vec<_> =
        output.stderr.lines().filter_map(|line| line.split_once(" names ")?.1.split(',').next()).collect();
    assert_eq!(named, ["line.5", "aot.1", "ain.3"]);
}
