//! What a terminal program adds to its log: headers, time stamps, and its own echo of each key.

use super::forth_log;
use super::rewrite::Rewrite;

/// Those of PuTTY and of script(1).
const HEADERS: [&str; 3] = ["=~=~=~=", "Script started on ", "Script done on "];
const MAX_STAMP_LENGTH: usize = 48;
const CALENDAR: &str = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec Mon Tue Wed Thu Fri Sat Sun";

pub(super) fn blank_stamps(rewrite: &mut Rewrite<'_>) {
    // In a source, a clock time at the start of a line belongs to the program.
    let lines = || rewrite.lines().map(|(_, line)| line).filter(|line| !line.trim().is_empty());
    let has_prompt = || {
        forth_log::has_prompt(rewrite.text())
            || lines().any(is_header)
            || lines().any(|line| after_stamp(line).unwrap_or(line).trim_start().starts_with('>'))
    };
    let count = lines().filter_map(after_stamp).count();
    let is_log = count > 0 && (2 * count > lines().count() || has_prompt());
    for (start, line) in rewrite.lines() {
        if is_header(line) {
            rewrite.blank(start..start + line.len());
        } else if is_log && let Some(rest) = after_stamp(line) {
            rewrite.blank(start..start + line.len() - rest.len());
        }
    }
}

fn is_header(line: &str) -> bool {
    HEADERS.iter().any(|header| line.starts_with(header))
}

fn after_stamp(line: &str) -> Option<&str> {
    after_bracketed_stamp(line).or_else(|| after_bare_stamp(line))
}

/// As in `[Tue Jan 02 10:00:00.123 2024]` and `[12.034]`.
fn after_bracketed_stamp(line: &str) -> Option<&str> {
    let (stamp, rest) = line.strip_prefix('[')?.split_once(']')?;
    let is_seconds = stamp.contains('.') && stamp.bytes().all(|byte| b"0123456789.+ ".contains(&byte));
    let has_clock = || stamp.split([' ', 'T', '_']).any(|word| after_clock(word).is_some());
    (stamp.len() <= MAX_STAMP_LENGTH && (is_seconds || has_clock())).then_some(rest)
}

/// As in `2024-01-02T10:00:00Z`, `Jan 02 10:00:00` and `10:00:00.123 ->`.
fn after_bare_stamp(line: &str) -> Option<&str> {
    let colon = line.bytes().take(MAX_STAMP_LENGTH).position(|byte| byte == b':')?;
    let date = line[..colon].trim_end_matches(is_digit);
    let mut rest = after_clock(&line[date.len()..]).filter(|_| is_date(date))?;
    if let Some(offset) = rest.strip_prefix(['+', '-']).filter(|offset| offset.starts_with(is_digit)) {
        rest = offset.trim_start_matches(|character| is_digit(character) || character == ':');
    }
    for ends in [&["Z", " AM", " PM"][..], &[" ->", " |", ":", ">"]] {
        // A `>` with no blank after it is the controller's prompt.
        let is_apart = |after: &&str| after.is_empty() || after.starts_with([' ', '\t']);
        rest = ends.iter().find_map(|end| rest.strip_prefix(end).filter(is_apart)).unwrap_or(rest);
    }
    Some(rest)
}

/// Passes over `h:mm:ss` and its fraction.
fn after_clock(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(is_digit);
    let (1 | 2, [b':', b'0'..=b'5', b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9', ..]) =
        (text.len() - rest.len(), rest.as_bytes())
    else {
        return None;
    };
    let rest = &rest[":mm:ss".len()..];
    let fraction = rest.strip_prefix(['.', ',', ':']).filter(|digits| digits.starts_with(is_digit));
    Some(fraction.map_or(rest, |digits| digits.trim_start_matches(is_digit)))
}

/// Nothing, a date in figures, or one that begins with a name. A number alone is that of a line.
fn is_date(text: &str) -> bool {
    let is_name = |word: &str| CALENDAR.split(' ').any(|name| name == word);
    let is_number = |word: &str| !word.is_empty() && word.chars().all(is_digit);
    let words: Vec<&str> = text.trim_end_matches(['T', '_']).split_whitespace().collect();
    match words[..] {
        [] => text.is_empty(),
        [date] => date.split(['-', '/', '.']).map(is_number).eq([true; 3]),
        [first, ..] => is_name(first) && words.iter().all(|word| is_name(word) || is_number(word)),
    }
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}

/// With local echo on, each key is logged twice: `>LLIISSTT`. Since `>1100` may be meant as it stands,
/// it takes a doubled word to show that.
pub(super) fn halve_echo(rewrite: &mut Rewrite<'_>) {
    let mut follows_prompt = false;
    let doubled = rewrite.lines().filter(|(_, line)| !line.trim().is_empty()).filter_map(|(start, line)| {
        let was_prompted = std::mem::replace(&mut follows_prompt, forth_log::is_prompt(line));
        let text = line.trim_start();
        let keys = text.strip_prefix('>').or(was_prompted.then_some(text))?.trim_start();
        let (pairs, odd) = keys.trim_end().as_bytes().as_chunks::<2>();
        let is_doubled = odd.is_empty() && pairs.iter().all(|[key, echo]| key == echo && key.is_ascii());
        is_doubled.then_some((start + line.len() - keys.len(), pairs))
    });
    let doubled: Vec<_> = doubled.collect();
    let is_word = |pairs: &[[u8; 2]]| pairs.iter().filter(|[key, _]| key.is_ascii_alphabetic()).count() > 2;
    if doubled.iter().any(|(_, pairs)| is_word(pairs)) {
        for echo in doubled.into_iter().flat_map(|(start, pairs)| (start + 1..).step_by(2).take(pairs.len()))
        {
            rewrite.replace(echo..echo + 1, "");
        }
    }
}
