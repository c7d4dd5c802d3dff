//! A model and events together, as the plant on a board.

use std::collections::VecDeque;

use rcc_core::board::Plant;
use rcc_core::signal::{Access, Direction, Row, Shape, Signal, SignalUse, Signals, Value};
use rcc_core::{Error, Time};

use crate::circuit::{Builder, Meaning};
use crate::equations::Equations;
use crate::file::Span;
use crate::table::Key;
use crate::{Command, Event, Finder, Model, Setting, Terminals, Vocabulary, constants};

/// A model as it runs. At each of its moments the rig calls `arrive`, then `hold`, then `act`.
pub trait Dynamics {
    fn connect(&mut self, _signals: &mut Signals) {}

    fn next_action(&self) -> Time;

    /// Catches up, with the signals as they were until now.
    fn arrive(&mut self, _now: Time) -> Result<(), Error> {
        Ok(())
    }

    /// Holds or releases a state or a value. Returns false for any other signal.
    fn hold(&mut self, _signal: Signal, _value: Option<&Value>) -> bool {
        false
    }

    /// Takes in the signals as they are now, and answers.
    fn act(&mut self, signals: &mut Signals, terminals: &mut Terminals) -> Result<(), Error>;
}

/// What a rig is made of.
pub struct Scenario<'a> {
    pub model: Option<&'a Model>,
    pub settings: &'a [Setting],
    pub events: &'a [Event],
    /// The signals that the programs use, as far as they are known.
    pub uses: &'a [SignalUse],
}

pub struct Rig {
    dynamics: Option<Box<dyn Dynamics>>,
    vocabulary: Vocabulary,
    terminals: Terminals,
    /// In time order.
    cues: VecDeque<Cue>,
    /// When the model must be up to date, though no step ends then. In time order.
    readings: VecDeque<Time>,
}

struct Cue {
    time: Time,
    signal: Signal,
    action: Action,
}

enum Action {
    Row(Value),
    /// `None` releases.
    Hold(Option<Value>, Span),
}

impl Rig {
    /// It takes over the rows of the script that an event can override. `launch` runs a user's program.
    pub fn new(
        scenario: &Scenario<'_>,
        script: &mut Vec<Row>,
        find: Finder<'_>,
        launch: impl FnOnce(&Command, &Vocabulary) -> Box<dyn Dynamics>,
    ) -> Result<Rig, Error> {
        let mut scripted: Vec<Signal> = script.iter().map(|row| row.signal).collect();
        scripted.sort_by_key(|signal| signal.rank());
        scripted.dedup();
        let (mut terminals, mut vocabulary) = (Terminals::beside(scripted), Vocabulary::default());
        let mut builder = Builder::new(find);
        for Key { value: name, span } in scenario.model.iter().flat_map(|model| model.names()) {
            if (builder.find)(name).is_ok_and(|signal| signal.to_string() == *name) {
                return Err(
                    span.error(format!("`{name}` is a signal of the controller"), "choose another name")
                );
            }
            builder.define(name, Meaning::NotConstant);
        }
        let written = scenario.model.map_or(&[][..], |model| &model.constants);
        vocabulary.constants = constants::define(&mut builder, written, scenario.settings)?;
        let dynamics: Option<Box<dyn Dynamics>> = match scenario.model {
            Some(Model { command: Some(command), .. }) => {
                vocabulary.is_open_ended = true;
                Some(launch(command, &vocabulary))
            }
            Some(model) => {
                let equations = Equations::new(model, builder, &mut terminals)?;
                vocabulary.signals = equations.signals();
                vocabulary.curves = equations.curves(&terminals);
                vocabulary.uses = equations.reads().chain(terminals.signals().iter().copied()).collect();
                Some(Box::new(equations))
            }
            None => None,
        };
        for (name, unit) in scenario.model.iter().flat_map(|model| &model.units) {
            vocabulary.units.push((vocabulary.resolve(name, find)?, unit.clone()));
        }
        let mut rig =
            Rig { dynamics, vocabulary, terminals, cues: VecDeque::new(), readings: VecDeque::new() };
        rig.schedule(scenario, script, find)?;
        Ok(rig)
    }

    pub fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    /// Brings the states and values up to date at these moments too. The inputs still wait for a step.
    pub fn read_at(&mut self, moments: impl Iterator<Item = Time>) {
        if !self.vocabulary.signals.is_empty() {
            self.readings.extend(moments);
            self.readings.make_contiguous().sort();
        }
    }

