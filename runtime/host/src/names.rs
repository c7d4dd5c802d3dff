//! Resolves the names in a run's options and files, and remembers the variables among them.

use std::cell::RefCell;

use rcc_controllers::Model;
use rcc_core::signal::{Signal, UnknownSignal};
use rcc_core::watch::{Variable, variable_name};
use rcc_core::{Error, Manifest};
use rcc_plant::Vocabulary;

pub(crate) struct Names<'a> {
    model: &'static Model,
    /// None for a console.
    programs: &'a [&'a Manifest],
    named: RefCell<Vec<Variable>>,
    /// Those of the plant model, once it is known.
    pub(crate) plant: Vocabulary,
}

impl<'a> Names<'a> {
    pub(crate) fn new(model: &'static Model, programs: &'a [&'a Manifest]) -> Names<'a> {
        Names { model, programs, named: RefCell::default(), plant: Vocabulary::default() }
    }

    /// A signal of the controller or the plant model, or a variable, which the run must then watch.
    pub(crate) fn find(&self, name: &str) -> Result<Signal, UnknownSignal> {
        match variable_name(name) {
            Some(_) => self.variable(name),
            None => self.plant.find(name).unwrap_or_else(|| self.model.find_signal(name)),
        }
    }

    pub(crate) fn model(&self) -> &'static Model {
        self.model
    }

    /// Takes the names of `--watch`, which need no `var.`. Returns those that are signals of the controller.
    pub(crate) fn watch(&self, names: &[String]) -> Result<Vec<Signal>, Error> {
        let mut signals = Vec::new();
        for name in names.iter().map(|name| name.trim()) {
            let refusal = |unknown| Error::new(format!("--watch: {unknown}"));
            // No variable has a dot in its own name.
            if name.contains('.') && variable_name(name).is_none() {
                signals.push(self.model.find_signal(name).map_err(refusal)?);
            } else {
                self.variable(name).map_err(refusal)?;
            }
        }
        Ok(signals)
    }

    /// Every variable that has been named so far.
    pub(crate) fn variables(&self) -> Vec<Variable> {
        self.named.borrow().clone()
    }

    fn variable(&self, name: &str) -> Result<Signal, UnknownSignal> {
        let variable = self.model.find_variable(name, self.programs)?;
        let mut named = self.named.borrow_mut();
        if !named.contains(&variable) {
            named.push(variable);
        }
        Ok(variable.signal)
    }
}
