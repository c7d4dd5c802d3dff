//! The 6356/66 advanced controller: a data base of blocks, whose parameters are all signals.

mod blocks;
mod functions;
mod pid;

use std::collections::BTreeMap;
use std::sync::LazyLock;

pub use blocks::constants;
use blocks::{Access, Block, DIGITAL_IN, DIGITAL_OUT, PARAMETERS, Parameter};
pub(super) use blocks::{BLOCK_COUNT, Kind, PARAMETER_COUNT};
use rcc_core::Dialect;
use rcc_core::abi::Fallible;
use rcc_core::signal::{self, Family, Signal};
use rcc_core::state::Sections;

use super::cell::Limit;
use super::fault::{BOARD_TYPE, PARAMETER_RANGE, WRITE_PROTECTED};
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
    Ok(match Limit::BLOCK.check(number)? {
        DIGITAL_IN => Addressed::Digital(&DI),
        DIGITAL_OUT => Addressed::Digital(&DO),
        number => Addressed::Block(BLOCKS[usize::from(number - DIGITAL_OUT - 1)]),
    })
}

/// The scale of a parameter without a range, which is a percentage already.
const PERCENT: (f64, f64) = (0.0, 100.0);

impl Kind {
    /// The block of this number, which must be of this kind.
    pub(super) fn block(self, number: f32) -> Fallible<Block> {
        match addressed(number)? {
            Addressed::Block(block) if block.kind == self => Ok(block),
            _ => Err(BOARD_TYPE),
        }
    }
}

pub(super) fn digital_block(number: f32) -> Fallible<&'static Family> {
    if let Addressed::Digital(family) = addressed(number)? { Ok(family) } else { Err(BOARD_TYPE) }
}

pub(super) fn output_block(number: f32) -> Fallible<()> {
    if std::ptr::eq(digital_block(number)?, &DO) { Ok(()) } else { Err(BOARD_TYPE) }
}

/// The index of the loop that SETLN names.
pub(super) fn shown_loop(number: f32) -> Fallible<usize> {
    Ok(usize::from(Limit::LOOP.check(number.abs())? - 1))
}

fn parameter(number: f32) -> Fallible<Parameter> {
    Ok(PARAMETERS[usize::from(Limit::BLOCK_PARAMETER.check(number)?)].0)
}

/// What a block's number and a parameter's stand for.
pub(super) enum Target {
    Channels(&'static Family),
    Parameter { block: Block, parameter: Parameter, signal: Signal, is_writable: bool },
}

pub(super) fn readable(block: f32, number: f32) -> Fallible<Target> {
    match (addressed(block)?, parameter(number)?) {
        (Addressed::Digital(family), Parameter::Ds) => Ok(Target::Channels(family)),
        (Addressed::Digital(_), _) => Err(PARAMETER_RANGE),
        (Addressed::Block(block), parameter) => {
            let (signal, access) = block.signal(parameter).ok_or(PARAMETER_RANGE)?;
            let is_writable = matches!(access, Access::Setting | Access::Output);
            Ok(Target::Parameter { block, parameter, signal, is_writable })
        }
    }
}

pub(super) fn writable(block: f32, number: f32) -> Fallible<Target> {
    match readable(block, number)? {
        Target::Channels(family) if !std::ptr::eq(family, &DO) => Err(WRITE_PROTECTED),
        Target::Parameter { is_writable: false, .. } => Err(WRITE_PROTECTED),
        target => Ok(target),
    }
}

/// The signals of a block's parameter.
pub(super) fn of_parameter(arguments: &[i64], access: signal::Access) -> Vec<(Signal, signal::Access)> {
    let signals = match readable(arguments[0] as f32, arguments[1] as f32) {
        Ok(Target::Parameter { signal, .. }) => vec![signal],
        Ok(Target::Channels(family)) => (1..=8).map(|channel| family.at(channel)).collect(),
        Err(_) => Vec::new(),
    };
    signals.into_iter().map(|signal| (signal, access)).collect()
}

/// The signal of a digital block's channel.
pub(super) fn of_channel(arguments: &[i64], access: signal::Access) -> Vec<(Signal, signal::Access)> {
    let Ok(family) = digital_block(arguments[0] as f32) else { return Vec::new() };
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
        Ok(match readable(block, number)? {
            Target::Channels(family) => self.read_channels(|channel| family.at(channel)),
            Target::Parameter { block, parameter, signal, .. } => {
                if block.kind == Kind::Setpoint && matches!(parameter, Parameter::Sp | Parameter::Er) {
                    self.update_setpoint(block);
                }
                self.read(signal)
            }
        })
    }

    pub(super) fn set(&mut self, value: f32, block: f32, number: f32) -> Fallible<()> {
        match writable(block, number)? {
            Target::Channels(family) => self.write_channels(|channel| family.at(channel), value),
            Target::Parameter { block, parameter, signal, .. } => {
                let is_output = matches!(parameter, Parameter::Ao | Parameter::Op);
                self.write(signal, if is_output { self.limited(block, value) } else { value });
                if block.kind == Kind::Setpoint {
                    self.update_setpoint(block);
                }
            }
        }
        Ok(())
    }

    /// What 0% and a step of 100% are for a parameter. One without a range has neither.
    fn scale(&self, block: f32, number: f32) -> Fallible<Option<(f64, f64)>> {
        let parameter = parameter(number)?;
        Ok(match addressed(block)? {
            Addressed::Block(block) if parameter.is_ranged() && block.signal(Parameter::Hr).is_some() => {
                let [low, high] = [Parameter::Lr, Parameter::Hr].map(|end| f64::from(self.value(block, end)));
                let is_difference = matches!(parameter, Parameter::Er | Parameter::Ah);
                Some((if is_difference { 0.0 } else { low }, high - low))
            }
            _ => None,
        })
    }

    pub(super) fn get_percent(&mut self, block: f32, number: f32) -> Fallible<f32> {
        let value = self.get(block, number)?;
        let Some((zero, span)) = self.scale(block, number)? else { return Ok(value) };
        Ok(((f64::from(value) - zero) * 100.0 / span).clamp(-100.0, 100.0) as f32)
    }

    pub(super) fn set_percent(&mut self, percent: f32, block: f32, number: f32) -> Fallible<()> {
        let (zero, span) = self.scale(block, number)?.unwrap_or(PERCENT);
        self.set((zero + f64::from(percent) * span / 100.0) as f32, block, number)
    }

    pub(super) fn get_bit(&mut self, block: f32, channel: f32) -> Fallible<f32> {
        Ok(self.read(digital_block(block)?.at(Limit::CHANNEL.check(channel)?)))
    }

    pub(super) fn set_bit(&mut self, flag: f32, block: f32, channel: f32) -> Fallible<()> {
        output_block(block)?;
        self.set_output(flag, channel)
    }

    /// FP is 1 for the loop on the front panel, and 2 if the panel is locked to it.
    pub(super) fn show_loop(&mut self, number: f32) -> Fallible<()> {
        let shown = shown_loop(number)?;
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
