//! One entry of `[inputs]`, `[outputs]` or `[server.signals]`, checked and resolved.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::wires::{Bias, Literal, Wire};
use super::{Cells, Point, Remote, usage};
use crate::files::is_same_file;
use crate::signal::{Direction, Family, Shape, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Inputs,
    Outputs,
    Server,
}

#[derive(Clone, Debug)]
pub(crate) struct Connection {
    /// As the map spells it.
    pub(crate) name: String,
    /// Its signal, by the name that [`usage::name_of`] gives.
    pub(super) terminal: String,
    pub(super) span: Range<usize>,
    pub(crate) point: Point,
    pub(crate) role: Role,
    pub(crate) place: Place,
    /// How often a GPIO line or an IIO channel is to be read, if the map says.
    pub(crate) poll: Option<Duration>,
}

#[derive(Clone, Debug)]
pub(crate) enum Role {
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

#[derive(Clone, Debug)]
pub(crate) enum Place {
    Gpio(PathBuf, Pin),
    Iio { device: String, channel: String },
    Modbus(Remote, Cells),
    Server(Cells),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pin {
    pub(crate) line: u32,
    pub(crate) bias: Option<Bias>,
    pub(crate) debounce: Option<Duration>,
}

impl Connection {
    pub(super) fn new(
        name: &toml::Spanned<String>,
        mut wire: Wire,
        section: Section,
        families: &[&'static Family],
        remotes: &[Remote],
    ) -> Result<Connection, String> {
        let point = Point::named(name.get_ref(), families)?;
        let within = |cause: String| format!("{name}: {cause}");
        let point = point.adjusted_by(&mut wire).map_err(within)?;
        let role = Role::take(&mut wire, section, point).map_err(within)?;
        let place = Place::take(&mut wire, section, point, remotes).map_err(within)?;
        let is_polled = section == Section::Inputs && place.cells().is_none();
        let poll = wire.poll.take_if(|_| is_polled).map(|poll| poll.0);
        let connection = Connection {
            name: name.get_ref().clone(),
            terminal: usage::name_of(point.signal),
            span: name.span(),
            point,
            role,
            place,
            poll,
        };
        connection.check_place().map_err(within)?;
        match wire.leftover() {
            Some(key) => Err(within(format!("`{key}` has no meaning in this entry; remove it"))),
            None => Ok(connection),
        }
    }

    pub(crate) fn is_output(&self) -> bool {
        matches!(self.role, Role::Output { .. })
    }

    /// Whether the plant sets the signal through this connection.
    pub(crate) fn drives_signal(&self) -> bool {
        matches!(self.role, Role::Input { .. } | Role::Served { is_writable: true })
    }

    fn check_place(&self) -> Result<(), String> {
        let (signal, shape, cells) = (self.point.signal, self.point.shape(), self.place.cells());
        let is_written = self.is_output() || matches!(self.role, Role::Served { is_writable: true });
        let holds_bit =
            matches!(self.place, Place::Gpio(..)) || cells.is_some_and(|cells| cells.table.holds_bits());
        Err(match cells {
            _ if holds_bit && shape != Shape::BIT => {
                format!(
                    "{} holds one bit; use a register, or map the signal's bits, as in \"{signal}:0\"",
                    self.place
                )
            }
            _ if holds_bit && self.point.raw_limits() != Some([0.0, 1.0]) => {
                "a bit has no scale; remove `raw`".into()
            }
            Some(cells) if is_written && !cells.table.is_writable() => {
                format!("{cells} cannot be written; use a coil or a holding_register")
            }
            None if shape == Shape::Text => "an IIO channel holds no text; use Modbus registers".into(),
            None if self.point.raw_limits().is_none() => {
                "an IIO channel gives counts; scale it with `raw` and `range`".into()
            }
            _ => return Ok(()),
        })
    }
}

impl Role {
    fn take(wire: &mut Wire, section: Section, point: Point) -> Result<Role, String> {
        let value = |key: &str, literal: Literal| {
            point
                .admit(literal.into_value()?)
                .map_err(|wanted| format!("`{key}` is out of range; give {wanted}"))
        };
        let name = point.signal.to_string();
        if name.starts_with("com.") || name.starts_with("tx.") {
            return Err("this is a serial line; attach it with --com0, --com1 or --com2".into());
        }
        let is_writable = wire.writable.take_if(|_| section == Section::Server).unwrap_or(false);
        match (section, point.signal.family.direction) {
            (Section::Inputs, Direction::Output) => {
                Err("it is an output of the controller; move it to [outputs]".into())
            }
            (Section::Outputs, Direction::Input) => {
                Err("it is an input of the controller; move it to [inputs]".into())
            }
            (Section::Server, Direction::Output) if is_writable => {
                Err("only the program sets an output; remove `writable`".into())
            }
            (Section::Server, _) => Ok(Role::Served { is_writable }),
            (Section::Inputs, _) => {
                let fallback = wire
                    .fallback
                    .take()
                    .filter(|given| !matches!(given, Literal::Text(text) if text == "hold"));
                Ok(Role::Input { fallback: fallback.map(|given| value("fallback", given)).transpose()? })
            }
            (Section::Outputs, _) => {
                let missing = "an output needs a safe value; add `safe`, the value that it takes when the program stops";
                Ok(Role::Output { safe: value("safe", wire.safe.take().ok_or(missing)?)? })
            }
        }
    }
}

impl Place {
    fn take(wire: &mut Wire, section: Section, point: Point, remotes: &[Remote]) -> Result<Place, String> {
        if section == Section::Server {
            return Cells::take(wire, point).map(Place::Server);
        }
        match (wire.gpio.take(), wire.iio.take(), wire.modbus.take()) {
            (Some(chip), None, None) => {
                let line =
                    wire.line.take().ok_or("`gpio` needs `line`; give the number that `gpioinfo` shows")?;
                let debounce = wire.debounce.take_if(|_| section == Section::Inputs).map(|time| time.0);
                let chip = if chip.contains('/') { chip.into() } else { Path::new("/dev").join(chip) };
                Ok(Place::Gpio(chip, Pin { line, bias: wire.bias.take(), debounce }))
            }
            (None, Some(device), None) => {
                let is_name = |name: &String| !name.is_empty() && !name.contains('/');
                let channel = wire.channel.take().filter(is_name);
                Ok(Place::Iio {
                    device,
                    channel: channel.ok_or("`iio` needs `channel`; give a name such as \"voltage0\"")?,
                })
            }
            (None, None, Some(name)) => {
                let remote = remotes.iter().find(|remote| remote.name == name);
                let remote =
                    remote.ok_or(format!("there is no device `{name}`; describe it in [modbus.{name}]"))?;
                Ok(Place::Modbus(remote.clone(), Cells::take(wire, point)?))
            }
            _ => Err("it needs one device; give `gpio`, `iio` or `modbus`".into()),
        }
    }

