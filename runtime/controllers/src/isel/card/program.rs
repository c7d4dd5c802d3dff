//! The steps of a stored program. Its control flow is compiled code, which calls these.

use rcc_core::abi::{Fallible, Fault};
use rcc_core::controller::Outcome;
use rcc_core::scheduler;
use rcc_core::time::Time;

use super::line::ACKNOWLEDGE;
use super::{Card, INPUT, KEY, PULSE, START};
use crate::isel::protocol::{Axes, Complaint, INPUT_PORT, Pulse, SYNC_CHARACTERS, Step};

/// What the keyboard answers while none of its 20 keys is down.
const NO_KEY: u8 = 21;
const LONG_PULSE: Time = Time::from_millis(500);
const HANDSHAKE_PULSE: Time = Time::from_millis(50);
const ERROR_REPLIES: &[u8] = b"12345678ABCDEF=";

#[derive(Default)]
pub(super) struct Run {
    /// The edition of the first program that the running code holds.
    pub(super) first_edition: u32,
    /// The program has been started, and the console has yet to enter its code.
    awaits_code: bool,
    pub(super) is_single_stepping: bool,
    /// How many steps in a row did nothing but branch, on inputs that did not change.
    idle_steps: usize,
    key: Option<u8>,
    /// A key stays down for one round of polling.
    was_key_polled: bool,
    /// Whether the program has done anything but wait for characters since it last took one.
    was_deaf: bool,
}

impl Run {
    pub(super) fn notice_change(&mut self) {
        self.idle_steps = 0;
    }

    pub(super) fn press_key(&mut self, key: u8) {
        if key != 0 && key != NO_KEY {
            (self.key, self.was_key_polled) = (Some(key), false);
        }
    }

    pub(super) fn take_compiled_start(&mut self) -> bool {
        std::mem::take(&mut self.awaits_code)
    }

    fn make_progress(&mut self) {
        self.idle_steps = 0;
        self.key.take_if(|_| self.was_key_polled);
    }
}

impl Card {
    /// The stored program's number among those that the running code holds.
    pub(super) fn launch(&mut self) -> i64 {
        let number = i64::from(self.decoder.edition()) - i64::from(self.run.first_edition);
        self.run.awaits_code = number != 0 && self.host.is_none();
        self.run.was_deaf = false;
        self.run.make_progress();
        number
    }

    pub(in crate::isel) fn awaits_code(&self) -> bool {
        self.run.awaits_code
    }

    pub(in crate::isel) fn program_to_compile(&mut self) -> &[Step] {
        self.run.first_edition = self.decoder.edition();
        self.decoder.program()
    }

    pub(in crate::isel) fn perform(&mut self, first: u16, count: u16) -> Fallible<()> {
        for index in first..first + count {
            let step = self.come_to(index)?;
            self.run.make_progress();
            match step {
                Step::Act(action) => self.act(&action)?,
                Step::MoveToPulse(legs) => self.move_to_pulse(legs)?,
                Step::Send(character) => self.transmit(&[character])?,
                Step::Pulse(pulse) => self.pulse(pulse)?,
                Step::Delay(tenths) => self.pause(Time::from_millis(100) * tenths.into(), |_| false)?,
                Step::Tell { device, letter, axes } => self.tell(device, letter, axes)?,
                Step::SetPort { address, bits } => {
                    let others = self.peek(address) & !bits.mask;
                    self.poke(address, others | bits.value);
                }
                Step::AwaitKey => {
                    self.await_some(&[KEY.only()], |card| card.run.key)?;
                    self.run.was_key_polled = true;
                }
                _ => return Err(Fault::INTERNAL),
            }
        }
        Ok(())
    }

    pub(in crate::isel) fn pass(&mut self, index: u16) -> Fallible<()> {
        if let Step::Loop { .. } = self.come_to_branch(index)? {
            self.run.notice_change();
        }
        Ok(())
    }

    pub(in crate::isel) fn read_input(&mut self, index: u16) -> Fallible<u8> {
        self.come_to_branch(index)?;
        Ok(self.peek(INPUT_PORT))
    }

    pub(in crate::isel) fn read_key(&mut self, index: u16) -> Fallible<u8> {
        let Step::OnKey { key: wanted, .. } = self.come_to_branch(index)? else {
            return Err(Fault::INTERNAL);
        };
        let key = self.run.key.unwrap_or(NO_KEY);
        self.run.was_key_polled = true;
        if self.run.key.take_if(|key| *key == wanted).is_some() {
            self.run.notice_change();
        }
        Ok(key)
    }

