//! The 6433 signal processor: four real boards and four pseudo boards, of eight channels each.

use std::collections::BTreeMap;

use rcc_core::Dialect;
use rcc_core::abi::Fallible;
use rcc_core::serial::{COM, TX};
use rcc_core::signal::{Family, Shape, Signal};
use rcc_core::state::Sections;

use super::cell::{self, Limit};
use super::fault::{BOARD_HARDWARE, BOARD_TYPE, ILLEGAL_USE, PARAMETER_RANGE, WRITE_PROTECTED};
use super::parameter_mode::Address;
use super::profile::{Parameters, Profile, model};
use super::{Forth, TAG, TAG_LENGTH, restored, retain};
use crate::forth::equipment::{BoardKind, Tcs};

pub(super) static AN: Family = Family::either("an.1-8.1-8", Shape::Real);
pub(super) static DIG: Family = Family::either("dig.1-8.1-8", Shape::BIT);

pub static PROFILE: Profile = Profile {
    model: model(&[Dialect::Tcs6433], &[&AN, &DIG, &TAG, &COM, &TX], 1),
    has_scheduler: false,
    power_up: Forth::power_up_processor,
    retain: Forth::retain_processor,
    accepts: Forth::processor_accepts,
    parameters: Some(Parameters {
        addresses: |forth| forth.processor.addresses(),
        get: Forth::get_parameter,
        set: Forth::set_parameter,
    }),
};

const SECTION: &str = "parameters";
const IDENTITY: u16 = 0x6433;
const REAL_BOARDS: u16 = 4;
const FIRST_CHANNEL_PARAMETER: u16 = 16;
const FIRST_TAG_PARAMETER: u16 = 80;
const HIGH_ALARM: u16 = 1;
const LOW_ALARM: u16 = 2;
const BLANKS: u16 = u16::from_be_bytes(*b"  ");

// Where a parameter is among its channel's eight.
const ST: u16 = 0;
const HR: u16 = 1;
const LR: u16 = 2;
const HA: u16 = 3;
const LA: u16 = 4;
const PV: u16 = 5;
const AR: u16 = 6;
const OP: u16 = 3;
const HO: u16 = 4;
const LO: u16 = 5;
const DS: u16 = 2;

/// A board and a parameter number.
type Key = (u16, u16);

#[derive(Default)]
pub(super) struct Processor {
    kinds: [BoardKind; 8],
    /// The ranges that the I/O map gives.
    configured: BTreeMap<Key, f32>,
    /// The parameters that programs have set, which a battery keeps.
    written: BTreeMap<Key, f32>,
    /// The channel on the front panel.
    selected: Channel,
}

#[derive(Clone, Copy)]
struct Channel {
    board: u16,
    number: u16,
}

impl Default for Channel {
    fn default() -> Channel {
        Channel { board: 1, number: 1 }
    }
}

impl Channel {
    fn signal(self, family: &'static Family) -> Signal {
        Signal { family, indices: [self.board, self.number, 0] }
    }

    fn key(self, offset: u16) -> Key {
        (self.board, FIRST_CHANNEL_PARAMETER + (self.number - 1) * 8 + offset)
    }

    /// Each holds two characters.
    fn tag_keys(self) -> [Key; TAG_LENGTH / 2] {
        std::array::from_fn(|pair| (self.board, FIRST_TAG_PARAMETER + (self.number - 1) * 4 + pair as u16))
    }
}

/// What a parameter number means on one board.
enum Parameter {
    Fixed(u16),
    Word(Key),
    Tag(Key),
    InputStatus(Channel),
    /// A range or a limit, by its offset.
    Setting(Channel, u16),
    Value(Channel),
    Channels(u16),
}

impl Processor {
    fn kind(&self, board: u16) -> BoardKind {
        self.kinds[usize::from(board - 1)]
    }

    /// Each channel's parameters, named by its board, its number and a mnemonic.
    pub(super) fn addresses(&self) -> Vec<Address> {
        let mut addresses = Vec::new();
        for board in 1..=8 {
            let (channels, mnemonics): (u16, &[&str]) = match self.kind(board) {
                BoardKind::AnalogueIn => (8, &["ST", "HR", "LR", "HA", "LA", "PV", "AR"]),
                BoardKind::AnalogueOut => (8, &["ST", "HR", "LR", "OP", "HO", "LO"]),
                BoardKind::Absent => continue,
                _ => (1, &["ST", "AM", "DS"]),
            };
            for number in 1..=channels {
                addresses.extend(mnemonics.iter().zip(0..).map(|(mnemonic, offset)| Address {
                    name: format!("{board}{number}{mnemonic}"),
                    block: board.into(),
                    number: Channel { board, number }.key(offset).1.into(),
                }));
            }
        }
        addresses
    }

    fn board(&self, number: f32) -> Fallible<u16> {
        let board = Limit::BOARD.check(number)?;
        if self.kind(board) == BoardKind::Absent { Err(BOARD_HARDWARE) } else { Ok(board) }
    }

