//! From a radius and two angles to the parameters of the card's `y`.

use rcc_controllers::isel::Circle;

use crate::{Diagnostic, Rule, Span};

const LARGEST_RADIUS: i64 = 8_388_607;

/// Returns `B,V,D,Xs,Ys,Rx,Ry`. The radius is in steps, and the angles are in degrees.
pub(super) fn parameters(
    radius: i64,
    speed: i64,
    counter_clockwise: bool,
    [from, to]: [f64; 2],
    span: Span,
) -> Result<String, Box<Diagnostic>> {
    let refuse = |message: &str, remedy: &str| {
        Err(Diagnostic::error(Rule::ArcParameter, span, message).help(remedy).into())
    };
    if !(1..=LARGEST_RADIUS).contains(&radius) {
        return refuse(
            &format!("the radius comes to {radius} steps"),
            &format!("make it 1 to {LARGEST_RADIUS} steps"),
        );
    } else if from == to {
        return refuse("this arc has no length", "for a full circle, make the angles differ by 360");
    } else if counter_clockwise && from > to {
        return refuse("a counter-clockwise arc must end at a greater angle", "add 360 to the end angle");
    } else if !counter_clockwise && from < to {
        return refuse("a clockwise arc must start at a greater angle", "add 360 to the start angle");
    }
    let (sin, cos) = from.to_radians().sin_cos();
    let [x, y] = [cos, sin].map(|share| (share * radius as f64).round() as i64);
    let circle = Circle::new([x, y], radius, counter_clockwise);
    let length = (radius as f64 * (travel(to) - travel(from))).abs().round();
    let [rx, ry] = circle.heading();
    Ok(format!("{length},{speed},{},{x},{y},{rx},{ry}", circle.error_term()))
}

/// How far both axes together travel on a circle of radius 1, from angle 0 to this one.
fn travel(degrees: f64) -> f64 {
    let (sin, cos) = degrees.rem_euclid(90.0).to_radians().sin_cos();
    2.0 * degrees.div_euclid(90.0) + (1.0 - cos) + sin
}
