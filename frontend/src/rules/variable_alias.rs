use rcc_core::Dialect;
use rustc_hash::FxHashSet;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::analysis::variables::spelling;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "variable-alias",
    summary: "Two spellings are one variable.",
    explanation: "\
The controller knows a variable only by its first character, its last character and its length. So
PUMP_42 and PRIMER2 are the same, and assigning one changes the other. rcc keeps this, because a
program may depend on it.

If two variables were meant, change the length, the first or the last character of one. If one was
meant, spell it one way.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 HIGH=80 : HASH=0\n20 PRINT HIGH,HASH\n",
        corrected: "10 HIGH=80 : HASH1=0\n20 PRINT HIGH,HASH1\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (source, mut found) = (analysis.source, Vec::new());
    for variable in &analysis.variables.all {
        let mut mentions = variable.mentions.clone();
        mentions.sort_by_key(|mention| mention.start);
        let (first, name) = (mentions[0], spelling(source, mentions[0]));
        let mut known = FxHashSet::from_iter([name.clone()]);
        for mention in mentions.into_iter().filter(|&mention| source.slice(mention) != source.slice(first)) {
            let alias = spelling(source, mention);
            if known.insert(alias.clone()) {
                let message = format!("{alias} is the same variable as {name}");
                let warning = Diagnostic::warning(Rule::VariableAlias, mention, message)
                    .related(first, "first spelt here");
                found.push(warning.help(
                    "a name is known by its first character, its last and its length; change one of them",
                ));
            }
        }
    }
    found
}
