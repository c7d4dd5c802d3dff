//! Models that are programs.

use rcc_testsuite::Sandbox;

use crate::{assert_says, rows, simulate};

const PROGRAM: &str = "10 AOT 0,512 : PRINT \"HI\"\n20 GOTO 20\n";

fn with_script(script: &str) -> Sandbox {
    Sandbox::with(&[
        ("p.bas", PROGRAM),
        ("p.toml", "step = '1s'\ncommand = ['sh', 'm.sh']"),
        ("m.sh", script),
    ])
}

#[test]
fn the_program_gets_each_step_in_its_own_folder() {
    let sandbox = Sandbox::with(&[
        ("p.bas", PROGRAM),
        ("model/p.toml", "step = '1s'\ncommand = ['sh', 'm.sh']\nconstants.gain = 2"),
        (
            "model/m.sh",
            r#"while read -r line; do printf '%s\n' "$line" >>heard; echo '{"ain.0": 5000, "plant.level": 41.5}'; done"#,
        ),
    ]);
    let run =
        ["run", "p.bas", "--plant", "model/p.toml", "--clock", "virtual", "--for", "1s", "--trace", "t.csv"];
    assert_says(&sandbox.rcc(&run), 0, &[]);
    let heard = sandbox.read("model/heard").unwrap();
    let heard: Vec<serde_json::Value> =
        heard.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let signals = serde_json::json!({"ain.0": 4095, "plant.level": 41.5, "aot.0": 512, "tx.0": r"HI\r\n"});
    let step =
        |time: f64, signals| serde_json::json!({"time": time, "signals": signals, "constants": {"gain": 2}});
    assert_eq!(heard, [step(0.0, serde_json::json!({})), step(1.0, signals)]);
    assert_eq!(rows(&sandbox, "plant.level"), [(0.0, 41.5)]);
}

#[test]
fn a_program_that_fails_ends_the_run_and_is_named() {
    let answering = |answer: &str| format!("while read -r line; do printf '{answer}'; done");
    for (script, words) in [
        (
            "read -r line; echo {}; read -r line; exit 7".into(),
            "at 1 s, the model's program exited (exit status: 7)",
        ),
        (answering(r"hello\n"), "answered `hello`, which is no JSON object"),
        (answering(r"[1]\n"), "no JSON object"),
        (answering(r"{}\n{}\n"), "a line too many"),
        (answering(r#"{"ain.0": NaN}\n"#), "no JSON object"),
        (answering(r#"{"ain.0": null}\n"#), "gave ain.0 the value `null`"),
        (answering(r#"{"ian.0": 1}\n"#), "did you mean `ain.0`?"),
        (answering(r#"{"aot.0": 1}\n"#), "the program's to set"),
    ] {
        assert_says(&simulate(&with_script(&script), &["--for", "9s"]), 2, &[words, "p.toml:2:11"]);
    }
}

#[test]
fn a_program_that_is_silent_or_missing_ends_the_run() {
    let sandbox = with_script("cat >/dev/null");
    sandbox.write("p.toml", "command = ['sh', 'm.sh']\ntimeout = '50ms'");
    assert_says(&simulate(&sandbox, &[]), 2, &["gave no answer in 50ms", "flush"]);
    sandbox.write("p.toml", "command = ['./missing']");
    assert_says(&simulate(&sandbox, &[]), 2, &["cannot start `./missing`"]);
}
