//! A test for each program in `cases`, on each engine.

use libtest_mimic::{Arguments, Trial};
use rcc_testsuite::{Engine, case, repository};

fn main() -> std::process::ExitCode {
    let mut trials = Vec::new();
    for case in case::load(&repository().join("testsuite/cases")) {
        let name = case.name.trim_start_matches("cases/");
        let engines = case.engines();
        for &engine in if engines.is_empty() { &[Engine::Jit] } else { engines } {
            let name = if engines.is_empty() { name.into() } else { format!("{name}::{}", engine.name()) };
            let case = case.clone();
            trials.push(Trial::test(name, move || Ok(case.check(engine)?)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
