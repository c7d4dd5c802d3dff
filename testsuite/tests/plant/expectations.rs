//! Each kind of expectation, on both sides of the line between passing and failing.

use std::fmt::Write;

use rcc_testsuite::Sandbox;

use crate::{assert_says, stdout};

/// Runs a test for each row, which has its keys and the words of its failure, or none if it passes.
#[track_caller]
pub(crate) fn assert_verdicts(files: &[(&str, &str)], shared: &str, rows: &[(&str, &str)]) {
    let mut file = format!("program = '{}'\n{shared}\n", files[0].0);
    for (index, (keys, _)) in rows.iter().enumerate() {
        writeln!(file, "[[test]]\nname = 'row {index}.'\n{keys}").unwrap();
    }
    let sandbox = Sandbox::with(files);
    sandbox.write("p.test.toml", file);
    for engine in ["jit", "interp"] {
        let output = sandbox.rcc(&["test", "--engine", engine]);
        assert_says(&output, rows.iter().any(|(_, failure)| !failure.is_empty()).into(), &[]);
        let said = stdout(&output);
        for (index, (keys, failure)) in rows.iter().enumerate() {
            let word = if failure.is_empty() { "ok   " } else { "FAIL " };
            let report = said.split_once(&format!("{word} p.test.toml: row {index}.")).map(|(_, rest)| rest);
            let report = report.and_then(|rest| rest.split("\n\n").next());
            assert!(report.is_some_and(|report| report.contains(failure)), "{keys}\n{failure}\n{said}");
        }
    }
}

/// `aot.0` follows `ain.0`, in the 1 ms of a statement or the 2 ms of two.
const FOLLOWER: [(&str, &str); 2] = [
    ("p.bas", "10 AOT 0,AIN(0)\n20 GOTO 10\n"),
    ("in.csv", "time,signal,value\n1,ain.0,5\n2,ain.0,0\n3,ain.0,5\n"),
];

#[test]
fn always_eventually_and_at_keep_to_their_times() {
    assert_verdicts(
        &FOLLOWER,
        "inputs = 'in.csv'\nfor = '4s'",
        &[
            ("expect = [{ always = 'ain.0 == 0', until = '999ms' }]", ""),
            ("expect = [{ always = 'ain.0 == 0', until = '1s' }]", "at 1 s: it became false"),
            ("expect = [{ always = 'ain.0 == 0', from = '2s', until = '2.9s' }]", ""),
            ("expect = [{ always = 'ain.0 == 0', from = '1.5s', until = '1.6s' }]", "at 1.5 s"),
            ("expect = [{ always = 'ain.0 > 0' }]", "at 0 s"),
            ("expect = [{ always = 'ain.0 < 9', until = '5s' }]", "the run ended before 5s"),
            ("expect = [{ always = 'ain.0 < 9', from = '5s' }]", "the run ended before 5s"),
            ("expect = [{ always = 'time < 3.5 or time > 3.6' }]", "at 3.5 s"),
            ("expect = [{ always = 'delay(ain.0, 0.25) == 0' }]", "at 1.25 s"),
            ("expect = [{ eventually = 'ain.0 == 5', from = '1.5s', until = '1.6s' }]", ""),
            ("expect = [{ eventually = 'ain.0 == 5', from = '2s', until = '3s' }]", ""),
            ("expect = [{ eventually = 'ain.0 == 5', from = '2s', until = '2.9s' }]", "at 2.9 s: it never"),
            ("expect = [{ eventually = 'aot.0 == 6' }]", "at 4 s: it never became true"),
            ("expect = [{ at = '1s', holds = 'ain.0 == 5' }, { at = 'end', holds = 'aot.0 == 5' }]", ""),
            ("expect = [{ at = '2s', holds = 'ain.0 == 5' }]", "ain.0 = 0"),
            ("expect = [{ at = '4s', holds = 'ain.0 == 0' }]", "at 4 s: it was false"),
            ("expect = [{ at = 'end', holds = 'ain.0 == 0' }]", "at 4 s: it was false"),
            ("expect = [{ at = '5s', holds = '1' }]", "the run ended before 5s"),
            ("for = '6s'\nexpect = [{ at = '5s', holds = '1' }]", ""),
            (
                "events = [{ at = '5s', set = 'ain.0', to = 9 }]\nexpect = [{ always = '1' }]",
                "ended before it",
            ),
        ],
    );
}

