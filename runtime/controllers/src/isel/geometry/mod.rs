//! Where commands take the axes, step by step.

mod circle;
mod limits;
mod modes;
mod ramp;
mod scale;
mod segment;

pub use circle::Circle;
pub use limits::{Limits, Overrun};
pub use modes::Modes;
pub(crate) use ramp::Ramp;
pub use scale::{Extents, Scale};
pub use segment::{Envelope, Segment};

use super::protocol::{Action, Axes, Leg};

/// X, Y and Z, in steps from the reference point.
pub type Point = [i64; 3];

const REFERENCE_SPEED: u16 = 2000;

/// The position, and the settings that shape a move.
#[derive(Clone, Debug)]
pub struct Kinematics {
    pub position: Point,
    pub(crate) reference_speeds: [u16; 3],
    /// Where the card's counters read 0. That is the reference point once they have been there.
    origin: Point,
    /// Where absolute moves count from.
    zero: Point,
    modes: Modes,
}

impl Default for Kinematics {
    fn default() -> Kinematics {
        Kinematics::at([0; 3])
    }
}

impl Kinematics {
    /// A card that wakes up with its machine here.
    pub fn at(position: Point) -> Kinematics {
        Kinematics {
            position,
            reference_speeds: [REFERENCE_SPEED; 3],
            origin: position,
            zero: position,
            modes: Modes::default(),
        }
    }

    /// What setting the axes does.
    pub fn initialise(&mut self) {
        let Kinematics { origin, reference_speeds, .. } = *self;
        *self = Kinematics { position: self.position, reference_speeds, ..Kinematics::at(origin) };
    }

    /// The machine stays where it is, and the card starts counting from there.
    pub(crate) fn reset(&mut self) {
        self.origin = self.position;
        self.initialise();
    }

    /// The position as the card reports it.
    pub(crate) fn counters(&self) -> Point {
        std::array::from_fn(|axis| self.position[axis] - self.origin[axis])
    }

    pub fn modes(&self) -> Modes {
        self.modes
    }

    pub fn is_counter_clockwise(&self) -> bool {
        self.modes.counter_clockwise
    }

    /// The axes that an arc would move.
    pub fn plane(&self) -> Axes {
        self.modes.plane_axes()
    }

    /// Takes on an action's settings, and returns its moves in order. The position stays, since a
    /// move may be cut short.
    pub fn plan(&mut self, action: &Action, axes: Axes) -> impl Iterator<Item = Segment> + use<> {
        let mut route = Route { end: self.position, segments: [None; 3], count: 0 };
        self.modes = self.modes.after(action);
        match *action {
            Action::Reference(chosen) => {
                for axis in chosen.iter().rev() {
                    (self.origin[axis], self.zero[axis]) = (0, 0);
                    route.line(&[axis], self.position.map(|at| -at), self.reference_speeds[axis]);
                }
            }
            Action::Move(legs) => {
                self.traverse(&mut route, std::array::from_fn(|axis| legs[axis].steps.into()), legs)
            }
            Action::MoveTo(legs) => {
                let distance =
                    |axis: usize| self.zero[axis] + i64::from(legs[axis].steps) - self.position[axis];
                let distances = std::array::from_fn(|axis| if axes.has(axis) { distance(axis) } else { 0 });
                self.traverse(&mut route, distances, legs);
            }
            Action::Arc(arc) => {
                let circle = arc.circle(self.modes.counter_clockwise);
                route.push(Segment::arc(self.position, self.modes.plane.axes().0, circle, arc.length));
            }
            Action::SetZero(chosen) => {
                for axis in chosen.iter() {
                    self.zero[axis] = self.position[axis];
                }
            }
            Action::SelectPlane(_) | Action::Interpolate3d(_) | Action::CounterClockwise(_) => {}
            Action::Spindle(_) | Action::Brake(_) => {}
        }
        route.segments.into_iter().flatten()
    }

    fn traverse(&self, route: &mut Route, distances: Point, legs: [Leg; 4]) {
        if self.modes.is_3d {
            return route.line(&[0, 1, 2], distances, legs[0].speed);
        }
        let ([first, second], tool) = self.modes.plane.axes();
        let leader = if distances[second].abs() > distances[first].abs() { second } else { first };
        route.line(&[first, second], distances, legs[leader].speed);
        route.line(&[tool], distances, legs[tool].speed);
        route.line(&[2], [0, 0, legs[3].steps.into()], legs[3].speed);
    }
}

/// The segments of one command.
struct Route {
    end: Point,
    segments: [Option<Segment>; 3],
    count: usize,
}

impl Route {
    /// Moves some axes together, each by its part of `distances`.
    fn line(&mut self, axes: &[usize], distances: Point, speed: u16) {
        let delta = std::array::from_fn(|axis| if axes.contains(&axis) { distances[axis] } else { 0 });
        if delta != [0; 3] {
            self.push(Segment::line(self.end, delta, speed));
        }
    }

    fn push(&mut self, segment: Segment) {
        self.segments[self.count] = Some(segment);
        (self.end, self.count) = (segment.end(), self.count + 1);
    }
}
