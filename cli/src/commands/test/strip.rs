//! A chart in text, of the moments before a failure.

use std::cell::RefCell;
use std::rc::Rc;

use rcc_core::signal::{Signal, Trace, Value};
use rcc_core::{Error, Time, figure};

const COLUMNS: usize = 48;
/// Beside the signals of the expectation. Those that moved last are drawn.
const MAX_OTHER_LANES: usize = 6;
const LEVELS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// For an event, for text, and for a swing that is too quick to draw.
const BURST: char = '┃';

#[derive(Clone)]
pub(super) struct Strip {
    from: Time,
    until: Time,
    chosen: Vec<Signal>,
    lanes: Rc<RefCell<Vec<Lane>>>,
}

struct Lane {
    signal: Signal,
    level: f64,
    last_change: Time,
    /// As far as its last change.
    columns: Vec<Column>,
}

#[derive(Clone, Copy)]
struct Column {
    low: f64,
    high: f64,
    last: f64,
    changes: u64,
}

impl Strip {
    pub(super) fn new(from: Time, until: Time, chosen: Vec<Signal>) -> Strip {
        Strip { from, until, chosen, lanes: Rc::default() }
    }

    pub(super) fn draw(&self) -> String {
        let lanes = &mut *self.lanes.borrow_mut();
        lanes.retain(|lane| self.chosen.contains(&lane.signal) || !lane.columns.is_empty());
        lanes.sort_by_key(|lane| {
            let chosen = self.chosen.iter().position(|&signal| signal == lane.signal);
            (chosen.unwrap_or(usize::MAX), std::cmp::Reverse(lane.last_change))
        });
        lanes.truncate(self.chosen.len() + MAX_OTHER_LANES);
        let Some(width) = lanes.iter().map(|lane| lane.signal.to_string().chars().count()).max() else {
            return String::new();
        };
        let mut text = String::new();
        for lane in lanes {
            text += &format!("{:<width$} {}\n", lane.signal.to_string(), lane.draw());
        }
        let (from, until) = (format!("{} s", self.from), format!("{} s", self.until));
        text + &format!("{:width$} {from}{until:>rest$}", "", rest = COLUMNS - from.len())
    }
}

impl Trace for Strip {
    fn declare(&mut self, signal: Signal, initial: &Value) -> Result<(), Error> {
        let lane = Lane { signal, level: initial.number(), last_change: Time::ZERO, columns: Vec::new() };
        self.lanes.borrow_mut().push(lane);
        Ok(())
    }

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error> {
        let (lane, level) = (&mut self.lanes.borrow_mut()[signal], value.number());
        if time > self.until {
            return Ok(());
        }
        if time > self.from {
            let share = (time - self.from).seconds() / (self.until - self.from).seconds();
            let index = ((share * COLUMNS as f64) as usize).min(COLUMNS - 1);
            lane.extend(index + 1);
            let Column { low, high, changes, .. } = lane.columns[index];
            lane.columns[index] =
                Column { low: low.min(level), high: high.max(level), last: level, changes: changes + 1 };
        }
        (lane.level, lane.last_change) = (level, time);
        Ok(())
    }

    fn finish(self: Box<Self>, _: Time) -> Result<(), Error> {
        Ok(())
    }
}

impl Lane {
    fn extend(&mut self, columns: usize) {
        self.columns
            .resize(columns, Column { low: self.level, high: self.level, last: self.level, changes: 0 });
    }

    fn draw(&mut self) -> String {
        self.extend(COLUMNS);
        let low = self.columns.iter().map(|column| column.low).fold(f64::INFINITY, f64::min);
        let high = self.columns.iter().map(|column| column.high).fold(f64::NEG_INFINITY, f64::max);
        let has_level = !self.signal.family.is_event && matches!(self.signal.initial(), Value::Number(_));
        let mark = |column: &Column| match column.changes {
            0 if !has_level => '·',
            _ if !has_level => BURST,
            _ if low == high => '─',
            2.. if column.high - column.low > (high - low) / 2.0 => BURST,
            _ => LEVELS[((column.last - low) / (high - low) * (LEVELS.len() - 1) as f64).round() as usize],
        };
        let marks: String = self.columns.iter().map(mark).collect();
        let range = match (has_level, low == high) {
            (false, _) => String::new(),
            (true, true) => format!("{}, ", rounded(low)),
            (true, false) => format!("{} to {}, ", rounded(low), rounded(high)),
        };
        match self.last_change {
            Time::ZERO => format!("{marks} {range}never changed"),
            time => format!("{marks} {range}last changed at {time} s"),
        }
    }
}

/// To six digits.
fn rounded(number: f64) -> String {
    figure(format!("{number:.5e}").parse().unwrap_or(number))
}
