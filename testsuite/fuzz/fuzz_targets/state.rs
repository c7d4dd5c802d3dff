#![no_main]

use rcc_core::{ClockKind, Dialect};
use rcc_host::{HostedSession, RunOptions};

// No fuzzer would find the checksum, so most inputs get a sound header. Powering up then reads the
// sections.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, rest)) = bytes.split_first() else { return };
    let dialect = Dialect::ALL[usize::from(choice) % Dialect::ALL.len()];
    let name = dialect.to_string();
    let body = [&[name.len() as u8], name.as_bytes(), rest].concat();
    let sound =
        [b"RCCSTATE".as_slice(), &1u32.to_le_bytes(), &crc32fast::hash(&body).to_le_bytes(), &body].concat();
    let file = rcc_fuzz::scratch_file("memory.rcc", if bytes.starts_with(b"RCC") { bytes } else { &sound });
    let mut options = RunOptions::default();
    (options.state, options.clock) = (file.parent().map(Into::into), Some(ClockKind::Virtual));
    let _ = HostedSession::open(dialect, &options);
});
