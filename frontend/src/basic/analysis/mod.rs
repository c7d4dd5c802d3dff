//! What the rules know about a program.

use super::ast::Program;

pub(crate) struct Analysis<'a> {
    #[expect(dead_code)]
    pub(crate) program: &'a Program,
}
