//! The toolpath's page: two views at one scale, with rulers and a legend.

use rcc_controllers::isel::{Extents, Point, Scale, run_time};
use rcc_core::time::Time;

use super::pen::{Pen, Pixel};
use super::surface::Surface;

const WIDTH: f64 = 900.0;
const LEFT: f64 = 80.0;
const TOP: f64 = 44.0;
/// The room for the path across, and for both views together downwards.
const ROOM: Pixel = [760.0, 680.0];
/// Between a view's frame and its extents.
const PADDING: f64 = 18.0;
/// Below a view, for its ruler and the next title.
const GAP: f64 = 70.0;
const LEGEND: f64 = 70.0;
/// The least distance between two marks of a ruler.
const MARK_SPACING: f64 = 48.0;

const STYLE: &str = "text{font:13px sans-serif;fill:#333}.title{font-weight:bold}\
.mark{font-size:11px;fill:#666}path,rect,circle{fill:none;stroke-linejoin:round;stroke-linecap:round}\
.page{fill:#fff}.frame{stroke:#bbb}.grid{stroke:#eee}.extents{stroke:#c9a227;stroke-dasharray:1 4}\
.up{stroke:#7d8894;stroke-dasharray:5 4}.down{stroke:#0b5cad;stroke-width:1.8}\
.plunge{stroke:#0b5cad;stroke-width:5}.start{fill:#1a9850}.end{stroke:#d73027;stroke-width:2}";

/// The classes of the paths. From above, a plunge is a dot.
const INKS: [&str; 3] = ["up", "down", "plunge"];

/// X across, and another axis up or down the page.
struct View {
    title: &'static str,
    axis: usize,
    /// Where the reference point is on the page.
    origin: Pixel,
    /// The signed pixels in a step.
    zoom: Pixel,
    /// The left, top, width and height of the extents.
    bounds: [f64; 4],
    /// One for each of `INKS`.
    pens: [Pen; 3],
}

impl View {
    fn place(&self, point: Point) -> Pixel {
        [
            self.origin[0] + point[0] as f64 * self.zoom[0],
            self.origin[1] + point[self.axis] as f64 * self.zoom[1],
        ]
    }
}

pub(super) struct Drawing {
    extents: Extents,
    scale: Scale,
    surface: Option<Surface>,
    unit: &'static str,
    steps_per_unit: [f64; 3],
    pixels_per_unit: f64,
    views: [View; 2],
    height: f64,
    start: Point,
    position: Point,
}

impl Drawing {
    pub(super) fn new(start: Point, extents: Extents, scale: Scale, surface: Option<Surface>) -> Drawing {
        let Extents { low, high } = extents;
        let is_metric =
            scale.0[0].is_some() && (1..3).all(|axis| scale.0[axis].is_some() || low[axis] == high[axis]);
        let steps_per_unit = scale.0.map(|steps| if is_metric { steps.unwrap_or(1.0) } else { 1.0 });
        let size: [f64; 3] =
            std::array::from_fn(|axis| (high[axis] - low[axis]) as f64 / steps_per_unit[axis]);
        let fit = (ROOM[0] / size[0]).min(ROOM[1] / (size[1] + size[2]));
        let pixels_per_unit = if fit.is_finite() { fit } else { 1.0 };

        let [across, deep, tall] = size.map(|units| units * pixels_per_unit);
        let height = TOP + deep + tall + 4.0 * PADDING + 2.0 * GAP + LEGEND;
        let view = |title, axis: usize, sign: i64, top: f64, depth: f64| {
            let zoom = [1.0 / steps_per_unit[0], sign as f64 / steps_per_unit[axis]]
                .map(|units| units * pixels_per_unit);
            let (left, topmost) =
                (LEFT + PADDING + (ROOM[0] - across) / 2.0, if sign > 0 { low } else { high });
            let origin = [left - low[0] as f64 * zoom[0], top - topmost[axis] as f64 * zoom[1]];
            let pens = INKS.map(|_| Pen::new([WIDTH, height], zoom[0].max(zoom[1].abs())));
            View { title, axis, origin, zoom, bounds: [left, top, across, depth], pens }
        };
        let down = surface.map_or(1, |surface| surface.down);
        let views = [
            view("From above: x across, y up", 1, -1, TOP + PADDING, deep),
            view("From the side: x across, z down", 2, down, TOP + 3.0 * PADDING + deep + GAP, tall),
        ];
        let unit = if is_metric { "mm" } else { "steps" };
        Drawing {
            extents,
            scale,
            surface,
            unit,
            steps_per_unit,
            pixels_per_unit,
            views,
            height,
            start,
            position: start,
        }
    }

    pub(super) fn line_to(&mut self, point: Point) {
        let from = std::mem::replace(&mut self.position, point);
        let is_down = self.surface.is_none_or(|Surface { height, down, .. }| {
            (from[2] - height) * down > 0 || (point[2] - height) * down > 0
        });
        let is_vertical = from[..2] == point[..2];
        for view in &mut self.views {
            let (from, to) = (view.place(from), view.place(point));
            view.pens[usize::from(is_down) + usize::from(is_down && from == to && is_vertical)]
                .line(from, to);
        }
    }

