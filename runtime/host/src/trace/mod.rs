//! `--trace`: records every change of every signal. Traces stream, so memory stays flat.

pub mod chart;
mod csv;
mod toolpath;
mod vcd;

use std::path::PathBuf;

use rcc_controllers::isel::Machine;
use rcc_core::Error;
use rcc_core::signal::Trace;

use crate::files::is_same_file;
use crate::options::RunOptions;

enum Format {
    Csv,
    Vcd,
    Svg,
}

/// With a machine, an SVG shows the path of its tool, unless the options ask for a chart.
pub(crate) fn open_traces(
    options: &RunOptions,
    machine: Option<Machine>,
    view: &chart::View,
) -> Result<Vec<Box<dyn Trace>>, Error> {
    let refuse = |path, cause| Err(Error::file("write the trace", path, cause));
    // Every name is checked before any file is touched.
    let mut formats = Vec::new();
    for (index, path) in options.trace.iter().enumerate() {
        let mut others = options.inputs.iter().chain(&options.expect).chain(&options.trace[..index]);
        if others.any(|other| is_same_file(other, path)) {
            return refuse(path, "another option names that file; choose another name");
        }
        formats.push(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Format::Csv,
            Some("vcd") => Format::Vcd,
            Some("svg") => Format::Svg,
            _ => return refuse(path, "its name must end in .csv, .vcd or .svg"),
        });
    }
    if options.chart.is_given() && !formats.iter().any(|format| matches!(format, Format::Svg)) {
        return Err(Error::new("the --chart options shape an .svg trace; add `--trace chart.svg`"));
    }
    let machine = machine.filter(|_| !options.chart.is_given());
    let open = |(path, format): (&PathBuf, Format)| match (format, machine) {
        (Format::Csv, _) => csv::open(path),
        (Format::Vcd, _) => vcd::open(path),
        (Format::Svg, None) => chart::open(path, view),
        (Format::Svg, Some(machine)) => toolpath::open(path, machine),
    };
    options.trace.iter().zip(formats).map(open).collect()
}
