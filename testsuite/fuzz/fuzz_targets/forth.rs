#![no_main]

use rcc_core::Dialect::{Tcs6366, Tcs6433, Tcs6445};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rcc_fuzz::source(
    "plant.fth",
    bytes,
    &[Tcs6433, Tcs6366, Tcs6445]
));
