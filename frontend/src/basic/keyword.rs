//! The reserved words of each dialect.
//!
//! Structural words are listed here, and the rest come from the table of builtins. A blank in a
//! spelling stands for any number of blanks, or none.

use std::cmp::Reverse;
use std::sync::LazyLock;

use rcc_core::Dialect;

use super::ast::Operator;
use super::builtin::{self, ALL, BAC, Builtin, Dialects, INTEL, RP, Role};
use super::lexer::Token;

#[rustfmt::skip]
const STRUCTURAL: &[(&str, Dialects, Token)] = &[
    ("LET", ALL, Token::Let), ("DIM", ALL, Token::Dim), ("REM", ALL, Token::Remark),
    ("IF", ALL, Token::If), ("THEN", ALL, Token::Then), ("ELSE", ALL, Token::Else),
    ("ON", ALL, Token::On), ("GOTO", ALL, Token::Goto), ("GOSUB", ALL, Token::Gosub),
    ("RETURN", ALL, Token::Return), ("RETI", ALL, Token::Reti), ("END", ALL, Token::End), ("STOP", ALL, Token::Stop),
    ("FOR", ALL, Token::For), ("TO", ALL, Token::To), ("STEP", ALL, Token::Step), ("NEXT", ALL, Token::Next),
    ("DO", ALL, Token::Do), ("UNTIL", ALL, Token::Until), ("WHILE", ALL, Token::While),
    ("DATA", ALL, Token::Data), ("READ", ALL, Token::Read), ("RESTORE", ALL, Token::Restore),
    ("PUSH", ALL, Token::Push), ("POP", ALL, Token::Pop), ("INPUT", ALL, Token::Input),
    ("PRINT", ALL, Token::Print(None)), ("P.", ALL, Token::Print(None)), ("?", ALL, Token::Print(None)),
    ("PH0.", ALL, Token::Print(Some(2))), ("PH1.", ALL, Token::Print(Some(4))),
    ("USING (", ALL, Token::Using), ("U. (", ALL, Token::Using),
    (".AND.", ALL, Token::Logic(Operator::And)), (".OR.", ALL, Token::Logic(Operator::Or)), (".XOR.", ALL, Token::Logic(Operator::Xor)),
    ("DISPLAY", RP, Token::Display),
    // Words of the command mode, which a program cannot use even in a name.
    ("RUN", ALL, Token::Reserved), ("NEW", ALL, Token::Reserved), ("CONT", ALL, Token::Reserved),
    ("LIST", RP.and(BAC), Token::Reserved), ("NULL", RP, Token::Reserved),
    ("SAVE", RP, Token::Reserved), ("LOAD", RP, Token::Reserved), ("CONFIG", RP, Token::Reserved),
    ("PROG", INTEL, Token::Reserved), ("XFER", INTEL, Token::Reserved), ("RAM", INTEL, Token::Reserved), ("ROM", INTEL, Token::Reserved),
];

/// A spelling, with all that it can mean in one dialect.
#[derive(Debug)]
pub(super) struct Keyword {
    pub(super) spelling: &'static str,
    pub(super) structural: Option<Token>,
    pub(super) builtins: Vec<&'static Builtin>,
}

impl Keyword {
    pub(super) fn has_role(&self, role: Role) -> bool {
        self.builtins.iter().any(|builtin| builtin.role == role)
    }

    /// How many bytes of the upper-cased text spell this word, if it starts there.
    fn length_in(&self, text: &[u8]) -> Option<usize> {
        self.spelling.bytes().try_fold(0, |at, letter| match letter {
            b' ' => Some(at + text[at..].iter().take_while(|&&byte| byte <= b' ').count()),
            _ => (text.get(at) == Some(&letter)).then_some(at + 1),
        })
    }
}

pub(super) struct Vocabulary {
    /// Of words with one first letter, the longest comes first.
    keywords: Vec<Keyword>,
    /// Where the words with each first byte begin.
    starts: [usize; 257],
}

impl Vocabulary {
    pub(super) fn of(dialect: Dialect) -> &'static Vocabulary {
        static RPBASIC: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::new(Dialect::Rpbasic));
        static BASIC52: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::new(Dialect::Basic52));
        static BAC552: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::new(Dialect::Bac552));
        match dialect {
            Dialect::Basic52 => &BASIC52,
            Dialect::Bac552 => &BAC552,
            _ => &RPBASIC,
        }
    }

    fn new(dialect: Dialect) -> Vocabulary {
        let structural = STRUCTURAL.iter().filter(|(_, dialects, _)| dialects.include(dialect));
        let mut keywords: Vec<Keyword> = structural
            .map(|&(spelling, _, token)| Keyword { spelling, structural: Some(token), builtins: Vec::new() })
            .collect();
        for builtin in builtin::all().filter(|builtin| builtin.dialects.include(dialect)) {
            match keywords.iter_mut().find(|keyword| keyword.spelling == builtin.name) {
                Some(keyword) => keyword.builtins.push(builtin),
                None => keywords.push(Keyword {
                    spelling: builtin.name,
                    structural: None,
                    builtins: vec![builtin],
                }),
            }
        }
        let first = |keyword: &Keyword| usize::from(keyword.spelling.as_bytes()[0]);
        keywords.sort_by_key(|keyword| (first(keyword), Reverse(keyword.spelling.len())));
        let starts = std::array::from_fn(|byte| keywords.partition_point(|keyword| first(keyword) < byte));
        Vocabulary { keywords, starts }
    }

    pub(super) fn get(&self, index: u8) -> &Keyword {
        &self.keywords[usize::from(index)]
    }

    pub(super) fn named(&self, spelling: &str) -> Option<&Keyword> {
        self.keywords.iter().find(|keyword| keyword.spelling == spelling)
    }

    /// The index and the length of each word that the upper-cased text starts with, longest first.
    pub(super) fn matches(&self, text: &[u8]) -> impl Iterator<Item = (u8, usize)> {
        let first = usize::from(text[0]);
        (self.starts[first]..self.starts[first + 1])
            .filter_map(move |index| Some((index as u8, self.keywords[index].length_in(text)?)))
    }
}
