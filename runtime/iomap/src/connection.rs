//! One entry of `[inputs]`, `[outputs]` or `[server.signals]`, checked and resolved.

use std::ops::{Range, RangeInclusive};
use std::time::Duration;

use rcc_controllers::Model;
use rcc_core::Manifest;
use rcc_core::signal::{Direction, Shape, Signal, Value};
use rcc_core::watch::variable_name;

use crate::entry::{CommonKeys, Ends, Entry, Keys, Literal};
use crate::modbus::Remote;
use crate::place::Context;
use crate::{Canonicalise, Gauge, MapError, Place, Point};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    Inputs,
    Outputs,
    Server,
}

#[derive(Clone, Debug)]
pub struct Connection {
    /// As the map spells it.
    pub name: String,
    /// The name of its device, likewise.
    pub device: Option<String>,
    pub(crate) span: Range<usize>,
    pub point: Point,
    pub role: Role,
    pub place: Place,
    /// How often it is to be read, if the map says.
    pub poll: Option<Duration>,
    /// Whether the map gives an axis a safe value, which it does not take.
    pub(crate) has_unheeded_safe: bool,
}

#[derive(Clone, Debug)]
pub enum Role {
    Input {
        /// Without one, the signal holds its value while its device fails.
        fallback: Option<Value>,
        /// The raw readings that a sound wire gives.
        valid: Option<RangeInclusive<f64>>,
    },
    Output {
        /// Without one, the output holds its value when the run ends.
        safe: Option<Value>,
    },
    /// A client of the server can read it.
    Shown,
    /// A client can set it too.
    Setpoint {
        initial: Option<Value>,
        /// Its value once the server's clients have gone silent.
        fallback: Option<Value>,
        is_retained: bool,
    },
}

/// What an entry's names can refer to.
pub(crate) struct Scope<'a> {
    pub(crate) model: &'static Model,
    /// None if they are not known.
    pub(crate) programs: &'a [&'a Manifest],
    pub(crate) remotes: &'a [Remote],
    pub(crate) gauges: &'a [Gauge],
    pub(crate) canonicalise: Canonicalise,
}

impl Scope<'_> {
    fn find(&self, name: &str) -> Result<Signal, MapError> {
        if Gauge::is_name(name) {
            return Gauge::find(name, self.gauges).map(Gauge::signal);
        }
        if variable_name(name).is_some() {
            return Ok(self.model.find_variable(name, self.programs)?.signal);
        }
        Ok(self.model.find_signal(name)?)
    }
}

impl Connection {
    pub(crate) fn new(
        name: &toml::Spanned<String>,
        mut entry: Entry,
        section: Section,
        scope: &Scope<'_>,
    ) -> Result<Connection, MapError> {
        let (name, span, device) = (name.get_ref(), name.span(), entry.adapter.device());
        // A device gives the plant's part in a signal under either of its names.
        let is_plant_side =
            |signal: Signal| section == Section::Inputs && signal.family.plant_side_of.is_some();
        let point = Point::named(name, |name| {
            scope.find(name).map(|signal| if is_plant_side(signal) { signal.terminal() } else { signal })
        })?;
        let within = |error: MapError| error.within(name);
        let point = point.adjusted_by(&mut entry.common).map_err(within)?;
        let has_unheeded_safe =
            point.is_position() && entry.common.safe.as_ref().is_some_and(|safe| !safe.is_hold());
        let role = Role::take(&mut entry.common, section, point, device.is_some()).map_err(within)?;
        let is_written = matches!(role, Role::Output { .. } | Role::Setpoint { .. });
        let &Scope { remotes, gauges, canonicalise, .. } = scope;
        let cx = Context { section, point, is_written, remotes, gauges, canonicalise };
        let place = Place::resolve(&mut entry.adapter, &cx).map_err(within)?;
        let is_polled = section == Section::Inputs && place.is_polled();
        let poll = entry.common.poll.take_if(|_| is_polled).map(|poll| poll.0);
        if let Some(key) = [entry.adapter.remaining(), entry.common.remaining()].concat().first() {
            return Err(within(MapError::new(format!("`{key}` has no meaning in this entry"), "remove it")));
        }
        Ok(Connection { name: name.clone(), device, span, point, role, place, poll, has_unheeded_safe })
    }

    pub(crate) fn terminal(&self) -> Signal {
        self.point.signal.terminal()
    }

    pub fn is_output(&self) -> bool {
        matches!(self.role, Role::Output { .. })
    }

    /// Whether the plant sets the signal through this connection.
    pub fn drives_signal(&self) -> bool {
        matches!(self.role, Role::Input { .. } | Role::Setpoint { .. })
    }
}

impl Role {
    fn take(
        keys: &mut CommonKeys,
        section: Section,
        point: Point,
        has_device: bool,
    ) -> Result<Role, MapError> {
        let value = |key: &str, literal: Literal| {
            point
                .admit(literal.into_value().map_err(MapError::bare)?)
                .map_err(|wanted| MapError::new(format!("`{key}` is out of range"), format!("give {wanted}")))
        };
        let fallback = |keys: &mut CommonKeys| match keys.fallback.take() {
            Some(given) if !given.is_hold() => value("fallback", given).map(Some),
            _ => Ok(None),
        };
        if point.signal.family.is_serial {
            return Err(MapError::new("this is a serial line", "attach it with --com0, --com1 or --com2"));
        }
        let is_writable = keys.writable.take_if(|_| section == Section::Server).unwrap_or(false);
        match (section, point.signal.family.direction) {
            (Section::Inputs, Direction::Output) => {
                Err(MapError::new("it is an output of the controller", "move it to [outputs]"))
            }
            (Section::Outputs, Direction::Input) => {
                Err(MapError::new("it is an input of the controller", "move it to [inputs]"))
            }
            (Section::Server, Direction::Output) if is_writable => {
                Err(MapError::new("only the program sets an output or a variable", "remove `writable`"))
            }
            (Section::Server, _) if !is_writable => Ok(Role::Shown),
            // An event is over at once, so there is nothing to start with or to keep.
            (Section::Server, _) if point.signal.family.is_event => {
                Ok(Role::Setpoint { initial: None, fallback: None, is_retained: false })
            }
            (Section::Server, _) => Ok(Role::Setpoint {
                initial: keys.initial.take().map(|given| value("initial", given)).transpose()?,
                fallback: fallback(keys)?,
                is_retained: keys.retain.take().unwrap_or(false),
            }),
            (Section::Inputs, _) if !has_device => Ok(Role::Input { fallback: None, valid: None }),
            (Section::Inputs, _) => {
                let valid = match keys.valid.take_if(|_| point.shape() != Shape::Text) {
                    Some(Ends([low, high])) if low <= high => Some(low..=high),
                    Some(_) => {
                        return Err(MapError::new("`valid` holds no reading", "give the lower end first"));
                    }
                    None => None,
                };
                Ok(Role::Input { fallback: fallback(keys)?, valid })
            }
            // A drive that follows the value would rush there.
            (Section::Outputs, _) if point.is_position() => {
                keys.safe.take();
                Ok(Role::Output { safe: None })
            }
            (Section::Outputs, _) => {
                let missing = || {
                    MapError::new(
                        "an output needs a safe value",
                        "add `safe`, the value that it takes when the program stops",
                    )
                };
                let safe = keys.safe.take().ok_or_else(missing)?;
                // A display can show that word.
                let is_held = safe.is_hold() && point.shape() != Shape::Text;
                Ok(Role::Output { safe: if is_held { None } else { Some(value("safe", safe)?) } })
            }
        }
    }
}
