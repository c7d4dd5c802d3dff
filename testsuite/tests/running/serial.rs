//! Serial lines on each kind of port, and on the standard streams.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::symlink;

use rcc_testsuite::Sandbox;
use rustix::process::Signal;
use rustix::termios::{ControlModes, LocalModes, tcgetattr};

use crate::live::{Running, Stream, open_device, terminal};

/// Answers each packet on port 1 with how many there have been.
const COUNTER: &str = "\
10 STRING 100,20 : CONFIG BAUD 1,1,0 : ON COM$1,20,13,100 : PRINT \"UP\"
20 GOTO 20
100 $(0)=COM$(1) : N=N+1 : PRINT#1,$(0),N : RETURN
";

fn counter() -> Sandbox {
    Sandbox::with(&[("plant.bas", COUNTER)])
}

#[track_caller]
fn exchange(peer: &mut (impl Read + Write), count: u8) {
    peer.write_all(b"PING\r").unwrap();
    let mut reply = [0; 9];
    peer.read_exact(&mut reply).unwrap();
    assert_eq!(String::from_utf8_lossy(&reply), format!("PING {count} \r\n"));
}

#[test]
fn a_pty_serves_one_client_after_another() {
    let sandbox = counter();
    let mut plant = Running::start(&sandbox, &["--com1", "pty", "--for", "60s"]);
    plant.stderr.until("com1: ");
    let path = plant.stderr.until("\n");
    plant.stdout.until("UP");
    for count in 1..=2 {
        exchange(&mut open_device(&path), count);
    }
}

#[test]
fn a_device_gets_its_baud_rate_again_when_it_comes_back() {
    let sandbox = counter();
    let plug_in = || {
        let (near, path) = terminal();
        symlink(path, sandbox.path("adapter")).unwrap();
        near
    };
    let mut near = plug_in();
    let mut plant = Running::start(&sandbox, &["--com1", "adapter", "--for", "60s"]);
    plant.stdout.until("UP");
    exchange(&mut near, 1);
    assert_eq!(tcgetattr(&near).unwrap().output_speed(), 19200);

    std::fs::remove_file(sandbox.path("adapter")).unwrap();
    drop(near);
    plant.stderr.until("com1: lost the peer");
    let mut near = plug_in();
    plant.stderr.until("com1: reconnected");
    exchange(&mut near, 2);
    assert_eq!(tcgetattr(&near).unwrap().output_speed(), 19200);
}

