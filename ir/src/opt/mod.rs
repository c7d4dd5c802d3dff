//! The optimiser.
//!
//! The program as lowered stays in place as the *general* code: compact, right for any values, and
//! quick to compile. Each loop also gets a *hot* copy, or several if it is long. A copy speculates that
//! numbers are whole, and leaves for the general code at the same statement when a guard fails.
//! Variables live in the frame, so leaving costs next to nothing and needs no records.

mod clone;
mod entries;
mod guards;
mod hot_loops;
mod merge;
mod narrow;
mod partition;
mod pin;
mod predicate;
mod records;
mod registers;
mod reserve;
mod restart;
mod rotate;
mod rows;
mod simplify;
mod speculate;
mod stores;
mod stretches;

use clone::HotCopy;
use rcc_core::Error;
use rcc_core::observer::STOP_POINT;

use crate::analysis::extents::Extents;
use crate::analysis::guess::Guesses;
use crate::{Inst, Marks, Program, verify};

/// What the general code shows of the whole program.
#[derive(Default)]
struct Survey {
    guesses: Guesses,
    extents: Extents,
}

enum Pass {
    General(fn(&mut Program)),
    /// Makes the hot copies.
    Copy,
    EachCopy(fn(&mut Program, &mut HotCopy, &Survey)),
    /// The same, for the passes that add guards to copied blocks.
    Guarding(fn(&mut Program, &mut HotCopy, &Survey)),
    AllCopies(fn(&mut Program, &[HotCopy])),
    /// Sends control into the copies, which are regions like any other from then on.
    Redirect,
}

const PIPELINE: &[(&str, Pass)] = &[
    ("prune", Pass::General(merge::remove_unreachable)),
    ("fold", Pass::General(simplify::fold_general)),
    ("restart", Pass::General(restart::split_loops_at_restart_points)),
    ("clone", Pass::Copy),
    ("pin", Pass::EachCopy(|program, copy, survey| pin::pin_constants(program, copy, &survey.guesses))),
    (
        "speculate",
        Pass::Guarding(|program, copy, survey| speculate::speculate(program, copy, &survey.guesses)),
    ),
    ("rows", Pass::Guarding(|program, copy, _| rows::inline_row_bytes(program, copy))),
    ("simplify", Pass::EachCopy(|program, copy, _| merge::merge_copy(program, copy))),
    ("narrow", Pass::EachCopy(|program, copy, survey| narrow::narrow(program, copy, &survey.extents))),
    (
        "entries",
        Pass::EachCopy(|program, copy, survey| entries::add_loop_entries(program, copy, &survey.extents)),
    ),
    ("records", Pass::EachCopy(|program, copy, _| records::forward_records(program, copy))),
    ("predicate", Pass::EachCopy(|program, copy, _| predicate::predicate_all(program, copy))),
    ("guards", Pass::EachCopy(|program, copy, _| guards::drop_implied_guards(program, copy))),
    ("stores", Pass::AllCopies(|program, _| stores::remove_dead_stores(program))),
    ("registers", Pass::EachCopy(|program, copy, _| registers::choose_registers(program, copy))),
    ("reserve", Pass::AllCopies(reserve::reserve_budget)),
    ("rotate", Pass::EachCopy(|program, copy, _| rotate::rotate_loops(program, copy))),
    ("redirect", Pass::Redirect),
    ("merge", Pass::General(merge::merge_general)),
    ("partition", Pass::General(partition::partition)),
];

/// Where a program that has probes keeps them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Probes {
    Everywhere,
    InGeneralCode,
}

/// The names of the passes, in order.
pub fn passes() -> impl Iterator<Item = &'static str> {
    PIPELINE.iter().map(|&(name, _)| name)
}

/// Verifies a program fresh from a front end, optimises it, and divides it into regions.
pub fn optimise(program: &mut Program) -> Result<(), Error> {
    verify(program)?;
    run(program, None, Probes::Everywhere)
}

/// Runs the passes up to `last`, or all of them. A debug build verifies the program after each.
pub(crate) fn run(program: &mut Program, last: Option<&str>, probes: Probes) -> Result<(), Error> {
    if let Some(unknown) = last.filter(|&last| passes().all(|name| name != last)) {
        return Err(Error::new(format!("there is no pass `{unknown}`")));
    }
    if !matches!(&program.regions[..], [general] if !general.hot) {
        return Err(Error::internal("the program has been optimised already"));
    }
    program.marks = Marks::default();
    let (mut copies, mut survey) = (Vec::new(), Survey::default());
    for (name, pass) in PIPELINE {
        match pass {
            Pass::General(run) => run(program),
            // An observer may change a variable under what a hot copy has proved.
            Pass::Copy if has_stop_points(program) => {}
            Pass::Copy => {
                survey = Survey { guesses: Guesses::new(program), extents: Extents::of(program) };
                copies = hot_loops::copy_hot_code(program);
                if probes == Probes::InGeneralCode {
                    copies
                        .iter()
                        .flat_map(|copy| &copy.blocks)
                        .for_each(|&block| program.blocks[block].remove_probes());
                }
            }
            Pass::AllCopies(_) if copies.is_empty() => {}
            Pass::AllCopies(run) => run(program, &copies),
            Pass::EachCopy(run) | Pass::Guarding(run) => {
                for copy in &mut copies {
                    run(program, copy, &survey);
                }
            }
            Pass::Redirect => entries::redirect(program, &std::mem::take(&mut copies)),
        }
        if !copies.is_empty() {
            let general = std::mem::take(&mut program.regions[0]);
            program.regions = [general].into_iter().chain(partition::hot_regions(program, &copies)).collect();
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
