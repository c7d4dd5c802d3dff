//! What a test expects, as its file has it.

use rcc_core::{Error, Time};

use crate::expression::Expression;
use crate::file::Span;
use crate::table::{Content, Item};

const KEYS: [&str; 9] = ["always", "eventually", "at", "holds", "when", "then", "within", "from", "until"];

pub(crate) struct Expectation {
    pub(crate) kind: Kind,
    /// What must be true.
    pub(crate) condition: Expression,
    /// Both are included. [`Time::NEVER`] stands for the end of the run.
    pub(crate) from: Time,
    pub(crate) until: Time,
    pub(crate) span: Span,
}

pub(crate) enum Kind {
    Always,
    Eventually,
    /// After every change of the moment `from`.
    At,
    When {
        trigger: Expression,
        within: Time,
    },
}

impl Expectation {
    pub(crate) fn read(item: &Item) -> Result<Expectation, Error> {
        let table =
            item.table().map_err(|_| item.mismatch("a table", "{ always = \"plant.temp < 215\" }"))?;
        table.allow_only(&KEYS)?;
        let has = |keys: &[&str]| keys.iter().any(|key| table.get(key).is_some());
        let condition = |key| item.require(key, "\"line.4 == 1\"")?.expression();
        let mut from = table.read("from", moment)?.unwrap_or(Time::ZERO);
        let mut until = table.read("until", moment)?.unwrap_or(Time::NEVER);
        let (kind, condition, keys): (_, _, &[&str]) = if has(&["always"]) {
            (Kind::Always, condition("always")?, &["always", "from", "until"])
        } else if has(&["eventually"]) {
            (Kind::Eventually, condition("eventually")?, &["eventually", "from", "until"])
        } else if has(&["when", "then", "within"]) {
            let kind = Kind::When {
                trigger: condition("when")?,
                within: item.require("within", "\"2s\"")?.duration()?,
            };
            (kind, condition("then")?, &["when", "then", "within", "from", "until"])
        } else if has(&["at", "holds"]) {
            from = moment(item.require("at", "\"end\"")?)?;
            until = from;
            (Kind::At, condition("holds")?, &["at", "holds"])
        } else {
            return Err(item
                .span
                .error("this expects nothing", "add `always`, `eventually`, `at` or `when`"));
        };
        if let Some((stray, _)) = table.0.iter().find(|(key, _)| !keys.contains(&key.value.as_str())) {
            let cause = format!("`{}` does not go with `{}`", stray.value, keys[0]);
            return Err(stray.span.error(cause, format!("its keys are `{}`", keys.join("`, `"))));
        }
        if from > until || from == Time::NEVER && !matches!(kind, Kind::At) {
            return Err(item.span.error("this covers no time", "make `from` earlier than `until`"));
        }
        Ok(Expectation { kind, condition, from, until, span: item.span.clone() })
    }

    /// In the words of its file.
    pub(crate) fn describe(&self) -> String {
        let condition = &self.condition.text;
        let mut text = match &self.kind {
            Kind::Always => format!("always `{condition}`"),
            Kind::Eventually => format!("eventually `{condition}`"),
            Kind::At if self.from == Time::NEVER => return format!("at the end, `{condition}` holds"),
            Kind::At => return format!("at {}, `{condition}` holds", self.from.with_unit()),
            Kind::When { trigger, within } => {
                format!("when `{}`, then `{condition}` within {}", trigger.text, within.with_unit())
            }
        };
        if self.from != Time::ZERO {
            text += &format!(" from {}", self.from.with_unit());
        }
        if self.until != Time::NEVER {
            text += &format!(" until {}", self.until.with_unit());
        }
        text
    }
}

fn moment(item: &Item) -> Result<Time, Error> {
    match &item.value {
        Content::Text(text) if text.trim().eq_ignore_ascii_case("end") => Ok(Time::NEVER),
        _ => item.duration(),
    }
}
