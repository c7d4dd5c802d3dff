//! PAL-PC's statements.

use std::rc::Rc;

use rcc_controllers::isel::Axes;

use crate::Span;

pub(super) struct Statement {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

pub(super) enum Kind {
    Axis(Axes),
    /// For each axis, or one value for all.
    StepsPerTurn(Vec<f64>),
    Pitch(Vec<f64>),
    /// In millimetres.
    Unit(f64),
    ReferenceSpeeds(Vec<i64>),
    Device(i64),
    Input,
    Stop,
    Start,
    Label(Rc<str>),
    Repeat,
    Until(i64),
    Command(Command),
    /// It did not parse, which has been reported.
    Faulty,
}

/// A statement that becomes a command of the card.
pub(super) enum Command {
    Move(Motion, Vec<Leg>),
    Reference(Axes),
    Null(Axes),
    Plane(Axes),
    Interpolate3d(bool),
    /// The leg's distance is the radius, and the angles are in degrees.
    Circle {
        counter_clockwise: bool,
        leg: Leg,
        angles: [f64; 2],
    },
    SetPort {
        address: i64,
        bit: i64,
        value: i64,
    },
    /// A command that can only be stored: its text, then the offset to its target if it has one.
    Stored(String, Option<Target>),
}

#[derive(Clone, Copy)]
pub(super) enum Motion {
    Relative,
    Absolute,
    ToPulse,
}

#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub(super) distance: f64,
    pub(super) speed: i64,
}

#[derive(Clone)]
pub(super) enum Target {
    Label(Rc<str>, Span),
    Offset(i64),
}
