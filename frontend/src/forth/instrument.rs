//! How the instruments differ: a descriptor for each, and the tables of their words.

use std::f32::consts;
use std::fmt;

use rcc_controllers::forth::cell::Limit;
use rcc_controllers::forth::{Entry, Profile, precondition as p, service as s, tcs6366, tcs6433, tcs6445};
use rcc_core::Dialect;
use rcc_ir::{BinaryOp, Condition, UnaryOp};

use super::builtin::Action::*;
use super::builtin::{Builtin, Command, Input, Keyword, Local, table};

/// Detection gives a tie to the first.
pub(super) static INSTRUMENTS: &[Instrument] = &[
    Instrument {
        id: Dialect::Tcs6433,
        profile: &tcs6433::PROFILE,
        words: PROCESSOR,
        memory: 4096,
        power_up_word: "MAIN",
        constants: Vec::new,
    },
    Instrument {
        id: Dialect::Tcs6366,
        profile: &tcs6366::PROFILE,
        words: CONTROLLER,
        // Assumed.
        memory: 8192,
        power_up_word: "MAIN",
        constants: || tcs6366::constants().collect(),
    },
    Instrument {
        id: Dialect::Tcs6445,
        profile: &tcs6445::PROFILE,
        words: SUPERVISOR,
        memory: 8192,
        power_up_word: "BGRND",
        constants: Vec::new,
    },
];

pub(super) struct Instrument {
    pub(super) id: Dialect,
    pub(super) profile: &'static Profile,
    /// Beside the common ones.
    pub(super) words: &'static [Builtin],
    /// The bytes that it has for the user's words.
    pub(super) memory: usize,
    /// The word that becomes the background program.
    pub(super) power_up_word: &'static str,
    /// The names of its blocks and parameters. Most are assumed, so user words hide them.
    pub(super) constants: fn() -> Vec<(String, f32)>,
}

impl Instrument {
    /// Returns `None` for a dialect of another language.
    pub(super) fn of(dialect: Dialect) -> Option<&'static Instrument> {
        INSTRUMENTS.iter().find(|instrument| instrument.id == dialect)
    }

    pub(super) fn builtins(&self) -> impl Iterator<Item = &'static Builtin> + use<> {
        COMMON.iter().chain(self.words)
    }

    pub(super) fn has_word(&self, word: &str) -> bool {
        self.builtins().any(|builtin| builtin.name == word)
            || (self.constants)().iter().any(|(name, _)| name == word)
    }
}

impl fmt::Display for Instrument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(f)
    }
}

