//! Guesses at which numbers are whole, and which variables are constants in disguise.
//!
//! Nothing here has to be right. Optimised code guards every guess, so a wrong one costs time and
//! never a digit. That is why handlers, CLEAR and the console need no thought here.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rcc_core::abi::{Label, Service, Type};
use rcc_core::num::Num;
use rcc_core::num::service::{ABS, ADD, DIVIDE, MULTIPLY, NEGATE, POWER, SIGNUM, SUBTRACT, TRUNCATE};
use smallvec::SmallVec;

use crate::{Array, Block, BlockData, Inst, InstId, Program, Terminator, UnaryOp, Var, eval};

/// Chains of assignments that run backwards through the text for longer than this are rare.
const ROUNDS: usize = 6;

#[derive(Default)]
pub(crate) struct Guesses {
    fractional_vars: EntitySet<Var>,
    fractional_arrays: EntitySet<Array>,
    /// The only value that a variable is ever given, and the step of the entry path that gives it.
    constants: SecondaryMap<Var, Option<(i64, usize)>>,
    /// For the blocks that every run begins with, the order in which they run.
    entry_path: SecondaryMap<Block, Option<usize>>,
}

impl Guesses {
    pub(crate) fn new(program: &Program) -> Guesses {
        let mut guesses = Guesses::default();
        for (array, data) in program.arrays.iter().filter(|(_, data)| data.ty == Type::Num) {
            if data.initial.iter().any(|&word| Num::from_bits(word).as_whole().is_none()) {
                guesses.fractional_arrays.insert(array);
            }
        }
        for _ in 0..ROUNDS {
            if !guesses.spread_fractions(program) {
                break;
            }
        }
        guesses.find_constants(program);
        guesses
    }

    /// Whether some statement seems to give the variable a fraction.
    pub(crate) fn is_fractional(&self, var: Var) -> bool {
        self.fractional_vars.contains(var)
    }

    /// The word that a variable seems to hold whenever `block` runs.
    pub(crate) fn constant_at(&self, var: Var, block: Block) -> Option<i64> {
        let (word, step) = self.constants[var]?;
        self.entry_path[block].is_none_or(|at| step < at).then_some(word)
    }

    /// Which values of a block seem to be fractions, if the variables are as `is_fractional` says
    /// at its start.
    pub(crate) fn fractions(
        &self,
        block: &BlockData,
        is_fractional: impl Fn(Var) -> bool,
    ) -> PrimaryMap<InstId, bool> {
        let mut fractions = PrimaryMap::with_capacity(block.insts.len());
        for inst in block.insts.values() {
            let fraction = match *inst {
                Inst::Const(ty, word) => ty == Type::Num && Num::from_bits(word).as_whole().is_none(),
                Inst::Load(var) => is_fractional(var),
                Inst::LoadElement(array, _) => self.fractional_arrays.contains(array),
                Inst::Select(_, a, b) => fractions[a] || fractions[b],
                Inst::Call(service, ref arguments, _) if service.result == Some(Type::Num) => {
                    let from_fractions = arguments.iter().any(|&argument| fractions[argument]);
                    if keeps_wholes(service)
                        || (*service == DIVIDE && looks_exact(block, arguments[0], arguments[1]))
                    {
                        from_fractions
                    } else {
                        !(service.usually_whole || *service == TRUNCATE || *service == SIGNUM)
                    }
                }
                _ => false,
            };
            fractions.push(fraction);
        }
        fractions
    }

    /// Returns whether anything changed.
    fn spread_fractions(&mut self, program: &Program) -> bool {
        let mut changed = false;
        for block in program.live_blocks().map(|block| &program.blocks[block]) {
            let fractions = self.fractions(block, |var| self.is_fractional(var));
            for inst in block.insts.values() {
                changed |= match *inst {
                    Inst::Store(var, value) => fractions[value] && self.fractional_vars.insert(var),
                    Inst::StoreElement(array, _, value) => {
                        fractions[value] && self.fractional_arrays.insert(array)
                    }
                    _ => false,
                };
            }
        }
        changed
    }

    fn find_constants(&mut self, program: &Program) {
        let mut stores = SecondaryMap::<Var, u32>::new();
        for block in program.live_blocks().map(|block| &program.blocks[block]).filter(|block| !block.cold) {
            for inst in block.insts.values() {
                if let Inst::Store(var, _) = *inst {
                    stores[var] += 1;
                }
            }
        }
        for (step, block) in entry_path(program).into_iter().enumerate() {
            self.entry_path[block] = Some(step);
            let data = &program.blocks[block];
            let mut known = PrimaryMap::<InstId, Option<i64>>::with_capacity(data.insts.len());
            for inst in data.insts.values() {
                let operands: Option<SmallVec<[i64; 4]>> =
                    inst.operands().iter().map(|&value| known[value]).collect();
                known.push(operands.and_then(|operands| match *inst {
                    Inst::Const(Type::Int | Type::Num, word) => Some(word),
                    Inst::Load(var) => self.constants[var].map(|(word, _)| word),
                    Inst::Unary(UnaryOp::Whole, _) => Some(operands[0]),
                    Inst::Binary(op, ..) => eval::binary(op, Type::Int, operands[0], operands[1]),
                    Inst::Call(service, ..) if service.result != Some(Type::Float) => {
                        service.evaluate(&operands)?.ok()
                    }
                    Inst::Store(var, _) if stores[var] == 1 => {
                        self.constants[var] = Some((operands[0], step));
                        None
                    }
                    _ => None,
                }));
            }
        }
    }
}

fn keeps_wholes(service: &Service) -> bool {
    [&ADD, &SUBTRACT, &MULTIPLY, &NEGATE, &ABS, &POWER].contains(&service)
}

/// Whether a division is one of the idioms that leave no remainder: `N=N/2` after a test, and a
/// masked word shifted down.
fn looks_exact(block: &BlockData, dividend: InstId, divisor: InstId) -> bool {
    let is_power_of_two = block.constant(divisor).is_some_and(|word| (word as u64).is_power_of_two());
    match block.insts[dividend] {
        Inst::Load(var) => block.insts.values().any(|inst| {
            matches!(*inst, Inst::Store(target, value) if target == var
                && matches!(&block.insts[value], Inst::Call(_, arguments, _) if arguments[..] == [dividend, divisor]))
        }),
        Inst::Unary(UnaryOp::Whole, word) => is_power_of_two && matches!(block.insts[word], Inst::Binary(..)),
        _ => false,
    }
}

/// The blocks that a run goes through before its first real decision, past loops and subroutines.
fn entry_path(program: &Program) -> Vec<Block> {
    let (mut order, mut seen, mut returns) = (Vec::new(), EntitySet::new(), Vec::new());
    let mut next = Some(program.block_at(Label::START));
    while let Some(block) = next.or_else(|| returns.pop()) {
        next = None;
        if !seen.insert(block) {
            continue;
        }
        order.push(block);
        next = match program.blocks[block].terminator {
            Terminator::Jump(target) => Some(target),
            Terminator::Enter(target, label) => {
                returns.push(program.block_at(label));
                Some(target).filter(|&target| !program.blocks[target].cold)
            }
            Terminator::Branch(_, back, on) | Terminator::Branch(_, on, back) if seen.contains(back) => {
                Some(on)
            }
            _ => None,
        };
    }
    order
}
