//! Tells where the tool is in the work. A card is never told, so what `[machine]` leaves open is
//! guessed from the path. In doubt, a move counts as a cut.

use std::collections::BTreeSet;

use rcc_controllers::isel::Point;

/// Travel in the air is at least this many times as fast as a cut, if it is faster at all.
const RAPID: f64 = 1.5;
/// The cosine of the sharpest bend that still counts as going straight on.
const STRAIGHT: f64 = 0.7;

/// Where the tool goes from up to down.
#[derive(Clone, Copy)]
pub(super) struct Surface {
    pub(super) height: i64,
    /// The sign of Z going down.
    pub(super) down: i64,
    pub(super) is_guess: bool,
}

/// A straight piece of the path.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub(super) from: Point,
    pub(super) to: Point,
    pub(super) seconds: f64,
}

impl Stroke {
    fn heading(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.to[axis] - self.from[axis]) as f64)
    }

    fn is_vertical(&self) -> bool {
        self.from[..2] == self.to[..2]
    }
}

/// Sideways travel, in steps of the leading axis as the card's speeds are.
#[derive(Clone, Copy, Default)]
struct Travel {
    steps: f64,
    seconds: f64,
    first_heading: [f64; 2],
    last_heading: [f64; 2],
}

impl Travel {
    fn add(&mut self, stroke: &Stroke) {
        let heading @ [x, y] = stroke.heading();
        if self.steps == 0.0 {
            self.first_heading = heading;
        }
        self.steps += x.abs().max(y.abs());
        self.seconds += stroke.seconds;
        self.last_heading = heading;
    }

    fn speed(&self) -> f64 {
        if self.steps == 0.0 { 0.0 } else { self.steps / self.seconds }
    }

    /// A holding tab is a short piece of a contour, cut less deep.
    fn is_tab_in(&self, cut: &Travel) -> bool {
        let ([ax, ay], [bx, by]) = (cut.last_heading, self.first_heading);
        let goes_straight_on = ax * bx + ay * by >= STRAIGHT * ax.hypot(ay) * bx.hypot(by);
        goes_straight_on && self.steps < cut.steps && self.speed() < RAPID * cut.speed()
    }
}

/// Finds which way is down, from what the job does on each side of a level: the surface, or the start.
pub(super) struct Sides {
    level: i64,
    /// The sides on which the job was first and last, as signs.
    first: i64,
    last: i64,
    /// On the negative side and on the positive one, if the job has been there.
    travel: [Option<Travel>; 2],
    starts_on_level: bool,
}

impl Sides {
    pub(super) fn new(level: i64, start: Point) -> Sides {
        let mut sides =
            Sides { level, first: 0, last: 0, travel: [None; 2], starts_on_level: start[2] == level };
        sides.add(&Stroke { from: start, to: start, seconds: 0.0 });
        sides
    }

    pub(super) fn add(&mut self, stroke: &Stroke) {
        let side = (stroke.to[2] - self.level).signum();
        if side == 0 {
            return;
        }
        (self.first, self.last) = (if self.first == 0 { side } else { self.first }, side);
        let travel = self.travel[usize::from(side > 0)].get_or_insert_default();
        if !stroke.is_vertical() {
            travel.add(stroke);
        }
    }

    pub(super) fn down(&self) -> i64 {
        match self.travel {
            // A job begins and ends in the air, and travels faster there.
            [Some(negative), Some(positive)] if self.first != self.last => {
                if negative.speed() > RAPID * positive.speed() {
                    1
                } else if positive.speed() > RAPID * negative.speed() {
                    -1
                } else {
                    -self.first
                }
            }
            // From the reference point at the top, the only way is down.
            [None, _] | [_, None] if self.starts_on_level => self.first,
            _ => -self.first,
        }
    }
}

/// Finds the deepest height at which the tool is surely clear of the work: one at which it goes from a
/// lift to a plunge, and that is above every hollow and ridge of the path.
pub(super) struct Clearance {
    down: i64,
    /// These are all depths, which grow downwards.
    candidates: BTreeSet<i64>,
    shallowest_cut: i64,
    top: i64,
    is_sinking: bool,
    /// Whether the last change of height was up a slope.
    is_climbing: bool,
    /// Since the last plunge.
    cut: Travel,
    /// Since a straight lift, while the tool has kept its height.
    hop: Option<Travel>,
}

impl Clearance {
    pub(super) fn new(down: i64, start: Point) -> Clearance {
        let top = start[2] * down;
        let (candidates, cut) = (BTreeSet::from([top]), Travel::default());
        Clearance {
            down,
            candidates,
            shallowest_cut: i64::MAX,
            top,
            is_sinking: false,
            is_climbing: false,
            cut,
            hop: None,
        }
    }

    pub(super) fn add(&mut self, stroke: &Stroke) {
        let [from, to] = [stroke.from, stroke.to].map(|point| point[2] * self.down);
        self.top = self.top.min(to);
        let (is_hollow, is_ridge) =
            (self.is_sinking && to < from, self.is_climbing && to > from && !stroke.is_vertical());
        if is_hollow || is_ridge {
            self.shallowest_cut = self.shallowest_cut.min(from);
        }
        if to != from {
            (self.is_sinking, self.is_climbing) = (to > from, to < from && !stroke.is_vertical());
        }
        match (stroke.is_vertical(), &mut self.hop) {
            (true, _) if to < from => self.hop = Some(Travel::default()),
            (true, _) => {
                self.end_hop(from);
                self.cut = Travel::default();
            }
            (false, Some(hop)) if to == from => hop.add(stroke),
            (false, _) => {
                self.hop = None;
                self.cut.add(stroke);
            }
        }
    }

    pub(super) fn height(mut self, end: Point) -> i64 {
        self.end_hop(end[2] * self.down);
        self.candidates.range(..self.shallowest_cut).next_back().unwrap_or(&self.top) * self.down
    }

    fn end_hop(&mut self, depth: i64) {
        if self.hop.take().is_some_and(|hop| hop.steps > 0.0 && !hop.is_tab_in(&self.cut)) {
            self.candidates.insert(depth);
        }
    }
}
