//! BASIC's command mode.
//!
//! The program is compiled when it is first run after an edit. A typed line is lowered together
//! with the program, and interpreted unless it can go into the program.

use std::ops::RangeInclusive;
use std::task::Poll;

use rcc_frontend::basic_console::{
    self, CLEARED, Command, Entered, Listing, OutOfRange, STACK_DEPTH, STACK_LINKS, Unit,
};
use rcc_frontend::{Options, Source};
use rcc_ir::Label;
use rcc_runtime::basic::CommandMode;
use rcc_runtime::{Dialect, Error, Leaving, Outcome, RunOptions, Session, Status, say, text};

use super::editor::{Editor, GLANCE};
use super::memory::{Compiled, Memory};
use crate::sources;

const SLOTS: usize = 8;

pub(super) fn console(
    source: Option<&Source>,
    options: &Options,
    run_options: &RunOptions,
) -> Result<Status, Error> {
    let mut listing = Listing::new(options.dialect.unwrap_or(Dialect::Rpbasic));
    if let Some(source) = source {
        let warnings;
        (listing, warnings) = Listing::read(source, options.dialect)?;
        sources::report(source, &warnings);
    }
    let mut session = Session::open(listing.dialect(), run_options)?;
    session.attend();
    let mut console = Console {
        editor: Editor::open(&mut session),
        flash: std::array::from_fn(|slot| {
            String::from_utf8_lossy(&session.recall(&section(slot))).into_owned()
        }),
        card: CommandMode::of(&mut session)?,
        listing,
        compiled: None,
        memory: Memory::default(),
        stopped_at: None,
        entered: Entered::AtStart,
        autorun: run_options.autorun,
    };
    let outcome = console.serve(source.is_some());
    drop(console);
    Ok(session.close(&outcome))
}

/// The section of `--state` that holds a saved program, as its text.
fn section(slot: usize) -> String {
    format!("program.{slot}")
}

fn is_lasting(name: &str) -> bool {
    name == CLEARED || basic_console::is_lasting(name)
}

