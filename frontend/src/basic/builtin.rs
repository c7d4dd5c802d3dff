//! What a row says of a builtin statement or function. The rows are in [`dialect`](super::dialect).
//!
//! The lexer takes its keywords from the rows, the parser its forms and its messages, the lints their
//! facts, the lowering its services, and the reference page its text. A row does not repeat what its
//! service declares: the ranges, the signals, whether it returns, and the help.

use rcc_controllers::basic::Devices;
use rcc_controllers::basic::service::{
    ALLOCATE_STRINGS, LOAD_NUMBER, READ_EXTERNAL, RESET, SET_MTOP, STORE_NUMBER, WRITE_EXTERNAL,
};
use rcc_core::abi::{Domain, Effect, Service};
use rcc_core::num::Num;

use crate::basic::dialect::Descriptor;

/// One form of a builtin. A word with several forms has a row for each.
#[derive(Debug)]
pub(crate) struct Builtin {
    /// A blank stands for any number of blanks, or none.
    pub(crate) name: &'static str,
    pub(crate) role: Role,
    /// In the order in which the action takes them. Any that it has no use for come last.
    pub(crate) params: &'static [Param],
    pub(crate) action: Action,
    /// How it is written, if its name and its parameters do not show that.
    pub(super) written: Option<&'static str>,
    /// Empty if the service's own help will do.
    pub(crate) help: &'static str,
    pub(crate) result: Yields,
    pub(crate) watches: Watch,
    pub(crate) interrupts: Option<Interrupts>,
    pub(crate) setup: Option<Setup>,
    pub(crate) unmodelled: Option<Unmodelled>,
    pub(super) unless: Option<Lookalike>,
    /// For a statement or an item of PRINT, whether Intel's LIST puts blanks around it.
    pub(super) is_spaced: bool,
    pub(super) refusal: Option<Refusal>,
    pub(super) layout: Layout,
    pub(crate) needs: Option<Fitting>,
    /// The machine cycles that it took, apart from its arguments.
    pub(super) cycles: u32,
}

/// How a statement's arguments are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Commas,
    /// `NAME (address) value`
    Addressed,
    /// `NAME variable` or `NAME (address) variable`. The variable takes the result.
    Reader,
}

/// What a board must have for a statement to work. Without it, the statement is unsupported.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fitting {
    /// Machine code at these addresses.
    Driver(&'static [u16]),
    Eprom,
}

/// A use of a form that the controller refuses, though rcc takes it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Refusal {
    /// The first arguments that it applies to, if not all.
    pub(super) when: Option<Domain>,
    pub(super) cause: &'static str,
    pub(super) remedy: &'static str,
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

