//! The fixed dictionary. Each word is one row, which the parser, the checker and the lowering read.

use std::f32::consts;
use std::ops::RangeInclusive;

use rcc_controllers::forth::cell::Limit;
use rcc_controllers::forth::{Entry, service as s};
use rcc_core::Dialect::{self, Tcs6366, Tcs6433, Tcs6445};
use rcc_core::abi::Service;
use rcc_ir::{BinaryOp, Condition, UnaryOp};

pub(super) const INSTRUMENTS: [Dialect; 3] = [Tcs6433, Tcs6366, Tcs6445];

pub(super) struct Builtin {
    pub(super) name: &'static str,
    /// The stack before and after. The name of an input also gives its [`Limit`].
    pub(super) notation: &'static str,
    pub(super) action: Action,
    pub(super) versions: RangeInclusive<u8>,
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

impl Keyword {
    pub(super) fn name(self) -> &'static str {
        COMMON.iter().find(|builtin| builtin.action == Structure(self)).map_or("", |builtin| builtin.name)
    }
}

impl Builtin {
    pub(super) fn inputs(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.notation.split(' ').take_while(|&name| name != "--")
    }

    pub(super) fn outputs(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.notation.split(' ').skip_while(|&name| name != "--").skip(1)
    }

    /// What a shuffle makes of its inputs.
    pub(super) fn shuffle<T: Copy>(&self, inputs: &[T]) -> Vec<T> {
        self.outputs()
            .filter_map(|output| Some(inputs[self.inputs().position(|input| input == output)?]))
            .collect()
    }

    pub(super) fn limits(&self) -> impl Iterator<Item = Option<Limit>> + use<> {
        self.inputs().map(|name| match name {
            "variable" => Some(Limit::VARIABLE),
            "timer" => Some(Limit::TIMER),
            "board" => Some(Limit::BOARD),
            "channel" => Some(Limit::CHANNEL),
            "pno" => Some(Limit::BOARD_PARAMETER),
            "button" => Some(Limit::BUTTON),
            "line" => Some(Limit::LINE),
            "task" => Some(Limit::TASK),
            "loop" => Some(Limit::LOOP),
            "decimals" => Some(Limit::DECIMALS),
            "code" => Some(Limit::CHARACTER),
            "local" => Some(Limit::LOCAL),
            _ => None,
        })
    }

