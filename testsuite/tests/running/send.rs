//! `rcc send`, with `rcc console` or a scripted peer on a pseudo-terminal.

use std::io::{Read, Write};
use std::process::Stdio;

use rcc_testsuite::{Output, Sandbox};
use rustix::process::Signal;

use crate::console::{Vdu, on_pty};
use crate::live::{Running, open_device, terminal};

const BASIC: &str = "REM not sent\n20 if a>1 then print \"big\" else print \"small\"\n10 a=2\n";
const FORTH: &str = "( a remark )\n: TWICE\n  2 * ;\n: MAIN 21 TWICE 2 1 SETAN ;\n9 2 2 SETAN\n";
const ISEL: &str = "@01\n@0A 7,900\n@0i\n0 100,900\n9\n";

#[track_caller]
fn send(sandbox: &Sandbox, file: &str, port: &str, flags: &[&str], status: i32) -> Output {
    let output = sandbox.rcc(&[&["send", file, "--port", port], flags].concat());
    assert_eq!(output.status, Some(status), "{}", output.stderr);
    output
}

#[track_caller]
fn assert_says(output: &Output, text: &str) {
    assert!(output.stderr.contains(text), "{text:?} is not in {:?}", output.stderr);
}

/// A pseudo-terminal whose peer gives `answer` each byte that it receives, with all before it.
fn peer(mut answer: impl FnMut(&[u8]) -> Vec<u8> + Send + 'static) -> (std::fs::File, String) {
    let (mut near, path) = terminal();
    let held = open_device(&path);
    std::thread::spawn(move || {
        let (mut received, mut byte) = (Vec::new(), [0]);
        while near.read_exact(&mut byte).is_ok() {
            received.push(byte[0]);
            let _ = near.write_all(&answer(&received));
        }
    });
    (held, path)
}

#[test]
fn basic_replaces_the_program_and_starts_nothing() {
    let sandbox = Sandbox::with(&[("plant.bas", BASIC), ("old.bas", "5 GOTO 5\n")]);
    let (_console, port) = on_pty(&sandbox, &["old.bas", "--autorun"]);
    assert_says(&send(&sandbox, "plant.bas", &port, &["--timeout", "300ms"], 2), "--stop sends Ctrl-C");
    assert_says(&send(&sandbox, "plant.bas", &port, &["--stop"], 0), "sent 2 of 2 lines");
    let mut vdu = Vdu::on(open_device(&port));
    let listing = "LIST\r\n10 A=2\r\n20 IF A>1 THEN PRINT \"big\" ELSE PRINT \"small\"\r\n\r\n";
    assert_eq!(vdu.ask("LIST\r", "READY\r\n>"), listing);
    assert_eq!(vdu.ask("?A\r", ">"), "?A\r\n 0 \r\n\r\n");
}

#[test]
fn basic_starts_when_asked() {
    let sandbox = Sandbox::with(&[("plant.bas", BASIC)]);
    let (_console, port) = on_pty(&sandbox, &["--dialect", "basic52"]);
    send(&sandbox, "plant.bas", &port, &["--start", "--dialect", "basic52"], 0);
    Vdu::on(open_device(&port)).ask("", "big\r\n");
}

#[test]
fn forth_logs_on_and_is_read_back() {
    let sandbox = Sandbox::with(&[("plant.fth", FORTH)]);
    let (_console, port) = on_pty(&sandbox, &["--dialect", "tcs6433"]);
    assert_says(&send(&sandbox, "plant.fth", &port, &[], 0), "plant.fth:5: not sent");
    let mut vdu = Vdu::on(open_device(&port));
    let saved = vdu.ask("\x05\x05", "\x03");
    assert_eq!(saved.trim_start(), "\x02: TWICE 2 * ;\r\n\x17\x02: MAIN 21 TWICE 2 1 SETAN ;\r\n");
    vdu.ask("2 1 GETAN 2 2 GETAN + .\r", "\r\n0\r\n");
}

#[test]
fn forth_starts_when_asked() {
    let sandbox = Sandbox::with(&[("plant.fth", FORTH)]);
    let (_console, port) = on_pty(&sandbox, &["--dialect", "tcs6433"]);
    send(&sandbox, "plant.fth", &port, &["--start"], 0);
    Vdu::on(open_device(&port)).ask("2 1 GETAN 2 2 GETAN + .\r", "\r\n51\r\n");
}

#[test]
fn a_6366_is_started_with_run_and_then_asks_for_its_number() {
    let sandbox = Sandbox::with(&[("loop.fth", ": TICK 7 AO1 AO SET ;\n")]);
    let (_console, port) = on_pty(&sandbox, &["--dialect", "tcs6366", "--l1", "TICK"]);
    let output = send(&sandbox, "loop.fth", &port, &["--start"], 0);
    let number = &output.stderr.split_once("security number is ").unwrap().1[..3];
    let log_off = || open_device(&port).write_all(b"\x18").unwrap();
    log_off();
    assert_says(&send(&sandbox, "loop.fth", &port, &[], 2), "give it with --security-number");
    assert_says(
        &send(&sandbox, "loop.fth", &port, &["--security-number", "0"], 2),
        "refused the security number",
    );
    send(&sandbox, "loop.fth", &port, &["--security-number", number], 0);
    Vdu::on(open_device(&port)).ask("AO1 AO GET .\r", "\r\n7\r\n");
}

