use rcc_controllers::basic::service::{ALLOCATE_STRINGS, CHARACTER, SET_CHARACTER};
use rcc_core::Dialect;

use super::{Definition, Example, Lint, lost_setup};
use crate::basic::analysis::Analysis;
use crate::basic::analysis::graph::Edge;
use crate::basic::syntax::ast::{Expr, ExprKind, InputTarget, StatementId, StatementKind as Kind};
use crate::{Diagnostic, Rule, Span};

pub(super) static RULE: Definition = Definition {
    name: "string-allocation",
    summary: "STRING has not reserved room for a string.",
    explanation: "\
There are no strings until `STRING total,length` has run. It makes room for as many as fit in
`(length+1)*count+1` bytes, numbered from 0. Using any other raises MEMORY ALLOCATION, and text that
is longer than `length` is cut short.

STRING also clears every variable and array, so it belongs before the first assignment or DIM.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 STRING 40,20\n20 $(0)=\"PUMP\" : $(1)=\"VALVE\"\n",
        corrected: "10 STRING 43,20\n20 $(0)=\"PUMP\" : $(1)=\"VALVE\"\n",
    }],
    lints: &[Lint::Basic(check)],
};

/// The most that any STRING of the program provides.
struct Room {
    count: f64,
    length: f64,
    reserved_at: Span,
}

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let mut found = Vec::from_iter(too_early(analysis));
    found.extend(lost_setup::erased_variables(analysis, Rule::StringAllocation, true));
    let rooms = analysis.commands([&ALLOCATE_STRINGS]).map(|(id, call)| {
        let [total, length] = [0, 1].map(|index| analysis.range(id, &call.arguments[index]));
        let count = ((total.high.trunc() - 1.0) / (length.low.trunc().max(0.0) + 1.0)).floor().max(0.0);
        Room { count, length: length.high.trunc(), reserved_at: analysis.span(id) }
    });
    let most = |a: Room, b: Room| Room { count: a.count.max(b.count), length: a.length.max(b.length), ..a };
    if let Some(room) = rooms.reduce(most) {
        let diagnostics = analysis.live().flat_map(|(id, kind)| beyond(&room, analysis, id, kind));
        found.extend(
            diagnostics.map(|diagnostic| diagnostic.related(room.reserved_at, "the room is reserved here")),
        );
    }
    found
}

fn beyond(room: &Room, analysis: &Analysis<'_>, id: StatementId, kind: &Kind) -> Vec<Diagnostic> {
    let (Room { count, length, .. }, mut found) = (room, Vec::new());
    for number in string_numbers(kind) {
        let range = analysis.range(id, number);
        if range.breaks_whole(0.0, count - 1.0) {
            let last = range.known_ends().last().unwrap_or(range.low).trunc().max(0.0);
            let message = format!(
                "STRING makes room for {count} string{}, numbered from 0",
                if *count == 1.0 { "" } else { "s" }
            );
            let help =
                format!("it needs a total of {} to reach $({last})", (last + 1.0) * (length + 1.0) + 1.0);
            found.push(warning(number.span, message).label(format!("this is {range}")).help(help));
        }
    }
    let too_long = |span: Span| {
        warning(span, format!("a string holds only {length} characters")).help("raise the length in STRING")
    };
    if let Kind::AssignString(_, Expr { kind: ExprKind::Text, span }) = kind {
        let size = analysis.source.slice(*span).chars().count() - 2;
        found.extend(
            (size as f64 > *length)
                .then(|| too_long(*span).label(format!("this has {size}, and is cut short"))),
        );
    }
    for call in kind
        .calls()
        .into_iter()
        .filter(|call| call.builtin.calls(&CHARACTER) || call.builtin.calls(&SET_CHARACTER))
    {
        let Some(position) = call.arguments.get(1) else { continue };
        let range = analysis.range(id, position);
        // A position below 1 is out of range, however long strings are.
        if range.low >= 0.0 && range.breaks_whole(0.0, *length) {
            found.push(too_long(position.span).label(format!("this position is {range}")));
        }
    }
    found
}

/// The first use of a string that can come before any STRING.
fn too_early(analysis: &Analysis<'_>) -> Option<Diagnostic> {
    let program = &analysis.program;
    let graph = &analysis.paths.as_ref().ok()?.graph;
    let reserves =
        |id: StatementId| program.kind(id).commands().iter().any(|call| call.builtin.allocates_strings());
    let first_use = |ids: &mut dyn Iterator<Item = StatementId>| {
        ids.filter(|&id| !string_numbers(program.kind(id)).is_empty()).min()
    };
    first_use(&mut (0..program.end()))?;
    let may_reserve = graph.gather(reserves);
    // A handler that is installed just before STRING will hardly run in between.
    let follows = |from, edge: Edge| !reserves(from) && (edge.stays_in_task() || !may_reserve[from]);
    let id = first_use(&mut graph.explore(graph.start(), follows))?;
    let diagnostic = warning(analysis.span(id), "a string is used before STRING has made room for it".into());
    Some(
        diagnostic
            .label("raises MEMORY ALLOCATION")
            .help("begin the program with a statement such as STRING 1000,40"),
    )
}

fn string_numbers(kind: &Kind) -> Vec<&Expr> {
    let mut numbers = match kind {
        Kind::AssignString(number, _) => vec![number],
        Kind::Input(input) => input.targets.iter().filter_map(InputTarget::string).collect(),
        _ => Vec::new(),
    };
    kind.walk(&mut |expr| {
        if let ExprKind::String(number) = &expr.kind {
            numbers.push(number);
        }
    });
    numbers
}

fn warning(span: Span, message: String) -> Diagnostic {
    Diagnostic::warning(Rule::StringAllocation, span, message)
}
