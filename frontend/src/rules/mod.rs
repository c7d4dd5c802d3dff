//! The rules of `rcc check`: a file for each, which `rcc explain` and `docs/rules.md` are made from.
//!
//! To add a rule, write its file with a `RULE` and its [`Lint`]s, and name it below. Tests run its examples.

mod arc_parameter;
mod bad_allow;
mod bad_branch;
mod constant_condition;
mod controller_differs;
pub(crate) mod delay_loop;
mod duplicate_lbl;
mod duplicate_line;
mod ignored_io;
mod input_outside_comint;
mod input_without_lio;
mod interrupt_race;
mod interrupt_return;
pub(crate) mod io_map;
mod jmp_without_lbl;
pub(crate) mod keyword_in_name;
mod line_too_long;
mod loop_escape;
mod lost_setup;
mod missing_line;
mod modbus_reference;
mod name_collision;
mod never_assigned;
mod never_enabled;
mod never_rearmed;
mod no_axes;
mod not_modelled;
mod ost_without_ros;
mod ote_without_otc;
mod out_of_data;
mod out_of_range;
mod output_without_lio;
mod parameter_count;
mod power_up_pulse;
mod program_too_long;
mod repeated_dim;
mod return_without_gosub;
mod safe_means_on;
mod stack_depth;
mod stack_imbalance;
mod stack_underflow;
mod string_allocation;
mod syntax;
mod timer_wrap;
pub(crate) mod too_tangled;
mod travel_limit;
mod type_mismatch;
mod undefined_word;
mod unmatched_loop;
mod unmatched_structure;
mod unreachable;
pub(crate) mod unsupported;
mod variable_alias;

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use rcc_core::{Dialect, Error, text};

use crate::Diagnostic;
use crate::basic::analysis::Analysis;
use crate::basic::syntax::ast::{Program, Statement};
use crate::forth::unit::Unit;
use crate::isel::check::StoredProgram;

macro_rules! rules {
    ($($rule:ident => $file:ident,)*) => {
        /// The kind of a finding.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Rule { $($rule),* }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$rule),*];

            pub fn definition(self) -> &'static Definition {
                match self { $(Rule::$rule => &$file::RULE),* }
            }
        }
    };
}

rules! {
    // Every language
    Syntax => syntax,
    OutOfRange => out_of_range,
    Unsupported => unsupported,
    Unreachable => unreachable,
    ProgramTooLong => program_too_long,
    BadAllow => bad_allow,
    IoMap => io_map,

    // BASIC
    TypeMismatch => type_mismatch,
    MissingLine => missing_line,
    DuplicateLine => duplicate_line,
    VariableAlias => variable_alias,
    KeywordInName => keyword_in_name,
    NeverAssigned => never_assigned,
    StringAllocation => string_allocation,
    RepeatedDim => repeated_dim,
    ReturnWithoutGosub => return_without_gosub,
    InterruptReturn => interrupt_return,
    UnmatchedLoop => unmatched_loop,
    LoopEscape => loop_escape,
    StackDepth => stack_depth,
    InterruptRace => interrupt_race,
    DelayLoop => delay_loop,
    ConstantCondition => constant_condition,
    LineTooLong => line_too_long,
    JmpWithoutLbl => jmp_without_lbl,
    OteWithoutOtc => ote_without_otc,
    OutputWithoutLio => output_without_lio,
    OstWithoutRos => ost_without_ros,

    TooTangled => too_tangled,

    // FORTH
    UndefinedWord => undefined_word,
    UnmatchedStructure => unmatched_structure,
    StackUnderflow => stack_underflow,
    StackImbalance => stack_imbalance,
    NameCollision => name_collision,

    // isel and PAL-PC
    NoAxes => no_axes,
    ParameterCount => parameter_count,
    BadBranch => bad_branch,
    ArcParameter => arc_parameter,
    TravelLimit => travel_limit,

    // The I/O map
    ModbusReference => modbus_reference,
    SafeMeansOn => safe_means_on,
    PowerUpPulse => power_up_pulse,

    // BASIC again, so that the others keep their numbers
    ControllerDiffers => controller_differs,
    TimerWrap => timer_wrap,
    NeverEnabled => never_enabled,
    NeverRearmed => never_rearmed,
    LostSetup => lost_setup,
    OutOfData => out_of_data,
    NotModelled => not_modelled,
    IgnoredIo => ignored_io,
    DuplicateLbl => duplicate_lbl,
    InputWithoutLio => input_without_lio,
    InputOutsideComint => input_outside_comint,
}

pub struct Definition {
    /// Stable, because users allow rules by name.
    pub name: &'static str,
    /// One sentence.
    pub summary: &'static str,
    /// Markdown paragraphs: what the controller does, and what to do about it.
    pub explanation: &'static str,
    /// At least one for each language that the rule covers.
    pub examples: &'static [Example],
    /// Empty if a parser finds it, as it must whatever stops a build.
    pub(crate) lints: &'static [Lint],
}

/// A check, by what it looks at. A build runs all but the costly [`Lint::Basic`].
#[derive(Clone, Copy)]
pub(crate) enum Lint {
    BasicStatement(fn(&Program, &Statement) -> Vec<Diagnostic>),
    /// The whole program, with its paths and values.
    Basic(fn(&Analysis<'_>) -> Vec<Diagnostic>),
    /// The words with their stack effects, and the programs among them.
    Forth(fn(&Unit<'_>) -> Vec<Diagnostic>),
    IselProgram(fn(&StoredProgram) -> Vec<Diagnostic>),
}

/// Those of every rule, for each front end to pick its own from.
pub(crate) fn lints() -> &'static [Lint] {
    static LINTS: LazyLock<Vec<Lint>> =
        LazyLock::new(|| Rule::ALL.iter().flat_map(|rule| rule.definition().lints).copied().collect());
    &LINTS
}

pub struct Example {
    pub dialect: Dialect,
    /// A program that breaks the rule.
    pub failing: &'static str,
    /// The same program, with no finding at all.
    pub corrected: &'static str,
}

impl Rule {
    pub fn name(self) -> &'static str {
        self.definition().name
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Rule {
    type Err = Error;

    fn from_str(name: &str) -> Result<Rule, Error> {
        Rule::ALL.iter().copied().find(|rule| rule.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let remedy = match text::nearest(name, Rule::ALL.iter().map(|rule| rule.name())) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => "`rcc explain` lists the rules".into(),
            };
            Error::new(format!("there is no rule `{name}`; {remedy}"))
        })
    }
}
