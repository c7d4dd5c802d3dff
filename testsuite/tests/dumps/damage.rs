//! A damaged dump gives the offset, the last good line and all that can be saved, and does not run.

use crate::formats::{intel_hex, s_records};
use crate::rom::{eprom, ram, store};
use crate::{assert_says, rcc};

/// Each line takes 16 bytes, so line 10 is at 200H in RAM, and line 60 at 250H.
fn program() -> Vec<u8> {
    store(&(1..=6).map(|line| format!("{line}0 PRINT \"abcdefg\",{line}\n")).collect::<String>())
}

fn changed(mut memory: Vec<u8>, at: usize, bytes: &[u8]) -> Vec<u8> {
    memory[at..at + bytes.len()].copy_from_slice(bytes);
    memory
}

fn numbers(listing: &str) -> Vec<u16> {
    listing.lines().filter_map(|line| line.split(' ').next()?.parse().ok()).collect()
}

#[track_caller]
fn assert_damaged(name: &str, file: &[u8], said: &[&str], saved: &[u16]) {
    let listed = rcc("list", name, file, &[]);
    assert_says(&listed, 1, said);
    assert_eq!(numbers(&listed.stdout), saved, "{listed:?}");
    for command in ["run", "build", "check"] {
        let output = rcc(command, name, file, &[]);
        assert_says(&output, 1, said);
        assert_eq!(output.stdout, "");
    }
}

#[test]
fn each_kind_of_damage_is_placed() {
    let (all, no_30) = (&[10, 20, 30, 40, 50, 60][..], &[10, 20, 40, 50, 60][..]);
    for (at, bytes, place, cause, saved) in [
        (0x220, &[15][..], "0220H, after line 20", "does not end where", no_30),
        (0x220, &[32], "0220H, after line 20", "does not end where", no_30),
        (0x220, &[0], "0220H, after line 20", "a length of 0", no_30),
        (0x220, &[129], "0220H, after line 20", "a length of 129", no_30),
        (0x220, &[1], "0220H, after line 20", "an end mark", no_30),
        (0x222, &[5], "0221H, after line 20", "number 5", &[10, 20, 5, 40, 50, 60]),
        (0x223, &[0xD5], "0223H, after line 20", "byte D5H", all),
        (0x22D, b" ", "022DH, after line 20", "byte 20H", all),
        (0x260, &[0], "0260H, after line 60", "no end mark", all),
        (0x200, &[0; 16], "0200H, before any good line", "a length of 0", &[20, 30, 40, 50, 60]),
        (0x200, &[1], "0200H, before any good line", "ends at once", &[20, 30, 40, 50, 60]),
        (0x218, &[0xFF; 0x30], "0210H, after line 10", "does not end where", &[10, 60]),
    ] {
        assert_damaged("d.bin", &changed(ram(&program()), at, bytes), &[place, cause], saved);
    }
    assert_damaged("d.bin", &program()[..0x38], &["0030H, after line 30", "file ends"], &[10, 20, 30]);
    assert_damaged("d.bin", &program()[0x18..], &["0000H, before any good line"], &[30, 40, 50, 60]);
}

#[test]
fn a_bad_record_is_named_and_its_bytes_are_missing() {
    let (intel, motorola) = (intel_hex(0x200, &program()), s_records(0x200, &program()));
    // These digits are the end of line 30.
    let spoil = |text: &str| text.replace("2C330D", "2C340D");
    let said = ["line 3 of the file has a wrong checksum", "0220H, after line 20"];
    assert_damaged("d.hex", spoil(&intel).as_bytes(), &said, &[10, 20, 40, 50, 60]);
    let said = ["line 2 of the file has a wrong checksum", "0220H, after line 20"];
    assert_damaged("d.s19", spoil(&motorola).as_bytes(), &said, &[10, 20, 50, 60]);
    assert_says(&rcc("run", "d.hex", intel.replace(":00000001FF", ""), &[]), 0, &["may be cut short"]);
}

#[test]
fn a_gap_in_a_string_is_not_filled() {
    let text =
        intel_hex(0x200, &store(&format!("10 A=1\n20 A=2\n30 PRINT \"{}\"\n40 END\n", "x".repeat(50))));
    let kept: String = text.split_inclusive('\n').filter(|line| !line.starts_with(":100220")).collect();
    assert_damaged("d.hex", kept.as_bytes(), &["020EH, after line 20", "a gap"], &[10, 20, 40]);
}

#[test]
fn damage_to_one_program_leaves_the_next_its_number() {
    let chip = eprom(b'2', &[&program(), &store("10 PRINT 2\n20 END\n")]);
    let lost_head = &[20, 30, 40, 50, 60][..];
    for (at, bytes, place, saved) in [
        (0x10, &[0x54][..], "0010H", &[10, 20, 30, 40, 50, 60][..]),
        (0x11, &[0], "0011H", lost_head),
        (0x10, &[0; 2], "0010H", lost_head),
        (0x00, &[0; 0x18], "0000H", lost_head),
        (0x11, &[0; 0x60], "0011H", &[]),
        (0x71, &[0], "0071H", &[10, 20, 30, 40, 50, 60]),
    ] {
        let chip = changed(chip.clone(), at, bytes);
        assert_damaged("d.bin", &chip, &[&format!("damaged at offset {place}")], saved);
        let second = rcc("list", "d.bin", &chip, &["--program=2"]);
        assert_eq!((second.status, numbers(&second.stdout)), (Some(0), vec![10, 20]), "{at}: {second:?}");
    }
}

/// Nothing has a checksum, so a change within a line may pass. One that loses a line must not.
#[test]
fn no_changed_byte_loses_a_line_in_silence() {
    for (memory, start) in [(ram(&program()), 0x200), (eprom(b'2', &[&program(), &store("5 END\n")]), 0x11)] {
        for offset in [0, 1, 3, 15, 16, 31, 0x40, 0x50, 0x5F, 0x60] {
            for byte in [0, 1, 0x0D, 0x55, 0xFF] {
                // RAM looks just so once its last line has been deleted.
                if (start + offset, byte) == (0x250, 1) {
                    continue;
                }
                let listed = rcc("list", "d.bin", changed(memory.clone(), start + offset, &[byte]), &[]);
                let count = numbers(&listed.stdout).len();
                assert!(
                    count == 6 || (count >= 4 && listed.status == Some(1)),
                    "{offset}, {byte}: {listed:?}"
                );
            }
        }
    }
}

/// A search that looked through the rest of the file for each program's end would not finish.
#[test]
fn a_file_full_of_damaged_programs_is_read_in_time() {
    let program = [&[0xFF; 11][..], b"\x55\x05\x00\x01\x9D\r"].concat();
    assert_says(&rcc("list", "d.bin", program.repeat(30_000), &[]), 1, &["no end mark"]);
}

#[test]
fn lenient_runs_what_is_left() {
    let ran = rcc("run", "d.bin", changed(program(), 0x20, &[0]), &["--lenient"]);
    assert_says(&ran, 0, &["warning", "damaged at offset 0020H"]);
    assert_eq!(ran.stdout.replace("abcdefg", "").split_whitespace().collect::<String>(), "12456");
}
