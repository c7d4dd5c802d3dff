//! BASIC programs that reach the edges which the optimiser relies on: sums near 10^8, quotients
//! that round, fractions in whole variables, trapped errors, CLEAR, jumps into and out of loops,
//! strings, I/O, loops too long for one hot copy, and handlers that change the main program's variables or
//! cancel one another.

use std::fmt::Write;

use fastrand::Rng;

use super::{Sample, pick};

const VARIABLES: [&str; 8] = ["A", "B", "C", "D", "N", "M", "X", "Y"];
const COUNTERS: [&str; 4] = ["I", "J", "K", "L"];
const EDGES: [&str; 16] = [
    "99999999",
    "99999998",
    "1E8",
    "50000000",
    "49999999",
    "20000001",
    "19999999",
    "65535",
    "65536",
    "10000",
    "9999",
    "256",
    "255",
    "-99999999",
    "33333333",
    "25600255",
];
const FRACTIONS: [&str; 8] = [".5", ".1", "2.5", "-.25", "3.1415926", ".99999999", "1E-3", "1234.5678"];

// Where the parts of a program begin.
const SUBROUTINES: u32 = 3000;
const SUBROUTINE_COUNT: u32 = 3;
const FAN_OUT: u32 = 6000;
const TICK_HANDLER: u32 = 7000;
const INPUT_HANDLER: u32 = 7500;
const RIVAL_HANDLER: u32 = 7750;
const ERROR_HANDLER: u32 = 8000;
const REPORT: u32 = 9000;

pub(super) fn generate(rng: &mut Rng) -> Sample {
    sample(rng, true)
}

/// Its output does not depend on when it starts.
pub fn without_interrupts(rng: &mut Rng) -> Sample {
    sample(rng, false)
}

fn sample(rng: &mut Rng, has_interrupts: bool) -> Sample {
    let is_intel = rng.u8(..4) == 0;
    // Tame programs stay whole and structured, and so spend their time in optimised loops.
    let wildness = pick(rng, &[0, 1, 1, 3, 8]);
    let is_long = rng.u8(..3) == 0;
    let mut writer = Writer {
        rng,
        is_intel,
        has_interrupts,
        wildness,
        is_long,
        lines: Vec::new(),
        number: 10,
        counters: Vec::new(),
        callable: 0,
    };
    writer.program();
    let Writer { lines, rng, .. } = writer;

    let mut source = String::new();
    for (index, (number, text)) in lines.iter().enumerate() {
        // A stray jump lands near where it starts, or anywhere.
        let near = (index + rng.usize(..9)).saturating_sub(3).min(lines.len() - 1);
        let target = lines[if rng.u8(..5) == 0 { rng.usize(..lines.len()) } else { near }].0;
        let _ = writeln!(source, "{number} {}", text.replace('~', &target.to_string()));
    }
    let signal = if is_intel { "itr.1" } else { "line.1" };
    let inputs = (1..rng.u32(1..12))
        .map(|edge| format!("{},{signal},{}\n", f64::from(edge * 217) / 1e3, (edge + 1) % 2))
        .collect();
    let compile_args = vec!["--dialect", if is_intel { "basic52" } else { "rpbasic" }];
    let watched = Some("A,C,N,X,P(3)");
    Sample { file: "plant.bas", source, compile_args, inputs, duration: "5s", watched, ..Sample::default() }
}

struct Writer<'a> {
    rng: &'a mut Rng,
    is_intel: bool,
    has_interrupts: bool,
    /// How often, in percent, a choice goes to something that breaks the optimiser's guesses.
    wildness: u8,
    /// Whether some loops call a tree of subroutines, which is too large to inline, and is seldom run.
    is_long: bool,
    lines: Vec<(u32, String)>,
    number: u32,
    counters: Vec<&'static str>,
    /// The first subroutine that may be called from here without recursion.
    callable: u32,
}

