//! Tells the dialect from the content: the one that parses best, then the one whose own words the
//! program uses most, then the one that the caller prefers, then one whose devices it may address.

use std::cmp::Reverse;

use rcc_controllers::basic::Devices;
use rcc_controllers::basic::service::{READ_EXTERNAL, WRITE_EXTERNAL};
use rcc_core::Dialect;
use rustc_hash::FxHashSet;

use crate::basic::analysis::variables::Variables;
use crate::basic::builtin::Builtin;
use crate::basic::dialect::{DIALECTS, Descriptor, absent};
use crate::basic::stored;
use crate::basic::syntax::ast::{Call, Line, Program, StatementKind};
use crate::basic::syntax::hints;
use crate::basic::syntax::parser::parse;
use crate::{Diagnostic, Rule, Source, Span};

/// Boards had their RAM below this, and their devices above.
const FIRST_DEVICE: u16 = 0x8000;
/// So many bad lines are no slips, if they are also most of a program.
const MIN_FOREIGN_LINES: usize = 3;

pub(super) fn parse_in_best_dialect(
    source: &Source,
    preferred: Option<Dialect>,
) -> (Program, Vec<Diagnostic>) {
    if source.dump().is_some() {
        return parse(source, stored::dialect());
    }
    let text = source.text().to_ascii_uppercase();
    let mut best = parse(source, DIALECTS[0]);
    if best.0.lines.is_empty() {
        return best;
    }
    let is_intels = addresses_devices(&best.0) || absent::is_allen_bradley(source);
    let favour = |dialect: &Descriptor| {
        (preferred == Some(dialect.id), is_intels && matches!(dialect.profile.devices, Devices::AboveMtop))
    };
    for &dialect in &DIALECTS[1..] {
        let mut own_words = dialect.own_builtins();
        let may_differ =
            own_words.any(|builtin| builtin.name.split(' ').next().is_some_and(|word| text.contains(word)));
        if may_differ || errors(&best.1) > 0 || favour(dialect) > favour(best.0.dialect) {
            best = std::cmp::min_by_key(best, parse(source, dialect), |(program, diagnostics)| {
                let misfits = errors(diagnostics) + foreign_names(program, source);
                (misfits, Reverse(evidence(program)), Reverse(favour(program.dialect)))
            });
        }
    }
    best
}

/// Whether a dump is of a relative of BASIC-52, which stores its lines alike and numbers its tokens otherwise.
pub(crate) fn has_foreign_tokens(source: &Source) -> bool {
    let (program, _) = parse(source, stored::dialect());
    let unsupported = source.dump_findings().iter().filter(|finding| finding.rule == Rule::Unsupported);
    let explained: FxHashSet<Span> = unsupported.map(|finding| finding.span).collect();
    let is_faulty = |line: &&Line| {
        !explained.contains(&line.span)
            && line.statements.clone().any(|id| matches!(program.kind(id), StatementKind::Invalid))
    };
    let faulty = program.lines.iter().filter(is_faulty).count();
    faulty >= MIN_FOREIGN_LINES && 2 * faulty > program.lines.len()
}

/// Whether it uses XBY with anything but a constant address in RAM.
fn addresses_devices(program: &Program) -> bool {
    let is_device = |call: &Call| {
        (call.builtin.calls(&READ_EXTERNAL) || call.builtin.calls(&WRITE_EXTERNAL))
            && call.arguments[0].constant_word().is_none_or(|address| address >= FIRST_DEVICE)
    };
    program.statements.iter().any(|statement| statement.kind.calls().into_iter().any(is_device))
}

fn errors(diagnostics: &[Diagnostic]) -> usize {
    diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
}

/// Where a dialect has no AIN, `AIN(0)` parses as an array. That must not count in its favour.
fn foreign_names(program: &Program, source: &Source) -> usize {
    let variables = Variables::of(program, &Default::default());
    let foreign = variables.all.iter().filter(|variable| hints::foreign_name(source, variable).is_some());
    foreign.map(|variable| variable.mentions.len()).sum()
}

/// How many statements use a word that not every dialect has. IE and IP are too likely to be the
/// names of variables to count.
fn evidence(program: &Program) -> usize {
    let is_telling = |builtin: &Builtin| program.dialect.owns(builtin) && builtin.name.len() > 2;
    let uses_own_word = |kind: &StatementKind| kind.calls().iter().any(|call| is_telling(call.builtin));
    program.statements.iter().filter(|statement| uses_own_word(&statement.kind)).count()
}
