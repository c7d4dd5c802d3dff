//! The programming terminal of the TCS instruments.

mod archive;
mod line;
mod log_on;
mod obey;
mod tasks;

use std::task::Poll;

use line::{LineEditor, MAX_LINE_LENGTH};
use log_on::Eeprom;
use obey::{GUIDE, Progress};
use rcc_controllers::forth::{FrontPanel, fault};
use rcc_core::ascii::{CTRL_D, CTRL_P, ENQ, ESCAPE, ETX, STX, XOFF, XON};
use rcc_core::text::Encoding;
use rcc_core::{Dialect, Error, ExitReason, Outcome, Session, Status, text};
use rcc_frontend::forth_console::{Arrival, Refusal, UserDictionary};
use rcc_frontend::{Options, Source};
use rcc_host::{HostedSession, RunOptions, say};
use tasks::Tasks;

use crate::editor::{Editor, POLL_INTERVAL};
use crate::{Protocol, SendOptions, send};

const DEFAULT_WINDOW: u16 = 79;

pub(crate) struct Forth;

impl Protocol for Forth {
    fn serve(&self, source: Option<&Source>, options: &Options, run: &RunOptions) -> Result<Status, Error> {
        let mut instrument = options.dialect.unwrap_or(Dialect::Tcs6433);
        if let Some(source) = source {
            let Some(program) = rcc_driver::lower(source, options)? else { return Ok(Status::Findings) };
            instrument = program.dialect();
        }
        let mut session = HostedSession::with_map(instrument, run, &options.io_map, None)?;
        let outcome = converse(&mut session, source, options)?;
        Ok(session.close(&outcome))
    }

    fn send(&self, source: &Source, options: &Options, send: &SendOptions) -> Result<Status, Error> {
        let Some(program) = rcc_driver::lower(source, options)? else { return Ok(Status::Findings) };
        send::forth::load(source, program.dialect(), send).map(|()| Status::Done)
    }
}

pub(crate) fn converse(
    session: &mut Session,
    source: Option<&Source>,
    options: &Options,
) -> Result<Outcome, Error> {
    let instrument = session.board().dialect;
    let mut panel = FrontPanel::of(session, options.forth.version)?;
    panel.session().attach_console();
    let mut terminal = Terminal {
        editor: Editor::open(panel.session()),
        words: UserDictionary::new(
            instrument,
            options.forth.clone(),
            source.map_or(Encoding::Unicode, Source::encoding),
        ),
        version: options.forth.version.unwrap_or(3),
        tasks: Tasks::default(),
        user: None,
        eeprom: Eeprom::default(),
        retyped: String::new(),
        is_held: false,
        panel,
    };
    Ok(match terminal.serve(source) {
        ExitReason::Finish(outcome) => outcome,
        exit => Outcome::Failed(Error::internal(format!("an instrument left by {exit:?}"))),
    })
}

struct Terminal<'a> {
    panel: FrontPanel<'a>,
    editor: Option<Editor>,
    words: UserDictionary,
    version: u8,
    tasks: Tasks,
    user: Option<String>,
    eeprom: Eeprom,
    /// What the next line starts as.
    retyped: String,
    /// Whether XOFF has come, and no XON since. It holds back a save.
    is_held: bool,
}

