//! Lines for a 6356/66's terminal, in which edits, HALT and RUN come between words that run.
//! They also load as a file, and what they print does not depend on how fast they are typed.

use fastrand::Rng;

use super::{Sample, WATCHED, Writer, pick};

pub const SESSION_FLAGS: [&str; 4] = ["--dialect", "tcs6366", "--l1", "TICK"];

/// With the cells that each takes and leaves. One hides a number.
const CALLABLE: [(&str, usize, usize); 5] = [("A", 0, 1), ("B", 1, 1), ("C", 2, 1), ("D", 1, 0), ("7", 0, 1)];
/// Prints which version of TICK runs, or 0.
const PROBE: &str = "0 9 SETVAR .15 1 SETTIM BEGIN 1 GETTIM 0< UNTIL 9 GETVAR . SPACE";
/// Shows the stack, and leaves a file nothing to do once it is loaded.
const LAST_LINE: &str = "NEW : SHOW ; TRA-ON SHOW TRA-OFF : TICK ; : MAIN HALT ;";

/// Each line first prints `line` and its number, from 1.
pub fn session(rng: &mut Rng) -> Vec<String> {
    // The first error ends a file, so the stack is not mistreated.
    let writer = Writer { wildness: 0, ..Writer::new(rng, false) };
    let mut typist = Typist { writer, words: Vec::new(), stored: Vec::new(), insertion: None, depth: 0 };
    let mut lines = vec![typist.definition("TICK")];
    for _ in 0..10 {
        let parts: Vec<String> = (0..typist.writer.rng.usize(1..5)).map(|_| typist.part()).collect();
        lines.push(parts.join(" "));
    }
    lines.push(LAST_LINE.into());
    lines.iter().zip(1..).map(|(line, number)| format!(".\" line{number} \" {line}")).collect()
}

pub(super) fn as_file(rng: &mut Rng) -> Sample {
    Sample {
        file: "plant.fth",
        source: session(rng).join("\n"),
        compile_args: SESSION_FLAGS.into(),
        duration: "1m",
        watched: WATCHED,
        ..Sample::default()
    }
}

/// Keeps enough of the dictionary in mind to type no undefined word.
struct Typist<'a> {
    writer: Writer<'a>,
    words: Vec<&'static str>,
    stored: Vec<&'static str>,
    insertion: Option<usize>,
    depth: usize,
}

impl Typist<'_> {
    fn part(&mut self) -> String {
        let rng = &mut *self.writer.rng;
        match rng.u8(..20) {
            0..4 => {
                let name = pick(rng, &CALLABLE).0;
                self.definition(name)
            }
            4 => {
                let name = pick(rng, &["TICK", "TICK", "ERROR"]);
                self.definition(name)
            }
            5..8 => self.command(),
            8..11 => "RUN".into(),
            11 => "HALT".into(),
            12..15 => PROBE.into(),
            15 => format!("{} AO1 AO SET {} DO1 1 SETDIG", rng.u8(..100), rng.u8(..2)),
            16 if rng.u8(..4) == 0 => {
                let fault = pick(rng, &["0 GETVAR", "BEGIN 0 GETTIM UNTIL"]);
                format!("{} {fault}", self.definition("ERROR"))
            }
            _ => {
                let outputs = rng.usize(..4);
                let depth = std::mem::replace(&mut self.depth, outputs);
                self.body(self.words.len(), depth, outputs)
            }
        }
    }

    fn definition(&mut self, name: &'static str) -> String {
        let position = self.words.iter().position(|&word| word == name).unwrap_or_else(|| {
            let position = self.insertion.take().unwrap_or(self.words.len());
            self.words.insert(position, name);
            position
        });
        let body = match CALLABLE.iter().find(|word| word.0 == name) {
            Some(&(_, inputs, outputs)) => {
                pick(self.writer.rng, &["", "", "", "", "HALT ", "RUN "]).to_owned()
                    + &self.body(position, inputs, outputs)
            }
            None if name == "TICK" => format!("BEGIN {} 9 SETVAR REPEAT", self.writer.rng.u8(10..)),
            None => format!(".\" safe{} \" 0 AO1 AO SET", self.writer.rng.u8(..)),
        };
        format!(": {name} {body} ;")
    }

    /// It may call the first `visible` words.
    fn body(&mut self, visible: usize, inputs: usize, outputs: usize) -> String {
        let callable = CALLABLE.iter().filter(|word| self.words[..visible].contains(&word.0));
        self.writer.effects = callable.map(|&(name, takes, leaves)| (name.into(), takes, leaves)).collect();
        self.writer.body(inputs, outputs, 1)
    }

    fn command(&mut self) -> String {
        let command = pick(
            self.writer.rng,
            &["INSERT", "INSERT", "FORGET", "ULIST", "STORE", "STORE", "RECALL", "NEW", "CLEAN"],
        );
        match command {
            "INSERT" | "FORGET" | "ULIST" if self.words.is_empty() => return self.definition("TICK"),
            "INSERT" => {
                let position = *self.insertion.insert(self.writer.rng.usize(..self.words.len()));
                return format!("INSERT {}", self.words[position]);
            }
            "FORGET" => (_, self.insertion) = (self.words.pop(), None),
            "NEW" => (self.words, self.insertion) = (Vec::new(), None),
            "RECALL" => (self.words, self.insertion) = (self.stored.clone(), None),
            "STORE" => self.stored = self.words.clone(),
            "CLEAN" => self.stored.clear(),
            _ => {}
        }
        command.into()
    }
}
