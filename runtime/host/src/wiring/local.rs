//! A device on this board. A call into its driver cannot be given a deadline, so each channel has a
//! thread of its own, and one that hangs holds up no other.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use rcc_core::Error;
use rcc_core::signal::Value;
use rcc_iomap::Connection;

use super::bus::{Block, Bus, Failure, Readings, UnitConfig};
use crate::threads::{self, Rank};

/// The slowest converters take most of a second.
const TIMEOUT: Duration = Duration::from_secs(1);
const BACKLOG: usize = 256;

pub(super) struct Local {
    config: UnitConfig,
    readers: Vec<Channel<(), Readings>>,
    writers: BTreeMap<usize, Channel<Value, ()>>,
}

impl Local {
    /// It is polled as often as its most urgent input asks.
    pub(super) fn new(title: String, connections: &[Connection], default_poll: Duration) -> Local {
        let inputs = connections.iter().filter(|connection| !connection.is_output());
        let config = UnitConfig {
            title,
            connections: (0..connections.len()).collect(),
            blocks: Vec::new(),
            poll: inputs.map(|input| input.poll.unwrap_or(default_poll)).min().unwrap_or(default_poll),
            timeout: TIMEOUT,
            backlog: BACKLOG,
            is_refreshed: false,
            is_optional: false,
        };
        Local { config, readers: Vec::new(), writers: BTreeMap::new() }
    }

    pub(super) fn add_reader(
        &mut self,
        inputs: Vec<usize>,
        mut read: impl FnMut() -> Result<Readings, Failure> + Send + 'static,
    ) -> Result<(), Error> {
        self.config.blocks.push(Block { number: self.readers.len(), inputs });
        self.readers.push(Channel::new(move |()| read())?);
        Ok(())
    }

    pub(super) fn add_writer(
        &mut self,
        output: usize,
        write: impl FnMut(Value) -> Result<(), Failure> + Send + 'static,
    ) -> Result<(), Error> {
        self.writers.insert(output, Channel::new(write)?);
        Ok(())
    }
}

impl Bus for Local {
    fn units(&self) -> Vec<UnitConfig> {
        vec![self.config.clone()]
    }

    fn read(&mut self, block: usize) -> Result<Readings, Failure> {
        self.readers[block].call(())
    }

    fn write(&mut self, output: usize, raw: &Value) -> Result<(), Failure> {
        self.writers.get_mut(&output).expect("each output has a writer").call(raw.clone())
    }
}

/// It takes no call while an earlier one is under way, so no write can overtake another.
struct Channel<Argument, Answer> {
    calls: Sender<Argument>,
    answers: Receiver<Result<Answer, Failure>>,
    is_overdue: bool,
}

impl<Argument: Send + 'static, Answer: Send + 'static> Channel<Argument, Answer> {
    fn new(
        mut serve: impl FnMut(Argument) -> Result<Answer, Failure> + Send + 'static,
    ) -> Result<Self, Error> {
        let ((calls, pending), (done, answers)) = (mpsc::channel(), mpsc::channel());
        threads::spawn("driver", Rank::Device, move || {
            let _ = pending.into_iter().try_for_each(|argument| done.send(serve(argument)));
        })?;
        Ok(Channel { calls, answers, is_overdue: false })
    }

    fn call(&mut self, argument: Argument) -> Result<Answer, Failure> {
        let hangs = || Failure::Refusal("its driver does not return".into());
        if self.is_overdue {
            // The late answer is of no use, but shows that the driver is free.
            drop(self.answers.try_recv().map_err(|_| hangs())?);
        }
        let _ = self.calls.send(argument);
        let answer = self.answers.recv_timeout(TIMEOUT);
        self.is_overdue = matches!(answer, Err(RecvTimeoutError::Timeout));
        answer.unwrap_or_else(|_| Err(hangs()))
    }
}
