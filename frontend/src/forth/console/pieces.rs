//! Cuts text into what an instrument can load by itself.

use rcc_core::Dialect;

use super::instrument;
use crate::forth::builtin::{Action, Command};
use crate::forth::dictionary::Dictionary;
use crate::forth::lexer::{self, Token};
use crate::{Source, Span};

/// Whether text that is being loaded has just come to the end of a definition.
pub fn ends_definition(text: &str) -> bool {
    if !text.trim_end().ends_with(';') {
        return false;
    }
    // The rest of the line may yet close more brackets, and so put the `;` inside a comment.
    let (closed, mut errors) = (format!("{text} {}", ")".repeat(text.matches('(').count())), Vec::new());
    let is_end = |token: &Token<'_>| token.word == ";" && token.span.end == text.trim_end().len();
    lexer::tokens_from(&closed, 0, None, &mut errors).iter().any(is_end) && errors.is_empty()
}

/// A part of a file that an instrument can take by itself.
pub struct Piece {
    /// On one line, without comments.
    pub text: String,
    pub span: Span,
    /// Whether it runs as it is loaded, unlike a definition or a word that arranges the dictionary.
    pub runs: bool,
}

/// For a source without errors.
pub fn pieces(source: &Source, dialect: Dialect) -> Vec<Piece> {
    let (tokens, dictionary) =
        (lexer::tokens(source, &mut Vec::new()), Dictionary::new(instrument(dialect), None));
    let length_of = |tokens: &[Token<'_>]| match dictionary.action(tokens[0].word) {
        _ if tokens[0].word == ":" => tokens.iter().position(|token| token.word == ";").map(|end| end + 1),
        Some(Action::Dictionary(command)) => {
            Some(tokens.len().min(1 + usize::from(command == Command::Insert)))
        }
        _ => None,
    };
    let (mut pieces, mut rest) = (Vec::new(), &tokens[..]);
    while !rest.is_empty() {
        let next_inert =
            || (1..rest.len()).find(|&start| length_of(&rest[start..]).is_some()).unwrap_or(rest.len());
        let inert = length_of(rest);
        let (piece, after) = rest.split_at(inert.unwrap_or_else(next_inert));
        let words: Vec<&str> = piece.iter().map(|token| source.slice(token.span)).collect();
        let (text, span) =
            (words.join(" ").replace(char::is_control, " "), piece[0].span.to(piece[piece.len() - 1].span));
        pieces.push(Piece { text, span, runs: inert.is_none() });
        rest = after;
    }
    pieces
}

/// The word that starts an instrument's programs from its terminal.
pub fn starting_word(dialect: Dialect) -> &'static str {
    let instrument = instrument(dialect);
    if instrument.profile.has_scheduler { "RUN" } else { instrument.power_up_word }
}
