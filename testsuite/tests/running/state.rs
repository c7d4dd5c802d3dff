//! `--state`

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::MetadataExt;

use rcc_testsuite::{Output, Sandbox, repository};
use rustix::process::Signal;

use crate::live::Running;

const FILE: &str = "state/memory.rcc";
const COUNT_RUNS: &str = "10 N=PEEKW(7,65534)+1 : POKE W7,65534,N : PRINT N,XBY(9000) : XBY(9000)=1\n";

fn run(sandbox: &Sandbox, source: &str) -> Output {
    sandbox.write("once.bas", source);
    sandbox.rcc(&["run", "once.bas", "--clock", "virtual", "--state", "state"])
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, source: &str, cause: &str) {
    let before = fs::read(sandbox.path(FILE)).ok();
    let output = run(sandbox, source);
    assert!(output.status == Some(2) && output.stderr.contains(cause), "{output:?}");
    assert_eq!(fs::read(sandbox.path(FILE)).ok(), before);
}

#[test]
fn each_controller_keeps_its_battery_ram() {
    for (source, second_run) in [
        (COUNT_RUNS, " 2  0 \n"),
        ("10 CLOCK0 : XBY(32767)=XBY(32767)+5 : PRINT XBY(32767)", " 10 \n"),
        ("10 HIMEM 1 : LD@ 5 : POP A : PUSH A+1.5 : ST@ 5 : PRINT A", " 1.5 \n"),
    ] {
        let sandbox = Sandbox::default();
        run(&sandbox, source);
        assert_eq!(run(&sandbox, source).stdout, second_run);
    }
}

/// The fixture must never change: users have files like it.
#[test]
fn format_1_opens() {
    let sandbox = Sandbox::default();
    sandbox.write(FILE, fs::read(repository().join("testsuite/fixtures/state-format-1.rcc")).unwrap());
    let source = "10 BLOAD 2,0,6,512,6 : PRINT PEEKW(1,0),PEEKB(7,65535),PEEKF(2,0),DATE(0),DATE(2),TIME(0)";
    assert_eq!(run(&sandbox, source).stdout, " 4660  99 -2.5  96  17  18 \n");
}

#[test]
fn a_damaged_file_is_refused_and_left_alone() {
    let sandbox = Sandbox::default();
    run(&sandbox, COUNT_RUNS);
    let whole = fs::read(sandbox.path(FILE)).unwrap();
    for index in [0, 8, 12, 16, whole.len() - 1] {
        let mut flipped = whole.clone();
        flipped[index] ^= 4;
        for bytes in [&flipped, &whole[..index]] {
            sandbox.write(FILE, bytes);
            assert_refused(&sandbox, COUNT_RUNS, "memory.rcc: it is damaged");
        }
    }
}

#[test]
fn another_dialect_is_refused() {
    let sandbox = Sandbox::default();
    run(&sandbox, COUNT_RUNS);
    assert_refused(&sandbox, "10 OTL 000", "belongs to a rpbasic controller, not bac552");
}

#[test]
fn a_folder_settles_a_tie_of_dialects() {
    let sandbox = Sandbox::default();
    run(&sandbox, COUNT_RUNS);
    assert_eq!(run(&sandbox, "10 XBY(0E000H)=1 : PRINT MTOP").stdout, " 65535 \n");
}

#[test]
fn a_full_disk_is_reported_before_bsave_ends() {
    let sandbox = Sandbox::default();
    run(&sandbox, COUNT_RUNS);
    sandbox.write("plant.bas", "10 INPUT A : BSAVE 6,0,7,65024,512 : PRINT \"SAVED\"");
    // No file may grow past 512 bytes, which is less than the state takes.
    let script = r#"trap '' XFSZ; ulimit -f 1; exec "$0" run plant.bas --state state"#;
    let command = sandbox.command("sh", &["-c", script, rcc_testsuite::rcc().to_str().unwrap()]);
    let output = sandbox.finish(command, b"1\n");
    assert!(output.status == Some(2) && output.stderr.contains("File too large"), "{output:?}");
    assert!(!output.stdout.contains("SAVED"));
    assert_eq!(run(&sandbox, COUNT_RUNS).stdout, " 2  0 \n");
}

#[test]
fn a_second_process_is_refused_and_bsave_outlives_a_kill() {
    let source = "10 POKE W1,0,777 : BSAVE 6,0,1,0,2 : PRINT \"SAVED\"\n20 GOTO 20\n";
    let sandbox = Sandbox::with(&[("plant.bas", source)]);
    let mut plant = Running::start(&sandbox, &["--state", "state"]);
    plant.stdout.until("SAVED");
    assert_refused(&sandbox, COUNT_RUNS, "another process is using it");
    drop(plant);
    assert_eq!(run(&sandbox, "10 BLOAD 2,0,6,0,2 : PRINT PEEKW(2,0)").stdout, " 777 \n");
}

#[test]
fn a_request_to_stop_saves_the_state_and_finishes_the_traces() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let source = "10 POKE W7,65534,41 : AOT 0,9 : PRINT \"UP\"\n20 A=RND : GOTO 20\n";
        let sandbox = Sandbox::with(&[("plant.bas", source)]);
        let mut plant =
            Running::start(&sandbox, &["--state", "state", "--trace", "t.csv", "--trace", "t.svg"]);
        plant.stdout.until("UP");
        plant.signal(signal);
        assert_eq!(plant.status(), Some(0));
        assert_eq!(run(&sandbox, COUNT_RUNS).stdout, " 42  0 \n");
        let trace = sandbox.read("t.csv").unwrap();
        assert!(trace.contains("\n0,aot.0,0\n") && trace.contains(",aot.0,9\n"), "{trace}");
        assert!(sandbox.read("t.svg").unwrap().ends_with("</svg>\n"));
    }
}

#[test]
fn memory_that_keeps_changing_is_saved_in_place_and_outlives_a_kill() {
    let sandbox =
        Sandbox::with(&[("plant.bas", "10 N=TICK(0)*10 : POKE W7,65534,N : POKE W1,0,N : GOTO 10\n")]);
    let plant = Running::start(&sandbox, &["--state", "state"]);
    let (mut versions, mut files) = (BTreeSet::new(), BTreeSet::new());
    while versions.len() < 4 {
        if let Ok(metadata) = fs::metadata(sandbox.path(FILE)) {
            versions.insert(metadata.modified().unwrap());
            files.insert(metadata.ino());
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    drop(plant);
    assert_eq!((files.len(), fs::read(sandbox.path(FILE)).unwrap()[8]), (1, 2));
    // Three saves follow the first, and a statement parts the two copies.
    let source = "10 PRINT PEEKW(1,0)>20,PEEKW(7,65534)-PEEKW(1,0)<2 : POKE W1,0,0";
    assert_eq!(run(&sandbox, source).stdout, " 65535  65535 \n");
    assert_eq!(fs::read(sandbox.path(FILE)).unwrap()[8], 1);
}

/// The fixture must never change: users have files like it.
#[test]
fn format_2_opens() {
    let sandbox = Sandbox::default();
    sandbox.write(FILE, fs::read(repository().join("testsuite/fixtures/state-format-2.rcc")).unwrap());
    assert_eq!(run(&sandbox, "10 PRINT PEEKW(1,0),PEEKB(7,65535)").stdout, " 3333  99 \n");
}
