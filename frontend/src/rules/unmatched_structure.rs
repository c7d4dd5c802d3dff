use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "unmatched-structure",
    summary: "A FORTH word that comes in a pair lacks its partner.",
    explanation: "\
IF needs ENDIF, CASE needs ENDCASE, OF needs ENDOF, DO needs LOOP or +LOOP, BEGIN needs REPEAT or
UNTIL, ARG needs RES, and `:` needs `;`. Pairs must nest, within one definition. I and LEAVE belong
inside a DO loop, and the words for locals between ARG and RES. The instrument refuses to load the word.",
    examples: &[Example {
        dialect: Dialect::Tcs6433,
        failing: ": MAIN 3 1 GETDIG IF 1 4 1 SETDIG ;\n",
        corrected: ": MAIN 3 1 GETDIG IF 1 4 1 SETDIG ENDIF ;\n",
    }],
    lints: &[],
};
