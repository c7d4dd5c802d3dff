//! The clocks that follow wall time. Nothing here depends on how fast the machine is.

use std::time::{Duration, Instant};

use rcc_testsuite::{Sandbox, rcc};
use wait4::Wait4;

#[test]
fn paced_keeps_the_length_of_a_delay_loop_and_real_does_not() {
    let sandbox = Sandbox::with(&[("plant.bas", "10 FOR I=1 TO 300 : NEXT : PRINT TICK(0)\n")]);
    let started = Instant::now();
    let paced = sandbox.rcc(&["run", "plant.bas", "--clock", "paced"]);
    assert!(started.elapsed() >= Duration::from_millis(300));
    assert_eq!(paced.stdout, " .3 \n");

    // Under the real clock these statements would otherwise take hours.
    let real = sandbox.rcc(&["run", "plant.bas", "--statement-time", "1m", "--for", "100s"]);
    assert!(
        real.stdout.replace(' ', "").trim().parse::<f64>().is_ok_and(|seconds| seconds < 100.0),
        "{real:?}"
    );
}

#[test]
fn waiting_in_real_time_sleeps() {
    for wait in ["20 IDLE : GOTO 20", "300 GOTO 300", "20 DO : UNTIL LINE(0)=0"] {
        let sandbox = Sandbox::with(&[("plant.bas", &format!("10 ONTICK .1,900\n{wait}\n900 RETI\n"))]);
        let mut command = sandbox.command(rcc(), &["run", "plant.bas", "--for", "600ms"]);
        let usage = command.spawn().and_then(|mut child| child.wait4()).unwrap();
        assert!(usage.status.success());
        assert!(usage.rusage.utime + usage.rusage.stime < Duration::from_millis(300), "{wait} spins");
    }
}

#[test]
fn a_loop_that_is_all_io_still_shows_its_output_and_can_be_stopped() {
    let sandbox = Sandbox::with(&[(
        "plant.bas",
        "10 N=N+1 : AOT 0,1 : IF N=50 THEN PRINT \"UP\"\n20 AOT 0,2 : GOTO 10\n",
    )]);
    for clock in ["real", "virtual"] {
        let mut plant = crate::live::Running::start(&sandbox, &["--clock", clock]);
        plant.stdout.until("UP");
        plant.signal(rustix::process::Signal::TERM);
        assert_eq!(plant.status(), Some(0), "{clock}");
    }
}
