//! A child process that answers each line with one line, and can make rcc wait only so long.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

/// It bounds the memory that a program which never ends its line can take.
const MAX_LINE_BYTES: usize = 1 << 20;
/// How long the program has to tidy up, once its input has ended.
const GRACE: Duration = Duration::from_secs(2);

pub(super) struct Pipes {
    child: Child,
    input: Option<ChildStdin>,
    output: ChildStdout,
    answer: Vec<u8>,
}

pub(super) enum Trouble {
    Silent,
    /// With its status, if it has exited and not merely closed a stream.
    Gone(Option<ExitStatus>),
    /// It wrote more than one line, which would put every later answer a step behind.
    Talkative,
    Endless,
    Io(io::Error),
}

impl Pipes {
    pub(super) fn spawn(command: &mut Command) -> io::Result<Pipes> {
        // In a group of its own, Ctrl-C does not reach it, and the run ends in good order.
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).process_group(0).spawn()?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).ok_or(ErrorKind::BrokenPipe)?;
        rustix::io::ioctl_fionbio(&input, true)?;
        Ok(Pipes { child, input: Some(input), output, answer: Vec::new() })
    }

    pub(super) fn exchange(&mut self, line: &[u8], timeout: Duration) -> Result<&[u8], Trouble> {
        let started = Instant::now();
        let is_first = self.answer.is_empty();
        self.answer.clear();
        if !is_first && is_ready(&self.output, PollFlags::IN, Duration::ZERO)? {
            self.receive()?;
            return Err(Trouble::Talkative);
        }
        let left = || timeout.checked_sub(started.elapsed()).ok_or(Trouble::Silent);
        let mut unsent = line;
        while let (Some(input), false) = (&mut self.input, unsent.is_empty()) {
            match input.write(unsent) {
                Ok(count) => unsent = &unsent[count..],
                Err(cause) if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                    is_ready(input, PollFlags::OUT, left()?)?;
                }
                Err(_) => return Err(Trouble::Gone(self.finish())),
            }
        }
        while !self.answer.contains(&b'\n') {
            if is_ready(&self.output, PollFlags::IN, left()?)? {
                self.receive()?;
            }
        }
        match self.answer.split_last() {
            Some((_, line)) if !line.contains(&b'\n') => Ok(line),
            _ => Err(Trouble::Talkative),
        }
    }

    /// What it has written since the last line was sent.
    pub(super) fn answer(&self) -> &[u8] {
        &self.answer
    }

    fn receive(&mut self) -> Result<(), Trouble> {
        let mut buffer = [0; 4096];
        match self.output.read(&mut buffer) {
            Ok(0) => return Err(Trouble::Gone(self.finish())),
            Ok(count) => self.answer.extend(&buffer[..count]),
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            Err(cause) => return Err(Trouble::Io(cause)),
        }
        if self.answer.len() > MAX_LINE_BYTES { Err(Trouble::Endless) } else { Ok(()) }
    }

    /// Ends its input, and waits a little for it to exit.
    fn finish(&mut self) -> Option<ExitStatus> {
        self.input = None;
        let started = Instant::now();
        loop {
            match self.child.try_wait() {
                Ok(None) if started.elapsed() < GRACE => std::thread::sleep(Duration::from_millis(1)),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Drop for Pipes {
    fn drop(&mut self) {
        if self.finish().is_none() {
            let _ = self.child.kill().and_then(|()| self.child.wait());
        }
    }
}

fn is_ready(stream: &impl AsFd, flags: PollFlags, timeout: Duration) -> Result<bool, Trouble> {
    match poll(&mut [PollFd::new(stream, flags)], Timespec::try_from(timeout).ok().as_ref()) {
        Ok(count) => Ok(count > 0),
        Err(rustix::io::Errno::INTR) => Ok(false),
        Err(cause) => Err(Trouble::Io(cause.into())),
    }
}
