#![no_main]

use rcc_plant::{Model, test};

// The bytes are read as a model and as a file of tests. No program that they name is started.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (model, tests) = (Model::parse("p.toml", bytes), test::parse("t.toml", bytes));
    let _ = rcc_fuzz::simulate(model.ok().as_ref(), tests.unwrap_or_default().first());
});
