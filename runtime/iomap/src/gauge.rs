//! The signals that rcc itself drives, which tell how the wiring is doing. Their names begin `io.`.

use std::fmt;

use rcc_core::signal::{Direction, Shape, Signal};
use rcc_core::text;

use crate::connection::Section;
use crate::entry::keys;
use crate::place::{Adapter, Context};
use crate::{IoMap, MapError};

const PREFIX: &str = "io.";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gauge {
    /// Changes for as long as the control loop runs.
    Heartbeat,
    Of(Subject, Measure),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// All the devices together.
    Plant,
    /// The link to the SCADA system.
    Server,
    /// By its name in the map.
    Device(String),
    Input(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Ok,
    /// The requests that have failed.
    Errors,
    /// The changes of outputs that were never delivered.
    Dropped,
}

impl Gauge {
    /// A count starts again from 0 after this, so that it fits one register.
    pub const MAX_COUNT: u16 = u16::MAX;

    pub fn is_name(name: &str) -> bool {
        name.get(..PREFIX.len()).is_some_and(|start| start.eq_ignore_ascii_case(PREFIX))
    }

    /// All that a map offers.
    pub(crate) fn all(map: &IoMap) -> Vec<Gauge> {
        let entries = map.inputs.values().chain(map.outputs.values());
        let devices = entries.filter_map(|entry| entry.adapter.device()).map(Subject::Device);
        let mut gauges = vec![Gauge::Heartbeat];
        for subject in devices.chain([Subject::Plant]) {
            let measures = [Measure::Ok, Measure::Errors, Measure::Dropped];
            gauges.extend(measures.map(|measure| Gauge::Of(subject.clone(), measure)));
        }
        let inputs = map.inputs.iter().filter(|(_, entry)| entry.adapter.device().is_some());
        let inputs = inputs.map(|(name, _)| Subject::Input(name.get_ref().clone()));
        let server = map.server.iter().filter(|server| server.timeout.is_some()).map(|_| Subject::Server);
        gauges.extend(inputs.chain(server).map(|subject| Gauge::Of(subject, Measure::Ok)));
        gauges
    }

    pub(crate) fn find<'a>(name: &str, gauges: &'a [Gauge]) -> Result<&'a Gauge, MapError> {
        if let Some(gauge) = gauges.iter().find(|gauge| gauge.to_string().eq_ignore_ascii_case(name)) {
            return Ok(gauge);
        }
        let remedy = match text::nearest(name, gauges.iter().map(Gauge::to_string)) {
            _ if name.eq_ignore_ascii_case("io.server.ok") => "give [server] a `timeout`".into(),
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "write `io.DEVICE.ok`, `io.DEVICE.errors`, `io.INPUT.ok` or `io.heartbeat`".into(),
        };
        Err(MapError::new(format!("this map has no signal `{name}`"), remedy))
    }

    pub fn signal(&self) -> Signal {
        let shape = match self {
            Gauge::Heartbeat | Gauge::Of(_, Measure::Ok) => Shape::BIT,
            Gauge::Of(_, Measure::Errors | Measure::Dropped) => Shape::Whole(0, Gauge::MAX_COUNT.into()),
        };
        Signal::named(&self.to_string(), Direction::Output, shape)
    }
}

impl fmt::Display for Gauge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(PREFIX)?;
        let Gauge::Of(subject, measure) = self else { return f.write_str("heartbeat") };
        match subject {
            Subject::Plant => {}
            Subject::Server => f.write_str("server.")?,
            Subject::Device(name) | Subject::Input(name) => write!(f, "{name}.")?,
        }
        f.write_str(match measure {
            Measure::Ok => "ok",
            Measure::Errors => "errors",
            Measure::Dropped => "dropped",
        })
    }
}

keys! {
    struct GaugeKeys {
        health: String,
    }
}

/// A gauge as the source of one of the program's inputs.
impl Adapter for Gauge {
    type Keys = GaugeKeys;
    const IS_POLLED: bool = false;
    const IS_DEVICE: bool = false;

    fn resolve(keys: &mut GaugeKeys, cx: &Context<'_>) -> Result<Gauge, MapError> {
        if cx.section != Section::Inputs || cx.point.shape() == Shape::Text {
            return Err(MapError::new("`health` is the source of a numeric input", "put one in [inputs]"));
        }
        Gauge::find(&keys.health.take().unwrap_or_default(), cx.gauges).cloned()
    }

    fn shares_bus_with(&self, _: &Gauge) -> bool {
        true
    }

    fn overlaps(&self, _: &Gauge) -> bool {
        false
    }
}
