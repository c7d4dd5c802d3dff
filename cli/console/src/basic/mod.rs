//! BASIC's command mode.
//!
//! The program is compiled when it is first run after an edit. A typed line is lowered together
//! with the program, and interpreted unless it can go into the program.

mod eprom;

use std::ops::RangeInclusive;
use std::task::Poll;

pub(crate) use eprom::Eprom;
use rcc_controllers::basic::CommandMode;
use rcc_core::controller::Flow;
use rcc_core::manifest::{Field, Origin};
use rcc_core::{Dialect, Error, ExitReason, Instance, Outcome, Session, Status, text};
use rcc_driver::{Engine, Lowered, report};
use rcc_frontend::basic_console::{Command, EntryMode, EpromCommand, Listing, OutOfRange, Unit, advice};
use rcc_frontend::{Options, Source};
use rcc_host::{HostedSession, RunOptions, say};
use rcc_ir::{Label, Program};

use crate::editor::{Editor, POLL_INTERVAL};
use crate::variables::Variables;
use crate::{Protocol, SendOptions, send};

const SLOTS: usize = 8;
const LINKS: Origin = Origin::ControlStack(Field::Link);

pub(crate) struct Basic;

impl Protocol for Basic {
    fn serve(&self, source: Option<&Source>, options: &Options, run: &RunOptions) -> Result<Status, Error> {
        let mut listing = Listing::empty(options.dialect.unwrap_or(Dialect::Rpbasic), options);
        let mut eprom = Eprom::default();
        if let Some(source) = source {
            let warnings;
            (listing, warnings) = Listing::read_with(source, options)?;
            report::build(source, &warnings);
            eprom = Eprom::of_dump(source, options)?;
        }
        let mut session = HostedSession::with_map(listing.dialect(), run, &options.io_map, None)?;
        let outcome = converse(&mut session, listing, eprom, source.is_some(), run.autorun)?;
        Ok(session.close(&outcome))
    }

    fn send(&self, source: &Source, options: &Options, send: &SendOptions) -> Result<Status, Error> {
        let Some(program) = rcc_driver::lower(source, options)? else { return Ok(Status::Findings) };
        send::basic::load(source, program.dialect(), send).map(|()| Status::Done)
    }
}

pub(crate) fn converse(
    session: &mut Session,
    listing: Listing,
    mut eprom: Eprom,
    has_file: bool,
    autorun: bool,
) -> Result<Outcome, Error> {
    session.attach_console();
    let editor = Editor::open(session);
    if editor.is_some() {
        say("note: type HELP for the commands, and Ctrl-D to leave");
    }
    eprom.recall(session);
    let mut console = Console {
        eprom,
        editor,
        flash: std::array::from_fn(|slot| {
            String::from_utf8_lossy(&session.recall(&section(slot))).into_owned()
        }),
        card: CommandMode::of(session)?,
        listing,
        compiled: None,
        variables: Variables::default(),
        stopped_at: None,
        entry_mode: EntryMode::AtStart,
        autorun,
    };
    Ok(console.serve(has_file))
}

/// The section of `--state` that holds a saved program, as its text.
fn section(slot: usize) -> String {
    format!("program.{slot}")
}

fn text_of(listing: &Listing) -> String {
    listing.list(0..=u16::MAX).map(|line| line + "\n").collect()
}

struct Console<'a> {
    card: CommandMode<'a>,
    editor: Option<Editor>,
    listing: Listing,
    /// The native code of the listing, and the entry mode that it was compiled for.
    compiled: Option<(EntryMode, Instance)>,
    variables: Variables,
    /// Where CONT goes on.
    stopped_at: Option<Label>,
    /// Whether the control stack is still one that the program could have made by itself.
    entry_mode: EntryMode,
    flash: [String; SLOTS],
    eprom: Eprom,
    autorun: bool,
}

/// What the card prints before its next prompt.
#[derive(Clone, Copy)]
enum Reply {
    Nothing,
    Newline,
    Ready,
}

