//! What the verifier rejects. Each case is one slip in a program that it accepts.

use super::*;
use crate::{Array, Var, Verified, parse};

const SOUND: &str = r#"
program "test", basic52
var I: int = 0
var X: num = 0
array A: 4 num = [1, 2]
region 0
block0: label 0
    safepoint 1, label 1
    jump block1
block1: label 1
    v0: int = load I
    v1: num = load A[v0]
    guard v0 in 0..=3 else block2
    v3: num = call num.add(v1, v1) @1:1
    store X, v3
    branch v0, block0, block2
block2:
    end
"#;

fn flaw_in(program: Program) -> String {
    let flaw = check(&program).and_then(|()| rules::lowered(&program).map_err(|error| error.to_string()));
    flaw.and_then(|()| rules::guards_can_restart(&program)).expect_err("the program is accepted")
}

#[test]
fn the_sound_program_is_accepted() {
    let program = Verified::lowered(parse(SOUND).unwrap()).unwrap();
    assert_eq!(rules::guards_can_restart(&program), Ok(()));
}

#[test]
fn each_slip_in_the_text_is_rejected() {
    for (old, new, flaw) in [
        ("store X, v3", "store I, v3", "cannot take [Num]"),
        ("load A[v0]", "load X\n v9: num = load A[v1]", "cannot take [Num]"),
        ("(v1, v1)", "(v1)", "cannot take [Num]"),
        ("(v1, v1)", "(v1, v0)", "cannot take [Num, Int]"),
        ("call num.add(v1, v1) @1:1", "add v1, v1", "cannot take [Num, Num]"),
        ("branch v0,", "branch v1,", "operand is not an integer"),
        ("else block2", "else block7", "leads to dead block7"),
        ("block0, block2", "block0, block7", "leads to dead block7"),
        ("safepoint 1, label 1", "safepoint 1, label 2", "does not exist"),
        ("    end", "    enter block0, back to label 2", "does not exist"),
        ("branch v0, block0, block2", "resume v0, [2: block0]", "does not exist"),
        ("4 num", "1 num", "more initial words than elements"),
        ("4 num", "4000000000 num", "the frame is too large"),
        ("branch v0, block0,", "branch v0, block1,", "cycle with no safepoint"),
        ("    jump block1", "    v0: int = 1\n store I, v0\n jump block1", "lives across the safepoint"),
        ("    jump block1", "    jump block2", "lives across the safepoint"),
        ("store X, v3", "store X, v3\n guard v0 in 0.. else block2", "comes after an effect"),
    ] {
        assert!(SOUND.contains(old), "{old}");
        let found = flaw_in(parse(&SOUND.replacen(old, new, 1)).unwrap());
        assert!(found.contains(flaw), "{new}: {found}");
    }
}

#[test]
fn each_slip_that_has_no_text_is_rejected() {
    fn set(program: &mut Program, inst: Inst) {
        program.blocks[Block::from_u32(1)].insts[InstId::from_u32(1)] = inst;
    }
    type Slip = fn(&mut Program);
    let slips: [(Slip, &str); 9] = [
        (|program| program.regions[0].blocks.push(Block::from_u32(0)), "laid out twice"),
        (|program| program.regions[0].blocks.push(Block::from_u32(9)), "does not exist"),
        (|program| _ = program.regions[0].blocks.remove(0), "was never started"),
        (|program| program.labels.clear(), "no label to start at"),
        (|program| program.sites.clear(), "does not exist"),
        (|program| set(program, Inst::Load(Var::from_u32(9))), "does not exist"),
        (
            |program| set(program, Inst::LoadElement(Array::from_u32(9), InstId::from_u32(0))),
            "does not exist",
        ),
        (|program| set(program, Inst::Peek(InstId::from_u32(1))), "not defined before it"),
        (|program| program.blocks[Block::from_u32(0)].in_registers.push(Var::from_u32(9)), "does not exist"),
    ];
    for (slip, flaw) in slips {
        let mut program = parse(SOUND).unwrap();
        slip(&mut program);
        let found = flaw_in(program);
        assert!(found.contains(flaw), "{flaw}: {found}");
    }
}
