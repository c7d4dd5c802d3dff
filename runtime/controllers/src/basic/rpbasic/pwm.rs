//! Pulse trains on the digital lines, in steps of 5 ms.

use rcc_core::abi::Fallible;
use rcc_core::time::Time;

use crate::basic::{Basic, TICK};

struct Generator {
    line: u8,
    low: Time,
    high: Time,
    /// How many rising edges are still to come, if they are counted.
    cycles: Option<u16>,
    level: bool,
    next_edge: Time,
}

#[derive(Default)]
pub(super) struct Generators(Vec<Generator>);

impl Generators {
    #[inline]
    pub(super) fn next_edge(&self) -> Time {
        self.0.iter().map(|generator| generator.next_edge).min().unwrap_or(Time::NEVER)
    }

    pub(super) fn are_running(&self, even_endless: bool) -> bool {
        self.0.iter().any(|generator| even_endless || generator.cycles.is_some())
    }
}

impl Basic {
    /// A cycle starts with its whole low time. A time of zero leaves the line at the other level.
    pub(super) fn start_pwm(&mut self, line: u8, low: u8, high: u8, cycles: Option<u16>) -> Fallible<()> {
        self.set_level(line, low == 0)?;
        let cycles = cycles.filter(|&cycles| cycles > 0);
        let generators = &mut self.rpc.pwm.0;
        generators.retain(|generator| generator.line != line);
        if low > 0 && (high > 0 || cycles.is_some()) {
            let (low, high) = (TICK * low.into(), TICK * high.into());
            let next_edge = self.board.now() + low;
            generators.push(Generator { line, low, high, cycles, level: false, next_edge });
        }
        Ok(())
    }

    pub(super) fn step_pwm(&mut self) {
        let now = self.board.now();
        let mut generators = std::mem::take(&mut self.rpc.pwm.0);
        generators.retain_mut(|generator| {
            if generator.next_edge > now {
                return true;
            }
            generator.level = !generator.level;
            generator.next_edge =
                generator.next_edge + if generator.level { generator.high } else { generator.low };
            generator.cycles = generator.cycles.map(|cycles| cycles - u16::from(generator.level));
            self.set_level(generator.line, generator.level).is_ok() && generator.cycles != Some(0)
        });
        self.rpc.pwm.0 = generators;
    }
}
