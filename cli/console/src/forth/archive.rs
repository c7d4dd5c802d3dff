//! The protocols by which a computer saves and loads a program.

use rcc_controllers::forth::fault;
use rcc_core::ascii::{ENQ, ESCAPE, ETB, ETX, STX, XOFF, XON};
use rcc_core::{ExitReason, Time};
use rcc_frontend::forth_console::{Arrival, Refusal, ends_definition};

use super::Terminal;
use super::obey::Progress;

/// Far beyond the memory of any instrument.
const MAX_DEFINITION_LENGTH: usize = 16 << 10;
/// At 9600 baud. A save goes no faster, so that XOFF can act within a word.
const CHARACTER_TIME: Time = Time::from_micros(1042);

impl Terminal<'_> {
    /// After ENQ: sends a word, and another for each further ENQ.
    pub(super) fn save(&mut self) -> Result<(), ExitReason> {
        let mut words = self.words.listing();
        if words.is_empty() {
            words.push(Default::default());
        }
        // The ENQs that have not been answered yet.
        let mut enquiries = 1;
        for (index, (name, lines)) in words.iter().enumerate() {
            if name.contains('(') {
                self.tell(&format!(
                    "warning: a load takes the bracket in `{name}` for a comment; rename the word"
                ));
            }
            let mut parts: Vec<Vec<u8>> =
                lines.iter().map(|line| self.encode(&format!("{line}\r\n"))).collect();
            parts.resize(parts.len().max(1), Vec::new());
            let last = parts.len() - 1;
            parts[0].insert(0, STX);
            parts[last].push(if index + 1 == words.len() { ETX } else { ETB });
            for (number, part) in parts.iter().enumerate() {
                if !self.await_turn(&mut enquiries)? {
                    return Ok(());
                }
                self.panel.write(part);
                if number < last {
                    self.pause(CHARACTER_TIME * part.len() as u64)?;
                }
            }
            enquiries -= 1;
        }
        Ok(())
    }

    /// Waits until a word has been asked for, and no XOFF holds it back. Any other key ends the save.
    fn await_turn(&mut self, enquiries: &mut usize) -> Result<bool, ExitReason> {
        while *enquiries == 0 || self.is_held || self.panel.peek_key() == Some(XOFF) {
            match self.key()? {
                Some(ENQ) => *enquiries += 1,
                Some(key @ (XON | XOFF)) => self.is_held = key == XOFF,
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The scheduled programs run meanwhile.
    fn pause(&mut self, span: Time) -> Result<(), ExitReason> {
        let end = self.panel.now() + span;
        while self.panel.now() < end {
            self.tasks.run_scheduled(&mut self.panel)?;
            self.panel.wait_until(end)?;
        }
        Ok(())
    }

    /// After STX: takes text without echo, a definition at a time, until ETX or an error.
    pub(super) fn load(&mut self) -> Result<(), ExitReason> {
        let mut text = Vec::new();
        loop {
            match self.key()? {
                Some(ESCAPE) => {
                    self.escape();
                    return Ok(());
                }
                Some(ETX) | None => return self.take(&text).map(drop),
                Some(key @ (XON | XOFF)) => self.is_held = key == XOFF,
                Some(_) if text.len() == MAX_DEFINITION_LENGTH => {
                    let cause = "a definition, a comment or a string has no end".into();
                    self.refuse(&Refusal { message: fault::message(fault::INPUT_OVERFLOW), cause });
                    return Ok(());
                }
                Some(key) => {
                    // Where a line ends bears on where a comment does, as it does in a file.
                    let is_line_end = matches!(key, b'\r' | b'\n');
                    let may_end = is_line_end || (key <= b' ' && text.ends_with(b";"));
                    text.push(if is_line_end { b'\n' } else { key.max(b' ') });
                    if may_end
                        && ends_definition(&self.decode(&text))
                        && !self.take(&std::mem::take(&mut text))?
                    {
                        return Ok(());
                    }
                }
            }
        }
    }

    /// Returns whether it all went well. A computer on a port is held off meanwhile. A pipe waits by itself.
    fn take(&mut self, text: &[u8]) -> Result<bool, ExitReason> {
        let (text, is_attached) = (self.decode(text), self.panel.session().is_attached());
        let signal = |this: &mut Self, code| {
            if is_attached {
                this.panel.write(&[code]);
                this.panel.session().flush();
            }
        };
        signal(self, XOFF);
        let progress = self.submit(&text, Arrival::Loaded);
        signal(self, XON);
        Ok(progress? == Progress::Finished)
    }
}
