//! Checks that a program is well formed:
//!
//! - A live block is in exactly one region.
//! - Labels, terminators and guards lead to live blocks, and the labels that code names exist.
//! - An operand is an earlier value of the same block, and has the type that its user takes.
//! - A call has its service's number of arguments.
//! - An array's initial words fit in it.

use cranelift_entity::EntitySet;
use rcc_runtime::Error;
use rcc_runtime::abi::{Label, Type};

use crate::{BinaryOp, Block, Inst, InstId, Program, Terminator, UnaryOp};

pub fn verify(program: &Program) -> Result<(), Error> {
    let mut live = EntitySet::new();
    if let Some(block) = program.live_blocks().find(|&block| !live.insert(block)) {
        return Err(Error::internal(format!("{block} is laid out twice")));
    }
    if let Some(label) = program.labels.iter().find(|label| !live.contains(label.block)) {
        return Err(Error::internal(format!("{} has a label, but was never started", label.block)));
    }
    if let Some(array) = program.arrays.values().find(|array| array.initial.len() > array.length as usize) {
        return Err(Error::internal(format!("{} has more initial words than elements", array.name)));
    }
    program.live_blocks().try_for_each(|block| {
        verify_block(program, block, &live).map_err(|cause| Error::internal(format!("{block}: {cause}")))
    })
}

fn verify_block(program: &Program, block: Block, live: &EntitySet<Block>) -> Result<(), String> {
    let data = &program.blocks[block];
    let types = program.types_in(data);
    let exists = |label: Label| (label.0 as usize) < program.labels.len();
    for (id, inst) in &data.insts {
        let type_of = |value: InstId| if value < id { types[value] } else { None };
        let operands: Option<Vec<Type>> = inst.operands().into_iter().map(type_of).collect();
        let operands = operands.ok_or_else(|| format!("{id} uses a value that is not defined before it"))?;
        if !accepts(program, inst, &operands) {
            return Err(format!("{id} = {inst:?} cannot take {operands:?}"));
        }
        if matches!(*inst, Inst::Safepoint(_, resume) if !exists(resume)) {
            return Err(format!("{id} resumes at a label that does not exist"));
        }
    }
    if data.terminator.operand().is_some_and(|value| types.get(value) != Some(&Some(Type::Int))) {
        return Err("the terminator's operand is not an integer".into());
    }
    if matches!(data.terminator, Terminator::Enter(_, label) if !exists(label)) {
        return Err("the terminator returns to a label that does not exist".into());
    }
    data.exits()
        .find(|&exit| !live.contains(exit))
        .map_or(Ok(()), |exit| Err(format!("it leads to dead {exit}")))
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
