//! Every builtin statement and function, declared once.
//!
//! The lexer takes its keywords from these tables, the parser its forms and its messages, the
//! checker its ranges, and the lowering its services.

mod bac552;
mod common;
mod intel;
mod rpbasic;

use std::fmt;

pub(super) use common::USING;
use rcc_core::Dialect;
use rcc_core::abi::{Effect, Service};
use rcc_core::num::Num;
pub(super) use rpbasic::DISPLAY_OPTIONS;

pub(crate) fn all() -> impl Iterator<Item = &'static Builtin> {
    [common::TABLE, rpbasic::TABLE, intel::TABLE, bac552::TABLE].into_iter().flatten()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dialects(u8);

pub(crate) const RP: Dialects = Dialects(1);
pub(crate) const INTEL: Dialects = Dialects(2);
pub(crate) const BAC: Dialects = Dialects(4);
pub(crate) const ALL: Dialects = Dialects(7);

impl Dialects {
    pub(crate) const fn and(self, other: Dialects) -> Dialects {
        Dialects(self.0 | other.0)
    }

    pub(crate) fn include(self, dialect: Dialect) -> bool {
        [(Dialect::Rpbasic, RP), (Dialect::Basic52, INTEL), (Dialect::Bac552, BAC)]
            .iter()
            .any(|&(member, bit)| member == dialect && self.0 & bit.0 != 0)
    }
}

/// One form of a builtin. A word with several forms has an entry for each.
#[derive(Debug)]
pub(crate) struct Builtin {
    /// A blank stands for any number of blanks, or none.
    pub(crate) name: &'static str,
    pub(crate) dialects: Dialects,
    pub(crate) role: Role,
    /// In the order in which the action takes them. Any that it has no use for come last.
    pub(crate) params: &'static [Param],
    pub(crate) action: Action,
    pub(crate) watches: Watch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Statement,
    /// A statement that lets the rest of its line run only if its result is true.
    Test,
    Function,
    /// `NAME(arguments) = value`, with the value as the last parameter.
    Assignment,
    /// `$(n) = NAME(arguments)`. The action takes the string before its parameters.
    StringSource,
    PrintItem,
}

#[derive(Debug)]
pub(crate) enum Param {
    /// Any number, with its name for messages.
    Number(&'static str),
    /// A number that is cut to a word, and must lie in the domain.
    Integer(&'static str, Domain),
    /// The same, but ON and OFF stand for 1 and 0.
    Switch(&'static str, Domain),
    /// `$(n)`
    String,
    /// Text in quotes.
    Text,
    /// The line number of a handler.
    Line(Handler),
    /// A value that this form implies.
    Fixed(i64),
    /// An optional argument that this form leaves out.
    Absent,
}

impl Param {
    /// Whether an argument is a constant that is out of range.
    pub(crate) fn rejects(&self, constant: Option<Num>) -> bool {
        let (Param::Integer(_, domain) | Param::Switch(_, domain)) = self else { return false };
        constant.is_some_and(|value| !value.to_word().is_ok_and(|word| domain.contains(word)))
    }
}

/// How control reaches a handler, and so how it must leave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Handler {
    /// By a jump, with the stacks emptied.
    Error,
    /// As a subroutine that ends with RETI.
    Hardware,
    /// As a subroutine that ends with RETURN.
    Software,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Service(&'static Service),
    /// The second service takes the result of the first.
    Chain(&'static Service, &'static Service),
    Inline(Inline),
    /// CALL. Only address 0, the reset, can work.
    MachineCode,
    /// The statement is recognised whatever follows, and fails with this reason.
    Unsupported(&'static str),
}

/// The builtins that work on the program's own state, or are too common to call out for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inline {
    Clear,
    ClearStacks,
    AllocateStrings,
    StoreNumber,
    LoadNumber,
    ReadExternal,
    WriteExternal,
    ReadSegment,
    WriteSegment,
    ReadCode,
    Not,
    Pi,
    Length,
    Free,
}

/// What can change a function's result while the program does nothing else. A loop that only tests
/// such functions can sleep until then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Watch {
    /// Only an input or an interrupt.
    Events,
    /// The 5 ms tick too.
    Clock,
    /// Each use may differ.
    Itself,
}

/// The values that an integer parameter takes: inclusive ranges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domain(&'static [(u16, u16)]);

impl Domain {
    pub(crate) fn contains(self, value: u16) -> bool {
        self.0.iter().any(|&(low, high)| (low..=high).contains(&value))
    }

    pub(crate) fn spans(self) -> &'static [(u16, u16)] {
        self.0
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = |&(low, high): &(u16, u16)| {
            if low == high { low.to_string() } else { format!("{low} to {high}") }
        };
        f.write_str(&self.0.iter().map(range).collect::<Vec<_>>().join(" or "))
    }
}

/// `int!("name", 0..=7, 100..=123)`
macro_rules! int {
    ($name:literal, $($low:literal ..= $high:literal),+) => {
        $crate::basic::builtin::Param::Integer($name, $crate::basic::builtin::Domain(&[$(($low, $high)),+]))
    };
}
use int;

const BYTE: Param = int!("byte", 0..=255);
const ADDRESS: Param = int!("address", 0..=65535);
const SWITCH: Param = Param::Switch("setting", Domain(&[(0, 1)]));
const X: Param = Param::Number("x");

impl Builtin {
    const fn new(
        dialects: Dialects,
        role: Role,
        name: &'static str,
        params: &'static [Param],
        action: Action,
    ) -> Builtin {
        Builtin { name, dialects, role, params, action, watches: Watch::Events }
    }

