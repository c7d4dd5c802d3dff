//! The builtins of every dialect.

use rcc_controllers::basic::service::*;
use rcc_core::abi::Domain;
use rcc_core::num::Num;
use rcc_core::num::service::*;

use crate::basic::builtin::Action::{Chain, Inline, MachineCode};
use crate::basic::builtin::Inline::*;
use crate::basic::builtin::Param::{Fixed, Integer, Line, Number, Real, String};
use crate::basic::builtin::{
    Action, Builtin, Handler, Limits, Lookalike, Param, Role, Setup, Unmodelled, Watch, Yields, bind, int,
    table,
};

const X: Param = Number("x");
const POSITION: Param = int("position");
const NAME: Option<Lookalike> = Some(Lookalike::Name);
const NOT_NEGATIVE: Limits = Limits {
    name: "x",
    noun: "value",
    low: 0.0,
    high: f64::INFINITY,
    remedy: || "SQR takes no negative number".into(),
};
const POSITIVE: Limits =
    Limits { low: f64::MIN_POSITIVE, remedy: || "LOG takes only numbers above 0".into(), ..NOT_NEGATIVE };
/// With room for the ROM's error.
const SINE: Yields = Yields::Between(-1.001, 1.001);
pub(in crate::basic) const READ_REGISTER: u32 = 850;
/// The ROM zeroes 32K of memory.
const WIPE: u32 = 380_000;

/// `CALL 0`, where that is a reset.
pub(in crate::basic) static RESTART: Builtin =
    Builtin::new(Role::Statement, "CALL", &[Integer("address", Domain::WORD)], Action::Service(&RESET));

/// The lexer finds this one, since its argument is not an expression.
pub(in crate::basic) static USING: Builtin =
    Builtin::new(Role::PrintItem, "USING", &[Integer("format", Domain::BYTE)], Action::Service(&SET_FORMAT));

/// `@n` is a byte of external memory.
pub(in crate::basic) static INDEXED: Builtin =
    Builtin::new(Role::Function, "@", &[Integer("address", Domain::WORD)], Inline(ReadExternal));

table! {
    WORDS;
    Function "ABS" [X] => ABS { result: Yields::Magnitude, cycles: 570 };
    Function "ATN" [X] => ATAN { cycles: 34_000 };
    Function "COS" [X] => COS { result: SINE, cycles: 41_000 };
    Function "EXP" [X] => EXP { result: Yields::Between(0.0, f64::INFINITY), cycles: 103_000 };
    Function "INT" [X] => TRUNCATE { result: Yields::Truncation, cycles: 570 };
    Function "LOG" [Real(&POSITIVE)] => LOG { cycles: 38_000 };
    Function "SGN" [X] => SIGNUM { result: Yields::WholeBetween(-1.0, 1.0), cycles: 570 };
    Function "SIN" [X] => SIN { result: SINE, cycles: 41_000 };
    Function "SQR" [Real(&NOT_NEGATIVE)] => SQRT { result: Yields::Between(0.0, f64::INFINITY), cycles: 62_000 };
    Function "TAN" [X] => TAN { cycles: 86_000 };
    /// The word with every bit inverted, so `NOT(1)` is true.
    Function "NOT" [Integer("word", Domain::WORD)] => (Inline(Not)) { result: Yields::Complement, cycles: 2000 };
    /// Half a turn, in radians.
    Function "PI" [] => (Inline(Pi)) { result: Yields::Constant(Num::PI), cycles: 260 };
    Function "RND" [] => RANDOM { watches: Watch::Itself, result: Yields::Between(0.0, 1.0), cycles: 5300 };
    Function "GET" [] => GET { cycles: READ_REGISTER };

    Function "ASC" [String, POSITION] => CHARACTER { unless: NAME, cycles: 700 };
    Assignment "ASC" [String, POSITION, int("byte")] => SET_CHARACTER { unless: NAME, cycles: 1670 };
    /// Makes room for strings, and does a CLEAR. `$(k)` exists if `(k+1)*(length+1) < total`.
    Statement "STRING" [int("total"), int("length")] => (Inline(AllocateStrings)) { cycles: WIPE };

    PrintItem "CHR" [int("code")] => PRINT_CHARACTER { is_spaced: false, unless: NAME };
    /// Prints one character of a string.
    PrintItem "CHR" [String, POSITION] => (Chain(&CHARACTER, &PRINT_CHARACTER)) { is_spaced: false, unless: NAME, cycles: 150 + 700 };
    /// Prints a return without a line feed.
    PrintItem "CR" [Fixed(13)] => PRINT_CHARACTER;
    PrintItem "SPC" [int("count")] => PRINT_SPACES { cycles: 670 };
    PrintItem "TAB" [int("column")] => PRINT_TAB { cycles: 670 };
    /// Takes input from the first serial line.
    Statement "UI 0" [Fixed(0)] => SELECT_INPUT;
    /// Prints on the first serial line.
    Statement "UO 0" [Fixed(0)] => SELECT_OUTPUT;

    /// A byte of external memory.
    Function "XBY" [int("address")] => (Inline(ReadExternal)) { cycles: 1320 };
    /// Sets a byte of external memory.
    Assignment "XBY" [int("address"), int("byte")] => (Inline(WriteExternal)) { cycles: 830 };
    Function "DBY" [int("address")] => READ_INTERNAL { cycles: 1320 };
    Assignment "DBY" [int("address"), int("byte")] => WRITE_INTERNAL { cycles: 830 };
    /// A byte of code memory, or 255 where `--code` and a dump give none.
    Function "CBY" [Integer("address", Domain::WORD)] => (Inline(ReadCode)) { result: Yields::WholeBetween(0.0, 255.0), unmodelled: Some(Unmodelled::CodeMemory), cycles: 1320 };
    /// Pops a number into the six bytes that end at the address.
    Statement "ST@" [int("address")] => (Inline(StoreNumber)) { cycles: 540 };
    /// Pushes the number in the six bytes that end at the address.
    Statement "LD@" [int("address")] => (Inline(LoadNumber)) { cycles: 540 };
    Function "MTOP" [] => MTOP { cycles: READ_REGISTER };
    Assignment "MTOP" [Number("address")] => (Inline(MoveTop)) { setup: Some(Setup::Always), cycles: WIPE };
    /// The size that the program would have as tokens.
    Function "LEN" [] => (Inline(Length)) { cycles: READ_REGISTER };
    /// `MTOP-LEN-1791`, or `MTOP-LEN-511` in `basic52`, but at least 0.
    Function "FREE" [] => (Inline(Free)) { cycles: READ_REGISTER };

    /// Erases variables, arrays, the strings' contents, both stacks and ONERR.
    Statement "CLEAR" [] => (Inline(Clear)) { cycles: WIPE };
    /// Empties both stacks; in `rpbasic`, only the control stack.
    Statement "CLEAR S" [] => (Inline(ClearStacks));
    Statement "ONERR" [Line(Handler::Error)] => ON_ERROR;
    Statement "IDLE" [] => IDLE;
    /// Runs machine code from `--code` or a dump. `CALL 0` resets the card in `rpbasic`.
    Statement "CALL" [Integer("address", Domain::WORD)] => (MachineCode);
}
