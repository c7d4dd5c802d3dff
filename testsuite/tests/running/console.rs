//! The consoles on a terminal, on a port, and from one run to the next.

use std::fs::File;
use std::io::Write;
use std::process::Stdio;

use rcc_testsuite::{Sandbox, rcc};
use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::tcgetattr;

use crate::live::{Running, Stream, open_device, terminal};

/// Our end of a console's line.
pub(crate) struct Vdu {
    keys: File,
    pub(crate) screen: Stream,
}

impl Vdu {
    pub(crate) fn on(line: File) -> Vdu {
        Vdu { screen: Stream::of(line.try_clone().unwrap()), keys: line }
    }

    /// Types, and returns what comes before `awaited`.
    #[track_caller]
    pub(crate) fn ask(&mut self, keys: &str, awaited: &str) -> String {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self.screen.until(awaited)
    }
}

/// A console on a pseudo-terminal of its own, and the path of that.
pub(crate) fn on_pty(sandbox: &Sandbox, arguments: &[&str]) -> (Running, String) {
    let mut console =
        Running::any(sandbox, &[&["console", "--com0", "pty"], arguments].concat(), Stdio::null());
    console.stderr.until("com0: ");
    let path = console.stderr.until("\n");
    (console, path)
}

fn script(sandbox: &Sandbox, arguments: &[&str], typed: &str) -> String {
    let command = sandbox.command(rcc(), &[&["console", "--clock", "virtual"], arguments].concat());
    let output = sandbox.finish(command, typed.as_bytes());
    assert_eq!(output.status, Some(0), "{}", output.stderr);
    output.stdout
}

#[test]
fn the_flash_keeps_programs_for_autorun_and_execute() {
    let sandbox = Sandbox::default();
    script(&sandbox, &["--state", "card"], "10 ?\"ONE\"\nSAVE 1\n10 ?\"ZERO\":EXECUTE 1\nSAVE\n");
    assert_eq!(script(&sandbox, &["--state", "card"], "LIST\n"), "READY\n>LIST\n\nREADY\n>\n");
    let output = script(&sandbox, &["--state", "card", "--autorun"], "CALL 0\n");
    assert_eq!(output, "ZERO\nONE\n\nREADY\n>CALL 0\nZERO\nONE\n\nREADY\n>\n");
}

#[test]
fn intels_eprom_keeps_programs_and_starts_the_first() {
    let sandbox = Sandbox::default();
    let typing = |typed: &str| script(&sandbox, &["--dialect", "basic52", "--state", "card"], typed);
    let output = typing("10 ?\"ONE\",MTOP:RROM 2\nPROG\n10 ?\"TWO\"\nPROG\n");
    assert!(output.contains(">PROG\n 1 \n") && output.contains(">PROG\n 2 \n"), "{output}");

    let output = typing("10 ?\"RAM\"\nROM 2\nRUN\n20 END\nRAM\nRUN\nROM 3\n");
    let replies: Vec<&str> =
        output.lines().filter(|line| !["", "READY"].contains(line) && !line.starts_with('>')).collect();
    assert_eq!(replies, ["TWO", "ERROR: PROM MODE", "RAM", "ERROR: PROM MODE"]);

    let output = typing("ROM 2\nXFER\n20 ?\"MORE\"\nRUN\nRROM 2\nMTOP=20000\nPROG4\n");
    assert!(output.contains("TWO\nMORE\n") && output.contains(">RROM 2\nTWO\n\nREADY"), "{output}");

    assert!(typing("ERASE\n").starts_with("ONE 20000 \nTWO\n"));
    let output = typing("?MTOP\nROM\n");
    assert!(output.starts_with("READY\n>?MTOP\n 32255 ") && output.contains("PROM MODE"), "{output}");
}

#[test]
fn a_file_is_loaded_and_not_started() {
    let sandbox =
        Sandbox::with(&[("plant.bas", "10 print 42\n"), ("plant.fth", "5 1 SETVAR : MAIN 1 GETVAR . ;")]);
    assert_eq!(script(&sandbox, &["plant.bas"], "RUN\n"), "READY\n>RUN\n 42 \n\nREADY\n>\n");
    assert_eq!(script(&sandbox, &["plant.fth"], "MAIN\n"), "*Free 4076*\nMAIN\n5\n*Free 4076*\n");
}

#[test]
fn store_is_durable_even_if_its_line_never_ends() {
    let sandbox = Sandbox::default();
    let instrument = ["--dialect", "tcs6433", "--state", "eeprom", "--for", "1s"];
    script(&sandbox, &instrument, ": MAIN BEGIN REPEAT ; STORE MAIN\n");
    assert!(script(&sandbox, &instrument, "ULIST\n").contains("ULIST\n: MAIN BEGIN REPEAT ;\n"));
}

#[test]
fn basic_on_a_port_is_byte_exact() {
    let sandbox = Sandbox::default();
    let (_console, path) = on_pty(&sandbox, &[]);
    let mut vdu = Vdu::on(open_device(&path));
    assert_eq!(vdu.ask("", ">"), "READY\r\n");
    assert_eq!(vdu.ask("10 ?1:GOTO 20\r\n", ">"), "10 ?1:GOTO 20\r\n");
    vdu.ask("20 A=A+1:GOTO 20\r", ">");
    assert_eq!(vdu.ask("RUN\r", " 1 \r\n"), "RUN\r\n");
    assert_eq!(vdu.ask("\x03", ">"), "STOP - IN LINE  20\r\nREADY\r\n");
}

