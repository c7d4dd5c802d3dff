//! The `[machine]` table: the mechanics that an isel card drives.

use std::ops::RangeInclusive;

use serde::Deserialize;

use super::{Axes, Point};

/// In millimetres. It keeps every position well within 64 bits of steps.
const MAX_LENGTH: f64 = 1e6;

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(try_from = "Table")]
pub struct Machine(Table);

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table with the keys x, y and z")]
struct Table {
    x: Option<Drive>,
    y: Option<Drive>,
    z: Option<Drive>,
    /// The Z position, in millimetres, at which the tool meets the work.
    surface: Option<f64>,
    down: Option<Down>,
}

/// The direction in which the tool goes into the work.
#[derive(Clone, Copy, Debug, Deserialize)]
enum Down {
    #[serde(rename = "+z")]
    Positive = 1,
    #[serde(rename = "-z")]
    Negative = -1,
}

/// One axis. Its lengths are in millimetres from the reference point.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { steps_per_mm = 100, travel = 300 }")]
pub struct Drive {
    steps_per_mm: Positive,
    travel: Option<Travel>,
    /// Where it stands when the card is switched on.
    start: Option<f64>,
    /// In mm/s².
    acceleration: Option<Positive>,
}

impl Machine {
    /// Axis 0 is X.
    pub fn drive(&self, axis: usize) -> Option<Drive> {
        [self.0.x, self.0.y, self.0.z][axis]
    }

    /// In steps.
    pub fn surface(&self) -> Option<f64> {
        Some(self.0.surface? * self.0.z?.steps_per_mm())
    }

    /// Gives each axis that is not described the scale that a job states for it.
    #[must_use]
    pub fn or_scaled(self, steps_per_mm: [Option<f64>; 3]) -> Machine {
        let [x, y, z] = std::array::from_fn(|axis| {
            self.drive(axis).or_else(|| {
                let steps_per_mm = Positive::try_from(steps_per_mm[axis]?).ok()?;
                Some(Drive { steps_per_mm, travel: None, start: None, acceleration: None })
            })
        });
        Machine(Table { x, y, z, ..self.0 })
    }

    /// The sign of Z going down.
    pub fn down(&self) -> Option<i64> {
        self.0.down.map(|down| down as i64)
    }

    /// An axis without a `start` counts from 0, wherever it stands.
    pub fn start(&self) -> Point {
        std::array::from_fn(|axis| self.drive(axis).and_then(Drive::start).unwrap_or(0))
    }

    pub(super) fn axes_with_start(&self) -> Axes {
        Axes(
            (0..3)
                .filter(|&axis| self.drive(axis).and_then(Drive::start).is_some())
                .map(|axis| 1 << axis)
                .sum(),
        )
    }
}

impl TryFrom<Table> for Machine {
    type Error = &'static str;

    fn try_from(table: Table) -> Result<Machine, &'static str> {
        if ![table.x, table.y, table.z].into_iter().flatten().all(Drive::starts_within_travel) {
            return Err(
                "a `start` lies outside the travel of its axis; give it in mm from the reference point",
            );
        }
        match table.surface {
            Some(_) if table.z.is_none() => {
                Err("`surface` needs the scale of z; add z = { steps_per_mm = ... }")
            }
            Some(height) if !(-MAX_LENGTH..=MAX_LENGTH).contains(&height) => {
                Err("`surface` is out of range; give it in mm")
            }
            _ => Ok(Machine(table)),
        }
    }
}

impl Drive {
    pub fn steps_per_mm(self) -> f64 {
        self.steps_per_mm.0
    }

    /// The positions, in steps, that lie between the limit switches.
    pub fn travel(self) -> Option<RangeInclusive<i64>> {
        self.travel.map(|Travel(low, high)| self.steps(low)..=self.steps(high))
    }

    /// In steps/s².
    pub fn acceleration(self) -> Option<f64> {
        self.acceleration.map(|acceleration| acceleration.0 * self.steps_per_mm())
    }

    fn start(self) -> Option<i64> {
        self.start.map(|start| self.steps(start))
    }

    fn starts_within_travel(self) -> bool {
        let Travel(low, high) = self.travel.unwrap_or(Travel(-MAX_LENGTH, MAX_LENGTH));
        self.start.is_none_or(|start| (low..=high).contains(&start) && start.abs() <= MAX_LENGTH)
    }

    fn steps(self, millimetres: f64) -> i64 {
        (millimetres * self.steps_per_mm()).round() as i64
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
struct Positive(f64);

impl TryFrom<f64> for Positive {
    type Error = String;

    fn try_from(value: f64) -> Result<Positive, String> {
        let remedy = "write a number from 0.001 to 1000000";
        (1e-3..=1e6)
            .contains(&value)
            .then_some(Positive(value))
            .ok_or(format!("{value} is out of range; {remedy}"))
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "WrittenTravel")]
struct Travel(f64, f64);

#[derive(Deserialize)]
#[serde(untagged, expecting = "travel is a length in mm, such as 300, or both ends, such as [-5, 300]")]
enum WrittenTravel {
    Length(f64),
    Ends(f64, f64),
}

impl TryFrom<WrittenTravel> for Travel {
    type Error = &'static str;

    fn try_from(written: WrittenTravel) -> Result<Travel, &'static str> {
        let (low, high) = match written {
            WrittenTravel::Length(length) => (length.min(0.0), length.max(0.0)),
            WrittenTravel::Ends(low, high) => (low, high),
        };
        let is_sound = low <= 0.0 && 0.0 <= high && low < high && (high - low).is_finite();
        is_sound
            .then_some(Travel(low, high))
            .ok_or("travel must hold the reference point, 0; write a length, or [LOW, HIGH] around 0")
    }
}
