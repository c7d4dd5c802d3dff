//! What becomes one IR program: words to run at once, and then the programs to start.

use rcc_controllers::forth::Task;

use super::ForthOptions;
use super::ast::{Op, OpKind, any};
use super::builtin::Action;
use super::dictionary::{Dictionary, WordId};
use super::effect::Effect;
use super::instrument::INSTRUMENTS;
use crate::{Diagnostic, Rule, Source, Span};

pub(crate) struct Unit<'a> {
    pub(crate) source: &'a Source,
    pub(crate) dictionary: &'a Dictionary,
    pub(super) immediate: &'a [Op],
    /// What those do to the stack.
    pub(crate) loading: &'a Effect,
    pub(crate) programs: Vec<(Task, WordId)>,
    /// Whether tracing may be on.
    pub(super) is_traced: bool,
}

impl<'a> Unit<'a> {
    /// It has no programs until they are chosen.
    pub(super) fn new(
        source: &'a Source,
        dictionary: &'a Dictionary,
        immediate: &'a [Op],
        loading: &'a Effect,
    ) -> Unit<'a> {
        let trace = Action::Trace(true);
        let is_traced = dictionary.mentions(trace) || any(immediate, &mut |kind| kind.is(trace));
        Unit { source, dictionary, immediate, loading, programs: Vec::new(), is_traced }
    }

    /// Whether nothing starts at power-up, and the file does not run its last word itself either.
    pub(super) fn lacks_a_program(&self) -> bool {
        let is_script = match self.dictionary.entries().last() {
            Some(last) => any(self.immediate, &mut |kind| matches!(kind, OpKind::Call(id) if id == last)),
            None => !self.immediate.is_empty(),
        };
        !is_script && self.programs.iter().all(|&(task, _)| task == Task::Error)
    }

    /// Returns an error for each flag that names no program.
    pub(super) fn choose_programs(&mut self, options: &ForthOptions) -> Vec<Diagnostic> {
        let (dictionary, instrument, mut errors) = (self.dictionary, self.dictionary.instrument, Vec::new());
        let named = [
            (Task::First, "--l1", &options.first),
            (Task::Second, "--l2", &options.second),
            (Task::Background, "--bg", &options.background),
        ];
        for (task, flag, name) in named {
            let Some(name) = name else { continue };
            if !instrument.profile.has_scheduler {
                let others = INSTRUMENTS.iter().filter(|other| other.profile.has_scheduler);
                let others = others.map(ToString::to_string).collect::<Vec<_>>().join(" and the ");
                let message = format!("{flag} is for the {others}, not the {instrument}");
                let remedy = format!("leave it out, and call the program {}", instrument.power_up_word);
                errors.push(Diagnostic::error(Rule::Unsupported, Span::default(), message).help(remedy));
            } else if let Some(id) = dictionary.find(name) {
                self.programs.push((task, id));
            } else {
                let message = format!("{flag} names `{name}`, which this file does not define");
                let remedy = "name one of its words, in the same letter case";
                errors.push(Diagnostic::error(Rule::UndefinedWord, Span::default(), message).help(remedy));
            }
        }
        if options.background.is_none() {
            self.programs.extend(dictionary.find(instrument.power_up_word).map(|id| (Task::Background, id)));
        }
        self.programs.extend(dictionary.find("ERROR").map(|id| (Task::Error, id)));
        errors
    }
}
