//! Sends isel commands, each after the card has acknowledged the one before.

use rcc_frontend::{Options, Source, Span};
use rcc_runtime::isel::{Action, Command, Decoder, Direct, Step, significant_bytes};
use rcc_runtime::{Error, Status, say};

use super::progress::Progress;
use super::wire::{Framing, Wire};
use super::{Arguments, failure_at};
use crate::{report, sources};

const ACKNOWLEDGE: u8 = b'0';

struct Line {
    bytes: Vec<u8>,
    command: Command,
    span: Span,
}

pub(super) fn send(source: &Source, options: &Options, arguments: &Arguments) -> Result<Status, Error> {
    let translation = rcc_frontend::translate(source, options)?;
    sources::report(source, &translation.diagnostics);
    let Some(stream) = translation.stream else { return Ok(Status::Findings) };
    let (mut decoder, mut lines) = (Decoder::default(), Vec::new());
    for (text, span) in stream.lines() {
        let bytes: Vec<u8> = significant_bytes(text.as_bytes()).collect();
        let parsed = decoder.parse(&bytes).map_err(|refusal| failure_at(source, span, refusal.cause))?;
        decoder.accept(&parsed.command, &bytes);
        lines.push(Line { bytes: text.into(), command: parsed.command, span });
    }
    hold_back(source, &mut lines, "it is for another card", |command| matches!(command, Command::Ignored));
    let stores = lines.iter().any(|line| matches!(line.command, Command::EndOfProgram));
    if arguments.start {
        start_last(&mut lines, &decoder);
    } else if !stores && lines.iter().any(|line| acts(&line.command)) {
        return Err(Error::new(format!(
            "{} stores no program, and moves the machine as it is sent; add --start to allow that",
            source.name()
        )));
    } else {
        hold_back(source, &mut lines, "it would act at once; --start sends it", acts);
    }

    let mut wire = Wire::open(arguments, Framing::EightNone)?;
    wire.drain()?;
    let (mut progress, mut spoken) = (Progress::new(lines.len(), "commands"), Vec::new());
    for line in &lines {
        if let Command::Store(Step::Send(character)) = line.command {
            spoken.push(character);
        }
        let data = exchange(&mut wire, line, &spoken, arguments)
            .map_err(|cause| failure_at(source, line.span, cause))?;
        if !data.is_empty() {
            progress.erase();
            report::print([&data[..], b"\n"].concat())?;
        }
        progress.step();
    }
    progress.finish(if arguments.start { "the card has taken them all" } else { "nothing has moved" });
    Ok(Status::Done)
}

/// Whether a command moves or switches anything, or counts on a move before it.
fn acts(command: &Command) -> bool {
    match command {
        Command::Direct(Direct::Act { action, .. }) => {
            !matches!(action, Action::SelectPlane(_) | Action::Interpolate3d(_) | Action::CounterClockwise(_))
        }
        Command::Direct(Direct::Start { .. } | Direct::SingleStep | Direct::SelfTest | Direct::Poke(..)) => {
            true
        }
        _ => false,
    }
}

fn hold_back(source: &Source, lines: &mut Vec<Line>, reason: &str, is_held: impl Fn(&Command) -> bool) {
    for line in lines.extract_if(.., |line| is_held(&line.command)) {
        let (name, number) = (source.name(), source.line_of(line.span.start));
        say(format_args!(
            "warning: {name}:{number}: {} is not sent, because {reason}",
            line.bytes.escape_ascii()
        ));
    }
}

/// Ends the job with a start that is acknowledged at once, if it stores a program and does not
/// start it sooner. The program may never end.
fn start_last(lines: &mut Vec<Line>, decoder: &Decoder) {
    let is_start =
        |line: &Line| matches!(line.command, Command::Direct(Direct::Start { .. } | Direct::SingleStep));
    let Some(end) = lines.iter().rposition(|line| matches!(line.command, Command::EndOfProgram)) else {
        return;
    };
    let own = lines.pop_if(|line| matches!(line.command, Command::Direct(Direct::Start { .. })));
    if own.is_some() || (!decoder.program().is_empty() && !lines[end..].iter().any(is_start)) {
        let (bytes, span) = (vec![b'@', decoder.device(), b's'], own.as_ref().unwrap_or(&lines[end]).span);
        lines.push(Line { bytes, command: Command::Direct(Direct::Start { early: true }), span });
    }
}

/// Gives what the reply holds beside its acknowledgement. `spoken` is what a program may send.
fn exchange(wire: &mut Wire, line: &Line, spoken: &[u8], arguments: &Arguments) -> Result<Vec<u8>, Error> {
    wire.write(&[&line.bytes[..], b"\r"].concat())?;
    // A command also waits for a move before it that was acknowledged early.
    let is_stored = matches!(
        line.command,
        Command::Store(_) | Command::EndOfProgram | Command::Direct(Direct::SetAxes(_))
    );
    let patience = if arguments.start && !is_stored { arguments.move_timeout.into() } else { wire.timeout };
    let spoken = if is_stored { &[] } else { spoken };
    let is_reply = |byte: &u8| *byte == ACKNOWLEDGE || !(b"\r\n".contains(byte) || spoken.contains(byte));
    let mut reply = Vec::new();
    if !wire.gather(&mut reply, patience, |reply| reply.last().is_some_and(is_reply))? {
        return Err(Error::new(wire.silence("reply", patience, &reply)));
    }
    if let Some(code) = reply.pop().filter(|&code| code != ACKNOWLEDGE) {
        let command = line.bytes.escape_ascii();
        return Err(Error::new(format!(
            "the card refused {command} with {}: {}",
            [code].escape_ascii(),
            meaning(code)
        )));
    }
    if let Command::Direct(Direct::Position | Direct::Peek(_) | Direct::PeekRom | Direct::SelfTest) =
        line.command
    {
        reply.extend(wire.drain()?);
    }
    Ok(reply.trim_ascii().to_vec())
}

fn meaning(code: u8) -> &'static str {
    match code {
        b'1' => "a number is malformed or out of range",
        b'2' => "a limit switch has tripped; reference the axes again",
        b'3' => "the axis is not one that was set up",
        b'4' => "no axes are set up",
        b'5' => "it does not know the command",
        b'6' => "its memory is full",
        b'7' => "the number of parameters does not fit the axes",
        b'8' => "the command cannot be stored",
        b'A' => "the pulse option is out of range",
        b'B' => "it could not reach the other card",
        b'C' => "it expected the end of the line",
        b'D' => "the speed is out of range",
        b'E' => "the loop is not allowed",
        b'F' => "the Stop button was pressed",
        b'=' => "the line ended too soon",
        _ => "no isel card replies so; check the line settings",
    }
}
