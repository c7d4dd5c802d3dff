//! The settings that stay in force from one command to the next, and change what a move means.

use crate::isel::protocol::{Action, Axes, Complaint, Plane, Refusal};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Modes {
    pub(crate) plane: Plane,
    pub(crate) is_3d: bool,
    pub(crate) counter_clockwise: bool,
}

impl Modes {
    #[must_use]
    pub fn after(self, action: &Action) -> Modes {
        match *action {
            Action::SelectPlane(plane) => Modes { plane, ..self },
            Action::Interpolate3d(is_3d) => Modes { is_3d, ..self },
            Action::Reference(_) => Modes { is_3d: false, ..self },
            Action::CounterClockwise(counter_clockwise) => Modes { counter_clockwise, ..self },
            _ => self,
        }
    }

    /// What the decoder cannot refuse, since a stored command's modes are known only when it is reached.
    pub fn refusal(self, action: &Action, axes: Axes) -> Option<Refusal> {
        let plane = self.plane_axes();
        (matches!(action, Action::Arc(_)) && !axes.includes(plane)).then(|| {
            let cause = format!("this arc lies in the plane {plane}, and the card has only {axes}");
            Complaint::IllegalAxis.because(cause, "select the plane first: `e1`, or `line xz` in PAL-PC")
        })
    }

    pub(super) fn plane_axes(self) -> Axes {
        let ([first, second], _) = self.plane.axes();
        Axes(1 << first | 1 << second)
    }
}
