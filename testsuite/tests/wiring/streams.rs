//! Nothing that the controller writes to can stop its loop: a stream, a serial peer, a trace or a disk.

use std::io;
use std::net::TcpListener;

use rcc_testsuite::rcc;
use rustix::fs::{CWD, Mode, OFlags, mkfifoat, open};
use rustix::process::Signal;

use crate::rack::Rack;
use crate::{FOLLOWER, Live, assert_follows, eventually, wired};

const CHATTY: &str = "10 LINE 4,LINE(0) : PRINT@ SPC(200),SPC(200),N : GOTO 10\n";

#[track_caller]
fn assert_stops_safely(live: &mut Live<'_>, rack: &Rack, status: i32) {
    assert_follows(rack);
    live.signal(Signal::TERM);
    assert_eq!((live.status(), rack.memory().coils[0]), (Some(status), false));
}

#[test]
fn output_that_nobody_reads_is_dropped_and_counted() {
    let (rack, (_reader, writer)) = (Rack::on_tcp(), io::pipe().unwrap());
    let sandbox = wired(&rack, &CHATTY.replace('@', ""), FOLLOWER);
    let mut live = Live::start_with(&sandbox, &["a.bas"], &[], |image| image.stdout(writer));
    live.hear("standard output is not being read");
    assert_stops_safely(&mut live, &rack, 0);
    assert!(live.said().contains("bytes of standard output were dropped"));
}

#[test]
fn a_blocked_standard_error_stops_no_warning_thread() {
    let (mut rack, (_reader, writer)) = (Rack::on_tcp(), io::pipe().unwrap());
    rustix::io::ioctl_fionbio(&writer, true).unwrap();
    while rustix::io::write(&writer, &[0]).is_ok() {}
    rustix::io::ioctl_fionbio(&writer, false).unwrap();
    let sandbox = wired(&rack, "10 LINE 4,LINE(0) : GOTO 10\n", FOLLOWER);
    let mut live = Live::start_with(&sandbox, &["a.bas"], &[], |image| image.stderr(writer));
    assert_follows(&rack);
    rack.stop();
    rack.babble();
    rack.start();
    assert_stops_safely(&mut live, &rack, 0);
}

#[test]
fn a_reader_that_leaves_does_not_end_the_run() {
    let (rack, (_, writer)) = (Rack::on_tcp(), io::pipe().unwrap());
    let sandbox = wired(&rack, &CHATTY.replace('@', ""), FOLLOWER);
    let mut live = Live::start_with(&sandbox, &["a.bas"], &[], |image| image.stdout(writer));
    live.hear("cannot write to standard output");
    assert_stops_safely(&mut live, &rack, 2);
}

#[test]
fn a_serial_peer_that_stops_reading_is_passed_by() {
    let (rack, peer) = (Rack::on_tcp(), TcpListener::bind("127.0.0.1:0").unwrap());
    let sandbox = wired(&rack, &CHATTY.replace('@', "#1,"), FOLLOWER);
    let mut live =
        Live::start(&sandbox, &["a.bas"], &[&format!("--com1=tcp:{}", peer.local_addr().unwrap())]);
    live.hear("com1: the peer is not reading");
    assert_stops_safely(&mut live, &rack, 0);
    assert!(live.said().contains("bytes never reached the peer"));
}

#[test]
fn a_trace_that_takes_nothing_is_given_up() {
    let rack = Rack::on_tcp();
    let program = "10 LINE 4,LINE(0) : N=1-N : AOT 0,N : AOT 1,N : GOTO 10\n";
    let sandbox = wired(&rack, program, FOLLOWER);
    sandbox.write("io.toml", format!("unwired = ['aot.*']\n{}", sandbox.read("io.toml").unwrap()));
    mkfifoat(CWD, sandbox.path("t.csv"), Mode::RWXU).unwrap();
    let _reader = open(sandbox.path("t.csv"), OFlags::RDONLY | OFlags::NONBLOCK, Mode::empty()).unwrap();
    let mut live = Live::start(&sandbox, &["a.bas"], &["--trace", "t.csv"]);
    live.hear("t.csv is not written fast enough");
    assert_stops_safely(&mut live, &rack, 2);
}

#[test]
fn a_full_disk_stops_the_traces_and_the_state_but_not_the_plant() {
    let rack = Rack::on_tcp();
    let program =
        "10 FOR I=0 TO 40 : POKE B1,I*512,1 : NEXT\n20 LINE 4,LINE(0) : N=4095-N : AOT 0,N : GOTO 20\n";
    let sandbox = wired(&rack, program, FOLLOWER);
    sandbox.write("io.toml", format!("unwired = ['aot.*']\n{}", sandbox.read("io.toml").unwrap()));
    // No file may grow past 8K. The signal for that is left as it is, and would kill.
    let script =
        r#"ulimit -f 16; exec "$0" run a.bas --io io.toml --trace t.csv --trace t.vcd --state s 2>err >out"#;
    sandbox.write("err", "");
    let child = sandbox.command("sh", &["-c", script, rcc().to_str().unwrap()]).spawn().unwrap();
    let mut live = Live { sandbox: &sandbox, child };
    eventually(|| live.said().matches("goes on without this trace").count() == 2);
    live.hear("rcc keeps trying");
    assert_stops_safely(&mut live, &rack, 2);
    let [csv, vcd] = ["t.csv", "t.vcd"].map(|name| sandbox.read(name).unwrap());
    assert!(csv.ends_with(",aot.0,0\n") || csv.ends_with(",aot.0,4095\n"), "{csv}");
    assert!(vcd.starts_with("$version") && vcd.contains("b111111111111 ") && vcd.ends_with('\n'), "{vcd}");
}
