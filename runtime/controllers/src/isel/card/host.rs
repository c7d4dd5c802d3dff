//! rcc as the host: it sends a file's lines, shows the replies, and sums the job up.

use std::ops::RangeInclusive;

use rcc_core::abi::{Fallible, Fault};
use rcc_core::controller::{Flow, Outcome};
use rcc_core::manifest::{Manifest, Site};
use rcc_core::serial::TX;
use rcc_core::signal::Value;
use rcc_core::{Error, Time};

use super::{Card, START, STRAY_BRANCH};
use crate::isel::geometry::{Extents, Scale};
use crate::isel::protocol::{Axes, Command, Direct, Refusal};

/// What `play` gives when the job is done.
const FINISHED: i64 = -1;

#[derive(Default)]
pub(super) struct Host {
    /// How many bytes and lines of the stream have been sent.
    offset: usize,
    lines: usize,
    /// The place of the command in hand, and of each stored step.
    pub(super) place: Site,
    step_places: Vec<Site>,
    has_unstarted_program: bool,
    /// Why the card is giving an error reply.
    cause: Option<String>,
}

impl Host {
    pub(super) fn note(&mut self, command: &Command) {
        match command {
            Command::Direct(Direct::Input) => self.step_places.clear(),
            Command::Store(_) => self.step_places.push(self.place),
            Command::EndOfProgram => self.has_unstarted_program = true,
            Command::Direct(Direct::Start { .. } | Direct::SingleStep) => self.has_unstarted_program = false,
            _ => {}
        }
    }

    pub(super) fn come_to(&mut self, step: usize) {
        self.place = self.step_places.get(step).copied().unwrap_or(self.place);
    }

    fn next_line<'a>(&mut self, stream: &'a [u8], places: &[u8]) -> Option<&'a [u8]> {
        let rest = stream.get(self.offset..)?;
        let line = &rest[..rest.iter().position(|&byte| byte == b'\r')?];
        let number =
            |index: usize| places.as_chunks().0.get(index).map_or(0, |&bytes| u32::from_le_bytes(bytes));
        self.place = Site { line: number(2 * self.lines), column: number(2 * self.lines + 1), ..self.place };
        (self.offset, self.lines) = (self.offset + line.len() + 1, self.lines + 1);
        Some(line)
    }
}

impl Card {
    pub(in crate::isel) fn play(&mut self, stream: &[u8], places: &[u8]) -> Fallible<i64> {
        self.conclude();
        while let Some(line) = self.host.get_or_insert_default().next_line(stream, places) {
            self.stop_at_place()?;
            if self.obey(line)? {
                return self.launch_from_file();
            }
            self.conclude();
            self.board.check_diversion()?;
        }
        let is_unstarted = std::mem::take(&mut self.host.get_or_insert_default().has_unstarted_program);
        if self.decoder.edition() < self.run.first_edition || self.decoder.program().is_empty() {
            return Ok(FINISHED);
        }
        if is_unstarted {
            self.board.operator.say("note: the file stores a program and never starts it, so rcc starts it");
        } else {
            self.await_some(&[START.only()], |card| card.start.take().then_some(()))?;
        }
        if self.start_by_button() { self.launch_from_file() } else { Ok(FINISHED) }
    }

    /// Tells an observer of the command in hand.
    pub(super) fn stop_at_place(&mut self) -> Fallible<()> {
        let Some(host) = &self.host else { return Ok(()) };
        self.board.interpret_at(host.place)
    }

    fn launch_from_file(&mut self) -> Fallible<i64> {
        match self.launch() {
            ..0 => Err(self.board.finish(Outcome::Failed(Error::new(
                "this file starts a program that --state kept; only `rcc console` can compile that one",
            )))),
            number => Ok(number),
        }
    }

    /// The fault for an error reply.
    pub(super) fn complain(&mut self, refusal: Refusal) -> Fault {
        match &mut self.host {
            Some(host) => host.cause = Some(format!("{}; {}", refusal.cause, refusal.remedy)),
            None => self.remark_on_refusal(&refusal, None),
        }
        refusal.complaint.fault()
    }

    /// Ends the job at an error reply, as any careful host does.
    pub(super) fn give_up(&mut self, fault: Fault, program: &Manifest) -> Flow {
        let Host { place, cause, .. } = self.host.get_or_insert_default();
        let message = match (self.request, cause) {
            (Some(_), _) => "a control byte on the serial line ended the job".into(),
            (None, Some(cause)) => format!("the card replies {}: {cause}", char::from(fault.0)),
            (None, None) => STRAY_BRANCH.into(),
        };
        self.board.report_fault(program, *place, &message);
        Flow::Finish(Outcome::Faulted)
    }

    /// Prints what the card sent as a line of standard output.
    pub(super) fn show(&mut self, bytes: &[u8]) {
        let mut lines = bytes.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
        if let Err(error) = lines.try_for_each(|line| self.board.operator.print_line(line)) {
            self.board.finish(Outcome::Failed(error));
        }
    }

    pub(super) fn show_transmission(&mut self, bytes: &[u8]) {
        self.board.signals.set(TX.only(), Value::Text(bytes.to_vec()));
        self.show(bytes);
    }

    pub(super) fn summarise(&mut self) {
        if self.host.is_none() {
            return;
        }
        let (scale, extents) = (Scale::of(&self.machine), self.extents);
        let row = |positions: &dyn Fn(usize) -> Vec<i64>| {
            let axes = (0..3).filter(|&axis| {
                axis == 0 || self.decoder.axes().has(axis) || extents.low[axis] != extents.high[axis]
            });
            let cell = |axis| format!("{} {}", ["x", "y", "z"][axis], scale.describe(axis, &positions(axis)));
            axes.map(cell).collect::<Vec<_>>().join(", ")
        };
        let position = row(&|axis| vec![self.kinematics.position[axis]]);
        let extents = row(&|axis| vec![extents.low[axis], extents.high[axis]]);
        let time = run_time(self.board.now());
        self.board
            .operator
            .say(&format!("end position: {position}\nextents:      {extents}\nrun time:     {time}"));
    }

    /// A job that never references an axis fits only if that starts far enough from its switch.
    pub(super) fn note_unknown_starts(&mut self) {
        let (scale, Extents { low, high }) = (Scale::of(&self.machine), self.unreferenced);
        for (axis, travel) in self.limits.travel().0.iter().enumerate() {
            let Some((first, last)) = travel.clone().map(RangeInclusive::into_inner) else { continue };
            let room = [first.saturating_sub(low[axis]), last.saturating_sub(high[axis])];
            if room[0] > 0 || room[1] < 0 {
                self.board.operator.say(&format!(
                    "note: {} moves before it is referenced, and clears its limit switches only from a start \
                     within {}; `start` in [machine] sets one",
                    Axes(1 << axis),
                    scale.describe(axis, &room)
                ));
            }
        }
    }
}

/// As in `754.250 s (0:12:34)`.
pub fn run_time(time: Time) -> String {
    let exact = format!("{:.3} s", time.seconds());
    match time.periods(Time::SECOND) {
        ..60 => exact,
        seconds => format!("{exact} ({}:{:02}:{:02})", seconds / 3600, seconds / 60 % 60, seconds % 60),
    }
}
