//! What becomes one IR program: words to run at once, and then the programs to start.

use rcc_controllers::forth::Task;
use rcc_controllers::forth::equipment::Tcs;

use super::ForthOptions;
use super::ast::{Op, OpKind, any};
use super::builtin::Action;
use super::dictionary::{Dictionary, WordId};
use super::effect::Effect;
use super::instrument::INSTRUMENTS;
use super::parser::Loaded;
use crate::{Diagnostic, Rule, Source, Span};

pub(crate) struct Unit<'a> {
    pub(crate) source: &'a Source,
    pub(crate) dictionary: &'a Dictionary,
    pub(super) immediate: &'a [Op],
    /// What those do to the stack.
    pub(crate) loading: &'a Effect,
    pub(super) stages: &'a [Stage],
    /// Whether tracing may be on.
    pub(super) is_traced: bool,
    /// The boards that the checks take the instrument to have.
    pub(super) equipment: Tcs,
}

/// The words to run between two edits, with the programs that the dictionary then has.
pub(super) struct Stage {
    /// An index into the words to run.
    pub(super) start: usize,
    pub(super) programs: Vec<(Task, WordId)>,
}

impl Stage {
    pub(super) fn new(start: usize, dictionary: &Dictionary, options: &ForthOptions) -> Stage {
        let instrument = dictionary.instrument;
        let flags = flags(options).filter(|_| instrument.profile.has_scheduler);
        let mut names: Vec<(Task, &str)> = flags.map(|(task, _, name)| (task, name)).collect();
        if names.iter().all(|&(task, _)| task != Task::Background) {
            names.push((Task::Background, instrument.power_up_word));
        }
        names.push((Task::Error, "ERROR"));
        let found = names.into_iter().filter_map(|(task, name)| Some((task, dictionary.find(name)?)));
        Stage { start, programs: found.collect() }
    }

    pub(super) fn program(&self, task: Task) -> Option<WordId> {
        self.programs.iter().find(|program| program.0 == task).map(|&(_, id)| id)
    }
}

impl<'a> Unit<'a> {
    pub(super) fn new(
        source: &'a Source,
        dictionary: &'a Dictionary,
        Loaded { immediate, stages, .. }: &'a Loaded,
        loading: &'a Effect,
    ) -> Unit<'a> {
        let is_traced = dictionary.mentions(immediate, Action::Trace(true));
        Unit { source, dictionary, immediate, loading, stages, is_traced, equipment: Tcs::default() }
    }

    /// Those that there are once everything is loaded.
    pub(crate) fn programs(&self) -> &'a [(Task, WordId)] {
        self.stages.last().map_or(&[], |stage| &stage.programs)
    }

    /// Whether nothing starts at power-up, and the file does not run its last word itself either.
    pub(super) fn lacks_a_program(&self) -> bool {
        let is_script = match self.dictionary.entries().last() {
            Some(last) => any(self.immediate, &mut |kind| matches!(kind, OpKind::Call(id) if id == last)),
            None => !self.immediate.is_empty(),
        };
        !is_script && self.programs().iter().all(|&(task, _)| task == Task::Error)
    }
}

/// Each flag that is given, with its task and its word.
fn flags(options: &ForthOptions) -> impl Iterator<Item = (Task, &'static str, &str)> {
    let named = [
        (Task::First, "--l1", &options.first),
        (Task::Second, "--l2", &options.second),
        (Task::Background, "--bg", &options.background),
    ];
    named.into_iter().filter_map(|(task, flag, name)| Some((task, flag, name.as_deref()?)))
}

/// Returns an error for each flag that names no program. `holder` is what the words came from.
pub(super) fn check_flags(dictionary: &Dictionary, options: &ForthOptions, holder: &str) -> Vec<Diagnostic> {
    let (instrument, mut errors) = (dictionary.instrument, Vec::new());
    for (_, flag, name) in flags(options) {
        if !instrument.profile.has_scheduler {
            let others = INSTRUMENTS.iter().filter(|other| other.profile.has_scheduler);
            let others = others.map(ToString::to_string).collect::<Vec<_>>().join(" and the ");
            let message = format!("{flag} is for the {others}, not the {instrument}");
            let remedy = format!("leave it out, and call the program {}", instrument.power_up_word);
            errors.push(Diagnostic::error(Rule::Unsupported, Span::default(), message).help(remedy));
        } else if dictionary.find(name).is_none() {
            let message = format!("{flag} names `{name}`, which {holder} does not define");
            let remedy = "name one of its words, in the same letter case";
            errors.push(Diagnostic::error(Rule::UndefinedWord, Span::default(), message).help(remedy));
        }
    }
    errors
}
