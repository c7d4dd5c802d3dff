//! The source that a memory dump gives: the listing of one of its programs.

use rcc_core::Error;

use super::{Source, foreign};
use crate::basic::{self, stored};
use crate::dump::Listing;
use crate::{Diagnostic, Dump};

impl Source {
    /// Returns `None` for a file of text.
    pub fn dump(&self) -> Option<&Dump> {
        self.dump.as_ref().map(|(dump, _)| dump)
    }

    /// Returns another program of the same dump, counted from 1.
    pub fn program(&self, number: usize) -> Result<Source, Error> {
        let name = self.name();
        let dump = self.dump().ok_or_else(|| {
            Error::new(format!(
                "{name} is not a memory dump, so it has only one program; leave out --program"
            ))
        })?;
        Source::of_dump(name, dump.choose(name, number)?)
    }

    /// Which program of its file this is, if that holds several.
    pub(crate) fn part(&self) -> Option<usize> {
        self.dump().filter(|dump| dump.program_count() > 1).map(Dump::program_number)
    }

    /// What is wrong with the dump, if this is one.
    pub(crate) fn dump_findings(&self) -> &[Diagnostic] {
        self.dump.as_ref().map_or(&[], |(_, findings)| findings)
    }

    pub(super) fn of_dump(name: &str, dump: Dump) -> Result<Source, Error> {
        let Listing { text, findings } = dump.listing();
        let source = Source { dump: Some((dump, findings)), ..Source::of_text(name, text, stored::ENCODING) };
        if basic::has_foreign_tokens(&source) {
            return Err(foreign::refusal(name, "a dump of a BASIC with other tokens than Intel's"));
        }
        Ok(source)
    }
}