#[test]
fn each_trigger_needs_its_answer_in_time() {
    assert_verdicts(
        &FOLLOWER,
        "inputs = 'in.csv'\nfor = '4s'",
        &[
            ("expect = [{ when = 'ain.0 == 5', then = 'aot.0 == 5', within = '2ms' }]", ""),
            ("expect = [{ when = 'ain.0 == 5', then = 'aot.0 == 5', within = '0s' }]", "did not follow"),
            ("expect = [{ when = 'ain.0 == 5', then = 'ain.0 == 0', within = '1s', until = '2s' }]", ""),
            ("expect = [{ when = 'ain.0 == 5', then = 'ain.0 == 0', within = '999ms' }]", "at 1.999 s"),
            ("expect = [{ when = 'ain.0 == 5', then = 'ain.0 == 0', within = '1s' }]", "became true at 3 s"),
            (
                "expect = [{ when = 'ain.0 == 5', then = 'ain.0 == 0', within = '2s' }]",
                "the run ended before",
            ),
            ("expect = [{ when = 'ain.0 == 6', then = '1', within = '1s' }]", "proved nothing"),
            (
                "events = [{ at = '1s', set = 'keypad', to = 5 }, { at = '2.5s', set = 'keypad', to = 5 }]\n\
                 expect = [{ when = 'keypad == 5', then = 'aot.0 == 5', within = '100ms' }]",
                "became true at 2.5 s",
            ),
        ],
    );
}

#[test]
fn no_moment_is_passed_over_within_a_long_statement() {
    assert_verdicts(
        &FOLLOWER,
        "inputs = 'in.csv'\nfor = '20s'\nstatement_time = '10s'",
        &[
            ("expect = [{ at = '1.1s', holds = '1' }, { at = '1.2s', holds = 'ain.0 == 0' }]", "at 1.2 s"),
            ("expect = [{ when = 'ain.0', then = 'not ain.0', within = '0.5s', until = '2s' }]", "at 1.5 s"),
        ],
    );
}

#[test]
fn no_glitch_is_too_short_and_what_happens_together_is_judged_together() {
    let program = "10 LINEB 5,2,0D0H\n20 LINEB 5,2,0E0H : LINEB 5,2,0D0H\n30 A=1 : B=1 : A=0 : B=0\n\
                   40 GOSUB 100\n50 GOTO 50\n100 AOT 0,7 : AOT 0,0\n110 RETURN\n";
    let model = "step = '1s'\nstate.x = { start = 1, rate = 1 }\nvalues.p = 'aot.0 * 2'\ndrive.'ain.0' = 'x'";
    assert_verdicts(
        &[("p.bas", program), ("p.toml", model)],
        "plant = 'p.toml'\nfor = '3s'",
        &[
            ("expect = [{ always = 'not (line.4 and line.5)' }, { eventually = 'line.5' }]", ""),
            ("expect = [{ always = 'plant.p == aot.0 * 2 and ain.0 == round(x) and ain.0 > 0' }]", ""),
            ("expect = [{ always = 'not (var.A and var.B)' }]", "p.bas:3:10: 30 A=1"),
            (
                "expect = [{ always = 'aot.0 == 0' }]",
                "100 AOT 0,7 : AOT 0,0\n               called from p.bas:4",
            ),
            ("expect = [{ always = 'plant.p < 14' }]", "plant.p = 14"),
        ],
    );
}

#[test]
fn the_plant_goes_on_after_the_program_has_ended_or_is_starved() {
    let model = ("p.toml", "step = '1s'\nstate.temp = { rate = 'line.4' }");
    let rows = |ending| {
        [
            ("for = '1m'\nexpect = [{ always = 'plant.temp < 30' }]", ending),
            ("expect = [{ at = 'end', holds = 'plant.temp < 1' }]", ""),
            ("expect = [{ at = '10s', holds = 'plant.temp > 9' }]", ""),
        ]
    };
    assert_verdicts(&[("p.bas", "10 LINE 4,1\n"), model], "plant = 'p.toml'", &rows("ended at 0.001 s"));
    assert_verdicts(&[("p.bas", "10 LINE 4,1 : INPUT A\n"), model], "plant = 'p.toml'", &rows("for input"));
}

#[test]
fn an_untrapped_error_fails_the_test_in_every_language() {
    for (name, source, keys, words) in [
        ("p.bas", "10 A=0 : PRINT 1/A\n", "", "DIVIDE BY ZERO"),
        ("p.fth", ": MAIN 1 9 GETAN ;\n", "dialect = 'tcs6433'", "p.fth:1"),
        (
            "p.fth",
            ": C BEGIN 1 AO1 AO SET REPEAT ;\n: MAIN 1 GETVAR 99 + GETVAR ;\n",
            "dialect = 'tcs6366'\nl1 = 'C'",
            "p.fth:2",
        ),
        ("p.cnc", "@07\n@0R7\n@0A 99999,9000,0,21,0,21,0,21\n", "io = 'io.toml'", "limit switch"),
    ] {
        let machine = ("io.toml", "machine.x = { steps_per_mm = 100, travel = 10 }");
        assert_verdicts(
            &[(name, source), machine],
            keys,
            &[("for = '1m'\nexpect = [{ always = '1' }]", words)],
        );
    }
}

