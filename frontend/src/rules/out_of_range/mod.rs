mod basic;
mod forth;

use rcc_core::Dialect;

use super::{Definition, Example, Lint};

pub(super) static RULE: Definition = Definition {
    name: "out-of-range",
    summary: "A value lies outside what the controller accepts.",
    explanation: "\
Channels, lines, addresses, speeds and subscripts each have a range. The controller tests the value
only when it gets there, and then stops with an error.

In BASIC, rcc follows values through variables, loops and subroutines. It reports one that is always
outside the range, or that a FOR loop or one of several paths is sure to take outside it. It also
checks array bounds, the index of ON, divisors, SQR, LOG, the operands of logic and arithmetic on
constants. Each call is also tried on a simulated card, set up as the program may have left it. That finds
arguments that do not go together, and a row, a column or graphics that the configured display lacks.

In FORTH, rcc follows constants over the stack, into the words that are called and through the passes
of counted loops. It also reports a block, a board or a parameter that does not suit the word. The
boards are the default ones, unless `--io` gives others.

In an isel stream the rule also covers an axis or a plane that the card lacks, a fraction of a step, a
move that runs at the resting speed 21, a 3D move outside the plane XY, the sync character 64 and a poke
into the card's own data. In PAL-PC it covers a scale that differs from the machine's.",
    examples: &[
        Example { dialect: Dialect::Rpbasic, failing: "10 PRINT AIN(8)\n", corrected: "10 PRINT AIN(7)\n" },
        Example {
            dialect: Dialect::Basic52,
            failing: "10 N=12\n20 FOR I=1 TO N : T(I)=0 : NEXT I\n",
            corrected: "10 N=12 : DIM T(N)\n20 FOR I=1 TO N : T(I)=0 : NEXT I\n",
        },
        Example {
            dialect: Dialect::Rpbasic,
            failing: "10 CONFIG DISPLAY 1\n20 DISPLAY (0,24),\"RUN\"\n",
            corrected: "10 CONFIG DISPLAY 0\n20 DISPLAY (0,24),\"RUN\"\n",
        },
        Example {
            dialect: Dialect::Tcs6433,
            failing: ": MAIN 8 0 DO 1 I GETAN . LOOP ;\n",
            corrected: ": MAIN 9 1 DO 1 I GETAN . LOOP ;\n",
        },
        Example { dialect: Dialect::Isel, failing: "@01\n@0A100,12000\n", corrected: "@01\n@0A100,10000\n" },
    ],
    lints: &[
        Lint::BasicStatement(basic::constants),
        Lint::Basic(basic::computed),
        Lint::Forth(forth::constants),
    ],
};
