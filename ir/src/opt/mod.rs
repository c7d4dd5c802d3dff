//! The optimiser.
//!
//! The program as lowered stays in place as the *general* code: compact, right for any values, and
//! quick to compile. Each loop that is worth it also gets a *hot* copy, which bets that numbers are
//! whole and leaves for the general code, at the start of the same statement, when a bet fails.
//! Variables are always up to date in the frame, so leaving costs nothing and needs no records.

mod clone;
mod entries;
mod merge;
mod narrow;
mod partition;
mod pin;
mod predicate;
mod registers;
mod restart;
mod select;
mod simplify;
mod speculate;

use rcc_runtime::Error;

use crate::analysis::guess::Guesses;
use crate::{Program, verify};

/// Optimises a program fresh from a front end, and divides it into regions.
pub fn optimise(program: &mut Program) -> Result<(), Error> {
    let checked = |program: &Program| if cfg!(debug_assertions) { verify(program) } else { Ok(()) };

    merge::remove_unreachable(program);
    for block in program.regions[0].blocks.clone() {
        simplify::fold(program, block);
    }
    restart::split_loops_at_restart_points(program);
    checked(program)?;

    let guesses = Guesses::new(program);
    let mut redirections = Vec::new();
    for mut copy in select::copy_hot_loops(program) {
        pin::pin_constants(program, &mut copy, &guesses);
        speculate::speculate(program, &mut copy, &guesses);
        merge::merge_copy(program, &mut copy);
        let states = narrow::narrow(program, &copy);
        entries::add_loop_entries(program, &mut copy, &states);
        merge::merge_copy(program, &mut copy);
        while predicate::predicate(program, &copy) {
            merge::merge_copy(program, &mut copy);
        }
        registers::choose_registers(program, &copy);
        redirections.extend_from_slice(&copy.entries);
        program.regions.push(copy.into_region());
    }
    entries::redirect(program, &redirections);
    checked(program)?;

    merge::merge_general(program);
    partition::partition(program);
    checked(program)
}
