//! The programming terminal of the TCS instruments.

mod archive;
mod line;
mod log_on;
mod tasks;

use std::task::Poll;

use rcc_frontend::forth_console::{self, Accepted, Circumstances, Refusal, Transfer, Words};
use rcc_frontend::{Options, Source};
use rcc_runtime::forth::FrontPanel;
use rcc_runtime::{Dialect, Error, Leaving, Outcome, RunOptions, Session, Status, say, text};

use super::editor::{Editor, GLANCE};
use super::memory::Compiled;
use crate::sources;
use line::Line;
use log_on::Eeprom;
use tasks::Tasks;

const STX: u8 = 2;
const ETX: u8 = 3;
const CTRL_D: u8 = 4;
const ENQ: u8 = 5;
const LOG_ON: u8 = 16;
const XON: u8 = 17;
const XOFF: u8 = 19;
const ETB: u8 = 23;
const ESCAPE: u8 = 27;

const DEFAULT_WINDOW: u16 = 79;
/// STORE prints an asterisk for this many bytes.
const BYTES_PER_STAR: usize = 100;

pub(super) fn console(
    source: Option<&Source>,
    options: &Options,
    run_options: &RunOptions,
) -> Result<Status, Error> {
    let mut instrument = options.dialect.unwrap_or(Dialect::Tcs6433);
    if let Some(source) = source {
        let compilation = rcc_frontend::compile(source, options)?;
        sources::report(source, &compilation.diagnostics);
        let Some(program) = compilation.program else { return Ok(Status::Findings) };
        instrument = program.dialect;
    }
    let mut session = Session::open(instrument, run_options)?;
    let mut panel = FrontPanel::of(&mut session, options.forth.version)?;
    panel.session().attend();
    let mut terminal = Terminal {
        editor: Editor::open(panel.session()),
        words: Words::new(instrument, options.forth.clone()),
        version: options.forth.version.unwrap_or(3),
        tasks: Tasks::default(),
        user: None,
        eeprom: Eeprom::default(),
        retyped: String::new(),
        panel,
    };
    let outcome = match terminal.serve(source) {
        Leaving::Finish(outcome) => outcome,
        leaving => Outcome::Failed(Error::internal(format!("an instrument left by {leaving:?}"))),
    };
    drop(terminal);
    Ok(session.close(&outcome))
}

struct Terminal<'a> {
    panel: FrontPanel<'a>,
    editor: Option<Editor>,
    words: Words,
    version: u8,
    tasks: Tasks,
    user: Option<String>,
    eeprom: Eeprom,
    /// What the next line starts as.
    retyped: String,
}

