//! The character displays, and the LCD-5003 with its layer of graphics.

use rcc_core::Time;
use rcc_core::abi::Fallible;
use rcc_core::signal::{Family, Shape, Value};

use crate::basic::fault::BAD_SYNTAX;
use crate::basic::{Basic, within};

pub(super) static ROW: Family = Family::output("display.0-15", Shape::Text).internal();
/// One row of the graphics layer, with `#` for a lit point and `.` for a dark one.
pub(super) static PIXELS: Family = Family::output("pixels.0-127", Shape::Text).internal();

const GRAPHICS_KIND: u8 = 3;
const FLUORESCENT_KINDS: [u8; 2] = [2, 4];
const WIDTH: u8 = 160;
const HEIGHT: u8 = 128;
/// The most that a character or a point takes to write.
const WRITE_TIME: Time = Time::from_millis(1);

pub(super) struct Display {
    clear_row_time: Time,
    characters: Layer,
    /// Empty on a character display.
    graphics: Layer,
    row: usize,
    column: usize,
}

struct Layer {
    family: &'static Family,
    blank: u8,
    rows: Vec<Vec<u8>>,
    shown: bool,
}

impl Layer {
    fn new(family: &'static Family, blank: u8, rows: u8, columns: u8) -> Layer {
        Layer { family, blank, rows: vec![vec![blank; columns.into()]; rows.into()], shown: true }
    }

    fn clear(&mut self) {
        for row in &mut self.rows {
            row.fill(self.blank);
        }
    }

    /// What a row shows, without its blank end.
    fn visible(&self, row: usize) -> Value {
        let cells = match self.rows.get(row) {
            Some(cells) if self.shown => cells.as_slice(),
            _ => &[],
        };
        Value::Text(
            cells[..cells.iter().rposition(|&cell| cell != self.blank).map_or(0, |last| last + 1)].to_vec(),
        )
    }
}

impl Display {
    fn of_kind(kind: u8) -> Display {
        let (rows, columns, graphics_rows) = match kind {
            0 => (4, 40, 0),
            GRAPHICS_KIND => (HEIGHT / 8, WIDTH / 8, HEIGHT),
            _ => (4, 20, 0),
        };
        let graphics = Layer::new(&PIXELS, b'.', graphics_rows, WIDTH);
        let clear_row_time = Time::from_millis(if FLUORESCENT_KINDS.contains(&kind) { 20 } else { 10 });
        Display {
            clear_row_time,
            characters: Layer::new(&ROW, b' ', rows, columns),
            graphics,
            row: 0,
            column: 0,
        }
    }

    /// Text runs on into the next row, and from the last row to the first.
    fn put(&mut self, byte: u8) {
        let rows = &mut self.characters.rows;
        match byte {
            b'\r' => self.column = 0,
            b'\n' => self.row = (self.row + 1) % rows.len(),
            // The other control codes set the brightness and the like, which no signal shows.
            ..b' ' => {}
            _ => {
                if self.column == rows[self.row].len() {
                    (self.row, self.column) = ((self.row + 1) % rows.len(), 0);
                }
                rows[self.row][self.column] = byte;
                self.column += 1;
            }
        }
    }
}

impl Default for Display {
    fn default() -> Display {
        Display::of_kind(0)
    }
}

impl Basic {
    pub(super) fn configure_display(&mut self, kind: u8) -> Fallible<()> {
        let display = Display::of_kind(kind);
        self.clear_layers(true, true)?;
        self.rpc.display = display;
        self.publish_characters();
        Ok(())
    }

    pub(super) fn reset_display(&mut self) {
        let old = std::mem::take(&mut self.rpc.display);
        for layer in [old.characters, old.graphics] {
            for row in 0..layer.rows.len() {
                self.board.signals.update(layer.family.at(row as u16), Value::Text(Vec::new()))
            }
        }
    }

    pub(super) fn display_text(&mut self, text: &[u8]) -> Fallible<()> {
        for &byte in text {
            self.rpc.display.put(byte);
        }
        self.publish_characters();
        self.wait_for_device(WRITE_TIME * text.len() as u64)
    }

