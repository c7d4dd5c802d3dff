//! The short self-test of `@0?`, and the long one that only a reset ends.

use rcc_core::abi::Fallible;
use rcc_core::controller::Outcome;
use rcc_core::scheduler;
use rcc_core::time::Time;

use super::{Activity, Card, Request};
use crate::isel::protocol::{Action, Axes, Leg};

const JOG: Leg = Leg { steps: 20, speed: 500 };
/// About what the character set takes at 9600 baud.
const ROW_TIME: Time = Time::from_millis(100);

impl Card {
    pub(super) fn test_report(&self) -> String {
        format!("isel card in rcc: memory ok, {} commands stored\r\n", self.decoder.program().len())
    }

    pub(super) fn test_until_reset(&mut self) -> Fallible<()> {
        (self.request, self.activity) = (None, Activity::Busy);
        self.transmit(self.test_report().as_bytes())?;
        // A weaker control byte cuts the jog short, and no more.
        let _ = self.jog();
        let row: Vec<u8> = (b' '..=b'~').chain(*b"\r\n").collect();
        while self.request != Some(Request::Reset) {
            self.transmit(&row)?;
            if !self.board.may_receive(0) {
                return Err(self.board.finish(Outcome::Starved));
            }
            let next = self.board.now() + ROW_TIME;
            while self.board.now() < next && self.request != Some(Request::Reset) {
                let now = self.board.now();
                self.board.line(0).clear(now);
                scheduler::wait(self, next)?;
            }
        }
        self.check_cancellation()
    }

    /// Moves X and Y out and back.
    fn jog(&mut self) -> Fallible<()> {
        self.kinematics.initialise();
        for leg in [JOG, Leg { steps: -JOG.steps, ..JOG }] {
            for segment in
                self.kinematics.plan(&Action::Move([leg, leg, Leg::default(), Leg::default()]), Axes(3))
            {
                self.travel(&segment, 0, false)?;
            }
        }
        Ok(())
    }
}
