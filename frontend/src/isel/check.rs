//! Reads a stream as the card would, but goes on after a refusal, so that one run finds every error.

use rcc_controllers::isel::{
    Action, Command, Complaint, Decoder, Direct, Hazard, LaterFeature, Modes, Parsed, Refusal, Risk, Step,
    significant_bytes,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::travel::DryRun;
use super::{Stream, paths};
use crate::rules::{self, Lint};
use crate::{Diagnostic, Options, Rule, Severity, Span};

/// A generated job can repeat one error a million times. Errors and warnings each stop here.
const MAX_FINDINGS: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A value out of range is a warning, and a run-time error when it is sent.
    Running,
    Sending,
}

#[derive(Clone, Default)]
pub(crate) struct StoredProgram {
    pub(crate) steps: Vec<Step>,
    pub(crate) spans: Vec<Span>,
}

impl StoredProgram {
    /// Where a step may branch to, if that is a step or the end.
    pub(crate) fn target(&self, index: usize) -> Option<usize> {
        usize::try_from(self.steps[index].target(index)?).ok().filter(|&target| target <= self.steps.len())
    }
}

/// The program that the card holds, even if it would have refused a step.
#[derive(Default)]
struct Held {
    program: StoredProgram,
    /// For each of the modes that it has been started in, those that it can end in.
    exits: FxHashMap<Modes, Vec<Modes>>,
}

#[derive(Default)]
pub(super) struct Job {
    pub(super) diagnostics: Vec<Diagnostic>,
    /// In the order in which they are stored. One that the card would refuse is empty.
    pub(super) programs: Vec<StoredProgram>,
    pub(super) memory: Vec<u8>,
}

struct Checker<'a> {
    stream: &'a Stream<'a>,
    options: &'a Options,
    purpose: Purpose,
    decoder: Decoder,
    dry_run: DryRun,
    job: Job,
    /// How many warnings and errors there have been.
    counts: [usize; 2],
    /// Where `@0i` was, and the places of the steps since.
    input: Span,
    step_spans: Vec<Span>,
    was_step_refused: bool,
    is_unstarted: bool,
    /// Between another card's `i` and its `9`.
    is_overhearing: bool,
    held: Held,
    /// All that the card can be in by now. There are several once a program has branched on an input.
    modes: Vec<Modes>,
    /// A step may be reached in several modes. `None` stands for a refusal.
    reported: FxHashSet<(Span, Option<Risk>)>,
    /// These are each said once.
    lacked_axes: bool,
    cut_fraction: bool,
}

pub(super) fn check(
    stream: &Stream<'_>,
    options: &Options,
    purpose: Purpose,
    diagnostics: Vec<Diagnostic>,
) -> Job {
    let mut checker = Checker {
        stream,
        options,
        purpose,
        decoder: Decoder::default(),
        dry_run: DryRun::new(&options.io_map.machine),
        job: Job { diagnostics, ..Job::default() },
        counts: [0; 2],
        input: Span::default(),
        step_spans: Vec::new(),
        was_step_refused: false,
        is_unstarted: false,
        is_overhearing: false,
        held: Held::default(),
        modes: vec![Modes::default()],
        reported: FxHashSet::default(),
        lacked_axes: false,
        cut_fraction: false,
    };
    let mut line = Vec::new();
    for (text, span) in stream.lines() {
        line.clear();
        line.extend(significant_bytes(text.as_bytes()));
        checker.line(&line, span);
    }
    checker.finish()
}

pub(super) fn finding(hazard: Hazard, span: Span) -> Diagnostic {
    let rule = match hazard.risk {
        Risk::RestingFeed | Risk::Tilted3d | Risk::SyncAt | Risk::OwnMemory => Rule::OutOfRange,
        Risk::SecondZ => Rule::ParameterCount,
        Risk::ArcHeading | Risk::ArcErrorTerm => Rule::ArcParameter,
        Risk::LaterPort => Rule::Unsupported,
    };
    Diagnostic::warning(rule, span, hazard.cause).help(hazard.remedy)
}

