//! A panic is reported as an internal error, with the status of any failure of rcc.

use std::process::{Command, ExitCode};
use std::{env, thread};

use rcc_core::Status;

const PLACE: &str = "RCC_PANIC_IN";

/// The hook is global, so this test runs itself as a child.
#[test]
fn a_panic_on_any_thread_is_an_internal_error() {
    if let Ok(place) = env::var(PLACE) {
        let status = rcc_host::run_main(|| {
            assert_eq!(place, "thread", "the invariant");
            let _ = thread::spawn(|| panic!("the invariant")).join();
            Ok(Status::Done)
        });
        std::process::exit(if status == ExitCode::from(2) { 2 } else { 0 });
    }
    for place in ["main", "thread"] {
        let child = Command::new(env::current_exe().unwrap()).env(PLACE, place).output().unwrap();
        let stderr = String::from_utf8_lossy(&child.stderr);
        assert_eq!(child.status.code(), Some(2), "{stderr}");
        assert!(
            stderr.starts_with("error: internal error: ") && stderr.contains("the invariant"),
            "{stderr}"
        );
        assert!(stderr.contains("This is a bug in rcc"), "{stderr}");
    }
}
