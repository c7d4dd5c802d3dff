//! The card's services.
//!
//! Compiled code is a stored program's control flow. What lies between its branches is a table in
//! the card's memory, which these services take indices into.

use rcc_core::abi::{Fallible, services};
use rcc_core::signal::ANY;

use super::card::Card;

services! {
    group isel;
    /// Plays the host: sends the lines of `stream`, each ending in CR, until one starts a stored
    /// program. Returns the program's number in the stream, or -1 at the end. `places` has each
    /// line's place in the source: a line and a column, both 32-bit little-endian.
    timed PLAY = Card::play(stream: &[u8], places: &[u8]) -> Fallible<i64> => Shares ANY;
    /// Obeys the serial line until it starts the stored program. Returns 0 if the caller is that
    /// program's code.
    timed LISTEN = Card::listen() -> Fallible<i64> => Shares ANY;
    /// Carries out steps that do not branch.
    timed PERFORM = Card::perform(first: u16, count: u16) -> Fallible<()> => Shares ANY;
    /// Comes to a loop or a plain branch.
    timed PASS = Card::pass(step: u16) -> Fallible<()> => Scans ANY;
    /// The input port, for a step that branches on it.
    timed READ_INPUT = Card::read_input(step: u16) -> Fallible<u8> => Shares ANY;
    /// The key that was last pressed, for a step that branches on it.
    timed READ_KEY = Card::read_key(step: u16) -> Fallible<u8> => Shares ANY;
    /// Returns the step's character, or the one after it.
    timed AWAIT_SYNC = Card::await_sync(step: u16) -> Fallible<u8> => Shares ANY;
}
