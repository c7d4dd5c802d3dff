//! Telling which language a file is in.

use std::path::Path;

use rcc_runtime::{Dialect, Error};

use crate::{Source, basic};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    Basic,
}

impl Language {
    pub fn of_dialect(dialect: Dialect) -> Language {
        match dialect {
            Dialect::Rpbasic | Dialect::Basic52 | Dialect::Bac552 => Language::Basic,
        }
    }

    pub fn of_extension(path: &Path) -> Option<Language> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "bas" | "b52" | "basic" | "lis" => Some(Language::Basic),
            _ => None,
        }
    }

    pub(crate) fn of(source: &Source, dialect: Option<Dialect>) -> Result<Language, Error> {
        let by_name = || Language::of_extension(Path::new(source.name()));
        let by_content = || basic::recognises(source).then_some(Language::Basic);
        dialect.map(Language::of_dialect).or_else(by_name).or_else(by_content).ok_or_else(|| {
            Error::new(format!("cannot tell what language {} is in; name it with --dialect", source.name()))
        })
    }
}
