//! The picture itself.

use std::io::{self, Write};

use rcc_core::signal::{Direction, Shape, Value};
use rcc_core::time::Time;

use super::Lane;
use super::history::Step;

const WIDTH: f64 = 960.0;
const LEFT: f64 = 150.0;
const RIGHT: f64 = WIDTH - 28.0;
const TOP: f64 = 14.0;
const AXIS_HEIGHT: f64 = 46.0;
/// Between a lane's edge and its drawing.
const PADDING: f64 = 9.0;
/// Of a label's monospaced type, with a little to spare.
const CHARACTER_WIDTH: f64 = 6.2;

const STYLE: &str = "text{font:12px 'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:#1f2933}\
    .small{font-size:10px;fill:#52606d}.end{text-anchor:end}.middle{text-anchor:middle}\
    path{fill:none;stroke-width:1.5;stroke-linejoin:round}.grid{stroke:#d9dee4;stroke-width:1}";

pub(super) fn chart(out: &mut dyn Write, lanes: &[Lane], end: Time, left_out: usize) -> io::Result<()> {
    let mut bands = Vec::new();
    let mut bottom = TOP;
    for lane in lanes {
        let top = bottom;
        bottom += if Style::of(lane) == Style::Level { 68.0 } else { 36.0 };
        bands.push((lane, top, bottom));
    }
    let height = bottom + AXIS_HEIGHT;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}">"#
    )?;
    writeln!(out, "<title>Timing chart</title><style>{STYLE}</style>")?;
    writeln!(out, r#"<rect width="{WIDTH}" height="{height}" fill="white"/>"#)?;
    for (_, top, bottom) in bands.iter().step_by(2) {
        writeln!(out, r##"<rect y="{top}" width="{WIDTH}" height="{}" fill="#f5f7fa"/>"##, bottom - top)?;
    }
    let mut canvas = Canvas { out, end: end.max(Time::from_millis(1)) };
    canvas.axis(bottom)?;
    for (lane, top, bottom) in bands {
        canvas.lane(lane, top + PADDING, bottom - PADDING)?;
    }
    let note = match left_out {
        0 if lanes.is_empty() => "The run used no signals.".into(),
        0 => String::new(),
        _ => format!("{left_out} more signals are not shown; a .csv or .vcd trace has them all."),
    };
    canvas.text("small", 12.0, height - 10.0, &note)?;
    writeln!(canvas.out, "</svg>")
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Bit,
    Level,
    /// A mark at each change, with the value beside it.
    Marks,
}

impl Style {
    fn of(lane: &Lane) -> Style {
        match lane.signal.family.shape {
            shape if shape == Shape::Text || lane.signal.family.is_event => Style::Marks,
            Shape::BIT => Style::Bit,
            _ => Style::Level,
        }
    }
}

struct Canvas<'a> {
    out: &'a mut dyn Write,
    end: Time,
}

