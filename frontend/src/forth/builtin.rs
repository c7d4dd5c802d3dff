//! What a row says of a fixed word. The parser, the checker, the lowering and the reference page read
//! the rows, which are in [`instrument`](super::instrument).

use std::fmt;
use std::ops::RangeInclusive;

use rcc_controllers::forth::Entry;
use rcc_controllers::forth::cell::Limit;
use rcc_controllers::forth::fault::ILLEGAL_USE;
use rcc_controllers::forth::precondition::Precondition;
use rcc_core::abi::Service;
use rcc_ir::{BinaryOp, Condition, UnaryOp};

use super::STACK_CAPACITY;
use super::instrument::COMMON;

/// What PICK and ROLL take.
pub(super) const POSITION: Limit = Limit::new("positions", 1, STACK_CAPACITY as u16, ILLEGAL_USE);

pub(super) struct Builtin {
    pub(super) name: &'static str,
    /// The deepest comes first.
    pub(super) inputs: &'static [Input],
    pub(super) outputs: &'static [&'static str],
    /// The whole numbers that the last output can be, if they are few.
    pub(super) codes: Option<RangeInclusive<i16>>,
    pub(super) precondition: Option<&'static Precondition>,
    pub(super) action: Action,
    pub(super) versions: RangeInclusive<u8>,
    /// Empty if the service's own help will do.
    pub(super) help: &'static str,
}

pub(super) struct Input {
    pub(super) name: &'static str,
    pub(super) limit: Option<Limit>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    Structure(Keyword),
    Dictionary(Command),
    Constant(f32),
    /// The outputs are the inputs of the same names.
    Shuffle,
    Pick,
    Roll,
    DupIfSet,
    Arithmetic(BinaryOp),
    Unary(UnaryOp),
    Square,
    /// The first of two if the condition holds between them, and else the second.
    Choose(Condition),
    Middle,
    Logic(BinaryOp),
    Compare(Condition),
    CompareWithZero(Condition),
    GetVariable,
    SetVariable,
    SumVariable,
    DifferenceVariable,
    GetLocal(Local),
    SetLocal(Local),
    Index,
    Leave,
    /// One output is the service's result. Several are fetched with `RESULT`.
    Call(&'static Service),
    /// The service gives a flag, and there is a value under it if the flag has this truth.
    Flagged(&'static Service, bool),
    /// The service takes the string that follows the word.
    Quote(&'static Service),
    StringAddress,
    Print(&'static [u8]),
    Read(Entry),
    Trace(bool),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Local {
    Argument,
    Result,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    Colon,
    Semicolon,
    If,
    Else,
    Endif,
    Case,
    Of,
    Elsof,
    Endof,
    Endcase,
    Do,
    Loop,
    PlusLoop,
    Begin,
    Repeat,
    Until,
    Arg,
    Res,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    Fwords,
    Uwords,
    Awords,
    Ulist,
    Forget,
    Insert,
    New,
    Store,
    Recall,
    Clean,
}

impl Command {
    /// Whether it changes the words in RAM.
    pub(super) fn is_edit(self) -> bool {
        matches!(self, Command::Forget | Command::New | Command::Recall)
    }
}

impl Keyword {
    pub(super) fn name(self) -> &'static str {
        COMMON
            .iter()
            .find(|builtin| builtin.action == Action::Structure(self))
            .map_or("", |builtin| builtin.name)
    }
}

impl Builtin {
    /// The stack before and after, as in `( a b -- sum )`.
    pub(super) fn notation(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            let names =
                self.inputs.iter().map(|input| input.name).chain(["--"]).chain(self.outputs.iter().copied());
            write!(f, "( {} )", names.collect::<Vec<_>>().join(" "))
        })
    }

    /// What a shuffle makes of its inputs.
    pub(super) fn shuffle<T: Copy>(&self, inputs: &[T]) -> Vec<T> {
        let position = |output: &str| self.inputs.iter().position(|input| input.name == output);
        self.outputs.iter().filter_map(|output| Some(inputs[position(output)?])).collect()
    }

    /// Whether it does nothing but copy the top cell.
    pub(super) fn duplicates_top(&self) -> bool {
        self.action == Action::Shuffle && (self.inputs.len(), self.outputs.len()) == (1, 2)
    }

    pub(super) fn service(&self) -> Option<&'static Service> {
        if let Action::Call(service) | Action::Flagged(service, _) | Action::Quote(service) = self.action {
            Some(service)
        } else {
            None
        }
    }
}

/// The result of arithmetic on two constants.
pub(super) fn fold(op: BinaryOp, a: f32, b: f32) -> f32 {
    match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        _ => a / b,
    }
}

/// Declares a table of words. A row is
///
/// ```text
/// /// Help, if the service's will not do.
/// "NAME" (inputs -- outputs) in codes where precondition => action, versions;
/// ```
///
/// where an input may name its [`Limit`], as in `board: BOARD`. The codes, the precondition and the
/// versions may be left out.
macro_rules! table {
    ($table:ident; $(
        $(#[doc = $help:literal])*
        $name:literal ($($input:ident $(: $limit:ident)?)* -- $($output:tt)*)
        $(in $low:literal ..= $high:literal)? $(where $precondition:path)? => $action:expr $(, $versions:expr)?;
    )*) => {
        pub(super) static $table: &[Builtin] = &[$(Builtin {
            name: $name,
            inputs: &[$(Input { name: stringify!($input), limit: table!(@or None; $(Some(Limit::$limit))?) }),*],
            outputs: &[$(stringify!($output)),*],
            codes: table!(@or None; $(Some($low..=$high))?),
            precondition: table!(@or None; $(Some(&$precondition))?),
            action: $action,
            versions: table!(@or 1..=3; $($versions)?),
            help: concat!($($help),*).trim_ascii(),
        }),*];
    };
    (@or $default:expr;) => { $default };
    (@or $default:expr; $given:expr) => { $given };
}
pub(super) use table;
