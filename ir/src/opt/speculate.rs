//! Turns arithmetic on numbers that seem whole into guarded integer arithmetic.
//!
//! Below 10^8, sums, differences and products of whole numbers are exact in the ROM, so machine
//! integers give the same digits.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rcc_core::abi::{Service, Type};
use rcc_core::num::service::{
    ABS, ADD, DIVIDE, DIVIDE_BY_RECIPROCAL, MULTIPLY, NEGATE, SIGNUM, SUBTRACT, TO_WORD, TRUNCATE,
};
use rcc_core::num::{Divisor, Num};
use smallvec::SmallVec;

use super::clone::{CopiedFrom, HotCopy};
use super::entries::guard_variable;
use crate::analysis::extents::integer_operation;
use crate::analysis::guess::Guesses;
use crate::analysis::region::{RegionGraph, VarSet};
use crate::{BinaryOp, Block, BlockData, Bounds, Condition, Inst, InstId, Program, Terminator, UnaryOp};

/// Below this, the ROM never rounds an inexact quotient of whole numbers to a whole number.
const SAFE_DIVIDEND: i64 = 20_000_000;
/// A loop with more ways in than this tests its variables as it reads them.
const MAX_GATES: usize = 3;

pub(super) fn speculate(program: &mut Program, copy: &mut HotCopy, guesses: &Guesses) {
    let region = RegionGraph::new(program, &copy.blocks);
    let fractional = fractional_vars(program, &region, guesses);
    for (node, &block) in region.blocks.iter().enumerate().skip(copy.roots) {
        let old = &program.blocks[block];
        let rewriter = Rewriter {
            old,
            types: program.types_in(old),
            fractions: fractions_in(old, &region, fractional[node], guesses),
            exit: Some(copy.origins[&block].block),
            new: PrimaryMap::with_capacity(2 * old.insts.len()),
            renamed: SecondaryMap::with_default(InstId::from_u32(0)),
            remainders: SecondaryMap::new(),
        };
        program.blocks[block] = rewriter.run();
    }
    guard_loops(program, copy, &region, &fractional);
}

/// Tests the variables that a loop reads on the way in, so that the loop itself need not.
fn guard_loops(program: &mut Program, copy: &mut HotCopy, region: &RegionGraph, fractional: &[VarSet]) {
    let live = region.live_in(program);
    for found in region.loops.iter().filter(|found| found.depth == 0 && found.headers.len() <= MAX_GATES) {
        let read = found.nodes.iter().fold(0, |set, &node| set | region.accesses(program, node).0);
        for &node in &found.headers {
            let header = region.blocks[node];
            let gate = program.blocks.push(BlockData::new(Terminator::Jump(header)));
            for (_, var) in region.members(read & live[node] & !fractional[node]) {
                if program.vars[var].ty == Type::Num {
                    guard_variable(program, gate, var, Bounds::WHOLE, copy.origins[&header].block);
                }
            }
            for &from in region.graph.predecessors[node].iter().filter(|&&from| !found.contains(from)) {
                let targets = program.blocks[region.blocks[from]].terminator.successors_mut();
                targets.into_iter().filter(|target| **target == header).for_each(|target| *target = gate);
            }
            copy.blocks.push(gate);
            copy.origins.insert(gate, CopiedFrom { is_chief: false, ..copy.origins[&header] });
        }
    }
}

fn fractions_in(
    block: &BlockData,
    region: &RegionGraph,
    fractional: VarSet,
    guesses: &Guesses,
) -> PrimaryMap<InstId, bool> {
    guesses.fractions(block, |var| {
        region.slot(var).map_or(guesses.is_fractional(var), |slot| fractional >> slot & 1 == 1)
    })
}

/// The variables that seem to hold fractions at each node. Old programs reuse their few names, so
/// this is sharper than a guess for the whole program.
fn fractional_vars(program: &Program, region: &RegionGraph, guesses: &Guesses) -> Vec<VarSet> {
    let mut sets = vec![0; region.graph.len()];
    let guessed =
        region.vars.iter().filter(|&&var| guesses.is_fractional(var)).map(|&var| region.set_of(var)).sum();
    region.graph.roots().for_each(|root| sets[root] = guessed);
    let order = region.graph.reverse_postorder();
    let mut stale = vec![true; region.graph.len()];
    while order.iter().any(|&node| stale[node]) {
        for &node in &order {
            if !std::mem::take(&mut stale[node]) {
                continue;
            }
            let block = &program.blocks[region.blocks[node]];
            let fractions = fractions_in(block, region, sets[node], guesses);
            let after = block.insts.values().fold(sets[node], |set, inst| match *inst {
                Inst::Store(var, value) if fractions[value] => set | region.set_of(var),
                Inst::Store(var, _) => set & !region.set_of(var),
                _ => set,
            });
            for &next in &region.graph.successors[node] {
                stale[next] |= after & !sets[next] != 0;
                sets[next] |= after;
            }
        }
    }
    sets
}