    const fn only(self, versions: RangeInclusive<u8>) -> Builtin {
        Builtin { versions, ..self }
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

pub(super) fn of(instrument: Dialect) -> impl Iterator<Item = &'static Builtin> {
    COMMON.iter().chain(match instrument {
        Tcs6366 => CONTROLLER,
        Tcs6445 => SUPERVISOR,
        _ => PROCESSOR,
    })
}

const fn word(name: &'static str, notation: &'static str, action: Action) -> Builtin {
    Builtin { name, notation, action, versions: 1..=3 }
}

use Action::*;

static COMMON: &[Builtin] = &[
    word("+", "a b -- sum", Arithmetic(BinaryOp::Add)),
    word("-", "a b -- difference", Arithmetic(BinaryOp::Subtract)),
    word("*", "a b -- product", Arithmetic(BinaryOp::Multiply)),
    word("/", "a b -- quotient", Arithmetic(BinaryOp::Divide)),
    word("ABS", "n -- n", Unary(UnaryOp::Abs)),
    word("MINUS", "n -- n", Unary(UnaryOp::Negate)),
    word("INT", "n -- n", Unary(UnaryOp::Truncate)),
    word("SQRT", "n -- n", Unary(UnaryOp::Sqrt)),
    word("SQR", "n -- n", Square),
    word("MAX", "a b -- n", Choose(Condition::Greater)),
    word("MIN", "a b -- n", Choose(Condition::Less)),
    word("MID", "a b c -- n", Middle).only(2..=3),
    word("E", "-- n", Constant(consts::E)),
    word("PI", "-- n", Constant(consts::PI)),
    word("SIN", "angle -- n", Call(&s::SIN)),
    word("COS", "angle -- n", Call(&s::COS)),
    word("ATAN", "n -- angle", Call(&s::ATAN)),
    word("ATAN2", "y x -- angle", Call(&s::ATAN2)),
    word("EXP", "n -- n", Call(&s::EXP)),
    word("LN", "n -- n", Call(&s::LN)),
    word("AND", "a b -- bits", Logic(BinaryOp::And)),
    word("OR", "a b -- bits", Logic(BinaryOp::Or)),
    word("XOR", "a b -- bits", Logic(BinaryOp::Xor)),
    word("NOT", "n -- flag", CompareWithZero(Condition::Equal)),
    word(">", "a b -- flag", Compare(Condition::Greater)),
    word("<", "a b -- flag", Compare(Condition::Less)),
    word("=", "a b -- flag", Compare(Condition::Equal)),
    word("0>", "n -- flag", CompareWithZero(Condition::Greater)),
    word("0<", "n -- flag", CompareWithZero(Condition::Less)),
    word("0=", "n -- flag", CompareWithZero(Condition::Equal)),
    word("DROP", "a --", Shuffle),
    word("DUP", "a -- a a", Shuffle),
    word("OVER", "a b -- a b a", Shuffle),
    word("ROT", "a b c -- b c a", Shuffle),
    word("SWAP", "a b -- b a", Shuffle),
    word("PICK", "position -- n", Pick).only(2..=3),
    word("ROLL", "count --", Roll).only(2..=3),
    word("?DUP", "a -- a a", DupIfSet).only(3..=3),
    word("ARG", "count --", Structure(Keyword::Arg)).only(1..=2),
    word("RES", "count --", Structure(Keyword::Res)).only(1..=2),
    word("GETARG", "local -- n", GetLocal(Local::Argument)).only(1..=2),
    word("SETARG", "n local --", SetLocal(Local::Argument)).only(1..=2),
    word("GETRES", "local -- n", GetLocal(Local::Result)).only(1..=2),
    word("SETRES", "n local --", SetLocal(Local::Result)).only(1..=2),
    word("GETVAR", "variable -- n", GetVariable),
    word("SETVAR", "n variable --", SetVariable),
    word("SUMVAR", "n variable -- sum", SumVariable),
    word("DIFVAR", "n variable -- difference", DifferenceVariable),
    word("GETTIM", "timer -- seconds", Call(&s::GETTIM)),
    word("SETTIM", "seconds timer --", Call(&s::SETTIM)),
    word("+TIM", "seconds timer --", Call(&s::ADD_TIM)),
    word(".", "n --", Call(&s::PRINT_NUMBER)),
    word("#", "n --", Call(&s::PRINT_HEX)).only(2..=3),
    word("$", "n --", Call(&s::PRINT_PAIR)).only(2..=3),
    word(".\"", "--", Quote(&s::PRINT)),
    word("\"", "-- address", StringAddress).only(3..=3),
    word("SPACE", "--", Print(b" ")),
    word("CR", "--", Print(b"\r")),
    word("LF", "--", Print(b"\n")),
    word("BS", "--", Print(b"\x08")),
    word("NL", "--", Print(b"\r\n")),
    word("EMIT", "code --", Call(&s::EMIT)),
    word("WINDOW", "width --", Call(&s::WINDOW)),
    word("KEY", "-- key key", Flagged(&s::KEY, true)),
    word("NUMBER", "-- n", Read(Entry::Number)),
    word("TRA-ON", "--", Trace(true)),
    word("TRA-OFF", "--", Trace(false)),
    word("TRA-OF", "--", Trace(false)),
    word("IF", "flag --", Structure(Keyword::If)),
    word("ELSE", "--", Structure(Keyword::Else)),
    word("ENDIF", "--", Structure(Keyword::Endif)),
    word("CASE", "n -- n", Structure(Keyword::Case)),
    word("OF", "n most --", Structure(Keyword::Of)),
    word("ELSOF", "n --", Structure(Keyword::Elsof)),
    word("ENDOF", "--", Structure(Keyword::Endof)),
    word("ENDCASE", "n --", Structure(Keyword::Endcase)),
    word("DO", "limit index --", Structure(Keyword::Do)),
    word("LOOP", "--", Structure(Keyword::Loop)),
    word("+LOOP", "step --", Structure(Keyword::PlusLoop)),
    word("I", "-- index", Index),
    word("LEAVE", "--", Leave),
    word("BEGIN", "--", Structure(Keyword::Begin)),
    word("REPEAT", "--", Structure(Keyword::Repeat)),
    word("UNTIL", "flag --", Structure(Keyword::Until)),
    word(":", "--", Structure(Keyword::Colon)),
    word(";", "--", Structure(Keyword::Semicolon)),
    word("FWORDS", "--", Dictionary(Command::Fwords)),
    word("UWORDS", "--", Dictionary(Command::Uwords)),
    word("ULIST", "--", Dictionary(Command::Ulist)),
    word("FORGET", "--", Dictionary(Command::Forget)),
    word("INSERT", "--", Dictionary(Command::Insert)),
    word("NEW", "--", Dictionary(Command::New)),
    word("STORE", "--", Dictionary(Command::Store)),
    word("RECALL", "--", Dictionary(Command::Recall)),
    word("CLEAN", "--", Dictionary(Command::Clean)),
];

static PROCESSOR: &[Builtin] = &[
    word("GETAN", "board channel -- n", Call(&s::GETAN)),
    word("SETAN", "n board channel --", Call(&s::SETAN)),
    word("GETDIG", "board channel -- flag", Call(&s::GETDIG)),
    word("SETDIG", "flag board channel --", Call(&s::SETDIG)),
    word("GETPAR", "board pno -- n", Call(&s::GETPAR)),
    word("SETPAR", "n board pno --", Call(&s::SETPAR)),
    word("GETBCN", "-- board channel", Call(&s::GETBCN)),
    word("SETBCN", "board channel --", Call(&s::SETBCN)),
    word("TAG.\"", "--", Quote(&s::NAME_CHANNEL)),
];

static CONTROLLER: &[Builtin] = &[
    word("GET", "block parameter -- n", Call(&s::GET)),
    word("SET", "n block parameter --", Call(&s::SET)),
    word("%GET", "block parameter -- percent", Call(&s::GET_PERCENT)),
    word("%SET", "percent block parameter --", Call(&s::SET_PERCENT)),
    word("GETDIG", "block channel -- flag", Call(&s::GET_BIT)),
    word("SETDIG", "flag block channel --", Call(&s::SET_BIT)),
    word("GETREP", "task -- seconds", Call(&s::GETREP)),
    word("SETREP", "seconds task --", Call(&s::SETREP)),
    word("RUN", "--", Call(&s::RUN)),
    word("HALT", "--", Call(&s::HALT)),
    word("PID", "measured block -- output", Call(&s::PID)),
    word("PIDX", "measured loop block -- output", Call(&s::PIDX)),
    word("MSCONT", "output block --", Call(&s::MSCONT)),
    word("REMOTE", "setpoint block --", Call(&s::REMOTE)),
    word("%REMOTE", "percent block --", Call(&s::REMOTE_PERCENT)),
    word("RATIO", "measured block --", Call(&s::RATIO)),
    word("ALARM", "measured block --", Call(&s::ALARM)),
    word("FILTER", "n block -- n", Call(&s::FILTER)),
    word("SETDEL", "n block --", Call(&s::SETDEL)),
    word("GETDEL", "seconds block -- n", Call(&s::GETDEL)),
    word("TOTAL", "flow block -- flag", Call(&s::TOTAL)),
    word("SETLN", "n --", Call(&s::SETLN)),
    word("AWORDS", "--", Dictionary(Command::Awords)),
];

static SUPERVISOR: &[Builtin] = &[
    word("GETEXT", "instrument parameter -- n 0", Flagged(&s::GETEXT, false)),
    word("SETEXT", "n instrument parameter -- flag", Call(&s::SETEXT)),
    word("GETDI", "channel -- flag", Call(&s::GETDI)),
    word("SETDO", "flag channel --", Call(&s::SETDO)),
    word("GETDS", "-- bits", Call(&s::GETDS)),
    word("SETDS", "bits --", Call(&s::SETDS)),
    word("?F", "button -- flag", Call(&s::BUTTON)),
    word("LINE", "line --", Call(&s::LINE)),
    word("LFMT.", "n decimals --", Call(&s::LFMT)),
    word("RFMT.", "n decimals --", Call(&s::RFMT)),
    word("TAG.\"", "--", Quote(&s::SHOW_TAG)),
    word("TAG.", "n --", Call(&s::SHOW_NUMBER)),
    word("GETCLK", "-- second minute hour", Call(&s::GETCLK)),
    word("SETCLK", "hour minute second --", Call(&s::SETCLK)),
    word("ADJCLK", "seconds --", Call(&s::ADJCLK)),
    word("CLK.", "--", Call(&s::PRINT_CLOCK)),
    word("KEYCLK", "--", Read(Entry::Time)),
    word("GETDATE", "-- year month day", Call(&s::GETDATE)),
    word("SETDATE", "day month year --", Call(&s::SETDATE)),
    word("DATE.", "--", Call(&s::PRINT_DATE)),
    word("KEYDATE", "--", Read(Entry::Date)),
];
