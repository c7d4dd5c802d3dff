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

/// The lexer finds this one, since its argument is not an expression.
pub(in crate::basic) static USING: Builtin =
    Builtin::new(Role::PrintItem, "USING", &[Integer("format", Domain::BYTE)], Action::Service(&SET_FORMAT));

/// `@n` is a byte of external memory.
pub(in crate::basic) static INDEXED: Builtin =
    Builtin::new(Role::Function, "@", &[Integer("address", Domain::WORD)], Inline(ReadExternal));

table! {
    WORDS;
    Function "ABS" [X] => ABS { result: Yields::Magnitude };
    Function "ATN" [X] => ATAN;
    Function "COS" [X] => COS { result: SINE };
    Function "EXP" [X] => EXP { result: Yields::Between(0.0, f64::INFINITY) };
    Function "INT" [X] => TRUNCATE { result: Yields::Truncation };
    Function "LOG" [Real(&POSITIVE)] => LOG;
    Function "SGN" [X] => SIGNUM { result: Yields::WholeBetween(-1.0, 1.0) };
    Function "SIN" [X] => SIN { result: SINE };
    Function "SQR" [Real(&NOT_NEGATIVE)] => SQRT { result: Yields::Between(0.0, f64::INFINITY) };
    Function "TAN" [X] => TAN;
    /// The word with every bit inverted, so `NOT(1)` is true.
    Function "NOT" [Integer("word", Domain::WORD)] => (Inline(Not)) { result: Yields::Complement };
    /// Half a turn, in radians.
    Function "PI" [] => (Inline(Pi)) { result: Yields::Constant(Num::PI) };
    Function "RND" [] => RANDOM { watches: Watch::Itself, result: Yields::Between(0.0, 1.0) };
    Function "GET" [] => GET;

    Function "ASC" [String, POSITION] => CHARACTER { unless: NAME };
    Assignment "ASC" [String, POSITION, int("byte")] => SET_CHARACTER { unless: NAME };
    /// Makes room for strings, and does a CLEAR. `$(k)` exists if `(k+1)*(length+1) < total`.
    Statement "STRING" [int("total"), int("length")] => (Inline(AllocateStrings));

    PrintItem "CHR" [int("code")] => PRINT_CHARACTER { is_spaced: false, unless: NAME };
    /// Prints one character of a string.
    PrintItem "CHR" [String, POSITION] => (Chain(&CHARACTER, &PRINT_CHARACTER)) { is_spaced: false, unless: NAME };
    /// Prints a return without a line feed.
    PrintItem "CR" [Fixed(13)] => PRINT_CHARACTER;
    PrintItem "SPC" [int("count")] => PRINT_SPACES;
    PrintItem "TAB" [int("column")] => PRINT_TAB;
    /// Takes input from the first serial line.
    Statement "UI 0" [Fixed(0)] => SELECT_INPUT;
    /// Prints on the first serial line.
    Statement "UO 0" [Fixed(0)] => SELECT_OUTPUT;

    /// A byte of external memory.
    Function "XBY" [int("address")] => (Inline(ReadExternal));
    /// Sets a byte of external memory.
    Assignment "XBY" [int("address"), int("byte")] => (Inline(WriteExternal));
    Function "DBY" [int("address")] => READ_INTERNAL;
    Assignment "DBY" [int("address"), int("byte")] => WRITE_INTERNAL;
    /// Always 255: there is no program memory.
    Function "CBY" [Integer("address", Domain::WORD)] => (Inline(ReadCode)) { result: Yields::WholeBetween(0.0, 255.0), unmodelled: Some(Unmodelled::CodeMemory) };
    /// Pops a number into the six bytes that end at the address.
    Statement "ST@" [int("address")] => (Inline(StoreNumber));
    /// Pushes the number in the six bytes that end at the address.
    Statement "LD@" [int("address")] => (Inline(LoadNumber));
    Function "MTOP" [] => MTOP;
    Assignment "MTOP" [Number("address")] => (Inline(MoveTop)) { setup: Some(Setup::Always) };
    /// The size that the program would have as tokens.
    Function "LEN" [] => (Inline(Length));
    /// `MTOP-LEN-1791`, or `MTOP-LEN-511` in `basic52`, but at least 0.
    Function "FREE" [] => (Inline(Free));

    /// Erases variables, arrays, the strings' contents, both stacks and ONERR.
    Statement "CLEAR" [] => (Inline(Clear));
    /// Empties both stacks; in `rpbasic`, only the control stack.
    Statement "CLEAR S" [] => (Inline(ClearStacks));
    Statement "ONERR" [Line(Handler::Error)] => ON_ERROR;
    Statement "IDLE" [] => IDLE;
    /// `CALL 0` resets the card in `rpbasic`. Anything else is unsupported: there is no 8051.
    Statement "CALL" [Integer("address", Domain::WORD)] => (MachineCode);
}
