//! The card's commands, with their parameters checked.

use std::fmt;

use crate::isel::Circle;

pub(crate) const OUTPUT_PORTS: [u16; 2] = [65529, 65530];
pub(crate) const INPUT_PORT: u16 = 65531;

/// A set of axes as the card writes it: X is 1, Y is 2 and Z is 4.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Axes(pub u8);

impl Axes {
    /// Axis 0 is X.
    pub fn has(self, axis: usize) -> bool {
        self.0 >> axis & 1 == 1
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = usize> {
        (0..3).filter(move |&axis| self.has(axis))
    }

    /// Which of X, Y, Z and the second Z a move has a pair of numbers for.
    pub fn legs(self) -> impl Iterator<Item = usize> {
        (0..4).filter(move |&leg| self.has(leg.min(2)))
    }

    /// Whether a card can be set up with these axes.
    pub fn is_configuration(self) -> bool {
        matches!(self.0, 1 | 3 | 5 | 7)
    }

    pub fn includes(self, other: Axes) -> bool {
        other.0 & !self.0 == 0
    }
}

impl fmt::Display for Axes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|axis| f.write_str(["x", "y", "z"][axis]))
    }
}

/// One axis's part in a move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Leg {
    pub(crate) steps: i32,
    /// In steps a second.
    pub(crate) speed: u16,
}

/// The two axes that move together, and the one that follows them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Plane {
    #[default]
    Xy,
    Xz,
    Yz,
}

impl Plane {
    pub(crate) fn axes(self) -> ([usize; 2], usize) {
        match self {
            Plane::Xy => ([0, 1], 2),
            Plane::Xz => ([0, 2], 1),
            Plane::Yz => ([1, 2], 0),
        }
    }
}

/// The parameters of `y`. What circle they describe depends on the direction that `f` has set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arc {
    pub(crate) length: Leg,
    /// The error term D, which is all that tells the card the radius.
    pub error_term: i32,
    /// From the centre.
    pub start: [i32; 2],
    /// The signs of travel at the start.
    pub heading: [i8; 2],
}

impl Arc {
    pub fn circle(&self, counter_clockwise: bool) -> Circle {
        Circle::with_error_term(self.start.map(i64::from), counter_clockwise, self.error_term.into())
    }
}

/// What the card does alike whether it is told directly or from its memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Reference(Axes),
    /// X, Y, Z and the second Z.
    Move([Leg; 4]),
    MoveTo([Leg; 4]),
    SetZero(Axes),
    SelectPlane(Plane),
    Interpolate3d(bool),
    CounterClockwise(bool),
    Arc(Arc),
    Spindle(bool),
    Brake(bool),
}

/// One bit of a port or all eight, with a value for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitField {
    pub mask: u8,
    pub value: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pulse {
    On = 1,
    Off,
    Send,
    Await,
    SendUntilAnswered,
    AwaitAndAnswer,
}

/// A command in a stored program. Offsets count steps from the one that has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Act(Action),
    MoveToPulse([Leg; 4]),
    Send(u8),
    Pulse(Pulse),
    /// In tenths of a second.
    Delay(u16),
    /// Has another card start or reference.
    Tell {
        device: u8,
        letter: u8,
        axes: Option<Axes>,
    },
    SetPort {
        address: u16,
        bits: BitField,
    },
    AwaitKey,
    Loop {
        passes: u16,
        offset: i16,
    },
    Branch {
        offset: i16,
    },
    /// Waits for a character, and branches on the one after it.
    AwaitSync {
        character: u8,
        offset: i16,
    },
    OnInput {
        bits: BitField,
        offset: i16,
    },
    OnKey {
        key: u8,
        offset: i16,
    },
}

impl Step {
    /// What the step asks of the machine, if no pulse cuts it short.
    pub fn action(&self) -> Option<Action> {
        match *self {
            Step::Act(action) => Some(action),
            Step::MoveToPulse(legs) => Some(Action::Move(legs)),
            _ => None,
        }
    }

    /// Where the step may branch to, from its own index. That may be outside the program.
    pub fn target(&self, index: usize) -> Option<isize> {
        match *self {
            Step::Loop { offset, .. }
            | Step::Branch { offset }
            | Step::AwaitSync { offset, .. }
            | Step::OnInput { offset, .. }
            | Step::OnKey { offset, .. } => Some(index as isize + isize::from(offset)),
            _ => None,
        }
    }
}

/// A command that starts with `@` and the device number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direct {
    /// `early` acknowledges before the move instead of after it.
    Act {
        action: Action,
        early: bool,
    },
    Start {
        early: bool,
    },
    SingleStep,
    /// Gives up a move that was stopped.
    Quit,
    SetAxes(Axes),
    ReferenceSpeeds([u16; 3]),
    Position,
    PeekRom,
    Peek(u16),
    Poke(u16, u8),
    Clear,
    LineEnds(bool),
    SetDevice(u8),
    SelfTest,
    Save,
    Input,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// A line that does not address this card.
    Ignored,
    Direct(Direct),
    Store(Step),
    EndOfProgram,
}
