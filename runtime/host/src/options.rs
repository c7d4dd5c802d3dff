//! The run options, which `rcc run`, `rcc console` and every image share.

use std::path::PathBuf;

use rcc_core::clock::ClockKind;
use rcc_core::time::Time;

use crate::live_options::LiveOptions;
use crate::plant::PlantOptions;
use crate::serial::Port;
use crate::trace::chart::ChartOptions;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Run options")]
#[non_exhaustive]
pub struct RunOptions {
    /// How controller time passes [default: real, but virtual for an isel job with nothing attached]
    #[arg(long, value_enum, ignore_case = true)]
    pub clock: Option<ClockKind>,

    /// A statement's cost under the paced and virtual clocks [default: 1ms in BASIC, 100us a FORTH word]
    #[arg(long, value_name = "DURATION", value_parser = positive_time)]
    pub statement_time: Option<Time>,

    /// Stop after this much controller time: 250ms, 90s, 10min, 1h30m, 30d
    #[arg(long = "for", value_name = "DURATION")]
    pub duration: Option<Time>,

    /// Drive signals at given times, from a .csv or .xlsx sheet of time,signal,value or of a column for each
    #[arg(long, value_name = "SHEET")]
    pub inputs: Option<PathBuf>,

    /// Check that each signal has the row's value at the row's time
    #[arg(long, value_name = "SHEET")]
    pub expect: Option<PathBuf>,

    /// Record every signal change in a .csv, .vcd or .svg file; may be repeated
    #[arg(long, value_name = "FILE")]
    pub trace: Vec<PathBuf>,

    #[command(flatten)]
    pub chart: ChartOptions,

    /// Trace these variables as the signals var.NAME: LEVEL, T(3), $(0), or in FORTH a number; or a signal such as xby.0E000H
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub watch: Vec<String>,

    /// Show the line and the calls that the program was in, if the run is cut short as by --for
    #[arg(long = "where")]
    pub shows_last_location: bool,

    /// Keep battery RAM, flash and EEPROM in this folder between runs
    #[arg(long, value_name = "DIR")]
    pub state: Option<PathBuf>,

    /// Attach the first serial line: a device, pty, tcp:HOST:PORT or listen:[HOST:]PORT
    #[arg(long, value_name = "PORT")]
    pub com0: Option<Port>,

    /// Attach the second serial line
    #[arg(long, value_name = "PORT")]
    pub com1: Option<Port>,

    /// Attach the third serial line
    #[arg(long, value_name = "PORT")]
    pub com2: Option<Port>,

    /// Set the card's autorun jumper: a console runs program 0 at power-up and reset, and a BAC552 program restarts after an untrapped error
    #[arg(long)]
    pub autorun: bool,

    /// Map signals to real I/O, and describe the machine
    #[arg(long, value_name = "FILE.toml")]
    pub io: Option<PathBuf>,

    #[command(flatten)]
    pub simulation: PlantOptions,

    #[command(flatten)]
    pub(crate) live: LiveOptions,
}

impl RunOptions {
    /// Whether the run is only to [write the safe values](crate::write_safe_values).
    pub fn is_safe_only(&self) -> bool {
        self.live.safe
    }

    pub(crate) fn ports(&self) -> [Option<&Port>; 3] {
        [self.com0.as_ref(), self.com1.as_ref(), self.com2.as_ref()]
    }
}

fn positive_time(text: &str) -> Result<Time, String> {
    match text.parse()? {
        Time::ZERO => Err("a statement must take some time, or the clock would never advance".into()),
        time => Ok(time),
    }
}
