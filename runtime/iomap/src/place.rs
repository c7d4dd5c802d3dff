//! Where a signal is connected: a configuration type for each adapter.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rcc_core::signal::Shape;
use serde::Deserialize;
use serde::de::MapAccess;

use crate::connection::Section;
use crate::entry::{Interval, Keys, keys};
use crate::modbus::{Cells, Remote, RemoteCells};
use crate::{Canonicalise, Gauge, MapError, Point};

/// One signal's place on one kind of device.
pub(crate) trait Adapter: fmt::Display + Sized {
    /// The first of these chooses the adapter, and has the name of its row in `places!`.
    type Keys: Keys;
    /// Whether an input takes `poll`.
    const IS_POLLED: bool = true;
    /// Whether the first key names a device, which then has gauges.
    const IS_DEVICE: bool = true;
    /// Whether even two inputs cannot share a place.
    const IS_EXCLUSIVE: bool = false;

    /// Takes out the keys that it uses, and checks that the signal fits.
    fn resolve(keys: &mut Self::Keys, cx: &Context<'_>) -> Result<Self, MapError>;

    /// Whether one thread serves both.
    fn shares_bus_with(&self, other: &Self) -> bool;

    fn overlaps(&self, other: &Self) -> bool;
}

/// The rest of an entry, and of its map.
pub(crate) struct Context<'a> {
    pub(crate) section: Section,
    pub(crate) point: Point,
    /// Whether a value goes into the place, from the program or from a client of the server.
    pub(crate) is_written: bool,
    pub(crate) remotes: &'a [Remote],
    pub(crate) gauges: &'a [Gauge],
    pub(crate) canonicalise: Canonicalise,
}

macro_rules! places {
    ($($key:ident => $variant:ident($adapter:ty),)*) => {
        #[derive(Clone, Debug)]
        pub enum Place {
            $($variant($adapter),)*
            /// In rcc's own Modbus server.
            Server(Cells),
        }

        #[derive(Clone, Debug, Default)]
        pub(crate) struct AdapterKeys {
            $($key: <$adapter as Adapter>::Keys,)*
        }

        impl Keys for AdapterKeys {
            fn names() -> Vec<&'static str> {
                [$(<$adapter as Adapter>::Keys::names()),*].concat()
            }

            fn read<'de, A: MapAccess<'de>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error> {
                $(self.$key.read(key, map)?;)*
                Ok(())
            }

            fn remaining(&self) -> Vec<&'static str> {
                [$(self.$key.remaining()),*].concat()
            }
        }

        impl AdapterKeys {
            /// The device that the entry names, as it spells it.
            pub(crate) fn device(&self) -> Option<String> {
                None$(.or(if <$adapter>::IS_DEVICE { self.$key.$key.clone() } else { None }))*
            }
        }

        impl Place {
            pub(crate) fn resolve(keys: &mut AdapterKeys, cx: &Context<'_>) -> Result<Place, MapError> {
                if cx.section == Section::Server {
                    return Cells::resolve(&mut keys.modbus, cx, "the server").map(Place::Server);
                }
                let named = [$(keys.$key.$key.is_some()),*].into_iter().filter(|&is_named| is_named).count();
                $(if named == 1 && keys.$key.$key.is_some() {
                    return <$adapter>::resolve(&mut keys.$key, cx).map(Place::$variant);
                })*
                let [others @ .., last] = [$(stringify!($key)),*];
                Err(MapError::new("it needs one device", format!("give `{}` or `{last}`", others.join("`, `"))))
            }

            pub(crate) fn is_polled(&self) -> bool {
                match self {
                    $(Place::$variant(_) => <$adapter>::IS_POLLED,)*
                    Place::Server(_) => false,
                }
            }

            pub(crate) fn is_exclusive(&self) -> bool {
                match self {
                    $(Place::$variant(_) => <$adapter>::IS_EXCLUSIVE,)*
                    Place::Server(_) => true,
                }
            }

            /// Whether one thread serves both.
            pub fn shares_bus_with(&self, other: &Place) -> bool {
                match self {
                    $(Place::$variant(a) => matches!(other, Place::$variant(b) if a.shares_bus_with(b)),)*
                    Place::Server(_) => matches!(other, Place::Server(_)),
                }
            }

            pub(crate) fn overlaps(&self, other: &Place) -> bool {
                match self {
                    $(Place::$variant(a) => matches!(other, Place::$variant(b) if a.overlaps(b)),)*
                    Place::Server(a) => matches!(other, Place::Server(b) if a.overlaps(*b)),
                }
            }
        }

        impl fmt::Display for Place {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Place::$variant(place) => place.fmt(f),)*
                    Place::Server(cells) => write!(f, "{cells} of the server"),
                }
            }
        }
    };
}

