#![no_main]

use rcc_core::Dialect;
use rcc_core::text::Encoding;
use rcc_frontend::ForthOptions;
use rcc_frontend::forth_console::{LineOptions, UserDictionary};
use rcc_ir::Verified;

// Each line is compiled, and none is run.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut words = UserDictionary::new(Dialect::Tcs6366, ForthOptions::default(), Encoding::Unicode);
    for line in text.lines() {
        let _ = words.to_edit(line);
        if let Ok(accepted) = words.submit(line, LineOptions::default())
            && let Some(program) = accepted.program
        {
            Verified::lowered(program).unwrap();
        }
    }
});
