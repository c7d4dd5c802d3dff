//! FORTH programs that move between the two forms of the stack: branches and loops that do not
//! balance, computed PICKs and locals, words too large to inline, and words whose flag decides
//! their effect. Some underflow or overflow, and some share their words with a scheduled task.

mod session;

use fastrand::Rng;
pub use session::{SESSION_FLAGS, session};

use super::{Sample, pick};

const NUMBERS: [&str; 14] =
    ["0", "1", "2", "3", "-1", "7", ".5", "-2.5", "10", "4", "65535", "-300", "1E30", ".1"];
const UNARY: [&str; 9] = ["ABS", "MINUS", "INT", "SQR", "SQRT", "NOT", "0=", "0<", "0>"];
const BINARY: [&str; 14] = ["+", "-", "+", "-", "*", "/", "MAX", "MIN", "AND", "OR", "XOR", "<", ">", "="];
/// With the cells that each takes and leaves.
const OTHERS: [(&str, usize, usize); 11] = [
    ("DUP", 1, 2),
    ("DROP", 1, 0),
    ("SWAP", 2, 2),
    ("OVER", 2, 3),
    ("ROT", 3, 3),
    ("MID", 3, 1),
    ("3 PICK", 3, 4),
    ("4 ROLL", 4, 4),
    ("DUP . SPACE", 1, 1),
    ("DUP . SPACE", 1, 1),
    (". SPACE", 1, 0),
];

const WATCHED: Option<&str> = Some("1,2,3");

/// A program for a 6445, or for a 6356/66 with a scheduled task, or one that edits itself as it loads.
pub(super) fn generate(rng: &mut Rng) -> Sample {
    match rng.u8(..8) {
        0 => return session::as_file(rng),
        1 | 2 => {}
        _ => return single_task(rng),
    }
    let mut writer = Writer::new(rng, false);
    let mut source = writer.words();
    source += &format!(": FAST .02 1 SETREP 1 BEGIN {} DUP AO1 AO SET REPEAT ;\n", writer.body(1, 1, 1));
    source += &format!(": ERROR .\" SAFE \" {} ;\n", writer.body(0, 0, 1));
    source += &format!(": MAIN 1 2 BEGIN {} REPEAT ;\n", writer.body(2, 2, 2));
    let compile_args = vec!["--l1", "FAST"];
    Sample {
        file: "plant.fth",
        source,
        compile_args,
        duration: "300ms",
        watched: WATCHED,
        ..Sample::default()
    }
}

/// A program that ends, and whose output does not depend on time. Remote instrument 3 reads 7.
pub fn single_task(rng: &mut Rng) -> Sample {
    let mut writer = Writer::new(rng, true);
    let mut source = writer.words();
    let body = writer.body(3, 3, 3);
    source +=
        &format!(": BGRND 1 2 3 4 0 DO {body} LOOP 3 0 DO . SPACE LOOP 5 1 DO I GETVAR . SPACE LOOP ;\n");
    if !writer.indexes_variables {
        source = source.replace("5 1 DO I GETVAR", "1 GETVAR . SPACE 1 0 DO 2 GETVAR");
    }
    Sample {
        file: "plant.fth",
        source,
        inputs: "0,ext.3.1,7\n".into(),
        duration: "1h",
        watched: WATCHED,
        ..Sample::default()
    }
}

struct Writer<'a> {
    rng: &'a mut Rng,
    has_remote_instruments: bool,
    indexes_variables: bool,
    /// In how many steps of a hundred the stack is mistreated.
    wildness: u8,
    /// The words that can be called, with what each is meant to take and leave.
    effects: Vec<(String, usize, usize)>,
    is_in_loop: bool,
    /// The number of arguments of the open ARG.
    arguments: Option<usize>,
    until_loops: usize,
}

