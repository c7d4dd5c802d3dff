//! How the dialects differ, with a file for each one's descriptor and words.

pub(super) mod absent;
mod bac552;
pub(super) mod common;
mod intel;
pub(super) mod preload;
mod rpbasic;

use std::fmt;

use rcc_controllers::basic::Profile;
use rcc_core::Dialect;

use crate::basic::builtin::Builtin;

/// Detection gives a tie to the first.
pub(crate) const DIALECTS: &[&Descriptor] = &[&rpbasic::DESCRIPTOR, &intel::DESCRIPTOR, &bac552::DESCRIPTOR];

pub(crate) struct Descriptor {
    pub(crate) id: Dialect,
    /// The card that runs it.
    pub(crate) profile: &'static Profile,
    /// Its builtins, beside the common ones.
    pub(super) words: &'static [&'static [Builtin]],
    /// These are not keywords: the parser picks one for each option of a DISPLAY.
    pub(super) display_options: &'static [Builtin],
    /// Its own words of the command mode, which a program cannot use even in a name.
    pub(super) reserved: &'static [&'static str],
    /// Its tokens that only begin a word, such as CLOCK. rcc lets a name hold one.
    pub(super) stems: &'static [&'static str],
    /// Whether its line editor drops an F that ends a name before a blank.
    pub(super) loses_final_f: bool,
    /// The words whose first argument must be three digits.
    pub(super) ladder: &'static [Builtin],
    /// The marks that name a port after PRINT or INPUT.
    pub(super) port_marks: &'static [(u8, u8)],
    /// Whether `;` may stand for a comma.
    pub(super) has_semicolon: bool,
    /// The byte of external memory that `@0` stands for, if there is an `@`.
    pub(super) index_base: Option<u16>,
    /// In bytes.
    pub(crate) control_stack: u32,
    /// In numbers.
    pub(super) argument_stack: u32,
    /// Whether CLEAR S empties the argument stack too.
    pub(super) clears_both_stacks: bool,
    /// What the interpreter keeps for itself, in the formula for FREE.
    pub(super) system_memory: usize,
    pub(super) call_0_resets: bool,
    /// Whether its prompt has PROG, ROM, RAM and XFER.
    pub(super) has_eprom: bool,
    /// How many characters the line editor takes.
    pub(crate) line_length: usize,
    pub(super) listing: ListingStyle,
    /// Where `LIST#` prints, if no port's number follows it.
    pub(super) printer: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ListingStyle {
    /// Single blanks.
    Tight,
    /// A column for the number, and a blank on both sides of each statement word.
    Padded,
}

impl Descriptor {
    /// Returns `None` for a dialect of another language.
    pub(crate) fn of(dialect: Dialect) -> Option<&'static Descriptor> {
        DIALECTS.iter().copied().find(|descriptor| descriptor.id == dialect)
    }

    pub(super) fn own_builtins(&self) -> impl Iterator<Item = &'static Builtin> + use<> {
        self.words.iter().copied().flatten()
    }

    pub(super) fn builtins(&self) -> impl Iterator<Item = &'static Builtin> + use<> {
        common::WORDS.iter().chain(self.own_builtins())
    }

    /// Whether the row is this dialect's, and not a common one.
    pub(super) fn owns(&self, builtin: &Builtin) -> bool {
        let mut tables = self.words.iter().chain([&self.display_options]);
        tables.any(|table| table.as_ptr_range().contains(&std::ptr::from_ref(builtin)))
    }

    pub(super) fn has(&self, builtin: &Builtin) -> bool {
        self.builtins().any(|own| std::ptr::eq(own, builtin))
    }

    /// The forms of DISPLAY's option that begins with this word, or with none.
    pub(super) fn display_forms(&self, word: &str) -> impl Iterator<Item = &'static Builtin> {
        let is_spelt_so = move |option: &&Builtin| option.name.split_once(' ').unwrap_or_default().1 == word;
        self.display_options.iter().filter(is_spelt_so)
    }
}

impl PartialEq for Descriptor {
    fn eq(&self, other: &Descriptor) -> bool {
        self.id == other.id
    }
}

impl fmt::Display for Descriptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(f)
    }
}