table! {
    COMMON;
    /// The sum.
    "+" (a b -- sum) => Arithmetic(BinaryOp::Add);
    /// The difference.
    "-" (a b -- difference) => Arithmetic(BinaryOp::Subtract);
    /// The product.
    "*" (a b -- product) => Arithmetic(BinaryOp::Multiply);
    /// The quotient.
    "/" (a b -- quotient) => Arithmetic(BinaryOp::Divide);
    /// The magnitude.
    "ABS" (n -- n) => Unary(UnaryOp::Abs);
    /// The number with the other sign.
    "MINUS" (n -- n) => Unary(UnaryOp::Negate);
    /// The number cut towards zero.
    "INT" (n -- n) => Unary(UnaryOp::Truncate);
    /// The square root.
    "SQRT" (n -- n) => Unary(UnaryOp::Sqrt);
    /// The square.
    "SQR" (n -- n) => Square;
    /// The greater, or a NaN if either is one.
    "MAX" (a b -- n) => Choose(Condition::Greater);
    /// The lesser, or a NaN if either is one.
    "MIN" (a b -- n) => Choose(Condition::Less);
    /// The middle one, or a NaN if any is one.
    "MID" (a b c -- n) => Middle, 2..=3;
    /// The base of natural logarithms.
    "E" (-- n) => Constant(consts::E);
    /// Half a turn, in radians.
    "PI" (-- n) => Constant(consts::PI);
    "SIN" (angle -- n) => Call(&s::SIN);
    "COS" (angle -- n) => Call(&s::COS);
    "ATAN" (n -- angle) => Call(&s::ATAN);
    "ATAN2" (y x -- angle) => Call(&s::ATAN2);
    "EXP" (n -- n) => Call(&s::EXP);
    "LN" (n -- n) => Call(&s::LN);
    /// The bits that both have. See [numbers](forth.md#numbers) for how a cell becomes bits.
    "AND" (a b -- bits) => Logic(BinaryOp::And);
    /// The bits that either has.
    "OR" (a b -- bits) => Logic(BinaryOp::Or);
    /// The bits that only one has.
    "XOR" (a b -- bits) => Logic(BinaryOp::Xor);
    /// The same as `0=`.
    "NOT" (n -- flag) => CompareWithZero(Condition::Equal);
    /// 1 if a is greater than b, and else 0.
    ">" (a b -- flag) => Compare(Condition::Greater);
    /// 1 if a is less than b, and else 0.
    "<" (a b -- flag) => Compare(Condition::Less);
    /// 1 if they are equal, and else 0.
    "=" (a b -- flag) => Compare(Condition::Equal);
    /// 1 if it is positive, and else 0.
    "0>" (n -- flag) => CompareWithZero(Condition::Greater);
    /// 1 if it is negative, and else 0.
    "0<" (n -- flag) => CompareWithZero(Condition::Less);
    /// 1 if it is 0, and else 0.
    "0=" (n -- flag) => CompareWithZero(Condition::Equal);
    /// Drops the top cell.
    "DROP" (a --) => Shuffle;
    /// Copies the top cell.
    "DUP" (a -- a a) => Shuffle;
    /// Copies the second cell.
    "OVER" (a b -- a b a) => Shuffle;
    /// Moves the third cell to the top.
    "ROT" (a b c -- b c a) => Shuffle;
    /// Exchanges the top two cells.
    "SWAP" (a b -- b a) => Shuffle;
    /// Copies a cell to the top. `1 PICK` is `DUP`.
    "PICK" (position -- n) => Pick, 2..=3;
    /// Moves a cell to the top. `3 ROLL` is `ROT`.
    "ROLL" (count --) => Roll, 2..=3;
    /// Copies the top cell unless it is 0.
    "?DUP" (a -- a a) => DupIfSet, 3..=3;
    /// Makes up to 8 cells arguments, and stacks 8 results of 0 above them.
    "ARG" (count --) => Structure(Keyword::Arg), 1..=2;
    /// Replaces the arguments, and all above them, by the first results.
    "RES" (count --) => Structure(Keyword::Res), 1..=2;
    /// An argument. Argument 1 is the deepest.
    "GETARG" (local: LOCAL -- n) => GetLocal(Local::Argument), 1..=2;
    /// Sets an argument.
    "SETARG" (n local: LOCAL --) => SetLocal(Local::Argument), 1..=2;
    /// A result.
    "GETRES" (local: LOCAL -- n) => GetLocal(Local::Result), 1..=2;
    /// Sets a result.
    "SETRES" (n local: LOCAL --) => SetLocal(Local::Result), 1..=2;
    /// A variable. All start at 0.
    "GETVAR" (variable: VARIABLE -- n) => GetVariable;
    /// Sets a variable.
    "SETVAR" (n variable: VARIABLE --) => SetVariable;
    /// Adds to a variable.
    "SUMVAR" (n variable: VARIABLE -- sum) => SumVariable;
    /// Stores n, and leaves n less the old value.
    "DIFVAR" (n variable: VARIABLE -- difference) => DifferenceVariable;
    "GETTIM" (timer: TIMER -- seconds) => Call(&s::GETTIM);
    "SETTIM" (seconds timer: TIMER --) => Call(&s::SETTIM);
    "+TIM" (seconds timer: TIMER --) => Call(&s::ADD_TIM);
    "." (n --) => Call(&s::PRINT_NUMBER);
    "#" (n --) => Call(&s::PRINT_HEX), 2..=3;
    "$" (n --) => Call(&s::PRINT_PAIR), 2..=3;
    ".\"" (--) => Quote(&s::PRINT);
    /// The text that follows, up to a quote, inside a definition only. Its address is near 3.19E38.
    "\"" (-- address) => StringAddress, 3..=3;
    /// Prints a blank.
    "SPACE" (--) => Print(b" ");
    /// Prints a return.
    "CR" (--) => Print(b"\r");
    /// Prints a line feed.
    "LF" (--) => Print(b"\n");
    /// Prints a backspace.
    "BS" (--) => Print(b"\x08");
    /// Prints a return and a line feed.
    "NL" (--) => Print(b"\r\n");
    "EMIT" (code: CHARACTER --) => Call(&s::EMIT);
    "WINDOW" (width --) => Call(&s::WINDOW);
    "KEY" (-- key key) in 0..=255 => Flagged(&s::KEY, true);
    /// Echoes what is typed up to a Return. If that is no number, it rings and waits again.
    "NUMBER" (-- n) => Read(Entry::Number);
    /// Makes each user word print its name and the stack, top first, as it ends.
    "TRA-ON" (--) => Trace(true);
    /// Ends tracing.
    "TRA-OFF" (--) => Trace(false);
    /// The same as `TRA-OFF`.
    "TRA-OF" (--) => Trace(false);
    /// Runs what follows, up to `ELSE` or `ENDIF`, if the flag is not 0.
    "IF" (flag --) => Structure(Keyword::If);
    /// Begins what runs otherwise. It is optional.
    "ELSE" (--) => Structure(Keyword::Else);
    /// Ends an `IF`.
    "ENDIF" (--) => Structure(Keyword::Endif);
    /// Begins a choice among arms, as in `n CASE a OF … ENDOF ELSOF … ENDOF ENDCASE`.
    "CASE" (n -- n) => Structure(Keyword::Case);
    /// Begins an arm. The first for which n is at most `most` runs.
    "OF" (n most --) => Structure(Keyword::Of);
    /// Begins the optional arm that runs if no other does.
    "ELSOF" (n --) => Structure(Keyword::Elsof);
    /// Ends an arm.
    "ENDOF" (--) => Structure(Keyword::Endof);
    /// Ends a `CASE`, and drops n if no arm has.
    "ENDCASE" (n --) => Structure(Keyword::Endcase);
    /// Begins a counted loop, which runs at least once.
    "DO" (limit index --) => Structure(Keyword::Do);
    /// Adds 1 to the index, and goes round while it is below the limit.
    "LOOP" (--) => Structure(Keyword::Loop);
    /// Adds the step instead. With a negative one, it goes round while the index is above the limit.
    "+LOOP" (step --) => Structure(Keyword::PlusLoop);
    /// The index of the innermost loop.
    "I" (-- index) => Index;
    /// Sets the index to the limit, so the rest of the pass still runs.
    "LEAVE" (--) => Leave;
    /// Begins a loop.
    "BEGIN" (--) => Structure(Keyword::Begin);
    /// Goes back to `BEGIN`, for ever.
    "REPEAT" (--) => Structure(Keyword::Repeat);
    /// Goes back to `BEGIN` if the flag is 0.
    "UNTIL" (flag --) => Structure(Keyword::Until);
    /// Begins the definition of the name that follows.
    ":" (--) => Structure(Keyword::Colon);
    /// Ends a definition.
    ";" (--) => Structure(Keyword::Semicolon);
    /// Lists the fixed words.
    "FWORDS" (--) => Dictionary(Command::Fwords);
    /// Lists the user's words.
    "UWORDS" (--) => Dictionary(Command::Uwords);
    /// Lists the definitions, laid out by their structures.
    "ULIST" (--) => Dictionary(Command::Ulist);
    /// Deletes the last word.
    "FORGET" (--) => Dictionary(Command::Forget);
    /// Puts the next new word before the one whose name follows.
    "INSERT" (--) => Dictionary(Command::Insert);
    /// Deletes all the user's words.
    "NEW" (--) => Dictionary(Command::New);
    /// Copies the dictionary to the EEPROM.
    "STORE" (--) => Dictionary(Command::Store);
    /// Copies the dictionary back from the EEPROM.
    "RECALL" (--) => Dictionary(Command::Recall);
    /// Erases the EEPROM.
    "CLEAN" (--) => Dictionary(Command::Clean);
}

