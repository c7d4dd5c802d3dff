//! Random programs are tokenised, dumped and listed, and the listing must tokenise to the same bytes.

use fastrand::Rng;

use crate::formats::{intel_hex, s_records};
use crate::{rcc, rom};

const SEEDS: u64 = 60;
const LINE_EDITOR: usize = 78;
/// Each but the first three would hold a keyword, or end in a lost F, if LIST closed it up or spaced it.
const NAMES: &[&str] = &[
    "A", "X1", "K_2", "P", "U", "F", "HALF", "T O", "FO R", "I F", "U I", "CH R", "AS C", "P I E", "WRSF R",
];
const CONSTANTS: &[&str] =
    &["7", "1E-3", "2.5E+4", "0FFH", "12.", "ASC(*)", "ASC(?)", "ASC(:)", "ASC(()", "ASC(a)", "PI", "TIMER0"];
const OPERATORS: &[&str] =
    &["+", "-", "*", "/", "**", ".AND.", ".OR.", ".XOR.", "=", "<>", "<=", ">=", "<", ">"];
/// `v` is a variable, `e` an expression, `l` a line and `t` a text.
const STATEMENTS: &[&str] = &[
    "v=e",
    "LET v(e)=e",
    "IF eTHEN lELSE v=e",
    "FOR v=eTO eSTEP e",
    "NEXT v",
    "?\"t\",e,TAB(e),CHR(e),CR,",
    "P.U.(##.#),e",
    "PRINT USING(F3),SPC(e)",
    "PH1.#e",
    "$(1)=\"t\"",
    "ASC($(0),e)=e",
    "ON eGOSUB l,l",
    "ONTIME e,l",
    "CLOCK1",
    "CLEARS",
    "UO 0",
    "XBY(e)=DBY(e)",
    "DO:UNTIL e",
    "ST@ e",
    "REMt",
];

fn pick(rng: &mut Rng, items: &[&'static str]) -> &'static str {
    items[rng.usize(..items.len())]
}

/// A blank keeps a name from what follows, but for an F, which it would lose.
fn name(rng: &mut Rng) -> String {
    let name = pick(rng, NAMES);
    if name.ends_with('F') { name.into() } else { format!("{name} ") }
}

fn expression(rng: &mut Rng, depth: u32) -> String {
    match rng.u32(..if depth == 0 { 2 } else { 5 }) {
        0 => name(rng),
        1 => format!("{} ", pick(rng, CONSTANTS)),
        2 => format!("{}({})", name(rng), expression(rng, depth - 1)),
        3 => format!("INT({})", expression(rng, depth - 1)),
        _ => format!("{}{}{}", expression(rng, depth - 1), pick(rng, OPERATORS), expression(rng, 0)),
    }
}

fn statement(rng: &mut Rng) -> String {
    let byte = |rng: &mut Rng| if rng.bool() { rng.u8(0x80..) } else { rng.u8(b' '..0x7F) };
    let fill = |mark: char, rng: &mut Rng| match mark {
        'v' => name(rng),
        'e' => expression(rng, 2),
        'l' => rng.u16(..).to_string() + " ",
        't' => (0..rng.usize(..8)).map(|_| char::from(byte(rng))).filter(|&c| c != '"').collect(),
        _ => mark.into(),
    };
    pick(rng, STATEMENTS).chars().map(|mark| fill(mark, rng)).collect()
}

/// It prints its length, and ends. The last line keeps its other bytes from being read as UTF-8.
fn program(rng: &mut Rng) -> String {
    let (mut text, mut number) = ("0 PRINT LEN:END\n".to_owned(), 0);
    for _ in 0..rng.usize(..30) {
        number += rng.u16(1..2000);
        let statements: Vec<String> = (0..rng.usize(1..5)).map(|_| statement(rng)).collect();
        let line = format!("{number}{}", statements.join(":"));
        if line.chars().count() <= LINE_EDITOR {
            text += &format!("{line}\n");
        }
    }
    text + "65535 REM \u{FF}\u{FF}\u{FF}\u{FF}\n"
}

fn dump(rng: &mut Rng, program: &[u8]) -> (&'static str, Vec<u8>) {
    let (memory, own_base) = match rng.u32(..5) {
        0 => (rom::ram(program), 0),
        1 => (rom::ram(program).split_off(0x100), 0x100),
        2 => (program.into(), 0x200),
        3 => (rom::eprom(0xFF, &[program]), 0x8000),
        _ => (rom::eprom(b'2', &[program, &rom::store("1 END\n")]), 0x8000),
    };
    let base = [own_base, 0, 0x4000, 0x12_F800][rng.usize(..4)];
    match rng.u32(..3) {
        0 => (pick(rng, &["d.hex", "D.IHX", "d.txt"]), intel_hex(base, &memory).into()),
        1 => (pick(rng, &["d.s19", "D.MOT", "d"]), s_records(base, &memory).into()),
        _ => (pick(rng, &["d.bin", "D.ROM", "d.bas"]), memory),
    }
}

#[test]
fn a_listing_gives_the_tokens_back() {
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let typed = program(rng);
        let stored = rom::store(&typed);
        let (name, file) = dump(rng, &stored);
        let listed = rcc("list", name, &file, &[]);
        let context = format!("seed {seed}, {name}:\n{typed}{}{}", listed.stdout, listed.stderr);
        assert!(listed.status == Some(0) && rom::store(&listed.stdout) == stored, "{context}");
        assert!(listed.stdout.lines().all(|line| line.chars().count() <= LINE_EDITOR), "{context}");
        let ran = rcc("run", name, &file, &[]);
        assert_eq!(ran.stdout.trim(), stored.len().to_string(), "{context}{}", ran.stderr);
    }
}

#[test]
fn a_string_reaches_the_output_as_it_is_stored() {
    let text: String = (0..=u8::MAX).filter(|byte| !b"\r\"".contains(byte)).map(char::from).collect();
    let mut stored = Vec::new();
    for (number, part) in (1..).zip(text.chars().collect::<Vec<_>>().chunks(32)) {
        let bytes = part.iter().map(|&character| character as u8);
        stored
            .extend([part.len() as u8 + 8, 0, number, 0x89, b'"'].into_iter().chain(bytes).chain(*b"\",\r"));
    }
    stored.push(1);
    assert_eq!(rcc("run", "d.bin", &stored, &[]).stdout, text);
    crate::assert_says(
        &rcc("list", "d.bin", &stored, &[]),
        0,
        &["line 1 of the listing cannot be read back"],
    );
    crate::assert_says(
        &rcc("send", "d.bin", &stored, &["--port=none"]),
        2,
        &["d.bin:1", "control character"],
    );
}

#[test]
fn bytes_that_would_pass_for_utf8_are_listed_so_that_they_read_back() {
    let stored = rom::store("10 STRING 20,9:$(0)=\"\u{C3}\u{BC}\":PRINT ASC($(0),1),ASC($(0),2)\n");
    let listed: Vec<u8> = rcc("list", "d.bin", stored, &[]).stdout.chars().map(|byte| byte as u8).collect();
    assert_eq!(crate::words(&rcc("run", "p.bas", listed, &[]).stdout), ["195 188"]);
}

#[test]
fn names_that_look_like_keywords_keep_their_meaning() {
    let typed = "10 T O=2:CH R(1)=3:P=6:F=1\n20 IF FTHEN PRINT T O,CH R(1),P .AND.3,ASC(*),1E-3*1000\n";
    let ran = rcc("run", "d.bin", rom::store(typed), &[]);
    assert_eq!((crate::words(&ran.stdout), &*ran.stderr), (vec!["2 3 2 226 1".into()], ""));
}
