#![no_main]

libfuzzer_sys::fuzz_target!(|keys: &[u8]| rcc_fuzz::console(keys, &[rcc_core::Dialect::Isel]));
