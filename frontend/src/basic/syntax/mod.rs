//! From text to the tree.
//!
//! `listing` finds the numbered lines, and `crunch` and `lexer` split each as the ROM did. `parser` cuts
//! a line into statements for the `grammar`, which makes the `ast` through `build`. `error` and `hints`
//! say what went wrong, `unread` finds the text that the controller never looks at, and `quirks` what it would
//! read otherwise.

pub(crate) mod ast;
pub(super) mod build;
pub(super) mod crunch;
mod error;
pub(crate) mod hints;
pub(super) mod keyword;
pub(super) mod lexer;
pub(crate) mod listing;
pub(super) mod parser;
mod quirks;
mod transcript;
mod unread;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, unreachable_pub, reason = "generated code")]
    grammar,
    "/basic/syntax/grammar.rs"
);
