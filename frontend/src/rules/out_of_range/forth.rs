//! Constants that a FORTH word always refuses, by the limits and the precondition in its row.

use rcc_controllers::forth::{cell, fault};
use rcc_ir::Fault;
use rustc_hash::FxHashSet;

use crate::forth::constants::{Use, for_each_use};
use crate::forth::unit::Unit;
use crate::{Diagnostic, Rule};

/// Stands for an unknown quantity. No precondition refuses it.
const ORDINARY: f32 = 1.0;

struct Refusal {
    fault: Fault,
    /// What is said of the word.
    cause: String,
    remedy: String,
}

/// A finding marks the word in the definition that has the constant.
pub(super) fn constants(unit: &Unit<'_>) -> Vec<Diagnostic> {
    let (mut found, mut marked) = (Vec::new(), FxHashSet::default());
    for_each_use(unit, &mut |used| {
        if used.calls.iter().chain([&used.span]).any(|span| marked.contains(span)) {
            return;
        }
        let Some(Refusal { fault, cause, remedy }) = beyond_limit(&used).or_else(|| unmet(&used)) else {
            return;
        };
        let span = used.calls.first().copied().unwrap_or(used.span);
        let message = format!("{}: `{}` {cause}", fault::message(fault), unit.source.slice(used.span));
        let mut finding = Diagnostic::warning(Rule::OutOfRange, span, message).help(remedy);
        if let Some(index) = used.index {
            finding = finding.label(format!("in the pass where the index is {}", cell::format(index)));
        }
        if span != used.span {
            finding = finding.related(used.span, "the call leads here");
        }
        marked.insert(span);
        found.push(finding);
    });
    found
}

fn beyond_limit(used: &Use<'_>) -> Option<Refusal> {
    used.arguments.iter().find_map(|&(number, limit)| {
        let (number, limit) = number.zip(limit)?;
        Some(Refusal {
            fault: limit.check(number).err()?,
            cause: format!("is given {}", cell::format(number)),
            remedy: format!("the {} are {} to {}", limit.what, limit.low, limit.high),
        })
    })
}

fn unmet(used: &Use<'_>) -> Option<Refusal> {
    let precondition = used.precondition?;
    let fault =
        fault_of_all(used, &mut Vec::new(), &|cells| (precondition.test)(used.equipment, cells).err())?;
    Some(Refusal { fault, cause: "never takes these arguments".into(), remedy: precondition.remedy.into() })
}

/// Returns a fault if there is one for every value that the arguments after `given` can have.
fn fault_of_all(
    used: &Use<'_>,
    given: &mut Vec<f32>,
    fault_of: &dyn Fn(&[f32]) -> Option<Fault>,
) -> Option<Fault> {
    let values: Vec<f32> = match used.arguments.get(given.len()) {
        None => return fault_of(given),
        Some((None, Some(limit))) => (limit.low..=limit.high).map(f32::from).collect(),
        Some((number, _)) => vec![number.unwrap_or(ORDINARY)],
    };
    let mut first = None;
    for value in values {
        given.push(value);
        first = first.or(Some(fault_of_all(used, given, fault_of)?));
        given.pop();
    }
    first
}