impl Canvas<'_> {
    fn x(&self, time: Time) -> f64 {
        LEFT + (RIGHT - LEFT) * time.seconds() / self.end.seconds()
    }

    fn text(&mut self, class: &str, x: f64, y: f64, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        writeln!(self.out, r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{text}</text>"#)
    }

    fn axis(&mut self, bottom: f64) -> io::Result<()> {
        let units = [("days", 86_400.0), ("hours", 3600.0), ("minutes", 60.0), ("seconds", 1.0)];
        let fitting = units.into_iter().find(|(_, seconds)| self.end.seconds() >= 3.0 * seconds);
        let (unit, seconds) = fitting.unwrap_or(("milliseconds", 1e-3));
        let span = self.end.seconds() / seconds;
        let decade = 10f64.powf((span / 10.0).log10().floor());
        let step = [1.0, 2.0, 5.0].map(|factor| factor * decade).into_iter().find(|step| span / step <= 12.0);
        let step = step.unwrap_or(10.0 * decade);
        for mark in (0..).map(|index| f64::from(index) * step).take_while(|&mark| mark <= span * 1.000_001) {
            let x = self.x(Time::from_seconds(mark * seconds));
            writeln!(self.out, r#"<path class="grid" d="M{x:.1} {TOP}V{}"/>"#, bottom + 5.0)?;
            self.text("small middle", x, bottom + 18.0, &figure(mark))?;
        }
        self.text("small end", LEFT - 16.0, bottom + 18.0, unit)
    }

    fn lane(&mut self, lane: &Lane, top: f64, bottom: f64) -> io::Result<()> {
        let colour = match lane.signal.family.direction {
            Direction::Input => "#1d6fb8",
            Direction::Either => "#1b8a6b",
            Direction::Output => "#c8571b",
        };
        self.text("name", 12.0, (top + bottom) / 2.0 + 4.0, &lane.signal.to_string())?;
        let steps = lane.history.steps();
        match Style::of(lane) {
            Style::Bit => self.wave(steps, colour, |level| bottom + (top - bottom) * level, bottom),
            Style::Level => self.level(steps, colour, top, bottom),
            Style::Marks => {
                let has_begun = steps[0].value != lane.signal.initial();
                self.marks(&steps[usize::from(!has_begun)..], colour, top, bottom)
            }
        }
    }

    /// A wave that fills its lane, with its extremes on the scale and values where they fit.
    fn level(&mut self, steps: &[Step], colour: &str, top: f64, bottom: f64) -> io::Result<()> {
        let low = steps.iter().map(|step| step.low).fold(f64::INFINITY, f64::min);
        let high = steps.iter().map(|step| step.high).fold(f64::NEG_INFINITY, f64::max);
        let top = top + 8.0;
        let y = |value: f64| {
            bottom + (top - bottom) * if high > low { (value - low) / (high - low) } else { 0.5 }
        };
        self.wave(steps, colour, y, bottom)?;
        for extreme in [high].into_iter().chain((low < high).then_some(low)) {
            self.text("small end", LEFT - 6.0, y(extreme) + 3.0, &figure(extreme))?;
        }
        for (index, step) in steps.iter().enumerate().skip(1) {
            let (label, room) = (figure(step.value.number()), self.room(steps, index, RIGHT));
            if label.len() <= room {
                self.text("small", self.x(step.time) + 4.0, y(step.value.number()) - 4.0, &label)?;
            }
        }
        Ok(())
    }

    fn wave(&mut self, steps: &[Step], colour: &str, y: impl Fn(f64) -> f64, base: f64) -> io::Result<()> {
        let mut path = format!("M{LEFT} {:.1}", y(steps[0].value.number()));
        for step in &steps[1..] {
            path += &format!("H{:.1}", self.x(step.time));
            if step.low < step.high {
                path += &format!("V{:.1}V{:.1}", y(step.low), y(step.high));
            }
            path += &format!("V{:.1}", y(step.value.number()));
        }
        writeln!(self.out, r#"<path d="{path}H{RIGHT}V{base}H{LEFT}Z" style="fill:{colour};opacity:.12"/>"#)?;
        writeln!(self.out, r#"<path d="{path}H{RIGHT}" stroke="{colour}"/>"#)
    }

    fn marks(&mut self, steps: &[Step], colour: &str, top: f64, bottom: f64) -> io::Result<()> {
        let path: String =
            steps.iter().map(|step| format!("M{:.1} {top}V{bottom}", self.x(step.time))).collect();
        writeln!(self.out, r#"<path d="{path}" stroke="{colour}"/>"#)?;
        for (index, step) in steps.iter().enumerate() {
            let label = shortened(&step.value, self.room(steps, index, WIDTH));
            self.text("small", self.x(step.time) + 4.0, (top + bottom) / 2.0 + 3.0, &label)?;
        }
        Ok(())
    }

    /// How many characters fit between a step and the next, or the `edge`.
    fn room(&self, steps: &[Step], index: usize, edge: f64) -> usize {
        let next = steps.get(index + 1).map_or(edge, |step| self.x(step.time));
        ((next - self.x(steps[index].time) - 6.0) / CHARACTER_WIDTH) as usize
    }
}

/// At most three decimals, and an exponent for what would not fit the margin.
fn figure(number: f64) -> String {
    if number != 0.0 && !(1e-3..1e8).contains(&number.abs()) {
        return format!("{number:.2e}");
    }
    format!("{number:.3}").trim_end_matches('0').trim_end_matches('.').into()
}

/// A value without its line end and its runs of blanks, cut to fit. A cut number would mislead.
fn shortened(value: &Value, room: usize) -> String {
    let text = match value {
        Value::Text(bytes) => Value::Text(bytes.trim_ascii().to_vec()).to_string(),
        Value::Number(number) => figure(*number),
    };
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match value {
        _ if text.len() <= room => text,
        Value::Text(_) if room >= 4 => format!("{}…", &text[..room - 1]),
        _ => String::new(),
    }
}
