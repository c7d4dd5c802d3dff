//! 8051 routines on the virtual clock, beside the time that they take on the chip.

use rcc_testsuite::{Sandbox, rcc};

use crate::measure::{fastest, milliseconds, print_header, print_row, rounded};

const CHIP_SECONDS: f64 = 100.0;

/// Each is at 9000H, and never returns.
const ROUTINES: &[(&str, &[u8])] = &[
    // l: djnz r7,l | djnz r6,l | sjmp l
    ("A delay loop", &[0xDF, 0xFE, 0xDE, 0xFC, 0x80, 0xFA]),
    // s: mov dptr,#0x2000 | b: movx a,@dptr | inc dptr | xrl a,r2 | mov r2,a | mov r4,#8
    // i: clr c | mov a,r3 | rrc a | mov r3,a | mov a,r2 | rrc a | mov r2,a | jnc n | xrl 3,#0xA0 | xrl 2,#1
    // n: djnz r4,i | djnz r7,b | sjmp s
    (
        "A CRC over external memory",
        &[
            0x90, 0x20, 0x00, 0xE0, 0xA3, 0x6A, 0xFA, 0x7C, 0x08, 0xC3, 0xEB, 0x13, 0xFB, 0xEA, 0x13, 0xFA,
            0x50, 0x06, 0x63, 0x03, 0xA0, 0x63, 0x02, 0x01, 0xDC, 0xEF, 0xDF, 0xE7, 0x80, 0xE2,
        ],
    ),
    // l: mov a,r2 | mov b,#7 | mul ab | add a,b | da a | mov r2,a | push acc | pop 0x20 | sjmp l
    (
        "Arithmetic and the stack",
        &[0xEA, 0x75, 0xF0, 0x07, 0xA4, 0x25, 0xF0, 0xD4, 0xFA, 0xC0, 0xE0, 0xD0, 0x20, 0x80, 0xF1],
    ),
    // l: rlc a | mov p1.0,c | setb p1.1 | clr p1.1 | sjmp l
    ("Shifting bits out of port 1", &[0x33, 0x92, 0x90, 0xD2, 0x91, 0xC2, 0x91, 0x80, 0xF7]),
];

pub(crate) fn run() -> Result<(), String> {
    let sandbox = Sandbox::with(&[("call.bas", "10 CALL 9000H\n")]);
    let duration = format!("{CHIP_SECONDS}s");
    print_header(&["Routine", &format!("Time for {CHIP_SECONDS} s of the chip's"), "Times the chip's speed"]);
    for &(title, code) in ROUTINES {
        sandbox.write("code.bin", code);
        fastest(1, &sandbox, rcc(), &["build", "call.bas", "--code", "code.bin@9000H"])?;
        let wall =
            fastest(3, &sandbox, &sandbox.path("call"), &["--clock", "virtual", "--for", &duration])?.wall;
        print_row(&[title.into(), milliseconds(wall), rounded(CHIP_SECONDS / wall.as_secs_f64())]);
    }
    Ok(())
}