    pub(crate) fn cells(&self) -> Option<Cells> {
        if let Place::Modbus(_, cells) | Place::Server(cells) = *self { Some(cells) } else { None }
    }

    /// Whether one thread serves both.
    pub(crate) fn shares_device_with(&self, other: &Place) -> bool {
        match (self, other) {
            (Place::Gpio(a, _), Place::Gpio(b, _)) => is_same_file(a, b),
            (Place::Iio { device: a, .. }, Place::Iio { device: b, .. }) => {
                is_same_file(a.as_ref(), b.as_ref())
            }
            (Place::Modbus(a, _), Place::Modbus(b, _)) => a == b,
            (Place::Server(_), Place::Server(_)) => true,
            _ => false,
        }
    }

    pub(super) fn overlaps(&self, other: &Place) -> bool {
        match (self, other) {
            (Place::Gpio(_, a), Place::Gpio(_, b)) => a.line == b.line && self.shares_device_with(other),
            (Place::Iio { channel: a, .. }, Place::Iio { channel: b, .. }) => {
                a == b && self.shares_device_with(other)
            }
            // Two tables may describe one device.
            (Place::Modbus(a, own), Place::Modbus(b, others)) => {
                own.overlaps(*others)
                    && a.unit == b.unit
                    && (a.route == b.route || a.route.shares_port_with(&b.route))
            }
            (Place::Server(own), Place::Server(others)) => own.overlaps(*others),
            _ => false,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Place::Gpio(chip, pin) => write!(f, "line {} of {}", pin.line, chip.display()),
            Place::Iio { device, channel } => write!(f, "{channel} of {device}"),
            Place::Modbus(remote, cells) => write!(f, "{cells} of {}", remote.name),
            Place::Server(cells) => write!(f, "{cells} of the server"),
        }
    }
}
