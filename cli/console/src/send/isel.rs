//! Sends isel commands, each after the card has acknowledged the one before.

use rcc_controllers::isel::{Action, Command, Complaint, Decoder, Direct, Step, significant_bytes};
use rcc_core::{Error, Status};
use rcc_frontend::{Options, Source, Span};
use rcc_host::say;

use super::progress::Progress;
use super::wire::{Framing, Wire};
use super::{SendOptions, failure_at, place};

const ACKNOWLEDGE: u8 = b'0';

struct Request {
    bytes: Vec<u8>,
    command: Command,
    span: Span,
}

pub(crate) fn load(source: &Source, options: &Options, send: &SendOptions) -> Result<Status, Error> {
    let translation = rcc_driver::translate(source, options)?;
    let Some(stream) = translation.stream else { return Ok(Status::Findings) };
    let (mut decoder, mut lines) = (Decoder::default(), Vec::new());
    for (text, span) in stream.lines() {
        let bytes: Vec<u8> = significant_bytes(text.as_bytes()).collect();
        let parsed = decoder.parse(&bytes).map_err(|refusal| failure_at(source, span, refusal.cause))?;
        decoder.accept(&parsed.command, &bytes);
        lines.push(Request { bytes: text.into(), command: parsed.command, span });
    }
    hold_back(source, &mut lines, "it is for another card", |command| matches!(command, Command::Ignored));
    let stores = lines.iter().any(|line| matches!(line.command, Command::EndOfProgram));
    if send.start {
        start_last(&mut lines, &decoder);
    } else if !stores && lines.iter().any(|line| acts(&line.command)) {
        return Err(Error::new(format!(
            "{} stores no program, and moves the machine as it is sent; add --start to allow that",
            source.name()
        )));
    } else {
        hold_back(source, &mut lines, "it would act at once; --start sends it", acts);
    }

    let mut wire = Wire::open(send, Framing::EightNone)?;
    wire.drain()?;
    let (mut progress, mut spoken) = (Progress::new(lines.len(), "commands"), Vec::new());
    for line in &lines {
        if let Command::Store(Step::Send(character)) = line.command {
            spoken.push(character);
        }
        let data =
            exchange(&mut wire, line, &spoken, send).map_err(|cause| failure_at(source, line.span, cause))?;
        if !data.is_empty() {
            progress.erase();
            rcc_host::print([&data[..], b"\n"].concat())?;
        }
        progress.step();
    }
    progress.finish(if send.start { "the card has taken them all" } else { "nothing has moved" });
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

fn hold_back(source: &Source, lines: &mut Vec<Request>, reason: &str, is_held: impl Fn(&Command) -> bool) {
    for line in lines.extract_if(.., |line| is_held(&line.command)) {
        let place = place(source, line.span);
        say(format_args!("warning: {place}: {} is not sent, because {reason}", line.bytes.escape_ascii()));
    }
}

/// Ends the job with a start that is acknowledged at once, if it stores a program and does not
/// start it sooner. The program may never end.
fn start_last(lines: &mut Vec<Request>, decoder: &Decoder) {
    let is_start =
        |line: &Request| matches!(line.command, Command::Direct(Direct::Start { .. } | Direct::SingleStep));
    let Some(end) = lines.iter().rposition(|line| matches!(line.command, Command::EndOfProgram)) else {
        return;
    };
    let own = lines.pop_if(|line| matches!(line.command, Command::Direct(Direct::Start { .. })));
    if own.is_some() || (!decoder.program().is_empty() && !lines[end..].iter().any(is_start)) {
        let (bytes, span) = (vec![b'@', decoder.device(), b's'], own.as_ref().unwrap_or(&lines[end]).span);
        lines.push(Request { bytes, command: Command::Direct(Direct::Start { early: true }), span });
    }
}

/// Returns what the reply holds beside its acknowledgement. `spoken` is what a program may send.
fn exchange(wire: &mut Wire, line: &Request, spoken: &[u8], send: &SendOptions) -> Result<Vec<u8>, Error> {
    wire.write(&[&line.bytes[..], b"\r"].concat())?;
    // A command also waits for a move before it that was acknowledged early.
    let is_stored = matches!(
        line.command,
        Command::Store(_) | Command::EndOfProgram | Command::Direct(Direct::SetAxes(_))
    );
    let timeout = if send.start && !is_stored { send.move_timeout } else { wire.timeout };
    let spoken = if is_stored { &[] } else { spoken };
    let is_reply = |byte: &u8| *byte == ACKNOWLEDGE || !(b"\r\n".contains(byte) || spoken.contains(byte));
    let mut reply = Vec::new();
    if !wire.gather(&mut reply, timeout, |reply| reply.last().is_some_and(is_reply))? {
        return Err(Error::new(wire.silence("reply", timeout, &reply)));
    }
    if let Some(code) = reply.pop().filter(|&code| code != ACKNOWLEDGE) {
        let command = line.bytes.escape_ascii();
        return Err(Error::new(format!(
            "the card refused {command} with {}: {}",
            [code].escape_ascii(),
            Complaint::meaning(code).unwrap_or("no isel card replies so; check the line settings")
        )));
    }
    if let Command::Direct(Direct::Position | Direct::Peek(_) | Direct::PeekRom | Direct::SelfTest) =
        line.command
    {
        reply.extend(wire.drain()?);
    }
    Ok(reply.trim_ascii().to_vec())
}
