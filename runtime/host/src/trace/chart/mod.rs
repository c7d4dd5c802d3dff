//! Traces as timing charts in SVG: a lane for each signal, inputs above outputs.

mod draw;
mod history;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use history::History;
use rcc_core::Error;
use rcc_core::signal::{Direction, Signal, Value};
use rcc_core::time::Time;

use super::Trace;

/// A program can touch thousands of signals. The first to change are the ones that are drawn.
const MAX_LANES: usize = 64;

struct Chart {
    path: PathBuf,
    output: File,
    lanes: Vec<Lane>,
    changed_lanes: usize,
}

struct Lane {
    signal: Signal,
    history: History,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Changed,
    Constant,
    /// It changed when the chart was already full.
    LeftOut,
}

pub(super) fn open(path: &Path) -> Result<Box<dyn Trace>, Error> {
    let output = File::create(path).map_err(|cause| Error::file("write", path, cause))?;
    Ok(Box::new(Chart { path: path.into(), output, lanes: Vec::new(), changed_lanes: 0 }))
}

impl Trace for Chart {
    fn declare(&mut self, signal: Signal, initial: &Value) -> Result<(), Error> {
        self.lanes.push(Lane { signal, history: History::starting_at(initial), state: State::Constant });
        Ok(())
    }

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error> {
        let lane = &mut self.lanes[signal];
        if lane.state == State::Constant {
            lane.state = if self.changed_lanes < MAX_LANES { State::Changed } else { State::LeftOut };
            self.changed_lanes += 1;
        }
        if lane.state == State::Changed {
            lane.history.record(time, value);
        }
        Ok(())
    }

    fn finish(self: Box<Self>, end: Time) -> Result<(), Error> {
        let Chart { path, output, mut lanes, .. } = *self;
        lanes.retain(|lane| lane.state != State::Constant || lane.has_a_level());
        lanes.sort_by_key(|lane| lane.state);
        let left_out = lanes.len().saturating_sub(MAX_LANES);
        lanes.truncate(MAX_LANES);
        lanes.sort_by_key(|lane| {
            let direction = lane.signal.family.direction;
            (direction == Direction::Output, direction != Direction::Input, lane.signal.rank())
        });
        let mut output = BufWriter::new(output);
        draw::chart(&mut output, &lanes, end, left_out)
            .and_then(|()| output.flush())
            .map_err(|cause| Error::file("write", &path, cause))
    }
}

impl Lane {
    /// Whether there is something to draw even if the signal never changed.
    fn has_a_level(&self) -> bool {
        !self.signal.family.is_event && matches!(self.history.steps()[0].value, Value::Number(_))
    }
}