impl Writer<'_> {
    fn new(rng: &mut Rng, has_remote_instruments: bool) -> Writer<'_> {
        Writer {
            has_remote_instruments,
            indexes_variables: rng.bool(),
            wildness: pick(rng, &[0, 0, 1, 3]),
            effects: Vec::new(),
            is_in_loop: false,
            arguments: None,
            until_loops: 0,
            rng,
        }
    }

    fn words(&mut self) -> String {
        let define = |number: usize| {
            let (inputs, outputs, nesting) = (self.rng.usize(..4), self.rng.usize(..4), self.rng.u8(..3));
            let body = self.body(inputs, outputs, nesting);
            self.effects.push((format!("W{number}"), inputs, outputs));
            format!(": W{number} {body} ;\n")
        };
        (0..4).map(define).collect()
    }

    fn is_wild(&mut self) -> bool {
        self.rng.u8(..100) < self.wildness
    }

    /// Words that are meant to turn `depth` cells into `outputs`.
    fn body(&mut self, mut depth: usize, outputs: usize, nesting: u8) -> String {
        let mut words = Vec::new();
        for _ in 0..self.rng.usize(1..8) {
            let structure = (nesting > 0 && self.rng.u8(..3) == 0).then(|| self.structure(nesting - 1));
            let (text, takes, leaves) = structure.unwrap_or_else(|| self.step());
            if !self.is_wild() {
                words.extend((depth..takes).map(|_| self.operand()));
            }
            words.push(text);
            depth = depth.saturating_sub(takes) + leaves;
        }
        if !self.is_wild() {
            words.extend((depth..outputs).map(|_| self.operand()));
            words.extend((outputs..depth).rev().map(|left| if left > 0 { "-" } else { ". SPACE" }.into()));
        }
        // Nested structures would outgrow the longest line that rcc reads.
        words.join(if nesting > 1 { "\n" } else { " " })
    }

    fn operand(&mut self) -> String {
        match (self.rng.u8(..6), self.arguments) {
            (0 | 1, _) if self.is_in_loop => "I".into(),
            (2, Some(count @ 1..)) => format!("{} GETARG", self.position(count)),
            (3, Some(_)) => format!("{} GETRES", self.position(3)),
            (4, _) => format!("{} GETVAR", self.variable()),
            _ => pick(self.rng, &NUMBERS).into(),
        }
    }

    /// A number from 1, which the compiler sometimes cannot know.
    fn position(&mut self, last: usize) -> String {
        let beyond = usize::from(self.is_wild()) * 70;
        format!("{}{}", self.rng.usize(1..=last) + beyond, if self.rng.u8(..6) == 0 { " ABS" } else { "" })
    }

    fn variable(&mut self) -> String {
        if self.indexes_variables { self.position(4) } else { self.rng.u8(1..=4).to_string() }
    }

    fn step(&mut self) -> (String, usize, usize) {
        match (self.rng.u8(..16), self.arguments) {
            (0 | 1, _) => (pick(self.rng, &UNARY).into(), 1, 1),
            (2..5, _) => (pick(self.rng, &BINARY).into(), 2, 1),
            (5, _) => (format!("{} SETVAR", self.variable()), 1, 0),
            (6, _) => (format!("{} {}", self.variable(), pick(self.rng, &["SUMVAR", "DIFVAR"])), 1, 1),
            (7, _) if self.rng.bool() => (format!("{} PICK", self.position(3)), 3, 4),
            (7, _) => (format!("{} ROLL", self.position(3)), 3, 3),
            (8 | 9, _) if !self.effects.is_empty() => {
                self.effects[self.rng.usize(..self.effects.len())].clone()
            }
            (10, Some(count @ 1..)) => (format!("{} SETARG", self.position(count)), 1, 0),
            (11, Some(_)) => (format!("{} SETRES", self.position(3)), 1, 0),
            (12, _) if self.is_in_loop => ("0< IF LEAVE ENDIF".into(), 1, 0),
            (13, _) => (self.operand(), 0, 1),
            _ => {
                let (word, takes, leaves) = pick(self.rng, &OTHERS);
                (word.into(), takes, leaves)
            }
        }
    }

    fn structure(&mut self, nesting: u8) -> (String, usize, usize) {
        let (takes, leaves) = (self.rng.usize(..3), self.rng.usize(..3));
        let arm = |this: &mut Self, extra: usize| this.body(takes + extra, leaves, nesting);
        match self.rng.u8(..9) {
            0 => (format!("IF {} ELSE {} ENDIF", arm(self, 0), arm(self, 0)), takes + 1, leaves),
            1 => (format!("?DUP 0= IF {} ELSE {} ENDIF", arm(self, 0), arm(self, 1)), takes + 1, leaves),
            2 if self.has_remote_instruments => {
                let (failed, good) = (arm(self, 1), arm(self, 1));
                (format!("0> 3 + 1 GETEXT ?DUP IF {failed} ELSE {good} ENDIF"), takes + 1, leaves)
            }
            3 => {
                let [low, middle, high] = [(); 3].map(|()| arm(self, 0));
                let text = format!("CASE 0 OF {low} ENDOF 3 OF {middle} ENDOF ELSOF {high} ENDOF ENDCASE");
                (text, takes + 1, leaves)
            }
            4 => {
                // Each loop counts in a variable of its own, so that it ends.
                self.until_loops += 1;
                let (counter, body) = (10 + self.until_loops % 50, self.body(takes, takes, nesting));
                (format!("0 {counter} SETVAR BEGIN {body} 1 {counter} SUMVAR 2 > UNTIL"), takes, takes)
            }
            5 => {
                let outer = self.arguments.replace(takes);
                let (body, unknown) = (self.body(0, 1, nesting), pick(self.rng, &["", "", "", " ABS"]));
                self.arguments = outer;
                (format!("{takes}{unknown} ARG {body} 1 SETRES {leaves} RES"), takes, leaves)
            }
            6 if self.is_wild() => ("400 0 DO I LOOP".into(), 0, 0),
            6 => ("3 0 DO I LOOP".into(), 0, 3),
            _ => {
                let outer = std::mem::replace(&mut self.is_in_loop, true);
                let body = self.body(takes, takes, nesting);
                self.is_in_loop = outer;
                let (start, end) =
                    pick(self.rng, &[("3 0", "LOOP"), ("-2 2", "-1.5 +LOOP"), ("2 ABS 0", "1 ABS +LOOP")]);
                (format!("{start} DO {body} {end}"), takes, takes)
            }
        }
    }
}
