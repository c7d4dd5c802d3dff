//! Signals, stalls and watchdogs, and starting and stopping under a service manager.

use std::os::unix::net::UnixDatagram;
use std::os::unix::process::ExitStatusExt;

use rcc_testsuite::Sandbox;
use rustix::process::Signal;

use crate::rack::Rack;
use crate::{Live, TIMEOUT, VALVE, eventually, run, wired};

const HOLD_ON: &str = "10 LINE 4,1\n20 IDLE\n";

#[test]
fn every_signal_that_can_be_caught_leads_to_the_safe_values() {
    let abrupt = [Signal::QUIT, Signal::USR1, Signal::ALARM, Signal::POWER, Signal::XCPU, Signal::TSTP];
    for signal in abrupt.into_iter().chain([Signal::ABORT, Signal::SEGV]) {
        let rack = Rack::on_tcp();
        let sandbox = wired(&rack, HOLD_ON, VALVE);
        let mut live = Live::start(&sandbox, &["a.bas"], &[]);
        eventually(|| rack.memory().coils[0]);
        live.signal(signal);
        let status = live.status().or_else(|| live.child.wait().unwrap().signal().map(|signal| 128 + signal));
        assert_eq!((status, rack.memory().coils[0]), (Some(128 + signal.as_raw()), false), "{signal:?}");
    }
}

/// The service manager's socket.
struct Manager(UnixDatagram);

impl Manager {
    fn new(sandbox: &Sandbox) -> Manager {
        let socket = UnixDatagram::bind(sandbox.path("notify")).unwrap();
        socket.set_read_timeout(Some(TIMEOUT)).unwrap();
        Manager(socket)
    }

    fn start<'a>(&self, sandbox: &'a Sandbox, options: &[&str]) -> Live<'a> {
        Live::start_with(sandbox, &["a.bas"], options, |image| {
            image.env("NOTIFY_SOCKET", sandbox.path("notify")).env("WATCHDOG_USEC", "400000")
        })
    }

    fn next(&self) -> String {
        let mut message = [0; 500];
        let length = self.0.recv(&mut message).unwrap();
        String::from_utf8_lossy(&message[..length]).into_owned()
    }
}

#[test]
fn a_service_waits_for_its_rack_and_then_feeds_every_watchdog() {
    let mut rack = Rack::on_tcp();
    let watchdog = "'io.heartbeat' = { modbus = 'rack', coil = 5, safe = 0 }
        [watchdog]\nheartbeat = '100ms'\ndevice = 'dog'";
    let sandbox = wired(&rack, HOLD_ON, &format!("{VALVE}{watchdog}"));
    sandbox.write("dog", "");
    rack.stop();
    let manager = Manager::new(&sandbox);
    let mut live = manager.start(&sandbox, &["--wait-for-devices"]);
    assert!(manager.next().starts_with("STATUS=Waiting for a device: cannot use the Modbus device rack"));
    assert_eq!(sandbox.read("dog").unwrap(), "");
    rack.start();
    assert!(manager.next().starts_with("READY=1\n"));
    assert_eq!([manager.next(), manager.next()], ["WATCHDOG=1"; 2]);
    eventually(|| rack.memory().history.iter().filter(|change| change.1 == 5).count() >= 4);
    manager.0.set_nonblocking(true).unwrap();
    while manager.0.recv(&mut [0; 20]).is_ok() {}
    manager.0.set_nonblocking(false).unwrap();
    live.signal(Signal::TERM);
    while manager.next() != "STOPPING=1" {}
    assert_eq!((live.status(), rack.memory().coils), (Some(0), [false; 12]));
    let meals = sandbox.read("dog").unwrap();
    assert!(meals.starts_with('.') && meals.ends_with(".V"), "{meals}");
}

#[test]
fn after_a_kill_the_option_writes_the_safe_values_and_runs_nothing() {
    let rack = Rack::on_tcp();
    let sandbox = wired(&rack, "10 PRINT 1 : LINE 4,1\n20 IDLE\n", VALVE);
    let live = Live::start(&sandbox, &["a.bas"], &[]);
    eventually(|| rack.memory().coils[0]);
    drop(live);
    let output = sandbox.finish(sandbox.image(&["--io", "io.toml", "--safe"]), b"");
    assert_eq!((output.status, output.stdout, output.stderr), (Some(0), String::new(), String::new()));
    assert_eq!(rack.memory().history, [(1, 0, true), (1, 0, false)]);
    assert_eq!(sandbox.rcc(&["console", "--io", "io.toml", "--safe"]).status, Some(0));
    sandbox.write("a.bas", "10 PRINT (\n");
    assert_eq!(run(&sandbox, &["--safe"]).status, Some(0));
    assert!(run(&sandbox, &["--safe", "--no-devices"]).stderr.contains("give one of them"));
    assert!(sandbox.rcc(&["run", "a.bas", "--safe"]).stderr.contains("--safe has no outputs"));
}

#[test]
fn a_priority_is_taken_or_refused_with_the_remedy() {
    let rack = Rack::on_tcp();
    let output = run(&wired(&rack, "10 LINE 4,1\n", VALVE), &["--priority", "10"]);
    let is_refused = output.status == Some(2) && output.stderr.contains("LimitRTPRIO, to 12");
    assert_eq!(rack.memory().history.len(), if is_refused { 0 } else { 2 }, "{output:?}");
}

#[test]
fn a_model_that_would_be_waited_for_is_refused() {
    let rack = Rack::on_tcp();
    let sandbox = wired(&rack, HOLD_ON, VALVE);
    sandbox.write("model.toml", "command = ['cat']");
    let output = run(&sandbox, &["--plant", "model.toml"]);
    assert!(output.status == Some(2) && output.stderr.contains("cannot wait for a model"), "{output:?}");
}
