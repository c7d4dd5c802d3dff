//! What a chart shows, and the options that choose it.

use rcc_core::signal::Signal;
use rcc_core::{Error, Time};

use crate::names::Names;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct View {
    pub window: Window,
    /// These come first and in this order, even if they never move.
    pub chosen: Vec<Signal>,
    /// Any other signal is drawn if it moves and its name begins with one of these. By default, all are.
    pub others: Vec<String>,
    legends: Vec<(Signal, Legend)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    /// It ends sooner if the run does.
    Between(Time, Time),
    /// This much time before the end.
    Last(Time),
}

/// What a chart knows of a signal beyond its changes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Legend {
    pub name: Option<String>,
    pub unit: Option<String>,
    /// For a continuous quantity, the time between its samples. It is drawn as a curve, not as steps.
    pub sample_period: Option<Time>,
}

impl Default for View {
    fn default() -> View {
        let window = Window::Between(Time::ZERO, Time::NEVER);
        View { window, chosen: Vec::new(), others: vec![String::new()], legends: Vec::new() }
    }
}

impl View {
    pub fn legend(&mut self, signal: Signal) -> &mut Legend {
        let index = self.legends.iter().position(|(other, _)| *other == signal).unwrap_or_else(|| {
            self.legends.push((signal, Legend::default()));
            self.legends.len() - 1
        });
        &mut self.legends[index].1
    }

    pub(super) fn legend_of(&self, signal: Signal) -> Legend {
        let found = self.legends.iter().find(|(other, _)| *other == signal);
        found.map(|(_, legend)| legend.clone()).unwrap_or_default()
    }

    pub(super) fn admits(&self, signal: Signal) -> bool {
        let name = signal.to_string().to_ascii_lowercase();
        self.others.iter().any(|prefix| name.starts_with(&prefix.to_ascii_lowercase()))
    }
}

impl Window {
    /// Its first and last moments, for a run that has come to `end`.
    pub(super) fn at(self, end: Time) -> (Time, Time) {
        match self {
            Window::Between(from, until) => (from, until.min(end)),
            Window::Last(span) => (end - span, end),
        }
    }
}

#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
pub struct ChartOptions {
    /// Draw only these signals in an .svg trace, each with an optional name and unit: 'ain.0=Oven [counts],line.*'
    #[arg(long = "chart", value_name = "SIGNAL,...", value_delimiter = ',')]
    pub signals: Vec<String>,

    /// Begin an .svg trace at this controller time
    #[arg(long, value_name = "DURATION")]
    pub chart_from: Option<Time>,

    /// End an .svg trace at this controller time
    #[arg(long, value_name = "DURATION")]
    pub chart_until: Option<Time>,

    /// Draw only this much time before the run's end in an .svg trace
    #[arg(long, value_name = "DURATION", conflicts_with_all = ["chart_from", "chart_until"])]
    pub chart_last: Option<Time>,
}

impl ChartOptions {
    pub(crate) fn is_given(&self) -> bool {
        !self.signals.is_empty() || self.chart_from.or(self.chart_until).or(self.chart_last).is_some()
    }

    pub(crate) fn view(&self, names: &Names<'_>) -> Result<View, Error> {
        let (from, until) = (self.chart_from.unwrap_or(Time::ZERO), self.chart_until.unwrap_or(Time::NEVER));
        if from >= until || self.chart_last == Some(Time::ZERO) {
            return Err(Error::new("the chart's window is empty; let it end later than it begins"));
        }
        let window = self.chart_last.map_or(Window::Between(from, until), Window::Last);
        let mut view = View { window, ..View::default() };
        if !self.signals.is_empty() {
            view.others.clear();
        }
        for item in &self.signals {
            if let Some(prefix) = item.trim().strip_suffix('*').filter(|prefix| !prefix.contains('=')) {
                view.others.push(prefix.into());
                continue;
            }
            let (name, caption) = item.split_once('=').unwrap_or((item, ""));
            let signal =
                names.find(name.trim()).map_err(|unknown| Error::new(format!("--chart: {unknown}")))?;
            if !view.chosen.contains(&signal) {
                view.chosen.push(signal);
            }
            let with_unit = caption.trim().strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
            let (name, unit) = with_unit.unwrap_or((caption, ""));
            let given = |text: &str| (!text.trim().is_empty()).then(|| text.trim().to_owned());
            *view.legend(signal) = Legend { name: given(name), unit: given(unit), sample_period: None };
        }
        Ok(view)
    }
}
