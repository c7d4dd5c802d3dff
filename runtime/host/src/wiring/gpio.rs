//! GPIO lines, through Linux's character device.

use std::path::PathBuf;
use std::time::Duration;

use gpiocdev::chip::{self, Chip};
use gpiocdev::line::{self, EdgeDetection, EdgeKind};
use gpiocdev::request::{Builder, Request};
use rcc_core::Error;
use rcc_core::signal::Value;
use rcc_iomap::place::{Bias, Drive, GpioLine};
use rcc_iomap::{Connection, Place};

use super::bus::{Failure, Readings};
use super::local::Local;

const POLL: Duration = Duration::from_millis(2);
/// How many edges the kernel keeps for a line between two polls.
const EDGES: u32 = 64;

pub(super) fn open(first: &GpioLine, connections: &[Connection]) -> Result<Local, Error> {
    let name = first.label.clone().unwrap_or(first.chip.display().to_string());
    let (mut chip, mut inputs) = (Local::new(format!("the GPIO chip {name}"), connections, POLL), Vec::new());
    for (number, connection) in connections.iter().enumerate() {
        let Place::Gpio(place) = &connection.place else { continue };
        let mut pin = Pin { place: place.clone(), request: None };
        if connection.is_output() {
            chip.add_writer(number, move |raw| pin.write(&raw).map_err(Failure::Refusal))?;
        } else {
            inputs.push((number, pin));
        }
    }
    if !inputs.is_empty() {
        chip.add_reader(inputs.iter().map(|&(number, _)| number).collect(), move || {
            Ok(read_all(&mut inputs))
        })?;
    }
    Ok(chip)
}

fn read_all(inputs: &mut [(usize, Pin)]) -> Readings {
    let mut readings = Vec::new();
    for (number, pin) in inputs {
        match pin.read() {
            Ok(levels) => readings.extend(levels.into_iter().map(|level| (*number, Ok(level.into())))),
            Err(cause) => readings.push((*number, Err(cause))),
        }
    }
    readings
}

struct Pin {
    place: GpioLine,
    request: Option<Request>,
}

impl Pin {
    /// Returns each level since the last call. The kernel queues edges, so no pulse is missed.
    fn read(&mut self) -> Result<Vec<bool>, String> {
        let debounce = self.place.debounce.unwrap_or_default();
        let claim = |builder: &mut Builder| {
            builder.as_input().with_debounce_period(debounce).with_kernel_event_buffer_size(EDGES);
            // An expander with no interrupt wire has levels only.
            let with_edges = builder.with_edge_detection(EdgeDetection::BothEdges).request();
            with_edges.or_else(|_| builder.with_edge_detection(None).request())
        };
        self.with_request(claim, |request| {
            let mut levels = Vec::new();
            while levels.len() < EDGES as usize && request.has_edge_event()? {
                levels.push(request.read_edge_event()?.kind == EdgeKind::Rising);
            }
            levels.push(request.lone_value()? == line::Value::Active);
            Ok(levels)
        })
    }

    fn write(&mut self, raw: &Value) -> Result<(), String> {
        let level = if raw.number() == 0.0 { line::Value::Inactive } else { line::Value::Active };
        let drive = match self.place.drive {
            None | Some(Drive::PushPull) => line::Drive::PushPull,
            Some(Drive::OpenDrain) => line::Drive::OpenDrain,
            Some(Drive::OpenSource) => line::Drive::OpenSource,
        };
        let claim = |builder: &mut Builder| builder.as_output(level).with_drive(drive).request();
        self.with_request(claim, |request| request.set_lone_value(level))
    }

    /// Claims the line if need be. A failure gives it up, so that the next use claims it afresh.
    fn with_request<T>(
        &mut self,
        claim: impl FnOnce(&mut Builder) -> gpiocdev::Result<Request>,
        act: impl FnOnce(&Request) -> gpiocdev::Result<T>,
    ) -> Result<T, String> {
        let explain = |cause: gpiocdev::Error| {
            format!(
                "{}; `gpioinfo` lists the lines, and who holds them",
                cause.to_string().trim_end_matches('.')
            )
        };
        let request = match self.request.take() {
            Some(request) => request,
            None => {
                let bias = self.place.bias.map(|bias| match bias {
                    Bias::PullUp => line::Bias::PullUp,
                    Bias::PullDown => line::Bias::PullDown,
                    Bias::None => line::Bias::Disabled,
                });
                let mut builder = Request::builder();
                builder.on_chip(self.chip()?).with_consumer("rcc").with_line(self.place.line).with_bias(bias);
                claim(&mut builder).map_err(explain)?
            }
        };
        let result = act(&request).map_err(explain)?;
        self.request = Some(request);
        Ok(result)
    }

    /// Chips may be numbered differently after an update of the kernel, but keep their labels.
    fn chip(&self) -> Result<PathBuf, String> {
        match &self.place.label {
            Some(label) if !self.place.chip.exists() => {
                let labelled = |path: PathBuf| Some((Chip::from_path(&path).ok()?.info().ok()?.label, path));
                find_by_label(
                    label,
                    chip::chips().unwrap_or_default().into_iter().filter_map(labelled).collect(),
                )
            }
            _ => Ok(self.place.chip.clone()),
        }
    }
}

fn find_by_label(wanted: &str, chips: Vec<(String, PathBuf)>) -> Result<PathBuf, String> {
    match &chips.iter().filter(|(label, _)| label == wanted).collect::<Vec<_>>()[..] {
        [(_, only)] => Ok(only.clone()),
        [] => Err("no chip that this user may open has that name or label; `gpiodetect` lists them".into()),
        _ => Err("several chips have this label; give the name of one".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chip_is_found_by_a_label_of_its_own() {
        let chips = [("pcf8574", "gpiochip0"), ("pinctrl-rp1", "gpiochip4"), ("pcf8574", "gpiochip5")];
        let find =
            |label| find_by_label(label, chips.map(|(label, path)| (label.into(), path.into())).into());
        assert_eq!(find("pinctrl-rp1"), Ok("gpiochip4".into()));
        assert!(find("pcf8574").unwrap_err().starts_with("several"));
        assert!(find("pinctrl").unwrap_err().starts_with("no chip"));
    }
}
