//! The picture itself.

use std::fmt::{self, Write};

use rcc_core::signal::{Direction, Shape, Signal, Value};
use rcc_core::text::Markup;
use rcc_core::time::Time;

use super::Legend;
use super::history::Step;

const WIDTH: f64 = 960.0;
const RIGHT: f64 = WIDTH - 28.0;
const TOP: f64 = 14.0;
const AXIS_HEIGHT: f64 = 32.0;
const NOTE_HEIGHT: f64 = 14.0;
/// Between a lane's edge and its drawing.
const PADDING: f64 = 9.0;
/// Of the monospaced type of a label, and of a lane's name, with a little to spare.
const CHARACTER_WIDTH: f64 = 6.2;
const NAME_CHARACTER_WIDTH: f64 = 7.4;
/// A longer name would leave too little room for the drawing.
const MAX_NAME_LENGTH: usize = 28;

/// Each rule names the chart, since a page that holds one shares its styles.
const STYLE: &str = ".chart text{font:12px 'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:#1f2933}\
    .chart .small{font-size:10px;fill:#52606d}.chart .end{text-anchor:end}.chart .middle{text-anchor:middle}\
    .chart path{fill:none;stroke-width:1.5;stroke-linejoin:round}.chart .grid{stroke:#d9dee4;stroke-width:1}\
    .chart .mark{stroke:#c81e1e;stroke-dasharray:5 3}";

/// Displays as SVG.
pub(super) struct Picture {
    pub(super) from: Time,
    pub(super) until: Time,
    pub(super) mark: Option<Time>,
    pub(super) lanes: Vec<Lane>,
    /// The signals that never moved, which only a note names.
    pub(super) still: Vec<Lane>,
    pub(super) left_out: usize,
}

pub(super) struct Lane {
    pub(super) signal: Signal,
    pub(super) legend: Legend,
    /// The first is the value at the picture's start.
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Bit,
    Level,
    /// A line through samples that are this far apart.
    Curve(Time),
    /// A mark at each change, with the value beside it.
    Marks,
}

impl Lane {
    pub(super) fn moves_after(&self, from: Time) -> bool {
        self.steps.len() > 1 || (self.style() == Style::Marks && self.starts_with_a_mark(from))
    }

    /// An earlier event is over, but an earlier text still shows.
    fn starts_with_a_mark(&self, from: Time) -> bool {
        let first = &self.steps[0];
        first.value != self.signal.initial() && (first.time >= from || !self.signal.family.is_event)
    }

    fn style(&self) -> Style {
        match self.signal.family.shape {
            shape if shape == Shape::Text || self.signal.family.is_event => Style::Marks,
            Shape::BIT => Style::Bit,
            _ => self.legend.sample_period.map_or(Style::Level, Style::Curve),
        }
    }

    fn height(&self) -> f64 {
        match self.style() {
            Style::Bit | Style::Marks => 36.0,
            Style::Level => 68.0,
            Style::Curve(_) => 92.0,
        }
    }

    /// Its name, and what stands beneath that.
    fn captions(&self) -> [String; 2] {
        let (signal, Legend { name, unit, .. }) = (self.signal.to_string(), self.legend.clone());
        let captions = match (name, unit) {
            (Some(name), Some(unit)) => [name, format!("{signal}, {unit}")],
            (Some(name), None) => [name, signal],
            (None, unit) => [signal, unit.unwrap_or_default()],
        };
        captions.map(|caption| cut(&caption, MAX_NAME_LENGTH))
    }
}

