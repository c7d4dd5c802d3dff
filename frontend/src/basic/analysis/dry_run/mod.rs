//! Tries each call of a builtin on a simulated card, to find those that it is sure to refuse or ignore.
//!
//! The services themselves decide, so a check that no row declares cannot be missed. An argument that is
//! not known is tried with each value that it can have, or with both ends if those are many. A call
//! counts only if the card objects every time, however the program may have set it up.

mod bench;
mod operand;
#[cfg(test)]
mod sweep;

use bench::Bench;
use operand::{Invocation, Operands};
use rcc_controllers::basic::rpbasic::service::EXECUTE;
use rcc_controllers::basic::service::BEGIN_PRINT;
use rcc_core::Objection;
use rcc_core::abi::{Domain, Effect};
use rustc_hash::FxHashSet;

use super::Analysis;
use super::range::Range;
use crate::Span;
use crate::basic::builtin::{Action, Builtin, Param, Role, Setup};
use crate::basic::syntax::ast::{Expr, Print, StatementId, StatementKind as Kind};

/// Finding where a set-up is sure to have run takes a search of the program.
const MAX_SETUPS_FOLLOWED: usize = 8;
/// More than a program that fits a controller can have.
const MAX_SETUPS: usize = 20_000;
/// Blaming an argument takes a dry run for each of its values.
const MAX_BLAMED: usize = 10;
/// Values that lie in more runs than this make no helpful list.
const MAX_RUNS_LISTED: usize = 2;

/// PRINT is no builtin, but its port is checked like an argument of one.
static PORT: Builtin = Builtin::new(
    Role::Statement,
    "PRINT #",
    &[Param::Integer("port", Domain::BYTE)],
    Action::Service(&BEGIN_PRINT),
);

/// A call that the card objects to whenever it is made.
pub(crate) struct Rejection {
    pub(crate) id: StatementId,
    pub(crate) span: Span,
    pub(crate) builtin: &'static Builtin,
    pub(crate) objection: Objection,
    pub(crate) blamed: Option<Blame>,
    /// The statement that has set the card up so.
    pub(crate) setup: Option<StatementId>,
}

impl Rejection {
    pub(crate) fn is_io(&self) -> bool {
        self.builtin.service().is_some_and(|service| !service.touches.is_empty())
    }
}

/// An argument for which other values would do.
pub(crate) struct Blame {
    pub(crate) span: Span,
    pub(crate) name: &'static str,
    pub(crate) range: Range,
    pub(crate) accepted: Vec<(u16, u16)>,
}

/// In the order of their statements.
pub(super) fn rejections(analysis: &Analysis<'_>) -> Vec<Rejection> {
    let Some(setups) = Setups::of(analysis) else { return Vec::new() };
    let mut found = Vec::new();
    let mut bench = Bench::new(analysis.program.dialect);
    let calls = analysis.all_calls().map(|(id, span, call)| (id, span, call.builtin, &call.arguments[..]));
    let ports = analysis.live().filter_map(|(id, kind)| {
        let Kind::Print(Print { port: Some(port), .. }) = kind else { return None };
        Some((id, port.span, &PORT, std::slice::from_ref(port)))
    });
    let mut uses: Vec<_> = ports.chain(calls).collect();
    uses.sort_by_key(|&(id, ..)| id);
    for (id, span, builtin, arguments) in uses {
        let Some(operands) = operands(analysis, id, builtin, arguments) else { continue };
        let sure = setups.before(id).map(|(_, setup)| setup.clone()).collect();
        let mut site = Site { bench: &mut bench, setups: &setups, id, sure };
        let Some((objection, invocation)) = site.sure_objection(&operands) else { continue };
        let is_blamed = found.len() < MAX_BLAMED && matches!(objection, Objection::Fault(..));
        let blamed = is_blamed.then(|| site.blame(&operands, &invocation, arguments)).flatten();
        let setup = site.cause(&invocation);
        // A spent bench takes every value, which would make a wrong list.
        let blamed = blamed.filter(|_| !bench.is_exhausted());
        found.push(Rejection { id, span, builtin, objection, blamed, setup });
    }
    found
}

fn operands(
    analysis: &Analysis<'_>,
    id: StatementId,
    builtin: &'static Builtin,
    arguments: &[Expr],
) -> Option<Operands> {
    builtin
        .service()
        .filter(|service| service.effect != Effect::Pure && service.returns && builtin.needs.is_none())?;
    Operands::of(builtin, arguments.iter().map(|argument| analysis.range(id, argument)))
}

/// The ways in which the program may set the card up.
#[derive(Default)]
struct Setups {
    /// Those with constant arguments, each with the statements that can be reached without it.
    followed: Vec<(StatementId, Invocation, FxHashSet<StatementId>)>,
    possible: Vec<Invocation>,
}

