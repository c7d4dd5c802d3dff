//! `--trace part.svg`: the path of the position signals, from above and from the side.
//!
//! The scale is known only at the end, so the points wait in a temporary file and memory stays flat.

mod drawing;
mod pen;

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use drawing::{Drawing, Surface};
use rcc_controllers::isel::{Extents, Machine, POSITION, Point, Scale};
use rcc_core::Error;
use rcc_core::signal::{Signal, Trace, Value};
use rcc_core::time::Time;

use crate::files::replace_file;

struct Toolpath {
    path: PathBuf,
    machine: Machine,
    /// The axis of each declared signal that is one.
    axes: Vec<Option<usize>>,
    /// The axes change one by one, so a point is complete only when time moves on.
    pending: (Time, Point),
    last: Point,
    spool: BufWriter<File>,
    points: u64,
    extents: Extents,
    /// The height that the tool was just lifted to, if that was the last move.
    lifted_to: Option<i64>,
    /// The deepest height at which the tool went sideways after a lift.
    clearance: i64,
}

pub(super) fn open(path: &Path, machine: Machine) -> Result<Box<dyn Trace>, Error> {
    let spool = File::create(path).and_then(|_| tempfile::tempfile());
    Ok(Box::new(Toolpath {
        spool: BufWriter::new(spool.map_err(|cause| Error::file("write", path, cause))?),
        path: path.into(),
        machine,
        axes: Vec::new(),
        pending: Default::default(),
        last: Point::default(),
        points: 0,
        extents: Extents::default(),
        lifted_to: None,
        clearance: 0,
    }))
}

impl Toolpath {
    fn complete_point(&mut self) -> io::Result<()> {
        let point = self.pending.1;
        let last = std::mem::replace(&mut self.last, point);
        if point == last {
            return Ok(());
        }
        let is_vertical = point[..2] == last[..2];
        if let Some(height) =
            self.lifted_to.filter(|height| *height == point[2] && height.abs() > self.clearance.abs())
        {
            self.clearance = height;
        }
        self.lifted_to = (is_vertical && point[2].abs() < last[2].abs()).then_some(point[2]);
        self.extents.include(point);
        self.points += 1;
        self.spool.write_all(point.map(i64::to_le_bytes).as_flattened())
    }

    /// The reference point is at the top of Z's travel, so down is away from it.
    fn surface(&self) -> Option<Surface> {
        let (low, high) = (self.extents.low[2], self.extents.high[2]);
        let down = if high >= -low { 1 } else { -1 };
        let height = self.machine.surface().map_or(self.clearance, |steps| steps.round() as i64);
        (low != high).then_some(Surface { height, down })
    }

    fn draw(&mut self, end: Time, file: &mut File) -> io::Result<()> {
        self.complete_point()?;
        self.spool.rewind()?;
        let mut drawing = Drawing::new(self.extents, Scale::of(&self.machine), self.surface());
        let (mut spool, mut record) = (BufReader::new(self.spool.get_ref()), [[0; 8]; 3]);
        for _ in 0..self.points {
            spool.read_exact(record.as_flattened_mut())?;
            drawing.line_to(record.map(i64::from_le_bytes));
        }
        file.write_all(drawing.finish(end).as_bytes())
    }
}

impl Trace for Toolpath {
    fn declare(&mut self, signal: Signal, _initial: &Value) -> Result<(), Error> {
        self.axes.push(POSITION.iter().position(|axis| signal.is(axis)));
        Ok(())
    }

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error> {
        let Some(axis) = self.axes[signal] else { return Ok(()) };
        if time != self.pending.0 {
            self.complete_point().map_err(|cause| Error::file("keep the points for", &self.path, cause))?;
        }
        (self.pending.0, self.pending.1[axis]) = (time, value.number() as i64);
        Ok(())
    }

    fn finish(mut self: Box<Self>, end: Time) -> Result<(), Error> {
        replace_file(&self.path.clone(), |file| self.draw(end, file))
    }
}
