//! The terminal: against the same lines in a file, across a power-up, and with a computer on its port.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::Stdio;
use std::time::Duration;

use rcc_testsuite::generate::forth::{SESSION_FLAGS, session};
use rcc_testsuite::{Engine, Output, Sandbox, rcc};

pub(crate) fn type_lines(sandbox: &Sandbox, options: &[&str], lines: &[impl AsRef<str>]) -> Output {
    let typed: String = lines.iter().flat_map(|line| [line.as_ref(), "\n"]).collect();
    let command = sandbox.command(rcc(), &[&["console", "--clock", "virtual"], options].concat());
    sandbox.finish(command, typed.as_bytes())
}

/// What comes between the echo of each line and the next prompt.
pub(crate) fn replies(output: &Output) -> impl Iterator<Item = &str> {
    output.stdout.split("*Free ").filter_map(|exchange| exchange.splitn(3, '\n').nth(2))
}

/// Only the terminal shows the progress of STORE, which is in asterisks.
fn words<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    texts
        .into_iter()
        .flat_map(str::split_whitespace)
        .filter(|word| word.contains(|sign| sign != '*'))
        .collect()
}

/// The rows of the outputs, without their times. A run that sets one to 0 at once has a row less.
fn changes(sandbox: &Sandbox) -> [Vec<String>; 2] {
    let trace = sandbox.read("trace.csv").unwrap();
    [",ao1.ao,", ",do.1,"].map(|signal| {
        let values = trace.lines().filter_map(|row| Some(row.split_once(signal)?.1.to_owned()));
        values.skip_while(|value| value == "0").collect()
    })
}

/// `RCC_SEEDS` makes the run longer.
#[test]
fn typed_lines_do_what_the_same_lines_do_in_a_file() {
    let (mut finished, mut trapped, mut halted_by_edit) = (0, 0, 0);
    for seed in 0..std::env::var("RCC_SEEDS").map_or(40, |count| count.parse().unwrap()) {
        let lines = session(&mut fastrand::Rng::with_seed(seed));
        let sandbox = Sandbox::with(&[("plant.fth", &lines.join("\n"))]);
        let source = [&["plant.fth"], &SESSION_FLAGS[..]].concat();
        let options = ["--clock", "virtual", "--for", "1m", "--trace", "trace.csv"];
        let file = sandbox.run(Engine::Interp, &source, &options, b"");
        let expected = (words([&*file.stdout]), changes(&sandbox));

        // An error ends the loading of a file, so nothing after its line is typed.
        let reached = expected.0.iter().filter(|word| word.starts_with("line")).count();
        assert!(reached > 0, "seed {seed}: {file:#?}");
        let typed = type_lines(
            &sandbox,
            &[&SESSION_FLAGS[..], &["--trace", "trace.csv"]].concat(),
            &lines[..reached],
        );
        assert_eq!((words(replies(&typed)), changes(&sandbox)), expected, "seed {seed}\n{}", typed.stdout);

        finished += usize::from(reached == lines.len());
        trapped += usize::from(typed.stderr.contains("ERROR runs"));
        halted_by_edit += usize::from(typed.stderr.contains("the edit has halted"));
    }
    assert!(finished > 0 && trapped > 0 && halted_by_edit > 0, "{finished} {trapped} {halted_by_edit}");
}

#[test]
fn stored_words_keep_their_meaning_over_a_power_up() {
    let (sandbox, options) = (Sandbox::default(), ["--dialect", "tcs6366", "--state", "state"]);
    let lines = [
        ": T(1) 1 . ; : T(2) 2 . ; : SHOW 5 . 40 SP1 SL SET SP1 SL GET . T(1) ;",
        "INSERT SHOW : 5 7 ; INSERT SHOW : SL 0 ; STORE",
        "NEW DROP STORE",
    ];
    type_lines(&sandbox, &options, &lines);
    assert_eq!(words(replies(&type_lines(&sandbox, &options, &["SHOW SPACE 5 ."]))), ["5401", "7"]);
}

#[test]
fn a_line_that_is_too_long_is_refused_whole() {
    let line = format!("1 4 1 SETDIG {}0 4 1 SETDIG", " ".repeat(4096));
    let typed = type_lines(&Sandbox::default(), &["--dialect", "tcs6433"], &[&line, "4 1 GETDIG ."]);
    assert_eq!(words(replies(&typed)).join(" "), "Terminal input buffer overflow 0");
}

/// At a cost that grew with the dictionary, this would run into the sandbox's time limit.
#[test]
fn many_definitions_can_be_typed() {
    let mut lines: Vec<String> = (0..20_000).map(|number| format!(": W{number} {number} ;")).collect();
    lines.push("W19999 W1 - .".into());
    let typed = type_lines(&Sandbox::default(), &["--dialect", "tcs6433"], &lines);
    assert_eq!(words(replies(&typed)), ["19998"]);
    assert_eq!(typed.stderr.matches("memory would be full").count(), 1);
}

#[test]
fn on_a_port_error_guards_the_power_up_and_a_key_suspends_a_listing() {
    let sandbox =
        Sandbox::with(&[("plant.fth", ": ERROR .\" SAFE\" NL ;\n: MAIN 1 GETVAR 1 GETAN BEGIN REPEAT ;")]);
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = format!("tcp:{}", listener.local_addr().unwrap());
    let mut command = sandbox.command(rcc(), &["console", "plant.fth", "--com0", &port, "--for", "1m"]);
    let mut console = command.stderr(Stdio::null()).spawn().unwrap();
    let (mut line, _) = listener.accept().unwrap();
    line.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let mut received = BufReader::new(line.try_clone().unwrap());
    let mut ask = |keys: &str, awaited: &str| {
        line.write_all(keys.as_bytes()).unwrap();
        let mut reply = Vec::new();
        while !reply.ends_with(awaited.as_bytes()) {
            assert!(received.by_ref().take(1).read_until(0, &mut reply).unwrap() > 0, "{reply:?}");
        }
        String::from_utf8(reply).unwrap()
    };
    assert!(ask("", "SAFE\r\n").contains("I/O Bn out of range"));
    ask("\x10OPERATO\r", "*Free");
    // Two keys come together, so the second is waiting when the listing begins.
    let list = "BEGIN KEY UNTIL DROP .\" >\" ULIST\r";
    ask(list, "ULIST\r\n");
    ask("  ", ">");
    assert!(!ask("\x1B", "*Free").contains(": MAIN"));
    ask(list, "ULIST\r\n");
    ask("  ", ">");
    assert!(ask(" ", "*Free").contains(": MAIN"));
    console.kill().unwrap();
    console.wait().unwrap();
}