impl Checker<'_> {
    fn line(&mut self, line: &[u8], span: Span) {
        match self.decoder.parse(line) {
            Ok(Parsed { command, fraction }) => {
                if fraction.is_some() && !std::mem::replace(&mut self.cut_fraction, true) {
                    let field = self.stream.field(span, fraction);
                    let diagnostic =
                        Diagnostic::warning(Rule::OutOfRange, field, "the card counts whole steps");
                    self.report(
                        diagnostic
                            .label("this fraction is cut, as are any later ones")
                            .help("round the numbers"),
                    );
                }
                self.take(command, line, span);
            }
            Err(mut refusal) => {
                if let Some(feature) = LaterFeature::behind(line, &refusal) {
                    let remedy = if refusal.complaint == Complaint::UnknownCommand {
                        "leave it out"
                    } else {
                        &refusal.remedy
                    };
                    refusal.remedy = format!("{remedy}; only a later controller has {feature}");
                }
                let complaint = refusal.complaint;
                self.refuse(refusal, span);
                self.recover(complaint, line, span);
            }
        }
    }

    fn take(&mut self, command: Command, line: &[u8], span: Span) {
        // The program is looked at one last time, while the decoder still has its axes.
        if let Command::Direct(Direct::SetAxes(_) | Direct::Clear | Direct::Input) = command {
            self.lose_program(span);
        }
        self.decoder.accept(&command, line);
        if let Some(hazard) = Hazard::of_command(&command) {
            self.warn(hazard, span);
        }
        match command {
            Command::Ignored => self.pass_over(line, span),
            Command::Direct(Direct::SetAxes(_) | Direct::Clear) => {
                self.modes = vec![Modes::default()];
                self.dry_run.initialise();
            }
            Command::Direct(Direct::Input) => (self.input, self.was_step_refused) = (span, false),
            Command::Direct(Direct::Start { .. } | Direct::SingleStep) => self.start(span),
            Command::Direct(Direct::Save) => {
                self.is_unstarted = false;
                self.inspect_program(&[Modes::default()]);
            }
            Command::Direct(Direct::Act { action, .. }) => {
                for index in 0..self.modes.len() {
                    self.inspect(&action, self.modes[index], span);
                    self.modes[index] = self.modes[index].after(&action);
                }
                let diagnostics = self.dry_run.act(&action, self.decoder.axes(), span);
                self.report_all(diagnostics);
            }
            Command::Direct(_) => {}
            Command::Store(_) => self.step_spans.push(span),
            Command::EndOfProgram => {
                let spans = std::mem::take(&mut self.step_spans);
                let program = StoredProgram { steps: self.decoder.program().to_vec(), spans };
                for lint in rules::lints() {
                    if let Lint::IselProgram(check) = lint {
                        self.report_all(check(&program));
                    }
                }
                self.is_unstarted = !program.steps.is_empty();
                self.held = Held { program: program.clone(), ..Held::default() };
                self.job.programs.push(if self.was_step_refused {
                    StoredProgram::default()
                } else {
                    program
                });
            }
        }
    }

    /// Guesses what was meant, so that one error does not bring others with it.
    fn recover(&mut self, complaint: Complaint, line: &[u8], span: Span) {
        match (complaint, line) {
            (Complaint::DirectInProgram, _) => {
                self.take(Command::EndOfProgram, b"9", span);
                self.line(line, span);
            }
            (_, [b'9', ..]) if self.decoder.is_storing() => self.take(Command::EndOfProgram, line, span),
            _ if self.decoder.is_storing() => {
                self.was_step_refused = true;
                self.take(Command::Store(Step::Delay(0)), line, span);
            }
            (_, [_, _, b'i', ..]) => self.take(Command::Direct(Direct::Input), line, span),
            _ => {}
        }
    }

    fn refuse(&mut self, Refusal { complaint, cause, remedy, field }: Refusal, span: Span) {
        use Complaint as C;
        let rule = match complaint {
            C::NoAxes if std::mem::replace(&mut self.lacked_axes, true) => return,
            C::NoAxes => Rule::NoAxes,
            C::NotANumber | C::DirectInProgram | C::NotStorable | C::Tell => Rule::Syntax,
            C::PairCount | C::TooManyParameters | C::TooFewParameters => Rule::ParameterCount,
            C::OutOfRange | C::IllegalAxis | C::Pulse | C::Speed | C::LimitSwitch | C::Stopped => {
                Rule::OutOfRange
            }
            C::UnknownCommand => Rule::Unsupported,
            C::MemoryFull => Rule::ProgramTooLong,
            C::Loop => Rule::BadBranch,
        };
        let severity = match rule {
            // Hosts probe for later cards, and expect this reply.
            Rule::Unsupported => Severity::Warning,
            Rule::OutOfRange | Rule::BadBranch if self.purpose == Purpose::Running => Severity::Warning,
            _ => self.malformed_severity(),
        };
        let diagnostic = Diagnostic::error(rule, self.stream.field(span, field), cause).help(remedy);
        self.report(Diagnostic {
            severity,
            ..diagnostic.label(format!("the card replies {}", char::from(complaint.reply())))
        });
    }

    fn pass_over(&mut self, line: &[u8], span: Span) {
        let own = self.decoder.device().escape_ascii();
        match *line {
            [b'@', device @ b'0'..=b'9', ref command @ ..] => {
                self.is_overhearing = command == b"i";
                let message = format!("this is for card {}, so card {own} ignores it", char::from(device));
                let remedy = format!(
                    "write @{own}, or give the card that number first with @{own}G{}",
                    char::from(device)
                );
                self.report(Diagnostic::warning(Rule::Unreachable, span, message).help(remedy));
            }
            _ if self.is_overhearing => self.is_overhearing = line != b"9",
            _ => {
                let remedy =
                    format!("start a direct command with @{own}, and put stored ones between @{own}i and 9");
                let diagnostic = Diagnostic::error(Rule::Syntax, span, "this is not a command").help(remedy);
                self.report(Diagnostic {
                    severity: self.malformed_severity(),
                    ..diagnostic.label("the card does not answer it")
                });
            }
        }
    }

    fn inspect(&mut self, action: &Action, modes: Modes, span: Span) {
        match modes.refusal(action, self.decoder.axes()) {
            Some(refusal) if self.is_news(span, None) => self.refuse(refusal, span),
            Some(_) => {}
            None => {
                for hazard in Hazard::of_action(action, modes, self.decoder.axes()) {
                    self.warn(hazard, span);
                }
            }
        }
    }

    /// Returns the modes that the program can end in, if it is started in one of `entries`.
    fn inspect_program(&mut self, entries: &[Modes]) -> Vec<Modes> {
        let mut all = Vec::new();
        for &entry in entries {
            if !self.held.exits.contains_key(&entry) {
                let paths = paths::follow(&self.held.program, entry);
                for (index, action, modes) in paths.actions {
                    self.inspect(&action, modes, self.held.program.spans[index]);
                }
                self.held.exits.insert(entry, paths.exits);
            }
            for exit in &self.held.exits[&entry] {
                all.extend((!all.contains(exit)).then_some(*exit));
            }
        }
        all
    }

    fn warn(&mut self, hazard: Hazard, span: Span) {
        if self.is_news(span, Some(hazard.risk)) {
            let field = |index: &usize| self.stream.field(span, Some(*index));
            let place =
                hazard.fields.as_ref().map_or(span, |fields| field(fields.start()).to(field(fields.end())));
            self.report(finding(hazard, place));
        }
    }

    fn is_news(&mut self, span: Span, risk: Option<Risk>) -> bool {
        // Past the last finding that is listed, there is no need to remember.
        self.reported.len() > 2 * MAX_FINDINGS || self.reported.insert((span, risk))
    }

    fn start(&mut self, span: Span) {
        self.is_unstarted = false;
        let exits = self.inspect_program(&self.modes.clone());
        if !exits.is_empty() {
            self.modes = exits;
        }
        match self.job.programs.last() {
            Some(program) if !self.decoder.program().is_empty() => {
                let diagnostics = self.dry_run.run(program, self.decoder.axes());
                self.report_all(diagnostics);
            }
            _ => {
                let diagnostic = Diagnostic::warning(Rule::BadBranch, span, "there is no program to start");
                self.report(diagnostic.help("store one between @0i and 9; setting the axes erases it"));
            }
        }
    }

    fn lose_program(&mut self, eraser: Span) {
        if std::mem::take(&mut self.is_unstarted) {
            let diagnostic =
                Diagnostic::warning(Rule::Unreachable, self.input, "this program is never started");
            self.report(diagnostic.related(eraser, "this erases it").help("start it with @0S first"));
            self.inspect_program(&self.modes.clone());
        }
        self.held = Held::default();
    }

    fn finish(mut self) -> Job {
        if self.decoder.is_storing() {
            let diagnostic = Diagnostic::error(Rule::Syntax, self.input, "this program has no end");
            self.report(Diagnostic {
                severity: self.malformed_severity(),
                ..diagnostic.help("put `9` after its last command")
            });
            self.take(Command::EndOfProgram, b"9", self.input);
        }
        if self.stream.lines().len() == 0 && self.job.diagnostics.is_empty() {
            let diagnostic =
                Diagnostic::warning(Rule::Syntax, Span::default(), "there are no commands in this file");
            self.report(diagnostic.help("check that it was saved or exported in full"));
        }
        if self.is_unstarted {
            self.start(self.input);
        }
        Job { memory: self.decoder.memory(), ..self.job }
    }

    fn malformed_severity(&self) -> Severity {
        if self.options.lenient { Severity::Warning } else { Severity::Error }
    }

    fn report_all(&mut self, findings: impl IntoIterator<Item = Diagnostic>) {
        for finding in findings {
            self.report(finding);
        }
    }

    fn report(&mut self, mut diagnostic: Diagnostic) {
        let count = &mut self.counts[usize::from(diagnostic.is_error())];
        *count += 1;
        if *count == MAX_FINDINGS {
            diagnostic.message += "; there are too many findings to list any later ones";
        }
        self.job.diagnostics.extend((*count <= MAX_FINDINGS).then_some(diagnostic));
    }
}
