//! `rcc check`, `rcc explain` and `rcc completions` as commands. The rules are in `cases/check`.

use std::fs;

use rcc_testsuite::{Output, Sandbox, repository};
use serde_json::{Value, json};

const WARNING: &str = "10 PRINT QQ\n";
const ERROR: &str = "10 PRINT (1\n";

fn json_of(output: &Output) -> Value {
    let bytes: Vec<u8> = output.stdout.chars().map(|byte| byte as u8).collect();
    serde_json::from_slice(&bytes).unwrap_or_else(|cause| panic!("{cause}: {output:?}"))
}

fn column(output: &Output, key: &str) -> Vec<Value> {
    json_of(output).as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn the_status_tells_errors_from_warnings_and_failures() {
    let sandbox = Sandbox::with(&[("clean.bas", "10 END\n"), ("warning.bas", WARNING), ("error.bas", ERROR)]);
    for (arguments, status) in [
        ("clean.bas --deny-warnings", 0),
        ("warning.bas", 0),
        ("warning.bas --deny-warnings", 1),
        ("warning.bas --deny-warnings --allow unreachable,never-assigned", 0),
        ("error.bas", 1),
        ("error.bas --lenient", 0),
        ("error.bas absent.bas", 2),
        ("clean.bas --allow no-such-rule", 2),
    ] {
        let output = sandbox.rcc(&["check"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>());
        assert_eq!((output.status, output.stdout.as_str()), (Some(status), ""), "{arguments}: {output:?}");
    }
}

#[test]
fn people_get_the_source_a_label_and_a_remedy() {
    let sandbox = Sandbox::with(&[("plant.bas", "10 LEVEL=AIN(0)\n20 PRINT LEVL\n")]);
    let said = sandbox.rcc(&["check", "plant.bas"]).stderr;
    for part in [
        "warning[never-assigned]",
        "plant.bas:2:10",
        "20 PRINT LEVL",
        "^^^^ this is always 0",
        "did you mean LEVEL?",
    ] {
        assert!(said.contains(part), "{part}: {said}");
    }
}

#[test]
fn a_word_of_another_dialect_is_named_with_it() {
    let sandbox = Sandbox::with(&[("plant.bas", "10 ONEX1 30\n20 OTL 001\n30 PORT1=1\n")]);
    let messages =
        column(&sandbox.rcc(&["check", "plant.bas", "--dialect=rpbasic", "--format=json"]), "message");
    assert_eq!(messages.len(), 3);
    for (message, dialect) in messages.iter().zip(["basic52", "bac552", "basic52"]) {
        assert!(message.as_str().unwrap().contains(dialect), "{message}");
    }
}

#[test]
fn a_comment_allows_a_rule_in_every_language() {
    for (name, before, comment, after) in [
        ("p.bas", "", "REM rcc: allow never-assigned\n", "10 PRINT QQ\n"),
        ("p.fth", "", "( rcc: allow stack-imbalance )\n", ": MAIN BEGIN 1 1 GETAN REPEAT ;\n"),
        ("p.cnc", "@01\n", "; rcc: allow out-of-range\n", "@0A 10,20000\n"),
        ("p.pal", "#axis x;\n", "/ rcc: allow out-of-range\n", "move 2(20000);\nstop.\n"),
    ] {
        for (comment, status) in [("", 1), (comment, 0)] {
            let sandbox = Sandbox::with(&[(name, &[before, comment, after].concat())]);
            let output = sandbox.rcc(&["check", name, "--deny-warnings"]);
            assert_eq!(output.status, Some(status), "{name}: {output:?}");
        }
    }
}

#[test]
fn lints_stay_out_of_a_build() {
    let sandbox = Sandbox::with(&[("plant.bas", "10 PRINT QQ : END\n20 PRINT 1\n")]);
    assert_eq!(sandbox.rcc(&["run", "plant.bas"]).stderr, "");
}

#[test]
fn folders_are_walked_in_order_past_a_bad_file() {
    let sandbox = Sandbox::with(&[
        ("plant/b/deep.B52", WARNING),
        ("plant/a.bas", "\x01\x04\x01\x04\x01\x04"),
        ("plant/c.bas", WARNING),
        ("plant/notes.txt", ERROR),
        ("plant/.old/c.bas", ERROR),
        ("empty/notes.txt", ERROR),
    ]);
    std::os::unix::fs::symlink("..", sandbox.path("plant/b/up")).unwrap();
    let output = sandbox.rcc(&["check", "plant", "--format=json"]);
    assert_eq!(column(&output, "file"), ["plant/b/deep.B52", "plant/c.bas"]);
    assert!(output.status == Some(2) && output.stderr.contains("plant/a.bas is a binary file"), "{output:?}");
    let output = sandbox.rcc(&["check", "empty"]);
    assert!(output.status == Some(2) && output.stderr.contains("no file in it"), "{output:?}");
}

#[test]
fn json_and_sarif_count_columns_in_characters() {
    let sandbox = Sandbox::with(&[("tank 1.bas", "10 PRINT \"°C\",QQ\n")]);
    let item = &json_of(&sandbox.rcc(&["check", "tank 1.bas", "--format=json"]))[0];
    let fields = ["rule", "severity", "file", "line", "column", "end_column"].map(|key| item[key].clone());
    assert_eq!(json!(fields), json!(["never-assigned", "warning", "tank 1.bas", 1, 15, 17]));

    let log = json_of(&sandbox.rcc(&["check", "tank 1.bas", "absent.bas", "--format=sarif"]));
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(
        (&log["version"], &run["invocations"][0]["executionSuccessful"]),
        (&json!("2.1.0"), &json!(false))
    );
    assert_eq!(
        run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"],
        "never-assigned"
    );
    let place = json!({
        "artifactLocation": { "uri": "tank%201.bas" },
        "region": { "startLine": 1, "startColumn": 15, "endLine": 1, "endColumn": 17 },
    });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
}

#[test]
fn findings_are_capped_and_errors_come_through() {
    let warnings: String = (1..=150).map(|line| format!("{line} GOSUB 9000\n")).collect();
    let sandbox = Sandbox::with(&[("plant.bas", &(warnings + "200 PRINT (1\n"))]);
    for command in ["check", "build"] {
        let said = sandbox.rcc(&[command, "plant.bas"]).stderr;
        assert_eq!((said.matches("warning[").count(), said.matches("error[").count()), (99, 1));
        assert!(said.contains("51 more not shown"), "{said}");
    }
    assert_eq!(
        sandbox.rcc(&["check", "plant.bas", "--max-findings=0"]).stderr.matches("warning[").count(),
        150
    );
}

#[test]
fn every_example_is_clean() {
    let examples = repository().join("examples");
    let output = Sandbox::default().rcc(&["check", "--deny-warnings", examples.to_str().unwrap()]);
    assert_eq!(output.status, Some(0), "{}", output.stderr);
}

#[test]
fn the_generated_pages_are_current() {
    for (flag, name) in [("--all", "docs/rules.md"), ("--words", "docs/words.md")] {
        let page: String = fs::read(repository().join(name)).unwrap().into_iter().map(char::from).collect();
        let is_current = page == Sandbox::default().rcc(&["explain", flag]).stdout;
        assert!(is_current, "run `cargo run -- explain {flag} > {name}`");
    }
}

#[test]
fn explain_lists_explains_and_suggests() {
    let sandbox = Sandbox::default();
    assert!(sandbox.rcc(&["explain"]).stdout.lines().any(|line| line.starts_with("loop-escape ")));
    assert!(sandbox.rcc(&["explain", "delay-loop"]).stdout.contains("--clock paced"));
    let output = sandbox.rcc(&["explain", "loop-escap"]);
    assert!(output.status == Some(2) && output.stderr.contains("did you mean `loop-escape`?"), "{output:?}");
}

#[test]
fn completions_know_the_flags_and_the_rules() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::default().rcc(&["completions", shell]).stdout;
        assert!(script.contains("deny-warnings") && script.contains("loop-escape"), "{shell}");
    }
}