    pub(in crate::isel) fn await_sync(&mut self, index: u16) -> Fallible<u8> {
        let Step::AwaitSync { character, .. } = self.come_to(index)? else { return Err(Fault::INTERNAL) };
        self.run.make_progress();
        let is_awaited = |byte| byte == character || byte == character + 1;
        if std::mem::take(&mut self.run.was_deaf) {
            self.keep_one_character(is_awaited);
        }
        self.await_byte(is_awaited)
    }

    /// A running card has room for one character, so each overwrites the one before.
    fn keep_one_character(&mut self, is_awaited: impl Fn(u8) -> bool) {
        let now = self.board.now();
        let lost = self.board.line(0).take_overwritten(now, |byte| SYNC_CHARACTERS.contains(&byte));
        if let Some(character) = lost.into_iter().find(|&byte| is_awaited(byte)) {
            self.board.warn_once(format!(
                "the sync character {character} was overwritten before the program waited for it; a running \
                 card holds one character, so wait for its answer before sending another"
            ));
        }
    }

    fn come_to(&mut self, index: u16) -> Fallible<Step> {
        let index = usize::from(index);
        let step = *self.decoder.program().get(index).ok_or(Fault::INTERNAL)?;
        self.run.was_deaf |=
            !matches!(step, Step::AwaitSync { .. } | Step::Branch { .. } | Step::Loop { .. });
        if let Some(host) = &mut self.host {
            host.come_to(index);
            self.board.count_line(host.place);
        }
        self.stop_at_place()?;
        self.check_cancellation()?;
        if self.run.is_single_stepping {
            self.single_step(index)?;
        }
        Ok(step)
    }

    /// A program that has branched more often than it has steps, and done nothing else, is in a
    /// cycle that only an input can end. It then sleeps instead of polling.
    fn come_to_branch(&mut self, index: u16) -> Fallible<Step> {
        let step = self.come_to(index)?;
        scheduler::housekeep(self);
        self.run.idle_steps += 1;
        if self.run.idle_steps > self.decoder.program().len() && !self.run.is_single_stepping {
            if self.run.key.take_if(|_| self.run.was_key_polled).is_none() {
                self.await_some(&[INPUT.only(), KEY.only()], |card| {
                    (card.run.idle_steps == 0).then_some(())
                })?;
            }
            self.run.notice_change();
        }
        Ok(step)
    }

    fn pulse(&mut self, pulse: Pulse) -> Fallible<()> {
        // The pulse input and the Start button share a pin.
        let has_pulse = |card: &Card| card.pulse_in.was_pressed || card.start.was_pressed;
        let take_pulse = |card: &mut Card| (card.pulse_in.take() | card.start.take()).then_some(());
        let causes = [PULSE.only(), START.only()];
        self.pulse_in.lapse();
        self.start.lapse();
        match pulse {
            Pulse::On | Pulse::Off => self.set_pulse(pulse == Pulse::On),
            Pulse::Send => self.send_pulse(LONG_PULSE)?,
            Pulse::Await => self.await_some(&causes, take_pulse)?,
            Pulse::AwaitAndAnswer => {
                self.await_some(&causes, take_pulse)?;
                self.send_pulse(HANDSHAKE_PULSE)?;
            }
            Pulse::SendUntilAnswered => loop {
                self.send_pulse(HANDSHAKE_PULSE)?;
                self.pause(LONG_PULSE - HANDSHAKE_PULSE, has_pulse)?;
                if take_pulse(self).is_some() {
                    break;
                }
                if !self.may_hear(&causes) {
                    return Err(self.board.finish(Outcome::Starved));
                }
            },
        }
        Ok(())
    }

    fn send_pulse(&mut self, length: Time) -> Fallible<()> {
        self.set_pulse(true);
        let paused = self.pause(length, |_| false);
        self.set_pulse(false);
        paused
    }

    fn tell(&mut self, device: u8, letter: u8, axes: Option<Axes>) -> Fallible<()> {
        let now = self.board.now();
        if self.board.line(0).is_attached() {
            // The answer to an earlier order that was not waited for must not pass for this one's.
            self.board.line(0).clear(now);
        }
        let order = [b'@', device, letter].into_iter().chain(axes.map(|axes| b'0' + axes.0)).chain([b'\r']);
        self.transmit(&order.collect::<Vec<u8>>())?;
        if letter.is_ascii_lowercase() {
            return Ok(());
        }
        match self.await_byte(|byte| byte == ACKNOWLEDGE || ERROR_REPLIES.contains(&byte))? {
            ACKNOWLEDGE => Ok(()),
            error => {
                let cause = format!("the other card replied {}", char::from(error));
                Err(self.complain(Complaint::Tell.because(cause, "check its axes and its program")))
            }
        }
    }
}
