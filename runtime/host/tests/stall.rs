//! The outputs go safe without a controller's thread that stalls or panics, and no watchdog is fed.

use std::process::Command;
use std::time::Duration;
use std::{env, fs, thread};

use rcc_controllers::Model;
use rcc_core::signal::find_signal;
use rcc_core::{Dialect, Time};
use rcc_host::{HostedSession, RunOptions};

const MISHAP: &str = "RCC_MISHAP";
const OUTPUT: &str = "out_voltage0_raw";
const MAP: &str = "outputs.'aot.0' = { iio = './', channel = 'voltage0', safe = 5 }
    watchdog = { stall = '1s', device = 'dog' }";

fn suffer(mishap: &str) {
    rcc_host::run_main(|| {
        let mut options = RunOptions::default();
        options.io = Some("io.toml".into());
        let mut session = HostedSession::open(Dialect::Rpbasic, &options)?;
        let heater = find_signal("aot.0", Model::of(Dialect::Rpbasic).signals).unwrap();
        session.board().signals.set(heater, 4000.0);
        while fs::read_to_string(OUTPUT).unwrap() != "4000\n" || fs::read("dog").unwrap().is_empty() {
            let _ = session.idle(Time::from_millis(10));
        }
        assert_eq!(mishap, "stall", "the invariant");
        fs::copy("dog", "dog.before").unwrap();
        loop {
            thread::sleep(Duration::from_secs(1));
        }
    });
}

/// The supervisor ends the process, so this test runs itself as a child.
#[test]
fn the_outputs_go_safe_without_the_controller() {
    if let Ok(mishap) = env::var(MISHAP) {
        return suffer(&mishap);
    }
    for (mishap, words) in [("stall", "the control loop has stalled for 1s"), ("panic", "internal error")] {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in [("io.toml", MAP), (OUTPUT, "0\n"), ("dog", "")] {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let child = Command::new(env::current_exe().unwrap())
            .env(MISHAP, mishap)
            .current_dir(&folder)
            .output()
            .unwrap();
        let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(String::from_utf8_lossy(&child.stderr).contains(words), "{child:?}");
        assert_eq!(read(OUTPUT), "5\n");
        if mishap == "stall" {
            assert_eq!(child.status.code(), Some(2));
            // The last sign of life may earn one more meal. The watchdog is left to bite.
            assert!(read("dog").len() <= read("dog.before").len() + 2 && !read("dog").contains('V'));
        }
    }
}