impl Terminal<'_> {
    fn serve(&mut self, source: Option<&Source>) -> Leaving {
        let mut result = self.power_up(source);
        loop {
            if let Err(leaving) = result {
                return leaving;
            }
            if self.panel.is_logged_on() {
                self.panel.announce(&format!("*Free {}*", self.words.free()));
            }
            result = self.converse();
        }
    }

    /// On a port the programs start, as in the plant. On standard input someone is logged on.
    fn power_up(&mut self, source: Option<&Source>) -> Result<(), Leaving> {
        self.recall_at_power_up();
        let starts_programs = self.panel.session().is_attached();
        if starts_programs {
            self.panel.log_off();
        }
        if let Some(source) = source {
            (self.words.current, self.words.encoding) = (Vec::new(), source.encoding());
        }
        self.submit(source.map_or("", Source::text), starts_programs).map(drop)
    }

    /// Deals with one line, or with one of the keys that act by themselves.
    fn converse(&mut self) -> Result<(), Leaving> {
        let retyped = std::mem::take(&mut self.retyped);
        if let Some(editor) = &mut self.editor
            && self.panel.is_logged_on()
            && editor.claim(self.panel.session())
        {
            editor.begin(self.panel.session(), "", retyped);
            return self.await_editor()?.map_or(Ok(()), |line| self.obey(&line));
        }
        self.editor.iter_mut().for_each(Editor::release);
        let is_attached = self.panel.session().is_attached();
        let window = self.panel.window().unwrap_or(DEFAULT_WINDOW);
        let mut line = Line::new(is_attached.then_some(window.into()));
        self.words
            .encoding
            .bytes_for(&retyped)
            .into_iter()
            .for_each(|key| self.panel.write(&line.press(key)));
        loop {
            let key = match self.key()? {
                // The last line of a script may lack its end.
                None if !line.text().is_empty() => b'\r',
                None => return Err(self.linger()),
                Some(key) => key,
            };
            match key {
                b'\r' => break,
                ESCAPE | ETX => return Ok(()),
                CTRL_D if self.panel.session().is_at_keyboard() => {
                    return Err(Leaving::Finish(Outcome::Ended));
                }
                STX => return self.load(),
                ENQ => return self.save(),
                LOG_ON => return self.log_on(),
                _ if self.panel.logs_off(key) => {
                    self.panel.log_off();
                    return Ok(());
                }
                b'\n' | XON | XOFF => {}
                _ => self.panel.write(&line.press(key)),
            }
        }
        self.panel.write(b"\r\n");
        let line = self.decode(line.text());
        self.obey(&line)
    }

    fn await_editor(&mut self) -> Result<Option<String>, Leaving> {
        loop {
            if let Some(Poll::Ready(line)) = self.editor.as_mut().map(Editor::poll) {
                return line;
            }
            self.tasks.run_scheduled(&mut self.panel)?;
            self.panel.glance(GLANCE)?;
        }
    }

    /// Gives nothing at the end of input. The scheduled programs run meanwhile.
    fn key(&mut self) -> Result<Option<u8>, Leaving> {
        loop {
            self.tasks.run_scheduled(&mut self.panel)?;
            match self.panel.take_key() {
                None if self.panel.has_more_keys() => self.panel.wait()?,
                key => return Ok(key),
            }
        }
    }

    /// Once nothing more can be typed, keeps the instrument going until `--for` is up, if it is set.
    fn linger(&mut self) -> Leaving {
        while self.panel.has_deadline() {
            if let Err(leaving) = self.tasks.run_scheduled(&mut self.panel).and_then(|()| self.panel.wait()) {
                return leaving;
            }
        }
        Leaving::Finish(Outcome::Ended)
    }

    fn decode(&mut self, bytes: &[u8]) -> String {
        if self.panel.session().is_attached() {
            self.words.encoding.text_for(bytes)
        } else {
            text::decode(bytes).0
        }
    }

    fn obey(&mut self, line: &str) -> Result<(), Leaving> {
        // A script cannot see a line that is offered for correction, so its next one starts empty.
        let is_watched = self.panel.session().is_attached() || self.panel.session().is_at_keyboard();
        match self.words.to_edit(line) {
            Some(Ok(definition)) if is_watched => self.retyped = definition,
            Some(Ok(definition)) => self.panel.announce(&definition),
            Some(Err(refusal)) => self.refuse(&refusal),
            None => {
                if !self.submit(line, false)? && is_watched && line.trim_start().starts_with(": ") {
                    self.retyped = line.into();
                }
            }
        }
        Ok(())
    }

    /// Gives whether the text was accepted.
    fn submit(&mut self, text: &str, starts_programs: bool) -> Result<bool, Leaving> {
        let circumstances = Circumstances { is_tracing: self.panel.is_tracing(), starts_programs };
        let Accepted { program, is_brief, transfers } = match self.words.submit(text, circumstances) {
            Ok(accepted) => accepted,
            Err(refusal) => {
                self.refuse(&refusal);
                return Ok(false);
            }
        };
        if transfers.contains(&Transfer::Recall) {
            self.recall_settings();
        }
        let has_settings = transfers
            .iter()
            .rfind(|&&transfer| transfer != Transfer::Recall)
            .map(|&last| last == Transfer::Store);
        if let Some(program) = program {
            // The line may never end, and it may also set the window, so this is done twice.
            has_settings.into_iter().try_for_each(|has_settings| self.write_eeprom(has_settings))?;
            self.editor.iter_mut().for_each(Editor::release);
            let compile = if is_brief { Compiled::interpreted } else { Compiled::native };
            self.tasks.run_line(&mut self.panel, compile(program, forth_console::is_lasting)?)?;
        }
        if let Some(has_settings) = has_settings {
            self.write_eeprom(has_settings)?;
            self.panel.announce(&"*".repeat(self.words.size() / BYTES_PER_STAR + 1));
        }
        Ok(true)
    }

    fn refuse(&mut self, refusal: &Refusal) {
        self.panel.announce(refusal.message);
        self.panel.session().flush();
        say(format_args!("note: {}", refusal.cause));
    }
}
