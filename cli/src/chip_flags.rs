//! The arguments that say what is in a BASIC card's chips.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use rcc_core::Error;
use rcc_core::preload::{Hex, Preload, Segment};
use rcc_frontend::{Language, Source};

#[derive(Clone, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "BASIC's chips")]
pub(crate) struct ChipFlags {
    /// Take this program of a memory dump that holds several [default: 1]
    #[arg(long, value_name = "N", alias = "program-number")]
    pub(crate) program: Option<usize>,

    /// Machine code for CALL and CBY, as Intel HEX, S-records, or raw bytes with an address such as @4000H; may be repeated
    #[arg(long, value_name = "FILE[@ADDRESS]")]
    pub(crate) code: Vec<CodeFile>,

    /// Make data memory code memory too, from this address up (on most boards 2000H), so that a program can CALL what it stores with XBY
    #[arg(long, value_name = "ADDRESS")]
    pub(crate) join_memory: Option<Address>,
}

impl ChipFlags {
    pub(crate) fn preload(&self) -> Result<Preload, Error> {
        let mut preload = Preload::default();
        preload.joined_from = self.join_memory.map(|address| address.0);
        for CodeFile { path, address } in &self.code {
            let segments = rcc_frontend::machine_code(
                &path.to_string_lossy(),
                &rcc_driver::read_bytes(path)?,
                address.map(|address| address.0),
            )?;
            let is_taken =
                |&address: &u16| preload.code.iter().any(|earlier| earlier.overlaps(&(address..=address)));
            let clash = segments.iter().flat_map(Segment::cells).map(|(address, _)| address).find(is_taken);
            if let Some(taken) = clash {
                return Err(Error::file(
                    "use",
                    path,
                    format!("an earlier --code has {} too; move one of them", Hex(taken)),
                ));
            }
            preload.code.extend(segments);
        }
        Ok(preload)
    }

    /// Reads the program that was chosen.
    pub(crate) fn read(&self, path: &Path) -> Result<Source, Error> {
        rcc_driver::read_program(path, self.program)
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.code.iter().map(|file| file.path.clone())
    }

    pub(crate) fn require_basic(&self, language: Language) -> Result<(), Error> {
        if language != Language::Basic && (!self.code.is_empty() || self.join_memory.is_some()) {
            return Err(Error::new("only BASIC calls machine code; leave out --code and --join-memory"));
        }
        Ok(())
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct CodeFile {
    pub(crate) path: PathBuf,
    pub(crate) address: Option<Address>,
}

impl FromStr for CodeFile {
    type Err = String;

    fn from_str(text: &str) -> Result<CodeFile, String> {
        match text.rsplit_once('@') {
            // Any other `@` is a part of the name.
            Some((path, address)) if !address.contains(['.', '/']) => {
                Ok(CodeFile { path: path.into(), address: Some(address.parse()?) })
            }
            _ => Ok(CodeFile { path: text.into(), address: None }),
        }
    }
}

impl fmt::Display for CodeFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(f)?;
        self.address.map_or(Ok(()), |address| write!(f, "@{address}"))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Address(u16);

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Address, String> {
        let upper = text.to_ascii_uppercase();
        let parsed = match upper.strip_suffix('H').or(upper.strip_prefix("0X")) {
            Some(digits) => u16::from_str_radix(digits, 16),
            None => upper.parse(),
        };
        parsed
            .map(Address)
            .map_err(|_| format!("`{text}` is no address up to 0FFFFH; write 4000H, 0x4000 or 16384"))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Hex(self.0).fmt(f)
    }
}
