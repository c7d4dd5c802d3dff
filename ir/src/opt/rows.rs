//! Reads and writes the bytes of strings in place. A place that is not plainly inside its row is left
//! to the general code, where the service deals with it.

use cranelift_entity::PrimaryMap;
use rcc_core::abi::{Manner, Rows, Type};

use super::clone::HotCopy;
use crate::{BinaryOp, Block, Bounds, Condition, Inst, InstId, Program};

pub(super) fn inline_row_bytes(program: &mut Program, copy: &HotCopy) {
    let is_access = |inst: &Inst| matches!(inst, Inst::Call(service, ..) if matches!(service.manner, Manner::RowByte | Manner::SetRowByte));
    for &block in &copy.blocks {
        let data = &mut program.blocks[block];
        if !data.insts.values().any(is_access) {
            continue;
        }
        let (exit, last) = (copy.origins[&block].block, data.point_of_no_return());
        data.rewrite(|id, inst, insts| {
            let can_leave = is_access(&inst) && last.is_none_or(|last| id <= last);
            let inst = match (can_leave, &inst.operands()[..]) {
                (true, &[row, position]) => Inst::Peek(address(insts, row, position, exit)),
                (true, &[row, position, byte]) => {
                    insts.push(Inst::Guard(byte, Bounds::BYTE, exit));
                    Inst::Poke(address(insts, row, position, exit), byte)
                }
                _ => inst,
            };
            insts.push(inst)
        });
    }
}

fn address(insts: &mut PrimaryMap<InstId, Inst>, row: InstId, position: InstId, exit: Block) -> InstId {
    let plus = |insts: &mut PrimaryMap<InstId, Inst>, value, constant: usize| {
        let constant = insts.push(Inst::Const(Type::Int, constant as i64));
        insts.push(Inst::Binary(BinaryOp::Add, value, constant))
    };
    insts.push(Inst::Guard(row, Bounds::new(0, Rows::DIRECT as i64 - 1), exit));
    insts.push(Inst::Guard(position, Bounds::new(1, u8::MAX.into()), exit));
    let width = plus(insts, row, Rows::WIDTHS);
    let width = insts.push(Inst::Peek(width));
    let is_inside = insts.push(Inst::Compare(Condition::LessOrEqual, position, width));
    insts.push(Inst::Guard(is_inside, Bounds::TRUE, exit));
    let stride = plus(insts, width, 1);
    let start = insts.push(Inst::Binary(BinaryOp::Multiply, stride, row));
    let offset = insts.push(Inst::Binary(BinaryOp::Add, position, start));
    plus(insts, offset, Rows::BYTES - 1)
}
