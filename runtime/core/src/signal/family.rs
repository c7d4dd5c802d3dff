//! Which signals exist, and what values they take.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};

use super::{Value, hexadecimal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    /// The program decides, as with a port that it can configure.
    Either,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// A whole number between two bounds.
    Whole(i64, i64),
    /// Any number that a 32-bit float can hold.
    Real,
    Text,
}

impl Shape {
    pub const BIT: Shape = Shape::Whole(0, 1);
    pub const BYTE: Shape = Shape::Whole(0, 255);
}

/// What a whole number stands for, where that changes how files and devices treat it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Plain,
    /// The counts of a converter, which takes the nearest to what it is given.
    Analogue,
    /// Where an axis is. No value of it is safer than the one that it has.
    Position,
}

/// A set of like signals, declared once as a `static`.
#[derive(Debug)]
pub struct Family {
    /// The names, as parts between dots. A part is a word, numbers such as `0-9,100-123`, or a
    /// choice such as `av|pv`. Each part that is not a plain word takes one index.
    pattern: &'static str,
    /// Whether the pattern is one name, to be taken as it stands.
    is_literal: bool,
    pub direction: Direction,
    pub shape: Shape,
    pub quantity: Quantity,
    /// Whether a repeated value counts again.
    pub is_event: bool,
    /// Whether the program reads the plant's value, while what it writes goes only outward.
    pub is_duplex: bool,
    /// Whether it is the traffic of a serial line.
    pub is_serial: bool,
    /// For the plant's part in a signal that the program drives too, that signal's family.
    pub plant_side_of: Option<&'static Family>,
    initial: fn(Signal) -> Option<f64>,
    has_terminal: fn(Signal) -> bool,
    alias_of: fn(Signal) -> Option<Signal>,
    is_active_low: fn(Signal) -> bool,
}

/// Stands for all of a controller's families, where a service may touch any.
pub static ANY: Family = Family::either("", Shape::Real);

impl Family {
    pub const fn input(pattern: &'static str, shape: Shape) -> Family {
        Family {
            pattern,
            is_literal: false,
            direction: Direction::Input,
            shape,
            quantity: Quantity::Plain,
            is_event: false,
            is_duplex: false,
            is_serial: false,
            plant_side_of: None,
            initial: |_| Some(0.0),
            has_terminal: |_| true,
            alias_of: |_| None,
            is_active_low: |_| false,
        }
    }

    pub const fn output(pattern: &'static str, shape: Shape) -> Family {
        Family { direction: Direction::Output, ..Family::input(pattern, shape) }
    }

    pub const fn either(pattern: &'static str, shape: Shape) -> Family {
        Family { direction: Direction::Either, ..Family::input(pattern, shape) }
    }

    pub const fn of(self, quantity: Quantity) -> Family {
        Family { quantity, ..self }
    }

    pub const fn duplex(self) -> Family {
        Family { is_duplex: true, ..self }
    }

    pub const fn event(self) -> Family {
        Family { is_event: true, ..self }
    }

    /// Sets the value at power-up, which is otherwise 0. An event may start with none.
    pub const fn starting_at(self, initial: fn(Signal) -> Option<f64>) -> Family {
        Family { initial, ..self }
    }

    pub const fn serial(self) -> Family {
        Family { is_serial: true, ..self.event().internal() }
    }

    /// The original had no terminal for these, as for a display, so a map need not connect them.
    pub const fn internal(self) -> Family {
        self.with_terminals(|_| false)
    }

    pub const fn with_terminals(self, has_terminal: fn(Signal) -> bool) -> Family {
        Family { has_terminal, ..self }
    }

    /// For a family of which some signals are other names for another's terminals.
    pub const fn aliasing(self, alias_of: fn(Signal) -> Option<Signal>) -> Family {
        Family { alias_of, ..self }
    }

    pub const fn active_low(self, is_active_low: fn(Signal) -> bool) -> Family {
        Family { is_active_low, ..self }
    }

    pub const fn plant_side_of(self, family: &'static Family) -> Family {
        Family { plant_side_of: Some(family), ..self }
    }

