#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rcc_host::fuzzing::modbus_requests(bytes));