#[test]
fn an_instrument_on_a_port_runs_its_stored_program_until_someone_logs_on() {
    let sandbox = Sandbox::default();
    let instrument = ["--dialect", "tcs6433", "--state", "eeprom"];
    let typed = "\x10OPERATO\n: MAIN 7 2 1 SETAN BEGIN REPEAT ;\n10 WINDOW STORE\n";
    let dialogue = script(&sandbox, &instrument, typed);
    let number = &dialogue.split_once("number is ").unwrap().1[..3];

    let (_console, path) = on_pty(&sandbox, &instrument);
    let mut vdu = Vdu::on(open_device(&path));
    assert_eq!(vdu.ask("", "?? CMD"), "\x1F\n\r");
    vdu.ask("21OP", "21OP 7");
    vdu.ask("\x10", "security number *\r\n");
    vdu.ask(number, "change name *\r\n");
    vdu.ask("\r", "*Free 4070*\r\n");
    // The window of ten characters scrolls at the eleventh.
    assert_eq!(vdu.ask("1 2 3 + + .", "\r 2 3 + + ."), "1 2 3 + + ");
    assert_eq!(vdu.ask("\r", "*Free"), "\r\n6\r\n");
    // A word with a mistake is offered again.
    vdu.ask(": A X ;\r", "referenced word");
    vdu.ask("", ": A X ;");
    vdu.ask("\x08\x08\x08\x7F9\rA .\r", "\r\n9\r\n");
    vdu.ask("\x18", "?? CMD");
}

#[test]
fn a_terminal_has_history_and_a_break_key_and_is_restored() {
    let sandbox = Sandbox::with(&[("plant.bas", "10 A=A+1:?A*111\n20 GOTO 20\n")]);
    for ends_by_signal in [false, true] {
        let (near, path) = terminal();
        let modes = || format!("{:?}", tcgetattr(open_device(&path)).unwrap());
        let (_held, before) = (open_device(&path), modes());
        let mut command = sandbox.command(rcc(), &["console", "plant.bas"]);
        command.env("TERM", "xterm").stdin(open_device(&path)).stdout(open_device(&path));
        let mut console = command.spawn().unwrap();
        let mut vdu = Vdu::on(near);
        vdu.ask("", ">");
        for (keys, printed) in [("GOTO 10\r", " 111 "), ("\x1B[A\r", " 222 ")] {
            vdu.ask(keys, printed);
            vdu.ask("\x03", "STOP - IN LINE  20");
            vdu.ask("", ">");
        }
        if ends_by_signal {
            kill_process(Pid::from_child(&console), Signal::TERM).unwrap();
        } else {
            vdu.ask("\x04", "");
        }
        assert_eq!(console.wait().unwrap().code(), Some(0));
        assert_eq!(modes(), before);
    }
}

#[test]
fn the_eeprom_keeps_any_letter_and_opens_under_any_version() {
    let sandbox = Sandbox::default();
    let console = |version: &str, typed: &str| {
        script(&sandbox, &["--dialect", "tcs6433", "--state", "state", "--tcs-version", version], typed)
    };
    console("3", ": ZAWÓR 6 7 * ?DUP . . ;\n: PRICE .\" 5 €\" ;\nSTORE\n");
    let shown = console("2", "ZAWÓR\nPRICE\n");
    let shown = String::from_utf8(shown.chars().map(|byte| byte as u8).collect()).unwrap();
    assert!(shown.contains("\n4242") && shown.contains("\n5 €"), "{shown}");
}

/// `released/tcs6433.rcc` was stored by rcc 0.1.0, which lost the Ó of the first name:
/// `: ZAWÓR 6 7 * ; : SHOW ZAWÓR . ." °C" ; STORE`.
#[test]
fn an_eeprom_of_the_first_release_opens_whole() {
    let sandbox = Sandbox::default();
    sandbox.write("state/memory.rcc", include_bytes!("released/tcs6433.rcc"));
    let shown = script(&sandbox, &["--dialect", "tcs6433", "--state", "state"], "SHOW\n");
    assert!(shown.contains("\n42Â°C"), "{shown}");
}

#[test]
fn a_stored_name_that_is_a_fixed_word_in_another_version_stays_the_users() {
    let sandbox = Sandbox::default();
    let console = |version: &[&str], typed: &str| {
        script(&sandbox, &[&["--dialect", "tcs6433", "--state", "state"], version].concat(), typed)
    };
    console(&["--tcs-version", "1"], ": MID + 2 / ;\n: AVG 100 10 20 MID . ;\nSTORE\n");
    for version in [&["--tcs-version", "1"][..], &[]] {
        assert!(console(version, "AVG\n").contains("\n15\n"), "{version:?}");
    }
    console(&["--tcs-version", "3"], ": RES 42 ;\n: SHOW RES . ;\nSTORE\n");
    assert!(console(&["--tcs-version", "3"], "SHOW\n").contains("\n42\n"));
}

#[test]
fn forgotten_letters_give_their_bytes_back() {
    let edits: String = ('\u{4E00}'..'\u{4F00}').map(|letter| format!(": A .\" {letter}\" ;\n")).collect();
    let shown = script(&Sandbox::default(), &["--dialect", "tcs6433"], &(edits + ": B .\" café\" ;\nB\n"));
    assert!(shown.contains("\nB\ncafÃ©"), "{}", &shown[shown.len() - 60..]);
}