    const fn watching(self, watches: Watch) -> Builtin {
        Builtin { watches, ..self }
    }

    /// The parameters that the source supplies.
    pub(crate) fn arguments(&self) -> impl Iterator<Item = &'static Param> + use<> {
        self.params.iter().filter(|param| !matches!(param, Param::Fixed(_) | Param::Absent))
    }

    /// Whether it can see or change the time, a signal or an interrupt.
    pub(crate) fn is_timed(&self, dialect: Dialect) -> bool {
        match self.action {
            Action::Service(service) | Action::Chain(service, _) => service.effect == Effect::Timed,
            Action::Inline(Inline::ReadExternal | Inline::WriteExternal) => dialect != Dialect::Rpbasic,
            Action::Inline(Inline::StoreNumber | Inline::LoadNumber) => true,
            _ => false,
        }
    }

    /// Whether it empties the control stack.
    pub(crate) fn clears_stack(&self) -> bool {
        self.clears_variables() || matches!(self.action, Action::Inline(Inline::ClearStacks))
    }

    pub(crate) fn clears_variables(&self) -> bool {
        matches!(self.action, Action::Inline(Inline::Clear | Inline::AllocateStrings))
    }

    /// How the form is written, for messages.
    pub(crate) fn usage(&self) -> String {
        let name = |param: &Param| match param {
            Param::Number(name) | Param::Integer(name, _) | Param::Switch(name, _) => *name,
            Param::String => "$(n)",
            Param::Text => "\"text\"",
            Param::Line(_) | Param::Fixed(_) | Param::Absent => "line number",
        };
        let mut arguments: Vec<&str> = self.arguments().map(name).collect();
        let value = arguments
            .pop_if(|_| self.role == Role::Assignment)
            .map(|value| format!("={value}"))
            .unwrap_or_default();
        let (name, list) = (self.name, arguments.join(","));
        match self.role {
            _ if arguments.is_empty() => format!("{name}{value}"),
            Role::Statement | Role::Test => format!("{name} {list}"),
            Role::StringSource => format!("$(n)={name}({list})"),
            _ => format!("{name}({list}){value}"),
        }
    }
}

/// Declares `TABLE`, for one set of dialects. A row is `Role "NAME" [params] => action`, where the
/// action is a service or a parenthesised [`Action`], then perhaps `, Watch`.
macro_rules! table {
    ($table:ident for $dialects:expr; $($role:ident $name:literal [$($param:expr),*] => $action:tt $(, $watch:ident)?;)*) => {
        pub(in crate::basic) static $table: &[super::Builtin] = &[$(
            super::Builtin::new($dialects, super::Role::$role, $name, &[$($param),*], table!(@action $action))
                $(.watching(super::Watch::$watch))?
        ),*];
    };
    (@action ($action:expr)) => { $action };
    (@action $service:ident) => { super::Action::Service(&$service) };
}
use table;

#[cfg(test)]
mod tests {
    use super::*;

    /// A word's page is what marks its dialect.
    #[test]
    fn each_builtin_is_on_the_page_of_its_dialect() {
        let pages = [
            (common::TABLE, include_str!("../../../../docs/basic.md")),
            (rpbasic::TABLE, include_str!("../../../../docs/rpbasic.md")),
            (intel::TABLE, include_str!("../../../../docs/intel-basic52.md")),
            (bac552::TABLE, include_str!("../../../../docs/bac552.md")),
        ];
        let mut missing = Vec::new();
        for (table, page) in pages {
            let rows = page.lines().filter_map(|line| line.strip_prefix("| ")?.split(" | ").next());
            let forms: Vec<String> = rows
                .flat_map(|cell| cell.split('`').skip(1).step_by(2))
                .map(|form| form.trim_start_matches("$(n)=").replace(' ', ""))
                .collect();
            let is_listed = |name: &str| forms.iter().any(|form| form.starts_with(&name.replace(' ', "")));
            missing.extend(table.iter().map(|builtin| builtin.name).filter(|name| !is_listed(name)));
        }
        assert!(missing.is_empty(), "no table in the docs lists {missing:?}");
    }
}
