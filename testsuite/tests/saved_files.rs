//! Programs as people really saved them give the clean file's result, and other files are refused.

use rcc_testsuite::{Output, Sandbox};

const BASIC: &str = "10 REM Kühler\n20 FOR I=1 TO 2\n30 PRINT \"Kühler 20°C\",I\n40 NEXT I\n";
const FORTH: &str = "( Kühler 20°C )\n: TWICE 2 * ;\n: MAIN 21 TWICE . ;\n";
const ISEL: &str = "; Kühler 20°C\n@01\n@0A 100,900\n@0P\n";
const PAL_PC: &str = "/ Kühler 20°C\n#axis x;\nmove 2(900);\nstop.\n";

fn run(name: &str, content: impl AsRef<[u8]>) -> Output {
    let sandbox = Sandbox::default();
    sandbox.write(name, content);
    sandbox.rcc(&["run", name, "--engine=interp", "--clock=virtual"])
}

fn in_code_page(text: &str, [u_umlaut, degree]: [u8; 2]) -> Vec<u8> {
    let byte = |character| match character {
        'ü' => u_umlaut,
        '°' => degree,
        _ => character as u8,
    };
    text.chars().map(byte).collect()
}

fn in_utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn stamped(text: &str, stamp: &str) -> String {
    text.split_inclusive('\n').flat_map(|line| [stamp, line]).collect()
}

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let ending = |end: &str| text.replace('\n', end);
    let dos = ending("\r\n");
    vec![
        ("CR", ending("\r").into()),
        ("CR LF", dos.clone().into()),
        ("LF CR", ending("\n\r").into()),
        ("CR CR LF", ending("\r\r\n").into()),
        ("no last line end", text.trim_end().into()),
        ("Ctrl-Z", format!("{dos}\x1A").into()),
        ("bytes after Ctrl-Z", [dos.as_bytes(), b"\x1A\xFF\x00\x9310 junk\r\n", &[0xE5; 300]].concat()),
        ("NULs", format!("\0\0\0{}{}", ending("\r\0\0\n\0"), "\0".repeat(200)).into()),
        ("tabs", ending("\t\n\t").into()),
        ("a slip rubbed out", ending("q\x08 \x08z\x7F\r\n").into()),
        ("colour codes", ending("\x1B[0m\r\n\x1B[1;32m").into()),
        ("Tera Term's stamps", stamped(&dos, "[2024-03-09 14:02:59.120] ").into()),
        ("stamps with names", stamped(&dos, "[Sat Mar 09 14:02:59.120 2024] ").into()),
        ("stamps in seconds", stamped(&dos, "[  12.003410] ").into()),
        ("bare stamps", stamped(&dos, "14:02:59.120 -> ").into()),
        ("ISO stamps", stamped(&dos, "2024-03-09T14:02:59+01:00 ").into()),
        ("syslog's stamps", stamped(&dos, "Mar  9 14:02:59 ").into()),
        ("marks of no width", stamped(&dos, "\u{200B}").into()),
        ("UTF-8 with a mark", format!("\u{FEFF}{dos}").into()),
        ("UTF-16LE", in_utf16(&format!("\u{FEFF}{dos}"), u16::to_le_bytes)),
        ("UTF-16BE", in_utf16(&format!("\u{FEFF}{dos}"), u16::to_be_bytes)),
        ("UTF-16 without a mark", in_utf16(&dos, u16::to_le_bytes)),
        ("CP437", in_code_page(&dos, [0x81, 0xF8])),
        ("CP1252", in_code_page(&dos, [0xFC, 0xB0])),
    ]
}

#[test]
fn every_encoding_and_line_end_gives_the_same_run() {
    let samples = [
        ("p.bas", BASIC, "C 2"),
        ("p.fth", FORTH, "42"),
        ("p.cnc", ISEL, "000064"),
        ("p.pal", PAL_PC, "200"),
    ];
    for (name, text, result) in samples {
        let clean = run(name, text);
        assert!(clean.status == Some(0) && format!("{clean:?}").contains(result), "{clean:?}");
        for (variant, bytes) in variants(text) {
            assert_eq!(run(name, bytes), clean, "{name}, {variant}");
        }
        assert_eq!(run("p.txt", text).stdout, clean.stdout, "{name} by its content");
    }
}

