//! A control loop: its setpoint, its three terms and its manual station.

use rcc_core::abi::Fallible;
use rcc_core::time::Time;

use super::blocks::Parameter::{self, *};
use super::blocks::{Block, Kind};
use crate::forth::Forth;
use crate::forth::cell::Limit;

/// The bit of a setpoint block's ST that selects SR in place of SL.
const REMOTE: u16 = 1;
/// The bit of a three-term block's ST that makes the output rise with PV.
const DIRECT_ACTION: u16 = 1;
const NARROWEST_BAND: f64 = 0.01;

/// A loop as its last calculation left it. All are percentages.
#[derive(Clone, Copy)]
pub(super) struct PidState {
    time: Time,
    measured: f64,
    error: f64,
    gain: f64,
    integral: f64,
}

impl Forth {
    pub(super) fn is_automatic(&self, block: Block) -> bool {
        self.value(block.linked(Kind::Display), Md) != 0.0
    }

    fn status(&self, block: Block) -> u16 {
        self.bits(self.value(block, St))
    }

    pub(super) fn update_setpoint(&mut self, block: Block) {
        let source = if self.status(block) & REMOTE != 0 { Sr } else { Sl };
        let setpoint = self.limited(block, self.value(block, source));
        self.store(block, Sp, setpoint);
        self.store(block, Er, self.value(block, Pv) - setpoint);
    }

    pub(in crate::forth) fn pid(&mut self, measured: f32, block: f32) -> Fallible<f32> {
        let terms = Kind::ThreeTerm.block(block)?;
        Ok(self.control(measured, terms.index, terms))
    }

    pub(in crate::forth) fn linked_pid(&mut self, measured: f32, number: f32, block: f32) -> Fallible<f32> {
        let index = usize::from(Limit::LOOP.check(number)? - 1);
        Ok(self.control(measured, index, Kind::ThreeTerm.block(block)?))
    }

    /// `docs/forth-instruments.md` gives the equation.
    fn control(&mut self, measured: f32, index: usize, terms: Block) -> f32 {
        let (setpoint, station) =
            (Block { kind: Kind::Setpoint, index }, Block { kind: Kind::Station, index });
        self.store(setpoint, Pv, measured);
        self.update_setpoint(setpoint);

        let value = |block: Block, parameter: Parameter| f64::from(self.value(block, parameter));
        let span = value(setpoint, Hr) - value(setpoint, Lr);
        let [measured, wanted] = [Pv, Sp].map(|parameter| value(setpoint, parameter) * 100.0 / span);
        let sign = if self.status(terms) & DIRECT_ACTION != 0 { -1.0 } else { 1.0 };
        let (gain, error) = (sign * 100.0 / value(terms, Xp).max(NARROWEST_BAND), wanted - measured);
        let now = PidState { time: self.board.now(), measured, error, gain, integral: 0.0 };
        let last = self.loops.pids[index].unwrap_or(now);
        let step = (now.time - last.time).seconds();

        let direct = gain * error + value(terms, Ff);
        let (output, integral) = if self.is_automatic(station) {
            let slope = if step > 0.0 { (measured - last.measured) / step } else { 0.0 };
            // The integral takes up a change of gain, so that retuning makes no bump.
            let held = last.integral + (last.gain - gain) * last.error;
            let added = if value(terms, Ti) > 0.0 { gain * error * step / value(terms, Ti) } else { 0.0 };
            let output = direct + held + added - gain * value(terms, Td) * slope;
            let (over, under) =
                ((output - value(station, Hl)).max(0.0), (value(station, Ll) - output).max(0.0));
            // Integration stops where the output meets a limit.
            let allowed = if added > 0.0 { (added - over).max(0.0) } else { (added + under).min(0.0) };
            (output, held + allowed)
        } else {
            (value(station, Op), value(station, Op) - direct)
        };
        // A range without a span gives no number, and must not spoil the loop for good.
        if output.is_finite() && integral.is_finite() {
            self.loops.pids[index] = Some(PidState { integral, ..now });
        }
        self.store(terms, Op, self.limited(station, output as f32));
        self.value(terms, Op)
    }

    pub(in crate::forth) fn drive_station(&mut self, output: f32, block: f32) -> Fallible<()> {
        let station = Kind::Station.block(block)?;
        if self.is_automatic(station) {
            self.store(station, Op, self.limited(station, output));
        }
        Ok(())
    }

    pub(in crate::forth) fn remote(&mut self, setpoint: f32, block: f32) -> Fallible<()> {
        let block = Kind::Setpoint.block(block)?;
        self.store(block, Sr, setpoint);
        self.store(block, St, (self.status(block) | REMOTE).into());
        self.update_setpoint(block);
        Ok(())
    }

    pub(in crate::forth) fn remote_percent(&mut self, percent: f32, block: f32) -> Fallible<()> {
        let (zero, span) = self.scale(block, f32::from(Sr as u8))?.unwrap_or(super::PERCENT);
        self.remote((zero + f64::from(percent) * span / 100.0) as f32, block)
    }

    pub(in crate::forth) fn ratio(&mut self, measured: f32, block: f32) -> Fallible<()> {
        let ratio = Kind::Setpoint.block(block)?.linked(Kind::Ratio);
        self.remote(measured * self.value(ratio, Rs) + self.value(ratio, Rb), block)
    }
}
