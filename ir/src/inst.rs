//! Instructions and terminators.

use cranelift_entity::entity_impl;
use rcc_core::abi::{Effect, Fault, Label, Service, SiteId, Type};
use smallvec::{SmallVec, smallvec};

use crate::{Array, Block, Var};

/// An instruction by its position in its block, and so the value that it yields.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct InstId(u32);
entity_impl!(InstId, "v");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Inst {
    /// A value, given as its word.
    Const(Type, i64),
    Load(Var),
    Store(Var, InstId),
    /// The index must be in range: front ends check it, or know it. The interpreter stops on any
    /// other, and native code keeps it inside the array's own room.
    LoadElement(Array, InstId),
    StoreElement(Array, InstId, InstId),
    /// Reads a byte of the controller's RAM. The address must be in range.
    Peek(InstId),
    Poke(InstId, InstId),
    Unary(UnaryOp, InstId),
    Binary(BinaryOp, InstId, InstId),
    /// Compares two values of any one type, and yields 1 or 0.
    Compare(Condition, InstId, InstId),
    /// The second operand if the first is not 0, else the third.
    Select(InstId, InstId, InstId),
    /// Calls a service. If that fails, the program faults at the site.
    Call(&'static Service, SmallVec<[InstId; 4]>, SiteId),
    /// Faults unless the value is within the bounds.
    Check(InstId, Bounds, Fault, SiteId),
    /// Jumps to the block unless the value is within the bounds. This is how optimised code gives
    /// up a speculation.
    Guard(InstId, Bounds, Block),
    /// Takes this many statements from the budget.
    Charge(u32),
    /// The same, for a count that is computed.
    ChargeFor(InstId),
    /// Charges, and yields to the runtime if that empties the budget. The program then goes on
    /// from the label, which must lead to the same code, perhaps with any variable changed.
    Safepoint(u32, Label),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// Of an integer or a float.
    Negate,
    /// Of an integer or a float.
    Abs,
    /// An integer as a BASIC number. It must be below 10^8 in magnitude.
    Whole,
    /// The word of a BASIC number, which is its value if it is whole.
    Bits,
    /// An integer as the nearest float.
    ToFloat,
    /// A float as an integer: cut towards zero, saturated, and 0 for NaN.
    ToInt,
    /// A float cut towards zero.
    Truncate,
    Sqrt,
}

/// The first four take two integers or two floats, the rest integers. Integers wrap, and their
/// divisors must be positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// Copies the sign bit. The distance must be from 0 to 63.
    ShiftRight,
    And,
    Or,
    Xor,
}

/// With a NaN, only `NotEqual` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Condition {
    /// The condition with its operands exchanged.
    pub fn swapped(self) -> Condition {
        match self {
            Condition::Less => Condition::Greater,
            Condition::LessOrEqual => Condition::GreaterOrEqual,
            Condition::Greater => Condition::Less,
            Condition::GreaterOrEqual => Condition::LessOrEqual,
            symmetric => symmetric,
        }
    }

    /// The opposite condition, for operands that are ordered.
    pub fn negated(self) -> Condition {
        match self {
            Condition::Equal => Condition::NotEqual,
            Condition::NotEqual => Condition::Equal,
            Condition::Less => Condition::GreaterOrEqual,
            Condition::LessOrEqual => Condition::Greater,
            Condition::Greater => Condition::LessOrEqual,
            Condition::GreaterOrEqual => Condition::Less,
        }
    }

    pub fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Condition::Equal => a == b,
            Condition::NotEqual => a != b,
            Condition::Less => a < b,
            Condition::LessOrEqual => a <= b,
            Condition::Greater => a > b,
            Condition::GreaterOrEqual => a >= b,
        }
    }
}

