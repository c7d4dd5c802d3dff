//! What the controller and the user are told of one device: its readings, fallbacks, gauges and messages.

use std::collections::BTreeMap;
use std::sync::Arc;

use rcc_core::signal::Value;
use rcc_iomap::{Connection, Measure, Role, Subject};

use crate::wiring::bus::{Readings, UnitConfig};
use crate::wiring::post::Post;

pub(in crate::wiring) struct Health {
    post: Arc<Post>,
    title: String,
    is_optional: bool,
    /// A map may have several names for one device.
    names: Vec<Subject>,
    /// By the number of the connection.
    terminals: BTreeMap<usize, Terminal>,
    loss: Option<String>,
    is_ok: bool,
    /// Whether [`Self::report`] may have something to do.
    has_changed: bool,
    is_loss_told: bool,
    has_overflowed: bool,
    is_overflow_told: bool,
    dropped: usize,
}

struct Terminal {
    connection: Connection,
    condition: Condition,
    is_failure_told: bool,
    posted: Option<Value>,
}

#[derive(PartialEq)]
enum Condition {
    Unknown,
    Sound,
    /// The reading is outside `valid`, which is the plant's doing and not the map's.
    Broken(String),
    Refused(String),
}

impl Terminal {
    fn complaint(&self) -> Option<String> {
        let (Condition::Broken(cause) | Condition::Refused(cause)) = &self.condition else { return None };
        Some(format!("{} at {}: {cause}", self.connection.name, self.connection.place))
    }

    fn fallback(&self) -> Option<Value> {
        if let Role::Input { fallback, .. } = &self.connection.role { fallback.clone() } else { None }
    }

    fn interpret(&self, raw: Result<Value, String>) -> Result<Value, Condition> {
        let raw = raw.map_err(Condition::Refused)?;
        if let Role::Input { valid: Some(valid), .. } = &self.connection.role
            && !valid.contains(&raw.number())
        {
            let (low, high) = (valid.start(), valid.end());
            return Err(Condition::Broken(format!(
                "the reading {raw} is outside {low} to {high}; check the wire"
            )));
        }
        self.connection.point.decode(raw).map_err(Condition::Refused)
    }

    /// Returns whether the condition is of another kind than before.
    fn enter(&mut self, condition: Condition, post: &Post) -> bool {
        let is_new = std::mem::discriminant(&condition) != std::mem::discriminant(&self.condition);
        self.condition = condition;
        if is_new && !self.connection.is_output() {
            let is_sound = self.condition == Condition::Sound;
            post.set_ok(&Subject::Input(self.connection.name.clone()), is_sound);
            if !is_sound && let Some(fallback) = self.fallback() {
                self.post(fallback, post);
            }
        }
        is_new
    }

    /// A polled register makes an event when it changes to something other than its idle value.
    fn post(&mut self, value: Value, post: &Post) {
        let (point, before) = (self.connection.point, self.posted.replace(value.clone()));
        let is_no_event =
            point.signal.family.is_event && (before.is_none() || value == point.signal.initial());
        if before.as_ref() != Some(&value) && !is_no_event {
            post.reading(point, value);
        }
    }
}

impl Health {
    pub(super) fn new(config: &UnitConfig, connections: &[Connection], post: Arc<Post>) -> Health {
        let terminal = |&number: &usize| {
            let connection = connections[number].clone();
            (
                number,
                Terminal { connection, condition: Condition::Unknown, is_failure_told: false, posted: None },
            )
        };
        let names = config.connections.iter().filter_map(|&number| connections[number].device.clone());
        let mut names: Vec<_> = names.map(Subject::Device).collect();
        names.dedup();
        post.set_unit_ok(&names, false);
        Health {
            post,
            title: config.title.clone(),
            is_optional: config.is_optional,
            names,
            terminals: config.connections.iter().map(terminal).collect(),
            loss: None,
            is_ok: false,
            has_changed: true,
            is_loss_told: false,
            has_overflowed: false,
            is_overflow_told: false,
            dropped: 0,
        }
    }

    pub(super) fn receive(&mut self, readings: Readings) {
        for (input, raw) in readings {
            let Some(terminal) = self.terminals.get_mut(&input) else { continue };
            let condition = match terminal.interpret(raw) {
                Ok(value) => {
                    terminal.post(value, &self.post);
                    Condition::Sound
                }
                Err(condition) => condition,
            };
            self.has_changed |= terminal.enter(condition, &self.post);
        }
    }

    pub(super) fn confirm(&mut self, output: usize) {
        self.enter(output, Condition::Sound);
    }

    pub(super) fn refuse(&mut self, connections: &[usize], cause: &str) {
        for &connection in connections {
            self.enter(connection, Condition::Refused(cause.into()));
        }
    }

    fn enter(&mut self, connection: usize, condition: Condition) {
        if let Some(terminal) = self.terminals.get_mut(&connection) {
            self.has_changed |= terminal.enter(condition, &self.post);
        }
    }

