//! Lines for one SVG path. Its size is bounded by the picture's, however many lines there are.

use std::fmt::Write;

pub(super) type Pixel = [f64; 2];

/// A drawn line may stray from its points by too little to see, or by their rounding to steps.
const STRAY_PIXELS: f64 = 0.2;
const STRAY_STEPS: f64 = 0.6;
/// How many points are straightened together.
const BATCH: usize = 512;
/// The cells in a pixel, each way, in which ink is remembered.
const FINENESS: f64 = 2.0;

pub(super) struct Pen {
    /// The points since the pen last wrote.
    stroke: Vec<Pixel>,
    /// Where the path data leaves off.
    resting: Option<Pixel>,
    inked: Vec<bool>,
    columns: usize,
    tolerance: f64,
    data: String,
}

impl Pen {
    pub(super) fn new(size: Pixel, pixels_per_step: f64) -> Pen {
        let [columns, rows] = size.map(|pixels| (pixels * FINENESS) as usize + 1);
        Pen {
            stroke: Vec::new(),
            resting: None,
            inked: vec![false; columns * rows],
            columns,
            tolerance: STRAY_PIXELS.max(STRAY_STEPS * pixels_per_step),
            data: String::new(),
        }
    }

    pub(super) fn line(&mut self, from: Pixel, to: Pixel) {
        if self.stroke.last() != Some(&from) || self.stroke.len() == BATCH {
            self.write_stroke();
            self.stroke.push(from);
        }
        self.stroke.push(to);
    }

    pub(super) fn finish(mut self) -> String {
        self.write_stroke();
        self.data
    }

    fn write_stroke(&mut self) {
        let mut stroke = std::mem::take(&mut self.stroke);
        self.straighten(&stroke);
        stroke.clear();
        self.stroke = stroke;
    }

    /// Douglas and Peucker's method: splits at the point furthest from the chord.
    fn straighten(&mut self, points: &[Pixel]) {
        let &[from, ref between @ .., to] = points else { return };
        let strays = between.iter().map(|&point| squared_distance(point, from, to)).zip(1..);
        match strays.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((stray, index)) if stray > self.tolerance.powi(2) => {
                self.straighten(&points[..=index]);
                self.straighten(&points[index..]);
            }
            _ if self.ink(from, to) => {
                if self.resting != Some(from) {
                    let _ = write!(self.data, "M{:.1} {:.1}", from[0], from[1]);
                }
                let _ = write!(self.data, "L{:.1} {:.1}", to[0], to[1]);
                self.resting = Some(to);
            }
            _ => {}
        }
    }

    /// Returns whether the line covers anything that is still blank.
    fn ink(&mut self, from: Pixel, to: Pixel) -> bool {
        let delta = [to[0] - from[0], to[1] - from[1]];
        let cells = (delta[0].abs().max(delta[1].abs()) * FINENESS) as usize + 1;
        let mut is_new = false;
        for along in (0..=cells).map(|cell| cell as f64 / cells as f64) {
            let [column, row] = [0, 1].map(|side| ((from[side] + delta[side] * along) * FINENESS) as usize);
            is_new |= self
                .inked
                .get_mut(row * self.columns + column)
                .is_some_and(|cell| !std::mem::replace(cell, true));
        }
        is_new
    }
}

fn squared_distance([x, y]: Pixel, from: Pixel, to: Pixel) -> f64 {
    let (x, y, dx, dy) = (x - from[0], y - from[1], to[0] - from[0], to[1] - from[1]);
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (x - along * dx).powi(2) + (y - along * dy).powi(2)
}