#[test]
fn an_instruments_refusal_names_the_definition() {
    let sandbox = Sandbox::with(&[("plant.fth", FORTH)]);
    let (_console, port) = on_pty(&sandbox, &["--dialect", "tcs6445"]);
    let output = send(&sandbox, "plant.fth", &port, &[], 2);
    assert_says(&output, "plant.fth:4:1: the instrument refused this: Undefined or forward referenced word");
}

#[test]
fn isel_and_palpc_move_only_when_asked() {
    let palpc = "#axis x;\n#input\nmove 1(900);\nstop.\n#start\n";
    for (file, text, started_at) in [("job.cnc", ISEL, 107), ("job.pal", palpc, 100)] {
        for starts in [false, true] {
            let sandbox = Sandbox::with(&[(file, text)]);
            let (_console, port) = on_pty(&sandbox, &["--dialect", "isel"]);
            send(&sandbox, file, &port, if starts { &["--start"] } else { &[] }, 0);
            // The stored program moves 100 steps.
            let x = if starts { started_at } else { 0 };
            let mut vdu = Vdu::on(open_device(&port));
            assert_eq!(vdu.ask("@0P\r", &format!("0{x:06X}000000000000")), "");
            assert_eq!(vdu.ask("@0S\r@0P\r", &format!("00{:06X}000000000000", x + 100)), "");
        }
    }
}

#[test]
fn direct_moves_need_start_and_errors_send_nothing() {
    let sandbox =
        Sandbox::with(&[("job.cnc", "@01\n@0A 7,900\n"), ("plant.bas", "10 A=(\n"), ("good.bas", BASIC)]);
    assert_says(&send(&sandbox, "job.cnc", "absent", &[], 2), "add --start");
    assert_says(&send(&sandbox, "plant.bas", "absent", &[], 1), "has 1 error");
    assert_says(&send(&sandbox, "good.bas", "absent", &[], 2), "cannot open absent");
}

#[test]
fn a_silent_peer_times_out() {
    let sandbox = Sandbox::with(&[("plant.bas", BASIC), ("plant.fth", FORTH), ("job.cnc", ISEL)]);
    for (file, awaited) in
        [("plant.bas", "`>` prompt"), ("plant.fth", "request to log on"), ("job.cnc", "reply")]
    {
        let (_held, port) = peer(|_| Vec::new());
        let output = send(&sandbox, file, &port, &["--timeout", "100ms"], 2);
        assert_says(&output, &format!("timed out: {port} sent no {awaited} within 100ms"));
    }
}

#[test]
fn a_cards_refusal_names_the_line() {
    let sandbox = Sandbox::with(&[("plant.bas", BASIC), ("job.cnc", ISEL)]);
    let (_held, port) = peer(|received| match received {
        [.., b'"', b'\r'] => b"\r\n\r\nERROR: MEMORY ALLOCATION\r\nREADY\r\n>".into(),
        [.., b'\r'] => b"\r\n>".into(),
        _ => received[received.len() - 1..].into(),
    });
    let output = send(&sandbox, "plant.bas", &port, &[], 2);
    assert_says(&output, "plant.bas:2:1: the card refused the line: ERROR: MEMORY ALLOCATION");

    let (_held, port) = peer(|received| match received {
        [.., b'0', b'0', b'\r'] => b"6".into(),
        [.., b'\r'] => b"0".into(),
        _ => Vec::new(),
    });
    assert_says(&send(&sandbox, "job.cnc", &port, &[], 2), "job.cnc:4:1: the card refused 0 100,900 with 6");
}

#[test]
fn forth_waits_for_xon() {
    let sandbox = Sandbox::with(&[("plant.fth", FORTH)]);
    let (_held, port) = peer(|received| match received {
        [.., 27 | b'\r' | 3] => b"*Free 100*\r\n".into(),
        [.., 2] => vec![19],
        _ => Vec::new(),
    });
    // The slow line gives the XOFF time to arrive, however busy this machine is.
    let output = send(&sandbox, "plant.fth", &port, &["--timeout", "1s", "--baud", "300"], 2);
    assert_says(&output, "sent no XON after its XOFF");
}

#[test]
fn a_terminal_server_will_do() {
    let sandbox = Sandbox::with(&[("plant.bas", BASIC)]);
    let mut console = Running::any(&sandbox, &["console", "--com0", "listen:0"], Stdio::null());
    console.stderr.until("listening on ");
    let port = format!("tcp:{}", console.stderr.until("\n"));
    assert_says(&send(&sandbox, "plant.bas", &port, &[], 0), "sent 2 of 2 lines");
    console.signal(Signal::INT);
    assert_eq!(console.status(), Some(0));
}
