//! Traces as timing charts in SVG: a lane for each signal, inputs above outputs.

mod draw;
mod history;
mod view;

use std::cell::RefCell;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use draw::{Lane, Picture};
use history::History;
use rcc_core::Error;
use rcc_core::signal::{Direction, Signal, Value};
use rcc_core::time::Time;
pub use view::{ChartOptions, Legend, View, Window};

use super::Trace;

/// A program can touch thousands of signals. Beside the chosen ones, the first to move are drawn.
const MAX_LANES: usize = 64;

/// Keeps as much of a run as one chart can show, however long the run is.
#[derive(Clone)]
pub struct Recorder(Rc<RefCell<Recording>>);

struct Recording {
    view: View,
    /// By the trace's numbers. A signal that the view has no use for has none.
    channels: Vec<Option<Channel>>,
    moved_channels: usize,
}

struct Channel {
    signal: Signal,
    history: History,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Chosen,
    Still,
    Moved,
    /// It moved when the chart was already full.
    LeftOut,
}

impl Recorder {
    pub fn new(view: View) -> Recorder {
        Recorder(Rc::new(RefCell::new(Recording { view, channels: Vec::new(), moved_channels: 0 })))
    }

    /// The trace that feeds it, for one run.
    pub fn trace(&self) -> Box<dyn Trace> {
        Box::new(Feed { recorder: self.clone(), output: None })
    }

    /// The chart of a run that has come to `end`, with a line at the `mark`. It can stand in an HTML page.
    pub fn svg(&self, end: Time, mark: Option<Time>) -> String {
        let Recording { view, channels, .. } = &*self.0.borrow();
        let (from, until) = view.window.at(end);
        let lane = |signal: Signal, history: &History| Lane {
            signal,
            legend: view.legend_of(signal),
            steps: history.between(from, until),
        };
        let mut picture = Picture { from, until, mark, lanes: Vec::new(), still: Vec::new(), left_out: 0 };
        for &signal in &view.chosen {
            picture.lanes.push(match channels.iter().flatten().find(|channel| channel.signal == signal) {
                Some(channel) => lane(signal, &channel.history),
                None => lane(signal, &History::new(&signal.initial(), view.window)),
            });
        }
        let mut others: Vec<_> = channels.iter().flatten().collect();
        others.sort_by_key(|channel| {
            let direction = channel.signal.family.direction;
            (direction == Direction::Output, direction != Direction::Input, channel.signal.rank())
        });
        for channel in others {
            match (channel.state, lane(channel.signal, &channel.history)) {
                (State::Chosen, _) => {}
                (State::LeftOut, _) => picture.left_out += 1,
                (_, lane) if lane.moves_after(from) => picture.lanes.push(lane),
                (_, lane) => picture.still.push(lane),
            }
        }
        picture.to_string()
    }
}

struct Feed {
    recorder: Recorder,
    output: Option<(PathBuf, File)>,
}

pub(super) fn open(path: &Path, view: &View) -> Result<Box<dyn Trace>, Error> {
    let file = File::create(path).map_err(|cause| Error::file("write", path, cause))?;
    Ok(Box::new(Feed { recorder: Recorder::new(view.clone()), output: Some((path.into(), file)) }))
}

impl Trace for Feed {
    fn declare(&mut self, signal: Signal, initial: &Value) -> Result<(), Error> {
        let Recording { view, channels, .. } = &mut *self.recorder.0.borrow_mut();
        let state = if view.chosen.contains(&signal) {
            Some(State::Chosen)
        } else {
            view.admits(signal).then_some(State::Still)
        };
        channels.push(state.map(|state| Channel {
            signal,
            history: History::new(initial, view.window),
            state,
        }));
        Ok(())
    }

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error> {
        let Recording { channels, moved_channels, .. } = &mut *self.recorder.0.borrow_mut();
        let Some(channel) = channels[signal].as_mut().filter(|channel| channel.state != State::LeftOut)
        else {
            return Ok(());
        };
        channel.history.record(time, value);
        if channel.state == State::Still && channel.history.has_moved() {
            channel.state = if *moved_channels < MAX_LANES { State::Moved } else { State::LeftOut };
            *moved_channels += 1;
        }
        Ok(())
    }

    fn finish(self: Box<Self>, end: Time) -> Result<(), Error> {
        let Some((path, mut file)) = self.output else { return Ok(()) };
        file.write_all(self.recorder.svg(end, None).as_bytes())
            .map_err(|cause| Error::file("write", &path, cause))
    }
}

#[cfg(test)]
mod tests {
    use rcc_core::signal::Shape;

    use super::*;

    /// The line of a signal that is 0, and then has these values at these seconds, in a run of ten.
    fn line(sample_period: Option<Time>, changes: &[(u64, f64)]) -> String {
        let (signal, mut view) = (Signal::named("level", Direction::Output, Shape::Real), View::default());
        view.legend(signal).sample_period = sample_period;
        let recorder = Recorder::new(view);
        let mut trace = recorder.trace();
        trace.declare(signal, &signal.initial()).unwrap();
        for &(second, value) in changes {
            trace.change(Time::SECOND * second, 0, &value.into()).unwrap();
        }
        let chart = recorder.svg(Time::SECOND * 10, None);
        chart.lines().find(|line| line.contains(" stroke=\"#")).unwrap().split('"').nth(1).unwrap().into()
    }

    #[test]
    fn a_curve_slopes_only_between_samples_that_follow_one_another() {
        // A second is 78.2 across from 150, and the lane's scale runs from 97 up to 23.
        let changes = [(1, 1.0), (5, 2.0)];
        assert_eq!(line(Some(Time::SECOND), &changes), "M150 97.0L228.2 60.0H462.8L541.0 23.0H932");
        assert!(!line(None, &changes).contains('L'));
    }

    #[test]
    fn a_value_that_is_no_number_spoils_no_coordinate() {
        let line = line(None, &[(1, f64::NAN), (2, f64::INFINITY), (3, 1.0)]);
        assert!(!line.contains("NaN") && !line.contains("inf"), "{line}");
    }
}
