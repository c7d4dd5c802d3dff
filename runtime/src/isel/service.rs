//! The card's services.
//!
//! Compiled code is a stored program's control flow. What lies between its branches is a table in
//! the card's memory, which these services take indices into.

use super::card::Card;
use crate::abi::{Fallible, services};

services! {
    group isel;
    /// Plays the host: sends the lines of `stream`, each ending in CR, until one starts a stored
    /// program. Gives the program's number in the stream, or -1 at the end. `places` has each
    /// line's place in the source: a line and a column, both 32-bit little-endian.
    timed PLAY = Card::play(stream: &[u8], places: &[u8]) -> Fallible<i64>;
    /// Obeys the serial line until it starts the stored program. Gives 0 if the caller is that
    /// program's code.
    timed LISTEN = Card::listen() -> Fallible<i64>;
    /// Carries out steps that do not branch.
    timed PERFORM = Card::perform(first: u16, count: u16) -> Fallible<()>;
    /// Comes to a loop or a plain branch.
    timed PASS = Card::pass(step: u16) -> Fallible<()>;
    timed READ_INPUT = Card::read_input(step: u16) -> Fallible<u8>;
    timed READ_KEY = Card::read_key(step: u16) -> Fallible<u8>;
    /// Gives the step's character, or the one after it.
    timed AWAIT_SYNC = Card::await_sync(step: u16) -> Fallible<u8>;
}
