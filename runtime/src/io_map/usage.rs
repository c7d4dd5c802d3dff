//! Which signals a program uses, as far as can be told from the services that it calls.
//!
//! A call with constant arguments names its signal, and the map must cover it. One with a computed
//! argument gives a pattern such as `line.*`, and the signal gets a warning if it turns up unmapped.

use serde::{Deserialize, Serialize};

use crate::Dialect;
use crate::abi::{Service, Type};
use crate::basic::bac552::service as bac552;
use crate::basic::intel::service as intel;
use crate::basic::rpbasic::{line_at, service as rpbasic};
use crate::basic::service as basic;
use crate::forth::{service as forth, tcs6366};
use crate::signal::{Direction, Shape, Signal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Access {
    Reads,
    /// Sets a signal that is then an output.
    Drives,
    /// Sets a signal that the plant may set too, such as a port whose pins go both ways.
    Shares,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SignalUse {
    /// A signal's name, or its beginning and a `*`.
    pub name: String,
    pub access: Access,
    /// The file and line of the first such use.
    pub place: String,
}

use Access::{Drives, Reads, Shares};

/// `{N}` stands for the call's argument N.
static USES: &[(&Service, Access, &str)] = &[
    (&rpbasic::LINE, Reads, "line.{0}"),
    (&rpbasic::SET_LINE, Drives, "line.{0}"),
    (&rpbasic::PIN, Reads, "pin.{0}"),
    (&rpbasic::SET_PIN, Drives, "pin.{0}"),
    (&rpbasic::PWM, Drives, "line.{0}"),
    (&rpbasic::BUS, Reads, "line.*"),
    (&rpbasic::BUS, Reads, "count.*"),
    (&rpbasic::SET_BUS, Shares, "line.*"),
    (&rpbasic::CONFIGURE_LINES, Shares, "line.*"),
    (&rpbasic::ON_LINE, Reads, "line.{1}"),
    (&rpbasic::ON_COUNT, Reads, "line.{1}"),
    (&rpbasic::ON_ITR, Reads, "itr.{0}"),
    (&rpbasic::AIN, Reads, "ain.{0}"),
    (&rpbasic::AOT, Drives, "aot.{0}"),
    (&rpbasic::COUNT, Reads, "count.{0}"),
    (&rpbasic::FREQ, Reads, "count.{0}"),
    (&rpbasic::KEYPAD, Reads, "keypad"),
    (&rpbasic::CARD, Reads, "card.{1}"),
    (&intel::PORT, Reads, "port1"),
    (&intel::SET_PORT, Shares, "port1"),
    (&intel::ON_EXTERNAL, Reads, "itr.1"),
    (&intel::PULSES, Drives, "pwm"),
    // Only the run can tell a device from the memory below MTOP.
    (&basic::READ_EXTERNAL, Reads, "xby.*"),
    (&basic::WRITE_EXTERNAL, Shares, "xby.*"),
    (&bac552::ADC, Reads, "adc.{0}"),
    (&bac552::EXAMINE_HIGH, Reads, "bit.{0}"),
    (&bac552::EXAMINE_LOW, Reads, "bit.{0}"),
    (&bac552::LATCH, Drives, "bit.{0}"),
    (&bac552::LATCH_AT_ONCE, Drives, "bit.{0}"),
    (&bac552::ENERGISE, Drives, "bit.{0}"),
    (&bac552::TOGGLE, Drives, "bit.{0}"),
    (&bac552::ON_INPUT, Reads, "interrupt.{0}"),
    (&forth::GETAN, Reads, "an.{0}.{1}"),
    (&forth::SETAN, Drives, "an.{1}.{2}"),
    (&forth::GETDIG, Reads, "dig.{0}.{1}"),
    (&forth::SETDIG, Drives, "dig.{1}.{2}"),
    (&forth::SETPAR, Shares, "*"),
    (&forth::SETBCN, Shares, "*"),
    (&forth::GET, Reads, "parameter.{0}.{1}"),
    (&forth::SET, Drives, "parameter.{1}.{2}"),
    (&forth::GET_PERCENT, Reads, "parameter.{0}.{1}"),
    (&forth::SET_PERCENT, Drives, "parameter.{1}.{2}"),
    (&forth::GET_BIT, Reads, "channel.{0}.{1}"),
    (&forth::SET_BIT, Drives, "channel.{1}.{2}"),
    (&forth::MSCONT, Shares, "*"),
    (&forth::GETEXT, Reads, "ext.{0}.{1}"),
    (&forth::SETEXT, Shares, "ext.{1}.{2}"),
    (&forth::GETDI, Reads, "di.{0}"),
    (&forth::SETDO, Drives, "do.{1}"),
    (&forth::BUTTON, Reads, "button.{0}"),
];

/// The BAC552's terminals are relays below this number, and inputs from it on.
const FIRST_INPUT_TERMINAL: i64 = 16;

/// The signals that a call uses. An argument is given as its word, if it is a constant.
pub fn signals_used_by(service: &'static Service, arguments: &[Option<i64>]) -> Vec<(String, Access)> {
    let number = |index: usize| match (*arguments.get(index)?, service.params.get(index)?) {
        (word, Type::Float) => word.map(|word| f32::from_bits(word as u32) as i64),
        (word, _) => word,
    };
    let expand = |&(_, access, template): &(&Service, Access, &str)| {
        let mut parts = Vec::new();
        for part in template.split('.') {
            match part.strip_prefix('{').and_then(|part| part.strip_suffix('}')?.parse().ok()).map(number) {
                None => parts.push(part.to_owned()),
                Some(Some(constant)) => parts.push(constant.to_string()),
                Some(None) => return (format!("{}.*", parts.join(".")), access),
            }
        }
        (parts.join("."), access)
    };
    USES.iter().filter(|(user, ..)| *user == service).map(expand).map(as_signal).collect()
}

/// Turns a statement's own way of numbering into the name of the signal.
fn as_signal((name, access): (String, Access)) -> (String, Access) {
    let (family, index) = name.split_once('.').unwrap_or((&name, ""));
    match (family, index.parse::<i64>().ok()) {
        ("line", Some(8)) if access == Drives => ("out.8".into(), access),
        ("line", None) if access == Drives => ("*".into(), access),
        ("pin", pin) => {
            let line = pin.and_then(|pin| line_at(pin.try_into().ok()?).ok());
            (line.map_or("line.*".into(), |line| format!("line.{line}")), access)
        }
        ("interrupt", Some(number)) => (format!("bit.{}", FIRST_INPUT_TERMINAL + number), Reads),
        ("interrupt", None) => ("bit.*".into(), Reads),
        ("bit", Some(bit)) => (name, if bit < FIRST_INPUT_TERMINAL { Drives } else { Reads }),
        ("parameter" | "channel", _) => {
            let numbers =
                index.split_once('.').and_then(|(block, item)| block.parse().ok().zip(item.parse().ok()));
            let signal =
                numbers.and_then(|(block, item)| tcs6366::signal_at(block, item, family == "channel"));
            (signal.map_or("*".into(), name_of), access)
        }
        _ => (canonical(&name).into(), access),
    }
}

/// The patterns of the signals that a run may use, although no call names them.
pub(super) fn unforeseen(dialect: Dialect, uses: Option<&[SignalUse]>) -> Vec<String> {
    let is_table_complete = matches!(dialect, Dialect::Rpbasic | Dialect::Basic52 | Dialect::Bac552);
    match uses.filter(|_| is_table_complete) {
        Some(uses) => uses.iter().map(|used| used.name.clone()).filter(|name| name.ends_with('*')).collect(),
        None => vec!["*".into()],
    }
}

/// Whether the original had a terminal for it, as it had none for a display or a setting.
pub(super) fn needs_wire(signal: Signal) -> bool {
    let name = signal.to_string();
    let (family, rest) = name.split_once('.').unwrap_or((&name, ""));
    match (family, signal.family.shape) {
        ("card" | "an", _) => true,
        ("ext", shape) => shape == Shape::Real,
        ("count", _) => signal.family.direction != Direction::Output,
        ("x" | "y" | "z", _) | (_, Shape::Text) => false,
        (_, Shape::Real) => matches!(rest, "av" | "ao"),
        _ => true,
    }
}

/// One name for each terminal, although some have two signals.
pub(super) fn name_of(signal: Signal) -> String {
    canonical(&signal.to_string()).into()
}

fn canonical(name: &str) -> &str {
    match name {
        "line.8" => "itr.0",
        "line.9" => "itr.1",
        _ => name.strip_prefix("in.").unwrap_or(name),
    }
}

pub(super) fn covers(pattern: &str, name: &str) -> bool {
    pattern.strip_suffix('*').map_or(pattern == name, |start| name.starts_with(start))
}
