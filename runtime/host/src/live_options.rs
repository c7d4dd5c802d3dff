//! The run options for a real plant, and for a run that lasts for months.

use crate::channel::LineSettings;

/// Below this, a trace would be little but its opening rows.
const MIN_TRACE_SIZE: u64 = 4 << 10;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "On a real plant")]
pub(crate) struct LiveOptions {
    /// Write the safe values of --io and exit, without running the program
    #[arg(long)]
    pub(crate) safe: bool,

    /// At the start, wait for the devices of --io to answer, instead of giving up
    #[arg(long)]
    pub(crate) wait_for_devices: bool,

    /// Run the controller at this real-time priority, and its I/O just above
    #[arg(long, value_name = "1-97", value_parser = clap::value_parser!(u8).range(1..=97))]
    pub(crate) priority: Option<u8>,

    /// The speed and framing of --com0, whatever the program sets: 19200, or 2400,7E2
    #[arg(long, value_name = "BAUD[,8N1]")]
    com0_mode: Option<LineSettings>,

    /// The same for --com1
    #[arg(long, value_name = "BAUD[,8N1]")]
    com1_mode: Option<LineSettings>,

    /// The same for --com2
    #[arg(long, value_name = "BAUD[,8N1]")]
    com2_mode: Option<LineSettings>,

    /// Begin a .csv or .vcd trace afresh at this size, such as 10M, and number the old one
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub(crate) trace_size: Option<u64>,

    /// How many old files of each trace --trace-size keeps [default: 5]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub(crate) trace_keep: Option<u16>,
}

impl LiveOptions {
    pub(crate) fn modes(&self) -> [Option<LineSettings>; 3] {
        [self.com0_mode, self.com1_mode, self.com2_mode]
    }
}

fn size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let units = ["", "K", "M", "G"]
        .iter()
        .position(|known| unit.trim_end_matches(['B', 'b']).eq_ignore_ascii_case(known));
    let bytes = units.and_then(|power| digits.parse::<u64>().ok()?.checked_mul(1 << (10 * power)));
    bytes
        .filter(|&bytes| bytes >= MIN_TRACE_SIZE)
        .ok_or("write a size of 4K or more, such as 500K, 10M or 1G".into())
}