#[test]
fn a_finding_keeps_its_line_in_every_variant() {
    let sandbox = Sandbox::default();
    for (variant, bytes) in variants(&BASIC.replace("\",I", "\",QQ")) {
        sandbox.write("p.bas", bytes);
        let said = sandbox.rcc(&["check", "p.bas"]).stderr;
        assert!(said.contains("p.bas:3:") && said.contains("0 errors, 1 warning"), "{variant}: {said}");
    }
}

#[test]
fn a_listing_may_have_what_was_typed_around_it() {
    let clean = run("p.bas", BASIC);
    let listing = BASIC.replace('\n', "\r\n");
    for text in [
        BASIC.replace("FOR I=1 TO", "for\ti=1\tTo").replace("NEXT I", "next i"),
        BASIC.lines().rev().map(|line| format!("{line}\n")).collect(),
        format!("REM 5 lines\n5 PRINT 5\nnew\n\n{BASIC}rem done\nRUN\n"),
        BASIC.replace('\n', "\n\r").replace("20°C", "20\n°C") + "\x1A",
        format!("*MCS-51(tm) BASIC V1.1*\r\nREADY\r\n>LIST\r\n{listing}\r\nREADY\r\n>"),
        format!(">list 10-40\r\n{listing}\r\nREADY\r\n>RUN\r\n\r\n 20 \r\n30 degrees\r\n\r\nREADY\r\n>"),
        format!(">LIST\r\n{listing}READY\r\n>PRINT 2*10\r\n 20 \r\n\r\n>"),
        BASIC.lines().map(|line| format!(">{line}\r\n")).collect(),
    ] {
        assert_eq!(run("p.bas", &text), clean, "{text:?}");
    }
}

#[test]
fn a_word_processors_marks_are_read_as_what_was_typed() {
    let samples = [
        (
            "p.bas",
            "10 fix=5–7 : IF fix≤−2 THEN PRINT “A–B’s”,fix\n20 PRINT \"“ﬁ”\",„C“,\"D”\n",
            "A–B’s-2\n“ﬁ”CD",
        ),
        ("p.bas", "10\u{2009}qf\u{200D}f1=3\u{2028}20 PRINT qﬀ1∗2\n", "6"),
        ("p.bas", "10 IF ASC(\")=34 THEN PRINT \"A–B\"\n", "A–B"),
        ("p.fth", "( a “note )\n: MAIN –5 3 ‐ . .” A–B” ;\n", "-8A–B"),
        ("p.cnc", "@01\n@0A\u{A0}–1,\u{200B}900 ; 5” long\n@0P\n", "FFFFFF000000000000"),
        ("p.pal", "#deﬁne back −1(900)\n#axis x;\nmove back;\nsend “Z”;\nstop.\n", "Z"),
    ];
    for (name, text, printed) in samples {
        for name in [name, "p.txt"] {
            let output = run(name, text);
            // The sandbox gives a character for each byte.
            let is_right = output.stdout.replace(' ', "").trim().chars().eq(printed.bytes().map(char::from));
            assert!(is_right && !output.stderr.contains("warning"), "{name}, {text}: {output:?}");
        }
    }
}

#[test]
fn a_mark_with_two_meanings_is_named() {
    let dash = run("p.bas", "10 PRINT 5—3\n");
    assert!(dash.stdout.trim() == "2" && dash.stderr.contains("long dash"), "{dash:?}");
    let hyphen = run("p.bas", "10 PRINT 5\u{AD}3\n");
    assert!(hyphen.status == Some(1) && hyphen.stderr.contains("soft hyphen"), "{hyphen:?}");
}

#[test]
fn an_excerpt_cannot_drive_the_terminal() {
    let said = run("p.bas", "10 PRINT \"\x1B]0;x\x07\u{9B}2J\u{202E}\",(\n").stderr;
    assert!(
        said.contains("\"?]0;x?¿2J") && !said.contains(['\x1B', '\x07', '\u{9B}', '\u{202E}']),
        "{said:?}"
    );
}

