#![no_main]

use rcc_frontend::{Diagnostic, ListOptions, Options, Source};

const MAX_PROGRAMS: usize = 3;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for segment in rcc_frontend::machine_code("code.hex", bytes, Some(0xFF00)).unwrap_or_default() {
        assert!(usize::from(segment.address) + segment.bytes.len() <= 1 << 16);
    }
    let Ok(source) = Source::decode("chip.bin", bytes) else { return };
    let count = source.dump().map_or(0, |dump| dump.program_count());
    for program in (1..=count.min(MAX_PROGRAMS)).filter_map(|number| source.program(number).ok()) {
        let dump = program.dump().unwrap();
        _ = (dump.mtop(), dump.header());
        list(&program);
    }
});

/// A listing that draws no finding must read back as the same lines, or it is another program.
fn list(source: &Source) {
    let mut options = Options::default();
    options.dialect = Some(rcc_frontend::Dump::DIALECT);
    let list = |source, wanted| rcc_frontend::list(source, &options, wanted).unwrap();
    let listing = list(source, ListOptions::default());
    for finding in listing.diagnostics.iter().take(2) {
        _ = finding.render(source, false);
    }
    let again = Source::decode("plant.bas", &listing.bytes);
    if listing.diagnostics.is_empty() {
        let again = list(again.as_ref().unwrap(), ListOptions::default());
        assert!(!again.diagnostics.iter().any(Diagnostic::is_error));
        assert_eq!(again.text.lines().count(), listing.text.lines().count());
    }
    list(source, ListOptions { numbering: "1,3".parse().ok(), is_cross_reference: false });
    list(source, ListOptions { numbering: None, is_cross_reference: true });
}
