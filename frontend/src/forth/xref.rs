//! Which words use each word.

use rcc_controllers::forth::Task;

use super::ast::{Op, OpKind, any};
use super::dictionary::WordId;
use super::unit::Unit;
use crate::list::Table;

/// The words that the dictionary has in the end, in its order, and then the instrument's own that they use.
pub(super) fn cross_reference(unit: &Unit<'_>) -> String {
    let (mut words, mut fixed) = (Table::new("Words"), Table::new("Fixed words"));
    let Unit { dictionary, source, .. } = unit;
    let name = |id: WordId| &*dictionary[id].definition.name;
    for (position, &id) in dictionary.entries().iter().enumerate() {
        let (word, (callees, builtins)) = (&dictionary[id], uses(&dictionary[id].definition.body));
        let tasks = unit.programs().iter().filter(|program| program.1 == id);
        words
            .row(position, name(id))
            .add("line", [source.line_of(word.definition.span.start)])
            .add("stack", [&word.effect])
            .add("runs as", tasks.map(|&(task, _)| role(task)))
            .add("calls", callees.iter().map(|&callee| name(callee)));
        for callee in callees.into_iter().map(name) {
            if let Some(position) = dictionary.position(callee) {
                words.row(position, callee).add("called by", [name(id)]);
            }
        }
        for builtin in builtins {
            fixed.row(builtin, builtin).add("used by", [name(id)]);
        }
    }
    let (callees, builtins) = uses(unit.immediate);
    for (position, callee) in
        callees.into_iter().filter_map(|id| Some((dictionary.position(name(id))?, name(id))))
    {
        words.row(position, callee).add("used while", ["loading"]);
    }
    for builtin in builtins {
        fixed.row(builtin, builtin).add("used while", ["loading"]);
    }
    format!("{words}\n{fixed}")
}

fn uses(ops: &[Op]) -> (Vec<WordId>, Vec<&'static str>) {
    let (mut words, mut builtins) = (Vec::new(), Vec::new());
    any(ops, &mut |kind| {
        match kind {
            OpKind::Call(id) => words.push(*id),
            OpKind::Builtin(builtin) | OpKind::Quoted(builtin, _) => builtins.push(builtin.name),
            _ => {}
        }
        false
    });
    (words, builtins)
}

fn role(task: Task) -> &'static str {
    match task {
        Task::First => "--l1",
        Task::Second => "--l2",
        Task::Background | Task::Idle => "the background program",
        Task::Error => "the error handler",
    }
}
