//! Trace mode: the card shows each stored command, and waits for a character before it goes on.

use rcc_core::abi::Fallible;

use super::{CANCELLED, Card, Request};
use crate::isel::protocol::{Action, Axes, Leg, Step, significant_bytes};

const DELETE: u8 = 127;
/// The rate, in Hz, that the card divides down to a speed.
const STEP_CLOCK: u32 = 921_600;

impl Card {
    pub(super) fn single_step(&mut self, index: usize) -> Fallible<()> {
        let (axes, line) = (self.decoder.axes(), self.decoder.line_of(index));
        // Every command takes the room of a move: a code, and five bytes for each leg.
        let address = index * (1 + 5 * axes.legs().count());
        let code = line.first().copied().unwrap_or_default();
        let parameters = parameters(self.decoder.program()[index], axes, line);
        let text = format!("{address:05} {:05} {code:02X}{parameters}\r", index + 1);
        if self.host.is_some() {
            self.show(text.as_bytes());
            return Ok(());
        }
        self.transmit(text.as_bytes())?;
        if self.await_byte(|byte| significant_bytes(&[byte]).next().is_some())? == DELETE {
            self.request = Some(Request::Reset);
            return Err(CANCELLED);
        }
        Ok(())
    }
}

/// Each in hexadecimal, after a blank.
fn parameters(step: Step, axes: Axes, line: &[u8]) -> String {
    if let Step::Act(Action::Move(legs) | Action::MoveTo(legs)) | Step::MoveToPulse(legs) = step {
        return axes.legs().map(|leg| distance_and_speed(legs[leg])).collect();
    }
    let text = line.get(1..).unwrap_or_default();
    if let Step::Tell { .. } = step {
        return text.iter().map(|byte| format!(" {byte:02X}")).collect();
    }
    let number = |field: &str| field.parse::<f64>().unwrap_or_default() as i64;
    String::from_utf8_lossy(text)
        .split(',')
        .map(|field| format!(" {:06X}", number(field) & 0xFF_FFFF))
        .collect()
}

/// The speed is two bytes, such that it is about `STEP_CLOCK / (high * (256 - low))`.
fn distance_and_speed(leg: Leg) -> String {
    let divisor = STEP_CLOCK / u32::from(leg.speed);
    let high = divisor.div_ceil(255);
    format!(" {:06X} {high:02X}{:02X}", leg.steps & 0xFF_FFFF, 256 - (divisor + high / 2) / high)
}