    fn channel(&self, board: f32, number: f32) -> Fallible<Channel> {
        Ok(Channel { board: self.board(board)?, number: Limit::CHANNEL.check(number)? })
    }

    fn typed_channel(&self, board: f32, number: f32, is_analogue: bool) -> Fallible<Channel> {
        let channel = self.channel(board, number)?;
        if self.kind(channel.board).is_analogue() == is_analogue { Ok(channel) } else { Err(BOARD_TYPE) }
    }

    /// Programs write their derived values to pseudo inputs.
    fn is_writable(&self, board: u16) -> bool {
        board > REAL_BOARDS || self.kind(board).is_output()
    }

    fn stored(&self, key: Key) -> Option<f32> {
        self.written.get(&key).or(self.configured.get(&key)).copied()
    }

    fn word(&self, key: Key, default: u16) -> u16 {
        self.stored(key).map_or(default, |word| word as u16)
    }

    /// Until it is set, a limit is the end of the range.
    fn setting(&self, channel: Channel, offset: u16) -> f32 {
        let high_limit = if self.kind(channel.board).is_output() { HO } else { HA };
        self.stored(channel.key(offset)).unwrap_or_else(|| match offset {
            HR => 100.0,
            LR => 0.0,
            _ => self.setting(channel, if offset == high_limit { HR } else { LR }),
        })
    }

    /// Rounds as the four-digit display does, whose point is placed by the range.
    fn displayed(&self, channel: Channel, value: f32) -> f32 {
        let largest = self.setting(channel, HR).abs().max(self.setting(channel, LR).abs());
        let decimals = [1000.0, 100.0, 10.0, 1.0].into_iter().filter(|&decade| largest < decade).count();
        cell::rounded(value, decimals as u16) as f32
    }

    fn parameter(&self, board: f32, number: f32) -> Fallible<Parameter> {
        use BoardKind::{AnalogueIn, AnalogueOut, DigitalIn, DigitalOut};
        let (board, number) = (self.board(board)?, Limit::BOARD_PARAMETER.check(number)?);
        let first_of_group = if board > REAL_BOARDS { REAL_BOARDS + 1 } else { 1 };
        let channel = Channel { board, number: (number / 8).saturating_sub(1) };
        Ok(match (number, self.kind(board), number % 8) {
            (0, ..) => Parameter::Fixed(IDENTITY),
            (1 | 3 | 5 | 7, ..) => Parameter::Fixed(self.kind(first_of_group + number / 2) as u16),
            (2 | 4 | 6 | 8, ..) => Parameter::Word((first_of_group, number)),
            (9 | 10, ..) => Parameter::Word((1, number)),
            (..FIRST_CHANNEL_PARAMETER, ..) => return Err(PARAMETER_RANGE),
            (FIRST_TAG_PARAMETER.., ..) => Parameter::Tag((board, number)),
            (_, AnalogueIn, ST) => Parameter::InputStatus(channel),
            (_, AnalogueIn, PV) | (_, AnalogueOut, OP) => Parameter::Value(channel),
            (_, AnalogueIn, offset @ (HR | LR | HA | LA))
            | (_, AnalogueOut, offset @ (HR | LR | HO | LO)) => Parameter::Setting(channel, offset),
            (_, AnalogueIn, AR) | (_, AnalogueOut, ST) | (16 | 17, DigitalIn | DigitalOut, _) => {
                Parameter::Word((board, number))
            }
            (..24, DigitalIn | DigitalOut, DS) => Parameter::Channels(board),
            _ => return Err(PARAMETER_RANGE),
        })
    }
}

impl Forth {
    pub(super) fn power_up_processor(&mut self, map: &Tcs) {
        let processor = &mut self.processor;
        processor.kinds = map.board_kinds();
        processor.written = restored(&self.board, SECTION);
        for (board, number, [low, high]) in map.ranges() {
            let channel = Channel { board, number };
            processor.configured.extend([(channel.key(LR), low), (channel.key(HR), high)]);
        }
    }

    pub(super) fn retain_processor(&self, sections: &mut Sections) {
        retain(sections, SECTION, &self.processor.written);
    }

    /// An operator can set a pseudo output, but not a real one.
    pub(super) fn processor_accepts(&mut self, signal: Signal) -> bool {
        if !signal.is(&AN) && !signal.is(&DIG) {
            return false;
        }
        let (board, kind) = (signal.index(), self.processor.kind(signal.index()));
        if kind == BoardKind::Absent || kind.is_analogue() != signal.is(&AN) {
            let remedy = "give the board's type in an --io file";
            self.board.warn_once(format!("{signal} is ignored: board {board} has no such channel; {remedy}"));
            return false;
        }
        board > REAL_BOARDS || !kind.is_output()
    }

    pub(super) fn get_analogue(&mut self, board: f32, channel: f32) -> Fallible<f32> {
        Ok(self.read(self.processor.typed_channel(board, channel, true)?.signal(&AN)))
    }

