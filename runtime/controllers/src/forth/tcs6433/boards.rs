//! How boards, channels and parameters are numbered.

use rcc_core::abi::Fallible;
use rcc_core::signal::{Family, Signal};

use crate::forth::TAG_LENGTH;
use crate::forth::cell::Limit;
use crate::forth::equipment::{BoardKind, Tcs};
use crate::forth::fault::{BOARD_HARDWARE, BOARD_TYPE, PARAMETER_RANGE, WRITE_PROTECTED};
use crate::forth::parameter_mode::Address;

const IDENTITY: u16 = 0x6433;
pub(super) const REAL_BOARDS: u16 = 4;
const FIRST_CHANNEL_PARAMETER: u16 = 16;
const FIRST_TAG_PARAMETER: u16 = 80;

// Where a parameter is among its channel's eight.
pub(super) const ST: u16 = 0;
pub(super) const HR: u16 = 1;
pub(super) const LR: u16 = 2;
pub(super) const HA: u16 = 3;
pub(super) const LA: u16 = 4;
const PV: u16 = 5;
const AR: u16 = 6;
const OP: u16 = 3;
pub(super) const HO: u16 = 4;
pub(super) const LO: u16 = 5;
const DS: u16 = 2;

/// A board and a parameter number.
pub(super) type Key = (u16, u16);

#[derive(Clone, Copy)]
pub(in crate::forth) struct Channel {
    pub(super) board: u16,
    pub(super) number: u16,
}

impl Default for Channel {
    fn default() -> Channel {
        Channel { board: 1, number: 1 }
    }
}

impl Channel {
    pub(super) fn signal(self, family: &'static Family) -> Signal {
        Signal { family, indices: [self.board, self.number, 0] }
    }

    pub(super) fn key(self, offset: u16) -> Key {
        (self.board, FIRST_CHANNEL_PARAMETER + (self.number - 1) * 8 + offset)
    }

    /// Each holds two characters.
    pub(super) fn tag_keys(self) -> [Key; TAG_LENGTH / 2] {
        std::array::from_fn(|pair| (self.board, FIRST_TAG_PARAMETER + (self.number - 1) * 4 + pair as u16))
    }
}

/// What a parameter number means on one board.
pub(in crate::forth) enum Parameter {
    Fixed(u16),
    Word(Key),
    Tag(Key),
    InputStatus(Channel),
    /// A range or a limit, by its offset.
    Setting(Channel, u16),
    Value(Channel),
    Channels(u16),
}

/// Which boards are fitted, and so which channels and parameters a program can name.
#[derive(Clone, Copy, Default)]
pub(in crate::forth) struct Boards([BoardKind; 8]);

impl Boards {
    pub(in crate::forth) fn of(map: &Tcs) -> Boards {
        Boards(map.board_kinds())
    }

    pub(super) fn kind(self, board: u16) -> BoardKind {
        self.0[usize::from(board - 1)]
    }

    /// Programs write their derived values to pseudo inputs.
    fn is_writable(self, board: u16) -> bool {
        board > REAL_BOARDS || self.kind(board).is_output()
    }

    fn board(self, number: f32) -> Fallible<u16> {
        let board = Limit::BOARD.check(number)?;
        if self.kind(board) == BoardKind::Absent { Err(BOARD_HARDWARE) } else { Ok(board) }
    }

    pub(in crate::forth) fn channel(self, board: f32, number: f32) -> Fallible<Channel> {
        Ok(Channel { board: self.board(board)?, number: Limit::CHANNEL.check(number)? })
    }

    pub(in crate::forth) fn analogue(self, board: f32, number: f32) -> Fallible<Channel> {
        let channel = self.channel(board, number)?;
        if self.kind(channel.board).is_analogue() { Ok(channel) } else { Err(BOARD_TYPE) }
    }

    pub(in crate::forth) fn digital(self, board: f32, number: f32) -> Fallible<Channel> {
        let channel = self.channel(board, number)?;
        if self.kind(channel.board).is_analogue() { Err(BOARD_TYPE) } else { Ok(channel) }
    }

    pub(in crate::forth) fn analogue_output(self, board: f32, number: f32) -> Fallible<Channel> {
        self.output(self.analogue(board, number)?)
    }

    pub(in crate::forth) fn digital_output(self, board: f32, number: f32) -> Fallible<Channel> {
        self.output(self.digital(board, number)?)
    }

    fn output(self, channel: Channel) -> Fallible<Channel> {
        if self.is_writable(channel.board) { Ok(channel) } else { Err(BOARD_TYPE) }
    }

    pub(in crate::forth) fn parameter(self, board: f32, number: f32) -> Fallible<Parameter> {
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

    /// A parameter that can be written.
    pub(in crate::forth) fn setting(self, board: f32, number: f32) -> Fallible<Parameter> {
        match self.parameter(board, number)? {
            Parameter::Fixed(_) => Err(WRITE_PROTECTED),
            Parameter::Value(Channel { board, .. }) | Parameter::Channels(board)
                if !self.is_writable(board) =>
            {
                Err(WRITE_PROTECTED)
            }
            parameter => Ok(parameter),
        }
    }

    /// Each channel's parameters and then its tag's, named by its board, its number and a mnemonic.
    /// The instrument's own come last, and have only a mnemonic.
    pub(super) fn addresses(self) -> Vec<Address> {
        let mut named: Vec<(String, Key)> = Vec::new();
        let fitted = || (1..=8).filter(|&board| self.kind(board) != BoardKind::Absent);
        for board in fitted() {
            let (channels, mnemonics): (u16, &[&str]) = match self.kind(board) {
                BoardKind::AnalogueIn => (8, &["ST", "HR", "LR", "HA", "LA", "PV", "AR"]),
                BoardKind::AnalogueOut => (8, &["ST", "HR", "LR", "OP", "HO", "LO"]),
                _ => (1, &["ST", "AM", "DS"]),
            };
            for number in 1..=channels {
                for (mnemonic, offset) in mnemonics.iter().zip(0..) {
                    named.push((format!("{board}{number}{mnemonic}"), Channel { board, number }.key(offset)));
                }
            }
        }
        for board in fitted() {
            for number in 1..=8 {
                for (key, pair) in (Channel { board, number }).tag_keys().into_iter().zip(1..) {
                    named.push((format!("{board}{number}T{pair}"), key));
                }
            }
        }
        if let Some(board) = fitted().next() {
            named.extend(
                [("II", 0), ("SW", 9), ("MD", 10)].map(|(name, number)| (name.into(), (board, number))),
            );
        }
        for slot in 1..=8 {
            if let Some(board) = fitted().find(|&board| (board > REAL_BOARDS) == (slot > REAL_BOARDS)) {
                let number = (slot - 1) % REAL_BOARDS * 2 + 1;
                named.extend([
                    (format!("S{slot}"), (board, number)),
                    (format!("A{slot}"), (board, number + 1)),
                ]);
            }
        }
        let address = |(name, (board, number)): (String, Key)| {
            let (block, number) = (board.into(), number.into());
            let is_word = self.parameter(block, number).is_ok_and(|parameter| parameter.is_word());
            Address { name, block, number, is_word }
        };
        named.into_iter().map(address).collect()
    }
}

impl Parameter {
    /// Whether it holds 16 bits, and not a quantity.
    fn is_word(&self) -> bool {
        !matches!(self, Parameter::Setting(..) | Parameter::Value(_))
    }
}
