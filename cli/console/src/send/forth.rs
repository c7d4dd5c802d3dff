//! Loads FORTH between STX and ETX. Each definition goes by itself, so that an error message can be
//! traced to it, and no later text is taken for typing once the instrument has left its load mode.

use std::time::Duration;

use rcc_controllers::forth::{Profile, fault};
use rcc_core::ascii::{CTRL_P, ESCAPE, ETX, STX, XOFF, XON};
use rcc_core::{Dialect, Error};
use rcc_frontend::Source;
use rcc_frontend::forth_console::{self, Piece};
use rcc_host::say;

use super::progress::Progress;
use super::wire::{Framing, Wire};
use super::{SendOptions, failure_at, place};

const PROMPT: &str = "`*Free nnn*` message";
/// For an instrument that has no user yet.
const USER: &[u8; 7] = b"RCC    ";
/// The most bytes that are on their way when an XOFF comes.
const BURST: usize = 8;
/// How long an instrument gets for a reply that it need not give.
const GRACE: Duration = Duration::from_secs(1);
const STORE_TIME: Duration = Duration::from_secs(40);

pub(crate) fn load(source: &Source, instrument: Dialect, send: &SendOptions) -> Result<(), Error> {
    let mut pieces = forth_console::pieces(source, instrument);
    if let Some(piece) = pieces.iter().find(|piece| !piece.text.is_ascii()) {
        let place = place(source, piece.span);
        return Err(Error::new(format!(
            "{place}: the instrument's line has seven bits; use only ASCII in this word"
        )));
    }
    for piece in pieces.extract_if(.., |piece| piece.runs && !send.start) {
        let place = place(source, piece.span);
        say(format_args!("warning: {place}: not sent, because it would run at once; --start sends it"));
    }
    if pieces.is_empty() {
        return Err(Error::new(format!(
            "{} defines nothing, so sending it would only erase the instrument's words",
            source.name()
        )));
    }
    // Words that run at the end of the file take the place of the power-up program.
    let start = pieces.pop_if(|piece| piece.runs).map(|piece| piece.text);
    let word = forth_console::starting_word(instrument);
    let has_scheduler = Profile::of(instrument).is_some_and(|profile| profile.has_scheduler);
    let has_program =
        has_scheduler || pieces.iter().any(|piece| piece.text.split(' ').take(2).eq([":", word]));

    let mut wire = Wire::open(send, Framing::SevenEven)?;
    log_on(&mut wire, send.security_number)?;
    // Escape leaves the scheduled programs running.
    if has_scheduler {
        wire.write(b"HALT\r")?;
        expect(&mut wire, PROMPT, is_free)?;
    }
    wire.write(b"NEW\r")?;
    expect(&mut wire, PROMPT, is_free)?;
    let mut progress = Progress::new(pieces.len(), "parts");
    for piece in &pieces {
        transmit(&mut wire, piece).map_err(|cause| failure_at(source, piece.span, cause))?;
        progress.step();
    }
    let start: Vec<_> =
        start.as_deref().into_iter().chain((send.start && has_program).then_some(word)).collect();
    if start.is_empty() {
        progress.finish("the words are in RAM, and none is started");
        return Ok(());
    }
    pace(&mut wire, &[&[STX], start.join(" ").as_bytes(), &[b' ', ETX]].concat(), &mut Vec::new())?;
    refusal_in(&wire.drain()?)?;
    progress.finish("the program is started");
    Ok(())
}

