//! Where the limit switches are, as far as that is known.
//!
//! An axis that has not been referenced may have started anywhere between its switches. All that is
//! sure then is that it cannot cover more than the distance between them.

use super::{Envelope, Extents, Point, Segment};
use crate::isel::Machine;
use crate::isel::protocol::Axes;

#[derive(Clone, Debug)]
pub struct Limits {
    travel: Envelope,
    /// The axes that have a `start`, or have been referenced.
    located: Axes,
    covered: Extents,
}

/// A move's meeting with a limit switch.
#[derive(Clone, Copy, Debug)]
pub struct Overrun {
    /// The first step that cannot be taken.
    pub(crate) step: i64,
    pub axis: usize,
}

impl Limits {
    pub fn of(machine: &Machine) -> Limits {
        let (travel, covered) = (Envelope::of(machine), Extents::at(machine.start()));
        Limits { travel, located: machine.axes_with_start(), covered }
    }

    /// From the reference point.
    pub fn travel(&self) -> &Envelope {
        &self.travel
    }

    pub fn is_located(&self, axis: usize) -> bool {
        self.located.has(axis)
    }

    pub fn locate(&mut self, axes: Axes) {
        self.located.0 |= axes.0;
    }

    pub fn admit(&self, point: Point) -> bool {
        self.envelope(&self.covered).excess(point).is_none()
    }

    /// Notes that the machine has been here.
    pub fn visit(&mut self, point: Point) {
        self.covered.include(point);
    }

    pub fn overrun(&self, segment: &Segment) -> Option<Overrun> {
        if self.travel.is_unbounded() {
            return None;
        }
        let mut covered = self.covered;
        for extreme in segment.extremes() {
            let envelope = self.envelope(&covered);
            if envelope.excess(extreme).is_some() {
                let step = segment.first_step_outside(&envelope)?;
                return Some(Overrun { step, axis: envelope.excess(segment.point(step))? });
            }
            covered.include(extreme);
        }
        None
    }

    fn envelope(&self, covered: &Extents) -> Envelope {
        Envelope(std::array::from_fn(|axis| {
            let travel = self.travel.0[axis].clone()?;
            let length = travel.end().saturating_sub(*travel.start());
            let reach = covered.high[axis].saturating_sub(length)..=covered.low[axis].saturating_add(length);
            Some(if self.is_located(axis) { travel } else { reach })
        }))
    }
}
