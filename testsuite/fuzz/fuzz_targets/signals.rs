#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = rcc_fuzz::scratch_file("signals.csv", bytes);
    for &dialect in rcc_core::Dialect::ALL {
        let _ = rcc_host::fuzzing::read_signals(&path, dialect);
    }
});
