use rcc_core::Dialect;
use rcc_core::abi::Service;
use rustc_hash::FxHashMap;

use super::{Definition, Example, Lint};
use crate::basic::analysis::erasure::Erasure;
use crate::basic::analysis::tasks::{Cause, MAIN, cancels_interrupts};
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::syntax::ast::{StatementId, StatementKind as Kind};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "lost-setup",
    summary: "STRING or an assignment to MTOP undoes what the program has set up.",
    explanation: "\
Both do a CLEAR on the way. That erases variables and arrays, and cancels ONERR. In Intel's BASIC-52
both cancel the interrupts too, and in RPBASIC STRING does. The program then runs without its safety net.

Put them first in the program. A handler that is installed again afterwards is not reported, and a
variable that STRING erases is reported as `string-allocation`.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 ONERR 100\n20 STRING 50,9\n30 AOT 0,4000/AIN(0) : GOTO 30\n100 AOT 0,0\n",
        corrected: "10 STRING 50,9\n20 ONERR 100\n30 AOT 0,4000/AIN(0) : GOTO 30\n100 AOT 0,0\n",
    }],
    lints: &[Lint::Basic(handlers), Lint::Basic(variables)],
};

/// Each takes several searches of the program.
const MAX_CLEARS_FOLLOWED: usize = 4;

fn handlers(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (program, Ok(Paths { graph, tasks, .. })) = (&analysis.program, &analysis.paths) else {
        return Vec::new();
    };
    // A clear at the very end undoes nothing that is still needed.
    let goes_on = |&id: &StatementId| id + 1 < program.end() && !matches!(program.kind(id + 1), Kind::End);
    let clears = analysis.incidental_clears().filter(|(id, _)| tasks.outermost[*id] == MAIN && goes_on(id));
    let clears: Vec<_> = clears.collect();
    if clears.is_empty() {
        return Vec::new();
    }
    // A bit for each thing that can have a handler, with the first statement that installs one.
    let (mut firsts, mut bits) = (Vec::<(StatementId, &Service, Option<Cause>)>::new(), FxHashMap::default());
    for (id, call) in analysis.all_commands().filter(|(_, call)| call.handler().is_some()) {
        let Some(service) = call.builtin.service() else { continue };
        let known = firsts.iter().position(|&(_, other, cause)| (other, cause) == (service, Cause::of(call)));
        if let Some(bit) = 1u64.checked_shl(known.unwrap_or(firsts.len()) as u32) {
            firsts.extend(known.is_none().then_some((id, service, Cause::of(call))));
            bits.insert(id, bit);
        }
    }
    let installs = |id| bits.get(&id).copied().unwrap_or(0);
    let (before, after) = (graph.accumulate(installs), graph.gather(installs));
    let found = clears.into_iter().filter_map(|(id, call)| {
        let is_armed = |cause| tasks.among(tasks.enabled[id]).any(|handler| handler.cause == cause);
        let is_cancelled = |cause: Option<Cause>| {
            cause.is_none_or(|cause| cancels_interrupts(program, id) && is_armed(cause))
        };
        let mut lost = firsts
            .iter()
            .filter(|&&(first, _, cause)| {
                before[id] & !after[id] & installs(first) != 0 && is_cancelled(cause)
            })
            .peekable();
        lost.peek()?;
        let name = call.builtin.name;
        let message = format!("{name} cancels a handler, which is not installed again");
        let warning = Diagnostic::warning(Rule::LostSetup, analysis.span(id), message);
        let warning = lost.fold(warning, |warning, &(first, ..)| {
            warning.related(analysis.span(first), "this is cancelled")
        });
        Some(warning.help(format!("put {name} before the handlers are installed")))
    });
    found.collect()
}

fn variables(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    erased_variables(analysis, Rule::LostSetup, false)
}

/// The findings for STRING, or else for the other statements that do a CLEAR on the way.
pub(super) fn erased_variables(analysis: &Analysis<'_>, rule: Rule, by_string: bool) -> Vec<Diagnostic> {
    let Ok(paths) = &analysis.paths else { return Vec::new() };
    let clears =
        analysis.incidental_clears().filter(|(_, call)| call.builtin.allocates_strings() == by_string);
    let found = clears.take(MAX_CLEARS_FOLLOWED).filter_map(|(id, call)| {
        let (variable, made_at) = Erasure::by(analysis, paths, id).first_loss()?;
        let (name, erased) = (call.builtin.name, variable.name(analysis.source));
        let message = format!("{name} clears {erased}, which is not assigned again");
        let (label, help) = match analysis.program.kind(made_at) {
            Kind::Dim(_) => ("dimensioned here", format!("put {name} before the DIM")),
            _ => ("assigned here", format!("put {name} before the first assignment")),
        };
        Some(
            Diagnostic::warning(rule, analysis.span(id), message)
                .related(analysis.span(made_at), label)
                .help(help),
        )
    });
    found.collect()
}
