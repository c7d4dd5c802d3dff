//! The checker against a run: a word with constant arguments has a finding exactly when it faults.

use rcc_testsuite::Sandbox;

use crate::console::{replies, type_lines};

/// Each word, with the number of its inputs.
const WORDS: [(&str, &str); 3] = [
    (
        "tcs6433",
        "GETAN:2 SETAN:3 GETDIG:2 SETDIG:3 GETPAR:2 SETPAR:3 SETBCN:2 GETVAR:1 SETVAR:2 SUMVAR:2 DIFVAR:2 \
         GETTIM:1 SETTIM:2 +TIM:2 WINDOW:1",
    ),
    (
        "tcs6366",
        "GET:2 SET:3 %GET:2 %SET:3 GETDIG:2 SETDIG:3 GETREP:1 SETREP:2 PID:2 PIDX:3 MSCONT:2 REMOTE:2 \
         %REMOTE:2 RATIO:2 ALARM:2 FILTER:2 SETDEL:2 GETDEL:2 TOTAL:2 SETLN:1",
    ),
    ("tcs6445", "GETDI:1 SETDO:2 SETDS:1 ?F:1 LFMT.:2 RFMT.:2 SETCLK:3 SETDATE:3 ADJCLK:1 SETEXT:3 GETEXT:2"),
];
const CALLS_PER_WORD: usize = 12;

fn argument(rng: &mut fastrand::Rng) -> String {
    match rng.u8(..8) {
        0 => rng.choice(["-2", "-.4", "8.5", "60", "65", "112", "3601", "1E30"]).unwrap().into(),
        1..5 => rng.u8(..9).to_string(),
        _ => rng.u8(..32).to_string(),
    }
}

#[test]
fn constants_are_found_exactly_where_a_run_refuses_them() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (dialect, words) in WORDS {
        let mut calls = Vec::new();
        for (word, inputs) in words.split_whitespace().filter_map(|word| word.split_once(':')) {
            for _ in 0..CALLS_PER_WORD {
                let arguments: Vec<String> =
                    (0..inputs.parse().unwrap()).map(|_| argument(&mut rng)).collect();
                calls.push(format!("{} {word}", arguments.join(" ")));
            }
        }
        let source: String = calls.iter().enumerate().map(|(n, call)| format!(": W{n} {call} ;\n")).collect();
        let sandbox = Sandbox::with(&[("plant.fth", &source)]);
        let checked = sandbox.rcc(&["check", "plant.fth", "--dialect", dialect, "--format", "json"]);
        let findings: Vec<serde_json::Value> = serde_json::from_str(&checked.stdout).unwrap();
        let typed = type_lines(&sandbox, &["--dialect", dialect], &calls);

        let mut refused = 0;
        for ((call, reply), line) in calls.iter().zip(replies(&typed)).zip(1..) {
            // Nothing else that these words print has a small letter.
            let faults = reply.contains(char::is_lowercase);
            let is_found =
                findings.iter().any(|found| found["line"] == line && found["rule"] == "out-of-range");
            assert_eq!(is_found, faults, "{dialect}: {call}: {reply}");
            refused += usize::from(faults);
        }
        assert!(replies(&typed).count() == calls.len() && (1..calls.len()).contains(&refused), "{dialect}");
    }
}

/// A word takes 12 bytes for its name and 2 for each of its 10 other words, so 128 fill 4,096.
#[test]
fn a_program_that_cannot_fit_is_found_at_the_first_word_too_many() {
    let source: String = (0..129).map(|number| format!(": W{number} 1 2 3 4 5 + + + + ;\n")).collect();
    let sandbox = Sandbox::with(&[("plant.fth", &source)]);
    let check = |dialect| {
        let checked = sandbox.rcc(&["check", "plant.fth", "--dialect", dialect, "--format", "json"]);
        let findings: Vec<serde_json::Value> = serde_json::from_str(&checked.stdout).unwrap();
        findings.iter().map(|found| format!("{}@{}", found["rule"], found["line"])).collect::<Vec<_>>()
    };
    assert_eq!(check("tcs6433"), ["\"program-too-long\"@129"]);
    assert!(check("tcs6445").is_empty());
}
