//! Knows the forms in which a controller's memory is saved.

/// Intel's BASIC keeps its own data below this address, and the program from here on.
const PROGRAM_IN_RAM: usize = 0x200;
/// It stands before each program in an EPROM.
const PROGRAM_MARK: u8 = 0x55;
const PROGRAM_END: u8 = 0x01;
const ERASED: u8 = 0xFF;
/// The most memory that any of the controllers has.
const MAX_IMAGE: usize = 512 << 10;
/// So many lines in a row are no accident.
const ENOUGH_LINES: usize = 4;

/// Returns what the bytes are, if they hold a BASIC program as tokens.
pub(super) fn of_tokens(bytes: &[u8]) -> Option<&'static str> {
    let image = &bytes[..bytes.len().min(MAX_IMAGE)];
    let has_end = image.windows(2).any(|pair| pair == [b'\r', PROGRAM_END]);
    let is_marked = |start: usize| start > 0 && image[start - 1] == PROGRAM_MARK;
    let is_usual = |start| start == 0 || start == PROGRAM_IN_RAM || is_marked(start);
    let holds_program = |&start: &usize| match lines_at(&image[start..]) {
        (0, _) => false,
        (lines, is_ended) => (is_ended && is_usual(start)) || lines == ENOUGH_LINES,
    };
    match has_end.then(|| (0..image.len()).find(holds_program)).flatten() {
        Some(start) if is_marked(start) => Some("an EPROM image, with a tokenised BASIC program in it"),
        Some(1..) => Some("an image of battery RAM, with a tokenised BASIC program in it"),
        Some(0) => Some("a tokenised BASIC program"),
        None => is_cut_or_foreign(image).then_some("a tokenised BASIC program"),
    }
}

/// An EPROM is as large as a power of two, and what was not written stays erased.
pub(super) fn is_eprom(bytes: &[u8]) -> bool {
    bytes.len() >= 1024 && bytes.len().is_power_of_two() && bytes.ends_with(&[ERASED; 16])
}

pub(super) fn is_erased(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().all(|&byte| byte == ERASED)
}

/// Returns the format, if most of the first lines are records of one.
pub(super) fn of_records(text: &str) -> Option<&'static str> {
    let lines: Vec<&str> =
        text.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty()).take(20).collect();
    let are_records = |mark: char| {
        let is_hex = |digits: &str| digits.len() >= 9 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        2 * lines.iter().filter(|line| line.strip_prefix(mark).is_some_and(is_hex)).count()
            >= lines.len().max(1)
    };
    let formats = [(':', "a memory dump in Intel HEX form"), ('S', "a memory dump in Motorola S-records")];
    formats.into_iter().find(|&(mark, _)| are_records(mark)).map(|(_, name)| name)
}

/// BASIC-52 keeps each line as its length, its number, its tokens and a CR. Returns how many such lines
/// come first, and whether the program ends after them.
fn lines_at(mut rest: &[u8]) -> (usize, bool) {
    let (mut lines, mut last_number) = (0, None);
    while lines < ENOUGH_LINES
        && let Some((line, after)) = rest.first().and_then(|&length| rest.split_at_checked(length.into()))
        && let [_, high, low, ref tokens @ .., b'\r'] = *line
        && last_number < Some([high, low])
        && str::from_utf8(tokens).is_err()
    {
        (rest, lines, last_number) = (after, lines + 1, Some([high, low]));
    }
    (lines, rest.first() == Some(&PROGRAM_END))
}

/// A program without its end, or one of Microsoft's BASICs, which mark theirs with 0FFH.
fn is_cut_or_foreign(bytes: &[u8]) -> bool {
    lines_at(bytes.strip_prefix(&[PROGRAM_MARK]).unwrap_or(bytes)).0 > 2
        || matches!(bytes, [0xFF, 0..0xFE, ..])
}
