//! What `rcc list` prints. Each language makes its own text, and `file` makes that fit to be read again.

mod file;
mod signals;
mod table;

use std::str::FromStr;

use rcc_core::{Dialect, Error};
pub(crate) use signals::signal_table;
pub(crate) use table::Table;

use crate::{Diagnostic, Language, Options, Source};

#[derive(Clone, Copy, Debug, Default)]
pub struct ListOptions {
    pub numbering: Option<Numbering>,
    /// Asks for the cross-reference in the place of the text.
    pub is_cross_reference: bool,
}

/// New line numbers, written as `START,STEP`.
#[derive(Clone, Copy, Debug)]
pub struct Numbering {
    pub(crate) start: u16,
    pub(crate) step: u16,
}

#[derive(Default)]
pub struct Listing {
    /// Empty if it was refused. Otherwise an error among the diagnostics says that a part is missing.
    pub text: String,
    /// The text as a file should hold it.
    pub bytes: Vec<u8>,
    pub diagnostics: Vec<Diagnostic>,
    /// The program's dialect, if rcc would take the text alone for another.
    pub hidden_dialect: Option<Dialect>,
}

/// Fails if the language cannot be told, or cannot do what is asked.
pub fn list(source: &Source, options: &Options, wanted: ListOptions) -> Result<Listing, Error> {
    let mut listing = Language::of(source, options.dialect)?.front_end().list(source, options, wanted)?;
    if wanted.is_cross_reference {
        listing.bytes = listing.text.clone().into();
    } else {
        let warnings;
        (listing.bytes, warnings) = file::encode(&listing.text, source);
        listing.diagnostics.extend(warnings);
    }
    crate::finish_build(source, &mut listing.diagnostics);
    Ok(listing)
}

impl Listing {
    /// The text as it was decoded, for a language that has no form of its own.
    pub(crate) fn as_read(source: &Source, wanted: ListOptions) -> Result<Listing, Error> {
        let name = source.name();
        if wanted.numbering.is_some() {
            return Err(Error::new(format!(
                "{name} is not BASIC, and has no line numbers; leave out --renumber"
            )));
        }
        if wanted.is_cross_reference {
            let cause = "is for an isel card, and has no variables or words to cross-refer";
            return Err(Error::new(format!("{name} {cause}; leave out --xref")));
        }
        // What a logger added has left blanks. Those at the end of a line may also be in a string.
        let (mut text, mut has_gap) = (String::new(), false);
        for line in source.text().lines().map(|line| if line.contains('"') { line } else { line.trim_end() })
        {
            if !line.is_empty() {
                text.extend([if has_gap { "\n" } else { "" }, line, "\n"]);
            }
            has_gap = line.is_empty() && !text.is_empty();
        }
        Ok(Listing { text, ..Listing::default() })
    }
}

impl FromStr for Numbering {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Numbering, &'static str> {
        let (start, step) = text.split_once(',').unwrap_or((text, "10"));
        match (start.trim().parse(), step.trim().parse()) {
            (Ok(start), Ok(step @ 1..)) => Ok(Numbering { start, step }),
            _ => Err("write a first line from 0 to 65535 and a step of 1 or more, as in 100,10"),
        }
    }
}
