//! The languages, and telling which one a file is in.

use std::path::Path;

use rcc_core::{Dialect, Error};

use crate::isel::foreign::Format;
use crate::{
    Compilation, Diagnostic, Dump, ListOptions, Listing, Options, Source, basic, forth, isel, palpc,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    Basic,
    Forth,
    Isel,
    PalPc,
}

/// All that the rest of rcc asks of a language.
pub(crate) trait FrontEnd {
    /// In lower case.
    fn extensions(&self) -> &'static [&'static str];

    fn has_dialect(&self, dialect: Dialect) -> bool;

    /// Whether a file whose name says nothing looks like a program in this language.
    fn recognises(&self, source: &Source) -> bool;

    fn compile(&self, source: &Source, options: &Options) -> Compilation;

    /// Returns what a build reports, and what the lints find beyond that.
    fn check(&self, source: &Source, options: &Options) -> Vec<Diagnostic>;

    fn list(&self, source: &Source, _: &Options, wanted: ListOptions) -> Result<Listing, Error> {
        Listing::as_read(source, wanted)
    }
}

impl Language {
    /// In the order in which they are tried. A stored isel command looks like a line of BASIC.
    const ALL: [Language; 4] = [Language::Isel, Language::Forth, Language::PalPc, Language::Basic];

    pub(crate) fn front_end(self) -> &'static dyn FrontEnd {
        match self {
            Language::Basic => &basic::Basic,
            Language::Forth => &forth::Forth,
            Language::Isel => &isel::Isel,
            Language::PalPc => &palpc::PalPc,
        }
    }

    pub fn of_dialect(dialect: Dialect) -> Language {
        Language::find(|front_end| front_end.has_dialect(dialect))
            .expect("a test gives each dialect a language")
    }

    pub fn of_extension(path: &Path) -> Option<Language> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Language::find(|front_end| front_end.extensions().contains(&extension.as_str()))
    }

    pub fn of(source: &Source, dialect: Option<Dialect>) -> Result<Language, Error> {
        let name = source.name();
        if source.dump().is_some() {
            return match dialect.filter(|&dialect| dialect != Dump::DIALECT) {
                None => Ok(Language::Basic),
                Some(other) => Err(Error::new(format!(
                    "{name} is a memory dump of {}, and cannot be read as {other}; leave out --dialect, or \
                     port what `rcc list` prints of it",
                    Dump::DIALECT
                ))),
            };
        }
        if let Some(language) =
            dialect.map(Language::of_dialect).or_else(|| Language::of_extension(name.as_ref()))
        {
            return Ok(language);
        }
        if let Some((format, _)) = Format::of(source) {
            return Err(Error::new(format!(
                "{name} is {format}, which rcc does not read; {}",
                Format::REMEDY
            )));
        }
        Language::find(|front_end| front_end.recognises(source)).ok_or_else(|| {
            Error::new(format!("cannot tell what language {name} is in; name it with --dialect"))
        })
    }

    fn find(test: impl Fn(&dyn FrontEnd) -> bool) -> Option<Language> {
        Language::ALL.into_iter().find(|language| test(language.front_end()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_dialect_has_one_language() {
        for &dialect in Dialect::ALL {
            let owners = Language::ALL.iter().filter(|language| language.front_end().has_dialect(dialect));
            assert_eq!(owners.count(), 1, "{dialect}");
        }
    }
}
