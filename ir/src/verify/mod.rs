//! Checks that a program is well formed, which is all that the back end needs to be safe:
//!
//! - A live block is in exactly one region.
//! - Labels, terminators and guards lead to live blocks.
//! - The labels, sites, variables and arrays that code names exist.
//! - An operand is an earlier value of the same block, and has the type that its user takes.
//! - A call has its service's number of arguments.
//! - An array's initial words fit in it, and the frame fits in the address space.
//!
//! [`rules`] has what holds only at certain stages.

pub(crate) mod rules;
#[cfg(test)]
mod tests;

use cranelift_entity::{EntitySet, PrimaryMap};
use rcc_core::Error;
use rcc_core::abi::{Label, SiteId, Type};
use smallvec::SmallVec;

use crate::{BinaryOp, Block, BlockData, Inst, InstId, Program, Terminator, UnaryOp};

/// With room for the services, the offset of every word fits in 31 bits.
const MAX_STATE_WORDS: u64 = 1 << 27;

/// What is wrong with a program, and where.
pub(crate) type Flaw = String;

pub fn verify(program: &Program) -> Result<(), Error> {
    check(program).map_err(Error::internal)
}

pub(crate) fn check(program: &Program) -> Result<(), Flaw> {
    let mut live = EntitySet::new();
    for block in program.live_blocks() {
        if !program.blocks.is_valid(block) {
            return Err(format!("{block} is laid out, but does not exist"));
        }
        if !live.insert(block) {
            return Err(format!("{block} is laid out twice"));
        }
    }
    if program.labels.is_empty() {
        return Err("the program has no label to start at".into());
    }
    if let Some(block) = program.roots().find(|&block| !live.contains(block)) {
        return Err(format!("{block} has a label, but was never started"));
    }
    if let Some(array) = program.arrays.values().find(|array| array.initial.len() > array.length as usize) {
        return Err(format!("{} has more initial words than elements", array.name));
    }
    if program.arrays.values().map(|array| array.capacity()).sum::<u64>() + program.vars.len() as u64
        > MAX_STATE_WORDS
    {
        return Err("the frame is too large".into());
    }
    for block in program.live_blocks() {
        check_block(program, &program.blocks[block], &live).map_err(|flaw| format!("{block}: {flaw}"))?;
    }
    Ok(())
}

fn check_block(program: &Program, block: &BlockData, live: &EntitySet<Block>) -> Result<(), Flaw> {
    let has_label = |label: Label| (label.0 as usize) < program.labels.len();
    let has_site = |site: SiteId| (site.0 as usize) < program.sites.len();
    let mut types = PrimaryMap::<InstId, Option<Type>>::with_capacity(block.insts.len());
    for (id, inst) in &block.insts {
        let names_exist = match *inst {
            Inst::Load(var) | Inst::Store(var, _) => program.vars.is_valid(var),
            Inst::LoadElement(array, _) | Inst::StoreElement(array, ..) => program.arrays.is_valid(array),
            Inst::Call(.., site) | Inst::Check(.., site) => has_site(site),
            Inst::Safepoint(_, resume) => has_label(resume),
            _ => true,
        };
        if !names_exist {
            return Err(format!("{id} = {inst:?} names something that does not exist"));
        }
        let type_of = |value: InstId| types.get(value).copied().flatten();
        let operands: Option<SmallVec<[Type; 8]>> = inst.operands().into_iter().map(type_of).collect();
        let operands = operands.ok_or_else(|| format!("{id} uses a value that is not defined before it"))?;
        if !accepts(program, inst, &operands) {
            return Err(format!("{id} = {inst:?} cannot take {operands:?}"));
        }
        types.push(program.result_type(inst, type_of));
    }
    if block.terminator.operand().is_some_and(|value| types.get(value) != Some(&Some(Type::Int))) {
        return Err("the terminator's operand is not an integer".into());
    }
    let names_exist = match &block.terminator {
        Terminator::Enter(_, label) => has_label(*label),
        Terminator::Resume(_, likely) => likely.iter().all(|&(label, _)| has_label(label)),
        Terminator::Fault(_, site) => has_site(*site),
        Terminator::Jump(_) | Terminator::Branch(..) | Terminator::Switch(..) | Terminator::End => true,
    };
    if !names_exist {
        return Err("the terminator names something that does not exist".into());
    }
    if !block.in_registers.iter().all(|&var| program.vars.is_valid(var)) {
        return Err("a variable in a register does not exist".into());
    }
    match block.exits().find(|&exit| !live.contains(exit)) {
        Some(exit) => Err(format!("it leads to dead {exit}")),
        None => Ok(()),
    }
}

fn accepts(program: &Program, inst: &Inst, operands: &[Type]) -> bool {
    use Type::{Float, Int, Num};
    match *inst {
        Inst::Const(..) | Inst::Load(_) | Inst::Charge(_) | Inst::Safepoint(..) => true,
        Inst::Store(var, _) => operands == [program.vars[var].ty],
        Inst::StoreElement(array, ..) => operands == [Int, program.arrays[array].ty],
        Inst::Unary(UnaryOp::Negate | UnaryOp::Abs, _) => matches!(operands, [Int | Float]),
        Inst::Unary(UnaryOp::Bits, _) => operands == [Num],
        Inst::Unary(UnaryOp::ToInt | UnaryOp::Truncate | UnaryOp::Sqrt, _) => operands == [Float],
        Inst::Binary(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide, ..) => {
            matches!(operands, [Int, Int] | [Float, Float])
        }
        Inst::Compare(..) => operands[0] == operands[1],
        Inst::Select(..) => operands[0] == Int && operands[1] == operands[2],
        Inst::Call(service, ..) => operands == service.params,
        Inst::Unary(UnaryOp::Whole | UnaryOp::ToFloat, _)
        | Inst::Binary(..)
        | Inst::LoadElement(..)
        | Inst::Peek(_)
        | Inst::Poke(..)
        | Inst::ChargeFor(_)
        | Inst::Check(..)
        | Inst::Guard(..) => operands.iter().all(|&ty| ty == Int),
    }
}
