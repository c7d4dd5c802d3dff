//! GPIO lines, through Linux's character device.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use gpiocdev::line::{self, EdgeDetection, EdgeKind};
use gpiocdev::request::{Builder, Request};
use rcc_core::signal::Value;
use rcc_iomap::place::{Bias, GpioLine};
use rcc_iomap::{Connection, Place};

use super::worker::{Answer, Device, DeviceConfig, Lost};

const POLL: Duration = Duration::from_millis(2);
/// How many edges the kernel keeps for a line between two polls.
const EDGES: u32 = 64;

pub(super) struct Chip {
    path: PathBuf,
    lines: Vec<GpioDevice>,
    config: DeviceConfig,
}

struct GpioDevice {
    pin: GpioLine,
    is_output: bool,
    request: Option<Request>,
}

impl Chip {
    pub(super) fn new(path: &Path, connections: &[Connection]) -> Chip {
        let line = |connection: &Connection| match &connection.place {
            Place::Gpio(pin) => {
                Some(GpioDevice { pin: pin.clone(), is_output: connection.is_output(), request: None })
            }
            _ => None,
        };
        let lines = connections.iter().filter_map(line).collect();
        Chip { path: path.into(), lines, config: DeviceConfig::local(connections, POLL) }
    }
}

impl GpioDevice {
    /// Claims the line if need be. A failure gives it up, so that the next use claims it afresh.
    fn with_request(
        &mut self,
        chip: &Path,
        claim: impl FnOnce(&mut Builder) -> gpiocdev::Result<Request>,
        act: impl FnOnce(&Request) -> gpiocdev::Result<()>,
    ) -> Result<(), Lost> {
        let bias = self.pin.bias.map(|bias| match bias {
            Bias::PullUp => line::Bias::PullUp,
            Bias::PullDown => line::Bias::PullDown,
            Bias::None => line::Bias::Disabled,
        });
        let claim = || {
            claim(
                Request::builder()
                    .on_chip(chip)
                    .with_consumer("rcc")
                    .with_line(self.pin.line)
                    .with_bias(bias),
            )
        };
        let request =
            self.request.take().map_or_else(claim, Ok).and_then(|request| act(&request).map(|()| request));
        let explain = |cause: gpiocdev::Error| {
            let cause = cause.to_string();
            Lost(format!(
                "line {}: {}; `gpioinfo` lists the lines, and who holds them",
                self.pin.line,
                cause.trim_end_matches('.')
            ))
        };
        self.request = Some(request.map_err(explain)?);
        Ok(())
    }
}

impl Device for Chip {
    fn config(&self) -> DeviceConfig {
        self.config
    }

    /// The kernel queues edges, so a pulse between two polls is not missed.
    fn read(&mut self, report: &mut dyn FnMut(usize, Answer<Value>)) -> Result<(), Lost> {
        for (index, line) in self.lines.iter_mut().enumerate().filter(|(_, line)| !line.is_output) {
            let debounce = line.pin.debounce.unwrap_or_default();
            let claim = |builder: &mut Builder| {
                builder.as_input().with_debounce_period(debounce).with_kernel_event_buffer_size(EDGES);
                // An expander with no interrupt wire has levels only.
                let with_edges = builder.with_edge_detection(EdgeDetection::BothEdges).request();
                with_edges.or_else(|_| builder.with_edge_detection(None).request())
            };
            line.with_request(&self.path, claim, |request| {
                for _ in 0..EDGES {
                    if !request.has_edge_event()? {
                        break;
                    }
                    report(index, Ok((request.read_edge_event()?.kind == EdgeKind::Rising).into()));
                }
                report(index, Ok((request.lone_value()? == line::Value::Active).into()));
                Ok(())
            })?;
        }
        Ok(())
    }

    fn write(&mut self, output: usize, raw: &Value) -> Result<Answer<()>, Lost> {
        let level = if raw.number() == 0.0 { line::Value::Inactive } else { line::Value::Active };
        let claim = |builder: &mut Builder| builder.as_output(level).request();
        self.lines[output].with_request(&self.path, claim, |request| request.set_lone_value(level)).map(Ok)
    }
}

impl fmt::Display for Chip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the GPIO chip {}", self.path.display())
    }
}
