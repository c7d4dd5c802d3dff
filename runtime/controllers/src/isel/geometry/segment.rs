//! A stretch that the axes travel together at one speed.

use std::ops::RangeInclusive;

use super::{Circle, Point};
use crate::isel::Machine;
use crate::isel::protocol::Leg;

/// The positions between a machine's limit switches.
#[derive(Clone, Debug)]
pub struct Envelope(pub [Option<RangeInclusive<i64>>; 3]);

impl Envelope {
    pub fn of(machine: &Machine) -> Envelope {
        Envelope(std::array::from_fn(|axis| machine.drive(axis)?.travel()))
    }

    /// The first axis that is past a switch at this point.
    pub fn excess(&self, point: Point) -> Option<usize> {
        (0..3).find(|&axis| self.0[axis].as_ref().is_some_and(|travel| !travel.contains(&point[axis])))
    }

    pub fn is_unbounded(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Segment {
    from: Point,
    /// The steps of the axis that goes furthest, or on an arc those of both axes.
    pub(crate) steps: i64,
    /// In those steps a second.
    pub(crate) speed: u16,
    shape: Shape,
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    Line(Point),
    Arc([usize; 2], Circle),
}

impl Segment {
    pub(super) fn line(from: Point, delta: Point, speed: u16) -> Segment {
        Segment {
            from,
            steps: delta.map(i64::abs).into_iter().fold(0, i64::max),
            speed,
            shape: Shape::Line(delta),
        }
    }

    pub(super) fn arc(from: Point, axes: [usize; 2], circle: Circle, length: Leg) -> Segment {
        Segment { from, steps: length.steps.into(), speed: length.speed, shape: Shape::Arc(axes, circle) }
    }

    pub fn end(&self) -> Point {
        self.point(self.steps)
    }

    /// The position after some of the steps.
    pub fn point(&self, steps: i64) -> Point {
        let mut point = self.from;
        match self.shape {
            Shape::Line(delta) => {
                for axis in 0..3 {
                    point[axis] += share(delta[axis], steps, self.steps);
                }
            }
            Shape::Arc(axes, circle) => {
                for (axis, offset) in axes.into_iter().zip(circle.offset(steps)) {
                    point[axis] += offset;
                }
            }
        }
        point
    }

    /// The step counts at which an axis reverses. Every extreme is at one of them, or at an end.
    pub(crate) fn reversals(&self) -> impl Iterator<Item = i64> {
        let reversals = self.circle().map(|circle| circle.reversals());
        reversals.into_iter().flatten().filter(|&steps| steps < self.steps)
    }

    /// The points at which an axis reverses, and then the end.
    pub fn extremes(&self) -> impl Iterator<Item = Point> {
        self.reversals().chain([self.steps]).map(|steps| self.point(steps))
    }

    /// The first step that leaves the envelope, if one does.
    pub fn first_step_outside(&self, envelope: &Envelope) -> Option<i64> {
        let is_outside = |steps| envelope.excess(self.point(steps)).is_some();
        let mut outside = self.reversals().chain([self.steps]).find(|&steps| is_outside(steps))?;
        let mut inside = self.reversals().filter(|&steps| steps < outside).last().unwrap_or(0);
        while outside - inside > 1 {
            let middle = inside.midpoint(outside);
            *(if is_outside(middle) { &mut outside } else { &mut inside }) = middle;
        }
        Some(outside)
    }

    pub(crate) fn circle(&self) -> Option<Circle> {
        match self.shape {
            Shape::Line(_) => None,
            Shape::Arc(_, circle) => Some(circle),
        }
    }

    /// The greatest acceleration that no axis's own limit forbids, in steps/s².
    pub(crate) fn acceleration(&self, machine: &Machine) -> f64 {
        let limit = |axis: usize| {
            let limit = machine.drive(axis)?.acceleration()?;
            match self.shape {
                Shape::Line(delta) => Some(limit * self.steps as f64 / delta[axis].abs() as f64),
                Shape::Arc(axes, _) => axes.contains(&axis).then_some(limit),
            }
        };
        (0..3).filter_map(limit).fold(f64::INFINITY, f64::min)
    }
}

/// `distance * part / whole`, to the nearest step.
fn share(distance: i64, part: i64, whole: i64) -> i64 {
    if part == whole {
        return distance;
    }
    let scaled = i128::from(distance.abs()) * i128::from(part) + i128::from(whole / 2);
    distance.signum() * (scaled / i128::from(whole)) as i64
}
