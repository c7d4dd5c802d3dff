//! The optimiser.
//!
//! The program as lowered stays in place as the *general* code: compact, right for any values, and
//! quick to compile. Each loop that is worth it also gets a *hot* copy, which speculates that
//! numbers are whole, and leaves for the general code at the same statement when a guard fails.
//! Variables are always up to date in the frame, so leaving costs nothing and needs no records.

mod clone;
mod entries;
mod hot_loops;
mod merge;
mod narrow;
mod partition;
mod pin;
mod predicate;
mod registers;
mod restart;

mod simplify;
mod speculate;

use clone::HotCopy;
use rcc_core::Error;
use rcc_core::observer::STOP_POINT;

use crate::analysis::guess::Guesses;
use crate::{Inst, Marks, Program, Region, verify};

enum Pass {
    General(fn(&mut Program)),
    /// Makes the hot copies.
    Copy,
    EachCopy(fn(&mut Program, &mut HotCopy, &Guesses)),
    /// The same, for the pass that adds guards to copied blocks.
    Guarding(fn(&mut Program, &mut HotCopy, &Guesses)),
    /// Sends control into the copies, which are regions like any other from then on.
    Redirect,
}

const PIPELINE: &[(&str, Pass)] = &[
    ("prune", Pass::General(merge::remove_unreachable)),
    ("fold", Pass::General(simplify::fold_general)),
    ("restart", Pass::General(restart::split_loops_at_restart_points)),
    ("clone", Pass::Copy),
    ("pin", Pass::EachCopy(pin::pin_constants)),
    ("speculate", Pass::Guarding(speculate::speculate)),
    ("simplify", Pass::EachCopy(|program, copy, _| merge::merge_copy(program, copy))),
    ("narrow", Pass::EachCopy(|program, copy, _| narrow::narrow(program, copy))),
    ("entries", Pass::EachCopy(|program, copy, _| entries::add_loop_entries(program, copy))),
    ("predicate", Pass::EachCopy(|program, copy, _| predicate::predicate_all(program, copy))),
    ("registers", Pass::EachCopy(|program, copy, _| registers::choose_registers(program, copy))),
    ("redirect", Pass::Redirect),
    ("merge", Pass::General(merge::merge_general)),
    ("partition", Pass::General(partition::partition)),
];

/// The names of the passes, in order.
pub fn passes() -> impl Iterator<Item = &'static str> {
    PIPELINE.iter().map(|&(name, _)| name)
}

/// Verifies a program fresh from a front end, optimises it, and divides it into regions.
pub fn optimise(program: &mut Program) -> Result<(), Error> {
    verify(program)?;
    run(program, None, true)
}

/// Runs the passes up to `last`, or all of them. A debug build verifies the program after each.
pub(crate) fn run(program: &mut Program, last: Option<&str>, makes_copies: bool) -> Result<(), Error> {
    if let Some(unknown) = last.filter(|&last| passes().all(|name| name != last)) {
        return Err(Error::new(format!("there is no pass `{unknown}`")));
    }
    if !matches!(&program.regions[..], [general] if !general.hot) {
        return Err(Error::internal("the program has been optimised already"));
    }
    program.marks = Marks::default();
    let (mut copies, mut guesses) = (Vec::new(), Guesses::default());
    for (name, pass) in PIPELINE {
        match pass {
            Pass::General(run) => run(program),
            // An observer may change a variable under what a hot copy has proved.
            Pass::Copy if !makes_copies || has_stop_points(program) => {}
            Pass::Copy => {
                guesses = Guesses::new(program);
                copies = hot_loops::copy_hot_loops(program);
            }
            Pass::EachCopy(run) | Pass::Guarding(run) => {
                for copy in &mut copies {
                    run(program, copy, &guesses);
                }
            }
            Pass::Redirect => entries::redirect(program, &std::mem::take(&mut copies)),
        }
        if !copies.is_empty() {
            program.regions.truncate(1);
            program
                .regions
                .extend(copies.iter().map(|copy| Region { blocks: copy.blocks.clone(), hot: true }));
        }
        if cfg!(debug_assertions) {
            let blame = |flaw| Error::internal(format!("after {name}: {flaw}"));
            verify::check(program).map_err(blame)?;
            if let Pass::Guarding(_) = pass {
                verify::rules::guards_can_restart(program).map_err(blame)?;
            }
        }
        if last == Some(name) {
            break;
        }
    }
    Ok(())
}

fn has_stop_points(program: &Program) -> bool {
    program.live_insts().any(|inst| matches!(inst, Inst::Call(service, ..) if **service == STOP_POINT))
}
