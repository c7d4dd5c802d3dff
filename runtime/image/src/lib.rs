//! Images: a runner executable with compiled programs attached.
//!
//! The back end copies a runner, appends the code and a table of contents, and writes their places
//! into the runner's [`Stamp`]. At start-up the runner maps that part of its own file. This crate
//! is a part of the `rcc` command, not a stable library.

mod loader;

pub use loader::load_attached;
use rcc_core::abi::EntryPoint;
use rcc_core::{Error, Manifest};
use serde::{Deserialize, Serialize};

/// The attachment starts at a multiple of this. Where pages are larger, the mapping begins earlier.
pub const ALIGNMENT: usize = 4 << 10;

/// The record in every runner that says what it is, and where its attachment lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// A hash of the runtime's source. Code runs only on the runtime that it was compiled against.
    pub build: u64,
    pub offset: u64,
    pub code_length: u64,
    pub contents_length: u64,
    pub checksum: u64,
}

/// The words that a stamp begins with. They are kept inverted here, so that the only plain copy in
/// an executable is the stamp itself.
const INVERTED_MAGIC: [u64; 2] = [!u64::from_le_bytes(*b"rcc\xC0runn"), !u64::from_le_bytes(*b"er\xC1stamp")];
const BUILD: u64 = include!(concat!(env!("OUT_DIR"), "/build_hash.rs"));

#[used]
static STAMP: [u64; 7] = [!INVERTED_MAGIC[0], !INVERTED_MAGIC[1], BUILD, 0, 0, 0, 0];

impl Stamp {
    /// The stamp of a runner that matches this runtime, and holds no program.
    pub const BLANK: Stamp =
        Stamp { build: BUILD, offset: 0, code_length: 0, contents_length: 0, checksum: 0 };
    /// The size of the part after the magic.
    pub const SIZE: usize = 40;

    pub fn magic() -> Vec<u8> {
        std::hint::black_box(INVERTED_MAGIC).iter().flat_map(|word| (!word).to_le_bytes()).collect()
    }

    pub fn from_bytes(bytes: &[u8; Stamp::SIZE]) -> Stamp {
        let (words, _) = bytes.as_chunks();
        Stamp::from_words(std::array::from_fn(|index| u64::from_le_bytes(words[index])))
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let words = [self.build, self.offset, self.code_length, self.contents_length, self.checksum];
        words.into_iter().flat_map(u64::to_le_bytes).collect()
    }

    fn from_words([build, offset, code_length, contents_length, checksum]: [u64; 5]) -> Stamp {
        Stamp { build, offset, code_length, contents_length, checksum }
    }
}

/// One program of an image.
#[derive(Serialize, Deserialize)]
pub struct Slot {
    pub manifest: Manifest,
    pub labels: Vec<EntryPoint>,
    /// The offset of each region in the code.
    pub regions: Vec<u32>,
}

/// What an image says of itself, and how it runs unless it is told otherwise.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Nameplate {
    /// The name of each source, with its SHA-256 if it was a file.
    pub sources: Vec<(String, Option<String>)>,
    /// The built-in run options, each by its id and with its values.
    pub options: Vec<(String, Vec<Vec<u8>>)>,
}

/// The bytes to append at `offset` in a runner, and the stamp that describes them.
pub fn attachment(offset: usize, code: &[u8], slots: &[Slot]) -> Result<(Vec<u8>, Stamp), Error> {
    attachment_with_twins(offset, code, &Nameplate::default(), slots, &[])
}

/// Likewise, with other labels for each slot, which keep a run that is watched in the code that has probes.
pub fn attachment_with_twins(
    offset: usize,
    code: &[u8],
    nameplate: &Nameplate,
    slots: &[Slot],
    twins: &[Vec<EntryPoint>],
) -> Result<(Vec<u8>, Stamp), Error> {
    let mut bytes = postcard::to_extend(&(nameplate, slots), code.to_vec()).map_err(Error::internal)?;
    if !twins.is_empty() {
        bytes = postcard::to_extend(twins, bytes).map_err(Error::internal)?;
    }
    let stamp = Stamp {
        offset: offset as u64,
        code_length: code.len() as u64,
        contents_length: (bytes.len() - code.len()) as u64,
        checksum: crc32fast::hash(&bytes).into(),
        ..Stamp::BLANK
    };
    Ok((bytes, stamp))
}
