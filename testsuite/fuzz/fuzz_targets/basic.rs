#![no_main]

use rcc_core::Dialect::{Bac552, Basic52, Rpbasic};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rcc_fuzz::source("plant.bas", bytes, &[Rpbasic, Basic52, Bac552]));