impl Console<'_> {
    fn serve(&mut self, has_file: bool) -> Outcome {
        self.note_saved_programs();
        let mut preload = self.listing.preload().clone();
        preload.top_of_memory = self.eprom.mtop().or(preload.top_of_memory);
        self.card.preload(&preload);
        let mut next = match self.autorun {
            true if has_file => self.run(),
            _ if !has_file && self.eprom.starts_at_reset() => Err(ExitReason::Chain(0)),
            true if !self.flash[0].is_empty() => self.execute_saved(0),
            _ => {
                self.card.print("READY\r\n");
                Ok(Reply::Nothing)
            }
        };
        loop {
            next = match next {
                Ok(reply) => self.prompt(reply),
                Err(ExitReason::Chain(Flow::SAME_SLOT)) => self.run(),
                Err(ExitReason::Chain(index)) if self.has_eprom() => self.run_rom(index),
                Err(ExitReason::Chain(slot)) => self.execute_saved(slot),
                Err(ExitReason::Reset) => self.restart(),
                Err(ExitReason::Finish(outcome)) => return outcome,
            };
        }
    }

    fn restart(&mut self) -> Result<Reply, ExitReason> {
        self.card.restart();
        self.forget_variables();
        self.select_ram();
        match self.autorun {
            _ if self.eprom.starts_at_reset() => Err(ExitReason::Chain(0)),
            true if self.flash[0].is_empty() => self.start(),
            true => self.execute_saved(0),
            false => Ok(Reply::Ready),
        }
    }

    fn prompt(&mut self, reply: Reply) -> Result<Reply, ExitReason> {
        self.card.come_to_prompt();
        match reply {
            Reply::Nothing => {}
            Reply::Newline => self.card.print("\r\n"),
            Reply::Ready => self.card.print_ready(),
        }
        let line = match self.read_line() {
            Err(ExitReason::Finish(Outcome::Starved)) => {
                self.card.print("\r\n");
                return Err(ExitReason::Finish(self.card.session().run_to_deadline()));
            }
            line => line?,
        };
        let Some(line) = line else { return Ok(Reply::Ready) };
        match Command::parse(&line, self.listing.dialect()) {
            Ok(command) => self.obey(command),
            Err(OutOfRange(cause)) => self.refuse("BAD ARGUMENT", cause),
        }
    }

    fn read_line(&mut self) -> Result<Option<String>, ExitReason> {
        if let Some(editor) = &mut self.editor {
            if self.card.is_on_first_line() && editor.claim(self.card.session()) {
                editor.begin(self.card.session(), ">", String::new());
                loop {
                    match editor.poll() {
                        Poll::Ready(line) => return line,
                        Poll::Pending => self.card.session().idle(POLL_INTERVAL)?,
                    }
                }
            }
            editor.release();
        }
        let (is_attached, encoding) = (self.card.session().is_attached(), self.listing.encoding());
        let decode =
            |line: Vec<u8>| if is_attached { encoding.text_for(&line) } else { text::decode(&line).0 };
        Ok(self.card.read_line()?.map(decode))
    }

    fn obey(&mut self, command: Command<'_>) -> Result<Reply, ExitReason> {
        match command {
            Command::Nothing => {}
            Command::Enter(..) if self.eprom.is_selected() => {
                return self
                    .refuse("PROM MODE", "a program in the EPROM cannot be edited; XFER copies it to RAM");
            }
            Command::Enter(number, statements) => {
                if !statements.is_empty() {
                    self.warn_of_errors(statements, &format!("line {number}: "));
                }
                if !self.listing.enter(number, statements) {
                    return self
                        .refuse("MEMORY ALLOCATION", "a console holds 1 MB of program; delete some lines");
                }
                self.note_edit();
            }
            Command::New => {
                self.select_ram();
                self.listing.clear();
                self.note_edit();
                self.card.erase();
                self.card.acknowledge();
            }
            Command::Null(count) => self.card.set_nulls(count),
            Command::Immediate(line)
                if let Some(command) = EpromCommand::parse(line).filter(|_| self.has_eprom()) =>
            {
                return self.obey_eprom(command);
            }
            Command::Immediate(statements) => return self.immediate(statements),
            Command::Run => {
                self.card.acknowledge();
                return self.run();
            }
            Command::Continue => {
                let Some(label) = self.stopped_at else {
                    return self.refuse(
                        "CAN'T CONTINUE",
                        "no program is stopped, or an edit, an error or a CLEAR has come since; use RUN or GOTO",
                    );
                };
                self.card.acknowledge();
                return self.go_on(label);
            }
            Command::List { port, lines } => return self.list(port, lines),
            Command::Save(slot) => return self.save(slot.into()),
            Command::Load(slot) if self.flash[usize::from(slot)].is_empty() => {
                return self.refuse(
                    "BAD ARGUMENT",
                    &format!("the flash has no program {slot}; put one there with SAVE {slot}"),
                );
            }
            Command::Load(slot) => {
                self.load(slot.into());
                self.card.clear();
                return Ok(Reply::Ready);
            }
        }
        Ok(Reply::Nothing)
    }

    fn refuse(&mut self, message: &str, cause: &str) -> Result<Reply, ExitReason> {
        self.card.refuse(message, cause);
        self.stopped_at = None;
        Ok(Reply::Ready)
    }

    /// The card itself says nothing until it reaches the statement.
    fn warn_of_errors(&mut self, statements: &str, place: &str) {
        if let Some(error) = self.listing.review(statements).first() {
            self.card.session().flush();
            let help = error.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
            say(format_args!("warning: {place}{}{help}", error.message));
        }
    }

    // The program

    fn note_edit(&mut self) {
        self.compiled = None;
        self.forget_variables();
        self.card.restart();
    }

    fn forget_variables(&mut self) {
        (self.variables, self.stopped_at) = (Variables::default(), None);
        self.card.session().forget_variables();
    }

    fn list(&mut self, port: Option<u8>, lines: RangeInclusive<u16>) -> Result<Reply, ExitReason> {
        if port.is_some_and(|port| !self.card.has_port(port)) {
            return self.refuse("BAD ARGUMENT", "the card has no serial port of that number");
        }
        self.leave_prompt(false);
        let is_exact = self.card.session().is_attached() || port.is_some_and(|port| port > 0);
        for line in self.listing.list(lines) {
            let bytes = if is_exact { self.listing.encoding().bytes_for(&line) } else { line.into_bytes() };
            if !self.card.list(port, &bytes)? {
                break;
            }
        }
        Ok(Reply::Ready)
    }

    fn save(&mut self, slot: usize) -> Result<Reply, ExitReason> {
        self.flash[slot] = text_of(&self.listing);
        self.card.session().store(&section(slot), self.flash[slot].as_bytes())?;
        self.note_saved_programs();
        Ok(Reply::Ready)
    }

    fn note_saved_programs(&mut self) {
        let length = |text: &String| match text.is_empty() {
            true => 0,
            false => self.listing.with_text(text).stored_length(),
        };
        let programs = if self.has_eprom() { self.eprom.programs() } else { &self.flash };
        let lengths = programs.iter().map(length).collect();
        self.card.set_saved_lengths(lengths);
    }

    fn has_eprom(&self) -> bool {
        EpromCommand::are_in(self.listing.dialect())
    }

    fn load(&mut self, slot: usize) {
        self.select_ram();
        self.listing = self.listing.with_text(&self.flash[slot]);
        self.note_edit();
    }

    // Running

    fn run(&mut self) -> Result<Reply, ExitReason> {
        self.card.clear();
        self.start()
    }

    fn execute_saved(&mut self, slot: usize) -> Result<Reply, ExitReason> {
        self.load(slot);
        self.start()
    }

    fn start(&mut self) -> Result<Reply, ExitReason> {
        self.forget_variables();
        self.entry_mode = EntryMode::AtStart;
        self.go_on(Label::START)
    }

    fn go_on(&mut self, label: Label) -> Result<Reply, ExitReason> {
        let mut compiled = match self.compiled.take() {
            Some((entry_mode, compiled)) if entry_mode == self.entry_mode => compiled,
            _ => self.compile(self.listing.lower(None, self.entry_mode).program, Engine::Jit)?,
        };
        compiled.reset();
        let outcome = self.execute(&compiled, label, true);
        self.compiled = Some((self.entry_mode, compiled));
        self.stopped_at = if let Outcome::Stopped(label) = outcome? { label } else { None };
        Ok(Reply::Ready)
    }

    fn immediate(&mut self, statements: &str) -> Result<Reply, ExitReason> {
        if let Some(advice) = advice(statements, self.listing.dialect()) {
            return self.refuse("BAD SYNTAX", &advice);
        }
        self.warn_of_errors(statements, "");
        let Unit { program, typed, exit, enters_program, only_calls, installs_handler, clears_stack } =
            self.listing.lower(Some(statements), EntryMode::Anywhere);
        if installs_handler {
            return self.refuse("BAD SYNTAX", "only a program can set up a handler; give the line a number");
        }
        let code = self.compile(program, if enters_program { Engine::Jit } else { Engine::Interpreter })?;
        let depth = self.variables.word(Origin::ControlDepth);
        let outcome = self.execute(&code, typed, enters_program)?;

        // What would come back to this line comes back to the prompt instead.
        for link in self.variables.get_mut(LINKS).iter_mut().filter(|link| **link >= typed.0.into()) {
            *link = exit.0.into();
        }
        let is_balanced = self.variables.word(Origin::ControlDepth) == depth;
        if enters_program || clears_stack || !is_balanced {
            self.entry_mode = EntryMode::Anywhere;
        }
        if clears_stack || outcome == Outcome::Faulted {
            self.stopped_at = None;
        }
        match outcome {
            Outcome::Stopped(Some(label)) => self.stopped_at = Some(label),
            Outcome::Ended if !enters_program || (only_calls && is_balanced) => return Ok(Reply::Newline),
            Outcome::Ended if enters_program => self.stopped_at = None,
            _ => {}
        }
        Ok(Reply::Ready)
    }

    fn compile(&mut self, program: Program, engine: Engine) -> Result<Instance, Error> {
        self.card.session().instantiate(Lowered::from(program).load(engine)?)
    }

    /// Returns an outcome that leads back to the prompt, and any other exit as the error.
    fn execute(
        &mut self,
        code: &Instance,
        label: Label,
        enters_program: bool,
    ) -> Result<Outcome, ExitReason> {
        self.leave_prompt(enters_program);
        self.variables.copy_to(code);
        let exit = self.card.session().enter(code, label);
        let mut left = Variables::left_by(code, |_| true);
        if left.word(Origin::Cleared) != 0 {
            self.variables = Variables::default();
        }
        left.remove(Origin::Cleared);
        self.variables.update(left);
        match exit {
            ExitReason::Finish(outcome @ (Outcome::Ended | Outcome::Stopped(_) | Outcome::Faulted)) => {
                Ok(outcome)
            }
            exit => Err(exit),
        }
    }

    fn leave_prompt(&mut self, enters_program: bool) {
        if let Some(editor) = &mut self.editor {
            editor.release();
        }
        self.card.leave_prompt(enters_program);
    }
}
