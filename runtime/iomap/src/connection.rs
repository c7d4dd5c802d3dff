//! One entry of `[inputs]`, `[outputs]` or `[server.signals]`, checked and resolved.

use std::ops::Range;
use std::time::Duration;

use rcc_core::signal::{Direction, Family, Signal, Value};

use crate::entry::{CommonKeys, Entry, Keys, Literal};
use crate::modbus::Remote;
use crate::place::Context;
use crate::{Canonicalise, MapError, Place, Point};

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

    pub(crate) span: Range<usize>,
    pub point: Point,
    pub role: Role,
    pub place: Place,
    /// How often it is to be read, if the map says.
    pub poll: Option<Duration>,
}

#[derive(Clone, Debug)]
pub enum Role {
    /// Without a fallback, the signal holds its value while its device does not answer.
    Input {
        fallback: Option<Value>,
    },
    Output {
        safe: Value,
    },
    Served {
        is_writable: bool,
    },
}

impl Connection {
    pub(crate) fn new(
        name: &toml::Spanned<String>,
        mut entry: Entry,
        section: Section,
        families: &[&'static Family],
        remotes: &[Remote],
        canonicalise: Canonicalise,
    ) -> Result<Connection, MapError> {
        let (name, span) = (name.get_ref(), name.span());
        let point = Point::named(name, families)?;
        let within = |error: MapError| error.within(name);
        let point = point.adjusted_by(&mut entry.common).map_err(within)?;
        let role = Role::take(&mut entry.common, section, point).map_err(within)?;
        let is_written = matches!(role, Role::Output { .. } | Role::Served { is_writable: true });
        let cx = Context { section, point, is_written, remotes, canonicalise };
        let place = Place::resolve(&mut entry.adapter, &cx).map_err(within)?;
        let is_polled = section == Section::Inputs && place.is_polled();
        let poll = entry.common.poll.take_if(|_| is_polled).map(|poll| poll.0);
        if let Some(key) = [entry.adapter.remaining(), entry.common.remaining()].concat().first() {
            return Err(within(MapError::new(format!("`{key}` has no meaning in this entry"), "remove it")));
        }
        Ok(Connection { name: name.clone(), span, point, role, place, poll })
    }

    pub(crate) fn terminal(&self) -> Signal {
        self.point.signal.terminal()
    }

    pub fn is_output(&self) -> bool {
        matches!(self.role, Role::Output { .. })
    }

    /// Whether the plant sets the signal through this connection.
    pub fn drives_signal(&self) -> bool {
        matches!(self.role, Role::Input { .. } | Role::Served { is_writable: true })
    }
}

impl Role {
    fn take(keys: &mut CommonKeys, section: Section, point: Point) -> Result<Role, MapError> {
        let value = |key: &str, literal: Literal| {
            point
                .admit(literal.into_value().map_err(MapError::bare)?)
                .map_err(|wanted| MapError::new(format!("`{key}` is out of range"), format!("give {wanted}")))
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
                Err(MapError::new("only the program sets an output", "remove `writable`"))
            }
            (Section::Server, _) => Ok(Role::Served { is_writable }),
            (Section::Inputs, _) => {
                let fallback = keys
                    .fallback
                    .take()
                    .filter(|given| !matches!(given, Literal::Text(text) if text == "hold"));
                Ok(Role::Input { fallback: fallback.map(|given| value("fallback", given)).transpose()? })
            }
            (Section::Outputs, _) => {
                let missing = || {
                    MapError::new(
                        "an output needs a safe value",
                        "add `safe`, the value that it takes when the program stops",
                    )
                };
                Ok(Role::Output { safe: value("safe", keys.safe.take().ok_or_else(missing)?)? })
            }
        }
    }
}
