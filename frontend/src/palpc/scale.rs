//! From distances to steps: `#steps`, `#elev` and `#units`.

use rcc_controllers::isel::{Axes, Machine};

use crate::{Diagnostic, Rule, Span};

/// Scales that differ by less than this share are one, written to different places.
const TOLERANCE: f64 = 1e-3;

#[derive(Clone, Copy)]
pub(super) enum Factor {
    StepsPerTurn,
    Pitch,
}

pub(super) struct Scale {
    /// Those of the file's `#axis`, which may come after its scales.
    axes: Axes,
    steps_per_turn: [f64; 3],
    pitch: [f64; 3],
    /// In millimetres.
    pub(super) unit: f64,
    /// The last directive that set a factor.
    stated_at: Option<Span>,
    /// The axes that have been held against the machine since then.
    compared: Axes,
    /// The steps in a millimetre with which each axis first moved.
    first_used: [Option<f64>; 3],
}

impl Scale {
    pub(super) fn new(axes: Axes) -> Scale {
        Scale {
            axes,
            steps_per_turn: [400.0; 3],
            pitch: [4.0; 3],
            unit: 1.0,
            stated_at: None,
            compared: Axes(0),
            first_used: [None; 3],
        }
    }

    /// One value is for every axis. Several are for the machine's axes in order, or for X, Y and Z.
    pub(super) fn set(&mut self, factor: Factor, values: &[f64], span: Span) -> Option<Diagnostic> {
        (self.stated_at, self.compared) = (Some(span), Axes(0));
        let all = match factor {
            Factor::StepsPerTurn => &mut self.steps_per_turn,
            Factor::Pitch => &mut self.pitch,
        };
        if let [value] = *values {
            *all = [value; 3];
            return None;
        }
        let named = if values.len() > self.axes.iter().count() { Axes(7) } else { self.axes };
        for (axis, &value) in named.iter().zip(values) {
            all[axis] = value;
        }
        let message = match self.axes.iter().nth(values.len()) {
            Some(axis) => format!("{} gets no value here, and keeps {}", Axes(1 << axis), all[axis]),
            None if values.len() > all.len() => "a value has no axis, and is dropped".into(),
            None => return None,
        };
        let remedy = format!("give one value for all axes, or one for each of {}", self.axes);
        Some(Diagnostic::warning(Rule::ParameterCount, span, message).help(remedy))
    }

    pub(super) fn steps(&mut self, distance: f64, axis: usize) -> i64 {
        let steps_per_mm = self.steps_per_mm(axis);
        self.first_used[axis].get_or_insert(steps_per_mm);
        (distance * self.unit * self.steps_per_turn[axis] / self.pitch[axis]).round() as i64
    }

    /// The steps in a millimetre of each axis, if the file states a scale and ends with the one it began with.
    pub(super) fn stated(&self) -> [Option<f64>; 3] {
        std::array::from_fn(|axis| {
            self.first_used[axis]
                .filter(|&first| self.stated_at.is_some() && first == self.steps_per_mm(axis))
        })
    }

    fn steps_per_mm(&self, axis: usize) -> f64 {
        self.steps_per_turn[axis] / self.pitch[axis]
    }

    /// Says, once for each scale, if the machine will not go as far as the statement at `span` asks.
    pub(super) fn compare(&mut self, axis: usize, machine: &Machine, span: Span) -> Option<Diagnostic> {
        let (own, real) = (self.steps_per_mm(axis), machine.drive(axis)?.steps_per_mm());
        if self.compared.has(axis) || (own / real - 1.0).abs() < TOLERANCE {
            return None;
        }
        self.compared.0 |= 1 << axis;
        let rounded = |number: f64| (number * 1e3).round() / 1e3;
        let message = format!(
            "this job takes {} to have {} steps in a millimetre, and the machine has {real}",
            Axes(1 << axis),
            rounded(own)
        );
        let diagnostic = Diagnostic::warning(Rule::OutOfRange, self.stated_at.unwrap_or(span), message)
            .label(format!("10 mm in the job is {} mm on the machine", rounded(10.0 * own / real)));
        Some(diagnostic.help("make #steps / #elev equal to `steps_per_mm` in [machine]"))
    }
}
