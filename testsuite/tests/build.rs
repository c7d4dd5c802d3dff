//! `rcc build` and its images, as a user meets them.

use std::fs;

use rcc_testsuite::{Sandbox, rcc};

const PLANT: (&str, &str) = ("plant.bas", "10 PRINT 1/3\n");
const ANSWER: &str = " .33333333 \n";

fn run_image(sandbox: &Sandbox, name: &str, arguments: &[&str]) -> rcc_testsuite::Output {
    sandbox.finish(sandbox.command(sandbox.path(name), arguments), b"")
}

#[test]
fn an_image_is_named_after_its_source_and_needs_neither_it_nor_rcc() {
    let sandbox = Sandbox::with(&[PLANT]);
    // A lone copy of rcc has no runner beside it, and serves as one itself. Copying in a child
    // keeps the open file out of the processes that other tests are starting.
    sandbox.finish(sandbox.command("cp", &[&rcc().to_string_lossy(), "rcc"]), b"");
    assert_eq!(run_image(&sandbox, "rcc", &["build", "plant.bas"]).status, Some(0));
    for name in &["rcc", "plant.bas"] {
        fs::remove_file(sandbox.path(name)).unwrap();
    }
    assert_eq!(run_image(&sandbox, "plant", &[]).stdout, ANSWER);
    assert!(run_image(&sandbox, "plant", &["--help"]).stdout.contains("--clock"));
}

#[test]
fn one_run_reports_every_fault_and_leaves_the_old_output() {
    let sandbox =
        Sandbox::with(&[("plant.bas", "10 PRINT (1 : A=\n20 TOTAL=1\n30 A=2**-B\n"), ("plant", "old")]);
    let output = sandbox.rcc(&["build", "plant.bas"]);
    assert_eq!(output.status, Some(1));
    for expected in ["plant.bas:1:12", "plant.bas:1:17", "keyword TO in TOTAL", "2**(-A)", "4 errors"] {
        assert!(output.stderr.contains(expected), "{expected} is not in {}", output.stderr);
    }
    assert_eq!(sandbox.read("plant").unwrap(), "old");
}

#[test]
fn an_output_never_overwrites_its_source() {
    let sandbox = Sandbox::with(&[PLANT, ("bare", PLANT.1)]);
    std::os::unix::fs::symlink("plant.bas", sandbox.path("link")).unwrap();
    for arguments in
        [&["plant.bas", "-o", "./plant.bas"][..], &["plant.bas", "-o", "link", "--emit", "ir"], &["bare"]]
    {
        let output = sandbox.rcc(&[&["build"], arguments].concat());
        assert_eq!(output.status, Some(2));
        assert!(output.stderr.contains("it is the source"), "{}", output.stderr);
    }
    assert_eq!([sandbox.read("plant.bas").unwrap(), sandbox.read("bare").unwrap()], [PLANT.1; 2]);
}

#[test]
fn each_stage_can_be_emitted() {
    let sandbox = Sandbox::with(&[PLANT]);
    for (kind, expected) in
        [("ir", "call basic.print_number"), ("clif", "call_indirect"), ("asm", "rcc_region_0:")]
    {
        assert!(sandbox.rcc(&["build", "plant.bas", "--emit", kind]).stdout.contains(expected), "{kind}");
    }
    sandbox.rcc(&["build", "plant.bas", "--emit", "obj"]);
    let object = sandbox.read("plant.o").unwrap();
    assert!(object.starts_with("\x7FELF") && object.contains("rcc_region_0"));
}

#[test]
fn a_run_time_error_names_the_file_and_the_line() {
    let sandbox = Sandbox::with(&[("plant.bas", "REM heading\n100 A=0 : PRINT 1/A\n")]);
    let output = sandbox.rcc(&["run", "plant.bas"]);
    assert_eq!(output.status, Some(3));
    assert_eq!(
        output.stdout,
        "\n\nERROR: DIVIDE BY ZERO - IN LINE  100\n\n100 A=0 : PRINT 1/A\n----------X\n"
    );
    assert!(
        output.stderr.starts_with("plant.bas:2:11: error: DIVIDE BY ZERO in line 100"),
        "{}",
        output.stderr
    );
}

