//! The 6433 signal processor: four real boards and four pseudo boards, of eight channels each.

mod boards;

use std::collections::BTreeMap;

pub(super) use boards::Boards;
use boards::{Channel, HA, HO, HR, Key, LA, LO, LR, Parameter, REAL_BOARDS, ST};
use rcc_core::abi::Fallible;
use rcc_core::serial::{COM, TX};
use rcc_core::signal::{Family, Shape, Signal};
use rcc_core::state::Sections;
use rcc_core::{Dialect, Snapshot};

use super::cell;
use super::fault::{ILLEGAL_USE, WRITE_PROTECTED};
use super::profile::{Parameters, Profile, model};
use super::{Forth, TAG, restored, retain};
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
        addresses: |forth| forth.processor.boards.addresses(),
        get: Forth::get_parameter,
        set: Forth::set_parameter,
    }),
};

const SECTION: &str = "parameters";
const HIGH_ALARM: u16 = 1;
const LOW_ALARM: u16 = 2;
const BLANKS: u16 = u16::from_be_bytes(*b"  ");

#[derive(Default)]
pub(super) struct Processor {
    boards: Boards,
    /// The ranges that the I/O map gives.
    configured: BTreeMap<Key, f32>,
    /// The parameters that programs have set, which a battery keeps.
    written: BTreeMap<Key, f32>,
    /// The channel on the front panel.
    selected: Channel,
}

impl Processor {
    pub(super) fn snapshot(&self, snapshot: &mut Snapshot) {
        snapshot.add(&(self.selected.board, self.selected.number, self.written.len()));
        self.written.iter().for_each(|(key, value)| snapshot.add(&(key, value.to_bits())));
    }

    fn stored(&self, key: Key) -> Option<f32> {
        self.written.get(&key).or(self.configured.get(&key)).copied()
    }

    fn word(&self, key: Key, default: u16) -> u16 {
        self.stored(key).map_or(default, |word| word as u16)
    }

    /// Until it is set, a limit is the end of the range.
    fn setting(&self, channel: Channel, offset: u16) -> f32 {
        let high_limit = if self.boards.kind(channel.board).is_output() { HO } else { HA };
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
}

impl Forth {
    pub(super) fn power_up_processor(&mut self, map: &Tcs) {
        let processor = &mut self.processor;
        processor.boards = Boards::of(map);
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
        let (board, kind) = (signal.index(), self.processor.boards.kind(signal.index()));
        if kind == BoardKind::Absent || kind.is_analogue() != signal.is(&AN) {
            let remedy = "give the board's type in an --io file";
            self.board.warn_once(format!("{signal} is ignored: board {board} has no such channel; {remedy}"));
            return false;
        }
        board > REAL_BOARDS || !kind.is_output()
    }

    pub(super) fn get_analogue(&mut self, board: f32, channel: f32) -> Fallible<f32> {
        Ok(self.read(self.processor.boards.analogue(board, channel)?.signal(&AN)))
    }

    pub(super) fn set_analogue(&mut self, value: f32, board: f32, channel: f32) -> Fallible<()> {
        self.drive(self.processor.boards.analogue_output(board, channel)?, value);
        Ok(())
    }

    /// An output stays within its limits and its range.
    fn drive(&mut self, channel: Channel, mut value: f32) {
        if self.processor.boards.kind(channel.board).is_output() && !value.is_nan() {
            for ends in [[LO, HO], [LR, HR]] {
                let [a, b] = ends.map(|offset| self.processor.setting(channel, offset));
                value = value.clamp(a.min(b), a.max(b));
            }
        }
        self.write(channel.signal(&AN), value);
    }

    pub(super) fn get_digital(&mut self, board: f32, channel: f32) -> Fallible<f32> {
        Ok(self.read(self.processor.boards.digital(board, channel)?.signal(&DIG)))
    }

    pub(super) fn set_digital(&mut self, flag: f32, board: f32, channel: f32) -> Fallible<()> {
        self.write_flag(self.processor.boards.digital_output(board, channel)?.signal(&DIG), flag);
        Ok(())
    }

    pub(super) fn get_parameter(&mut self, board: f32, number: f32) -> Fallible<f32> {
        Ok(match self.processor.boards.parameter(board, number)? {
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
        match self.processor.boards.setting(board, number)? {
            Parameter::Word(_) | Parameter::InputStatus(_) | Parameter::Tag(_)
                if !self.admits(format_args!("parameter {number} of board {board}"), value) => {}
            Parameter::Word(key) => _ = self.processor.written.insert(key, word),
            Parameter::InputStatus(channel) => _ = self.processor.written.insert(channel.key(ST), word),
            Parameter::Tag(key) => {
                self.processor.written.insert(key, word);
                self.show_selected_tag();
            }
            Parameter::Setting(..) if !value.is_finite() => return Err(ILLEGAL_USE),
            Parameter::Setting(channel, offset) => {
                self.processor.written.insert(channel.key(offset), value);
                if self.processor.boards.kind(channel.board).is_output() && matches!(offset, HO | LO) {
                    let output = self.read(channel.signal(&AN));
                    self.drive(channel, output);
                }
            }
            Parameter::Value(channel) => self.drive(channel, value),
            Parameter::Channels(board) => {
                self.write_channels(|number| Channel { board, number }.signal(&DIG), value);
            }
            Parameter::Fixed(_) => return Err(WRITE_PROTECTED),
        }
        Ok(())
    }

    pub(super) fn get_selection(&mut self) {
        let Channel { board, number } = self.processor.selected;
        self.results = [board.into(), number.into(), 0.0];
    }

    pub(super) fn set_selection(&mut self, board: f32, channel: f32) -> Fallible<()> {
        self.processor.selected = self.processor.boards.channel(board, channel)?;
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
