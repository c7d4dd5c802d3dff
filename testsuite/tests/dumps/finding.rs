//! Which programs a dump holds, and which files are no dump of BASIC-52.

use fastrand::Rng;
use rcc_testsuite::Sandbox;

use crate::formats::{intel_hex, s_records};
use crate::rom::{eprom, ram, store};
use crate::{assert_says, rcc, words};

fn printing(number: u32) -> Vec<u8> {
    store(&format!("10 PRINT {number}\n"))
}

#[test]
fn each_program_of_an_eprom_can_be_chosen() {
    // Each takes 7 bytes, after its mark. A reader that is set for a larger chip reads this one twice.
    let chip = eprom(b'2', &[&printing(1), &printing(2), &printing(1)]).repeat(2);
    let ran = rcc("run", "d.hex", intel_hex(0x8000, &chip), &[]);
    assert_says(
        &ran,
        0,
        &["3 programs: 1 at offset 8011H, 2 at offset 8019H, 3 at offset 8021H", "--program"],
    );
    assert_eq!((ran.stdout.trim(), ran.stderr.lines().count()), ("1", 1));
    assert_eq!(rcc("run", "d.bin", &chip, &["--program=2"]).stdout.trim(), "2");
    let second = rcc("list", "d.bin", &chip, &["--program=2", "--dialect=basic52"]);
    assert_eq!((&*second.stdout, &*second.stderr), ("10     PRINT 2\n", ""));
    assert_says(&rcc("list", "d.bin", &chip, &["--program=4"]), 2, &["no program 4", "3 at offset 0021H"]);
    assert_says(&rcc("list", "p.bas", "10 END\n", &["--program=1"]), 2, &["not a memory dump"]);
}

#[test]
fn a_dump_of_all_memory_has_the_eprom_first() {
    let mut memory = ram(&printing(7));
    memory.resize(0x8000, 0);
    memory.extend(eprom(0xFF, &[&printing(1)]));
    assert_says(&rcc("list", "d.bin", &memory, &[]), 0, &["1 at offset 8011H, 2 in RAM at offset 0200H"]);
    assert_eq!(words(&rcc("list", "d.bin", &memory, &["--program=2"]).stdout), ["10 PRINT 7"]);
}

#[test]
fn what_editing_left_in_ram_is_no_program() {
    let (old_lines, mut last_deleted) = (store("20 PRINT 8\n30 PRINT 9\n"), store("20 PRINT 8\n"));
    last_deleted[0] = 1;
    let program = printing(7);
    for text in [[&program[..], &old_lines].concat(), [&program[..6], &last_deleted].concat()] {
        let mut memory = ram(&text);
        // A digit of a number on the argument stack, and no mark.
        memory[0x1FF] = 0x55;
        for memory in [&memory[..], &memory[0x100..]] {
            let ran = rcc("run", "d.bin", memory, &[]);
            assert_eq!((ran.stdout.trim(), &*ran.stderr), ("7", ""));
        }
    }
}

#[test]
fn a_program_is_found_among_random_bytes() {
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let mut noise = || (0..rng.usize(1000..9000)).map(|_| rng.u8(..)).collect::<Vec<_>>();
        let file = [noise(), vec![0], store("10 A=4\n20 PRINT A\n"), noise()].concat();
        let ran = rcc("run", "d.bin", file, &[]);
        assert_eq!((ran.stdout.trim(), &*ran.stderr), ("4", ""), "seed {seed}");
    }
}

#[test]
fn a_dump_of_anything_else_is_named() {
    let mut rng = Rng::with_seed(1);
    let code = [0x02, 0x00, 0x30, 0x75, 0x81, 0x60, 0x12, 0x01, 0x0D, 0x01, 0x22].repeat(100);
    // The same lines, with a table of tokens that is one place out.
    let relative = store("10 A=1\n20 FOR I=1 TO 2\n30 B=A+I\n40 NEXT\n");
    let relative: Vec<u8> = relative.iter().map(|&byte| byte + u8::from(!byte.is_ascii())).collect();
    for (memory, kind) in [
        (vec![0xFF; 8192], "an erased chip"),
        (code, "no BASIC-52 program"),
        (ram(&[1]), "no BASIC-52 program"),
        ((0..200_000).map(|_| rng.u8(..)).collect(), "no BASIC-52 program"),
        (eprom(0xFF, &[&relative]), "other tokens than Intel's"),
    ] {
        let (intel, motorola) = (intel_hex(0, &memory).into(), s_records(0, &memory).into());
        for (name, file) in [("d.hex", intel), ("d.s19", motorola), ("d.bin", memory)] {
            assert_says(&rcc("list", name, file, &[]), 2, &[kind, "rcc cannot read"]);
        }
    }
    assert_says(
        &rcc("run", "d.bin", printing(1), &["--dialect=rpbasic"]),
        2,
        &["dump of basic52", "rpbasic"],
    );
}

#[test]
fn a_folder_check_takes_the_dumps_and_leaves_other_binaries() {
    let sandbox =
        Sandbox::with(&[("p.bas", "10 END\n"), ("bad.hex", ":0300000002003000\n"), ("empty.rom", "")]);
    sandbox.write("firmware.hex", intel_hex(0, &[2, 0, 0x30]));
    sandbox.write("blank.bin", [0xFF; 64]);
    sandbox.write("CHIP.BIN", eprom(0xFF, &[&store("10 GOTO 5\n")]));
    assert_says(&sandbox.rcc(&["check", "."]), 0, &["CHIP.BIN:1:", "Checked 2 files"]);
    assert_says(&sandbox.rcc(&["check", ".", "--dialect=rpbasic"]), 0, &["Checked 1 file"]);
}

#[test]
fn the_header_of_prog6_gets_a_warning() {
    let ran = rcc("run", "d.bin", eprom(b'6', &[&printing(1)]), &[]);
    assert_says(&ran, 0, &["warning", "4039H"]);
    assert_eq!(ran.stdout.trim(), "1");
}

#[test]
fn add_on_statements_have_only_the_names_that_the_dump_allows() {
    let mut memory = ram(&store("10 I2CSTART:I2CPUT ASC(*)\n"));
    let listed = |memory: &[u8]| rcc("list", "d.bin", memory, &[]);
    assert_eq!(words(&listed(&memory).stdout), ["10 I2CSTART : I2CPUT ASC(*)"]);
    assert_says(&listed(&memory), 0, &["V1.31 gives 42"]);
    memory.resize(0x2002, 0);
    memory.extend(b"\x5A\x10I2CSTART\0\x12LCD\xFF");
    assert_eq!(words(&listed(&memory).stdout), ["10 I2CSTART : {12H}ASC(*)"]);
    assert_says(&listed(&memory), 1, &["line 10 has the token 12H"]);
    assert_says(&rcc("run", "d.bin", b"\x05\x00\x0A\x16\r\x01", &[]), 1, &["line 10 has the token 16H"]);
}

#[test]
fn a_line_that_rcc_would_read_otherwise_is_refused() {
    assert_says(
        &rcc("run", "d.bin", store("10 CLOCKS=1\n"), &[]),
        1,
        &["cannot read line 10 as it is stored"],
    );
}
