//! A line as Intel's ROM stores it, and the way between that and text.
//!
//! Both a line's bytes and its text are taken apart into [`Piece`]s. `write` makes text of those, and the
//! text is right if [`read`], which is the compiler's own `crunch`, gives the same pieces again.

mod token;
mod write;

use std::iter;
use std::ops::RangeInclusive;

use rcc_core::text::Encoding;
pub(crate) use token::{ADD_ONS, spelling};
pub(crate) use write::line;

use crate::Dump;
use crate::basic::builtin::Lookalike;
use crate::basic::dialect::Descriptor;
use crate::basic::syntax::crunch::{CHARACTER, KEYWORD, OPEN_STRING, STRING, crunch};
use crate::basic::syntax::keyword::Vocabulary;
use crate::basic::syntax::listing::is_blank;
use crate::source::LINE_FEED;

/// In this code page each byte has a character of its own.
pub(crate) const ENCODING: Encoding = Encoding::Cp437;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Token(u8),
    /// A character of a name or a number, or a mark such as a comma.
    Plain(u8),
    /// A string with its quotes, or what follows REM.
    Text(String),
    /// A byte that has no spelling.
    Unknown(u8),
}

impl Piece {
    pub(crate) fn is_among(&self, tokens: RangeInclusive<u8>) -> bool {
        matches!(self, Piece::Token(token) if tokens.contains(token))
    }
}

pub(super) fn dialect() -> &'static Descriptor {
    Descriptor::of(Dump::DIALECT).expect("a dump's dialect is a BASIC")
}

/// Cuts a line's bytes into single ones and texts, each with its position and whether it is a text.
fn parts(body: &[u8]) -> impl Iterator<Item = (usize, &[u8], bool)> {
    let (mut at, mut is_remark) = (0, false);
    iter::from_fn(move || {
        let rest = &body[at..];
        let (length, is_text) = match *rest.first()? {
            _ if is_remark => (rest.len(), true),
            b'"' => (rest[1..].iter().position(|&byte| byte == b'"').map_or(rest.len(), |end| end + 2), true),
            _ => (1, false),
        };
        is_remark = rest[0] == token::REM;
        at += length;
        Some((at - length, &rest[..length], is_text))
    })
}

/// The position and the value of the first byte that the ROM cannot have stored.
pub(crate) fn stray_byte(body: &[u8]) -> Option<(usize, u8)> {
    let is_known = |byte: u8| token::is_plain(byte) || ADD_ONS.contains(&byte) || spelling(byte).is_some();
    parts(body)
        .find(|&(_, bytes, is_text)| !is_text && !is_known(bytes[0]))
        .map(|(at, bytes, _)| (at, bytes[0]))
}

/// Whether the bytes can be statements, every one of which has a token.
pub(crate) fn is_plausible(body: &[u8]) -> bool {
    stray_byte(body).is_none()
        && parts(body).any(|(_, bytes, is_text)| !is_text && !token::is_plain(bytes[0]))
}

/// `add_ons` are those that have their usual meaning.
pub(crate) fn pieces(body: &[u8], add_ons: &[u8]) -> Vec<Piece> {
    let piece = |(_, bytes, is_text): (usize, &[u8], bool)| match bytes[0] {
        _ if is_text => {
            Piece::Text(ENCODING.text_for(bytes).replace('\n', LINE_FEED.encode_utf8(&mut [0; 4])))
        }
        byte if token::is_plain(byte) => Piece::Plain(byte),
        byte if add_ons.contains(&byte) || (!byte.is_ascii() && spelling(byte).is_some()) => {
            Piece::Token(byte)
        }
        byte => Piece::Unknown(byte),
    };
    parts(body).map(piece).collect()
}

/// Whether a line has a constant such as `ASC(*)`.
pub(crate) fn has_sign_constant(pieces: &[Piece]) -> bool {
    pieces.windows(3).any(|three| match three {
        [Piece::Token(token::ASC), inside, Piece::Plain(b')')] => {
            inside.is_among(token::SIGNS) || *inside == Piece::Token(token::PRINT)
        }
        _ => false,
    })
}

/// What rcc reads in a line's statements. Returns `None` if the ROM could not store that, or would need
/// another number of bytes than rcc counts for LEN.
pub(in crate::basic) fn read(text: &str) -> Option<Vec<Piece>> {
    let vocabulary = Vocabulary::of(dialect());
    let crunched = crunch(text, 0, vocabulary);
    let (mut pieces, mut at) = (Vec::new(), 0);
    while let Some(&byte) = crunched.bytes.get(at) {
        let span = crunched.spans[at];
        let (written, mut length) = (&text[span.range()], 1);
        match byte {
            STRING | OPEN_STRING => pieces.push(Piece::Text(written.into())),
            CHARACTER => {
                let code = crunched.bytes[at + 1];
                let inside = if code.is_ascii() { plain(code)? } else { Piece::Token(code) };
                pieces.extend([Piece::Token(token::ASC), inside, Piece::Plain(b')')]);
                length = 2;
            }
            KEYWORD => {
                let keyword = vocabulary.get(crunched.bytes[at + 1]);
                // Such a word is only a keyword before a parenthesis, which is a part of its token.
                let opens = keyword.lookalike() == Some(Lookalike::Name);
                add_keyword(&mut pieces, written, opens)?;
                length = 2 + usize::from(opens);
            }
            _ if token::is_plain(byte) => pieces.push(Piece::Plain(byte)),
            _ => {
                let sign;
                (sign, length) = token::starting(&text[span.start..])?;
                pieces.push(Piece::Token(sign));
            }
        }
        at += length;
    }
    let size = |piece: &Piece| if let Piece::Text(text) = piece { text.chars().count() } else { 1 };
    (pieces.iter().map(size).sum::<usize>() == crunched.stored_length).then_some(pieces)
}

/// One of rcc's keywords may take in what follows the token, as in `CLOCK 1`, `USING(F3)` and a remark.
fn add_keyword(pieces: &mut Vec<Piece>, written: &str, opens: bool) -> Option<()> {
    let dense = written.replace(is_blank, "").to_ascii_uppercase() + if opens { "(" } else { "" };
    let (token, length) = token::starting(&dense)?;
    pieces.push(Piece::Token(token));
    if token == token::REM {
        pieces.extend((written.len() > length).then(|| Piece::Text(written[length..].into())));
        return Some(());
    }
    dense.bytes().skip(length).try_for_each(|byte| plain(byte).map(|piece| pieces.push(piece)))
}

fn plain(byte: u8) -> Option<Piece> {
    token::is_plain(byte).then_some(Piece::Plain(byte))
}
