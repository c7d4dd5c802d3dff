//! The reserved words of each dialect.
//!
//! Structural words are listed here, and the rest come from the descriptor. A blank in a
//! spelling stands for any number of blanks, or none.

use std::cmp::Reverse;
use std::sync::OnceLock;

use super::ast::Operator;
use super::lexer::Token;
use crate::basic::builtin::{Builtin, Lookalike, Role};
use crate::basic::dialect::{DIALECTS, Descriptor};

#[rustfmt::skip]
const STRUCTURAL: &[(&str, Token)] = &[
    ("LET", Token::Let), ("DIM", Token::Dim), ("REM", Token::Remark),
    ("IF", Token::If), ("THEN", Token::Then), ("ELSE", Token::Else),
    ("ON", Token::On), ("GOTO", Token::Goto), ("GOSUB", Token::Gosub),
    ("RETURN", Token::Return), ("RETI", Token::Reti), ("END", Token::End), ("STOP", Token::Stop),
    ("FOR", Token::For), ("TO", Token::To), ("STEP", Token::Step), ("NEXT", Token::Next),
    ("DO", Token::Do), ("UNTIL", Token::Until), ("WHILE", Token::While),
    ("DATA", Token::Data), ("READ", Token::Read), ("RESTORE", Token::Restore),
    ("PUSH", Token::Push), ("POP", Token::Pop), ("INPUT", Token::Input),
    ("PRINT", Token::Print(None)), ("P.", Token::Print(None)), ("?", Token::Print(None)),
    ("PH0.", Token::Print(Some(2))), ("PH1.", Token::Print(Some(4))),
    ("USING (", Token::Using), ("U. (", Token::Using),
    (".AND.", Token::Logic(Operator::And)), (".OR.", Token::Logic(Operator::Or)), (".XOR.", Token::Logic(Operator::Xor)),
    // Words of the command mode, which a program cannot use even in a name.
    ("RUN", Token::Reserved), ("NEW", Token::Reserved), ("CONT", Token::Reserved),
];

/// A spelling, with all that it can mean in one dialect.
#[derive(Debug)]
pub(in crate::basic) struct Keyword {
    pub(in crate::basic) spelling: &'static str,
    pub(in crate::basic) structural: Option<Token>,
    pub(in crate::basic) builtins: Vec<&'static Builtin>,
}

impl Keyword {
    pub(in crate::basic) fn lookalike(&self) -> Option<Lookalike> {
        self.builtins.iter().find_map(|builtin| builtin.unless)
    }

    pub(in crate::basic) fn has_role(&self, role: Role) -> bool {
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

pub(in crate::basic) struct Vocabulary {
    /// Of words with one first letter, the longest comes first.
    keywords: Vec<Keyword>,
    /// Where the words with each first byte begin.
    starts: [usize; 257],
}

impl Vocabulary {
    pub(in crate::basic) fn of(dialect: &'static Descriptor) -> &'static Vocabulary {
        static VOCABULARIES: [OnceLock<Vocabulary>; DIALECTS.len()] = [const { OnceLock::new() }; _];
        let position =
            DIALECTS.iter().position(|&listed| listed == dialect).expect("descriptors come from the list");
        VOCABULARIES[position].get_or_init(|| Vocabulary::new(dialect))
    }

    fn new(dialect: &'static Descriptor) -> Vocabulary {
        let display = (!dialect.display_options.is_empty()).then_some(("DISPLAY", Token::Display));
        let reserved = dialect.reserved.iter().map(|&word| (word, Token::Reserved));
        let mut keywords: Vec<Keyword> = (STRUCTURAL.iter().copied().chain(display).chain(reserved))
            .map(|(spelling, token)| Keyword { spelling, structural: Some(token), builtins: Vec::new() })
            .collect();
        for builtin in dialect.builtins() {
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

    pub(in crate::basic) fn get(&self, index: u8) -> &Keyword {
        &self.keywords[usize::from(index)]
    }

    /// The words that can begin a statement, without their blanks.
    pub(in crate::basic) fn statement_words(&self) -> impl Iterator<Item = String> {
        let begins = |keyword: &&Keyword| match keyword.structural {
            Some(token) => {
                !matches!(token, Token::Logic(_) | Token::Using | Token::Reserved | Token::To | Token::Step)
            }
            None => keyword.has_role(Role::Statement) || keyword.has_role(Role::Test),
        };
        self.keywords.iter().filter(begins).map(|keyword| keyword.spelling.replace(' ', ""))
    }

    pub(in crate::basic) fn named(&self, spelling: &str) -> Option<&Keyword> {
        self.keywords.iter().find(|keyword| keyword.spelling == spelling)
    }

    /// The index and the length of each word that the upper-cased text starts with, longest first.
    pub(in crate::basic) fn matches(&self, text: &[u8]) -> impl Iterator<Item = (u8, usize)> {
        let first = usize::from(text[0]);
        (self.starts[first]..self.starts[first + 1])
            .filter_map(move |index| Some((index as u8, self.keywords[index].length_in(text)?)))
    }
}
