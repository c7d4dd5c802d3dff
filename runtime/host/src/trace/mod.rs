//! `--trace`: records every change of every signal. Traces stream, so memory stays flat.

pub mod chart;
mod csv;
mod detached;
mod rotated;
mod toolpath;
mod vcd;

use std::path::Path;

use rcc_controllers::isel::Machine;
use rcc_core::Error;
use rcc_core::signal::Trace;

use crate::files::is_same_file;
use crate::live_options::LiveOptions;
use crate::options::RunOptions;

#[derive(Clone, Copy)]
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
    is_wired: bool,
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
    let LiveOptions { trace_size, trace_keep, .. } = options.live;
    if trace_size.is_none() && trace_keep.is_some() {
        return Err(Error::new("--trace-keep counts the files of --trace-size; add that"));
    }
    if trace_size.is_some() && formats.iter().all(|format| matches!(format, Format::Svg)) {
        return Err(Error::new("--trace-size is for a .csv or .vcd trace; add one with --trace"));
    }
    let mut traces = Vec::new();
    for (path, format) in options.trace.iter().zip(formats) {
        let (own, view) = (path.clone(), view.clone());
        let growing = move |path: &Path, open: rotated::Open| match trace_size {
            Some(size) => rotated::open(path, open, size, trace_keep),
            None => open(path),
        };
        let open = move || match (format, machine) {
            (Format::Csv, _) => growing(&own, csv::open),
            (Format::Vcd, _) => growing(&own, vcd::open),
            (Format::Svg, None) => chart::open(&own, &view),
            (Format::Svg, Some(machine)) => toolpath::open(&own, machine),
        };
        traces.push(if is_wired { detached::open(path, open) } else { open() }?);
    }
    Ok(traces)
}
