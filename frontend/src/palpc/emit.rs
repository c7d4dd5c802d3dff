//! From statements to the card's lines. Whether the card takes them is for the isel checks to say.

use std::rc::Rc;

use rcc_controllers::isel::{Axes, Machine};
use rcc_core::text::nearest;
use rustc_hash::FxHashMap;

use super::ast::{Command, Kind, Leg, Motion, Statement, Target};
use super::circle;
use super::scale::{Factor, Scale};
use crate::isel::Stream;
use crate::{Diagnostic, Rule, Span};

/// For the second Z, where a source leaves it out.
const RESTING: Leg = Leg { distance: 0.0, speed: 21 };

/// The program between `#input` and `stop.`, which is written out once its labels are known.
#[derive(Default)]
struct Draft {
    steps: Vec<(String, Option<Target>, Span)>,
    labels: FxHashMap<Rc<str>, (usize, Span)>,
    repeats: Vec<(usize, Span)>,
}

struct Emitter<'a> {
    stream: Stream<'static>,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The statement in hand.
    span: Span,
    device: i64,
    axes: Option<Axes>,
    scale: Scale,
    machine: &'a Machine,
    plane: Axes,
    draft: Option<Draft>,
    inputs_to_come: usize,
    has_stopped: bool,
    /// After a statement that did not parse, what seems to be missing may have been in it.
    is_recovering: bool,
}

pub(super) fn emit(
    statements: &[Statement],
    machine: &Machine,
    diagnostics: &mut Vec<Diagnostic>,
) -> Stream<'static> {
    let axes = statements.iter().find_map(|statement| match statement.kind {
        Kind::Axis(axes) => Some(axes),
        _ => None,
    });
    let mut emitter = Emitter {
        stream: Stream::default(),
        diagnostics,
        span: Span::default(),
        device: 0,
        axes: None,
        scale: Scale::new(axes.unwrap_or(Axes(1))),
        machine,
        plane: Axes(3),
        draft: None,
        inputs_to_come: statements.iter().filter(|statement| matches!(statement.kind, Kind::Input)).count(),
        has_stopped: false,
        is_recovering: false,
    };
    for statement in statements {
        emitter.span = statement.span;
        emitter.statement(&statement.kind);
    }
    emitter.assume_stop();
    emitter.stream.steps_per_mm = emitter.scale.stated();
    emitter.stream
}

