use std::ops::RangeInclusive;

use rcc_controllers::basic::service::{
    LOAD_NUMBER, READ_EXTERNAL, READ_INTERNAL, SET_MTOP, STORE_NUMBER, WRITE_EXTERNAL, WRITE_INTERNAL,
};
use rcc_controllers::basic::{Profile, SYSTEM_AREA, WORKING_SYSTEM_CELLS};
use rcc_core::Dialect;
use rustc_hash::FxHashSet;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::analysis::range::Range;
use crate::basic::builtin::{Param, Unmodelled};
use crate::basic::syntax::ast::{Call, ExprKind, StatementId};
use crate::{Diagnostic, Rule, Span};

pub(super) static RULE: Definition = Definition {
    name: "not-modelled",
    summary: "The program uses a part of the chip or the interpreter that rcc does not have.",
    explanation: "\
rcc has only a part of the 8052, and keeps neither variables nor the program's text in the controller's memory. These
uses run without an error, but do not do what they did:

- The timers count only within machine code, and the registers other than IE control nothing.
- CBY reads 255, where `--code` or a dump gives no byte.
- Most of the interpreter's own cells, below 4EH in internal and 200H in external memory, are plain memory.
- Memory from 200H to MTOP belongs to the interpreter, which overwrites or zeroes data that is kept
  there. rcc leaves it alone. Lower MTOP and keep the data above it, or on an RPC-330 use another segment.

Each register or cell is reported once. Allow the rule for one that does not matter to the plant, such
as a baud rate's.",
    examples: &[
        Example {
            dialect: Dialect::Basic52,
            failing: "10 TIMER1=0 : INPUT A\n20 PRINT A/TIMER1\n",
            corrected: "10 TIME=0 : CLOCK1 : INPUT A\n20 PRINT A/TIME\n",
        },
        Example {
            dialect: Dialect::Basic52,
            failing: "10 XBY(7000H)=PORT1\n",
            corrected: "10 MTOP=6FFFH\n20 XBY(7000H)=PORT1\n",
        },
    ],
    lints: &[Lint::Basic(check)],
};

/// The interpreter's part of internal memory. It leaves a gap for the user, and its stack lies above.
const INTERNAL_CELLS: [RangeInclusive<u8>; 2] = [0..=0x17, 0x22..=0x4D];

/// What is reported only once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Word(&'static str),
    InternalCell(u8),
    ExternalCell(usize),
    Memory,
}

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let profile = analysis.program.dialect.profile;
    let tops = analysis.commands([&SET_MTOP]).map(|(id, call)| analysis.range(id, &call.arguments[0]).low);
    let mtop = tops.reduce(f64::min).unwrap_or(analysis.program.initial_mtop().into());
    let (mut found, mut reported) = (Vec::new(), FxHashSet::default());
    for (id, span, call) in analysis.all_calls() {
        let is_given =
            |range: Range| analysis.program.preload.has_code_in(range.low as u16..=range.high as u16);
        if matches!(call.builtin.unmodelled, Some(Unmodelled::CodeMemory))
            && address(analysis, id, call).is_some_and(is_given)
        {
            continue;
        }
        let lack =
            chip(span, call).or_else(|| memory(span, call, address(analysis, id, call)?, profile, mtop));
        found.extend(lack.filter(|(part, _)| reported.insert(*part)).map(|(_, finding)| finding));
    }
    found
}

fn chip(span: Span, Call { builtin, .. }: &Call) -> Option<(Part, Diagnostic)> {
    let (label, help) = match builtin.unmodelled? {
        Unmodelled::Source => ("only the program changes it", "time with TIME, and count pulses with ONEX1"),
        Unmodelled::Effect => {
            ("it holds the value, and controls nothing", "check that the plant does not depend on it")
        }
        Unmodelled::CodeMemory => {
            ("this is always 255", "give the code memory with --code, or put the table in DATA")
        }
    };
    Some((
        Part::Word(builtin.name),
        warning(span, format!("rcc does not model {}", builtin.name), label, help),
    ))
}

/// The first argument, which is the address if the call is for memory.
fn address(analysis: &Analysis<'_>, id: StatementId, call: &Call) -> Option<Range> {
    let Param::Integer(..) = call.builtin.params.first()? else { return None };
    Some(analysis.range(id, call.arguments.first()?))
}

fn memory(
    span: Span,
    call: &Call,
    address: Range,
    profile: &Profile,
    mtop: f64,
) -> Option<(Part, Diagnostic)> {
    let service = call.builtin.service()?;
    let is_write = [&WRITE_EXTERNAL, &STORE_NUMBER].contains(&service);
    let hits = |cell: usize| address.hits(cell as f64, cell as f64);
    let cell = |kind: &str, cell: usize| {
        let message = format!("rcc does not model the interpreter's {kind} cell {cell} ({cell:02X}H)");
        warning(
            span,
            message,
            "it is plain memory here",
            "do what the cell did with a statement, or use a free address",
        )
    };
    if [&READ_INTERNAL, &WRITE_INTERNAL].contains(&service) {
        let mut dead =
            INTERNAL_CELLS.into_iter().flatten().filter(|cell| !profile.working_cells.contains(cell));
        let number = dead.find(|&cell| hits(cell.into()))?;
        return Some((Part::InternalCell(number), cell("internal", number.into())));
    }
    (profile.owns_memory_to_mtop && (is_write || [&READ_EXTERNAL, &LOAD_NUMBER].contains(&service)))
        .then_some(())?;
    if address.hits(0.0, SYSTEM_AREA as f64 - 1.0)
        && let Some(number) =
            (0..SYSTEM_AREA).find(|&cell| hits(cell) && !WORKING_SYSTEM_CELLS.contains(&cell))
    {
        return Some((Part::ExternalCell(number), cell("external", number)));
    }
    // A pointer that moves up has no known end, but starts at its lowest value.
    let owned = SYSTEM_AREA as f64..=mtop;
    let is_pointer = matches!(call.arguments[0].kind, ExprKind::Place(_)) && !address.is_narrowed;
    let is_owned = address.hits(*owned.start(), mtop) || (is_pointer && owned.contains(&address.low));
    (is_write && is_owned).then(|| {
        let message = "this keeps data in the interpreter's memory, below MTOP".into();
        let label = "the controller may overwrite it, and rcc does not";
        (Part::Memory, warning(span, message, label, "lower MTOP first, and keep the data above it"))
    })
}

fn warning(span: Span, message: String, label: &str, help: &str) -> Diagnostic {
    Diagnostic::warning(Rule::NotModelled, span, message).label(label).help(help)
}
