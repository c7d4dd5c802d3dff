//! A short, seeded run of the comparison that the `differential` command does at length.

use rcc_testsuite::generate::GENERATORS;
use rcc_testsuite::{Engine, differential};

#[test]
fn the_engines_agree_on_generated_programs() {
    std::thread::scope(|scope| {
        for generator in GENERATORS {
            scope.spawn(move || {
                for seed in 0..60 {
                    differential::compare(generator, seed, &[Engine::Jit, Engine::Image])
                        .unwrap_or_else(|failure| panic!("{failure}"));
                }
            });
        }
    });
}

/// Each scan is also run with a count of its passes, which rules skipping out.
#[test]
fn skipping_changes_no_byte_of_output_or_trace() {
    let scans = GENERATORS.iter().find(|generator| generator.name == "scan").unwrap();
    for seed in 1000..1200 {
        differential::compare(scans, seed, &[]).unwrap_or_else(|failure| panic!("{failure}"));
    }
}
