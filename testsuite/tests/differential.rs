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