    pub(super) fn set_analogue(&mut self, value: f32, board: f32, channel: f32) -> Fallible<()> {
        let channel = self.processor.typed_channel(board, channel, true)?;
        self.processor.is_writable(channel.board).then(|| self.drive(channel, value)).ok_or(BOARD_TYPE)
    }

    /// An output stays within its limits and its range.
    fn drive(&mut self, channel: Channel, mut value: f32) {
        if self.processor.kind(channel.board).is_output() && !value.is_nan() {
            for ends in [[LO, HO], [LR, HR]] {
                let [a, b] = ends.map(|offset| self.processor.setting(channel, offset));
                value = value.clamp(a.min(b), a.max(b));
            }
        }
        self.write(channel.signal(&AN), value);
    }

    pub(super) fn get_digital(&mut self, board: f32, channel: f32) -> Fallible<f32> {
        Ok(self.read(self.processor.typed_channel(board, channel, false)?.signal(&DIG)))
    }

    pub(super) fn set_digital(&mut self, flag: f32, board: f32, channel: f32) -> Fallible<()> {
        let channel = self.processor.typed_channel(board, channel, false)?;
        let is_writable = self.processor.is_writable(channel.board);
        is_writable.then(|| self.board.signals.set(channel.signal(&DIG), flag != 0.0)).ok_or(BOARD_TYPE)
    }

    pub(super) fn get_parameter(&mut self, board: f32, number: f32) -> Fallible<f32> {
        Ok(match self.processor.parameter(board, number)? {
            Parameter::Fixed(word) => word.into(),
            Parameter::Word(key) => self.processor.word(key, 0).into(),
            Parameter::Tag(key) => self.processor.word(key, BLANKS).into(),
            Parameter::InputStatus(channel) => {
                let (value, processor) = (self.read(channel.signal(&AN)), &self.processor);
                let high = u16::from(value > processor.setting(channel, HA)) * HIGH_ALARM;
                let low = u16::from(value < processor.setting(channel, LA)) * LOW_ALARM;
                (processor.word(channel.key(ST), 0) & !(HIGH_ALARM | LOW_ALARM) | high | low).into()
            }
            Parameter::Setting(channel, offset) => {
                self.processor.displayed(channel, self.processor.setting(channel, offset))
            }
            Parameter::Value(channel) => {
                let value = self.read(channel.signal(&AN));
                self.processor.displayed(channel, value)
            }
            Parameter::Channels(board) => self.read_channels(|number| Channel { board, number }.signal(&DIG)),
        })
    }

    pub(super) fn set_parameter(&mut self, value: f32, board: f32, number: f32) -> Fallible<()> {
        let word = self.bits(value).into();
        match self.processor.parameter(board, number)? {
            Parameter::Word(key) => _ = self.processor.written.insert(key, word),
            Parameter::InputStatus(channel) => _ = self.processor.written.insert(channel.key(ST), word),
            Parameter::Tag(key) => {
                self.processor.written.insert(key, word);
                self.show_selected_tag();
            }
            Parameter::Setting(..) if !value.is_finite() => return Err(ILLEGAL_USE),
            Parameter::Setting(channel, offset) => {
                self.processor.written.insert(channel.key(offset), value);
                if self.processor.kind(channel.board).is_output() && matches!(offset, HO | LO) {
                    let output = self.read(channel.signal(&AN));
                    self.drive(channel, output);
                }
            }
            Parameter::Value(channel) if self.processor.is_writable(channel.board) => {
                self.drive(channel, value)
            }
            Parameter::Channels(board) if self.processor.is_writable(board) => {
                self.write_channels(|number| Channel { board, number }.signal(&DIG), value);
            }
            Parameter::Fixed(_) | Parameter::Value(_) | Parameter::Channels(_) => {
                return Err(WRITE_PROTECTED);
            }
        }
        Ok(())
    }

    pub(super) fn get_selection(&mut self) {
        let Channel { board, number } = self.processor.selected;
        self.results = [board.into(), number.into(), 0.0];
    }

    pub(super) fn set_selection(&mut self, board: f32, channel: f32) -> Fallible<()> {
        self.processor.selected = self.processor.channel(board, channel)?;
        self.show_selected_tag();
        Ok(())
    }

    pub(super) fn name_channel(&mut self, text: &[u8]) {
        let character = |index: usize| text.get(index).copied().unwrap_or(b' ');
        for (pair, key) in self.processor.selected.tag_keys().into_iter().enumerate() {
            let word = u16::from_be_bytes([character(pair * 2), character(pair * 2 + 1)]);
            self.processor.written.insert(key, word.into());
        }
        self.show_selected_tag();
    }

    fn show_selected_tag(&mut self) {
        let pairs =
            self.processor.selected.tag_keys().map(|key| self.processor.word(key, BLANKS).to_be_bytes());
        self.show_tag(pairs.as_flattened());
    }
}
