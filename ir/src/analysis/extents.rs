//! The ranges that variables and arrays can never leave, since every store in the program keeps to them.
//!
//! Flags, masked words and readings make up most of a scan, and hot code need test none of them. Unlike a
//! guess, this must be right: it rests on nothing but the stores, wherever and whenever they run.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rcc_core::abi::{Service, Type};
use rcc_core::manifest::Origin;
use rcc_core::num::service::{ADD, MULTIPLY, SUBTRACT, TO_WORD};

use crate::{Array, BinaryOp, BlockData, Bounds, Inst, InstId, Program, UnaryOp, Var};

/// Each round starts from what the last has proved, so any number of them is sound.
const ROUNDS: usize = 3;

/// The operation on integers that gives the same as a service, while all three numbers are whole.
pub(crate) fn integer_operation(service: &Service) -> Option<BinaryOp> {
    let operations =
        [(&ADD, BinaryOp::Add), (&SUBTRACT, BinaryOp::Subtract), (&MULTIPLY, BinaryOp::Multiply)];
    operations.into_iter().find(|(candidate, _)| *candidate == service).map(|(_, op)| op)
}

/// The bounds of words. BASIC numbers are followed, and the integers that are temporaries. A console
/// sets no others without saying that it `shares_variables`.
#[derive(Default)]
pub(crate) struct Extents {
    vars: SecondaryMap<Var, Option<Bounds>>,
    arrays: SecondaryMap<Array, Option<Bounds>>,
}

impl Extents {
    pub(crate) fn of(program: &Program) -> Extents {
        let rounds = if program.shares_variables { 0 } else { ROUNDS };
        (0..rounds).fold(Extents::default(), |extents, _| extents.refined(program))
    }

    pub(crate) fn of_var(&self, program: &Program, var: Var) -> Bounds {
        self.vars[var].unwrap_or(Bounds::of_type(program.vars[var].ty))
    }

    pub(crate) fn of_array(&self, program: &Program, array: Array) -> Bounds {
        self.arrays[array].unwrap_or(Bounds::of_type(program.arrays[array].ty))
    }

    fn refined(&self, program: &Program) -> Extents {
        let mut next = Extents::default();
        for (var, data) in &program.vars {
            let is_followed = data.ty == Type::Num
                || (data.ty == Type::Int && program.var_origin(var) == Origin::Temporary);
            next.vars[var] = is_followed.then_some(Bounds::exactly(data.initial));
        }
        for (array, data) in program.arrays.iter().filter(|(_, data)| data.ty == Type::Num) {
            let words = data.initial.iter().map(|&word| Bounds::exactly(word));
            next.arrays[array] = Some(words.fold(Bounds::exactly(0), Bounds::join));
        }
        let mut values = PrimaryMap::new();
        for block in program.live_blocks().map(|block| &program.blocks[block]) {
            self.evaluate(program, block, &mut values);
            for inst in block.insts.values() {
                let (extent, value, ty) = match *inst {
                    Inst::Store(var, value) => (&mut next.vars[var], value, program.vars[var].ty),
                    Inst::StoreElement(array, _, value) => {
                        (&mut next.arrays[array], value, program.arrays[array].ty)
                    }
                    _ => continue,
                };
                *extent = extent.map(|extent| extent.join(values[value]).meet(Bounds::of_type(ty)));
            }
        }
        next
    }

    fn evaluate(&self, program: &Program, block: &BlockData, values: &mut PrimaryMap<InstId, Bounds>) {
        values.clear();
        for inst in block.insts.values() {
            let is_whole = |value: InstId| values[value].is_within(Bounds::WHOLE);
            let bounds = match *inst {
                Inst::Const(Type::Int | Type::Num, word) => Bounds::exactly(word),
                Inst::Load(var) => self.of_var(program, var),
                Inst::LoadElement(array, _) => self.of_array(program, array),
                Inst::Peek(_) => Bounds::BYTE,
                Inst::Compare(..) => Bounds::FLAG,
                Inst::Unary(UnaryOp::Whole, a) => values[a].meet(Bounds::WHOLE),
                // A float's bounds are never known, so nothing comes of them here.
                Inst::Binary(op, a, b) if op != BinaryOp::Divide => values[a].binary(op, values[b]),
                Inst::Select(_, a, b) => values[a].join(values[b]),
                Inst::Call(service, ref arguments, _) => match (integer_operation(service), &arguments[..]) {
                    (Some(op), &[a, b]) if is_whole(a) && is_whole(b) => {
                        Some(values[a].binary(op, values[b]))
                            .filter(|result| result.is_within(Bounds::WHOLE))
                            .unwrap_or(Bounds::ALL)
                    }
                    (_, &[a]) if *service == TO_WORD && values[a].is_within(Bounds::WORD) => values[a],
                    _ => service.result_range.map_or(Bounds::ALL, |(low, high)| Bounds::new(low, high)),
                },
                _ => Bounds::ALL,
            };
            values.push(bounds);
        }
    }
}
