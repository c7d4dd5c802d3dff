use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "arc-parameter",
    summary: "The parameters of an isel arc do not describe one circle.",
    explanation: "\
The card is given an arc's start, the signs of travel there (Rx and Ry) and an error term (D) that
stands for the radius. If they disagree, a real card cuts some other curve. rcc then follows the
circle through the start, in the direction that `f` has set, so its picture may not be the card's.
A stored arc is checked in each direction that some path can set before it.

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
    lints: &[],
};
