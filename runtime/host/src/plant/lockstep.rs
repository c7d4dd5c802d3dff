//! A model that is a program of the user's. It gets a line of JSON at each step, and answers with one.

use std::fmt::{Display, Write};
use std::path::{Path, PathBuf};

use rcc_controllers::Model;
use rcc_core::signal::{Shape, Signal, Signals, Value};
use rcc_core::{Error, Time};
use rcc_plant::{Command, Dynamics, MAX_NAMES, Terminals, Vocabulary};
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::pipes::{Pipes, Trouble};

const ONE_LINE: &str = "answer each line with one line of JSON, and write anything else to standard error";
/// Of a bad answer, in a message.
const MAX_QUOTED: usize = 200;

pub(super) struct Lockstep {
    command: Command,
    folder: PathBuf,
    vocabulary: Vocabulary,
    controller: &'static Model,
    /// It starts at time 0, so that a run that cannot start runs nothing.
    pipes: Option<Pipes>,
    steps_taken: u64,
    /// Each name that it has given, with the index of its terminal.
    given: FxHashMap<String, (Signal, usize)>,
}

impl Lockstep {
    pub(super) fn new(
        command: Command,
        folder: &Path,
        vocabulary: Vocabulary,
        controller: &'static Model,
    ) -> Lockstep {
        let folder = Path::new(".").join(folder);
        Lockstep {
            command,
            folder,
            vocabulary,
            controller,
            pipes: None,
            steps_taken: 0,
            given: FxHashMap::default(),
        }
    }

    fn spawn(&self) -> Result<Pipes, Error> {
        let Command { program, arguments, span, .. } = &self.command;
        let spawn = || {
            let folder = std::path::absolute(&self.folder)?;
            let path = if program.contains('/') { folder.join(program) } else { program.into() };
            Pipes::spawn(std::process::Command::new(path).args(arguments).current_dir(folder))
        };
        let remedy = "name a program on the PATH, or a path from the model's folder such as ./model";
        spawn().map_err(|cause| span.error(format!("cannot start `{program}`: {cause}"), remedy))
    }

    fn question(&self, signals: &Signals) -> String {
        let mut line = format!("{{\"time\": {:?}, \"signals\": ", signals.now().seconds());
        write_object(&mut line, signals.used());
        if !self.vocabulary.constants.is_empty() {
            line += ", \"constants\": ";
            let constants: Vec<_> =
                self.vocabulary.constants.iter().map(|(name, value)| (name, Value::from(*value))).collect();
            write_object(&mut line, constants.iter().map(|(name, value)| (name, value)));
        }
        line + "}\n"
    }

    fn ask(&mut self, question: &str) -> Result<Result<Json, Complaint>, Error> {
        let mut pipes = match self.pipes.take() {
            Some(pipes) => pipes,
            None => self.spawn()?,
        };
        let timeout = self.command.timeout;
        let parse = |line| serde_json::from_slice::<Json>(line).ok().filter(Json::is_object);
        let answer = pipes.exchange(question.as_bytes(), timeout.into()).map(parse);
        let quoted = || quote(pipes.answer());
        let answer = match answer {
            Ok(Some(answer)) => Ok(answer),
            Ok(None) => complain(format!("answered {}, which is no JSON object", quoted()), ONE_LINE),
            Err(Trouble::Talkative) => complain(format!("wrote a line too many: {}", quoted()), ONE_LINE),
            Err(Trouble::Endless) => complain("wrote a megabyte with no end of line", ONE_LINE),
            Err(Trouble::Silent) => complain(
                format!("gave no answer in {}", timeout.with_unit()),
                "end and flush each line, as `print(..., flush=True)` does; or give a longer `timeout`",
            ),
            Err(Trouble::Gone(status)) => complain(
                status.map_or("closed its input or output".into(), |status| format!("exited ({status})")),
                "it must answer each line until its input ends",
            ),
            Err(Trouble::Io(cause)) => complain(format!("could not be read: {cause}"), ONE_LINE),
        };
        self.pipes = Some(pipes);
        Ok(answer)
    }

    fn drive(&mut self, answer: &Json, terminals: &mut Terminals) -> Result<(), Complaint> {
        for (name, given) in answer.as_object().into_iter().flatten() {
            let (signal, terminal) = match self.given.get(name) {
                Some(&known) => known,
                None => self.learn(name, terminals)?,
            };
            let number = given.as_f64().or(given.as_bool().map(f64::from));
            let value = match (signal.family.shape, given.as_str()) {
                (Shape::Text, Some(text)) => Value::unescape(text),
                (Shape::Text, None) => Err("give it text".into()),
                _ => number.map(Value::from).ok_or("give it a number".into()),
            };
            let cause = || format!("gave {signal} the value {}", quote(given.to_string().as_bytes()));
            terminals.drive(terminal, value.or_else(|remedy| complain(cause(), remedy))?);
        }
        Ok(())
    }

    fn learn(&mut self, name: &str, terminals: &mut Terminals) -> Result<(Signal, usize), Complaint> {
        if self.given.len() == MAX_NAMES {
            return complain(
                format!("has given more than {MAX_NAMES} names"),
                "give the same ones at each step",
            );
        }
        let own = self.vocabulary.find(name);
        let is_own = own.is_some();
        let signal = own
            .unwrap_or_else(|| self.controller.find_signal(name))
            .or_else(|unknown| complain(format!("answered badly: {}", unknown.cause), unknown.remedy))?;
        let terminal = if is_own { Ok(terminals.claim_own(signal)) } else { terminals.claim(signal) };
        let terminal = terminal
            .or_else(|refusal| complain(format!("answered badly: {}", refusal.cause), refusal.remedy))?;
        self.given.insert(name.into(), (signal, terminal));
        Ok((signal, terminal))
    }
}

impl Dynamics for Lockstep {
    fn next_action(&self) -> Time {
        self.command.step * self.steps_taken
    }

    fn act(&mut self, signals: &mut Signals, terminals: &mut Terminals) -> Result<(), Error> {
        let now = signals.now();
        if now < self.next_action() {
            return Ok(());
        }
        self.steps_taken += 1;
        let answer = self.ask(&self.question(signals))?;
        answer.and_then(|answer| self.drive(&answer, terminals)).map_err(|Complaint { cause, remedy }| {
            self.command.span.error(format!("at {now} s, the model's program {cause}"), remedy)
        })
    }
}

/// What the program did wrong.
struct Complaint {
    cause: String,
    remedy: String,
}

fn complain<T>(cause: impl Into<String>, remedy: impl Into<String>) -> Result<T, Complaint> {
    Err(Complaint { cause: cause.into(), remedy: remedy.into() })
}

fn quote(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_QUOTED)]);
    format!("`{}`", text.trim_end().replace('\n', r"\n"))
}

/// Text has the escapes of a trace, since it is bytes.
fn write_object<'a>(line: &mut String, entries: impl Iterator<Item = (impl Display, &'a Value)>) {
    line.push('{');
    for (index, (name, value)) in entries.enumerate() {
        let (comma, name) = (if index > 0 { ", " } else { "" }, Json::from(name.to_string()));
        let _ = match value {
            Value::Number(number) if number.is_finite() => write!(line, "{comma}{name}: {number}"),
            Value::Number(_) => write!(line, "{comma}{name}: null"),
            Value::Text(_) => write!(line, "{comma}{name}: {}", Json::from(value.to_string())),
        };
    }
    line.push('}');
}
