//! Talking to a program while it runs.

use std::fs::File;
use std::io::Read;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use rcc_testsuite::{Sandbox, rcc};
use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};
use wait_timeout::ChildExt;

/// Only a hang takes this long.
const TIMEOUT: Duration = Duration::from_secs(60);

/// Text that another process sends when it is ready.
pub(crate) struct Stream {
    chunks: Receiver<String>,
    unread: String,
}

impl Stream {
    pub(crate) fn of(mut source: impl Read + Send + 'static) -> Stream {
        let (sender, chunks) = mpsc::channel();
        std::thread::spawn(move || {
            let mut chunk = [0; 1024];
            while let Ok(count @ 1..) = source.read(&mut chunk) {
                let _ = sender.send(String::from_utf8_lossy(&chunk[..count]).into_owned());
            }
        });
        Stream { chunks, unread: String::new() }
    }

    /// Waits for `text`, and returns what came before it.
    #[track_caller]
    pub(crate) fn until(&mut self, text: &str) -> String {
        let started = Instant::now();
        loop {
            if let Some((before, after)) = self.unread.split_once(text) {
                let before = before.to_owned();
                self.unread = after.to_owned();
                return before;
            }
            match self.chunks.recv_timeout(TIMEOUT.saturating_sub(started.elapsed())) {
                Ok(chunk) => self.unread += &chunk,
                Err(_) => panic!("waited for {text:?}, but got {:?}", self.unread),
            }
        }
    }
}

/// `rcc run plant.bas`, which is killed when this is dropped.
pub(crate) struct Running {
    pub(crate) child: Child,
    pub(crate) stdout: Stream,
    pub(crate) stderr: Stream,
}

impl Running {
    pub(crate) fn start(sandbox: &Sandbox, options: &[&str]) -> Running {
        Running::with_input(sandbox, options, Stdio::piped())
    }

    pub(crate) fn with_input(sandbox: &Sandbox, options: &[&str], stdin: Stdio) -> Running {
        Running::any(sandbox, &[&["run", "plant.bas"], options].concat(), stdin)
    }

    /// Any other command of rcc.
    pub(crate) fn any(sandbox: &Sandbox, arguments: &[&str], stdin: Stdio) -> Running {
        let mut command = sandbox.command(rcc(), arguments);
        let mut child = command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
        Running { child, stdout: Stream::of(stdout), stderr: Stream::of(stderr) }
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub(crate) fn status(&mut self) -> Option<i32> {
        self.child.wait_timeout(TIMEOUT).unwrap().expect("the run ends").code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// A pseudo-terminal: our side, and the path of the side that passes for a device.
pub(crate) fn terminal() -> (File, String) {
    let near = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    pty::grantpt(&near).and_then(|()| pty::unlockpt(&near)).unwrap();
    let path = pty::ptsname(&near, Vec::new()).unwrap().into_string().unwrap();
    (near.into(), path)
}

pub(crate) fn open_device(path: &str) -> File {
    rustix::fs::open(path, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap().into()
}
