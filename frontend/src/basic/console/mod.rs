//! The language of BASIC's command mode: its commands, and a program that is edited line by line.

mod advice;
mod command;
mod eprom;
pub(super) mod format;
mod released;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::{Range, RangeInclusive};

pub use advice::advice;
pub use command::{Command, OutOfRange};
pub use eprom::EpromCommand;
use rcc_core::preload::Preload;
use rcc_core::text::Encoding;
use rcc_core::{Dialect, Error};
use rcc_ir::Label;
#[allow(deprecated, reason = "they were released")]
pub use released::{CLEARED, Entered, STACK_DEPTH, STACK_LINKS, is_lasting};

use crate::basic::cfg::control_stack::RecordKind;
use crate::basic::check;
use crate::basic::dialect::{DIALECTS, Descriptor};
pub use crate::basic::lower::EntryMode;
use crate::basic::lower::{self, Prompt};
use crate::basic::syntax::ast::{Program, Statement, StatementId, StatementKind as Kind};
use crate::basic::syntax::listing::{self, NumberedLine};
use crate::basic::syntax::parser;
use crate::{Diagnostic, Options, Source, Span};

/// Far more text than a controller holds, and little enough to compile.
const MEMORY: usize = 1 << 20;

/// The lines of a file that make its program, in order, as they were written.
pub fn numbered_lines(source: &Source) -> impl Iterator<Item = Span> + use<> {
    listing::read(source).0.into_values().map(|line| line.span)
}

/// The program in a controller's memory.
pub struct Listing {
    dialect: &'static Descriptor,
    encoding: Encoding,
    /// As LIST shows them, without their numbers.
    lines: BTreeMap<u16, String>,
    /// The length of them all.
    size: usize,
    /// Those of the command line, with what a dump has added.
    options: Options,
}

/// The program, lowered together with a typed line.
pub struct Unit {
    pub program: rcc_ir::Program,
    /// Where the typed line starts. The labels from this one on mean nothing in another unit.
    pub typed: Label,
    /// A label that only ends, in every unit of this program.
    pub exit: Label,
    /// Whether the typed line may go into the program.
    pub enters_program: bool,
    /// Whether it does so only by GOSUB, and so can come back.
    pub only_calls: bool,
    pub clears_stack: bool,
    /// Whether the typed line sets up an interrupt or ONERR, as only a program can.
    pub installs_handler: bool,
}

impl Listing {
    /// A dialect of another language stands for the default BASIC.
    pub fn new(dialect: Dialect) -> Listing {
        Listing::empty(dialect, &Options::default())
    }

    /// Of the options it takes the timing and the preload.
    pub fn empty(dialect: Dialect, options: &Options) -> Listing {
        let dialect = Descriptor::of(dialect).unwrap_or(DIALECTS[0]);
        let mut options =
            Options { timing: options.timing, preload: options.preload.clone(), ..Options::default() };
        // A console always has an EPROM, if only an empty one.
        options.preload.program_number = Some(1);
        Listing { dialect, encoding: Encoding::Unicode, lines: BTreeMap::new(), size: 0, options }
    }

    /// As on the controller, a line that does not parse is kept, and only warned of.
    pub fn read(source: &Source, dialect: Option<Dialect>) -> Result<(Listing, Vec<Diagnostic>), Error> {
        Listing::read_with(source, &Options { dialect, ..Options::default() })
    }

    pub fn read_with(source: &Source, options: &Options) -> Result<(Listing, Vec<Diagnostic>), Error> {
        let mut options = Options { lenient: true, ..options.clone() };
        options.preload.program_number = Some(1);
        let (program, diagnostics) = check::read(source, &options);
        options.preload = program.preload;
        let mut listing =
            Listing { encoding: source.encoding(), ..Listing::empty(program.dialect.id, &options) };
        for (number, line) in listing::read(source).0 {
            if !listing.enter(number, source.slice(line.body)) {
                return Err(Error::new(format!(
                    "{} is over 1 MB, the most that a console holds; use `rcc run`",
                    source.name()
                )));
            }
        }
        Ok((listing, diagnostics))
    }

    /// Another program for the same controller, from what LIST has printed.
    pub fn with_text(&self, text: &str) -> Listing {
        let mut listing = Listing { lines: BTreeMap::new(), size: 0, options: self.options.clone(), ..*self };
        for line in text.lines() {
            if let Ok(Command::Enter(number, statements)) = Command::parse(line, self.dialect()) {
                listing.enter(number, statements);
            }
        }
        listing
    }