struct Console<'a> {
    card: CommandMode<'a>,
    editor: Option<Editor>,
    listing: Listing,
    /// The native code of the listing, and the way in that it was compiled for.
    compiled: Option<(Entered, Compiled)>,
    memory: Memory,
    /// Where CONT goes on.
    stopped_at: Option<Label>,
    /// Whether the control stack is still one that the program could have made by itself.
    entered: Entered,
    flash: [String; SLOTS],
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
        self.note_flash();
        let mut next = match self.autorun {
            true if has_file => self.run(),
            true if !self.flash[0].is_empty() => Err(Leaving::Chain(0)),
            _ => {
                self.card.print("READY\r\n");
                Ok(Reply::Nothing)
            }
        };
        loop {
            next = match next {
                Ok(reply) => self.prompt(reply),
                Err(Leaving::Chain(slot)) => {
                    self.load(slot);
                    self.card.restart();
                    self.start()
                }
                Err(Leaving::Reset) => self.restart(),
                Err(Leaving::Finish(outcome)) => return outcome,
            };
        }
    }

    fn restart(&mut self) -> Result<Reply, Leaving> {
        self.card.restart();
        self.forget_variables();
        match self.autorun {
            true if self.flash[0].is_empty() => self.start(),
            true => Err(Leaving::Chain(0)),
            false => Ok(Reply::Ready),
        }
    }

    fn prompt(&mut self, reply: Reply) -> Result<Reply, Leaving> {
        self.card.come_to_prompt();
        self.card.print(["", "\r\n", "\r\nREADY\r\n"][reply as usize]);
        let line = match self.read_line() {
            Err(Leaving::Finish(Outcome::Starved)) => {
                self.card.print("\r\n");
                return Err(Leaving::Finish(self.card.session().linger()));
            }
            line => line?,
        };
        let Some(line) = line else { return Ok(Reply::Ready) };
        match Command::parse(&line, self.listing.dialect()) {
            Ok(command) => self.obey(command),
            Err(OutOfRange(cause)) => self.refuse("BAD ARGUMENT", cause),
        }
    }

    fn read_line(&mut self) -> Result<Option<String>, Leaving> {
        if let Some(editor) = &mut self.editor {
            if self.card.is_on_first_line() && editor.claim(self.card.session()) {
                editor.begin(self.card.session(), ">", String::new());
                loop {
                    match editor.poll() {
                        Poll::Ready(line) => return line,
                        Poll::Pending => self.card.session().idle(GLANCE)?,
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

    fn obey(&mut self, command: Command<'_>) -> Result<Reply, Leaving> {
        match command {
            Command::Nothing => {}
            Command::Enter(number, statements) => {
                if !statements.is_empty() {
                    self.warn_of_faults(statements, &format!("line {number}: "));
                }
                if !self.listing.enter(number, statements) {
                    return self
                        .refuse("MEMORY ALLOCATION", "a console holds 1 MB of program; delete some lines");
                }
                self.note_edit();
            }
            Command::New => {
                self.listing.clear();
                self.note_edit();
                self.forget_variables();
                self.card.clear();
            }
            Command::Null(count) => self.card.set_nulls(count),
            Command::Immediate(statements) => return self.immediate(statements),
            Command::Run => return self.run(),
            Command::Continue => {
                let Some(label) = self.stopped_at else {
                    return self.refuse(
                        "CAN'T CONTINUE",
                        "no program is stopped, or it has been edited since; use RUN or GOTO",
                    );
                };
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

    fn refuse(&mut self, message: &str, cause: &str) -> Result<Reply, Leaving> {
        self.card.refuse(message, cause);
        Ok(Reply::Ready)
    }

    /// The card itself says nothing until it reaches the fault.
    fn warn_of_faults(&mut self, statements: &str, place: &str) {
        if let Some(fault) = self.listing.review(statements).first() {
            self.card.session().flush();
            let help = fault.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
            say(format_args!("warning: {place}{}{help}", fault.message));
        }
    }

    // The program

    fn note_edit(&mut self) {
        (self.compiled, self.stopped_at) = (None, None);
        [STACK_DEPTH, STACK_LINKS].into_iter().for_each(|name| self.memory.remove(name));
        self.card.forget_handlers();
    }

    fn forget_variables(&mut self) {
        (self.memory, self.stopped_at) = (Memory::default(), None);
    }

    fn list(&mut self, port: Option<u8>, lines: RangeInclusive<u16>) -> Result<Reply, Leaving> {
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

    fn save(&mut self, slot: usize) -> Result<Reply, Leaving> {
        self.flash[slot] = self.listing.list(0..=u16::MAX).map(|line| line + "\n").collect();
        self.card.session().store(&section(slot), self.flash[slot].as_bytes())?;
        self.note_flash();
        Ok(Reply::Ready)
    }

    fn note_flash(&mut self) {
        let saved = (0..SLOTS).filter(|&slot| !self.flash[slot].is_empty()).map(|slot| 1 << slot).sum();
        self.card.set_saved_programs(saved);
    }

    fn load(&mut self, slot: usize) {
        self.listing.clear();
        for line in self.flash[slot].lines() {
            if let Ok(Command::Enter(number, statements)) = Command::parse(line, self.listing.dialect()) {
                self.listing.enter(number, statements);
            }
        }
        self.note_edit();
        self.forget_variables();
    }

    // Running

    fn run(&mut self) -> Result<Reply, Leaving> {
        self.card.clear();
        self.start()
    }

    fn start(&mut self) -> Result<Reply, Leaving> {
        self.forget_variables();
        self.entered = Entered::AtStart;
        self.go_on(Label::START)
    }

    fn go_on(&mut self, label: Label) -> Result<Reply, Leaving> {
        let compiled = match self.compiled.take() {
            Some((entered, compiled)) if entered == self.entered => compiled,
            _ => Compiled::native(self.listing.lower(None, self.entered).program, is_lasting)?,
        };
        let outcome = self.execute(&compiled, label, true);
        self.compiled = Some((self.entered, compiled));
        self.stopped_at = if let Outcome::Stopped(label) = outcome? { label } else { None };
        Ok(Reply::Ready)
    }

    fn immediate(&mut self, statements: &str) -> Result<Reply, Leaving> {
        self.warn_of_faults(statements, "");
        let Unit { program, typed, exit, enters_program, only_calls, installs_handler, clears_stack } =
            self.listing.lower(Some(statements), Entered::Anywhere);
        if installs_handler {
            return self.refuse("BAD SYNTAX", "only a program can set up a handler; give the line a number");
        }
        let compile = if enters_program { Compiled::native } else { Compiled::interpreted };
        let depth = self.memory.word(STACK_DEPTH);
        let outcome = self.execute(&compile(program, is_lasting)?, typed, enters_program)?;

        // What would come back to this line comes back to the prompt instead.
        for link in self.memory.get_mut(STACK_LINKS).iter_mut().filter(|link| **link >= typed.0.into()) {
            *link = exit.0.into();
        }
        let is_balanced = self.memory.word(STACK_DEPTH) == depth;
        if enters_program || clears_stack || !is_balanced {
            self.entered = Entered::Anywhere;
        }
        match outcome {
            Outcome::Stopped(Some(label)) => self.stopped_at = Some(label),
            Outcome::Ended if !enters_program || (only_calls && is_balanced) => return Ok(Reply::Newline),
            Outcome::Ended | Outcome::Faulted if enters_program => self.stopped_at = None,
            _ => {}
        }
        Ok(Reply::Ready)
    }

    /// Fails with whatever does not lead back to the prompt.
    fn execute(&mut self, code: &Compiled, label: Label, enters_program: bool) -> Result<Outcome, Leaving> {
        self.leave_prompt(enters_program);
        let frame = code.new_frame(self.card.session());
        let (leaving, mut left) = code.run(self.card.session(), &frame, label, &self.memory);
        if left.word(CLEARED) != 0 {
            self.memory = Memory::default();
        }
        left.remove(CLEARED);
        self.memory.update(left);
        match leaving {
            Leaving::Finish(outcome @ (Outcome::Ended | Outcome::Stopped(_) | Outcome::Faulted)) => {
                Ok(outcome)
            }
            leaving => Err(leaving),
        }
    }

    fn leave_prompt(&mut self, enters_program: bool) {
        self.editor.iter_mut().for_each(Editor::release);
        self.card.leave_prompt(enters_program);
    }
}
