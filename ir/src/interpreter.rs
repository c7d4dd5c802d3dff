//! The reference for what IR means. It checks the preconditions that native code takes on trust.

use cranelift_entity::{EntityRef, PrimaryMap};
use rcc_core::abi::{Caller, Code, Effect, Exit, Fault, Frame, Label, SiteId, Type};
use rcc_core::{Error, Executable};
use smallvec::SmallVec;

use crate::{Array, Block, Inst, InstId, Layout, Program, Terminator, Verified, eval};

/// Verifies a program, and makes it executable without compiling it.
pub fn interpret(program: Program) -> Result<Executable, Error> {
    Verified::new(program)?.interpret()
}

impl Verified {
    /// Makes the program executable without compiling it.
    pub fn interpret(self) -> Result<Executable, Error> {
        let program = self.into_program();
        let layout = Layout::of(&program);
        let types = program.blocks.values().map(|block| program.types_in(block)).collect();
        Executable::link(layout.manifest.clone(), Box::new(Interpreter { program, layout, types }))
    }
}

struct Interpreter {
    program: Program,
    layout: Layout,
    types: PrimaryMap<Block, PrimaryMap<InstId, Option<Type>>>,
}

const BROKEN: Exit = Exit::Fault(Fault::INTERNAL, SiteId(0));

impl Code for Interpreter {
    fn run(&self, caller: &mut Caller<'_>, entry: Label) -> Exit {
        let mut values = Vec::new();
        let mut next = self.labelled(entry.0.into());
        loop {
            match next {
                Ok(block) => next = self.run_block(block, caller, &mut values),
                Err(exit) => return exit,
            }
        }
    }
}

impl Interpreter {
    /// Returns the next block.
    fn run_block(&self, block: Block, caller: &mut Caller<'_>, values: &mut Vec<i64>) -> Result<Block, Exit> {
        let (data, frame) = (&self.program.blocks[block], caller.frame);
        let type_of = |value: InstId| self.types[block][value].ok_or(BROKEN);
        let charge = |statements: i64| frame.budget().update(|budget| budget - statements);
        values.clear();
        for inst in data.insts.values() {
            let get = |value: InstId| values[value.index()];
            let element = |array, index| self.element(array, get(index)).map(|offset| &frame.words()[offset]);
            let byte =
                |at| usize::try_from(get(at)).ok().and_then(|at| frame.ram().reach().get(at)).ok_or(BROKEN);
            let mut result = 0;
            match *inst {
                Inst::Const(_, word) => result = word,
                Inst::Load(var) => result = frame.words()[self.layout.vars[var] as usize].get(),
                Inst::Store(var, value) => frame.words()[self.layout.vars[var] as usize].set(get(value)),
                Inst::LoadElement(array, index) => result = element(array, index)?.get(),
                Inst::StoreElement(array, index, value) => element(array, index)?.set(get(value)),
                Inst::Peek(at) => result = byte(at)?.get().into(),
                Inst::Poke(at, value) => byte(at)?.set(get(value) as u8),
                Inst::Unary(op, a) => result = eval::unary(op, type_of(a)?, get(a)).ok_or(BROKEN)?,
                Inst::Binary(op, a, b) => {
                    result = eval::binary(op, type_of(a)?, get(a), get(b)).ok_or(BROKEN)?
                }
                Inst::Compare(condition, a, b) => {
                    result = eval::compare(condition, type_of(a)?, get(a), get(b)).into()
                }
                Inst::Select(condition, a, b) => result = get(if get(condition) != 0 { a } else { b }),
                Inst::Call(service, ref arguments, site) => {
                    let arguments: SmallVec<[i64; 6]> = arguments.iter().copied().map(get).collect();
                    if service.effect != Effect::Pure {
                        frame.set_site(site);
                    }
                    result = service.call(caller, &arguments).map_err(|fault| Exit::Fault(fault, site))?;
                }
                Inst::Check(value, bounds, ..) | Inst::Guard(value, bounds, _)
                    if bounds.contains(get(value)) => {}
                Inst::Check(value, _, fault, site) => {
                    frame.words()[Frame::CULPRIT].set(get(value));
                    return Err(Exit::Fault(fault, site));
                }
                Inst::Guard(.., exit) => return Ok(exit),
                Inst::Charge(statements) => charge(statements.into()),
                Inst::ChargeFor(statements) => charge(get(statements)),
                Inst::Safepoint(statements, resume) => {
                    charge(statements.into());
                    if frame.budget().get() < 0 {
                        return Err(Exit::Yield(resume));
                    }
                }
            }
            values.push(result);
        }

        let operand = data.terminator.operand().map_or(0, |value| values[value.index()]);
        match data.terminator {
            Terminator::Jump(target) | Terminator::Enter(target, _) => Ok(target),
            Terminator::Branch(_, taken, otherwise) => Ok(if operand != 0 { taken } else { otherwise }),
            Terminator::Switch(_, ref cases, default) => Ok(usize::try_from(operand)
                .ok()
                .and_then(|index| cases.get(index).copied())
                .unwrap_or(default)),
            Terminator::Resume(_, ref likely) => {
                match likely.iter().find(|(label, _)| i64::from(label.0) == operand) {
                    Some(&(_, target)) => Ok(target),
                    None => self.labelled(operand),
                }
            }
            Terminator::Fault(fault, site) => Err(Exit::Fault(fault, site)),
            Terminator::End => Err(Exit::End),
        }
    }

    fn labelled(&self, label: i64) -> Result<Block, Exit> {
        usize::try_from(label)
            .ok()
            .and_then(|label| self.program.labels.get(label))
            .map(|label| label.block)
            .ok_or(BROKEN)
    }

    fn element(&self, array: Array, index: i64) -> Result<usize, Exit> {
        let in_range = (0..self.program.arrays[array].length.into()).contains(&index);
        in_range.then(|| self.layout.arrays[array] as usize + index as usize).ok_or(BROKEN)
    }
}
