//! Reads the file of a plant model.

use rcc_core::{Error, Time};

use crate::definitions::Definition;
use crate::expression::{Expression, RESERVED};
use crate::file::Span;
use crate::is_name;
use crate::table::{Item, Key, Table, flatten};

const DEFAULT_STEP: Time = Time::from_millis(10);
/// With a shorter step, a second of controller time would take minutes.
const MIN_STEP: Time = Time::from_micros(1);
const DEFAULT_TIMEOUT: Time = Time::from_millis(10_000);
/// It bounds the depth to which definitions can wait for one another.
pub const MAX_NAMES: usize = 1000;

/// A model as its file has it. Its names mean nothing until a [`Rig`](crate::Rig) is made of it.
pub struct Model {
    pub(crate) step: Time,
    pub(crate) seed: u64,
    pub(crate) constants: Vec<Definition>,
    pub(crate) states: Vec<State>,
    pub(crate) values: Vec<Definition>,
    pub(crate) drives: Vec<Definition>,
    /// For charts, by the name of a state, a value or a signal.
    pub(crate) units: Vec<(Key, String)>,
    pub(crate) command: Option<Command>,
}

pub(crate) struct State {
    pub(crate) name: Key,
    pub(crate) start: Option<Expression>,
    pub(crate) rate: Expression,
    pub(crate) min: Option<Expression>,
    pub(crate) max: Option<Expression>,
}

/// A program of the user's that is the model.
#[derive(Clone)]
pub struct Command {
    pub program: String,
    pub arguments: Vec<String>,
    pub step: Time,
    /// How long an answer may take, in wall time.
    pub timeout: Time,
    pub span: Span,
}

impl Model {
    /// `name` is only for messages.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Model, Error> {
        let file = Span::of_file(name, bytes)?;
        let table = Table::parse(&file)?;
        if table.0.is_empty() {
            return Err(file
                .at(0..0)
                .error("this model is empty", "add a `[drive]`, or run without a model"));
        }
        table.allow_only(&[
            "step",
            "seed",
            "constants",
            "state",
            "values",
            "drive",
            "units",
            "command",
            "timeout",
        ])?;
        let step = table.read("step", read_step)?.unwrap_or(DEFAULT_STEP);
        let model = Model {
            step,
            seed: table.read("seed", read_seed)?.unwrap_or(0),
            constants: read_definitions(table.entries("constants")?)?,
            states: table.entries("state")?.iter().map(State::read).collect::<Result<_, _>>()?,
            values: read_definitions(table.entries("values")?)?,
            drives: read_definitions(&flatten(table.entries("drive")?))?,
            units: read_units(&table)?,
            command: table.read("command", |item| Command::read(item, &table, step))?,
        };
        model.check_names()?;
        Ok(model)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &Key> {
        let defined = self.constants.iter().chain(&self.values).map(|definition| &definition.name);
        defined.chain(self.states.iter().map(|state| &state.name))
    }

    fn check_names(&self) -> Result<(), Error> {
        for (index, Key { value: name, span }) in self.names().enumerate() {
            let cause = if index == MAX_NAMES {
                let cause = format!("a model may have {MAX_NAMES} names at most");
                return Err(span.error(cause, "write a larger one as a program, with `command`"));
            } else if !is_name(name) {
                let cause = format!("`{name}` cannot be a name");
                return Err(span.error(cause, "use a letter, then letters, digits and `_`"));
            } else if RESERVED.iter().any(|word| word.eq_ignore_ascii_case(name)) {
                format!("`{name}` means something else in an expression")
            } else if self.names().take(index).any(|earlier| earlier.value == *name) {
                format!("the model has two things named `{name}`")
            } else {
                continue;
            };
            return Err(span.error(cause, "choose another name"));
        }
        Ok(())
    }
}

impl State {
    fn read((name, item): &(Key, Item)) -> Result<State, Error> {
        let table =
            item.table().map_err(|_| item.mismatch("a table", "{ start = 20, rate = \"line.4\" }"))?;
        table.allow_only(&["start", "rate", "min", "max", "unit"])?;
        Ok(State {
            name: name.clone(),
            start: table.read("start", Item::expression)?,
            rate: item.require("rate", "\"0\"")?.expression()?,
            min: table.read("min", Item::expression)?,
            max: table.read("max", Item::expression)?,
        })
    }
}

impl Command {
    fn read(item: &Item, table: &Table, step: Time) -> Result<Command, Error> {
        let equations = ["seed", "state", "values", "drive"];
        if let Some((key, _)) = table.0.iter().find(|(key, _)| equations.contains(&key.value.as_str())) {
            let cause = format!("a model with a `command` has no `{}`", key.value);
            return Err(key.span.error(cause, "work it out in the program, or remove the command"));
        }
        let form = || item.mismatch("a list of a program and its arguments", "[\"python3\", \"tank.py\"]");
        let words = item.list().map_err(|_| form())?.iter().map(|word| Ok(word.text()?.value));
        let mut words = words.collect::<Result<Vec<_>, Error>>()?.into_iter();
        Ok(Command {
            program: words.next().ok_or_else(form)?,
            arguments: words.collect(),
            step,
            timeout: table.read("timeout", Item::positive_duration)?.unwrap_or(DEFAULT_TIMEOUT),
            span: item.span.clone(),
        })
    }
}

fn read_definitions(entries: &[(Key, Item)]) -> Result<Vec<Definition>, Error> {
    entries
        .iter()
        .map(|(name, item)| Ok(Definition { name: name.clone(), expression: item.expression()? }))
        .collect()
}

fn read_units(table: &Table) -> Result<Vec<(Key, String)>, Error> {
    let mut entries = flatten(table.entries("units")?);
    for (name, state) in table.entries("state")? {
        entries.extend(state.table()?.get("unit").map(|unit| (name.clone(), unit.clone())));
    }
    entries.into_iter().map(|(name, unit)| Ok((name, unit.text()?.value))).collect()
}

fn read_step(item: &Item) -> Result<Time, Error> {
    Some(item.duration()?)
        .filter(|&step| step >= MIN_STEP)
        .ok_or_else(|| item.mismatch("1us or more", "\"10ms\""))
}

fn read_seed(item: &Item) -> Result<u64, Error> {
    match item.number()? {
        seed if seed.fract() == 0.0 => Ok(seed as i64 as u64),
        _ => Err(item.mismatch("a whole number", "1")),
    }
}