#[test]
fn vary_runs_each_combination_over_the_constants() {
    let sandbox = Sandbox::with(&[
        ("sub/p.bas", "10 GOTO 10\n"),
        ("sub/p.toml", "[constants]\na = 0\nb = 0\nc = 0\nsum = 'a + b + c'\n[drive]\n'ain.0' = 'sum'"),
        (
            "sub/p.test.toml",
            "program = 'p.bas'\nplant = 'p.toml'\nfor = '1s'\nconstants = { c = 100, a = 7 }\n[[test]]\nname = 't'\n\
             vary = { a = [1, 2], b = [10, 20] }\nexpect = [{ always = 'ain.0 == a + b + 100 and sum != 112' }]",
        ),
    ]);
    let output = sandbox.rcc(&["test"]);
    assert_says(&output, 1, &["3 passed, 1 failed", "FAIL  sub/p.test.toml: t (a=2, b=10)", "sum = 112"]);
    assert_eq!(sandbox.rcc(&["test", "--jobs", "1"]), output);
}

#[test]
fn a_test_that_cannot_prove_anything_is_refused() {
    let sandbox = Sandbox::with(&[
        ("p.bas", "10 LINE 4,1 : N=1\n20 GOTO 20\n"),
        ("p.toml", "constants.gain = 1\nstate.temp = { rate = 1 }"),
        ("c.toml", "command = ['sh', '-c', 'while read -r line; do echo {\\\"plant.level\\\": 1}; done']"),
        ("broken.bas", "10 PRINT (\n"),
    ]);
    assert_says(&sandbox.rcc(&["test"]), 2, &["there are no tests"]);
    let holds = "\nexpect = [{ always = '1' }]";
    for (keys, words) in [
        (String::new(), "has no `expect`"),
        ("expect = []".into(), "has no `expect`"),
        ("expcet = []".into(), "did you mean `expect`?"),
        ("expect = [{}]".into(), "expects nothing"),
        ("expect = [{ always = '1', eventually = '1' }]".into(), "`eventually` does not go with `always`"),
        ("expect = [{ always = '1', within = '1s' }]".into(), "`within` does not go with `always`"),
        ("expect = [{ when = '1', then = '1' }]".into(), "needs `within`"),
        ("expect = [{ always = '1', from = '2s', until = '1s' }]".into(), "covers no time"),
        ("expect = [{ always = 'plant.tmep' }]".into(), "did you mean `plant.temp`?"),
        ("expect = [{ always = 'var.M' }]".into(), "var.N"),
        ("expect = [{ always = 'tx.0' }]".into(), "this is text"),
        ("expect = [{ always = 'not (1 / ain.0 < 0)' }]".into(), "1 / 0 is not a number"),
        ("plant = 'c.toml'\nexpect = [{ always = 'plant.levle < 9' }]".into(), "did you mean `plant.level`?"),
        (
            format!("plant = 'c.toml'\nevents = [{{ at = 0, set = 'plant.x', to = 1 }}]{holds}"),
            "not given plant.x",
        ),
        (format!("vary = {{ gain = [] }}{holds}"), "would never run"),
        (format!("vary = {{ gian = [1] }}{holds}"), "did you mean `gain`?"),
        (format!("events = [{{ at = '1s', set = 'line.4', to = 0 }}]{holds}"), "the program's to set"),
        (format!("events = [{{ at = '1s', set = 'ain.0', to = 4096 }}]{holds}"), "from 0 to 4095"),
        (format!("events = [{{ at = '1s', set = 'gain', to = 1 }}]{holds}"), "that is a constant"),
        (format!("events = [{{ at = '1s', release = 'ain.0' }}]{holds}"), "no earlier event"),
        (format!("plant = 'p.tom'{holds}"), "did you mean `p.toml`?"),
        (format!("dialect = 'rpbasik'{holds}"), "did you mean `rpbasic`?"),
    ] {
        sandbox.write(
            "p.test.toml",
            format!("program = 'p.bas'\nplant = 'p.toml'\nfor = '2s'\n[[test]]\n{keys}"),
        );
        assert_says(&sandbox.rcc(&["test"]), 2, &[words, "┌─ p.test.toml:", "0 passed"]);
    }
    for (program, words) in [("broken.bas", "does not compile"), ("p.bas", "still running after 1d")] {
        sandbox.write("p.test.toml", format!("program = '{program}'\n[[test]]{holds}"));
        assert_says(&sandbox.rcc(&["test"]), 2, &[words]);
    }
    assert_says(&sandbox.rcc(&["test", "--filter", "none"]), 2, &["no test has `none`"]);
}
