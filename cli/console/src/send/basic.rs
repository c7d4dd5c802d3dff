//! Types a BASIC program at the card's prompt, a line for each `>`.

use rcc_controllers::basic::Profile;
use rcc_core::ascii::{BELL, CTRL_C};
use rcc_core::{Dialect, Error};
use rcc_frontend::{Source, basic_console};

use super::progress::Progress;
use super::wire::{Framing, Wire};
use super::{SendOptions, failure_at, place};

pub(crate) fn load(source: &Source, dialect: Dialect, send: &SendOptions) -> Result<(), Error> {
    let lines: Vec<_> = basic_console::numbered_lines(source).collect();
    if lines.is_empty() {
        return Err(Error::new(format!(
            "{} has no lines, so sending it would only erase the card's program",
            source.name()
        )));
    }
    // In a dump, a control character is a byte of the program.
    let is_lost = |character: char| character.is_control() || source.encoding().byte_for(character).is_none();
    if source.dump().is_some()
        && let Some(&line) = lines.iter().find(|&&line| source.slice(line).contains(is_lost))
    {
        return Err(Error::new(format!(
            "{}: this line holds a control character, which cannot be typed at the card; list the program, \
             and print that with CHR",
            place(source, line)
        )));
    }
    let mut wire = Wire::open(send, Framing::EightNone)?;
    find_prompt(&mut wire, dialect, send.stop)?;
    enter(&mut wire, b"NEW")?;
    let mut progress = Progress::new(lines.len(), "lines");
    for span in lines {
        let line = source.encoding().bytes_for(&source.slice(span).replace(char::is_control, ""));
        enter(&mut wire, &line).map_err(|cause| failure_at(source, span, cause))?;
        progress.step();
    }
    if send.start {
        wire.write(b"RUN\r")?;
        wire.gather(&mut Vec::new(), wire.timeout, |echo| echo.ends_with(b"\r"))?;
    }
    progress.finish(if send.start {
        "the program is started"
    } else {
        "the program is in RAM, and not started"
    });
    Ok(())
}

fn find_prompt(wire: &mut Wire, dialect: Dialect, stops_program: bool) -> Result<(), Error> {
    if Profile::of(dialect).is_some_and(|profile| profile.measures_baud) {
        wire.write(b" ")?;
    }
    if stops_program {
        wire.write(&[CTRL_C])?;
    }
    wire.drain()?;
    wire.write(b"\r")?;
    let mut reply = Vec::new();
    if !wire.gather(&mut reply, wire.timeout, ends_at_prompt)? {
        let remedy =
            if stops_program { "" } else { "\nIf the card is running a program, --stop sends Ctrl-C first." };
        return Err(Error::new(wire.silence("`>` prompt", wire.timeout, &reply) + remedy));
    }
    wire.drain().map(drop)
}

/// The echo shows whether the card took the line as it was sent.
fn enter(wire: &mut Wire, line: &[u8]) -> Result<(), Error> {
    wire.write(&[line, b"\r"].concat())?;
    let mut reply = Vec::new();
    if !wire.gather(&mut reply, wire.timeout, ends_at_prompt)? {
        return Err(Error::new(wire.silence("`>` prompt", wire.timeout, &reply)));
    }
    reply.pop();
    reply.retain(|&byte| byte >= b' ' || b"\r\n\x07".contains(&byte));
    let parts =
        || reply.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii).filter(|part| !part.is_empty());
    if let Some(message) = parts().find(|part| part.starts_with(b"ERROR")) {
        return Err(Error::new(format!("the card refused the line: {}", message.escape_ascii())));
    }
    match parts().next().filter(|echo| !echo.eq_ignore_ascii_case(line.trim_ascii()) && *echo != b"READY") {
        None => Ok(()),
        Some(echo) if echo.contains(&BELL) => {
            Err(Error::new("the card refused the end of the line, which is too long; split it"))
        }
        Some(echo) => Err(Error::new(format!(
            "the card echoed \"{}\"; check the cable and the line settings",
            echo.escape_ascii()
        ))),
    }
}

/// A `>` within the echo of a line is never the first character.
fn ends_at_prompt(reply: &[u8]) -> bool {
    let [before @ .., b'>'] = reply else { return false };
    before.iter().rfind(|&&byte| byte >= b' ' || b"\r\n".contains(&byte)).is_none_or(|&byte| byte < b' ')
}