    pub(super) fn finish(self, end: Time) -> String {
        let height = self.height.ceil();
        let mut svg = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}">"#
            ),
            format!(
                r#"<title>Toolpath</title><style>{STYLE}</style><rect class="page" width="100%" height="100%"/>"#
            ),
        ];
        for view in &self.views {
            svg.extend(self.backdrop(view));
        }
        svg.extend(self.legend(end));
        for view in self.views {
            let (start, end) = (view.place(self.start), view.place(self.position));
            let paths = view.pens.map(Pen::finish).into_iter().zip(INKS);
            svg.extend(paths.filter(|(data, _)| !data.is_empty()).map(|(data, class)| path(class, &data)));
            svg.extend([start_mark(start), end_mark(end)]);
        }
        svg.join("\n") + "\n</svg>\n"
    }

    /// The title, grid, rulers and extents.
    fn backdrop(&self, view: &View) -> Vec<String> {
        let [_, top, _, depth] = view.bounds;
        let (top, size) = (top - PADDING, [ROOM[0] + 2.0 * PADDING, depth + 2.0 * PADDING]);
        let mut parts =
            vec![text("title", "start", [LEFT, top - 10.0], &format!("{} ({})", view.title, self.unit))];
        for (x, label) in self.marks(view, 0, LEFT, size[0]) {
            parts.push(path("grid", &format!("M{x:.1} {top:.1}v{:.1}", size[1])));
            parts.push(text("mark", "middle", [x, top + size[1] + 15.0], &label));
        }
        for (y, label) in self.marks(view, 1, top, size[1]) {
            parts.push(path("grid", &format!("M{LEFT} {y:.1}h{:.1}", size[0])));
            parts.push(text("mark", "end", [LEFT - 6.0, y + 4.0], &label));
        }
        parts.extend([rectangle("frame", [LEFT, top, size[0], size[1]]), rectangle("extents", view.bounds)]);
        parts
    }

    /// Round values along one side of a view, each with its place on the page.
    fn marks(
        &self,
        view: &View,
        side: usize,
        start: f64,
        length: f64,
    ) -> impl Iterator<Item = (f64, String)> {
        let least = MARK_SPACING / self.pixels_per_unit;
        let power = 10_f64.powf(least.log10().floor());
        let round = [1.0, 2.0, 5.0].map(|digit| digit * power).into_iter().find(|&spacing| spacing >= least);
        let spacing = round.unwrap_or(10.0 * power).max(if self.unit == "mm" { 0.0 } else { 1.0 });
        let decimals = (-spacing.log10().floor()).max(0.0) as usize;

        let origin = view.origin[side];
        let pitch = spacing * self.steps_per_unit[[0, view.axis][side]] * view.zoom[side];
        let [a, b] = [start, start + length].map(|edge| (edge - origin) / pitch);
        (a.min(b).ceil() as i64..=a.max(b).floor() as i64).map(move |count| {
            (origin + count as f64 * pitch, format!("{:.decimals$}", count as f64 * spacing))
        })
    }

    fn legend(&self, end: Time) -> Vec<String> {
        let y = self.height - LEGEND - 20.0;
        let down = match self.surface {
            Some(Surface { height, is_guess, .. }) => {
                let doubt = if is_guess { ", guessed" } else { "" };
                format!("tool down: z beyond {}{doubt}", self.scale.describe(2, &[height]))
            }
            None => "path (z never moves)".into(),
        };
        let sample = |class, x: f64| path(class, &format!("M{} {y:.1}h24", x - 18.0));
        let mut keys = vec![
            (start_mark([LEFT + 6.0, y]), 6.0, "start"),
            (end_mark([LEFT + 86.0, y]), 86.0, "end"),
            (sample("extents", LEFT + 170.0), 170.0, "extents"),
            (sample("down", LEFT + 280.0), 280.0, down.as_str()),
        ];
        keys.extend(self.surface.map(|_| (sample("up", LEFT + 690.0), 690.0, "tool up")));
        let mut parts: Vec<String> = keys
            .into_iter()
            .map(|(symbol, x, label)| symbol + &text("key", "start", [LEFT + x + 14.0, y + 4.0], label))
            .collect();

        let Extents { low, high } = self.extents;
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let row = y + 30.0 + 19.0 * axis as f64;
            let extent = self.scale.describe(axis, &[low[axis], high[axis]]);
            let last = self.scale.describe(axis, &[self.position[axis]]);
            parts.push(text("fact", "start", [LEFT, row], &format!("{name}: {extent}, ends at {last}")));
        }
        parts.push(text("fact", "end", [WIDTH - 24.0, y + 68.0], &format!("run time {}", run_time(end))));
        parts
    }
}

fn path(class: &str, data: &str) -> String {
    format!(r#"<path class="{class}" d="{data}"/>"#)
}

fn rectangle(class: &str, [x, y, width, height]: [f64; 4]) -> String {
    format!(r#"<rect class="{class}" x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}"/>"#)
}

/// The content is rcc's own words and numbers, so it needs no escaping.
fn text(class: &str, anchor: &str, [x, y]: Pixel, content: &str) -> String {
    format!(r#"<text class="{class}" x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{content}</text>"#)
}

fn start_mark([x, y]: Pixel) -> String {
    format!(r#"<circle class="start" cx="{x:.1}" cy="{y:.1}" r="4.5"/>"#)
}

fn end_mark([x, y]: Pixel) -> String {
    rectangle("end", [x - 6.5, y - 6.5, 13.0, 13.0])
}
