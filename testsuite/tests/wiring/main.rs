//! `--io`: real I/O, against tokio-modbus and a folder that stands in for sysfs.

mod devices;
mod faults;
mod health;
mod map;
mod modbus;
mod plant;
mod rack;
mod server;
mod streams;
mod supervision;

use std::fs::File;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use rack::Rack;
use rcc_testsuite::{Output, Sandbox};
use rustix::process::{Pid, Signal, kill_process};
use tokio_modbus::client::sync::{Context, tcp};

/// Only a failure takes this long.
const TIMEOUT: Duration = Duration::from_secs(60);

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < TIMEOUT, "what the test waits for has not happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

const VALVE: &str = "[outputs]\n'line.4' = { modbus = 'rack', coil = 0, safe = 0 }\n";

fn wired(rack: &Rack, program: &str, map: &str) -> Sandbox {
    Sandbox::with(&[("a.bas", program), ("io.toml", &format!("[modbus.rack]\n{}\n{map}", rack.route()))])
}

fn run(sandbox: &Sandbox, options: &[&str]) -> Output {
    sandbox.rcc(&[&["run", "a.bas", "--io", "io.toml"], options].concat())
}

/// A valve that follows a switch.
const FOLLOWER: &str = "[inputs]\n'line.0' = { modbus = 'rack', discrete_input = 0 }
    [outputs]\n'line.4' = { modbus = 'rack', coil = 0, safe = 0 }\n";

/// Shows that the control loop runs, and leaves the valve on.
#[track_caller]
fn assert_follows(rack: &Rack) {
    for level in [true, false, true] {
        rack.memory().discrete_inputs[0] = level;
        eventually(|| rack.memory().coils[0] == level);
    }
}

fn each_tick(statements: &str) -> String {
    format!("10 ONTICK .01,30\n20 IDLE : GOTO 20\n30 {statements} : RETI\n")
}

/// An image that is running with `io.toml`.
struct Live<'a> {
    sandbox: &'a Sandbox,
    child: Child,
}

impl<'a> Live<'a> {
    fn start(sandbox: &'a Sandbox, sources: &[&str], options: &[&str]) -> Live<'a> {
        Live::start_with(sandbox, sources, options, |image| image)
    }

    fn start_with(
        sandbox: &'a Sandbox,
        sources: &[&str],
        options: &[&str],
        adjust: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Live<'a> {
        let built = sandbox.build_image(sources);
        assert_eq!(built.status, Some(0), "{}", built.stderr);
        let [stdout, stderr] = ["out", "err"].map(|name| File::create(sandbox.path(name)).unwrap());
        let mut image = sandbox.image(&[&["--io", "io.toml"], options].concat());
        Live { sandbox, child: adjust(image.stdout(stdout).stderr(stderr)).spawn().unwrap() }
    }

    fn printed(&self) -> String {
        self.sandbox.read("out").unwrap()
    }

    fn said(&self) -> String {
        self.sandbox.read("err").unwrap()
    }

    #[track_caller]
    fn hear(&self, words: &str) {
        eventually(|| self.said().contains(words));
    }

    fn server(&self) -> std::net::SocketAddr {
        let address = || self.said().split_once("serving Modbus TCP on ")?.1.split_once('\n')?.0.parse().ok();
        eventually(|| address().is_some());
        address().unwrap()
    }

    fn scada(&self) -> Context {
        tcp::connect_with_timeout(self.server(), Some(TIMEOUT)).unwrap()
    }

    fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    fn status(&mut self) -> Option<i32> {
        eventually(|| self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().code()
    }
}

impl Drop for Live<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
        eprintln!("{}{}", self.printed(), self.said());
    }
}
