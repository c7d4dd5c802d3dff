//! The 6356/66 advanced controller: a data base of blocks, whose parameters are all signals.

mod blocks;
mod functions;
mod pid;

use std::collections::BTreeMap;
use std::sync::LazyLock;

pub use blocks::constants;
use blocks::{Access, Block, DIGITAL_IN, DIGITAL_OUT, Kind, PARAMETERS, Parameter};
use rcc_core::Dialect;
use rcc_core::abi::Fallible;
use rcc_core::signal::{self, Family, Signal};
use rcc_core::state::Sections;

use super::cell::Limit;
use super::fault::{BLOCK_RANGE, BOARD_TYPE, PARAMETER_RANGE, WRITE_PROTECTED};
use super::profile::{Parameters, Profile, model};
use super::{DI, DO, Forth, restored, retain};

pub static PROFILE: Profile = Profile {
    model: model(&[Dialect::Tcs6366], blocks::SIGNALS, 1),
    has_scheduler: true,
    power_up: |forth, _| forth.restore_blocks(),
    retain: Forth::retain_blocks,
    accepts: |forth, signal| forth.blocks_accept(signal),
    parameters: Some(Parameters { addresses: |_| blocks::addresses(), get: Forth::get, set: Forth::set }),
};

const SECTION: &str = "blocks";
static BLOCKS: LazyLock<Vec<Block>> = LazyLock::new(|| Block::all().collect());

/// What the blocks remember between calls, beside their parameters.
#[derive(Default)]
pub(super) struct Loops {
    pids: [Option<pid::PidState>; 2],
    filters: [Option<functions::Sample>; 2],
    totals: [Option<functions::Sample>; 2],
    delays: [functions::Delay; 2],
}

enum Addressed {
    Digital(&'static Family),
    Block(Block),
}

fn addressed(number: f32) -> Fallible<Addressed> {
    let last = DIGITAL_OUT + BLOCKS.len() as u16;
    Ok(match Limit::new("blocks", DIGITAL_IN, last, BLOCK_RANGE).check(number)? {
        DIGITAL_IN => Addressed::Digital(&DI),
        DIGITAL_OUT => Addressed::Digital(&DO),
        number => Addressed::Block(BLOCKS[usize::from(number - DIGITAL_OUT - 1)]),
    })
}

fn block_of_kind(number: f32, kind: Kind) -> Fallible<Block> {
    match addressed(number)? {
        Addressed::Block(block) if block.kind == kind => Ok(block),
        _ => Err(BOARD_TYPE),
    }
}

fn parameter(number: f32) -> Fallible<Parameter> {
    let limit = Limit::new("parameters", 0, PARAMETERS.len() as u16 - 1, PARAMETER_RANGE);
    Ok(PARAMETERS[usize::from(limit.check(number)?)].0)
}

/// The signals of a block's parameter.
pub(super) fn of_parameter(arguments: &[i64], access: signal::Access) -> Vec<(Signal, signal::Access)> {
    let signals = match (addressed(arguments[0] as f32), parameter(arguments[1] as f32)) {
        (Ok(Addressed::Block(block)), Ok(parameter)) => {
            Vec::from_iter(block.signal(parameter).map(|found| found.0))
        }
        (Ok(Addressed::Digital(family)), Ok(Parameter::Ds)) => {
            (1..=8).map(|channel| family.at(channel)).collect()
        }
        _ => Vec::new(),
    };
    signals.into_iter().map(|signal| (signal, access)).collect()
}

/// The signal of a digital block's channel.
pub(super) fn of_channel(arguments: &[i64], access: signal::Access) -> Vec<(Signal, signal::Access)> {
    let Ok(Addressed::Digital(family)) = addressed(arguments[0] as f32) else { return Vec::new() };
    Vec::from_iter(family.get(&arguments[1..]).map(|signal| (signal, access)))
}

impl Forth {
    pub(super) fn restore_blocks(&mut self) {
        let kept: BTreeMap<String, f32> = restored(&self.board, SECTION);
        for (_, signal, _) in BLOCKS.iter().flat_map(|block| block.signals()) {
            if let Some(&value) = kept.get(&signal.to_string()) {
                self.write(signal, value);
            }
        }
    }

    pub(super) fn retain_blocks(&self, sections: &mut Sections) {
        let signals = BLOCKS.iter().flat_map(|block| block.signals());
        let kept: BTreeMap<String, f32> = signals
            .filter(|&(_, signal, access)| {
                access == Access::Setting && self.board.signals.peek(signal) != signal.initial()
            })
            .map(|(_, signal, _)| (signal.to_string(), self.board.signals.peek(signal).number() as f32))
            .collect();
        retain(sections, SECTION, &kept);
    }

    /// An operator moves a manual station only in manual, and never the total.
    pub(super) fn blocks_accept(&self, signal: Signal) -> bool {
        match Block::of(signal) {
            Some((block, Parameter::Op, Access::Setting)) => !self.is_automatic(block),
            Some((_, Parameter::Ft, _)) => false,
            Some((.., access)) => matches!(access, Access::Setting | Access::Measured),
            None => signal.is(&DI),
        }
    }

