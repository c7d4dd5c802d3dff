//! Text for a stored line: what LIST prints, changed only where that could not be typed back.

use std::borrow::Cow;

use super::token::{self, ASC, FIRST_FUNCTION, REM, SHORT_FORMS};
use super::{Piece, dialect, read};

/// Each is shorter than the one before. LIST adds blanks, so a line that fitted the line editor may not now.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Listed,
    /// With no blank that can be left out.
    Dense,
    /// With `?` for PRINT too.
    Abbreviated,
}

/// Returns the line with its number, and whether rcc reads that as the same pieces.
pub(crate) fn line(number: u16, pieces: &[Piece]) -> (String, bool) {
    let write = |style| {
        let body = statements(pieces, style);
        let head = match style {
            Style::Listed => format!("{number:<6}"),
            Style::Abbreviated if !body.starts_with(|first: char| first.is_ascii_digit()) => {
                number.to_string()
            }
            Style::Dense | Style::Abbreviated => format!("{number} "),
        };
        (head, body)
    };
    let fits = |(head, body): &(String, String)| head.len() + body.chars().count() <= dialect().line_length;
    let mut styles = [Style::Listed, Style::Dense, Style::Abbreviated].into_iter().map(write);
    let (head, body) = styles.find(fits).unwrap_or_else(|| write(Style::Listed));
    (head + &body, read(&body).is_some_and(|read| read == pieces))
}

/// Works from the right, since it is what follows a piece that can make a keyword of it.
fn statements(pieces: &[Piece], style: Style) -> String {
    let mut text = String::new();
    for (index, piece) in pieces.iter().enumerate().rev() {
        let next = pieces.get(index + 1);
        let is_character =
            pieces[..index].last() == Some(&Piece::Token(ASC)) && next == Some(&Piece::Plain(b')'));
        let word = spelling(piece, is_character || style == Style::Abbreviated);
        let is_spaced = style == Style::Listed
            && !is_character
            && matches!(piece, Piece::Token(..FIRST_FUNCTION) | Piece::Plain(b':'));
        let is_f = *piece == Piece::Plain(b'F');
        if is_f {
            // V1.1 drops an F before a blank.
            text = text.trim_start_matches(' ').into();
        } else if is_spaced && next.is_some() && *piece != Piece::Token(REM) {
            text.insert(0, ' ');
        }
        text.insert_str(0, &word);
        let is_code = matches!(piece, Piece::Token(_) | Piece::Plain(_)) && *piece != Piece::Token(REM);
        let own_length = if matches!(piece, Piece::Token(_)) { word.len() } else { 0 };
        if is_code && token::starting(&text).is_some_and(|(_, length)| length > own_length) {
            text.insert(word.len() + usize::from(is_f && matches!(next, Some(Piece::Plain(_)))), ' ');
        }
        if is_spaced {
            text.insert(0, ' ');
        }
    }
    text
}

fn spelling(piece: &Piece, is_short: bool) -> Cow<'_, str> {
    match *piece {
        Piece::Token(token) => {
            let short = SHORT_FORMS.iter().find(|&&(long, _)| is_short && long == token);
            short.map(|&(_, short)| short).or(token::spelling(token)).unwrap_or_default().into()
        }
        Piece::Plain(byte) => char::from(byte).to_string().into(),
        Piece::Text(ref text) => text.into(),
        Piece::Unknown(byte) => format!("{{{byte:02X}H}}").into(),
    }
}
