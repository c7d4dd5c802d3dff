//! Carrying out a line.

use rcc_core::abi::Fallible;

use super::line::ACKNOWLEDGE;
use super::{Activity, Card};
use crate::isel::protocol::{Command, Complaint, Direct, Parsed, Refusal};

/// There is no copy of the card's EPROM, so it reads as a blank one.
const ROM_BYTE: u8 = 0xFF;

impl Card {
    /// Returns whether the line starts the stored program.
    pub(super) fn obey(&mut self, line: &[u8]) -> Fallible<bool> {
        let Parsed { command, fraction } = match self.decoder.parse(line) {
            Ok(parsed) => parsed,
            Err(refusal) => return self.refuse(refusal, line).map(|()| false),
        };
        if self.host.is_none() {
            if fraction.is_some() {
                self.board.warn_once("the host sent a number with a fraction, which was cut".into());
            }
            self.remark_on_command(&command, line);
        }
        self.decoder.accept(&command, line);
        if let Some(host) = &mut self.host {
            host.note(&command);
            if !matches!(command, Command::Store(_)) {
                self.board.count_line(host.place);
            }
        }
        match command {
            Command::Ignored => {}
            Command::Store(_) | Command::EndOfProgram => self.reply(ACKNOWLEDGE, ""),
            Command::Direct(direct) => return self.execute(direct),
        }
        Ok(false)
    }

    /// Returns whether there is a program to start.
    pub(super) fn start_by_button(&mut self) -> bool {
        let starts = !self.decoder.is_storing() && !self.decoder.program().is_empty();
        if starts {
            (self.activity, self.run.is_single_stepping) = (Activity::Busy, false);
            self.stop.lapse();
        }
        starts
    }

    fn execute(&mut self, direct: Direct) -> Fallible<bool> {
        let mut data = String::new();
        match direct {
            Direct::Act { action, early } => {
                self.begin(early);
                return self.act(&action).map(|()| false);
            }
            Direct::Start { .. } | Direct::SingleStep => {
                self.run.is_single_stepping = direct == Direct::SingleStep;
                self.begin(direct != Direct::Start { early: false });
                return Ok(!self.decoder.program().is_empty());
            }
            Direct::SetAxes(_) => self.kinematics.initialise(),
            Direct::ReferenceSpeeds(speeds) => {
                for axis in self.decoder.axes().iter() {
                    self.kinematics.reference_speeds[axis] = speeds[axis];
                }
            }
            Direct::Position => {
                data = self.kinematics.counters().map(|steps| format!("{:06X}", steps & 0xFF_FFFF)).concat();
            }
            Direct::PeekRom => data = format!("{ROM_BYTE:02X}"),
            Direct::Peek(address) => data = format!("{:02X}", self.peek(address)),
            Direct::Poke(address, byte) => self.poke(address, byte),
            Direct::Clear => self.clear_memory(),
            Direct::Save => self.save_to_memory_card(),
            Direct::LineEnds(is_on) => self.line.ends_replies = is_on,
            Direct::SelfTest => data = self.test_report(),
            // The decoder has seen to these, and a held move was given up on the way here.
            Direct::SetDevice(_) | Direct::Input | Direct::Quit => {}
        }
        self.reply(ACKNOWLEDGE, &data);
        Ok(false)
    }

    /// A host on the line decides for itself what to do next. A file stops, unless it only asked
    /// for a command that this card lacks.
    fn refuse(&mut self, refusal: Refusal, line: &[u8]) -> Fallible<()> {
        self.decoder.abandon_input();
        if self.host.is_none() {
            self.remark_on_refusal(&refusal, Some(line));
        } else if refusal.complaint != Complaint::UnknownCommand {
            return Err(self.complain(refusal));
        }
        self.reply(refusal.complaint.reply(), "");
        Ok(())
    }
}
