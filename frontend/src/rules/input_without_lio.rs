use rcc_controllers::basic::bac552::TERMINALS;
use rcc_controllers::basic::bac552::service::{ENERGISE, EXAMINE_HIGH, EXAMINE_LOW, LATCH, SCAN, TOGGLE};
use rcc_core::Dialect;
use rustc_hash::FxHashSet;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::analysis::repetition::Repetition;
use crate::basic::builtin::Param;
use crate::basic::syntax::ast::Call;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "input-without-lio",
    summary: "A BAC552 input is tested, and no LIO reads it from its terminal.",
    explanation: "\
XIH and XIL test the image table. Bits 16 to 31 follow the terminals only when LIO runs, and `LIO!` only
writes the outputs. With no plain LIO in the scan, the program never sees a button or a limit switch.",
    examples: &[Example {
        dialect: Dialect::Bac552,
        failing: "10 XIH 016 : FLFP 001\n20 LIO! : GOTO 10\n",
        corrected: "10 XIH 016 : FLFP 001\n20 LIO : GOTO 10\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let bit = |id, call: &Call| analysis.range(id, &call.arguments[0]).constant().map(|bit| bit as u16);
    let (full, partial): (Vec<_>, Vec<_>) =
        analysis.commands([&SCAN]).partition(|(_, call)| matches!(call.builtin.params, [Param::Fixed(1)]));
    let most_often = full.iter().map(|&(id, _)| analysis.repetition(id)).max();
    // A program may set an input's bit itself, to stand in for the plant.
    let faked: FxHashSet<_> =
        analysis.commands([&LATCH, &ENERGISE, &TOGGLE]).map(|(id, call)| bit(id, call)).collect();
    let stale = analysis.commands([&EXAMINE_HIGH, &EXAMINE_LOW]).find(|&(id, call)| {
        let is_input =
            bit(id, call).is_some_and(|bit| TERMINALS.contains(&bit) && !faked.contains(&Some(bit)));
        is_input
            && most_often.is_none_or(|reads| {
                reads == Repetition::Once && analysis.repetition(id) == Repetition::Unbounded
            })
    });
    let report = |(id, _)| {
        let warning = Diagnostic::warning(
            Rule::InputWithoutLio,
            analysis.span(id),
            "no LIO in the scan reads the inputs",
        )
        .label("this does not follow its terminal")
        .help("put LIO, without the `!`, just before the GOTO of the main loop");
        match partial.first() {
            Some(&(lio, _)) => warning.related(analysis.span(lio), "this only writes the outputs"),
            None => warning,
        }
    };
    stale.map(report).into_iter().collect()
}
