#![no_main]

use rcc_core::Dialect::{Bac552, Basic52, Rpbasic};

libfuzzer_sys::fuzz_target!(|keys: &[u8]| rcc_fuzz::console(keys, &[Rpbasic, Basic52, Bac552]));
