#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(program) = rcc_ir::parse(text) {
        let _ = rcc_ir::verify(&program);
    }
});
