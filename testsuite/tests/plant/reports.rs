//! What `rcc test` says of a failure, and the files that it writes.

use rcc_testsuite::{Sandbox, rcc};

use crate::{assert_says, rows, stdout};

#[test]
fn a_wait_that_hangs_when_tick_wraps_is_found_and_explained() {
    let program = "10 LINE 4,1 : GOSUB 100\n20 LINE 4,0 : GOSUB 100\n30 BATCH=BATCH+1 : GOTO 10\n\
                   100 T0=TICK(0)\n110 IF TICK(0)-T0<600 THEN 110\n120 RETURN\n";
    // Slow statements save the test's time, and hide nothing.
    let tests = "program = 'oven.bas'\nstatement_time = '100ms'\nfor = '1d'\n[[test]]\nname = 'keeps cycling'\n\
                 expect = [{ when = 'line.4 == 0', then = 'line.4 == 1', within = '11m' }]";
    let output = Sandbox::with(&[("oven.bas", program), ("oven.test.toml", tests)]).rcc(&["test"]);
    // The wait that begins in the last 600 s before the wrap is the 110th, the second of the 55th batch.
    assert_says(
        &output,
        1,
        &[
            "FAIL  oven.test.toml: keeps cycling",
            "when `line.4 == 0`, then `line.4 == 1` within 11m  (oven.test.toml:6)",
            "line.4 = 0",
            "110 IF TICK(0)-T0<600 THEN 110",
            "called from oven.bas:2",
            "variables  T0 = 65",
            "BATCH = 54",
            "TICK(0) went back to 0 at 65536 s (18h 12m 16s), as it does every 65536 s",
            "chart      line.4 ",
            "repeat     rcc run oven.bas",
        ],
    );
}

const TANK: [(&str, &str); 4] = [
    (
        "my plant/p.bas",
        "10 ONTICK 1,100\n20 GOTO 20\n100 L=AIN(0)+AIN(1) : IF L>50 THEN END\n110 LINE 4,1 : RETI\n",
    ),
    (
        "my plant/p.toml",
        "step = '1s'\nconstants.k = 1\nstate.x = { rate = 'k * line.4' }\ndrive.'ain.0' = 'x + noise(1)'",
    ),
    ("my plant/in.csv", "time,signal,value\n2,ain.1,3\n"),
    // Nothing may open this device.
    ("my plant/io.toml", "[inputs]\n'ain.0' = { iio = 'missing', channel = 'voltage0' }"),
];

#[test]
fn the_command_in_a_report_repeats_the_failure() {
    let sandbox = Sandbox::with(&TANK);
    sandbox.write(
        "my plant/p.test.toml",
        r#"program = 'p.bas'
           plant = 'p.toml'
           inputs = 'in.csv'
           io = 'io.toml'
           statement_time = '7ms'
           for = '10m'
           [[test]]
           vary = { k = [2.5] }
           events = [
             { at = '3s', set = 'plant.x', to = 1 }, { at = '5.5s', release = 'plant.x' },
             { at = '4s', set = 'com.1', to = "it's $(a)\r\n" },
           ]
           expect = [{ always = 'plant.x < 100 or var.L < 0' }]"#,
    );
    let output = sandbox.rcc(&["test"]);
    // From 1 at 5.5 s, at 2.5 a second, the first whole second at 100 or more is the 46th.
    assert_says(&output, 1, &["at 46 s", "plant.x = 102.25", "its outputs have held since"]);
    let said = stdout(&output);
    let command = said.lines().find_map(|line| line.trim().strip_prefix("repeat     rcc")).unwrap();
    let script = format!("\"$0\" {command} --trace t.csv");
    assert_says(
        &sandbox.finish(sandbox.command("sh", &["-c", &script, rcc().to_str().unwrap()]), b""),
        0,
        &[],
    );
    assert_eq!(rows(&sandbox, "plant.x").last(), Some(&(46.0, 102.25)));
    assert!(said.contains(&format!("var.L = {}", rows(&sandbox, "var.L").last().unwrap().1)));
    assert!(sandbox.read("t.csv").unwrap().contains(r"4,com.1,it's $(a)\r\n"));
}

#[test]
fn an_error_in_the_background_is_shown_with_the_failure_that_it_causes() {
    let program = ": C BEGIN 1 AO1 AO SET REPEAT ;\n: MAIN 1 GETVAR 99 + GETVAR 1 AO2 AO SET ;\n";
    let tests =
        "program = 'p.fth'\nl1 = 'C'\nfor = '1m'\n[[test]]\nexpect = [{ at = '5s', holds = 'ao2.ao == 1' }]";
    let output = Sandbox::with(&[("p.fth", program), ("p.test.toml", tests)]).rcc(&["test"]);
    assert_says(&output, 1, &["at 5 s: it was false", "notes      p.fth:2:22: error"]);
}

/// Python's reader of XML prints each case.
const READ_JUNIT: &str = "
import xml.etree.ElementTree as tree
root = tree.parse('r.xml').getroot()
print(root.get('tests'), root.get('failures'), root.get('errors'))
for case in root.findall('testsuite/testcase'):
    print(ascii(case.get('name')), *(child.tag for child in case))
";

#[test]
fn results_coverage_and_pages_keep_the_users_text_as_text() {
    let sandbox = Sandbox::with(&[
        (
            "p.bas",
            "10 PRINT \"<b>\",CHR(27),CHR(0)\n20 IF AIN(0)>0 THEN 40\n30 END\n40 AOT 0,1\n50 END\n60 AOT 0,2\n",
        ),
        (
            "p.test.toml",
            r#"program = 'p.bas'
               [[test]]
               name = "<script>&\"\u001B"
               expect = [{ always = 'aot.0 < 1' }]
               [[test]]
               name = 'fails'
               events = [{ at = 0, set = 'ain.0', to = 1 }]
               expect = [{ always = 'aot.0 < 1' }]
               [[test]]
               name = 'misspelt'
               expect = [{ always = 'aot.9 < 1' }]"#,
        ),
    ]);
    let output = sandbox.rcc(&[
        "test",
        "--junit",
        "r.xml",
        "--report",
        "pages",
        "--coverage",
        "c.info",
        "--coverage",
        "c.html",
    ]);
    assert_says(&output, 2, &["1 passed, 1 failed, 1 could not run"]);
    assert!(!output.stdout.contains('\x1B'));
    let read = sandbox.finish(sandbox.command("python3", &["-c", READ_JUNIT]), b"");
    assert_eq!(
        read.stdout,
        "3 1 1\n'<script>&\"\\ufffd' system-out\n'fails' failure system-out\n'misspelt' error\n"
    );
    // The second run of the failed test, for its chart, counts nothing.
    let lcov = sandbox.read("c.info").unwrap();
    assert!(["DA:1,2\n", "DA:3,1\n", "DA:4,1\n", "BRH:2\n"].iter().all(|line| lcov.contains(line)), "{lcov}");
    assert!(sandbox.read("c.html").unwrap().contains("AOT 0,1"));
    let index = sandbox.read("pages/index.html").unwrap();
    for name in ["001-script.html", "002-fails.html"] {
        let page = sandbox.read(&format!("pages/{name}")).unwrap();
        assert!(index.contains(name) && page.contains("<svg") && page.contains("&lt;b&gt;"), "{page}");
        assert!(!page.contains("<script") && !index.contains("<script"));
    }
    assert_says(&sandbox.rcc(&["test", "--junit", "p.bas"]), 2, &["it is the source"]);
    assert_says(&sandbox.rcc(&["test", "--coverage", "c.txt"]), 2, &[".info or .html"]);
}
