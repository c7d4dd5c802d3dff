//! Lays a definition out by its structures, for ULIST and a save.

use super::builtin::Action;
use super::builtin::Keyword::*;
use super::dictionary::Dictionary;
use super::lexer;

/// A definition up to this long is clearer on one line.
const MAX_UNBROKEN_LENGTH: usize = 40;
const MAX_LINE_LENGTH: usize = 72;
const INDENT: &str = "  ";

pub(super) fn lines(definition: &str, dictionary: &Dictionary) -> Vec<String> {
    if definition.len() <= MAX_UNBROKEN_LENGTH {
        return vec![definition.into()];
    }
    let words = lexer::words(definition);
    let (head, body) = words.split_at(words.len().min(2));
    let (mut lines, mut depth, mut is_line_over) = (vec![head.join(" ")], 1_usize, true);
    for &word in body {
        let (closes, opens) = match dictionary.action(word) {
            Some(Action::Structure(If | Case | Of | Elsof | Do | Begin | Arg)) => (false, true),
            Some(Action::Structure(Else)) => (true, true),
            Some(Action::Structure(_)) => (true, false),
            _ => (false, false),
        };
        depth = depth.saturating_sub(closes.into());
        match lines.last_mut() {
            Some(line) if !is_line_over && !closes && line.len() + word.len() < MAX_LINE_LENGTH => {
                line.extend([" ", word]);
            }
            _ => lines.push(INDENT.repeat(depth) + word),
        }
        depth += usize::from(opens);
        is_line_over = opens || closes;
    }
    lines
}
