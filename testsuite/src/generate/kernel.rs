//! Short BASIC loops, which are quick to compile, so that many can be tried. Each mixes a few of the things
//! that hot code does in its own way: proved ranges, sums at the limit, strings, memos, inlined calls and
//! variables that stay in registers, with a timer or an error to cut in.

use fastrand::Rng;

use super::{Sample, choose, pick};

const STARTS: &[&str] = &[
    "A={0|1|-5|99999990|-99999990|65530|2.5}",
    "B={3|255|49999999|1E8|.1}",
    "ONTICK {.01|.035|.1},90",
    "ONERR 80",
    "U={7|256|2.5}",
];

const STATEMENTS: &[&str] = &[
    "{A|B}={A|B}{+|-}{1|I|A|B|G|7|99999999}",
    "{A|B}={A|B|G|I}*{2|3|G|U|1.5}{+|-}{1|H|I}",
    "{G|H}=(({G|H|I}+{1|G|I|H*5|A}).AND.{1|7|255|65535})",
    "{G|H}={0|1|40|(A>B).AND.1|H|LINE(1)|P(G.AND.7)}",
    "A=A-INT(A/{7|256|U})*{7|256|U}",
    "P({G|H|I}.AND.7)={G|1|A}",
    "B=P({G|H|3})+{0|B}",
    "XBY(4096+{G|H|I})={G|I|H.AND.255}",
    "{A|G}=XBY(4096+{G|H|I})",
    "{A|G}=ASC($({0|1|H}),{1|G|I|1+(I.AND.7)}){|+A|*2}",
    "ASC($({0|1}),{2|G|1+(I.AND.7)})={65|G|I+48}",
    "{A|B}=AIN({0|I.AND.1|G}){|+A|*I}",
    "LINE {4|4+(I.AND.1)},{0|1|G.AND.1|LINE(1)}",
    "AOT 0,{9|G|AIN(0)}",
    "B={SQR|LOG|SIN|EXP|ATN}({I|G+1|I/7|2.5})",
    "GOSUB {60|70}",
    "GOSUB {60|70}",
    "ON I.AND.1 GOSUB 60,70",
    "FOR J=1 TO {2|G.AND.3} : {A=A+J|G=J|GOSUB 70} : NEXT",
];

const TESTS: &[&str] = &[
    "{A|B|G|I}{<|>|=|<>}{0|3|G|B|99999999}",
    "{A|G}>{1|5} .{AND|OR}. {H|I}<{4|9}{| .OR. B=3| .AND. A<>B}",
    "LINE(1)={0|1}",
    "I.AND.{1|3}",
];

pub(super) fn generate(rng: &mut Rng) -> Sample {
    let mut source = String::from("1 STRING 30,8 : $(0)=\"PACKET\"\n");
    let mut lines = |first: u32, count, phrases: &[&str], may_test: bool| {
        for number in (first..).take(rng.usize(count)) {
            let test = if may_test && rng.u8(..3) == 0 {
                format!("IF {} THEN ", pick(rng, TESTS))
            } else {
                String::new()
            };
            let phrase = pick(rng, phrases);
            source += &choose(rng, &format!("{number} {test}{phrase}\n"));
        }
    };
    let calls = STATEMENTS.iter().position(|statement| statement.starts_with("GOSUB")).unwrap_or_default();
    lines(10, 0..4, STARTS, false);
    lines(21, 1..5, STATEMENTS, true);
    lines(61, 0..2, &STATEMENTS[..calls], true);
    lines(71, 0..2, &STATEMENTS[..calls], true);
    lines(91, 0..2, &STATEMENTS[..calls], false);
    let [opening, closing] = pick(
        rng,
        &[
            ["FOR I=1 TO {12|40}", "NEXT"],
            ["I=0 : DO", "I=I+1 : UNTIL I>30"],
            ["I=30", "I=I-1 : IF I>0 THEN 21"],
        ],
    );
    source += &choose(rng, &format!("20 {opening}\n30 {closing}\n"));
    source += "40 PRINT A,B,G,H,I,P(1),$(0) : END\n60 REM\n69 RETURN\n70 REM\n79 RETURN\n80 GOTO 40\n90 REM\n99 RETI\n";
    let inputs = choose(rng, "0.0{1|2|3}7,line.1,0\n0.0{4|5|6}1,ain.0,{5|4095}\n0.{08|11}3,line.1,1\n");
    let compile_args = vec!["--dialect", "rpbasic"];
    Sample { file: "loop.bas", source, compile_args, inputs, duration: "1s", ..Sample::default() }
}