    pub(super) fn lose(&mut self, cause: String) {
        if self.loss.is_some() {
            return;
        }
        (self.loss, self.has_changed) = (Some(cause), true);
        for terminal in self.terminals.values_mut() {
            terminal.enter(Condition::Unknown, &self.post);
            if let Some(fallback) = terminal.fallback() {
                terminal.post(fallback, &self.post);
            }
        }
    }

    pub(super) fn recover(&mut self) {
        (self.loss, self.has_changed) = (None, true);
    }

    pub(super) fn has_news_of(&self, inputs: &[usize]) -> bool {
        inputs.iter().all(|input| self.terminals[input].condition != Condition::Unknown)
    }

    pub(super) fn note_error(&self) {
        self.post.count(&self.names, Measure::Errors, 1);
    }

    pub(super) fn note_dropped(&mut self, edges: usize) {
        if edges > 0 {
            self.dropped = self.dropped.saturating_add(edges);
            self.post.count(&self.names, Measure::Dropped, edges);
        }
    }

    pub(super) fn note_overflow(&mut self, edges: usize) {
        self.note_dropped(edges);
        if edges > 0 && self.loss.is_none() && !self.has_overflowed {
            (self.has_overflowed, self.has_changed) = (true, true);
        }
    }

    /// Why a program may not start with this device, if it may not.
    pub(in crate::wiring) fn objection(&self) -> Option<String> {
        let has_no_value = |terminal: &&Terminal| {
            !matches!(terminal.condition, Condition::Broken(_)) || terminal.fallback().is_none()
        };
        let complaints: Vec<_> =
            self.terminals.values().filter(has_no_value).filter_map(Terminal::complaint).collect();
        let cause = self.loss.clone().unwrap_or(complaints.join("; "));
        (!cause.is_empty() && !self.is_optional).then(|| format!("cannot use {}: {cause}", self.title))
    }

    pub(in crate::wiring) fn update_gauges(&mut self) {
        if !self.has_changed {
            return;
        }
        // An output that holds is not written until the program runs.
        let is_sound = |terminal: &Terminal| match terminal.condition {
            Condition::Unknown => terminal.connection.is_output(),
            _ => terminal.condition == Condition::Sound,
        };
        let is_ok = self.loss.is_none() && self.terminals.values().all(is_sound);
        if std::mem::replace(&mut self.is_ok, is_ok) != is_ok {
            self.post.set_unit_ok(&self.names, is_ok);
        }
    }

    /// Tells the user once of each spell of trouble, and of its end.
    pub(in crate::wiring) fn report(&mut self) {
        self.update_gauges();
        if !std::mem::take(&mut self.has_changed) {
            return;
        }
        let (title, say) = (&self.title, |message| self.post.say(message));
        match (&self.loss, std::mem::replace(&mut self.is_loss_told, self.loss.is_some())) {
            (Some(cause), false) => {
                say(format!(
                    "warning: {title} does not answer: {cause}. Its inputs hold or fall back until it does"
                ));
            }
            (None, true) if self.dropped == 0 => say(format!("note: {title} answers again")),
            (None, true) => {
                say(format!("note: {title} answers again; so far it has missed {}", edges(self.dropped)))
            }
            _ => {}
        }
        if self.has_overflowed && !std::mem::replace(&mut self.is_overflow_told, true) {
            say(format!("warning: {title} cannot keep up with its outputs, so some pulses are lost"));
        }
        for terminal in self.terminals.values_mut() {
            if terminal.condition == Condition::Sound && std::mem::take(&mut terminal.is_failure_told) {
                say(format!("note: {} works again", terminal.connection.name));
            }
            if let Some(complaint) = terminal.complaint()
                && !std::mem::replace(&mut terminal.is_failure_told, true)
            {
                say(format!("warning: {complaint}"));
            }
        }
    }

    pub(in crate::wiring) fn report_dropped(&self) {
        if self.dropped > 0 {
            self.post.say(format!("warning: in this run, {} missed {}", self.title, edges(self.dropped)));
        }
    }

    /// The error for these outputs, each with the reason that it did not take its last value.
    pub(in crate::wiring) fn unsafe_outputs(&self, failures: &[(usize, String)]) -> Option<String> {
        let mut causes: Vec<(&str, Vec<&str>)> = Vec::new();
        for (output, cause) in failures {
            let Some(Terminal { connection, .. }) = self.terminals.get(output) else { continue };
            match causes.iter_mut().find(|(known, _)| known == cause) {
                Some((_, names)) => names.push(&connection.name),
                None => causes.push((cause, vec![&connection.name])),
            }
        }
        let causes: Vec<_> =
            causes.iter().map(|(cause, names)| format!("{}: {cause}", names.join(", "))).collect();
        let title = &self.title;
        (!causes.is_empty())
            .then(|| format!("the outputs of {title} may not be at their safe values: {}", causes.join("; ")))
    }
}

fn edges(count: usize) -> String {
    format!("{count} {} of its outputs", if count == 1 { "edge" } else { "edges" })
}