    /// The signal of a family whose name has no index.
    pub const fn only(&'static self) -> Signal {
        self.at(0)
    }

    pub const fn at(&'static self, index: u16) -> Signal {
        Signal { family: self, indices: [index, 0, 0] }
    }

    fn parts(&self) -> impl Iterator<Item = Part> {
        self.pattern.split('.').map(|part| match part {
            _ if self.is_literal => Part::Word(part),
            _ if part.contains('|') => Part::Choice(part),
            _ if part.starts_with(|first: char| first.is_ascii_digit()) => Part::Numbers(part),
            _ => Part::Word(part),
        })
    }

    /// The signal with this name, in any letter case. Its numbers may be [`hexadecimal`].
    pub fn find(&'static self, name: &str) -> Option<Signal> {
        let (mut signal, mut words) = (self.only(), name.split('.'));
        let mut indices = signal.indices.iter_mut();
        for part in self.parts() {
            let word = words.next()?;
            match part {
                Part::Word(expected) => expected.eq_ignore_ascii_case(word).then_some(())?,
                Part::Choice(choices) => {
                    *indices.next()? =
                        choices.split('|').position(|choice| choice.eq_ignore_ascii_case(word))? as u16;
                }
                Part::Numbers(list) => {
                    let number = word.parse().ok().or_else(|| hexadecimal(word)?.try_into().ok())?;
                    *indices.next()? = ranges(list).any(|range| range.contains(&number)).then_some(number)?;
                }
            }
        }
        words.next().is_none().then_some(signal)
    }

    /// The signal with these indices, if the family has it.
    pub fn get(&'static self, indices: &[i64]) -> Option<Signal> {
        let (mut signal, mut indices) = (self.only(), indices.iter());
        let variable = self.parts().filter(|part| !matches!(part, Part::Word(_)));
        for (slot, part) in signal.indices.iter_mut().zip(variable) {
            let index = u16::try_from(*indices.next()?).ok()?;
            let exists = match part {
                Part::Numbers(list) => ranges(list).any(|range| range.contains(&index)),
                Part::Word(choices) | Part::Choice(choices) => {
                    usize::from(index) < choices.split('|').count()
                }
            };
            *slot = exists.then_some(index)?;
        }
        Some(signal)
    }

    /// A name that ends in `*`, for the signals whose first indices are these.
    pub(super) fn wildcard(&self, indices: &[i64]) -> String {
        let (mut name, mut indices) = (String::new(), indices.iter());
        for part in self.parts() {
            match part {
                Part::Word("") => {}
                Part::Word(word) => name += &format!("{word}."),
                Part::Numbers(_) if let Some(index) = indices.next() => name += &format!("{index}."),
                Part::Numbers(_) | Part::Choice(_) => return name + "*",
            }
        }
        name.pop();
        name + "*"
    }

    /// The name in this family that is most like `name`.
    pub fn most_like(&self, name: &str) -> String {
        let mut words = name.split('.');
        let mut numbers = name.split('.').flat_map(|word| match hexadecimal(word) {
            Some(number) => vec![number],
            // An address that lacks only its H.
            None if word.parse::<u32>().is_err()
                && word.len() >= 4
                && let Ok(number) = u32::from_str_radix(word, 16) =>
            {
                vec![number]
            }
            None => {
                word.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
            }
        });
        let parts = self.parts().map(|part| match (part, words.next().unwrap_or_default()) {
            (Part::Word(word), _) => word.to_owned(),
            (Part::Choice(choices), word) => {
                let first = choices.split('|').next();
                crate::text::nearest(word, choices.split('|')).or(first).unwrap_or_default().to_owned()
            }
            (Part::Numbers(list), _) => {
                let wanted = numbers.next().unwrap_or(0).min(u16::MAX.into()) as u16;
                let near = ranges(list).map(|range| wanted.clamp(*range.start(), *range.end()));
                near.min_by_key(|number| number.abs_diff(wanted)).unwrap_or(0).to_string()
            }
        });
        parts.collect::<Vec<_>>().join(".")
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.pattern)
    }
}