places! {
    gpio => Gpio(GpioLine),
    iio => Iio(IioChannel),
    modbus => Modbus(RemoteCells),
    health => Gauge(Gauge),
}

keys! {
    struct GpioKeys {
        gpio: String,
        line: u32,
        bias: Bias,
        drive: Drive,
        debounce: Interval,
    }
}

#[derive(Clone, Debug)]
pub struct GpioLine {
    pub chip: PathBuf,
    /// What the map calls the chip, unless that is a path. A chip may be found by its label too.
    pub label: Option<String>,
    canonical_chip: PathBuf,
    pub line: u32,
    pub bias: Option<Bias>,
    pub drive: Option<Drive>,
    pub debounce: Option<Duration>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Drive {
    PushPull,
    OpenDrain,
    OpenSource,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Bias {
    PullUp,
    PullDown,
    None,
}

impl Adapter for GpioLine {
    type Keys = GpioKeys;
    // The kernel gives a line to one user only.
    const IS_EXCLUSIVE: bool = true;

    fn resolve(keys: &mut GpioKeys, cx: &Context<'_>) -> Result<GpioLine, MapError> {
        let chip = keys.gpio.take().unwrap_or_default();
        let label = (!chip.contains('/')).then(|| chip.clone());
        let chip = if label.is_some() { Path::new("/dev").join(chip) } else { chip.into() };
        let Some(line) = keys.line.take() else {
            return Err(MapError::new("`gpio` needs `line`", "give the number that `gpioinfo` shows"));
        };
        let debounce = keys.debounce.take_if(|_| cx.section == Section::Inputs).map(|time| time.0);
        let drive = keys.drive.take_if(|_| cx.section == Section::Outputs);
        let canonical_chip = (cx.canonicalise)(&chip);
        let place = GpioLine { chip, label, canonical_chip, line, bias: keys.bias.take(), drive, debounce };
        cx.point.require_bit(&place)?;
        Ok(place)
    }

    fn shares_bus_with(&self, other: &GpioLine) -> bool {
        self.canonical_chip == other.canonical_chip
    }

    fn overlaps(&self, other: &GpioLine) -> bool {
        self.line == other.line && self.shares_bus_with(other)
    }
}

impl fmt::Display for GpioLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.label {
            Some(label) => write!(f, "line {} of {label}", self.line),
            None => write!(f, "line {} of {}", self.line, self.chip.display()),
        }
    }
}

keys! {
    struct IioKeys {
        iio: String,
        channel: String,
    }
}

#[derive(Clone, Debug)]
pub struct IioChannel {
    /// A path, a folder such as `iio:device0`, or the name that its driver gives it.
    pub device: String,
    canonical_device: PathBuf,
    pub channel: String,
}

impl Adapter for IioChannel {
    type Keys = IioKeys;

    fn resolve(keys: &mut IioKeys, cx: &Context<'_>) -> Result<IioChannel, MapError> {
        let device = keys.iio.take().unwrap_or_default();
        let Some(channel) = keys.channel.take().filter(|name| !name.is_empty() && !name.contains('/')) else {
            return Err(MapError::new("`iio` needs `channel`", "give a name such as \"voltage0\""));
        };
        if cx.point.shape() == Shape::Text {
            return Err(MapError::new("an IIO channel holds no text", "use Modbus registers"));
        }
        if cx.point.raw_limits().is_none() {
            return Err(MapError::new("an IIO channel gives counts", "scale it with `raw` and `range`"));
        }
        Ok(IioChannel { canonical_device: (cx.canonicalise)(device.as_ref()), device, channel })
    }

    fn shares_bus_with(&self, other: &IioChannel) -> bool {
        self.canonical_device == other.canonical_device
    }

    fn overlaps(&self, other: &IioChannel) -> bool {
        self.channel == other.channel && self.shares_bus_with(other)
    }
}

impl fmt::Display for IioChannel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", self.channel, self.device)
    }
}
