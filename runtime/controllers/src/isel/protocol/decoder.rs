//! The state that decides what a line means, and the program that lines build up.

use super::fields::Fields;
use super::parse::Parser;
use super::{Axes, Command, Complaint, Direct, MAX_LINE_LENGTH, Refusal, Step};

const MAX_LOOP_DEPTH: u8 = 15;

#[derive(Clone, Debug)]
pub struct Decoder {
    device: u8,
    axes: Axes,
    is_storing: bool,
    program: Vec<Step>,
    /// The lines that made `program`, each with its CR.
    listing: Vec<u8>,
    /// The index and the depth of each loop that is not inside another so far.
    outer_loops: Vec<(isize, u8)>,
    edition: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Parsed {
    pub command: Command,
    /// The first parameter whose fraction was cut.
    pub fraction: Option<usize>,
}

impl Default for Decoder {
    fn default() -> Decoder {
        let (axes, program, listing, outer_loops) = Default::default();
        Decoder { device: b'0', axes, is_storing: false, program, listing, outer_loops, edition: 0 }
    }
}

impl Decoder {
    pub fn device(&self) -> u8 {
        self.device
    }

    pub fn axes(&self) -> Axes {
        self.axes
    }

    /// Whether the card is between `@0i` and `9`.
    pub fn is_storing(&self) -> bool {
        self.is_storing
    }

    pub fn program(&self) -> &[Step] {
        &self.program
    }

    /// How many programs have been completed, which tells the present one from earlier ones.
    pub(crate) fn edition(&self) -> u32 {
        self.edition
    }

    /// Reads a line of significant bytes, without acting on it.
    pub fn parse(&self, line: &[u8]) -> Result<Parsed, Refusal> {
        let (letter, text) = match *line {
            [letter, ref text @ ..] if self.is_storing => (letter, text),
            [b'@', device, letter, ref text @ ..] if device == self.device => (letter, text),
            [b'@', device] if device == self.device => {
                return Err(Complaint::TooFewParameters.because("the command is missing", "add its letter"));
            }
            _ => return Ok(Parsed { command: Command::Ignored, fraction: None }),
        };
        if line.len() > MAX_LINE_LENGTH {
            return Err(
                Complaint::TooManyParameters.because("the line is too long", "end each command with CR")
            );
        }
        let mut parser = Parser { axes: self.axes, text, fields: Fields::default() };
        let command = match letter {
            _ if !self.is_storing => Command::Direct(parser.direct(letter)?),
            b'9' => parser.alone(Command::EndOfProgram)?,
            _ => Command::Store(parser.stored(letter).and_then(|step| self.admit(step))?),
        };
        Ok(Parsed { command, fraction: parser.fields.fraction })
    }

    /// Takes note of what [`parse`](Self::parse) made of a line.
    pub fn accept(&mut self, command: &Command, line: &[u8]) {
        match *command {
            Command::Direct(Direct::SetAxes(axes)) => self.set_axes(axes),
            Command::Direct(Direct::Clear) => self.set_axes(Axes::default()),
            Command::Direct(Direct::SetDevice(device)) => self.device = device,
            Command::Direct(Direct::Input) => {
                self.forget_program();
                self.is_storing = true;
            }
            Command::Store(step) => {
                if let Some((outside, depth)) = self.nesting(step) {
                    self.outer_loops.truncate(outside);
                    self.outer_loops.push((self.program.len() as isize, depth));
                }
                self.program.push(step);
                self.listing.extend(line.iter().chain(b"\r"));
            }
            Command::EndOfProgram => (self.is_storing, self.edition) = (false, self.edition + 1),
            Command::Direct(_) | Command::Ignored => {}
        }
    }

    /// After a refusal, the card leaves input mode and loses what it has stored so far.
    pub(crate) fn abandon_input(&mut self) {
        if self.is_storing {
            self.forget_program();
        }
    }

    /// The line that made a step.
    pub(crate) fn line_of(&self, step: usize) -> &[u8] {
        self.listing.split(|&byte| byte == b'\r').nth(step).unwrap_or_default()
    }

    /// The lines that bring a new card's axes and program to this state.
    pub fn memory(&self) -> Vec<u8> {
        let mut lines = Vec::new();
        if self.axes.is_configuration() {
            lines.extend([b'@', b'0', b'0' + self.axes.0, b'\r']);
        }
        if !self.is_storing && !self.program.is_empty() {
            lines.extend([b"@0i\r", &self.listing[..], b"9\r"].concat());
        }
        lines
    }

    /// Starts afresh with what [`memory`](Self::memory) gave.
    pub(crate) fn restore(&mut self, memory: &[u8]) -> Result<(), Refusal> {
        *self = Decoder { edition: self.edition, ..Decoder::default() };
        for line in memory.split(|&byte| byte == b'\r') {
            self.accept(&self.parse(line)?.command, line);
        }
        Ok(())
    }

    fn set_axes(&mut self, axes: Axes) {
        self.axes = axes;
        self.forget_program();
    }

    fn forget_program(&mut self) {
        self.is_storing = false;
        self.program.clear();
        self.listing.clear();
        self.outer_loops.clear();
    }

    fn admit(&self, step: Step) -> Result<Step, Refusal> {
        let capacity = 3000 - 600 * self.axes.iter().count();
        // The front end goes on storing after a refusal, and should hear of this only once.
        if self.program.len() == capacity {
            let cause = format!("a card with the axes {} holds only {capacity} commands", self.axes);
            return Err(Complaint::MemoryFull.because(cause, "split the program, or send the moves directly"));
        }
        if self.nesting(step).is_some_and(|(_, depth)| depth > MAX_LOOP_DEPTH) {
            let cause = format!("loops are nested more than {MAX_LOOP_DEPTH} deep");
            return Err(Complaint::Loop.because(cause, "merge two loops by multiplying their counts"));
        }
        Ok(step)
    }

    /// For a loop about to be stored: how many of `outer_loops` stay outside it, and its depth.
    fn nesting(&self, step: Step) -> Option<(usize, u8)> {
        let Step::Loop { .. } = step else { return None };
        let start = step.target(self.program.len())?;
        let outside = self.outer_loops.partition_point(|&(index, _)| index < start);
        Some((outside, 1 + self.outer_loops[outside..].iter().map(|&(_, depth)| depth).max().unwrap_or(0)))
    }
}
