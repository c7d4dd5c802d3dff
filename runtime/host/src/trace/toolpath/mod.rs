//! `--trace part.svg`: the path of the position signals, from above and from the side.
//!
//! The scale is known only at the end, so the points wait in a temporary file and memory stays flat.

mod drawing;
mod pen;
mod surface;

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use drawing::Drawing;
use rcc_controllers::isel::{Extents, Machine, POSITION, Point, Scale};
use rcc_core::Error;
use rcc_core::signal::{Signal, Trace, Value};
use rcc_core::time::Time;
use surface::{Clearance, Sides, Stroke, Surface};

use crate::files::replace_file;

struct Toolpath {
    path: PathBuf,
    machine: Machine,
    /// The axis of each declared signal that is one.
    axes: Vec<Option<usize>>,
    /// The axes change one by one, so a point is complete only when time moves on.
    pending: (Time, Point),
    last: (Time, Point),
    /// Each point, with the seconds since the one before.
    spool: BufWriter<File>,
    points: u64,
    extents: Extents,
}

pub(super) fn open(path: &Path, machine: Machine) -> Result<Box<dyn Trace>, Error> {
    let spool = File::create(path).and_then(|_| tempfile::tempfile());
    let start = (Time::ZERO, machine.start());
    Ok(Box::new(Toolpath {
        spool: BufWriter::new(spool.map_err(|cause| Error::file("write", path, cause))?),
        path: path.into(),
        machine,
        axes: Vec::new(),
        pending: start,
        last: start,
        points: 0,
        extents: Extents::at(start.1),
    }))
}

impl Toolpath {
    fn complete_point(&mut self) -> io::Result<()> {
        let ((time, point), (earlier, last)) = (self.pending, self.last);
        if point == last {
            return Ok(());
        }
        self.last = self.pending;
        self.extents.include(point);
        self.points += 1;
        self.spool.write_all(point.map(i64::to_le_bytes).as_flattened())?;
        self.spool.write_all(&(time - earlier).seconds().to_le_bytes())
    }

    fn replay(&mut self, mut visit: impl FnMut(&Stroke)) -> io::Result<()> {
        self.spool.rewind()?;
        let (mut spool, mut record) = (BufReader::new(self.spool.get_ref()), [[0; 8]; 4]);
        let mut from = self.machine.start();
        for _ in 0..self.points {
            spool.read_exact(record.as_flattened_mut())?;
            let [point @ .., seconds] = record;
            let to = point.map(i64::from_le_bytes);
            visit(&Stroke { from, to, seconds: f64::from_le_bytes(seconds) });
            from = to;
        }
        Ok(())
    }

    fn surface(&mut self) -> io::Result<Surface> {
        let (start, given) = (self.machine.start(), self.machine.surface().map(|steps| steps.round() as i64));
        let down = match self.machine.down() {
            Some(down) => down,
            None => {
                let mut sides = Sides::new(given.unwrap_or(start[2]), start);
                self.replay(|stroke| sides.add(stroke))?;
                sides.down()
            }
        };
        if let Some(height) = given {
            return Ok(Surface { height, down, is_guess: false });
        }
        let mut clearance = Clearance::new(down, start);
        self.replay(|stroke| clearance.add(stroke))?;
        Ok(Surface { height: clearance.height(self.last.1), down, is_guess: true })
    }

    fn draw(&mut self, end: Time, file: &mut File) -> io::Result<()> {
        self.complete_point()?;
        let surface = (self.extents.low[2] != self.extents.high[2]).then(|| self.surface()).transpose()?;
        let mut drawing = Drawing::new(self.machine.start(), self.extents, Scale::of(&self.machine), surface);
        self.replay(|stroke| drawing.line_to(stroke.to))?;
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
