//! `rcc list` on text, and `--xref`.

use std::fs::File;
use std::io::Read;

use rcc_testsuite::Sandbox;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::{assert_says, rcc, rom, words};

#[test]
fn a_capture_is_listed_as_the_rom_would() {
    let log =
        "READY\r\n>40 a=1:?tab(6),chr(65)\r\n>10 rem Mix\r\n>20 END\r\n>20\r\n>RUN\r\n 12\r\nREADY\r\n>";
    let listed = rcc("list", "p.log", log, &["--dialect=basic52"]);
    assert_eq!(listed.stdout, "10     REM Mix\n40    A=1 :  PRINT  TAB (6),CHR(65)\n");
    assert_eq!(rcc("list", "p.bas", log, &[]).stdout, "10 REM Mix\n40 A=1 : PRINT TAB(6),CHR(65)\n");
}

#[test]
fn a_line_keeps_its_meaning_and_its_length() {
    let long = format!("30 {}A=1", "A=1:".repeat(18));
    let text = format!("10 t o=1:P=3\n20 PRINT P .AND.t o\n{long}\n");
    for dialect in ["--dialect=rpbasic", "--dialect=basic52", "--dialect=bac552"] {
        let listed = rcc("list", "p.bas", &text, &[dialect]).stdout;
        assert_eq!(rcc("run", "p.bas", &listed, &[dialect]).stdout.trim(), "1", "{listed}");
        assert!(listed.ends_with(&format!("{long}\n")), "{listed}");
    }
}

#[test]
fn what_the_listing_leaves_out_is_reported() {
    let listed = rcc("list", "p.bas", "10 PRINT (1\n+2)\n", &[]);
    assert_says(&listed, 1, &["p.bas:2:", "has no number", "1 error"]);
    assert_eq!(listed.stdout, "10 PRINT (1\n");
    assert_says(&rcc("list", "d.bin", rom::store("10 PRINT MTOP\n"), &[]), 0, &["give --dialect basic52"]);
}

#[test]
fn a_pipe_gets_the_files_own_bytes_and_a_terminal_gets_text() {
    let sandbox = Sandbox::default();
    sandbox.write("p.bas", b"10 PRINT \"\x1B[2JK\x81hler\"\r\n");
    assert_eq!(sandbox.rcc(&["list", "p.bas"]).stdout, "10 PRINT \"\x1B[2JK\u{81}hler\"\n");

    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
    let terminal = File::create(ptsname(&master, Vec::new()).unwrap().to_str().unwrap()).unwrap();
    assert!(
        sandbox
            .command(rcc_testsuite::rcc(), &["list", "p.bas"])
            .stdout(terminal)
            .status()
            .unwrap()
            .success()
    );
    let mut shown = Vec::new();
    // The end of a terminal's output is an error.
    File::from(master).read_to_end(&mut shown).unwrap_err();
    assert_eq!(String::from_utf8(shown).unwrap(), "10 PRINT \"?[2JKühler\"\r\n");
}

#[test]
fn other_languages_are_listed_as_they_were_read() {
    for (name, saved, listed) in [
        (
            "p.fth",
            "*Free 8192*\r\n: MAIN –5 . ;\r\n*Free 8170*\r\nMAIN -5\r\n*Free 8170*\r\n",
            ": MAIN -5 . ;\n",
        ),
        ("p.cnc", "@01  \r@0A 100,900\r\x1Ajunk", "@01\n@0A 100,900\n"),
        ("p.pal", "#axis x;\r\n\r\n\r\nmove −2(900);\r\nstop.", "#axis x;\n\nmove -2(900);\nstop.\n"),
    ] {
        assert_eq!(rcc("list", name, saved, &[]).stdout, listed);
        assert_says(&rcc("list", name, saved, &["--renumber=10,10"]), 2, &["no line numbers"]);
    }
    assert_says(&rcc("list", "p.cnc", "@01\n", &["--xref"]), 2, &["no variables or words"]);
}

#[test]
fn a_cross_reference_has_variables_lines_handlers_and_signals() {
    let program = "\
10 STRING 50,9 : DIM T(3) : ONTICK 1,90 : ONERR 70
20 LEVEL=AIN(2) : T(1)=LABEL+1 : $(0)=\"A\"
30 IF LINE(100)=0 THEN 20 ELSE GOSUB 80
40 LINE 2,1 : ASC($(0),1)=ASC($(N),1) : GOTO 20
80 PRINT $(0),T(1),T(2) : RETURN
90 N=N+1 : RETI
";
    let expected = "\
Variables
LEVEL also spelt LABEL; set in 20; read in 20
N set in 90; read in 40 90
T() DIM in 10; set in 20; read in 80
$(0) set in 20 40; read in 80
$(*) read in 40

Lines
20 jumped to from 30 40
80 called from 30

Handlers
70 (missing) ONERR in 10
90 ON TICK in 10

Signals
ain.2 read in 20
line.2 set in 40
line.100 read in 30
";
    assert_eq!(words(&rcc("list", "p.bas", program, &["--xref"]).stdout), words(expected));
    let renumbered = rcc("list", "p.bas", program, &["--xref", "--renumber=1,1"]);
    assert!(words(&renumbered.stdout).contains(&"5 called from 3".into()), "{renumbered:?}");
    assert_says(&rcc("list", "p.bas", "10 A=(\n", &["--xref"]), 1, &["p.bas:1:"]);
}

#[test]
fn a_cross_reference_of_forth_has_words() {
    let program = ": TWICE 2 * ;\n: SHOW TWICE . ;\n: MAIN 1 TWICE SHOW ;\n3 SHOW\n";
    let expected = "\
Words
TWICE line 1; stack ( n -- n ); called by SHOW MAIN
SHOW line 2; stack ( n -- ); calls TWICE; called by MAIN; used while loading
MAIN line 3; stack ( -- ); runs as the background program; calls TWICE SHOW

Fixed words
* used by TWICE
. used by SHOW
";
    assert_eq!(words(&rcc("list", "p.fth", program, &["--xref"]).stdout), words(expected));
}