impl Emitter<'_> {
    fn statement(&mut self, kind: &Kind) {
        let span = self.span;
        match kind {
            Kind::Axis(_) if self.axes.is_some() => {
                self.error("the axes are already defined", "keep one #axis")
            }
            Kind::Axis(axes) => {
                self.axes = Some(*axes);
                self.direct(&axes.0.to_string());
            }
            Kind::StepsPerTurn(values) => {
                self.diagnostics.extend(self.scale.set(Factor::StepsPerTurn, values, span))
            }
            Kind::Pitch(values) => self.diagnostics.extend(self.scale.set(Factor::Pitch, values, span)),
            Kind::Unit(unit) => self.scale.unit = *unit,
            Kind::ReferenceSpeeds(speeds) => {
                let speeds = speeds.iter().take(self.axes().iter().count()).map(i64::to_string);
                self.direct(&format!("d{}", speeds.collect::<Vec<_>>().join(",")));
            }
            Kind::Device(device) => self.renumber(*device),
            Kind::Input => {
                self.inputs_to_come -= 1;
                match self.draft {
                    Some(_) => self.error("a program is already open", "end it with `stop.` first"),
                    None => self.open(),
                }
            }
            Kind::Stop => self.close(),
            Kind::Start => {
                self.assume_stop();
                self.direct("S");
            }
            Kind::Label(name) => {
                let draft = self.draft();
                if let Some((_, first)) = draft.labels.insert(name.clone(), (draft.steps.len(), span)) {
                    let diagnostic =
                        Diagnostic::error(Rule::Syntax, span, format!("there are two labels `{name}`"));
                    self.diagnostics.push(diagnostic.related(first, "the first").help("rename one"));
                }
            }
            Kind::Repeat => {
                let draft = self.draft();
                draft.repeats.push((draft.steps.len(), span));
            }
            Kind::Until(count) => match (self.draft().repeats.pop(), self.draft().steps.len()) {
                (Some((first, _)), here) => {
                    self.store(format!("3 {count},{}", first as i64 - here as i64), None)
                }
                (None, _) => self.error("this `until` has no `repeat`", "put `repeat` where the loop starts"),
            },
            Kind::Command(command) => self.command(command),
            Kind::Faulty => {
                self.is_recovering = true;
                // It keeps its place, so that offsets and loops around it stay sound.
                if let Some(draft) = &mut self.draft {
                    draft.steps.push(("5 0".into(), None, span));
                }
            }
        }
    }

    fn command(&mut self, command: &Command) {
        match *command {
            Command::Move(motion, ref legs) => {
                let numbers = self.legs(legs);
                match motion {
                    Motion::Relative => self.either("A", "0 ", &numbers),
                    Motion::Absolute => self.either("M", "m ", &numbers),
                    Motion::ToPulse => self.store(format!("6 {numbers}"), None),
                }
            }
            Command::Reference(axes) => self.either("R", "7", &axes.0.to_string()),
            Command::Null(axes) => self.either("n", "n", &axes.0.to_string()),
            Command::Plane(axes) => {
                self.plane = axes;
                self.either("e", "e", ["0", "1", "2"][usize::from(axes.0).saturating_sub(4)]);
            }
            Command::Interpolate3d(is_on) => self.either("z", "z", if is_on { "1" } else { "0" }),
            Command::Circle { counter_clockwise, leg, angles } => self.circle(counter_clockwise, leg, angles),
            Command::SetPort { address, bit: 128, value } if self.is_direct() => {
                self.direct(&format!("B{address},{value}"))
            }
            Command::SetPort { address, bit, value } => {
                self.store(format!("p {address},{bit},{value}"), None)
            }
            Command::Stored(ref text, ref target) => self.store(text.clone(), target.clone()),
        }
    }

    fn legs(&mut self, legs: &[Leg]) -> String {
        let axes = self.axes();
        let wanted = axes.legs().count();
        if legs.iter().skip(wanted).any(|leg| leg.distance != 0.0) {
            let diagnostic = Diagnostic::warning(
                Rule::ParameterCount,
                self.span,
                "a distance has no axis, and is dropped",
            );
            self.diagnostics
                .push(diagnostic.help(format!("with `#axis {axes}` a move has {wanted} of them")));
        }
        let padding = (axes.has(2) && legs.len() + 1 == wanted).then_some(&RESTING);
        let pair =
            |(leg, axis): (&Leg, usize)| format!("{},{}", self.steps(leg.distance, axis.min(2)), leg.speed);
        legs.iter().chain(padding).zip(axes.legs()).map(pair).collect::<Vec<_>>().join(",")
    }

    fn circle(&mut self, counter_clockwise: bool, leg: Leg, angles: [f64; 2]) {
        let radii: Vec<i64> = self.plane.iter().map(|axis| self.steps(leg.distance, axis)).collect();
        if radii[0] != radii[1] {
            let message = "the axes of this plane have different scales, so the card cuts an ellipse";
            let diagnostic = Diagnostic::warning(Rule::ArcParameter, self.span, message);
            self.diagnostics.push(diagnostic.help("cut the curve as short straight moves"));
        }
        match circle::parameters(radii[0], leg.speed, counter_clockwise, angles, self.span) {
            Ok(parameters) => {
                self.either("f", "f", if counter_clockwise { "-1" } else { "0" });
                self.either("y", "y", &parameters);
            }
            Err(error) => self.diagnostics.push(*error),
        }
    }

    fn steps(&mut self, distance: f64, axis: usize) -> i64 {
        if distance != 0.0 {
            self.diagnostics.extend(self.scale.compare(axis, self.machine, self.span));
        }
        self.scale.steps(distance, axis)
    }

    /// Every card wakes up as number 0.
    fn renumber(&mut self, device: i64) {
        if device != self.device {
            self.direct(&format!("G{device}"));
            self.device = device;
        }
    }

    fn axes(&mut self) -> Axes {
        self.axes.unwrap_or_else(|| {
            if !self.is_recovering {
                let diagnostic = Diagnostic::error(Rule::NoAxes, self.span, "the axes are not defined yet");
                self.diagnostics.push(diagnostic.help("start with #axis x, xy, xz or xyz"));
            }
            self.is_recovering = true;
            Axes(7)
        })
    }

    /// What comes before an `#input` is carried out at once.
    fn is_direct(&self) -> bool {
        self.draft.is_none() && self.inputs_to_come > 0
    }

    fn either(&mut self, direct: &str, stored: &str, numbers: &str) {
        match self.is_direct() {
            true => self.direct(&format!("{direct}{numbers}")),
            false => self.store(format!("{stored}{numbers}"), None),
        }
    }

    /// Within a program, this goes ahead of it.
    fn direct(&mut self, command: &str) {
        // Without axes there is an error already, and the card's checks would only repeat it.
        if self.axes.is_some() || command.starts_with('G') {
            self.stream.push(&format!("@{}{command}", self.device), self.span);
        } else {
            self.axes();
        }
    }

    fn store(&mut self, text: String, target: Option<Target>) {
        let span = self.span;
        self.draft().steps.push((text, target, span));
    }

    /// A source with one program may leave out its `#input`.
    fn draft(&mut self) -> &mut Draft {
        if self.draft.is_none() && (self.has_stopped || self.inputs_to_come > 0) {
            self.error("this must be part of a program", "put it between #input and `stop.`");
        }
        self.axes();
        self.draft.get_or_insert_default()
    }

    fn open(&mut self) {
        self.axes();
        self.draft = Some(Draft::default());
    }

    fn assume_stop(&mut self) {
        if self.draft.is_some() {
            let diagnostic =
                Diagnostic::warning(Rule::Syntax, self.span, "`stop.` is missing, and is assumed here");
            self.diagnostics
                .extend((!self.is_recovering).then(|| diagnostic.help("end the program with `stop.`")));
            self.close();
        }
    }

    fn close(&mut self) {
        self.has_stopped = true;
        let (Some(Draft { steps, labels, repeats }), Some(_)) = (self.draft.take(), self.axes) else {
            return;
        };
        for (_, span) in repeats {
            let diagnostic = Diagnostic::error(Rule::Syntax, span, "this `repeat` has no `until`");
            self.diagnostics.push(diagnostic.help("end the loop with `until COUNT;`, where 0 is for ever"));
        }
        self.direct("i");
        for (index, (text, target, span)) in steps.into_iter().enumerate() {
            let line = match target {
                None => text,
                Some(Target::Offset(offset)) => format!("{text},{offset}"),
                Some(Target::Label(name, place)) => match labels.get(&name) {
                    Some(&(target, _)) => format!("{text},{}", target as i64 - index as i64),
                    None => {
                        self.diagnostics.push(missing_label(&name, place, labels.keys()));
                        "5 0".into()
                    }
                },
            };
            self.stream.push(&line, span);
        }
        self.stream.push("9", self.span);
    }

    fn error(&mut self, message: &str, remedy: &str) {
        self.diagnostics.push(Diagnostic::error(Rule::Syntax, self.span, message).help(remedy));
    }
}

fn missing_label<'a>(name: &str, span: Span, labels: impl Iterator<Item = &'a Rc<str>>) -> Diagnostic {
    /// Comparing every wrong name with every label would take quadratic time.
    const MAX_COMPARED: usize = 100;
    let diagnostic = Diagnostic::error(Rule::BadBranch, span, format!("there is no label `{name}`"));
    diagnostic.help(match nearest(name, labels.take(MAX_COMPARED).map(|label| &**label)) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("write `{name}:` before the statement to go to"),
    })
}
