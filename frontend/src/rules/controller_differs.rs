use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "controller-differs",
    summary: "rcc takes this as it was meant, but the controller does not.",
    explanation: "\
A few things that rcc understands stop the controller, or mean something else to it. A listing that holds
one has either not run there, or has computed something else than it does here. Find out which before you
trust a comparison of the two, or send the program back.

Intel's line editor drops an F that ends a name if a blank follows, so `COEF = 3` sets COE. The tokens
`CHR(`, `ASC(` and `USING(` include their parenthesis, and `<>` cannot hold a blank. A BAC552 reads exactly
three digits after a ladder statement.",
    examples: &[
        Example {
            dialect: Dialect::Basic52,
            failing: "10 COEF = 3 : PRINT CHR (64+COEF)\n",
            corrected: "10 COEF=3 : PRINT CHR(64+COEF)\n",
        },
        Example { dialect: Dialect::Bac552, failing: "10 OTL 1 : LIO\n", corrected: "10 OTL 001 : LIO\n" },
    ],
    lints: &[],
};