#[test]
fn a_sheet_is_not_taken_for_a_program() {
    let sheet = "time,signal,value\n0,ain.0,5\n";
    let sandbox = Sandbox::with(&[("p.bas", BASIC), ("in.CSV", sheet), ("in.txt", sheet), ("m.toml", "")]);
    for (file, option) in [("in.CSV", "--inputs"), ("in.txt", "--inputs"), ("m.toml", "--io")] {
        let output = sandbox.rcc(&["run", "p.bas", file]);
        assert!(output.status == Some(2) && output.stderr.contains(option), "{output:?}");
    }
}

#[test]
fn a_folder_check_takes_the_text_files_that_are_programs() {
    let steps = "1 Switch the oven on\n2 Wait for the lamp\n3 Press the green button\n";
    let files =
        [("a.TXT", "10 GOTO 5\n"), ("b.log", FORTH), ("steps.txt", steps), ("notes.txt", "Call Jo.\n")];
    let output = Sandbox::with(&files).rcc(&["check", "."]);
    for part in ["a.TXT:1:", "in 2 text files", "Checked 2 files: 0 errors"] {
        assert!(output.status == Some(0) && output.stderr.contains(part), "{part}: {output:?}");
    }
}

#[test]
fn a_forth_save_is_read_with_its_framing() {
    let save = "\x02: TWICE 2 * ;\r\n\x17\0\0\x02: MAIN 21 TWICE . ;\r\n\x03";
    assert_eq!(run("p.fth", save), run("p.fth", FORTH));
    assert_eq!(run("p.sav", save), run("p.fth", FORTH));
}

#[test]
fn what_is_not_text_is_named() {
    let noise = |seed: u32| {
        (seed..seed + 600)
            .map(|index| (index.wrapping_mul(index).wrapping_mul(2_654_435_761) >> 13) as u8)
            .collect()
    };
    let mut files: Vec<(Vec<u8>, &str)> = vec![
        (b"\xFF\x7A\x12\x0A\x00\x91 \"A\"\x00\x00\x00\x1A".into(), "tokenised"),
        (b":03000000020030CB\r\n:00000001FF\r\n".into(), "Intel HEX"),
        (b"S00600004844521B\r\nS1060000020030C7\r\nS9030000FC\r\n".into(), "S-records"),
        ([[2, 0, 0x30, 0x75, 1].repeat(100), vec![0xFF; 1548]].concat(), "no BASIC-52 program"),
        (b"{\\rtf1\\ansi 10 PRINT 1\\par}".into(), "a document"),
        ([b"\x89PNG\r\n\x1A\n".as_slice(), &[7; 100]].concat(), "binary"),
        ([b"\x7FELF\x02\x01\x01".as_slice(), &[0, 0, 1, 0, 4].repeat(50)].concat(), "binary"),
        (vec![0xFF; 512], "binary"),
    ];
    files.extend((1..40).map(|seed| (noise(seed * 1000), "rcc needs the program as plain text")));
    for (bytes, kind) in files {
        let output = run("p.bas", &bytes);
        assert!(output.status == Some(2) && output.stderr.contains(kind), "{bytes:?}: {output:?}");
    }
}

#[test]
fn each_limit_is_refused_by_name() {
    assert!(run("p.fth", "1 .\n".repeat(250_001)).stderr.contains("over 500000 words"));
    let statements: String = (1..=160).map(|line| format!("{line} {}DO\n", "DO:".repeat(1300))).collect();
    for (text, status, cause) in [
        ("10 REM\n".repeat(1_200_000), 2, "over 8 MB"),
        ("\n".repeat(500_001), 2, "over 500000 lines"),
        (format!("10 END\n20 REM {}\n", "x".repeat(4000)), 2, "over 4000 bytes in line 2"),
        (format!("10 A={}1{}\n", "(".repeat(1900), ")".repeat(1900)), 1, "over 400 operators"),
        (statements, 1, "over 200000 statements"),
    ] {
        let output = run("p.bas", text);
        assert!(
            output.status == Some(status) && output.stderr.contains(cause),
            "{cause}: {:.300}",
            output.stderr
        );
    }
    assert_eq!(
        run("p.bas", format!("10 PRINT {}1{}\n", "(".repeat(190), ")".repeat(190))).stdout.trim(),
        "1"
    );
}
