//! Telling which language a file is in.

use std::path::Path;

use rcc_core::{Dialect, Error};

use crate::{Source, basic, forth, isel, palpc};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    Basic,
    Forth,
    Isel,
    PalPc,
}

impl Language {
    pub fn of_dialect(dialect: Dialect) -> Language {
        match dialect {
            Dialect::Rpbasic | Dialect::Basic52 | Dialect::Bac552 => Language::Basic,
            Dialect::Tcs6433 | Dialect::Tcs6366 | Dialect::Tcs6445 => Language::Forth,
            Dialect::Isel => Language::Isel,
            Dialect::Palpc => Language::PalPc,
        }
    }

    pub fn of_extension(path: &Path) -> Option<Language> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "bas" | "b52" | "basic" | "lis" => Some(Language::Basic),
            "fth" | "4th" | "fs" => Some(Language::Forth),
            "cnc" | "isl" => Some(Language::Isel),
            "pal" => Some(Language::PalPc),
            _ => None,
        }
    }

    pub fn of(source: &Source, dialect: Option<Dialect>) -> Result<Language, Error> {
        let by_name = || Language::of_extension(Path::new(source.name()));
        let by_content = || {
            // A stored isel command looks like a numbered line, so BASIC comes last.
            let languages = [
                (isel::recognises as fn(&Source) -> bool, Language::Isel),
                (forth::recognises, Language::Forth),
                (palpc::recognises, Language::PalPc),
                (basic::recognises, Language::Basic),
            ];
            languages.into_iter().find_map(|(recognises, language)| recognises(source).then_some(language))
        };
        dialect.map(Language::of_dialect).or_else(by_name).or_else(by_content).ok_or_else(|| {
            Error::new(format!("cannot tell what language {} is in; name it with --dialect", source.name()))
        })
    }
}
