//! Simplification within one block: constants, identities, repeated work and dead code.

use cranelift_entity::{EntityRef, PrimaryMap};
use rcc_core::abi::{Effect, SiteId, Type};
use rcc_core::num::service::{MULTIPLY, POWER};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::{BinaryOp, Block, BlockData, Inst, InstId, Program, Terminator, UnaryOp, eval};

/// Folds constants and identities, but keeps each statement's values to itself.
pub(super) fn fold_general(program: &mut Program) {
    for block in program.regions[0].blocks.clone() {
        run(program, block, false);
    }
}

/// Also reuses values, and what is known to be in a variable or an element.
pub(super) fn simplify(program: &mut Program, block: Block) {
    run(program, block, true);
}

fn run(program: &mut Program, block: Block, reuses: bool) {
    let old = &program.blocks[block];
    let mut simplifier = Simplifier {
        program,
        new: BlockData {
            insts: PrimaryMap::with_capacity(old.insts.len()),
            cold: old.cold,
            ..BlockData::new(Terminator::End)
        },
        types: PrimaryMap::with_capacity(old.insts.len()),
        available: reuses.then(FxHashMap::default),
    };
    let mut renamed = PrimaryMap::<InstId, Option<InstId>>::with_capacity(old.insts.len());
    let rename =
        |renamed: &PrimaryMap<_, Option<InstId>>, value| renamed[value].expect("an operand is a value");
    for inst in old.insts.values() {
        let value = simplifier.add(inst.renamed(|value| rename(&renamed, value)));
        renamed.push(value);
    }
    let mut new = simplifier.new;
    new.terminator = old.terminator.clone();
    new.terminator.rename(|value| rename(&renamed, value));
    fold_terminator(&mut new);
    remove_dead_code(&mut new);
    program.blocks[block] = new;
}

struct Simplifier<'a> {
    program: &'a Program,
    new: BlockData,
    types: PrimaryMap<InstId, Option<Type>>,
    /// Instructions that need not run again, each with the value that it would yield.
    available: Option<FxHashMap<Inst, InstId>>,
}

