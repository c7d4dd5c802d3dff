#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = rcc_fuzz::scratch_file("signals.csv", bytes);
    for &dialect in rcc_fuzz::dialects() {
        let _ = rcc_runtime::fuzzing::read_signals(&path, dialect);
    }
});
