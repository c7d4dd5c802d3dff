//! `--io`: real I/O, against tokio-modbus and a folder that stands in for sysfs.

mod devices;
mod map;
mod plant;
mod rack;
mod server;

use std::fs::File;
use std::process::Child;
use std::time::{Duration, Instant};

use rcc_testsuite::Sandbox;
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
        let built = sandbox.build_image(sources);
        assert_eq!(built.status, Some(0), "{}", built.stderr);
        let [stdout, stderr] = ["out", "err"].map(|name| File::create(sandbox.path(name)).unwrap());
        let mut image = sandbox.image(&[&["--io", "io.toml"], options].concat());
        Live { sandbox, child: image.stdout(stdout).stderr(stderr).spawn().unwrap() }
    }

    fn printed(&self) -> String {
        self.sandbox.read("out").unwrap()
    }

    fn said(&self) -> String {
        self.sandbox.read("err").unwrap()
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
