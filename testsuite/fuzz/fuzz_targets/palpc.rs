#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rcc_fuzz::source("job.pal", bytes, &[]));