#[test]
fn a_fault_that_the_card_meets_only_at_run_time_is_a_warning() {
    let output =
        Sandbox::with(&[("plant.bas", "10 END\n20 GOTO 99 : A=AIN(8)+1E200\n")]).rcc(&["build", "plant.bas"]);
    assert_eq!(output.status, Some(0));
    assert_eq!(output.stderr.matches("warning[").count(), 3, "{}", output.stderr);
}

#[test]
fn what_rcc_cannot_use_gives_status_2_and_the_cause() {
    let sandbox = Sandbox::with(&[PLANT, ("notes.txt", "Dear diary\n")]);
    let cases = [
        (&["build", "missing.bas"][..], "cannot read missing.bas"),
        (&["build", "plant.bas", "-o", "no/such/folder"], "cannot write no/such/folder"),
        (&["run", "notes.txt"], "--dialect"),
        (&["run", "plant.bas", "--for", "5"], "a number and a unit"),
    ];
    for (arguments, expected) in cases {
        let output = sandbox.rcc(arguments);
        assert_eq!(output.status, Some(2));
        assert!(output.stderr.contains(expected), "{}", output.stderr);
    }
}

#[test]
fn a_damaged_image_says_so() {
    let sandbox = Sandbox::with(&[PLANT]);
    sandbox.rcc(&["build", "plant.bas"]);
    for (damage, expected) in
        [("truncate -s -8 plant", "lost its program"), ("printf 12345678 >> plant", "is damaged")]
    {
        sandbox.finish(sandbox.command("sh", &["-c", damage]), b"");
        let output = run_image(&sandbox, "plant", &[]);
        assert_eq!(output.status, Some(2));
        assert!(output.stderr.contains(expected), "{}", output.stderr);
    }
}

#[test]
fn a_flag_for_forth_is_not_ignored_in_silence() {
    for command in ["run", "check"] {
        let output = Sandbox::with(&[("a.bas", "10 END\n")]).rcc(&[command, "a.bas", "--l1", "FOO"]);
        assert_eq!(output.status, Some(0));
        assert!(output.stderr.starts_with("warning: --l1 is for FORTH, and has no effect"), "{output:?}");
    }
}

#[test]
fn the_ir_can_be_shown_after_any_pass() {
    let sandbox = Sandbox::with(&[("a.bas", "10 FOR I=1 TO 9 : S=S+I : NEXT\n")]);
    let has_guards = |pass| {
        sandbox.rcc(&["build", "a.bas", "--emit", "ir", "--stop-after", pass]).stdout.contains("guard")
    };
    assert_eq!(["lower", "clone", "speculate"].map(has_guards), [false, false, true]);
    assert_eq!(sandbox.rcc(&["build", "a.bas", "--stop-after", "clone"]).status, Some(2));
}

#[test]
fn an_image_names_its_source_and_keeps_the_run_options_of_its_build() {
    let sandbox = Sandbox::with(&[("a.bas", "10 ONTICK 60,30\n20 IDLE : GOTO 20\n30 PRINT 1 : RETI\n")]);
    assert_eq!(
        sandbox.build_image(&["a.bas", "--clock", "virtual", "--for", "150s", "--autorun"]).status,
        Some(0)
    );
    let run = |options| sandbox.finish(sandbox.image(options), b"").stdout;
    assert_eq!([run(&[]), run(&["--for", "90s"])], [" 1 \n 1 \n", " 1 \n"]);
    let digest = sandbox.finish(sandbox.command("sha256sum", &["a.bas"]), b"").stdout;
    let version = run(&["--version"]);
    assert!(version.starts_with("image built by rcc 0.1.0\n"), "{version}");
    for line in [
        &format!("source: a.bas (SHA-256 {})", &digest[..64]),
        "built in: --clock virtual",
        "built in: --autorun",
    ] {
        assert!(version.lines().any(|own| own == line), "{version}");
    }
    for refused in
        [&["a.bas", "--safe"][..], &["a.bas", "--clock=slow"], &["a.bas", "--clock=real", "--emit=ir"]]
    {
        assert_eq!(sandbox.build_image(refused).status, Some(2));
    }
}