impl Picture {
    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.from > self.until {
            notes.push(format!("The run ended at {} s, before the window begins.", self.until));
        } else if self.lanes.is_empty() {
            notes.push("No signal moved.".into());
        }
        let levels = self.still.iter().filter(|lane| lane.style() != Style::Marks);
        let levels: Vec<_> = levels
            .map(|lane| format!("{} = {}", lane.signal, figure(lane.steps[0].value.number())))
            .collect();
        if !levels.is_empty() {
            let room = (RIGHT / CHARACTER_WIDTH) as usize - 30;
            let mut used = 0;
            let fitting = levels.iter().take_while(|level| {
                used += level.len() + 2;
                used <= room
            });
            let (shown, rest) = levels.split_at(fitting.count());
            let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
            notes.push(format!("Never moved: {}{more}", shown.join(", ")));
        }
        if self.left_out > 0 {
            notes.push(format!("{} more signals are not shown; choose some with --chart.", self.left_out));
        }
        notes
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut bands = Vec::new();
        let mut bottom = TOP;
        for lane in &self.lanes {
            bands.push((lane, bottom, bottom + lane.height()));
            bottom += lane.height();
        }
        let notes = self.notes();
        let height = bottom + AXIS_HEIGHT + NOTE_HEIGHT * notes.len() as f64;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" class="chart" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}">"#
        )?;
        writeln!(out, "<title>Timing chart</title><style>{STYLE}</style>")?;
        writeln!(out, r#"<rect width="{WIDTH}" height="{height}" fill="white"/>"#)?;
        for (_, top, bottom) in bands.iter().step_by(2) {
            writeln!(out, r##"<rect y="{top}" width="{WIDTH}" height="{}" fill="#f5f7fa"/>"##, bottom - top)?;
        }
        let longest = self.lanes.iter().flat_map(Lane::captions).map(|caption| caption.chars().count()).max();
        // The scale's figures stand between the names and the drawing.
        let left = (longest.unwrap_or(0) as f64 * NAME_CHARACTER_WIDTH + 72.0).round().max(150.0);
        let span = (self.until - self.from).max(Time::from_millis(1));
        let mut canvas = Canvas { out, left, from: self.from, span };
        canvas.axis(bottom)?;
        for (lane, top, bottom) in bands {
            canvas.lane(lane, top + PADDING, bottom - PADDING)?;
        }
        if let Some(mark) = self.mark.filter(|mark| (self.from..=self.until).contains(mark)) {
            let x = canvas.x(mark);
            writeln!(canvas.out, r#"<path class="mark" d="M{x:.1} 2V{bottom}"/>"#)?;
            canvas.text("small end", x - 5.0, TOP - 4.0, &format!("{mark} s"))?;
        }
        for (index, note) in notes.iter().enumerate() {
            canvas.text("small", 12.0, bottom + AXIS_HEIGHT + NOTE_HEIGHT * index as f64 + 6.0, note)?;
        }
        writeln!(canvas.out, "</svg>")
    }
}

struct Canvas<'a> {
    out: &'a mut dyn Write,
    left: f64,
    from: Time,
    span: Time,
}

