//! Positions for people to read.

use super::Point;
use crate::isel::Machine;

/// The steps in a millimetre of each axis, where the machine description gives them.
#[derive(Clone, Copy, Debug)]
pub struct Scale(pub [Option<f64>; 3]);

impl Scale {
    pub fn of(machine: &Machine) -> Scale {
        Scale(std::array::from_fn(|axis| Some(machine.drive(axis)?.steps_per_mm())))
    }

    /// As in `0 to 1200 steps (0 to 12 mm)`.
    pub fn describe(&self, axis: usize, positions: &[i64]) -> String {
        let list = |steps_per_unit: f64| {
            // Adding zero turns a negative zero into a plain one.
            let rounded = |steps: i64| (steps as f64 / steps_per_unit * 1e3).round() / 1e3 + 0.0;
            positions.iter().map(|&steps| rounded(steps).to_string()).collect::<Vec<_>>().join(" to ")
        };
        match self.0[axis] {
            Some(steps_per_mm) => format!("{} steps ({} mm)", list(1.0), list(steps_per_mm)),
            None => format!("{} steps", list(1.0)),
        }
    }
}

/// The box around a path. The default holds the reference point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extents {
    pub low: Point,
    pub high: Point,
}

impl Extents {
    pub fn at(point: Point) -> Extents {
        Extents { low: point, high: point }
    }

    pub fn include(&mut self, point: Point) {
        for (axis, at) in point.into_iter().enumerate() {
            (self.low[axis], self.high[axis]) = (self.low[axis].min(at), self.high[axis].max(at));
        }
    }
}
