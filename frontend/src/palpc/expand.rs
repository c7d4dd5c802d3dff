//! `#define`, `#redefine` and `#include`.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lexer::{self, Kind, Token};
use crate::{Diagnostic, Options, Rule, Source, Span};

const MAX_DEFINITION_LENGTH: usize = 250;
const MAX_INCLUDE_DEPTH: usize = 8;
const MAX_INCLUDES: usize = 1000;
const MAX_TOKENS: usize = 10_000_000;

struct Expander<'a> {
    main: &'a Source,
    options: &'a Options,
    /// A definition is expanded when it is made, so none can refer to itself.
    definitions: FxHashMap<Rc<str>, Vec<Token>>,
    includes: usize,
    output: Vec<Token>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub(super) fn expand(source: &Source, options: &Options, diagnostics: &mut Vec<Diagnostic>) -> Vec<Token> {
    let tokens = lexer::tokens(source, diagnostics);
    let mut expander = Expander {
        main: source,
        options,
        definitions: FxHashMap::default(),
        includes: 0,
        output: Vec::new(),
        diagnostics,
    };
    expander.file(source, &tokens, 0);
    expander.output
}

impl Expander<'_> {
    fn file(&mut self, source: &Source, mut tokens: &[Token], depth: usize) {
        while let [token, rest @ ..] = tokens {
            tokens = rest;
            let result = if token.is("#define") || token.is("#redefine") {
                let line;
                (line, tokens) =
                    rest.split_at(rest.iter().take_while(|token| token.kind != Kind::LineEnd).count());
                self.define(token, line)
            } else if token.is("#include") {
                let name = tokens.split_off_first().filter(|name| name.kind == Kind::Quoted);
                self.include(source, token, name, depth)
            } else if self.output.len() > MAX_TOKENS {
                let diagnostic = Diagnostic::error(
                    Rule::ProgramTooLong,
                    token.span,
                    "the program is too long to translate",
                );
                return self.diagnostics.push(diagnostic.help("split it into several files"));
            } else {
                let replacement = self.replacement(token);
                self.output.extend(replacement);
                Ok(())
            };
            self.diagnostics.extend(result.err().map(|error| *error));
        }
    }

    fn replacement(&self, token: &Token) -> Vec<Token> {
        match self.definitions.get(&token.text) {
            Some(body) if token.kind == Kind::Word => {
                body.iter().map(|part| Token { span: token.span, ..part.clone() }).collect()
            }
            _ => vec![token.clone()],
        }
    }

    fn define(&mut self, directive: &Token, mut line: &[Token]) -> Result<(), Box<Diagnostic>> {
        let is_new = directive.is("#define");
        line = &line[usize::from(!is_new && line.first().is_some_and(|token| token.is("*")))..];
        line = &line[..line.len() - usize::from(line.last().is_some_and(|token| token.is(";")))];
        let Some(name) = line.split_off_first().filter(|name| name.kind == Kind::Word) else {
            return Err(syntax_error(
                directive.span,
                "a name is missing",
                "write the name, then the text that it stands for",
            ));
        };
        match (is_new, self.definitions.contains_key(&name.text)) {
            (true, true) => {
                return Err(syntax_error(
                    name.span,
                    "this name is already defined",
                    "use #redefine to change it",
                ));
            }
            (false, false) => {
                return Err(syntax_error(name.span, "this name is not defined yet", "use #define"));
            }
            _ => {}
        }
        let body: Vec<Token> =
            line.iter().flat_map(|token| self.replacement(token)).take(MAX_DEFINITION_LENGTH + 1).collect();
        if body.len() > MAX_DEFINITION_LENGTH {
            return Err(syntax_error(
                name.span,
                "this definition is too long",
                "put the text in a file, and #include it",
            ));
        }
        self.definitions.insert(name.text.clone(), body);
        Ok(())
    }

    fn include(
        &mut self,
        from: &Source,
        directive: &Token,
        name: Option<&Token>,
        depth: usize,
    ) -> Result<(), Box<Diagnostic>> {
        let name = name.ok_or_else(|| {
            syntax_error(directive.span, "the file's name is missing", "write it as \"FILE\" or <FILE>")
        })?;
        let span = directive.span.to(name.span);
        self.includes += 1;
        if depth == MAX_INCLUDE_DEPTH || self.includes > MAX_INCLUDES {
            self.includes = MAX_INCLUDES;
            return Err(syntax_error(
                span,
                "files are included too deeply or too often",
                "check that none includes itself",
            ));
        }
        let path = Path::new(from.name()).with_file_name(name.text.replace('\\', "/"));
        let read = self
            .options
            .read_included
            .ok_or_else(|| syntax_error(span, "no file can be included here", "paste its text in"))?;
        let source = self.main.include(span, || read(&path)).map_err(|error| {
            syntax_error(span, &error.to_string(), "names count from the including file's folder")
        })?;

        let tokens = lexer::tokens(source, self.diagnostics);
        self.file(source, &tokens, depth + 1);
        Ok(())
    }
}

fn syntax_error(span: Span, message: &str, remedy: &str) -> Box<Diagnostic> {
    Diagnostic::error(Rule::Syntax, span, message).help(remedy).into()
}