impl Setups {
    fn of(analysis: &Analysis<'_>) -> Option<Setups> {
        let mut setups = Setups::default();
        for (id, call) in analysis.all_commands().filter(|(_, call)| call.builtin.setup.is_some()) {
            let variants = variants(call.builtin, operands(analysis, id, call.builtin, &call.arguments));
            if let ([only], Ok(paths)) = (&variants[..], &analysis.paths)
                && call.arguments.iter().all(|value| analysis.range(id, value).constant().is_some())
                && setups.followed.len() < MAX_SETUPS_FOLLOWED
            {
                let without = paths.graph.reached_without(&analysis.program, id);
                setups.followed.push((id, only.clone(), without));
            }
            setups.possible.extend(variants);
            (setups.possible.len() <= MAX_SETUPS).then_some(())?;
        }
        // What one program of a chain leaves alone, another may have set up.
        if analysis.commands([&EXECUTE]).next().is_some() {
            let own: FxHashSet<_> = setups.possible.iter().map(|invocation| invocation.service).collect();
            for builtin in analysis.program.dialect.builtins() {
                if matches!(builtin.setup, Some(Setup::Always)) && !own.iter().any(|&own| builtin.calls(own))
                {
                    let anything = Operands::of(builtin, std::iter::repeat(Range::ANY));
                    setups.possible.extend(variants(builtin, anything));
                }
            }
        }
        let mut seen = FxHashSet::default();
        setups.possible.retain(|invocation| seen.insert(invocation.clone()));
        Some(setups)
    }

    /// Those that are sure to have run when a statement does.
    fn before(&self, id: StatementId) -> impl Iterator<Item = (StatementId, &Invocation)> {
        let passed = self.followed.iter().filter(move |(.., without)| !without.contains(&id));
        passed.map(|(setup, invocation, _)| (*setup, invocation))
    }
}

fn variants(builtin: &Builtin, operands: Option<Operands>) -> Vec<Invocation> {
    match (builtin.setup, operands) {
        (Some(Setup::Always), Some(operands)) => operands.variants(&[]),
        (Some(Setup::At(first)), Some(operands)) => operands.variants(first),
        _ => Vec::new(),
    }
}

/// The bench, as one statement may find it.
struct Site<'a> {
    bench: &'a mut Bench,
    setups: &'a Setups,
    id: StatementId,
    /// The set-ups that are sure to have run by then.
    sure: Vec<Invocation>,
}

impl Site<'_> {
    fn sure_objection(&mut self, operands: &Operands) -> Option<(Objection, Invocation)> {
        // One fault stops the program, but a loop over all the lines may well pass some inputs.
        let is_fault = |(objection, _): &(Objection, _)| matches!(objection, Objection::Fault(..));
        let always = self.objection_to_all(operands).filter(|found| is_fault(found) || operands.are_listed());
        always.or_else(|| {
            operands.at_reached_ends().filter_map(|end| self.objection_to_all(&end)).find(is_fault)
        })
    }

    fn objection_to_all(&mut self, operands: &Operands) -> Option<(Objection, Invocation)> {
        let [least, most] = operands.ends();
        let objection = self.objection(&least)?;
        self.objection(&most)?;
        operands.variants(&[]).iter().all(|call| self.objection(call).is_some()).then_some((objection, least))
    }

    /// Returns `None` if the card takes the call in any state that it may be in.
    fn objection(&mut self, invocation: &Invocation) -> Option<Objection> {
        let objection = self.bench.try_out(&self.sure, invocation)?;
        for latest in &self.setups.possible {
            self.bench.try_out(&[&self.sure[..], std::slice::from_ref(latest)].concat(), invocation)?;
        }
        Some(objection)
    }

    /// The set-up that makes the card refuse the call, or else the last that is for the same device.
    fn cause(&mut self, call: &Invocation) -> Option<StatementId> {
        let mut setups = self.setups.before(self.id);
        let cause = if self.bench.try_out(&[], call).is_none() {
            setups.find(|&(_, setup)| self.bench.try_out(std::slice::from_ref(setup), call).is_some())
        } else {
            let families = |call: &Invocation| call.service.touches.iter().flat_map(|touch| touch.families);
            let is_shared = |own| families(call).any(|&family| std::ptr::eq(family, own));
            setups.filter(|(_, setup)| families(setup).any(|&own| is_shared(own))).last()
        };
        cause.filter(|(_, setup)| setup.service != call.service).map(|(id, _)| id)
    }

    fn blame(&mut self, operands: &Operands, refused: &Invocation, arguments: &[Expr]) -> Option<Blame> {
        operands.listed().find_map(|(position, listed)| {
            let mut accepted: Vec<(u16, u16)> = Vec::new();
            for value in listed.values() {
                if self.bench.try_out(&self.sure, &refused.with(position, value.into())).is_none() {
                    match accepted.last_mut() {
                        Some((_, last)) if *last + 1 == value => *last = value,
                        _ => accepted.push((value, value)),
                    }
                }
            }
            let (span, name, range) = (arguments[listed.argument].span, listed.name, listed.range);
            (1..=MAX_RUNS_LISTED).contains(&accepted.len()).then_some(Blame { span, name, range, accepted })
        })
    }
}