#[derive(Clone, Copy, Debug)]
pub(crate) enum Param {
    /// Any number, with its name for messages.
    Number(&'static str),
    /// A number within limits.
    Real(&'static Limits),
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

/// What a parameter that is not cut to a word accepts.
#[derive(Debug)]
pub(crate) struct Limits {
    /// As the form shows it.
    pub(crate) name: &'static str,
    /// As a sentence calls it.
    pub(crate) noun: &'static str,
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) remedy: fn() -> String,
}

/// [`bind`] puts the service's domain in place of this.
const FROM_SERVICE: Domain = Domain(&[]);

/// An integer parameter with the domain that the service declares.
pub(super) const fn int(name: &'static str) -> Param {
    Param::Integer(name, FROM_SERVICE)
}

/// For an action that declares no domain, or a wider one than this form takes.
pub(super) const fn within(name: &'static str, low_and_high: &'static [(u16, u16)]) -> Param {
    Param::Integer(name, Domain(low_and_high))
}

pub(super) const fn switch(name: &'static str) -> Param {
    Param::Switch(name, FROM_SERVICE)
}

impl Param {
    /// As a form shows it.
    pub(super) fn name(&self) -> &'static str {
        match self {
            Param::Number(name) | Param::Integer(name, _) | Param::Switch(name, _) => name,
            Param::Real(limits) => limits.name,
            Param::String => "$(n)",
            Param::Text => "\"text\"",
            Param::Line(_) | Param::Fixed(_) | Param::Absent => "line number",
        }
    }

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
    /// CALL.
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
    MoveTop,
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

/// What is known of a function's result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Yields {
    /// What the service declares, if anything.
    AsDeclared,
    Between(f64, f64),
    WholeBetween(f64, f64),
    /// Its argument, cut towards zero.
    Truncation,
    Magnitude,
    /// Its argument with every bit inverted.
    Complement,
    Constant(Num),
    /// A word, unless its first argument selects this function.
    WordUnless(u16),
    /// A time that rises to `last`, and then starts again from 0.
    Clock {
        last: f64,
        set_by: &'static Service,
    },
    /// One of these, by its first argument.
    Field(&'static [Yields]),
}

/// When a statement changes which arguments the card takes in later ones.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Setup {
    Always,
    /// When its first arguments are these.
    At(&'static [u16]),
}

/// The part of the chip behind a builtin that rcc does not have.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unmodelled {
    /// What changes the register that it reads.
    Source,
    /// What the register that it sets controls.
    Effect,
    CodeMemory,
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

/// What a statement does to interrupts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interrupts {
    /// Installs and enables its handler. A form without one disables.
    Arms(Trigger),
    /// The same for the timer, which a period of 0 disables. It looks for its line at once.
    ArmsPeriodic,
    /// Installs its handler, which another statement must enable.
    Installs(Trigger),
    Enables(Trigger),
    Disables(Trigger),
    /// Enables or disables, by its last argument.
    Switches(Trigger),
    DisablesAll,
    /// Sets a register in which each event needs these bits.
    Masks(&'static [(Event, u16)]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trigger {
    Any(Event),
    /// The first parameter says which.
    Numbered(Event),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Event {
    Timer,
    Input,
    Count,
    Line,
    Serial,
    Keypad,
}

/// Other code that spells a keyword, and that only the rest of the statement tells from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lookalike {
    /// `ON LINE(1) GOTO` branches on a function.
    ComputedJump,
    /// `LINE B,1` names its line with a variable.
    VariableArgument,
    /// The controller's token includes the parenthesis, so `ASCII` is a name.
    Name,
}

impl Builtin {
    /// A row with no other facts.
    pub(super) const fn new(
        role: Role,
        name: &'static str,
        params: &'static [Param],
        action: Action,
    ) -> Builtin {
        Builtin {
            name,
            role,
            params,
            action,
            written: None,
            help: "",
            result: Yields::AsDeclared,
            watches: Watch::Events,
            interrupts: None,
            setup: None,
            unmodelled: None,
            unless: None,
            is_spaced: true,
            refusal: None,
            layout: Layout::Commas,
            needs: None,
            cycles: match role {
                Role::Assignment => 390,
                Role::PrintItem => 150,
                Role::Statement | Role::Test | Role::Function | Role::StringSource => 170,
            },
        }
    }

    /// The parameters that the source supplies.
    pub(crate) fn arguments(&self) -> impl Iterator<Item = &'static Param> + use<> {
        self.params.iter().filter(|param| !matches!(param, Param::Fixed(_) | Param::Absent))
    }

    /// The service that takes its parameters.
    pub(crate) const fn service(&self) -> Option<&'static Service> {
        self.action.service()
    }

    pub(crate) fn calls(&self, service: &Service) -> bool {
        self.service() == Some(service)
    }

    /// Whether the program can go on after it.
    pub(crate) fn returns(&self) -> bool {
        match self.action {
            Action::Service(service) | Action::Chain(_, service) => service.returns,
            Action::Inline(_) | Action::MachineCode => true,
            Action::Unsupported(_) => false,
        }
    }

    pub(crate) fn restarts(&self) -> bool {
        self.calls(&RESET)
    }

    /// Whether it can see or change the time, a signal or an interrupt.
    pub(crate) fn is_timed(&self, dialect: &Descriptor) -> bool {
        match self.action {
            Action::Service(service) | Action::Chain(service, _) => service.effect == Effect::Timed,
            Action::Inline(Inline::ReadExternal | Inline::WriteExternal) => {
                !matches!(dialect.profile.devices, Devices::None)
            }
            Action::Inline(inline) => matches!(inline, Inline::StoreNumber | Inline::LoadNumber),
            Action::MachineCode => true,
            Action::Unsupported(_) => false,
        }
    }

