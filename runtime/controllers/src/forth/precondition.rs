//! What a word asks of its arguments, beyond a [`Limit`] for each.
//!
//! Every test here calls the function that the word's service calls, so the checker and a run agree.

use rcc_core::abi::Fallible;

#[cfg(doc)]
use super::cell::Limit;
use super::equipment::Tcs;
use super::tcs6366::{self, Kind};
use super::tcs6433::Boards;
use super::{tasks, tcs6445};

pub struct Precondition {
    /// It is given the word's inputs, deepest first.
    pub test: fn(&Tcs, &[f32]) -> Fallible<()>,
    pub remedy: &'static str,
}

macro_rules! preconditions {
    ($($name:ident |$map:pat_param, $cells:pat_param| $test:expr, $remedy:literal;)*) => {
        $(pub static $name: Precondition = Precondition {
            test: |$map, cells| if let &$cells = cells { $test.map(drop) } else { Ok(()) },
            remedy: $remedy,
        };)*
    };
}

preconditions! {
    ANALOGUE |map, [board, channel]| Boards::of(map).analogue(board, channel),
        "name an analogue board; they are 1, 2, 5 and 6 unless --io gives other types";
    ANALOGUE_OUTPUT |map, [_, board, channel]| Boards::of(map).analogue_output(board, channel),
        "name an analogue output or pseudo board; they are 2, 5 and 6 unless --io gives other types";
    DIGITAL |map, [board, channel]| Boards::of(map).digital(board, channel),
        "name a digital board; they are 3, 4, 7 and 8 unless --io gives other types";
    DIGITAL_OUTPUT |map, [_, board, channel]| Boards::of(map).digital_output(board, channel),
        "name a digital output or pseudo board; they are 4, 7 and 8 unless --io gives other types";
    FITTED |map, [board, channel]| Boards::of(map).channel(board, channel),
        "name a board that --io does not give as absent";
    BOARD_PARAMETER |map, [board, number]| Boards::of(map).parameter(board, number),
        "name a parameter that this type of board has";
    BOARD_SETTING |map, [_, board, number]| Boards::of(map).setting(board, number),
        "name a parameter that this type of board has, and that is not measured or fixed";

    BLOCK_PARAMETER |_, [block, number]| tcs6366::readable(block, number),
        "name the block and then one of its parameters, as in `SP1 PV`";
    BLOCK_SETTING |_, [_, block, number]| tcs6366::writable(block, number),
        "name the block and then a parameter that is not measured or computed, as in `SP1 SL`";
    DIGITAL_BLOCK |_, [block, _]| tcs6366::digital_block(block), "the block must be `DI1` or `DO1`";
    OUTPUT_BLOCK |_, [_, block, _]| tcs6366::output_block(block), "the block must be `DO1`";
    THREE_TERM |_, [.., block]| Kind::ThreeTerm.block(block), "the block must be `3T1` or `3T2`";
    STATION |_, [_, block]| Kind::Station.block(block), "the block must be `MS1` or `MS2`";
    SETPOINT |_, [_, block]| Kind::Setpoint.block(block), "the block must be `SP1` or `SP2`";
    ALARM |_, [_, block]| Kind::Alarm.block(block), "the block must be `AB1` or `AB2`";
    FILTER |_, [_, block]| Kind::Filter.block(block), "the block must be `FB1` or `FB2`";
    DELAY |_, [_, block]| Kind::Delay.block(block), "the block must be `DB1` or `DB2`";
    TOTAL |_, [_, block]| Kind::Total.block(block), "the block must be `TB1` or `TB2`";
    SHOWN_LOOP |_, [number]| tcs6366::shown_loop(number), "the loops are 1 and 2, or -1 and -2 to lock them";
    PERIOD |_, [seconds, _]| tasks::period(seconds), "the interval must be above 0";

    ADJUSTMENT |_, [seconds]| tcs6445::adjustment(seconds), "the most is 3600 s a day, either way";
}
