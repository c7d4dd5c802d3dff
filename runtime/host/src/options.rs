//! The run options, which `rcc run`, `rcc console` and every image share.

use std::path::PathBuf;

use rcc_controllers::Model;
use rcc_core::board::{Board, Parts, Settings};
use rcc_core::{ClockKind, Dialect, Error, Time, Timing};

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

    /// A statement's cost under the paced and virtual clocks, or `original` for what each took in basic52 or rpbasic [default: 1ms in BASIC, 100us a FORTH word]
    #[arg(long, value_name = "DURATION", value_parser = statement_time)]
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
    /// The [`statement_time`](Self::statement_time) that stands for `original`, since no statement can have it.
    pub const ORIGINAL: Time = Time::ZERO;

    /// What the code of this run must be compiled for.
    pub fn timing(&self) -> Timing {
        match (self.statement_time, self.clock) {
            (Some(RunOptions::ORIGINAL), Some(ClockKind::Paced | ClockKind::Virtual)) => Timing::Original,
            _ => Timing::Uniform,
        }
    }

    /// Fails if the controller has no such timing.
    pub fn check_timing(&self, dialect: Dialect) -> Result<(), Error> {
        if self.statement_time == Some(RunOptions::ORIGINAL) && Model::of(dialect).original_cycle.is_none() {
            let cause = format!("the statements of {dialect} have not been timed, so there is no `original`");
            return Err(Error::new(format!("{cause}; give --statement-time a duration")));
        }
        Ok(())
    }

    /// A board with these settings, but for a statement time that is given here.
    pub(crate) fn board(&self, settings: Settings, parts: Parts) -> Board {
        let original =
            Model::of(settings.dialect).original_cycle.filter(|_| self.timing() == Timing::Original);
        let statement_time = self
            .statement_time
            .filter(|&time| time != RunOptions::ORIGINAL)
            .unwrap_or(settings.statement_time);
        let mut board = Board::new(Settings { statement_time, ..settings }, parts);
        if let Some(cycle) = original {
            board.clock.count_cycles(cycle);
        }
        board
    }

    /// Whether the run is only to [write the safe values](crate::write_safe_values).
    pub fn is_safe_only(&self) -> bool {
        self.live.safe
    }

    pub(crate) fn ports(&self) -> [Option<&Port>; 3] {
        [self.com0.as_ref(), self.com1.as_ref(), self.com2.as_ref()]
    }
}

fn statement_time(text: &str) -> Result<Time, String> {
    if text.eq_ignore_ascii_case("original") {
        return Ok(RunOptions::ORIGINAL);
    }
    match text.parse()? {
        Time::ZERO => Err("a statement must take some time, or the clock would never advance".into()),
        time => Ok(time),
    }
}