/// What becomes of a quotient of whole numbers.
enum QuotientUse {
    Kept,
    /// `INT(A/B)`
    Cut,
    /// It is a subscript, or an operand of logic.
    Word,
    /// `A/B=INT(A/B)`
    Tested,
}

/// Rewrites one block. It guards freely, and leaves the needless guards to the interval analysis.
struct Rewriter<'a> {
    old: &'a BlockData,
    types: PrimaryMap<InstId, Option<Type>>,
    fractions: PrimaryMap<InstId, bool>,
    /// The general block to start again from, until an effect rules that out.
    exit: Option<Block>,
    new: PrimaryMap<InstId, Inst>,
    renamed: SecondaryMap<InstId, InstId>,
    /// For each quotient that is only tested for being whole, the remainder that decides it.
    remainders: SecondaryMap<InstId, Option<InstId>>,
}

impl Rewriter<'_> {
    fn run(mut self) -> BlockData {
        let point_of_no_return = self.old.point_of_no_return();
        for (id, inst) in &self.old.insts {
            self.renamed[id] = self.rewrite(id, inst).unwrap_or_else(|| self.keep(id, inst));
            if Some(id) == point_of_no_return {
                self.exit = None;
            }
        }
        let mut terminator = self.old.terminator.clone();
        terminator.rename(|value| self.renamed[value]);
        BlockData { insts: self.new, cold: self.old.cold, ..BlockData::new(terminator) }
    }

    fn is_whole(&self, value: InstId) -> bool {
        self.types[value] == Some(Type::Num) && !self.fractions[value]
    }

    fn rewrite(&mut self, id: InstId, inst: &Inst) -> Option<InstId> {
        let exit = self.exit?;
        match *inst {
            // The general code meets the same failure, and reports it.
            Inst::Check(value, bounds, ..) => {
                Some(self.new.push(Inst::Guard(self.renamed[value], bounds, exit)))
            }
            // Checking here keeps the check out of the loops that read the variable.
            Inst::Store(var, value) if self.is_whole(value) => {
                self.integer(value);
                Some(self.new.push(Inst::Store(var, self.renamed[value])))
            }
            Inst::Compare(condition, a, b)
                if let Some(remainder) = self.remainders[a].or(self.remainders[b]) =>
            {
                Some(self.compare(condition, remainder, 0))
            }
            Inst::Compare(condition, a, b) if self.is_whole(a) && self.is_whole(b) => {
                let compare = Inst::Compare(condition, self.integer(a), self.integer(b));
                Some(self.new.push(compare))
            }
            Inst::Call(service, ref arguments, _)
                if arguments.iter().all(|&argument| self.is_whole(argument)) =>
            {
                self.in_integers(id, service, arguments)
            }
            _ => None,
        }
    }

    fn in_integers(&mut self, id: InstId, service: &Service, arguments: &[InstId]) -> Option<InstId> {
        let result = match *arguments {
            [a, b] if *service == DIVIDE => self.quotient(id, a, b)?,
            [a, b] => {
                let op = integer_operation(service)?;
                let (a, b) = (self.integer(a), self.integer(b));
                let result = self.binary(op, a, b);
                self.guard(result, Bounds::WHOLE)
            }
            [a] if *service == TO_WORD => {
                let a = self.integer(a);
                return Some(self.guard(a, Bounds::WORD));
            }
            [a] if *service == TRUNCATE => self.integer(a),
            [a] if *service == NEGATE || *service == ABS => {
                let op = if *service == ABS { UnaryOp::Abs } else { UnaryOp::Negate };
                let a = self.integer(a);
                self.new.push(Inst::Unary(op, a))
            }
            [a] if *service == SIGNUM => {
                let a = self.integer(a);
                let [above, below] =
                    [Condition::Greater, Condition::Less].map(|side| self.compare(side, a, 0));
                self.binary(BinaryOp::Subtract, above, below)
            }
            _ => return None,
        };
        Some(self.new.push(Inst::Unary(UnaryOp::Whole, result)))
    }

    /// Divides as integers, if the quotient is about to lose its fraction or seems to have none.
    fn quotient(&mut self, id: InstId, dividend: InstId, divisor: InstId) -> Option<InstId> {
        let usage = self.use_of(id)?;
        let known_divisor = self.old.constant(divisor);
        if known_divisor.is_some_and(|divisor| divisor < 1) {
            return None;
        }
        let (a, b) = (self.integer(dividend), self.integer(divisor));
        self.guard(b, Bounds::at_least(1));
        let remainder = self.binary(BinaryOp::Remainder, a, b);
        match usage {
            QuotientUse::Kept => _ = self.guard(remainder, Bounds::exactly(0)),
            QuotientUse::Cut => self.guard_against_rounding(a, b, remainder, known_divisor),
            QuotientUse::Word => {
                // Even a negative fraction is no word.
                self.guard(a, Bounds::at_least(0));
                self.guard_against_rounding(a, b, remainder, known_divisor);
            }
            QuotientUse::Tested => {
                self.guard(a, Bounds::new(1 - SAFE_DIVIDEND, SAFE_DIVIDEND - 1));
                self.remainders[id] = Some(remainder);
            }
        }
        self.fractions[id] = false;
        Some(self.binary(BinaryOp::Divide, a, b))
    }

    /// Returns `None` if the quotient's fraction is needed.
    fn use_of(&self, quotient: InstId) -> Option<QuotientUse> {
        let users: SmallVec<[_; 2]> =
            self.old.insts.iter().filter(|(_, inst)| inst.operands().contains(&quotient)).collect();
        // Each user must be rewritten too, which an effect before it would prevent.
        let is_guardable = |user: InstId| {
            !self.old.insts.iter().any(|(id, inst)| quotient < id && id < user && inst.has_effect())
        };
        match users[..] {
            [(_, Inst::Call(service, ..))] if **service == TRUNCATE => Some(QuotientUse::Cut),
            [(_, Inst::Call(service, ..))] if **service == TO_WORD => Some(QuotientUse::Word),
            [
                (cut, Inst::Call(service, ..)),
                (test, &Inst::Compare(Condition::Equal | Condition::NotEqual, a, b)),
            ] if **service == TRUNCATE && (a == cut || b == cut) && is_guardable(test) => {
                Some(QuotientUse::Tested)
            }
            _ => (!self.fractions[quotient]).then_some(QuotientUse::Kept),
        }
    }

    /// The ROM rounds a quotient to eight digits before it is cut. That reaches the next whole
    /// number only if `(b - remainder) / b` is at most half a unit of the last digit, which needs
    /// `(b - remainder) × 2×10^7 <= a`.
    fn guard_against_rounding(
        &mut self,
        a: InstId,
        b: InstId,
        remainder: InstId,
        known_divisor: Option<i64>,
    ) {
        // A divisor of n digits must be 2×10^(n-1) or more, and the quotient have the other digits.
        let safe = known_divisor.map_or(SAFE_DIVIDEND, |divisor| match (divisor / 2).checked_ilog10() {
            Some(digits) => divisor * 10_i64.pow(7_u32.saturating_sub(digits)),
            None => Num::WHOLE_LIMIT,
        });
        let [size, remainder] = [a, remainder].map(|value| self.new.push(Inst::Unary(UnaryOp::Abs, value)));
        let is_small = self.compare(Condition::Less, size, safe);
        let shortfall = self.binary(BinaryOp::Subtract, b, remainder);
        let scale = self.new.push(Inst::Const(Type::Int, SAFE_DIVIDEND));
        let scaled = self.binary(BinaryOp::Multiply, shortfall, scale);
        let is_far = self.new.push(Inst::Compare(Condition::Greater, scaled, size));
        let is_safe = self.binary(BinaryOp::Or, is_small, is_far);
        self.guard(is_safe, Bounds::at_least(1));
    }

    /// Copies an instruction. A constant that meets a fraction is prepared here, once.
    fn keep(&mut self, id: InstId, inst: &Inst) -> InstId {
        let is_arithmetic = matches!(inst, Inst::Call(service, ..) if [&ADD, &SUBTRACT, &MULTIPLY, &DIVIDE].contains(service));
        let constant = |operand| {
            if is_arithmetic && self.fractions[id] {
                self.old.constant(operand).map(Num::from_bits)
            } else {
                None
            }
        };
        let mut new = inst.renamed(|operand| match constant(operand) {
            Some(number) => self.new.push(Inst::Const(Type::Num, number.to_decimal_form().to_bits())),
            None => self.renamed[operand],
        });
        if let Inst::Call(service, arguments, _) = &mut new
            && **service == DIVIDE
            && let Some(divisor) = constant(inst.operands()[1]).filter(|divisor| !divisor.is_zero())
        {
            *service = &DIVIDE_BY_RECIPROCAL;
            arguments.push(
                self.new.push(Inst::Const(Type::Int, Divisor::new(divisor.to_decimal_form()).reciprocal)),
            );
        }
        self.new.push(new)
    }

    /// The value of a number of the old block that seems whole.
    fn integer(&mut self, number: InstId) -> InstId {
        match self.new[self.renamed[number]] {
            Inst::Unary(UnaryOp::Whole, integer) => integer,
            _ => {
                let bits = self.new.push(Inst::Unary(UnaryOp::Bits, self.renamed[number]));
                self.guard(bits, Bounds::WHOLE)
            }
        }
    }

    fn guard(&mut self, value: InstId, bounds: Bounds) -> InstId {
        let exit = self.exit.expect("only a block that can still start again is guarded");
        self.new.push(Inst::Guard(value, bounds, exit));
        value
    }

    fn binary(&mut self, op: BinaryOp, a: InstId, b: InstId) -> InstId {
        self.new.push(Inst::Binary(op, a, b))
    }

    fn compare(&mut self, condition: Condition, a: InstId, b: i64) -> InstId {
        let b = self.new.push(Inst::Const(Type::Int, b));
        self.new.push(Inst::Compare(condition, a, b))
    }
}
