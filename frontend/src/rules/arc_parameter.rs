use rcc_controllers::isel::Action;
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::isel::check::Order;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "arc-parameter",
    summary: "The parameters of an isel arc do not describe one circle.",
    explanation: "\
The card is given an arc's start, the signs of travel there (Rx and Ry) and an error term (D) that
stands for the radius. If they disagree, a real card cuts some other curve. rcc then follows the
circle through the start, in the direction that `f` has set, so its picture may not be the card's.

Host programs work D out in slightly different ways, and a small difference does no harm. In PAL-PC
the rule covers angles in the wrong order, and axes of different scales.",
    examples: &[
        Example {
            dialect: Dialect::Isel,
            failing: "@03\n@0f-1\n@0y600,900,0,300,0,-1,1\n",
            corrected: "@03\n@0f-1\n@0y600,900,-150,300,0,-1,1\n",
        },
        Example {
            dialect: Dialect::Palpc,
            failing: "#axis xy;\ncircle_cw 5(900),0,90;\nstop.\n",
            corrected: "#axis xy;\ncircle_cw 5(900),360,90;\nstop.\n",
        },
    ],
    lints: &[Lint::IselAction(check)],
};

fn check(order: &Order<'_>) -> Vec<Diagnostic> {
    let &Order { action: Action::Arc(arc), counter_clockwise, .. } = order else { return Vec::new() };
    let circle = arc.circle(counter_clockwise);
    let [rx, ry] = circle.heading();
    if arc.heading.map(i64::from) != [rx, ry] {
        let turn = if counter_clockwise { "counter-clockwise" } else { "clockwise" };
        let message = format!("Rx and Ry do not fit a {turn} arc from this start");
        let diagnostic = Diagnostic::warning(Rule::ArcParameter, order.field(5).to(order.field(6)), message);
        return vec![diagnostic.help(format!("write {rx},{ry}, or set the other direction with `f`"))];
    }
    if circle.fits(arc.error_term.into()) {
        return Vec::new();
    }
    let diagnostic = Diagnostic::warning(Rule::ArcParameter, order.field(2), "D does not fit this start");
    vec![diagnostic.help(format!("for a radius of {} steps, D is {}", circle.radius(), circle.error_term()))]
}
