//! The protocols by which a computer saves and loads a program.

use rcc_controllers::forth::fault;
use rcc_core::ExitReason;
use rcc_core::ascii::{ENQ, ESCAPE, ETB, ETX, STX, XOFF, XON};
use rcc_frontend::forth_console::{Refusal, ends_definition};

use super::Terminal;

/// Far beyond the memory of any instrument.
const MAX_DEFINITION_LENGTH: usize = 16 << 10;

impl Terminal<'_> {
    /// After ENQ: sends a word, and another for each further ENQ.
    pub(super) fn save(&mut self) -> Result<(), ExitReason> {
        let words: Vec<String> = self.words.current().map(String::from).collect();
        let Some((last, others)) = words.split_last() else {
            self.panel.write(&[STX, ETX]);
            return Ok(());
        };
        for word in others {
            self.send_word(word, ETB);
            if !self.await_enquiry()? {
                return Ok(());
            }
        }
        self.send_word(last, ETX);
        Ok(())
    }

    fn send_word(&mut self, word: &str, end: u8) {
        let word = self.encode(word);
        self.panel.write(&[&[STX], &word[..], b"\r\n", &[end]].concat());
    }

    /// An ENQ after XOFF waits for XON. Any other key ends the save.
    fn await_enquiry(&mut self) -> Result<bool, ExitReason> {
        let (mut is_asked, mut is_paused) = (false, false);
        while !is_asked || is_paused {
            match self.key()? {
                Some(ENQ) => is_asked = true,
                Some(key @ (XON | XOFF)) => is_paused = key == XOFF,
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// After STX: takes text without echo, a definition at a time, until ETX or an error.
    pub(super) fn load(&mut self) -> Result<(), ExitReason> {
        let mut text = Vec::new();
        loop {
            match self.key()? {
                Some(ESCAPE) => return Ok(()),
                Some(ETX) | None => return self.take(&text).map(drop),
                Some(XON | XOFF) => {}
                Some(_) if text.len() == MAX_DEFINITION_LENGTH => {
                    let cause = "a definition, a comment or a string has no end".into();
                    self.refuse(&Refusal { message: fault::message(fault::INPUT_OVERFLOW), cause });
                    return Ok(());
                }
                Some(..=b' ') if text.ends_with(b";") && ends_definition(&self.decode(&text)) => {
                    if !self.take(&std::mem::take(&mut text))? {
                        return Ok(());
                    }
                }
                Some(key) => text.push(key.max(b' ')),
            }
        }
    }

    /// A computer on a port is held off meanwhile. A pipe waits by itself.
    fn take(&mut self, text: &[u8]) -> Result<bool, ExitReason> {
        let (text, is_attached) = (self.decode(text), self.panel.session().is_attached());
        let signal = |this: &mut Self, code| {
            if is_attached {
                this.panel.write(&[code]);
                this.panel.session().flush();
            }
        };
        signal(self, XOFF);
        let is_accepted = self.submit(&text, false);
        signal(self, XON);
        is_accepted
    }
}