    /// A parameter that the block is known to have. Looking does not put it in the trace.
    fn value(&self, block: Block, parameter: Parameter) -> f32 {
        block.signal(parameter).map_or(0.0, |(signal, _)| self.board.signals.peek(signal).number() as f32)
    }

    fn store(&mut self, block: Block, parameter: Parameter, value: f32) {
        if let Some((signal, _)) = block.signal(parameter) {
            self.write(signal, value);
        }
    }

    /// Keeps a value between the block's LL and HL.
    fn limited(&self, block: Block, value: f32) -> f32 {
        let (low, high) = (self.value(block, Parameter::Ll), self.value(block, Parameter::Hl));
        value.clamp(low.min(high), high)
    }

    pub(super) fn get(&mut self, block: f32, number: f32) -> Fallible<f32> {
        match (addressed(block)?, parameter(number)?) {
            (Addressed::Digital(family), Parameter::Ds) => {
                Ok(self.read_channels(|channel| family.at(channel)))
            }
            (Addressed::Digital(_), _) => Err(PARAMETER_RANGE),
            (Addressed::Block(block), parameter) => {
                if block.kind == Kind::Setpoint && matches!(parameter, Parameter::Sp | Parameter::Er) {
                    self.update_setpoint(block);
                }
                Ok(self.read(block.signal(parameter).ok_or(PARAMETER_RANGE)?.0))
            }
        }
    }

    pub(super) fn set(&mut self, value: f32, block: f32, number: f32) -> Fallible<()> {
        match (addressed(block)?, parameter(number)?) {
            (Addressed::Digital(family), Parameter::Ds) if std::ptr::eq(family, &DO) => {
                self.write_channels(|channel| DO.at(channel), value);
            }
            (Addressed::Digital(_), Parameter::Ds) => return Err(WRITE_PROTECTED),
            (Addressed::Digital(_), _) => return Err(PARAMETER_RANGE),
            (Addressed::Block(block), parameter) => {
                let (signal, Access::Setting | Access::Output) =
                    block.signal(parameter).ok_or(PARAMETER_RANGE)?
                else {
                    return Err(WRITE_PROTECTED);
                };
                let is_output = matches!(parameter, Parameter::Ao | Parameter::Op);
                self.write(signal, if is_output { self.limited(block, value) } else { value });
                if block.kind == Kind::Setpoint {
                    self.update_setpoint(block);
                }
            }
        }
        Ok(())
    }

    /// What 0% and a step of 100% are for a parameter. One without a range is a percentage already.
    fn scale(&self, block: f32, number: f32) -> Fallible<(f64, f64)> {
        let parameter = parameter(number)?;
        Ok(match addressed(block)? {
            Addressed::Block(block) if parameter.is_ranged() && block.signal(Parameter::Hr).is_some() => {
                let [low, high] = [Parameter::Lr, Parameter::Hr].map(|end| f64::from(self.value(block, end)));
                let is_difference = matches!(parameter, Parameter::Er | Parameter::Ah);
                (if is_difference { 0.0 } else { low }, high - low)
            }
            _ => (0.0, 100.0),
        })
    }

    pub(super) fn get_percent(&mut self, block: f32, number: f32) -> Fallible<f32> {
        let (value, (zero, span)) = (self.get(block, number)?, self.scale(block, number)?);
        Ok(((f64::from(value) - zero) * 100.0 / span) as f32)
    }

    pub(super) fn set_percent(&mut self, percent: f32, block: f32, number: f32) -> Fallible<()> {
        let (zero, span) = self.scale(block, number)?;
        self.set((zero + f64::from(percent) * span / 100.0) as f32, block, number)
    }

    pub(super) fn get_bit(&mut self, block: f32, channel: f32) -> Fallible<f32> {
        let Addressed::Digital(family) = addressed(block)? else { return Err(BOARD_TYPE) };
        Ok(self.read(family.at(Limit::CHANNEL.check(channel)?)))
    }

    pub(super) fn set_bit(&mut self, flag: f32, block: f32, channel: f32) -> Fallible<()> {
        match addressed(block)? {
            Addressed::Digital(family) if std::ptr::eq(family, &DO) => self.set_output(flag, channel),
            _ => Err(BOARD_TYPE),
        }
    }

    /// FP is 1 for the loop on the front panel, and 2 if the panel is locked to it.
    pub(super) fn show_loop(&mut self, number: f32) -> Fallible<()> {
        let shown = usize::from(Limit::LOOP.check(number.abs())? - 1);
        let state = if number < 0.0 { 2.0 } else { 1.0 };
        for index in 0..Limit::LOOP.high.into() {
            self.store(
                Block { kind: Kind::Display, index },
                Parameter::Fp,
                if index == shown { state } else { 0.0 },
            );
        }
        Ok(())
    }
}
