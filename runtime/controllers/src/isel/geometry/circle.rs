//! The card's circles.
//!
//! The card steps one axis at a time, outwards while the midpoint of the next cell is inside the
//! circle and inwards otherwise. Each quadrant so takes exactly twice the radius in steps, and the
//! point after any number of them has a closed form. A move costs the same however long it is.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Circle {
    /// From the centre, and never the centre itself.
    start: [i64; 2],
    radius: i64,
    counter_clockwise: bool,
}

impl Circle {
    pub fn new(start: [i64; 2], radius: i64, counter_clockwise: bool) -> Circle {
        Circle { start, radius, counter_clockwise }
    }

    /// The start is rounded, so it leaves two radii open, and the error term picks one. If it fits
    /// neither, the nearer is taken.
    pub(crate) fn with_error_term(start: [i64; 2], counter_clockwise: bool, error_term: i64) -> Circle {
        let distance = ((start[0].pow(2) + start[1].pow(2)) as f64).sqrt();
        let circle = |radius: f64| Circle::new(start, radius as i64, counter_clockwise);
        let mut candidates = [distance.round(), distance.floor(), distance.ceil()].map(circle).into_iter();
        candidates.find(|circle| circle.fits(error_term)).unwrap_or(circle(distance.round()))
    }

    pub fn radius(&self) -> i64 {
        self.radius
    }

    /// The signs of travel at the start: Rx and Ry.
    pub fn heading(&self) -> [i64; 2] {
        let ([x, y], turn) = (self.start.map(i64::signum), self.turn());
        [if y == 0 { -x } else { -y * turn }, if x == 0 { -y } else { x * turn }]
    }

    /// The parameter D, with a half rounded away from zero.
    pub fn error_term(&self) -> i64 {
        let twice = self.twice_error_term();
        (twice + twice.signum()) / 2
    }

    /// Whether this is D, rounded either way.
    pub fn fits(&self, error_term: i64) -> bool {
        (2 * error_term - self.twice_error_term()).abs() <= 1
    }

    /// Returns how far each axis has come from the start after some steps.
    pub(super) fn offset(&self, steps: i64) -> [i64; 2] {
        let phase = self.phase();
        let ([x0, y0], [x1, y1]) = (self.point(phase), self.point(phase + steps));
        [x1 - x0, (y1 - y0) * self.turn()]
    }

    /// The step counts at which an axis reverses, over one full turn.
    pub(super) fn reversals(&self) -> [i64; 4] {
        let quadrant = 2 * self.radius;
        let first = quadrant - self.phase().rem_euclid(quadrant);
        std::array::from_fn(|index| first + index as i64 * quadrant)
    }

    fn turn(&self) -> i64 {
        if self.counter_clockwise { 1 } else { -1 }
    }

    fn twice_error_term(&self) -> i64 {
        let ([x, y], [rx, ry]) = (self.start, self.heading());
        -self.turn() * rx * ry * (x * (x + rx) + y * (y + ry) - self.radius.pow(2))
    }

    /// The steps from angle 0 to the start. A clockwise circle is seen in a mirror.
    fn phase(&self) -> i64 {
        let (x, y) = (self.start[0], self.start[1] * self.turn());
        let quadrants = [(x, y), (y, -x), (-x, -y), (-y, x)].into_iter().zip(0..);
        let mut phases = quadrants.filter(|&((x, y), _)| x > 0 && y >= 0);
        phases.next().map_or(0, |((x, y), quadrant)| (2 * quadrant + 1) * self.radius - x + y)
    }

    fn point(&self, phase: i64) -> [i64; 2] {
        let radius = self.radius;
        // Each step in the first quadrant adds 1 to y - x. The path crosses that diagonal at the
        // last point whose inner corner is inside the circle: x(x - 1) + y(y - 1) < r².
        let diagonal = phase.rem_euclid(2 * radius) - radius;
        let x = ((2 * radius.pow(2) - diagonal.pow(2)).isqrt() + 1 - diagonal).div_euclid(2);
        let y = x + diagonal;
        [[x, y], [-y, x], [-x, -y], [y, -x]][phase.div_euclid(2 * radius).rem_euclid(4) as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Circles as a host would describe them, and as the card then sees them.
    fn circles(radii: impl Iterator<Item = i64>) -> impl Iterator<Item = Circle> {
        radii.map(|radius| {
            let (sin, cos) = (radius as f64 * 2.399_963).sin_cos();
            let start = [cos, sin].map(|share| (share * radius as f64).round() as i64);
            let meant = Circle::new(start, radius, radius % 2 == 0);
            let seen = Circle::with_error_term(start, meant.counter_clockwise, meant.error_term());
            assert_eq!(seen, meant);
            seen
        })
    }

    fn at(circle: Circle, steps: i64) -> [i64; 2] {
        let offset = circle.offset(steps);
        [circle.start[0] + offset[0], circle.start[1] + offset[1]]
    }

    #[test]
    fn the_closed_form_follows_the_midpoint_rule() {
        for circle in circles(1..=200) {
            let mut here = circle;
            for steps in 1..=8 * circle.radius {
                let ([x, y], [rx, ry]) = (here.start, here.heading());
                let is_outside = x * (x + rx) + y * (y + ry) >= circle.radius.pow(2);
                here.start = if is_outside == (x * rx < 0) { [x + rx, y] } else { [x, y + ry] };
                assert_eq!(at(circle, steps), here.start, "{circle:?} after {steps}");
            }
        }
    }

    #[test]
    fn a_full_circle_closes_and_stays_within_a_step() {
        for circle in circles((1..=1000).chain((1001..=1_000_000).step_by(1999))) {
            let length = 8 * circle.radius;
            assert_eq!(circle.offset(length), [0, 0]);
            for steps in (0..length).step_by(length as usize / 100 + 1) {
                let [x, y] = at(circle, steps);
                assert!(((x as f64).hypot(y as f64) - circle.radius as f64).abs() < 1.0, "{circle:?}");
            }
        }
    }

    #[test]
    fn the_error_term_is_that_of_the_worked_example() {
        let circle = Circle::new([-141, 141], 200, true);
        assert_eq!((circle.heading(), circle.error_term()), ([-1, -1], 119));
    }
}