impl Canvas<'_> {
    fn x(&self, time: Time) -> f64 {
        self.left + (RIGHT - self.left) * ((time - self.from).seconds() / self.span.seconds()).min(1.0)
    }

    fn text(&mut self, class: &str, x: f64, y: f64, text: &str) -> fmt::Result {
        if text.is_empty() {
            return Ok(());
        }
        writeln!(self.out, r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{}</text>"#, Markup(text))
    }

    fn axis(&mut self, bottom: f64) -> fmt::Result {
        let units = [("days", 86_400.0), ("hours", 3600.0), ("minutes", 60.0), ("seconds", 1.0)];
        let fitting = units.into_iter().find(|(_, seconds)| self.span.seconds() >= 3.0 * seconds);
        let smallest = if self.from < Time::SECOND { ("milliseconds", 1e-3) } else { ("seconds", 1.0) };
        let (unit, seconds) = fitting.unwrap_or(smallest);
        let (from, span) = (self.from.seconds() / seconds, self.span.seconds() / seconds);
        let decade = 10f64.powf((span / 10.0).log10().floor());
        let label = |mark: f64| {
            let decimals = (-decade.log10().round()).max(1.0) as usize;
            format!("{mark:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
        };
        let widest = label((from + span).floor() + decade).len() as f64;
        let most = ((RIGHT - self.left) / (widest * CHARACTER_WIDTH + 16.0)).min(12.0);
        let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * decade);
        let step = steps.into_iter().find(|step| span / step <= most).unwrap_or(20.0 * decade);
        // The slack keeps a mark that is on an edge, whatever the rounding.
        let (first, last) = ((from / step - 1e-6).ceil().abs(), ((from + span) / step + 1e-6).floor());
        for mark in (first as u64..=last as u64).map(|index| index as f64 * step) {
            let x = self.x(Time::from_seconds(mark * seconds));
            writeln!(self.out, r#"<path class="grid" d="M{x:.1} {TOP}V{}"/>"#, bottom + 5.0)?;
            self.text("small middle", x, bottom + 18.0, &label(mark))?;
        }
        self.text("small", 12.0, bottom + 18.0, unit)
    }

    fn lane(&mut self, lane: &Lane, top: f64, bottom: f64) -> fmt::Result {
        let colour = match lane.signal.family.direction {
            Direction::Input => "#1d6fb8",
            Direction::Either => "#1b8a6b",
            Direction::Output => "#c8571b",
        };
        let [name, beneath] = lane.captions();
        let baseline = (top + bottom) / 2.0 + if beneath.is_empty() { 4.0 } else { -2.0 };
        self.text("name", 12.0, baseline, &name)?;
        self.text("small", 12.0, baseline + 12.0, &beneath)?;
        let steps = &lane.steps[..];
        match lane.style() {
            Style::Bit => {
                let path = self.staircase(steps, |level| bottom + (top - bottom) * level);
                self.wave(&path, colour, bottom)
            }
            Style::Level => self.level(steps, colour, Scale::of(steps, top + 8.0, bottom)),
            Style::Curve(period) => self.curve(steps, period, colour, Scale::of(steps, top, bottom)),
            Style::Marks => {
                self.marks(&steps[usize::from(!lane.starts_with_a_mark(self.from))..], colour, top, bottom)
            }
        }
    }

    /// Steps that fill their lane, with values where they fit.
    fn level(&mut self, steps: &[Step], colour: &str, scale: Scale) -> fmt::Result {
        let path = self.staircase(steps, |value| scale.y(value));
        self.wave(&path, colour, scale.bottom)?;
        self.scale(scale)?;
        for (index, step) in steps.iter().enumerate().skip(1) {
            let (label, room) = (figure(step.value.number()), self.room(steps, index, RIGHT));
            if label.len() <= room {
                self.text("small", self.x(step.time) + 4.0, scale.y(step.value.number()) - 4.0, &label)?;
            }
        }
        Ok(())
    }

    /// A sample that repeats its value is no change, so the line stays level until one period before the next.
    fn curve(&mut self, steps: &[Step], period: Time, colour: &str, scale: Scale) -> fmt::Result {
        let mut path = format!("M{} {:.1}", self.left, scale.y(steps[0].value.number()));
        for (before, step) in steps.iter().zip(&steps[1..]) {
            if step.time - before.settled > period {
                write!(path, "H{:.1}", self.x(step.time - period))?;
            }
            let (last, value) = (before.value.number(), step.value.number());
            if step.low < last.min(value) || step.high > last.max(value) {
                write!(path, "L{:.1} {:.1}V{:.1}", self.x(step.time), scale.y(step.low), scale.y(step.high))?;
            }
            write!(path, "L{:.1} {:.1}", self.x(step.settled), scale.y(value))?;
        }
        self.wave(&path, colour, scale.bottom)?;
        self.scale(scale)
    }

    fn scale(&mut self, scale: Scale) -> fmt::Result {
        let Scale { low, high, .. } = scale;
        for extreme in [high].into_iter().chain((low < high).then_some(low)) {
            self.text("small end", self.left - 6.0, scale.y(extreme) + 3.0, &figure(extreme))?;
        }
        Ok(())
    }

    fn staircase(&self, steps: &[Step], y: impl Fn(f64) -> f64) -> String {
        let mut path = format!("M{} {:.1}", self.left, y(steps[0].value.number()));
        for step in &steps[1..] {
            path += &format!("H{:.1}", self.x(step.time));
            if step.low < step.high {
                path += &format!("V{:.1}V{:.1}", y(step.low), y(step.high));
            }
            path += &format!("V{:.1}", y(step.value.number()));
        }
        path
    }

    /// Draws a path on to the right edge, and shades what lies between it and the `base`.
    fn wave(&mut self, path: &str, colour: &str, base: f64) -> fmt::Result {
        let left = self.left;
        writeln!(self.out, r#"<path d="{path}H{RIGHT}V{base}H{left}Z" style="fill:{colour};opacity:.12"/>"#)?;
        writeln!(self.out, r#"<path d="{path}H{RIGHT}" stroke="{colour}"/>"#)
    }

    fn marks(&mut self, steps: &[Step], colour: &str, top: f64, bottom: f64) -> fmt::Result {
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

/// Fits a signal's extremes to its lane.
#[derive(Clone, Copy)]
struct Scale {
    low: f64,
    high: f64,
    top: f64,
    bottom: f64,
}

impl Scale {
    fn of(steps: &[Step], top: f64, bottom: f64) -> Scale {
        // A FORTH variable can be infinite, or no number at all.
        let values = || steps.iter().flat_map(|step| [step.low, step.high]).filter(|value| value.is_finite());
        let (low, high) = (values().reduce(f64::min), values().reduce(f64::max));
        Scale { low: low.unwrap_or(f64::NAN), high: high.unwrap_or(f64::NAN), top, bottom }
    }

    fn y(self, value: f64) -> f64 {
        let share = (value - self.low) / (self.high - self.low);
        self.bottom + (self.top - self.bottom) * if share.is_nan() { 0.5 } else { share.clamp(0.0, 1.0) }
    }
}

/// At most three decimals, and an exponent for what would not fit the margin.
fn figure(number: f64) -> String {
    if number != 0.0 && !(1e-3..1e8).contains(&number.abs()) {
        return format!("{number:.2e}");
    }
    let decimals = if number.abs() < 1e4 { 3 } else { 1 };
    format!("{number:.decimals$}").trim_end_matches('0').trim_end_matches('.').into()
}

fn cut(text: &str, room: usize) -> String {
    if text.chars().count() <= room {
        text.into()
    } else {
        text.chars().take(room - 1).chain(['…']).collect()
    }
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
        Value::Text(_) if room >= 4 => cut(&text, room),
        _ => String::new(),
    }
}