enum Part {
    Word(&'static str),
    Numbers(&'static str),
    Choice(&'static str),
}

fn ranges(list: &str) -> impl Iterator<Item = RangeInclusive<u16>> {
    list.split(',').filter_map(|range| {
        let (low, high) = range.split_once('-').unwrap_or((range, range));
        Some(low.parse().ok()?..=high.parse().ok()?)
    })
}

/// One signal: a family, and an index for each variable part of its name.
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    pub family: &'static Family,
    pub indices: [u16; 3],
}

impl Signal {
    /// A signal whose name comes from the user's files, as a variable's does. It has no terminal, and is
    /// alone in its family. The same arguments give the same signal for as long as the process lasts.
    pub fn named(name: &str, direction: Direction, shape: Shape) -> Signal {
        static INTERNED: Mutex<BTreeMap<&str, Vec<&Family>>> = Mutex::new(BTreeMap::new());
        let mut interned = INTERNED.lock().unwrap_or_else(PoisonError::into_inner);
        let mut namesakes = interned.get(name).into_iter().flatten();
        if let Some(family) = namesakes.find(|family| family.direction == direction && family.shape == shape)
        {
            return family.only();
        }
        let pattern = String::leak(name.into());
        let family = Family { is_literal: true, direction, ..Family::input(pattern, shape).internal() };
        let family: &'static Family = Box::leak(Box::new(family));
        interned.entry(family.pattern).or_default().push(family);
        family.only()
    }

    #[inline]
    pub fn is(self, family: &Family) -> bool {
        std::ptr::eq(self.family, family)
    }

    #[inline]
    pub fn index(self) -> u16 {
        self.indices[0]
    }

    /// Whether the original had a terminal for it, which a map must then connect.
    pub fn has_terminal(self) -> bool {
        (self.family.has_terminal)(self)
    }

    /// Whether what it drives is on at 0.
    pub fn is_active_low(self) -> bool {
        (self.family.is_active_low)(self)
    }

    /// The one signal that stands for its terminal, where that has two.
    pub fn terminal(self) -> Signal {
        match self.family.plant_side_of {
            Some(family) => Signal { family, ..self },
            None => (self.family.alias_of)(self).unwrap_or(self),
        }
    }

    /// The order in which traces list signals.
    pub fn rank(self) -> (&'static str, [u16; 3]) {
        (self.family.pattern, self.indices)
    }

    pub fn initial(self) -> Value {
        match (self.family.shape, (self.family.initial)(self)) {
            (Shape::Text, _) | (_, None) => Value::Text(Vec::new()),
            (_, Some(number)) => Value::Number(number),
        }
    }
}

impl PartialEq for Signal {
    fn eq(&self, other: &Signal) -> bool {
        self.is(other.family) && self.indices == other.indices
    }
}

impl Eq for Signal {}

impl Hash for Signal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.family, state);
        state.write_u64(self.indices.iter().fold(0, |all, &index| all << 16 | u64::from(index)));
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut indices = self.indices.into_iter();
        let mut index = || indices.next().unwrap_or(0);
        for (position, part) in self.family.parts().enumerate() {
            f.write_str(if position > 0 { "." } else { "" })?;
            match part {
                Part::Word(word) => f.write_str(word)?,
                Part::Numbers(_) => index().fmt(f)?,
                Part::Choice(choices) => {
                    f.write_str(choices.split('|').nth(index().into()).unwrap_or("?"))?
                }
            }
        }
        Ok(())
    }
}

/// Why a name is no signal.
#[derive(Debug)]
pub struct UnknownSignal {
    pub cause: String,
    pub remedy: String,
}

impl fmt::Display for UnknownSignal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.cause, self.remedy)
    }
}

pub fn find_signal(name: &str, families: &[&'static Family]) -> Result<Signal, UnknownSignal> {
    if let Some(signal) = families.iter().find_map(|family| family.find(name)) {
        return Ok(signal);
    }
    let remedy = match crate::text::nearest(name, families.iter().map(|family| family.most_like(name))) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => {
            let all: Vec<String> = families.iter().map(ToString::to_string).collect();
            format!("this controller has {}", all.join("  "))
        }
    };
    Err(UnknownSignal { cause: format!("there is no signal `{name}`"), remedy })
}
