//! Reads a file of tests.

use std::sync::Arc;

use rcc_core::{Error, Time};

use super::expectation::Expectation;
use crate::file::{Span, Spanned};
use crate::table::{Content, Item, Table};
use crate::{Event, Setting};

/// A few lists that multiply to more are a mistake, and would run for days.
const MAX_VARIATIONS: usize = 10_000;

/// What a file gives all of its tests, and each may give itself.
const SHARED_KEYS: [&str; 19] = [
    "program",
    "dialect",
    "lenient",
    "program_number",
    "code",
    "join_memory",
    "tcs_version",
    "l1",
    "l2",
    "bg",
    "plant",
    "inputs",
    "io",
    "statement_time",
    "for",
    "constants",
    "vary",
    "events",
    "expect",
];

/// One run of a test: a test with `vary` gives one for each combination.
#[derive(Clone)]
pub struct Test {
    /// With the combination, if there is one.
    pub name: String,
    pub span: Span,
    pub setup: Arc<Setup>,
    pub settings: Vec<Setting>,
}

/// What the variations of a test share. Paths are as they are written.
pub struct Setup {
    pub programs: Vec<Spanned<String>>,
    pub dialect: Option<Spanned<String>>,
    pub is_lenient: bool,
    /// The one of a dump.
    pub program_number: Option<usize>,
    pub code: Vec<Spanned<String>>,
    pub join_memory: Option<Spanned<String>>,
    pub tcs_version: Option<u8>,
    /// The words of `l1`, `l2` and `bg`.
    pub tasks: [Option<String>; 3],
    pub plant: Option<Spanned<String>>,
    pub inputs: Option<Spanned<String>>,
    pub io: Option<Spanned<String>>,
    pub statement_time: Option<StatementTime>,
    pub duration: Option<Time>,
    pub events: Vec<Event>,
    pub(crate) expectations: Vec<Expectation>,
}

#[derive(Clone, Copy)]
pub enum StatementTime {
    Each(Time),
    Original,
}

/// `name` is only for messages.
pub fn parse(name: &str, bytes: &[u8]) -> Result<Vec<Test>, Error> {
    let whole = Span::of_file(name, bytes)?;
    let file = Table::parse(&whole)?;
    file.allow_only(&[&SHARED_KEYS[..], &["test"]].concat())?;
    let items = match file.get("test") {
        Some(Item { value: Content::List(items), .. }) if !items.is_empty() => items,
        Some(item) => return Err(item.mismatch("a list of tests, each under a heading", "[[test]]")),
        None => return Err(whole.at(0..0).error("this file has no tests", "begin each with `[[test]]`")),
    };
    let mut tests = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let own = item.table()?;
        own.allow_only(&[&["name"], &SHARED_KEYS[..]].concat())?;
        let name = own.read("name", Item::text)?;
        let name =
            name.unwrap_or_else(|| Spanned { value: format!("test {}", index + 1), span: item.span.clone() });
        let layers = Layers { file: &file, own };
        let setup = Arc::new(Setup::read(&layers, &name)?);
        let fixed = layers.constants()?;
        for varied in layers.variations(MAX_VARIATIONS - tests.len(), &name.span)? {
            let shown: Vec<String> = varied.iter().map(Setting::to_string).collect();
            let suffix = if shown.is_empty() { String::new() } else { format!(" ({})", shown.join(", ")) };
            let is_varied =
                |setting: &Setting| varied.iter().any(|other| other.name.value == setting.name.value);
            let settings =
                fixed.iter().filter(|setting| !is_varied(setting)).chain(&varied).cloned().collect();
            tests.push(Test {
                name: name.value.clone() + &suffix,
                span: name.span.clone(),
                setup: setup.clone(),
                settings,
            });
        }
    }
    Ok(tests)
}

impl Setup {
    /// The edges of its expectations' windows, and the end of the run if that is known.
    pub fn edges(&self) -> impl Iterator<Item = Time> {
        let edges = self.expectations.iter().flat_map(|expectation| [expectation.from, expectation.until]);
        edges.chain(self.duration).filter(|&time| time != Time::NEVER)
    }