table! {
    PROCESSOR;
    "GETAN" (board: BOARD channel: CHANNEL -- n) where p::ANALOGUE => Call(&s::GETAN);
    "SETAN" (n board: BOARD channel: CHANNEL --) where p::ANALOGUE_OUTPUT => Call(&s::SETAN);
    "GETDIG" (board: BOARD channel: CHANNEL -- flag) in 0..=1 where p::DIGITAL => Call(&s::GETDIG);
    "SETDIG" (flag board: BOARD channel: CHANNEL --) where p::DIGITAL_OUTPUT => Call(&s::SETDIG);
    "GETPAR" (board: BOARD pno: BOARD_PARAMETER -- n) where p::BOARD_PARAMETER => Call(&s::GETPAR);
    "SETPAR" (n board: BOARD pno: BOARD_PARAMETER --) where p::BOARD_SETTING => Call(&s::SETPAR);
    "GETBCN" (-- board channel) => Call(&s::GETBCN);
    "SETBCN" (board: BOARD channel: CHANNEL --) where p::FITTED => Call(&s::SETBCN);
    "TAG.\"" (--) => Quote(&s::NAME_CHANNEL);
}

table! {
    CONTROLLER;
    "GET" (block: BLOCK parameter: BLOCK_PARAMETER -- n) where p::BLOCK_PARAMETER => Call(&s::GET);
    "SET" (n block: BLOCK parameter: BLOCK_PARAMETER --) where p::BLOCK_SETTING => Call(&s::SET);
    "%GET" (block: BLOCK parameter: BLOCK_PARAMETER -- percent)
        where p::BLOCK_PARAMETER => Call(&s::GET_PERCENT);
    "%SET" (percent block: BLOCK parameter: BLOCK_PARAMETER --)
        where p::BLOCK_SETTING => Call(&s::SET_PERCENT);
    "GETDIG" (block: BLOCK channel: CHANNEL -- flag) in 0..=1 where p::DIGITAL_BLOCK => Call(&s::GET_BIT);
    "SETDIG" (flag block: BLOCK channel: CHANNEL --) where p::OUTPUT_BLOCK => Call(&s::SET_BIT);
    "GETREP" (task: TASK -- seconds) => Call(&s::GETREP);
    "SETREP" (seconds task: TASK --) where p::PERIOD => Call(&s::SETREP);
    "RUN" (--) => Call(&s::RUN);
    "HALT" (--) => Call(&s::HALT);
    "PID" (measured block: BLOCK -- output) where p::THREE_TERM => Call(&s::PID);
    "PIDX" (measured loop: LOOP block: BLOCK -- output) where p::THREE_TERM => Call(&s::PIDX);
    "MSCONT" (output block: BLOCK --) where p::STATION => Call(&s::MSCONT);
    "REMOTE" (setpoint block: BLOCK --) where p::SETPOINT => Call(&s::REMOTE);
    "%REMOTE" (percent block: BLOCK --) where p::SETPOINT => Call(&s::REMOTE_PERCENT);
    "RATIO" (measured block: BLOCK --) where p::SETPOINT => Call(&s::RATIO);
    "ALARM" (measured block: BLOCK --) where p::ALARM => Call(&s::ALARM);
    "FILTER" (n block: BLOCK -- n) where p::FILTER => Call(&s::FILTER);
    "SETDEL" (n block: BLOCK --) where p::DELAY => Call(&s::SETDEL);
    "GETDEL" (seconds block: BLOCK -- n) where p::DELAY => Call(&s::GETDEL);
    "TOTAL" (flow block: BLOCK -- flag) in 0..=1 where p::TOTAL => Call(&s::TOTAL);
    "SETLN" (n --) where p::SHOWN_LOOP => Call(&s::SETLN);
    /// Lists nothing: rcc does not have TCS's library of applications.
    "AWORDS" (--) => Dictionary(Command::Awords);
}

