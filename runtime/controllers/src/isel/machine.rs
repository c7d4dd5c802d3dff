//! The `[machine]` table: the mechanics that an isel card drives.

use std::ops::RangeInclusive;

use serde::Deserialize;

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
}

/// One axis. Its lengths are in millimetres from the reference point.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { steps_per_mm = 100, travel = 300 }")]
pub struct Drive {
    steps_per_mm: Positive,
    travel: Option<Travel>,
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
}

impl TryFrom<Table> for Machine {
    type Error = &'static str;

    fn try_from(table: Table) -> Result<Machine, &'static str> {
        match table.surface {
            Some(_) if table.z.is_none() => {
                Err("`surface` needs the scale of z; add z = { steps_per_mm = ... }")
            }
            Some(height) if !(-1e6..=1e6).contains(&height) => {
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
        let steps = |millimetres: f64| (millimetres * self.steps_per_mm()).round() as i64;
        self.travel.map(|Travel(low, high)| steps(low)..=steps(high))
    }

    /// In steps/s².
    pub fn acceleration(self) -> Option<f64> {
        self.acceleration.map(|acceleration| acceleration.0 * self.steps_per_mm())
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