    fn read(layers: &Layers<'_>, name: &Spanned<String>) -> Result<Setup, Error> {
        let lacking =
            |what: &str, remedy: &str| name.span.error(format!("`{}` has no `{what}`", name.value), remedy);
        let word = |key| layers.read(key, |item| Ok(item.text()?.value));
        let setup = Setup {
            programs: layers.read("program", read_files)?.unwrap_or_default(),
            dialect: layers.read("dialect", Item::text)?,
            is_lenient: layers.read("lenient", Item::flag)?.unwrap_or(false),
            program_number: layers.read("program_number", read_program_number)?,
            code: layers.read("code", read_files)?.unwrap_or_default(),
            join_memory: layers.read("join_memory", Item::text)?,
            tcs_version: layers.read("tcs_version", read_version)?,
            tasks: [word("l1")?, word("l2")?, word("bg")?],
            plant: layers.read("plant", Item::text)?,
            inputs: layers.read("inputs", Item::text)?,
            io: layers.read("io", Item::text)?,
            statement_time: layers.read("statement_time", read_statement_time)?,
            duration: layers.read("for", Item::positive_duration)?,
            events: layers.joined("events", Event::read)?,
            expectations: layers.joined("expect", Expectation::read)?,
        };
        if setup.programs.is_empty() {
            return Err(lacking("program", "add `program = \"plant.bas\"` at the top of the file"));
        }
        if setup.expectations.is_empty() {
            return Err(lacking("expect", "it would prove nothing; add `expect = [{ always = \"...\" }]`"));
        }
        Ok(setup)
    }

    /// The last moment that an event or an expectation names.
    pub fn last_moment(&self) -> Time {
        let windows = self.expectations.iter().flat_map(|expectation| [expectation.from, expectation.until]);
        let moments = windows.chain(self.events.iter().map(|event| event.time));
        moments.filter(|&time| time != Time::NEVER).max().unwrap_or(Time::ZERO)
    }

    /// Each expectation, in the words of its file.
    pub fn describe(&self) -> impl Iterator<Item = String> {
        self.expectations.iter().map(Expectation::describe)
    }
}

/// A test's own keys, over those of its file.
struct Layers<'a> {
    file: &'a Table,
    own: &'a Table,
}

impl Layers<'_> {
    fn read<T>(&self, key: &str, read: impl Fn(&Item) -> Result<T, Error>) -> Result<Option<T>, Error> {
        let shared = self.file.read(key, &read)?;
        Ok(self.own.read(key, &read)?.or(shared))
    }

    fn joined<T>(&self, key: &str, read: impl Fn(&Item) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        self.file.items(key)?.iter().chain(self.own.items(key)?).map(read).collect()
    }

    fn constants(&self) -> Result<Vec<Setting>, Error> {
        let entries = self.file.entries("constants")?.iter().chain(self.own.entries("constants")?);
        entries.map(|(name, item)| Ok(Setting { name: name.clone(), value: item.number()? })).collect()
    }

    fn variations(&self, room: usize, test: &Span) -> Result<Vec<Vec<Setting>>, Error> {
        let (own, fixed) = (self.own.entries("vary")?, self.own.entries("constants")?);
        let is_own = |name: &str| own.iter().chain(fixed).any(|(key, _)| key.value == name);
        let shared = self.file.entries("vary")?.iter().filter(|(name, _)| !is_own(&name.value));
        let too_many = || test.error(format!("a file may have {MAX_VARIATIONS} runs at most"), "vary less");
        let mut combinations = vec![Vec::new()];
        for (name, item) in shared.chain(own) {
            let values = item.list()?.iter().map(Item::number).collect::<Result<Vec<_>, _>>()?;
            if values.is_empty() {
                return Err(item.span.error("with no values, the test would never run", "add some"));
            }
            if combinations.len().saturating_mul(values.len()) > room {
                return Err(too_many());
            }
            for earlier in std::mem::take(&mut combinations) {
                for &value in &values {
                    combinations.push([&earlier[..], &[Setting { name: name.clone(), value }]].concat());
                }
            }
        }
        if combinations.len() > room { Err(too_many()) } else { Ok(combinations) }
    }
}

/// One, or a list.
fn read_files(item: &Item) -> Result<Vec<Spanned<String>>, Error> {
    match &item.value {
        Content::List(items) => items.iter().map(Item::text).collect(),
        _ => Ok(vec![item.text()?]),
    }
}

fn read_version(item: &Item) -> Result<u8, Error> {
    let number = item.number()?;
    (1..=3).find(|&version| f64::from(version) == number).ok_or_else(|| item.mismatch("1, 2 or 3", "3"))
}

fn read_program_number(item: &Item) -> Result<usize, Error> {
    let number = Some(item.number()?).filter(|number| *number >= 1.0 && number.fract() == 0.0);
    number.map(|number| number as usize).ok_or_else(|| item.mismatch("a whole number from 1", "2"))
}

fn read_statement_time(item: &Item) -> Result<StatementTime, Error> {
    match &item.value {
        Content::Text(word) if word.eq_ignore_ascii_case("original") => Ok(StatementTime::Original),
        _ => item.positive_duration().map(StatementTime::Each),
    }
}
