//! `[tcs]`: a 6433's boards and ranges, and the instruments on a 6445's bus.

use std::collections::BTreeMap;

use serde::Deserialize;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tcs {
    #[serde(rename = "board")]
    boards: BTreeMap<Position, Board>,
    #[serde(rename = "instrument")]
    pub(crate) instruments: Vec<Instrument>,
}

/// The number of a board or of a channel, as a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
struct Position(u16);

impl TryFrom<String> for Position {
    type Error = String;

    fn try_from(key: String) -> Result<Position, String> {
        let number = key.parse().ok().filter(|number| (1..=8).contains(number));
        number.map(Position).ok_or(format!("there is no board or channel `{key}`; they are 1 to 8"))
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "[f32; 2]")]
struct Range([f32; 2]);

impl TryFrom<[f32; 2]> for Range {
    type Error = &'static str;

    fn try_from([low, high]: [f32; 2]) -> Result<Range, &'static str> {
        let is_sound = low.is_finite() && high.is_finite() && low < high;
        is_sound.then_some(Range([low, high])).ok_or("write a range as [low, high], with low below high")
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Board {
    #[serde(rename = "type")]
    kind: Option<BoardKind>,
    /// For every channel that has none of its own.
    range: Option<Range>,
    ranges: BTreeMap<Position, Range>,
}

/// In the order of the codes that the parameters S1 to S8 show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BoardKind {
    #[default]
    Absent,
    #[serde(alias = "analog-in")]
    AnalogueIn,
    #[serde(alias = "analog-out")]
    AnalogueOut,
    DigitalIn,
    DigitalOut,
}

impl BoardKind {
    pub(crate) fn is_analogue(self) -> bool {
        matches!(self, BoardKind::AnalogueIn | BoardKind::AnalogueOut)
    }

    pub(crate) fn is_output(self) -> bool {
        matches!(self, BoardKind::AnalogueOut | BoardKind::DigitalOut)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Instrument {
    pub(crate) number: u8,
    /// Without a list, it has them all.
    parameters: Option<Vec<u8>>,
    #[serde(default)]
    pub(crate) read_only: Vec<u8>,
}

impl Instrument {
    pub(crate) fn numbered(number: u8) -> Instrument {
        Instrument { number, parameters: None, read_only: Vec::new() }
    }

    pub(crate) fn has(&self, parameter: u8) -> bool {
        self.parameters.as_ref().is_none_or(|parameters| parameters.contains(&parameter))
    }
}

impl Tcs {
    pub(crate) fn board_kinds(&self) -> [BoardKind; 8] {
        use BoardKind::{AnalogueIn, AnalogueOut, DigitalIn, DigitalOut};
        std::array::from_fn(|index| {
            let given = self.boards.get(&Position(index as u16 + 1)).and_then(|board| board.kind);
            given.unwrap_or([AnalogueIn, AnalogueOut, DigitalIn, DigitalOut][index % 4])
        })
    }

    /// Each board and channel whose range is given.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = (u16, u16, [f32; 2])> {
        self.boards.iter().flat_map(|(&Position(number), board)| {
            (1..=8).filter_map(move |channel| {
                let Range(range) = board.ranges.get(&Position(channel)).copied().or(board.range)?;
                Some((number, channel, range))
            })
        })
    }
}
