//! Commands that the card acknowledges, and that do not do what they seem to.
//!
//! The front end reports these in a file, and the console as a host sends them.

use std::ops::RangeInclusive;

use super::geometry::{Kinematics, Modes};
use super::protocol::{Action, Arc, Axes, Command, Direct, LOWEST_SPEED, Leg, Plane, Step};

/// Later controllers number their ports from 0, where this card has addresses.
const PORT_NUMBERS: RangeInclusive<u16> = 0..=255;
/// The manual forbids a poke below this.
const FIRST_FREE_ADDRESS: u16 = 32_767;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Risk {
    /// A speed that was admitted for an axis at rest becomes that of a move.
    RestingFeed,
    SecondZ,
    Tilted3d,
    ArcHeading,
    ArcErrorTerm,
    SyncAt,
    OwnMemory,
    LaterPort,
}

#[derive(Clone, Debug)]
pub struct Hazard {
    pub risk: Risk,
    pub cause: String,
    pub remedy: String,
    /// The parameters at fault, from 0.
    pub fields: Option<RangeInclusive<usize>>,
}

impl Risk {
    fn because(self, cause: impl Into<String>, remedy: impl Into<String>) -> Hazard {
        Hazard { risk: self, cause: cause.into(), remedy: remedy.into(), fields: None }
    }
}

impl Hazard {
    /// Returns what is wrong with a command in any mode.
    pub fn of_command(command: &Command) -> Option<Hazard> {
        let later_port = |number, remedy| {
            let cause =
                format!("a later controller has a port {number}, but on this card that is plain memory");
            Risk::LaterPort.because(cause, remedy)
        };
        let hazard = match *command {
            Command::Store(Step::Send(b'@') | Step::AwaitSync { character: b'@', .. }) => Risk::SyncAt
                .because(
                    "character 64 is `@`, which a waiting card takes for the start of a command",
                    "choose another sync character",
                ),
            Command::Direct(Direct::Peek(number)) if PORT_NUMBERS.contains(&number) => {
                later_port(number, "read the inputs at 65531")
            }
            Command::Direct(Direct::Poke(number, _)) if PORT_NUMBERS.contains(&number) => {
                later_port(number, "write the outputs at 65529 and 65530, and switch the spindle with `h`")
            }
            Command::Direct(Direct::Poke(address @ ..FIRST_FREE_ADDRESS, _)) => Risk::OwnMemory.because(
                format!("a real card keeps its own data at {address}, which this overwrites"),
                format!("poke only from {FIRST_FREE_ADDRESS} up"),
            ),
            _ => return None,
        };
        Some(hazard.at(0..=0))
    }

    /// Returns what is wrong with an action in these modes, wherever the axes stand.
    pub fn of_action(action: &Action, modes: Modes, axes: Axes) -> impl Iterator<Item = Hazard> + use<> {
        let hazards = match *action {
            Action::Move(legs) if legs.iter().all(|leg| leg.steps == 0) => [None, None, None],
            Action::Move(legs) | Action::MoveTo(legs) => {
                [resting_feed(legs, modes), second_z(legs, modes, axes), tilted_3d(modes)]
            }
            Action::Arc(arc) => [misfit(arc, modes.counter_clockwise), None, None],
            _ => [None, None, None],
        };
        hazards.into_iter().flatten()
    }

    /// Whether [`of_return`](Self::of_return) can find anything in this action.
    pub fn depends_on_position(action: &Action, axes: Axes) -> bool {
        matches!(action, Action::MoveTo(legs) if axes.iter().any(|axis| legs[axis].speed < LOWEST_SPEED))
    }

    /// In an absolute move, `0,21` stands still only if the axis is at 0 already.
    pub fn of_return(action: &Action, kinematics: &Kinematics, axes: Axes) -> Option<Hazard> {
        if !Hazard::depends_on_position(action, axes) || kinematics.modes().is_3d {
            return None;
        }
        let speed = kinematics.clone().plan(action, axes).map(|segment| segment.speed).min()?;
        (speed < LOWEST_SPEED).then(|| {
            Risk::RestingFeed.because(
                format!("this takes an axis back to 0 at {speed} steps a second, below the least of {LOWEST_SPEED}"),
                "in an absolute move 0 is a place; give the axis its position, or a real speed",
            )
        })
    }

    fn at(self, fields: RangeInclusive<usize>) -> Hazard {
        Hazard { fields: Some(fields), ..self }
    }
}

fn resting_feed([Leg { speed, .. }, ..]: [Leg; 4], modes: Modes) -> Option<Hazard> {
    (modes.is_3d && speed < LOWEST_SPEED).then(|| {
        let cause = format!(
            "in 3D the whole move runs at x's speed, and {speed} is below the least of {LOWEST_SPEED}"
        );
        Risk::RestingFeed.because(cause, "give x the speed of the move, even if x stands still").at(1..=1)
    })
}

fn second_z([.., Leg { steps, .. }]: [Leg; 4], modes: Modes, axes: Axes) -> Option<Hazard> {
    let cause = match modes {
        _ if steps == 0 => return None,
        Modes { is_3d: true, .. } => {
            format!("in 3D the card drops the second z, so these {steps} steps are lost")
        }
        Modes { plane: Plane::Xy, .. } => return None,
        _ => "outside the plane xy the second z must be 0".into(),
    };
    let field = 2 * axes.iter().count();
    Some(Risk::SecondZ.because(cause, "make it a move of its own").at(field..=field))
}

fn tilted_3d(modes: Modes) -> Option<Hazard> {
    (modes.is_3d && modes.plane != Plane::Xy).then(|| {
        let remedy = "select it first: `e0`, or `line xy` in PAL-PC";
        Risk::Tilted3d.because("a real card gets a 3D move right only in the plane xy", remedy)
    })
}

fn misfit(arc: Arc, counter_clockwise: bool) -> Option<Hazard> {
    let circle = arc.circle(counter_clockwise);
    let [rx, ry] = circle.heading();
    if arc.heading.map(i64::from) != [rx, ry] {
        let turn = if counter_clockwise { "counter-clockwise" } else { "clockwise" };
        let cause = format!("Rx and Ry do not fit a {turn} arc from this start");
        let remedy = format!("write {rx},{ry}, or set the other direction with `f`");
        return Some(Risk::ArcHeading.because(cause, remedy).at(5..=6));
    }
    (!circle.fits(arc.error_term.into())).then(|| {
        let remedy = format!("for a radius of {} steps, D is {}", circle.radius(), circle.error_term());
        Risk::ArcErrorTerm.because("D does not fit this start", remedy).at(2..=2)
    })
}
