#![no_main]

use rcc_core::Dialect;
use rcc_core::text::Encoding;
use rcc_frontend::ForthOptions;
use rcc_frontend::forth_console::{Arrival, LineOptions, UserDictionary};
use rcc_ir::Verified;

// The text is typed at a terminal. Then each line is compiled alone, and checking it must change nothing.
libfuzzer_sys::fuzz_target!(|text: &str| {
    rcc_fuzz::console(text.as_bytes(), &[Dialect::Tcs6433, Dialect::Tcs6366, Dialect::Tcs6445]);
    let options = ForthOptions { first: Some("TICK".into()), ..ForthOptions::default() };
    let mut words = UserDictionary::new(Dialect::Tcs6366, options, Encoding::Unicode);
    let contents = |words: &UserDictionary| {
        (words.listing(), words.stored().map(String::from).collect::<Vec<_>>(), words.size())
    };
    for line in text.lines() {
        let _ = words.to_edit(line);
        let arrival = if line.starts_with('\x02') { Arrival::Loaded } else { Arrival::Typed };
        let before = contents(&words);
        let steps = words.steps(line, arrival);
        assert_eq!(contents(&words), before);
        for step in steps.unwrap_or_default() {
            let options = LineOptions { starts_programs: step.ends_with("RUN"), is_tracing: false };
            if let Ok(accepted) = words.submit(&step, options)
                && let Some(program) = accepted.program
            {
                Verified::lowered(program).unwrap();
            }
        }
    }
});