impl Writer<'_> {
    fn program(&mut self) {
        // U is set only here, so the optimiser takes it for a constant.
        let (size, setting) =
            (self.pick(&["40", "40", "40", "39+1"]), self.pick(&["8", "97", "1000", "1000", "2.5", "65537"]));
        let room = self.pick(&["100,15", "100,15", "34,15", "600,254"]);
        self.line(format!("STRING {room} : $(0)=\"0123456789AB\""));
        self.line(format!("DIM P({size}) : U={setting}"));
        let handlers = match self.is_intel {
            true => vec![format!("CLOCK1 : ONTIME 1,{TICK_HANDLER}"), format!("ONEX1 {INPUT_HANDLER}")],
            // The rival watches the same line, so the two are always due together.
            false => vec![
                format!("ON LINE {},1,{RIVAL_HANDLER}", self.pick(&["1", "7"])),
                format!("ONTICK {},{TICK_HANDLER}", self.pick(&[".02", ".035", ".25"])),
                format!("ON LINE 3,1,{INPUT_HANDLER}"),
            ],
        };
        for handler in handlers {
            if self.has_interrupts && self.rng.u8(..3) > 0 {
                self.line(handler);
            }
        }
        for variable in VARIABLES {
            let value = self.constant();
            self.line(format!("{variable}={value}"));
        }
        if self.rng.u8(..8) > 0 {
            self.line(format!("ONERR {ERROR_HANDLER}"));
        }
        let restart = self.number;
        self.block(0, 3..7);
        self.line(format!("GOSUB {REPORT} : R=R+1 : IF R<4 THEN {restart}"));
        self.line("END".into());

        for index in 0..SUBROUTINE_COUNT {
            (self.number, self.callable) = (SUBROUTINES + 1000 * index, index + 1);
            self.routine(2, "RETURN");
        }
        if self.is_long {
            self.number = FAN_OUT;
            for _ in 0..4 {
                self.line(format!("{}RETURN", format!("GOSUB {} : ", self.number + 5).repeat(4)));
            }
            self.line("V=((V+1).AND.255) : RETURN".into());
        }
        self.number = TICK_HANDLER;
        // ONTIME fires once, unless its handler arms it again.
        let again = format!("TIME=0 : DBY(71)=180 : ONTIME 1,{TICK_HANDLER} : RETI");
        let is_periodic = self.is_intel && self.rng.u8(..4) > 0;
        self.handler(if is_periodic { &again } else { "RETI" });
        for start in [INPUT_HANDLER, RIVAL_HANDLER] {
            self.number = start;
            self.handler(if self.is_intel { "RETI" } else { "RETURN" });
        }

        self.number = ERROR_HANDLER;
        let (victim, value) = (self.pick(&VARIABLES), self.rng.u8(1..30));
        self.line(format!(
            "PRINT \"TRAP\",XBY(257) : GOSUB {REPORT} : {victim}={value} : W=W+1 : IF W>25 THEN END"
        ));
        self.line(format!(
            "FOR I=0 TO 10 : P(I)=I : Q(I)=W : NEXT : A=W : B=W+1 : C=3 : D=7 : GOTO {restart}"
        ));
        self.number = REPORT;
        self.line("PRINT V,G,H,$(0),$(1)".into());
        self.line(format!("PRINT {},{},P(1),P(7),Q(2),XBY(4099)", VARIABLES.join(","), COUNTERS.join(",")));
        self.line("RETURN".into());
        let data: Vec<String> =
            (0..12).map(|_| if self.is_wild() { "A+1".into() } else { self.constant() }).collect();
        self.line(format!("DATA {}", data.join(",")));
    }

    /// It may cancel, hold back or release an interrupt that is pending.
    fn handler(&mut self, ending: &str) {
        let switches: &[_] = match self.is_intel {
            true => &["CLEAR I", "IE=IE.XOR.4", "IE=IE.OR.134", "CLOCK0"],
            false => &["ON LINE OFF", "ON LINE ON", "ON LINE ON,CLEAR", "ON LINE 1", "ON LINE 3"],
        };
        for is_last in [false, true] {
            if self.rng.u8(..3) == 0 {
                let switch = self.pick(switches);
                self.line(switch.into());
            }
            if is_last { self.line(ending.into()) } else { self.block(3, 1..4) }
        }
    }

    fn routine(&mut self, depth: usize, ending: &str) {
        self.block(depth, 1..4);
        self.line(ending.into());
    }

    fn block(&mut self, depth: usize, length: std::ops::Range<u8>) {
        for _ in 0..self.rng.u8(length) {
            match self.rng.u8(..10) {
                choice if usize::from(choice) + 2 * depth < 6 => self.looped(depth),
                6 | 7 => {
                    let (condition, taken) = (self.condition(), self.statement());
                    let otherwise =
                        if self.rng.bool() { format!(" ELSE {}", self.statement()) } else { String::new() };
                    self.line(format!("IF {condition} THEN {taken}{otherwise}"));
                }
                _ => {
                    let statements: Vec<String> = (0..self.rng.u8(1..4)).map(|_| self.statement()).collect();
                    self.line(statements.join(" : "));
                }
            }
        }
    }

    fn looped(&mut self, depth: usize) {
        let counter = if self.is_wild() {
            self.pick(&["I", "A", "Q(3)"])
        } else {
            COUNTERS[(depth + usize::from(self.callable > 0)) % 4]
        };
        let (head, passes) = (self.number + 5, self.rng.u8(1..11));
        let (opening, closing) = match self.rng.u8(..8) {
            0 => (format!("{counter}=0 : DO"), format!("{counter}={counter}+1 : UNTIL {counter}>={passes}")),
            1 => (format!("{counter}={passes} : DO"), format!("{counter}={counter}-1 : WHILE {counter}>0")),
            2 => {
                (format!("{counter}=0"), format!("{counter}={counter}+1 : IF {counter}<{passes} THEN {head}"))
            }
            3 => (format!("FOR {counter}={passes} TO 0 STEP -{}", self.rng.u8(1..3)), "NEXT".into()),
            4 => {
                let (start, step) = (self.expression(1), self.pick(&["1", "2", ".5", "C", "-1", "SGN(D)"]));
                (
                    format!("FOR {counter}={start} TO {counter}+{passes} STEP {step}"),
                    format!("NEXT {counter}"),
                )
            }
            _ => (format!("FOR {counter}=0 TO {passes}"), format!("NEXT {counter}")),
        };
        self.line(opening);
        self.counters.push(counter);
        if self.is_long && self.rng.u8(..3) == 0 {
            self.line(format!("IF V<9 THEN V=V+1 : IF V=9 THEN GOSUB {FAN_OUT}"));
        }
        self.block(depth + 1, 1..5);
        self.counters.pop();
        self.line(closing);
    }

    fn statement(&mut self) -> String {
        if self.is_wild() {
            let choices = [
                "GOTO ~",
                "GOTO ~",
                "GOSUB ~",
                "ON I GOTO ~,~,~,~",
                "NEXT",
                "RETURN",
                "UNTIL A>B",
                "CLEAR",
                "CLEAR S",
                "DIM Q(N)",
                "POP A",
                "READ B",
            ];
            return self.pick(&choices).into();
        }
        let (variable, value) = (self.pick(&VARIABLES), self.expression(3));
        match self.rng.u8(..30) {
            0 | 1 if self.callable < SUBROUTINE_COUNT => {
                format!("GOSUB {}", SUBROUTINES + 1000 * self.rng.u32(self.callable..SUBROUTINE_COUNT))
            }
            2 if self.callable == 0 => {
                format!("ON {}.AND.1 GOSUB {SUBROUTINES},{}", self.word(), SUBROUTINES + 1000)
            }
            3..=5 => format!("{}={value}", self.element()),
            6 => format!("PRINT {value}"),
            7 => format!("PUSH {value} : POP {variable}"),
            8 => format!("RESTORE : READ {variable},{}", self.element()),
            9 => format!(
                "XBY({}+({}.AND.7))={}.AND.255",
                self.pick(&["4096", "32252"]),
                self.word(),
                self.word()
            ),
            10 if !self.is_intel => format!("AOT 0,{}.AND.4095", self.word()),
            // Recursion, to a depth of three.
            19 if (1..=SUBROUTINE_COUNT).contains(&self.callable) => {
                format!("Z=Z+1 : IF Z.AND.3 THEN GOSUB {}", SUBROUTINES + 1000 * (self.callable - 1))
            }
            11 => format!("{variable}={variable}/{}", self.pick(&["2", "10", "C", "U", "1.7"])),
            12..=16 => {
                let (modulus, factor) = (
                    self.pick(&["7", "100", "256", "1000", "65536", "10007", "M", "U"]),
                    self.pick(&["3", "75", "1103", "N"]),
                );
                format!(
                    "{variable}={variable}*{factor}+{} : {variable}={variable}-INT({variable}/{modulus})*{modulus}",
                    self.expression(1)
                )
            }
            // G and H are only ever given words, which the optimiser can prove.
            20 | 21 => {
                let (name, mask) = (self.pick(&["G", "H"]), self.pick(&["1", "7", "63", "1023", "65535"]));
                format!("{name}=((G+{}).AND.{mask})", self.pick(&["1", "H", "H*3", "(A>B)", "XBY(4099)"]))
            }
            22 => format!("{}={}.AND.255", self.character(), self.word()),
            23 => format!("{variable}={}*2+{variable}", self.character()),
            24 if !self.is_intel && self.has_interrupts => {
                format!("LINE {},{}", self.pick(&["4", "4+(G.AND.1)"]), self.pick(&["0", "1", "G.AND.1"]))
            }
            25 if self.has_interrupts => {
                format!("{variable}={}*{value}", if self.is_intel { "PORT1" } else { "LINE(1)" })
            }
            17 | 18 => format!("{variable}={variable}+{}", self.expression(1)),
            _ => format!("{variable}={value}"),
        }
    }

    fn condition(&mut self) -> String {
        let relation = |this: &mut Self| {
            format!(
                "{}{}{}",
                this.expression(1),
                this.pick(&["<", "<=", "=", "<>", ">", ">="]),
                this.expression(1)
            )
        };
        match self.rng.u8(..8) {
            0 => format!("{} {} {}", relation(self), self.pick(&[".AND.", ".OR."]), relation(self)),
            1 => format!("{}.AND.{}", self.word(), self.rng.u8(1..9)),
            2 => self.pick(&VARIABLES).into(),
            3 => {
                let quotient = format!("{}/{}", self.expression(0), self.pick(&["2", "3", "7", "9999", "C"]));
                format!("{quotient}{}INT({quotient})", self.pick(&["=", "<>"]))
            }
            _ => relation(self),
        }
    }

    fn expression(&mut self, depth: u8) -> String {
        if depth == 0 {
            return match self.rng.u8(..10) {
                0..=2 => self.constant(),
                3 => self.element(),
                6 if self.rng.bool() => self.pick(&["G", "H"]).into(),
                4 | 5 => self.counters.last().copied().unwrap_or("I").into(),
                _ => self.pick(&VARIABLES).into(),
            };
        }
        let (left, right) = (self.expression(depth - 1), self.expression(0));
        if self.is_wild() {
            let function = self.pick(&["SQR", "SIN", "LOG", "EXP", "ATN", "RND*", "NOT", "1/", "2**", "XBY"]);
            return if self.rng.bool() { format!("{function}({left})") } else { format!("({left})/{right}") };
        }
        match self.rng.u8(..16) {
            0..=2 => format!("{left}+{right}"),
            3 | 4 => format!("({left}-{right})"),
            5 | 6 => format!("({left})*{right}"),
            7 => format!(
                "INT(({left})/{})",
                self.pick(&["2", "3", "10", "256", "9999", "65536", "(ABS(C)+1)", "M", "U"])
            ),
            8 => format!("({}{}{})", self.word(), self.pick(&[".AND.", ".OR.", ".XOR."]), self.word()),
            9 => format!("{}({left})", self.pick(&["ABS", "SGN", "INT", "-"])),
            10 => format!("({left}{}{right})", self.pick(&["<", "=", ">="])),
            11 => format!("(({}/{}).AND.255)", self.word(), self.pick(&["2", "16", "3"])),
            12 if self.rng.u8(..4) == 0 => format!("({right})**2"),
            _ => left,
        }
    }

    /// An expression that is usually from 0 to 65535.
    fn word(&mut self) -> String {
        let variable = self.pick(&VARIABLES);
        match self.rng.u8(..4) {
            _ if self.is_wild() => variable.into(),
            0 => self.rng.u16(..).to_string(),
            1 => format!("ABS({})", self.counters.last().copied().unwrap_or("I")),
            _ => format!("ABS({variable}-INT({variable}/4096)*4096)"),
        }
    }

    fn element(&mut self) -> String {
        let counter = self.counters.last().copied().unwrap_or("1");
        match self.rng.u8(..4) {
            _ if self.is_wild() => format!("{}({})", self.pick(&["P", "Q"]), self.pick(&VARIABLES)),
            0 => format!("Q({}.AND.7)", self.word()),
            1 => format!("P({})", self.rng.u8(..=40)),
            _ => format!("P(({counter}*{counter}+{}).AND.31)", self.rng.u8(..4)),
        }
    }

    fn character(&mut self) -> String {
        let places: &[_] = if self.is_wild() {
            &["0),0", "1),N", "G),1", "0),16", "2),1"]
        } else {
            &["0),2", "1),1+(G.AND.7)", "G.AND.1),15"]
        };
        format!("ASC($({})", self.pick(places))
    }

    fn constant(&mut self) -> String {
        match self.rng.u8(..100) {
            roll if roll < 3 * self.wildness => self.pick(&FRACTIONS).into(),
            92.. => self.pick(&EDGES).into(),
            _ => self.rng.i8(-3..40).to_string(),
        }
    }

    fn is_wild(&mut self) -> bool {
        self.rng.u8(..100) < self.wildness
    }

    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        pick(self.rng, items)
    }

    fn line(&mut self, text: String) {
        self.lines.push((self.number, text));
        self.number += 5;
    }
}
