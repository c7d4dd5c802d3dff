//! The builtins of every dialect.

use rcc_controllers::basic::service::*;
use rcc_core::num::service::*;

use super::Action::{Chain, Inline, MachineCode, Service};
use super::Inline::*;
use super::Param::{Fixed, Line, Number, String};
use super::{ADDRESS, ALL, BYTE, Builtin, Handler, Param, Role, X, int, table};

const POSITION: Param = int!("position", 1..=255);
const CELL: Param = int!("address", 0..=255);

/// The lexer finds this one, since its argument is not an expression.
pub(in crate::basic) static USING: Builtin =
    Builtin::new(ALL, Role::PrintItem, "USING", &[BYTE], Service(&SET_FORMAT));

table! {
    TABLE for ALL;
    Function "ABS" [X] => ABS;
    Function "ATN" [X] => ATAN;
    Function "COS" [X] => COS;
    Function "EXP" [X] => EXP;
    Function "INT" [X] => TRUNCATE;
    Function "LOG" [X] => LOG;
    Function "SGN" [X] => SIGNUM;
    Function "SIN" [X] => SIN;
    Function "SQR" [X] => SQRT;
    Function "TAN" [X] => TAN;
    Function "NOT" [int!("word", 0..=65535)] => (Inline(Not));
    Function "PI" [] => (Inline(Pi));
    Function "RND" [] => RANDOM, Itself;
    Function "GET" [] => GET;

    Function "ASC" [String, POSITION] => CHARACTER;
    Assignment "ASC" [String, POSITION, BYTE] => SET_CHARACTER;
    Statement "STRING" [int!("total", 0..=65535), int!("length", 0..=255)] => (Inline(AllocateStrings));

    PrintItem "CHR" [int!("code", 0..=65535)] => PRINT_CHARACTER;
    PrintItem "CHR" [String, POSITION] => (Chain(&CHARACTER, &PRINT_CHARACTER));
    PrintItem "CR" [Fixed(13)] => PRINT_CHARACTER;
    PrintItem "SPC" [int!("count", 0..=65535)] => PRINT_SPACES;
    PrintItem "TAB" [int!("column", 0..=65535)] => PRINT_TAB;
    Statement "UI 0" [Fixed(0)] => SELECT_INPUT;
    Statement "UO 0" [Fixed(0)] => SELECT_OUTPUT;

    Function "XBY" [ADDRESS] => (Inline(ReadExternal));
    Assignment "XBY" [ADDRESS, BYTE] => (Inline(WriteExternal));
    Function "DBY" [CELL] => READ_INTERNAL;
    Assignment "DBY" [CELL, BYTE] => WRITE_INTERNAL;
    Function "CBY" [ADDRESS] => (Inline(ReadCode));
    Statement "ST@" [ADDRESS] => (Inline(StoreNumber));
    Statement "LD@" [ADDRESS] => (Inline(LoadNumber));
    Function "MTOP" [] => MTOP;
    Assignment "MTOP" [Number("address")] => SET_MTOP;
    Function "LEN" [] => (Inline(Length));
    Function "FREE" [] => (Inline(Free));

    Statement "CLEAR" [] => (Inline(Clear));
    Statement "CLEAR S" [] => (Inline(ClearStacks));
    Statement "ONERR" [Line(Handler::Error)] => ON_ERROR;
    Statement "IDLE" [] => IDLE;
    Statement "CALL" [ADDRESS] => (MachineCode);
}