    /// LEN.
    pub fn stored_length(&self) -> u32 {
        let lines = self.lines.values().map(|text| parser::stored_length(text, self.dialect));
        (Program::empty(self.dialect).stored_length + lines.sum::<usize>()) as u32
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect.id
    }

    pub fn preload(&self) -> &Preload {
        &self.options.preload
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    pub fn clear(&mut self) {
        self.lines.clear();
        self.size = 0;
    }

    /// Adds or replaces a line. One without statements is deleted. Returns false if there is no room.
    pub fn enter(&mut self, number: u16, statements: &str) -> bool {
        let text = format::statements(statements, self.dialect);
        let size = self.size + text.len() - self.lines.get(&number).map_or(0, String::len);
        if size > MEMORY {
            return false;
        }
        self.size = size;
        if text.is_empty() {
            self.lines.remove(&number)
        } else {
            self.lines.insert(number, text)
        };
        true
    }

    /// What LIST prints.
    pub fn list(&self, range: RangeInclusive<u16>) -> impl Iterator<Item = String> {
        let lines = self.lines.range(range.start()..).take_while(move |(number, _)| range.contains(number));
        lines.map(|(&number, text)| format::number(number, self.dialect) + text)
    }

    /// The errors in the text of some statements.
    pub fn review(&self, statements: &str) -> Vec<Diagnostic> {
        let source = Source::of_text("", statements.into(), self.encoding);
        parser::parse_at_prompt(
            &source,
            self.dialect,
            self.preload().clone(),
            [],
            [Span::new(0, statements.len())],
        )
        .1
    }

    /// The program starts at [`Label::START`]. A typed line needs [`EntryMode::Anywhere`].
    pub fn lower(&self, typed: Option<&str>, entry_mode: EntryMode) -> Unit {
        let (mut text, mut numbered) = (String::new(), Vec::new());
        let mut push = |head: &str, statements: &str| {
            let start = text.len();
            let _ = writeln!(text, "{head}{statements}");
            NumberedLine {
                span: Span::new(start, text.len() - 1),
                body: Span::new(start + head.len(), text.len() - 1),
            }
        };
        for (&number, statements) in &self.lines {
            numbered.push((number, push(&format::number(number, self.dialect), statements)));
        }
        let unnumbered = ["END", typed.unwrap_or("END")].map(|statements| push("", statements).span);
        let source = Source::of_text("", text, self.encoding);
        let (program, _) =
            parser::parse_at_prompt(&source, self.dialect, self.preload().clone(), numbered, unnumbered);

        let ids = program.lines[program.numbered + 1].statements.clone();
        let typed = &program.statements[ids.clone()];
        let (calls, jumps) =
            (typed.iter().any(|statement| is_call(&statement.kind)), may_jump(&program, ids));
        let mut prompt = Prompt::new(entry_mode);
        Unit {
            program: lower::lower(&program, &source, Some(&mut prompt), &self.options),
            typed: prompt.typed,
            exit: prompt.exit,
            enters_program: calls || jumps,
            only_calls: calls && !jumps,
            clears_stack: typed
                .iter()
                .flat_map(|statement| statement.kind.commands())
                .any(|call| call.builtin.clears_stack()),
            installs_handler: typed.iter().any(|statement| installs_handler(&program, statement)),
        }
    }
}

fn is_call(kind: &Kind) -> bool {
    matches!(kind, Kind::Gosub(_) | Kind::OnGosub(..))
}

/// Whether a line jumps, or closes a record that it has not opened.
fn may_jump(program: &Program, mut line: Range<StatementId>) -> bool {
    let mut open = Vec::new();
    line.any(|id| {
        let kind = program.kind(id);
        match kind {
            Kind::For(_) => open.push(RecordKind::For),
            Kind::Do => open.push(RecordKind::Do),
            // What came before it may have been skipped.
            Kind::Else => open.clear(),
            _ => {}
        }
        matches!(kind, Kind::Goto(_) | Kind::OnGoto(..))
            || program.closes(id).is_some_and(|kind| open.pop() != Some(kind))
    })
}

fn installs_handler(program: &Program, statement: &Statement) -> bool {
    let mut handlers = statement.kind.commands().iter().filter_map(|call| call.handler());
    // `ONTICK 0,0` names no line, and cancels.
    handlers.any(|(_, target)| target.number != 0 || program.resolve(target).is_some())
}