table! {
    SUPERVISOR;
    "GETEXT" (instrument parameter -- n 0) in -1..=3 => Flagged(&s::GETEXT, false);
    "SETEXT" (n instrument parameter -- flag) in -1..=3 => Call(&s::SETEXT);
    "GETDI" (channel: CHANNEL -- flag) in 0..=1 => Call(&s::GETDI);
    "SETDO" (flag channel: CHANNEL --) => Call(&s::SETDO);
    "GETDS" (-- bits) => Call(&s::GETDS);
    "SETDS" (bits --) => Call(&s::SETDS);
    "?F" (button: BUTTON -- flag) in 0..=1 => Call(&s::BUTTON);
    "LINE" (line: LINE --) => Call(&s::LINE);
    "LFMT." (n decimals: DECIMALS --) => Call(&s::LFMT);
    "RFMT." (n decimals: DECIMALS --) => Call(&s::RFMT);
    "TAG.\"" (--) => Quote(&s::SHOW_TAG);
    "TAG." (n --) => Call(&s::SHOW_NUMBER);
    "GETCLK" (-- second minute hour) => Call(&s::GETCLK);
    "SETCLK" (hour: HOUR minute: MINUTE second: SECOND --) => Call(&s::SETCLK);
    "ADJCLK" (seconds --) where p::ADJUSTMENT => Call(&s::ADJCLK);
    "CLK." (--) => Call(&s::PRINT_CLOCK);
    /// Waits for six digits, echoes them with their separators, and sets the clock.
    "KEYCLK" (--) => Read(Entry::Time);
    "GETDATE" (-- year month day) => Call(&s::GETDATE);
    "SETDATE" (day: DAY month: MONTH year: YEAR --) => Call(&s::SETDATE);
    "DATE." (--) => Call(&s::PRINT_DATE);
    /// Waits for six digits, echoes them with their separators, and sets the date.
    "KEYDATE" (--) => Read(Entry::Date);
}