/// Escape halts the background program of an instrument that is logged on, and logging on halts all.
fn log_on(wire: &mut Wire, security_number: Option<u16>) -> Result<(), Error> {
    wire.drain()?;
    wire.write(&[ESCAPE])?;
    if wire.gather(&mut Vec::new(), GRACE.min(wire.timeout), is_free)? {
        return wire.drain().map(drop);
    }
    wire.write(&[CTRL_P])?;
    let request =
        expect(wire, "request to log on", |reply| has(reply, "Log-on") || has(reply, "security number"))?;
    wire.drain()?;
    match (has(&request, "Log-on"), security_number) {
        (true, _) => wire.write(USER)?,
        (false, Some(number)) => wire.write(format!("{number:03}").as_bytes())?,
        (false, None) => {
            wire.write(&[ESCAPE])?;
            return Err(Error::new(
                "the instrument has halted its programs, and asks for its security number; give it with --security-number",
            ));
        }
    }
    let reply = expect(wire, "welcome", |reply| has(reply, "change name") || has(reply, "?? CMD"))?;
    if has(&reply, "?? CMD") {
        return Err(Error::new("the instrument has halted its programs, and refused the security number"));
    }
    if let Some((_, rest)) = String::from_utf8_lossy(&reply).split_once("number is ") {
        say(format_args!(
            "note: logged on as RCC, whose security number is {}",
            rest.split(' ').next().unwrap_or_default()
        ));
    }
    wire.drain()?;
    wire.write(b"\r")?;
    expect(wire, PROMPT, is_free).map(drop)
}

fn transmit(wire: &mut Wire, piece: &Piece) -> Result<(), Error> {
    let mut reply = Vec::new();
    pace(wire, &[&[STX], piece.text.as_bytes(), &[b' ', ETX]].concat(), &mut reply)?;
    // The manual does not promise a message after ETX, but Escape always gets one.
    let timeout = match piece.text.as_str() {
        "STORE" | "CLEAN" => STORE_TIME.saturating_add(wire.timeout),
        _ if piece.runs => wire.timeout,
        _ => GRACE.min(wire.timeout),
    };
    let is_over = wire.gather(&mut reply, timeout, is_free)?;
    if !is_over || refusal_in(&reply).is_err() {
        wire.write(&[ESCAPE])?;
        refusal_in(&reply)?;
        refusal_in(&expect(wire, PROMPT, is_free)?)?;
        wire.drain()?;
    }
    if !is_over && piece.runs {
        return Err(Error::new(format!(
            "these words still ran after {timeout:?}, and were halted; move them to the end, or raise --timeout"
        )));
    }
    Ok(())
}

/// Sends no faster than the line, so that XOFF finds little in the buffers. Stops at a refusal.
fn pace(wire: &mut Wire, bytes: &[u8], reply: &mut Vec<u8>) -> Result<(), Error> {
    let is_released = |reply: &[u8]| reply.iter().rfind(|byte| [XON, XOFF].contains(byte)) != Some(&XOFF);
    for burst in bytes.chunks(BURST) {
        if !wire.gather(reply, wire.timeout, is_released)? {
            return Err(Error::new(wire.silence("XON after its XOFF", wire.timeout, &[])));
        }
        if refusal_in(reply).is_err() {
            break;
        }
        wire.write(burst)?;
        wire.gather(reply, wire.time_for(burst.len()), |_| false)?;
    }
    Ok(())
}

fn expect(wire: &mut Wire, awaited: &str, is_complete: impl Fn(&[u8]) -> bool) -> Result<Vec<u8>, Error> {
    let mut reply = Vec::new();
    if wire.gather(&mut reply, wire.timeout, is_complete)? {
        Ok(reply)
    } else {
        Err(Error::new(wire.silence(awaited, wire.timeout, &reply)))
    }
}

fn refusal_in(reply: &[u8]) -> Result<(), Error> {
    match fault::messages().chain(["Memory corruption"]).find(|message| has(reply, message)) {
        Some(message) => Err(Error::new(format!("the instrument refused this: {message}"))),
        None => Ok(()),
    }
}

/// Whether `*Free nnn*` has come to its end.
fn is_free(reply: &[u8]) -> bool {
    reply.split(|&byte| byte == b'*').rev().skip(1).any(|part| part.trim_ascii_start().starts_with(b"Free "))
}

fn has(reply: &[u8], text: &str) -> bool {
    reply.windows(text.len()).any(|window| window.eq_ignore_ascii_case(text.as_bytes()))
}
