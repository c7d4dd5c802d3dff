use rcc_controllers::forth::{Task, fault};
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::forth::effect::{Effect, Need, cells};
use crate::forth::unit::Unit;
use crate::{Diagnostic, Rule, Source};

pub(super) static RULE: Definition = Definition {
    name: "stack-underflow",
    summary: "A FORTH program takes more cells than the stack holds.",
    explanation: "\
rcc infers how many cells each word takes and leaves, and follows them from the start of each
program. When the instrument reaches the word that is marked, it stops with Data stack underflow.

Look for a missing argument, or for a word such as KEY or GETEXT whose flag is not tested: they
leave a value only when there is one.",
    examples: &[Example {
        dialect: Dialect::Tcs6433,
        failing: ": SCALE 100 * ;\n: MAIN SCALE . ;\n",
        corrected: ": SCALE 100 * ;\n: MAIN 1 1 GETAN SCALE . ;\n",
    }],
    lints: &[Lint::Forth(check)],
};

/// The background program finds what loading has left, and the others an empty stack.
fn check(unit: &Unit<'_>) -> Vec<Diagnostic> {
    let mut found = Vec::from_iter(underflow(unit.source, "the code outside definitions", unit.loading, 0));
    for &(task, id) in unit.programs() {
        let depth =
            if task == Task::Background { unit.loading.fixed().map(|(_, left)| left) } else { Some(0) };
        let word = &unit.dictionary[id];
        found.extend(
            depth.and_then(|depth| underflow(unit.source, &word.definition.name, &word.effect, depth)),
        );
    }
    found
}

/// Returns the finding for a program that starts with `depth` cells, if those are too few.
fn underflow(source: &Source, program: &str, effect: &Effect, depth: usize) -> Option<Diagnostic> {
    let Need { inputs, span, notation } = effect.first_need_above(depth)?;
    let (word, missing) = (source.slice(*span), cells(inputs - depth));
    let message = format!("{}: `{word}` is {missing} short", fault::message(fault::STACK_UNDERFLOW));
    let remedy =
        format!("{program} has the effect {effect}, and starts with {}; stack what is missing", cells(depth));
    Some(Diagnostic::warning(Rule::StackUnderflow, *span, message).label(notation).help(remedy))
}
