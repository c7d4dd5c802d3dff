//! TCS FORTH.
//!
//! `lexer` splits the text, `parser` loads it into a `dictionary`, `effect` infers what each word
//! does to the stack, and `lower` writes the IR. Every fixed word is one row in `builtin`.

mod ast;
mod builtin;
pub mod console;
mod dictionary;
mod effect;
mod lexer;
mod lower;
mod parser;

use ast::Op;
use builtin::INSTRUMENTS;
use dictionary::{Dictionary, WordId};
use lexer::Token;
use rcc_controllers::forth::Task;
use rcc_core::Dialect;
use rustc_hash::FxHashSet;

use crate::source::Charset;
use crate::{Compilation, Diagnostic, Options, Rule, Source, Span};

/// The cells that each task's stack holds.
const STACK_CAPACITY: usize = 256;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ForthOptions {
    /// Without one, the words of all three versions exist, and logic follows version 3.
    pub version: Option<u8>,
    /// The words that a 6356/66 runs: two on a schedule, and one in the background.
    pub first: Option<String>,
    pub second: Option<String>,
    pub background: Option<String>,
}

/// Whether a file has a line that begins a definition, and a `;` to end one.
pub(crate) fn recognises(source: &Source) -> bool {
    let tokens = lexer::tokens(source, &mut Vec::new());
    let begins_line = |token: &Token<'_>| {
        source.text()[..token.span.start]
            .bytes()
            .rev()
            .find(|&byte| byte > b' ' || byte == b'\n')
            .is_none_or(|byte| matches!(byte, b'\n' | b')'))
    };
    tokens.iter().any(|token| token.word == ":" && begins_line(token))
        && tokens.iter().any(|token| token.word == ";")
}

pub(crate) fn compile(source: &Source, options: &Options) -> Compilation {
    let (unit, diagnostics) = load_on_best_instrument(source, options);
    let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
    Compilation {
        program: is_sound.then(|| lower::lower(unit, source, options.has_stop_points)),
        diagnostics,
    }
}

pub(crate) fn check(source: &Source, options: &Options) -> Vec<Diagnostic> {
    load_on_best_instrument(source, options).1
}

/// The best is the one that knows most of the words, and then the one that has a program to run.
fn load_on_best_instrument(source: &Source, options: &Options) -> (Unit, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let tokens = lexer::tokens(source, &mut diagnostics);
    let load = |instrument| Unit::load(&tokens, source, instrument, &options.forth);
    let mut unit = load(options.dialect.unwrap_or(INSTRUMENTS[0]));
    for instrument in INSTRUMENTS.into_iter().skip(1).filter(|_| options.dialect.is_none()) {
        if unit.misfit() != (0, false) {
            unit = std::cmp::min_by_key(unit, load(instrument), Unit::misfit);
        }
    }

    // Editing a word has its callers checked again.
    let mut seen = FxHashSet::default();
    diagnostics.append(&mut unit.diagnostics);
    diagnostics.retain(|finding| seen.insert((finding.span, finding.message.clone())));
    (unit, diagnostics)
}

/// What becomes one IR program: words to run at once, and then the programs to start.
struct Unit {
    dictionary: Dictionary,
    immediate: Vec<Op>,
    programs: Vec<(Task, WordId)>,
    charset: Charset,
    diagnostics: Vec<Diagnostic>,
}

impl Unit {
    fn load(tokens: &[Token<'_>], source: &Source, instrument: Dialect, options: &ForthOptions) -> Unit {
        let mut dictionary = Dictionary::new(instrument, options.version);
        let (mut charset, mut diagnostics) = (source.charset(), Vec::new());
        let immediate = parser::load(tokens, source, &mut dictionary, &mut charset, &mut diagnostics);
        let mut unit = Unit { dictionary, immediate, programs: Vec::new(), charset, diagnostics };
        unit.choose_programs(options);
        unit.check_starting_depths(source);
        unit
    }

    fn misfit(&self) -> (usize, bool) {
        let is_foreign = |fault: &&Diagnostic| fault.is_error() && fault.rule != Rule::NameCollision;
        let has_background = self.programs.iter().any(|&(task, _)| task == Task::Background);
        (self.diagnostics.iter().filter(is_foreign).count(), !has_background)
    }

    /// Whether nothing starts at power-up, and the file does not run its last word itself either.
    fn lacks_a_program(&self) -> bool {
        let last = self.dictionary.entries().last();
        let mut is_script = last.is_none() && !self.immediate.is_empty();
        ast::walk(&mut self.immediate.clone(), &mut |kind| {
            is_script |= matches!(kind, ast::OpKind::Call(id) if Some(&*id) == last);
        });
        !is_script && self.programs.iter().all(|&(task, _)| task == Task::Error)
    }

    fn choose_programs(&mut self, options: &ForthOptions) {
        let (dictionary, instrument) = (&self.dictionary, self.dictionary.instrument);
        let named = [
            (Task::First, "--l1", &options.first),
            (Task::Second, "--l2", &options.second),
            (Task::Background, "--bg", &options.background),
        ];
        for (task, flag, name) in
            named.into_iter().filter_map(|(task, flag, name)| Some((task, flag, name.as_ref()?)))
        {
            let (rule, message, remedy) = match dictionary.find(name) {
                _ if instrument != Dialect::Tcs6366 => (
                    Rule::Unsupported,
                    format!("{flag} is for the tcs6366, not the {instrument}"),
                    format!("leave it out, and call the program {}", power_up_word(instrument)),
                ),
                None => (
                    Rule::UndefinedWord,
                    format!("{flag} names `{name}`, which this file does not define"),
                    "name one of its words, in the same letter case".into(),
                ),
                Some(id) => {
                    self.programs.push((task, id));
                    continue;
                }
            };
            self.diagnostics.push(Diagnostic::error(rule, Span::default(), message).help(remedy));
        }
        let background = dictionary.find(power_up_word(instrument)).filter(|_| options.background.is_none());
        self.programs.extend(background.map(|id| (Task::Background, id)));
        self.programs.extend(dictionary.find("ERROR").map(|id| (Task::Error, id)));
    }

    /// The background program finds what loading has left, and the others an empty stack.
    fn check_starting_depths(&mut self, source: &Source) {
        let loading = effect::infer(&mut self.immediate, &self.dictionary, source, &mut self.diagnostics);
        self.diagnostics.extend(loading.underflow("the code outside definitions", 0, source));
        for &(task, id) in &self.programs {
            let depth =
                if task == Task::Background { loading.fixed().map(|(_, left)| left) } else { Some(0) };
            let word = &self.dictionary[id];
            self.diagnostics
                .extend(depth.and_then(|depth| word.effect.underflow(&word.definition.name, depth, source)));
        }
    }
}

fn power_up_word(instrument: Dialect) -> &'static str {
    if instrument == Dialect::Tcs6445 { "BGRND" } else { "MAIN" }
}