/// The integers from `low` to `high`, both included. It is empty if they are the wrong way round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl Bounds {
    pub const ALL: Bounds = Bounds::new(i64::MIN, i64::MAX);
    /// What a comparison yields when it holds.
    pub const TRUE: Bounds = Bounds::exactly(1);

    pub const fn new(low: i64, high: i64) -> Bounds {
        Bounds { low, high }
    }

    pub const fn exactly(value: i64) -> Bounds {
        Bounds::new(value, value)
    }

    pub const fn at_least(low: i64) -> Bounds {
        Bounds::new(low, i64::MAX)
    }

    pub const fn at_most(high: i64) -> Bounds {
        Bounds::new(i64::MIN, high)
    }

    pub const fn contains(self, value: i64) -> bool {
        self.low <= value && value <= self.high
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Terminator {
    Jump(Block),
    /// To the first block if the integer is not 0.
    Branch(InstId, Block, Block),
    /// To the block at that index, or to the last operand if there is none.
    Switch(InstId, Vec<Block>, Block),
    /// A jump, with the hint that control will come back through a `Resume` of this label. Saving
    /// the label is up to the program.
    Enter(Block, Label),
    /// Goes on from the label that an integer holds. The list names likely labels, each with a
    /// block that leads to the same code.
    Resume(InstId, Vec<(Label, Block)>),
    Fault(Fault, SiteId),
    End,
}

/// The operands of an instruction, by shared or by unique reference as it was given.
macro_rules! operands_of {
    ($inst:expr, $iter:ident) => {{
        let mut operands = SmallVec::<[_; 4]>::new();
        match $inst {
            Inst::Const(..) | Inst::Load(_) | Inst::Charge(_) | Inst::Safepoint(..) => {}
            Inst::Store(_, a) | Inst::LoadElement(_, a) | Inst::Peek(a) | Inst::Unary(_, a) => {
                operands.push(a)
            }
            Inst::Check(a, ..) | Inst::Guard(a, ..) | Inst::ChargeFor(a) => operands.push(a),
            Inst::StoreElement(_, a, b) | Inst::Poke(a, b) => operands.extend([a, b]),
            Inst::Binary(_, a, b) | Inst::Compare(_, a, b) => operands.extend([a, b]),
            Inst::Select(a, b, c) => operands.extend([a, b, c]),
            Inst::Call(_, arguments, _) => operands.extend(arguments.$iter()),
        }
        operands
    }};
}

impl Inst {
    /// Whether it can be dropped when nothing uses its value.
    pub(crate) fn is_removable(&self) -> bool {
        match self {
            Inst::Call(service, ..) => !service.can_fail,
            Inst::Check(..) | Inst::Guard(..) => false,
            _ => !self.has_effect(),
        }
    }

    /// Whether running it twice could differ from running it once.
    pub(crate) fn has_effect(&self) -> bool {
        match self {
            Inst::Store(..)
            | Inst::StoreElement(..)
            | Inst::Poke(..)
            | Inst::Charge(_)
            | Inst::Safepoint(..) => true,
            Inst::ChargeFor(_) => true,
            Inst::Call(service, ..) => service.effect != Effect::Pure,
            _ => false,
        }
    }

    /// Whether the frame may be looked at here, by the runtime or by other code.
    pub(crate) fn shows_frame(&self) -> bool {
        match self {
            Inst::Call(service, ..) => service.can_fail || service.effect != Effect::Pure,
            _ => matches!(self, Inst::Check(..) | Inst::Guard(..) | Inst::Safepoint(..)),
        }
    }

    pub fn operands(&self) -> SmallVec<[InstId; 4]> {
        operands_of!(self, iter).into_iter().copied().collect()
    }

    /// A copy that refers to other values.
    pub(crate) fn renamed(&self, mut rename: impl FnMut(InstId) -> InstId) -> Inst {
        let mut inst = self.clone();
        for operand in operands_of!(&mut inst, iter_mut) {
            *operand = rename(*operand);
        }
        inst
    }
}

impl Terminator {
    pub fn operand(&self) -> Option<InstId> {
        match *self {
            Terminator::Branch(value, ..) | Terminator::Switch(value, ..) | Terminator::Resume(value, _) => {
                Some(value)
            }
            _ => None,
        }
    }

    pub(crate) fn rename(&mut self, rename: impl FnOnce(InstId) -> InstId) {
        if let Terminator::Branch(value, ..) | Terminator::Switch(value, ..) | Terminator::Resume(value, _) =
            self
        {
            *value = rename(*value);
        }
    }

    pub fn successors(&self) -> SmallVec<[Block; 2]> {
        match *self {
            Terminator::Jump(block) | Terminator::Enter(block, _) => smallvec![block],
            Terminator::Branch(_, taken, other) => smallvec![taken, other],
            _ => self.clone().successors_mut().into_iter().map(|block| *block).collect(),
        }
    }

    pub(crate) fn successors_mut(&mut self) -> SmallVec<[&mut Block; 2]> {
        match self {
            Terminator::Jump(block) | Terminator::Enter(block, _) => [block].into_iter().collect(),
            Terminator::Branch(_, taken, other) => [taken, other].into_iter().collect(),
            Terminator::Switch(_, cases, default) => cases.iter_mut().chain([default]).collect(),
            Terminator::Resume(_, likely) => likely.iter_mut().map(|(_, block)| block).collect(),
            Terminator::Fault(..) | Terminator::End => SmallVec::new(),
        }
    }
}