    pub(super) fn display_string(&mut self, string: u16) -> Fallible<()> {
        let text = self.strings.printable(string)?;
        self.display_text(&text)
    }

    pub(super) fn display_byte(&mut self, byte: u8) -> Fallible<()> {
        self.display_text(&[byte])
    }

    pub(super) fn display_at(&mut self, row: u8, column: u8, _cursor: Option<u8>) -> Fallible<()> {
        let display = &mut self.rpc.display;
        let rows = &display.characters.rows;

        let row = within("rows", row, 0..=rows.len() as u8 - 1)?;
        let column = within("columns", column, 0..=rows[0].len() as u8 - 1)?;
        (display.row, display.column) = (row.into(), column.into());
        Ok(())
    }

    pub(super) fn display_point(&mut self, lit: bool, x: u8, y: u8) -> Fallible<()> {
        self.display_line(lit, x, y, x, y)
    }

    pub(super) fn display_line(&mut self, lit: bool, x1: u8, y1: u8, x2: u8, y2: u8) -> Fallible<()> {
        self.require_graphics()?;
        within("x coordinates", x1.max(x2), 0..=WIDTH - 1).and(within(
            "y coordinates",
            y1.max(y2),
            0..=HEIGHT - 1,
        ))?;
        let graphics = &mut self.rpc.display.graphics;
        // Each point is the nearest to the true line, so a line is erased from either end.
        let steps = usize::from(x1.abs_diff(x2).max(y1.abs_diff(y2)).max(1));
        let along = |from: u8, to: u8, step: usize| {
            (usize::from(from) * (steps - step) + usize::from(to) * step + steps / 2) / steps
        };
        for step in 0..=steps {
            graphics.rows[along(y1, y2, step)][along(x1, x2, step)] = if lit { b'#' } else { graphics.blank };
        }
        self.publish_graphics(y1.min(y2).into()..usize::from(y1.max(y2)) + 1);
        self.wait_for_device(WRITE_TIME * (u64::from(x1.abs_diff(x2).max(y1.abs_diff(y2))) + 1))
    }

    /// Only the graphics display lets one layer be named alone.
    pub(super) fn show_layers(&mut self, shown: bool, characters: bool, graphics: bool) -> Fallible<()> {
        self.change_layers(characters, graphics, |layer| layer.shown = shown)
    }

    pub(super) fn clear_layers(&mut self, characters: bool, graphics: bool) -> Fallible<()> {
        self.change_layers(characters, graphics, Layer::clear)?;
        if characters {
            (self.rpc.display.row, self.rpc.display.column) = (0, 0);
        }
        Ok(())
    }

    pub(super) fn clear_row(&mut self) -> Fallible<()> {
        let display = &mut self.rpc.display;
        display.characters.rows[display.row].fill(b' ');
        display.column = 0;
        self.publish_characters();
        self.wait_for_device(self.rpc.display.clear_row_time)
    }

    fn change_layers(
        &mut self,
        characters: bool,
        graphics: bool,
        change: impl Fn(&mut Layer),
    ) -> Fallible<()> {
        if characters != graphics {
            self.require_graphics()?;
        }
        let display = &mut self.rpc.display;
        let layers = [(characters, &mut display.characters), (graphics, &mut display.graphics)];
        for (_, layer) in layers.into_iter().filter(|(chosen, _)| *chosen) {
            change(layer);
        }
        self.publish_characters();
        self.publish_graphics(0..self.rpc.display.graphics.rows.len());
        Ok(())
    }

    fn require_graphics(&mut self) -> Fallible<()> {
        if !self.rpc.display.graphics.rows.is_empty() {
            return Ok(());
        }
        Err(self
            .explain(BAD_SYNTAX, format!("this display has no graphics; use CONFIG DISPLAY {GRAPHICS_KIND}")))
    }

    fn publish_characters(&mut self) {
        let layer = &self.rpc.display.characters;
        for row in 0..layer.rows.len() {
            self.board.signals.set(ROW.at(row as u16), layer.visible(row));
        }
    }

    fn publish_graphics(&mut self, rows: std::ops::Range<usize>) {
        for row in rows {
            self.board.signals.update(PIXELS.at(row as u16), self.rpc.display.graphics.visible(row))
        }
    }
}