#[test]
fn tcp_calls_a_lost_server_again() {
    let (sandbox, server) = (counter(), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = format!("tcp:{}", server.local_addr().unwrap());
    let mut plant = Running::start(&sandbox, &["--com1", &port, "--for", "60s"]);
    plant.stdout.until("UP");
    exchange(&mut server.accept().unwrap().0, 1);
    plant.stderr.until("com1: lost the peer");
    plant.stderr.until("com1: reconnected");
    exchange(&mut server.accept().unwrap().0, 2);
}

#[test]
fn listen_takes_one_client_after_another_on_loopback() {
    let sandbox = counter();
    let mut plant = Running::start(&sandbox, &["--com1", "listen:0", "--for", "60s"]);
    plant.stderr.until("listening on 127.0.0.1:");
    let address = format!("127.0.0.1:{}", plant.stderr.until("\n"));
    plant.stdout.until("UP");
    for count in 1..=2 {
        exchange(&mut TcpStream::connect(&address).unwrap(), count);
    }
    plant.stderr.until("com1: lost the peer");
}

#[test]
fn a_port_that_cannot_be_used_is_refused() {
    for (option, port, cause) in [
        ("--com1", "missing", "cannot open missing"),
        ("--com1", "plant.bas", "it is not a serial device"),
        ("--com1", "tcp:4001", "write tcp:HOST:PORT"),
        ("--com2", "pty", "the last serial line of rpbasic is --com1"),
    ] {
        let output = counter().rcc(&["run", "plant.bas", option, port]);
        assert!(output.status == Some(2) && output.stderr.contains(cause), "{output:?}");
    }
}

#[test]
fn a_pipe_can_wait_for_each_prompt_in_wall_time() {
    let sandbox = Sandbox::with(&[("plant.bas", "10 INPUT \"N \",N : PRINT N*N : GOTO 10\n")]);
    for clock in ["real", "paced"] {
        let mut plant = Running::start(&sandbox, &["--clock", clock]);
        let mut stdin = plant.child.stdin.take().unwrap();
        plant.stdout.until("N ");
        stdin.write_all(b"12\r\n").unwrap();
        assert_eq!(plant.stdout.until("N "), "12\n 144 \n");
        drop(stdin);
        assert_eq!(plant.status(), Some(0));
    }
}

#[test]
fn a_simulation_says_that_it_waits_for_a_pipe_and_loses_no_time_to_it() {
    let sandbox = Sandbox::with(&[("plant.bas", "10 INPUT ,N : PRINT N,TICK(0)\n")]);
    let mut plant = Running::start(&sandbox, &["--clock", "virtual"]);
    plant.stderr.until("stands still until standard input");
    plant.child.stdin.take().unwrap().write_all(b"7\n").unwrap();
    plant.stdout.until(" 7  0 \n");
}

#[test]
fn a_terminal_passes_single_keys_and_is_restored() {
    let source = "10 K=GET : PRINT \"UP\"\n20 K=GET : IF K=0 THEN 20\n30 PRINT K : GOTO 20\n";
    let (sandbox, (mut keyboard, path)) = (Sandbox::with(&[("plant.bas", source)]), terminal());
    let device = open_device(&path);
    let mut plant = Running::with_input(&sandbox, &[], device.try_clone().unwrap().into());
    plant.stdout.until("UP");
    keyboard.write_all(b"A").unwrap();
    plant.stdout.until(" 65 ");
    plant.signal(Signal::INT);
    assert_eq!(plant.status(), Some(0));
    assert!(tcgetattr(&device).unwrap().local_modes.contains(LocalModes::ICANON | LocalModes::ECHO));
}

#[test]
fn a_long_simulation_shows_its_progress_on_a_terminal() {
    let (sandbox, (screen, path)) = (Sandbox::with(&[("plant.bas", "10 A=RND : GOTO 10\n")]), terminal());
    let arguments = ["run", "plant.bas", "--clock", "virtual", "--for", "9000d"];
    let mut command = sandbox.command(rcc_testsuite::rcc(), &arguments);
    let child = command.env("TERM", "xterm").stderr(open_device(&path)).spawn().unwrap();
    let mut plant = Running { child, stdout: Stream::of(std::io::empty()), stderr: Stream::of(screen) };
    plant.stderr.until(" of 9000d 0h (");
    plant.signal(Signal::INT);
    plant.stderr.until("\r\x1b[K");
    assert_eq!(plant.status(), Some(0));
}

#[test]
fn a_mode_outranks_the_rate_that_the_program_sets() {
    let ((mut near, path), sandbox) = (terminal(), counter());
    let mut plant = Running::start(&sandbox, &["--com1", &path, "--com1-mode", "2400,8N2", "--for", "60s"]);
    plant.stdout.until("UP");
    exchange(&mut near, 1);
    let modes = tcgetattr(&near).unwrap();
    assert_eq!((modes.output_speed(), modes.control_modes.contains(ControlModes::CSTOPB)), (2400, true));
    for (mode, remedy) in
        [("9600,9N1", "write the framing as"), ("fast", "begin with a baud"), ("300", "attach one")]
    {
        let output = sandbox.rcc(&["run", "plant.bas", "--com1-mode", mode]);
        assert!(output.status == Some(2) && output.stderr.contains(remedy), "{output:?}");
    }
}
