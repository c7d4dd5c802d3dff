//! BASIC-52 and its relatives.
//!
//! `syntax` reads a program in one `dialect`, `cfg` follows its control, and `lower` writes the IR. The
//! lints work from an `analysis` of it. `stored` has the tokens that a memory dump holds.

pub(crate) mod analysis;
pub(crate) mod builtin;
pub(crate) mod cfg;
mod check;
pub mod console;
mod detect;
pub(crate) mod dialect;
mod list;
mod lower;
pub(crate) mod reference;
pub(crate) mod stored;
pub(crate) mod syntax;

pub(crate) use check::delay_loops;
pub(crate) use detect::has_foreign_tokens;
use dialect::Descriptor;
use rcc_core::{Dialect, Error};
use syntax::listing;

use crate::language::FrontEnd;
use crate::{Compilation, Diagnostic, ListOptions, Listing, Options, Source};

pub(crate) struct Basic;

impl FrontEnd for Basic {
    fn extensions(&self) -> &'static [&'static str] {
        &["bas", "b52", "basic", "lis"]
    }

    fn has_dialect(&self, dialect: Dialect) -> bool {
        Descriptor::of(dialect).is_some()
    }

    fn recognises(&self, source: &Source) -> bool {
        listing::recognises(source)
    }

    fn compile(&self, source: &Source, options: &Options) -> Compilation {
        let (program, diagnostics) = check::read(source, options);
        let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
        Compilation { program: is_sound.then(|| lower::lower(&program, source, None, options)), diagnostics }
    }

    fn check(&self, source: &Source, options: &Options) -> Vec<Diagnostic> {
        check::check(source, options)
    }

    fn list(&self, source: &Source, options: &Options, wanted: ListOptions) -> Result<Listing, Error> {
        Ok(list::list(source, options, wanted))
    }
}