impl Simplifier<'_> {
    /// Appends an instruction if it is needed, and returns its value.
    fn add(&mut self, mut inst: Inst) -> Option<InstId> {
        if let Some(value) = self.identity(&inst) {
            return Some(value);
        }
        if let Some(simpler) = self.constant(&inst).or_else(|| self.rewrite(&inst)) {
            return self.add(simpler);
        }
        match inst {
            Inst::Check(value, bounds, ..) | Inst::Guard(value, bounds, _)
                if self.new.constant(value).is_some_and(|word| bounds.contains(word)) =>
            {
                return None;
            }
            Inst::Guard(..) if self.tighten_earlier_guard(&inst) => return None,
            _ => {}
        }
        let site = if let Inst::Call(.., site) = &mut inst { std::mem::take(site) } else { SiteId(0) };
        if let Some(&value) = self.available.as_ref().and_then(|available| available.get(&inst)) {
            return Some(value);
        }
        let id = self.types.push(self.program.result_type(&inst, |value| self.types[value]));
        self.remember(&inst, id);
        if let Inst::Call(.., slot) = &mut inst {
            *slot = site;
        }
        Some(self.new.insts.push(inst))
    }

    fn remember(&mut self, inst: &Inst, id: InstId) {
        let Some(available) = &mut self.available else { return };
        match *inst {
            Inst::Store(var, value) => _ = available.insert(Inst::Load(var), value),
            Inst::StoreElement(array, index, value) => {
                available.retain(|known, _| !matches!(*known, Inst::LoadElement(other, _) if other == array));
                available.insert(Inst::LoadElement(array, index), value);
            }
            // Services and `Poke` change RAM, and neither touches the frame.
            Inst::Peek(_) => {}
            _ if !inst.has_effect() => _ = available.insert(inst.clone(), id),
            _ => {}
        }
    }

    /// A guard may fail early, so two on one value with one exit become one.
    fn tighten_earlier_guard(&mut self, guard: &Inst) -> bool {
        let Inst::Guard(value, bounds, exit) = *guard else { return false };
        let since_last_effect = self.new.insts.values_mut().rev().take_while(|inst| !inst.has_effect());
        since_last_effect.into_iter().any(|inst| match inst {
            Inst::Guard(other, earlier, other_exit) if (*other, *other_exit) == (value, exit) => {
                *earlier = earlier.meet(bounds);
                true
            }
            _ => false,
        })
    }

    fn constant(&self, inst: &Inst) -> Option<Inst> {
        let operands = inst.operands();
        let words: SmallVec<[i64; 4]> =
            operands.iter().map(|&value| self.new.constant(value)).collect::<Option<_>>()?;
        let ty = self.types[*operands.first()?]?;
        let word = match *inst {
            Inst::Unary(op, _) => eval::unary(op, ty, words[0])?,
            Inst::Binary(op, ..) => eval::binary(op, ty, words[0], words[1])?,
            Inst::Compare(condition, ..) => eval::compare(condition, ty, words[0], words[1]).into(),
            Inst::Call(service, ..) if service.effect == Effect::Pure => service.evaluate(&words)?.ok()?,
            _ => return None,
        };
        Some(Inst::Const(self.program.result_type(inst, |value| self.types[value])?, word))
    }

    /// An earlier value that is the same as this one.
    fn identity(&self, inst: &Inst) -> Option<InstId> {
        match *inst {
            Inst::Unary(UnaryOp::Bits, number) => match self.new.insts[number] {
                Inst::Unary(UnaryOp::Whole, integer) => Some(integer),
                _ => None,
            },
            Inst::Binary(op, a, b) if self.types[a] == Some(Type::Int) => match (op, self.new.constant(b)?) {
                (BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Or | BinaryOp::Xor, 0) => Some(a),
                (BinaryOp::Multiply | BinaryOp::Divide, 1) => Some(a),
                _ => match (op, &self.new.insts[a]) {
                    (BinaryOp::Subtract, &Inst::Binary(BinaryOp::Add, before, step))
                    | (BinaryOp::Add, &Inst::Binary(BinaryOp::Subtract, before, step)) => {
                        (step == b).then_some(before)
                    }
                    _ => None,
                },
            },
            Inst::Select(condition, a, b) => Some(if self.new.constant(condition)? != 0 { a } else { b }),
            _ => None,
        }
    }

    /// A cheaper instruction for the same value, or one that says more to the interval analysis.
    fn rewrite(&self, inst: &Inst) -> Option<Inst> {
        match *inst {
            Inst::Call(service, ref arguments, site)
                if *service == POWER && self.new.constant(arguments[1]) == Some(2) =>
            {
                Some(Inst::Call(&MULTIPLY, smallvec![arguments[0]; 2], site))
            }
            // `A-INT(A/B)*B` is how BASIC spells a remainder.
            Inst::Binary(BinaryOp::Subtract, a, product) if self.types[a] == Some(Type::Int) => {
                let Inst::Binary(BinaryOp::Multiply, x, y) = self.new.insts[product] else { return None };
                let divides = |quotient, b| self.new.insts[quotient] == Inst::Binary(BinaryOp::Divide, a, b);
                let divisor = if divides(x, y) { y } else { divides(y, x).then_some(x)? };
                Some(Inst::Binary(BinaryOp::Remainder, a, divisor))
            }
            _ => None,
        }
    }
}

fn fold_terminator(block: &mut BlockData) {
    let Some(word) = block.terminator.operand().and_then(|value| block.constant(value)) else { return };
    let target = match block.terminator {
        Terminator::Branch(_, taken, otherwise) => Some(if word != 0 { taken } else { otherwise }),
        Terminator::Switch(_, ref cases, default) => {
            Some(usize::try_from(word).ok().and_then(|index| cases.get(index).copied()).unwrap_or(default))
        }
        Terminator::Resume(_, ref likely) => {
            likely.iter().find(|(label, _)| i64::from(label.0) == word).map(|&(_, target)| target)
        }
        _ => None,
    };
    if let Some(target) = target {
        block.terminator = Terminator::Jump(target);
    }
}

fn remove_dead_code(block: &mut BlockData) {
    let mut needed: SmallVec<[bool; 64]> = block.insts.values().map(|inst| !inst.is_removable()).collect();
    if let Some(value) = block.terminator.operand() {
        needed[value.index()] = true;
    }
    for (id, inst) in block.insts.iter().rev() {
        if needed[id.index()] {
            for value in &inst.operands() {
                needed[value.index()] = true;
            }
        }
    }
    if needed.contains(&false) {
        block.retain(|id| needed[id.index()]);
    }
}