impl Terminal<'_> {
    fn serve(&mut self, source: Option<&Source>) -> ExitReason {
        let mut result = self.power_up(source);
        loop {
            if let Err(exit) = result {
                return exit;
            }
            if self.panel.is_logged_on() {
                self.panel.announce(&format!("*Free {}*", self.words.free()));
            }
            result = self.converse();
        }
    }

    /// On a port the programs start, as in the plant. On standard input someone is logged on.
    fn power_up(&mut self, source: Option<&Source>) -> Result<(), ExitReason> {
        self.recall_at_power_up();
        let is_attached = self.panel.session().is_attached();
        if is_attached {
            self.panel.log_off();
        } else if self.panel.session().is_at_keyboard() {
            say(format_args!("note: {GUIDE}"));
        }
        if source.is_some() {
            self.words.clear();
        }
        let text = source.map_or("", Source::text);
        if !is_attached {
            return self.submit(text, Arrival::Loaded).map(drop);
        }
        if self.take_steps(text, Arrival::Loaded)? == Progress::Finished {
            self.warn_of_missing_programs();
            self.start_programs()?;
        }
        Ok(())
    }

    /// Escape, while nothing runs in the background.
    fn escape(&mut self) {
        self.tasks.empty_stack();
        self.panel.abandon();
    }

    /// Deals with one line, or with one of the keys that act by themselves.
    fn converse(&mut self) -> Result<(), ExitReason> {
        let retyped = std::mem::take(&mut self.retyped);
        if let Some(editor) = &mut self.editor
            && self.panel.is_logged_on()
            && editor.claim(self.panel.session())
        {
            editor.begin(self.panel.session(), "", retyped);
            match self.await_editor()? {
                Some(line) => self.obey(&line)?,
                None => self.escape(),
            }
            return Ok(());
        }
        if let Some(editor) = &mut self.editor {
            editor.release();
        }
        let is_attached = self.panel.session().is_attached();
        let window = self.panel.window().unwrap_or(DEFAULT_WINDOW);
        let mut line = LineEditor::new(is_attached.then_some(window.into()));
        for key in self.encode(&retyped) {
            self.panel.write(&line.press(key));
        }
        loop {
            let key = match self.key()? {
                // The last line of a script may lack its end.
                None if !line.text().is_empty() => b'\r',
                None => return Err(self.run_to_deadline()),
                Some(key) => key,
            };
            match key {
                b'\r' => break,
                // On a line that no person types at, this ends a load that an error has cut short.
                ETX if !self.panel.session().is_at_keyboard() => return Ok(()),
                ESCAPE | ETX => {
                    self.escape();
                    return Ok(());
                }
                CTRL_D if self.panel.session().is_at_keyboard() => {
                    return Err(ExitReason::Finish(Outcome::Ended));
                }
                STX => return self.load(),
                ENQ => return self.save(),
                CTRL_P => return self.log_on(),
                _ if self.panel.logs_off(key) => {
                    self.panel.log_off();
                    return Ok(());
                }
                XON | XOFF => self.is_held = key == XOFF,
                b'\n' => {}
                _ => self.panel.write(&line.press(key)),
            }
        }
        self.panel.write(b"\r\n");
        if line.has_overflowed() {
            let cause =
                format!("a line holds {MAX_LINE_LENGTH} characters; split it, or load it from a file");
            self.refuse(&Refusal { message: fault::message(fault::INPUT_OVERFLOW), cause });
            return Ok(());
        }
        let line = self.decode(line.text());
        self.obey(&line)
    }

    fn await_editor(&mut self) -> Result<Option<String>, ExitReason> {
        loop {
            if let Some(Poll::Ready(line)) = self.editor.as_mut().map(Editor::poll) {
                return line;
            }
            self.tasks.run_scheduled(&mut self.panel)?;
            self.panel.poll(POLL_INTERVAL)?;
        }
    }

    /// Returns `None` at the end of input. The scheduled programs run meanwhile.
    fn key(&mut self) -> Result<Option<u8>, ExitReason> {
        loop {
            self.tasks.run_scheduled(&mut self.panel)?;
            match self.panel.take_key() {
                None if self.panel.has_more_keys() => self.panel.wait()?,
                key => return Ok(key),
            }
        }
    }

    /// Once nothing more can be typed, keeps the instrument going until `--for` is up, if it is set.
    fn run_to_deadline(&mut self) -> ExitReason {
        while self.panel.has_deadline() {
            if let Err(exit) = self.tasks.run_scheduled(&mut self.panel).and_then(|()| self.panel.wait()) {
                return exit;
            }
        }
        ExitReason::Finish(Outcome::Ended)
    }

    fn decode(&mut self, bytes: &[u8]) -> String {
        if self.panel.session().is_attached() {
            self.words.encoding().text_for(bytes)
        } else {
            text::decode(bytes).0
        }
    }

    /// The inverse of [`Self::decode`].
    fn encode(&mut self, text: &str) -> Vec<u8> {
        let encoding = self.words.encoding();
        if let Some(lacking) = text.chars().find(|&character| encoding.byte_for(character).is_none()) {
            if !self.panel.session().is_attached() {
                return text.into();
            }
            say(format_args!("warning: the terminal's code page has no `{lacking}`, so it is sent as `?`"));
        }
        encoding.bytes_for(text)
    }
}