    fn schedule(
        &mut self,
        scenario: &Scenario<'_>,
        script: &mut Vec<Row>,
        find: Finder<'_>,
    ) -> Result<(), Error> {
        let mut events: Vec<&Event> = scenario.events.iter().collect();
        events.sort_by_key(|event| event.time);
        let (mut cues, mut held) = (Vec::new(), Vec::new());
        for event in events {
            let (signal, span) = (self.signal_of(event, scenario.uses, find)?, &event.name.span);
            let value = event.value_for(signal)?;
            if value.is_none() && !held.contains(&signal.terminal()) {
                return Err(span.error(format!("no earlier event sets {signal}"), "add one, or remove this"));
            }
            if !held.contains(&signal.terminal()) {
                held.push(signal.terminal());
            }
            if signal.family.direction != Direction::Output {
                self.terminals.index_of(signal);
            }
            cues.push(Cue { time: event.time, signal, action: Action::Hold(value, span.clone()) });
        }
        for Row { time, signal, value, .. } in
            script.extract_if(.., |row| held.contains(&row.signal.terminal()))
        {
            cues.push(Cue { time, signal, action: Action::Row(value) });
        }
        cues.sort_by_key(|cue| cue.time);
        self.cues = cues.into();
        Ok(())
    }

    fn signal_of(&self, event: &Event, uses: &[SignalUse], find: Finder<'_>) -> Result<Signal, Error> {
        let mut is_own = true;
        let signal =
            self.vocabulary.resolve(&event.name, &mut |name| find(name).inspect(|_| is_own = false))?;
        // A line that is an output would take no notice, and the test would prove nothing.
        let is_driven =
            |used: &SignalUse| used.access == Access::Drives && used.name == signal.terminal().to_string();
        let is_output = signal.family.direction == Direction::Output
            || signal.family.shape == Shape::BIT && uses.iter().any(is_driven);
        if is_output && !is_own {
            let remedy = "for a fault in what it works, set a value of the model that reads it";
            return Err(event.name.span.error(format!("{signal} is the program's to set"), remedy));
        }
        Ok(signal)
    }
}

impl Plant for Rig {
    fn connect(&mut self, signals: &mut Signals) {
        if let Some(dynamics) = &mut self.dynamics {
            dynamics.connect(signals);
        }
        // A held signal is put back as soon as the program writes over it.
        for cue in self.cues.iter().filter(|cue| cue.signal.family.direction == Direction::Either) {
            signals.follow(cue.signal);
        }
    }

    fn next_action(&self) -> Time {
        let cue = self.cues.front().map_or(Time::NEVER, |cue| cue.time);
        let cue = self.readings.front().map_or(cue, |&reading| reading.min(cue));
        self.dynamics.as_ref().map_or(cue, |dynamics| dynamics.next_action().min(cue))
    }

    fn act(&mut self, signals: &mut Signals, inputs: &mut Vec<(Signal, Value)>) -> Result<(), Error> {
        let now = signals.now();
        if let Some(dynamics) = &mut self.dynamics {
            dynamics.arrive(now)?;
        }
        while self.readings.pop_front_if(|reading| *reading <= now).is_some() {}
        let mut unconfirmed = Vec::new();
        while let Some(Cue { signal, action, .. }) = self.cues.pop_front_if(|cue| cue.time <= now) {
            match action {
                Action::Row(value) => self.terminals.feed(signal, value, inputs),
                Action::Hold(value, span) => {
                    if !self.dynamics.as_mut().is_some_and(|dynamics| dynamics.hold(signal, value.as_ref())) {
                        self.terminals.hold(signal, value, signals, inputs);
                        unconfirmed
                            .extend((signal.family.direction == Direction::Output).then_some((signal, span)));
                    }
                }
            }
        }
        if let Some(dynamics) = &mut self.dynamics {
            dynamics.act(signals, &mut self.terminals)?;
        }
        if let Some((signal, span)) =
            unconfirmed.iter().find(|(signal, _)| !self.terminals.is_modelled(*signal))
        {
            let cause = format!("the model's program has not given {signal} by {now} s");
            return Err(span.error(cause, "check the spelling, and have the program give it from the start"));
        }
        self.terminals.send(signals, inputs);
        Ok(())
    }

    fn drives(&self) -> &[Signal] {
        self.terminals.signals()
    }

    fn is_open_ended(&self) -> bool {
        self.vocabulary.is_open_ended
    }
}
