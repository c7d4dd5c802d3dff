//! The bytes of a listing, which must give the controller's bytes again when rcc reads them.

use rcc_core::text::Encoding;

use crate::source::LINE_FEED;
use crate::{Diagnostic, Rule, Source};

/// A source's own encoding suits the controller too. A file does not name its code page, though, and where
/// rcc would guess wrongly, UTF-8 may do.
pub(super) fn encode(text: &str, source: &Source) -> (Vec<u8>, Option<Diagnostic>) {
    let encoding = source.encoding();
    if encoding == Encoding::Unicode || text.bytes().all(|byte| matches!(byte, b'\n' | b' '..=b'~')) {
        return (text.into(), None);
    }
    let own = encoding.bytes_for(text);
    let Some(index) = first_misread(text, &own, source) else { return (own, None) };
    if first_misread(text, text.as_bytes(), source).is_none() {
        return (text.into(), None);
    }
    // Only a dump's listing has the lines of its source.
    let span = source.dump().and(source.lines().nth(index)).unwrap_or_default();
    let message = format!("line {} of the listing cannot be read back as it is", index + 1);
    let warning = Diagnostic::warning(Rule::ControllerDiffers, span, message)
        .help("a line editor drops or obeys a control character; print it with CHR instead");
    (own, Some(warning))
}

/// Returns the index of the first line for which the file gives other bytes.
fn first_misread(text: &str, file: &[u8], source: &Source) -> Option<usize> {
    let again = Source::decode(source.name(), file).ok();
    let mut lines =
        again.iter().flat_map(|again| again.text().lines().map(|line| again.encoding().bytes_for(line)));
    text.lines()
        .position(|line| lines.next() != Some(source.encoding().bytes_for(line)) || line.contains(LINE_FEED))
}