    /// Whether it empties the control stack.
    pub(crate) fn clears_stack(&self) -> bool {
        self.clears_variables() || matches!(self.action, Action::Inline(Inline::ClearStacks))
    }

    pub(crate) fn clears_variables(&self) -> bool {
        self.allocates_strings() || matches!(self.action, Action::Inline(Inline::Clear | Inline::MoveTop))
    }

    pub(crate) fn allocates_strings(&self) -> bool {
        matches!(self.action, Action::Inline(Inline::AllocateStrings))
    }

    /// How the form is written, for messages.
    pub(crate) fn usage(&self) -> String {
        if let Some(written) = self.written {
            return written.into();
        }
        let mut arguments: Vec<&str> = self.arguments().map(Param::name).collect();
        let value = arguments
            .pop_if(|_| self.role == Role::Assignment)
            .map(|value| format!("={value}"))
            .unwrap_or_default();
        let (name, list) = (self.name, arguments.join(","));
        match self.role {
            _ if self.layout == Layout::Reader && arguments.is_empty() => format!("{name} variable"),
            _ if self.layout == Layout::Reader => format!("{name} ({list}) variable"),
            _ if self.layout == Layout::Addressed => format!("{name} ({}", arguments.join(") ")),
            _ if arguments.is_empty() => format!("{name}{value}"),
            Role::Statement | Role::Test => format!("{name} {list}"),
            Role::StringSource => format!("$(n)={name}({list})"),
            _ => format!("{name}({list}){value}"),
        }
    }
}

impl Action {
    const fn service(self) -> Option<&'static Service> {
        match self {
            Action::Service(service) | Action::Chain(service, _) => Some(service),
            Action::Inline(inline) => inline.service(),
            Action::MachineCode | Action::Unsupported(_) => None,
        }
    }
}

impl Inline {
    /// The service that does a part of the work, with the same parameters.
    const fn service(self) -> Option<&'static Service> {
        match self {
            Inline::AllocateStrings => Some(&ALLOCATE_STRINGS),
            Inline::MoveTop => Some(&SET_MTOP),
            Inline::StoreNumber => Some(&STORE_NUMBER),
            Inline::LoadNumber => Some(&LOAD_NUMBER),
            Inline::ReadExternal => Some(&READ_EXTERNAL),
            Inline::WriteExternal => Some(&WRITE_EXTERNAL),
            Inline::Clear
            | Inline::ClearStacks
            | Inline::ReadSegment
            | Inline::WriteSegment
            | Inline::ReadCode
            | Inline::Not
            | Inline::Pi
            | Inline::Length
            | Inline::Free => None,
        }
    }
}

/// Gives each [`int`] and [`switch`] its service's domain. A row that lacks one does not compile.
pub(super) const fn bind<const N: usize>(mut params: [Param; N], role: Role, action: Action) -> [Param; N] {
    let first = matches!(role, Role::StringSource) as usize;
    let mut index = 0;
    while index < N {
        if let Param::Integer(_, domain) | Param::Switch(_, domain) = &mut params[index]
            && domain.0.is_empty()
        {
            let service = action.service().expect("an action without a service needs `within`");
            *domain = service.domains[first + index].expect("the service declares no domain; use `within`");
        }
        index += 1;
    }
    params
}

/// Declares a table of builtins. A row is
///
/// ```text
/// /// Help, if the service's will not do.
/// Role "NAME" [params] => action { other fields of the `Builtin` };
/// ```
///
/// where the action is a service, or an [`Action`] in parentheses.
macro_rules! table {
    ($table:ident; $(
        $(#[doc = $help:literal])*
        $role:ident $name:literal [$($param:expr),*] => $action:tt $({ $($field:ident: $value:expr),+ })?;
    )*) => {
        pub(in crate::basic) static $table: &[Builtin] = &[$(Builtin {
            params: &bind([$($param),*], Role::$role, table!(@action $action)),
            help: concat!($($help),*).trim_ascii(),
            $($($field: $value,)+)?
            ..Builtin::new(Role::$role, $name, &[], table!(@action $action))
        }),*];
    };
    (@action ($action:expr)) => { $action };
    (@action $service:ident) => { Action::Service(&$service) };
}
pub(super) use table;
