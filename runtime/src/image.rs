//! Images: a runner executable with compiled programs attached.
//!
//! The back end copies a runner, appends the code and a table of contents, and writes their places
//! into the runner's [`Stamp`]. At start-up the runner maps that part of its own file.

#![expect(unsafe_code, reason = "an image maps its own code")]

use std::fs::File;
use std::process::ExitCode;
use std::rc::Rc;

use clap::Parser;
use memmap2::MmapOptions;
use serde::{Deserialize, Serialize};

use crate::abi::{self, EntryPoint};
use crate::{Error, Executable, Manifest, RunOptions};

/// The attachment starts at a multiple of this. Where pages are larger, the mapping begins earlier.
pub const ALIGNMENT: usize = 4 << 10;

/// Where the runtime's source was when this was compiled. Other targets' runners are built from it.
pub const SOURCE_FOLDER: &str = env!("CARGO_MANIFEST_DIR");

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

    fn own() -> Stamp {
        // SAFETY: the static is valid to read. The read is volatile because the file was patched
        // after it was compiled.
        let [_, _, words @ ..] = unsafe { std::ptr::read_volatile(&raw const STAMP) };
        Stamp::from_words(words)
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

/// The bytes to append at `offset` in a runner, and the stamp that describes them.
pub fn attachment(offset: usize, code: &[u8], slots: &[Slot]) -> Result<(Vec<u8>, Stamp), Error> {
    let bytes = postcard::to_extend(slots, code.to_vec()).map_err(Error::internal)?;
    let stamp = Stamp {
        offset: offset as u64,
        code_length: code.len() as u64,
        contents_length: (bytes.len() - code.len()) as u64,
        checksum: crc32fast::hash(&bytes).into(),
        ..Stamp::BLANK
    };
    Ok((bytes, stamp))
}

/// A controller program, compiled by rcc.
#[derive(Parser)]
#[command(version = concat!("built by rcc ", env!("CARGO_PKG_VERSION")), name = "image")]
struct CommandLine {
    #[command(flatten)]
    options: RunOptions,
}

/// Runs the programs attached to this executable. Gives nothing if it is not an image.
pub fn run_attached() -> Option<ExitCode> {
    let stamp = Stamp::own();
    (stamp.offset != 0).then(|| {
        let CommandLine { options } = CommandLine::parse();
        load(stamp)
            .and_then(|slots| crate::run(&slots, &options))
            .unwrap_or_else(|error| error.report())
            .into()
    })
}

fn load(stamp: Stamp) -> Result<Vec<Executable>, Error> {
    let unreadable =
        |cause: std::io::Error| Error::new(format!("this image cannot read its own file: {cause}"));
    // The link still works when a new build has replaced the file; without /proc, the name must do.
    let by_name = |_| File::open(std::env::args_os().next().unwrap_or_default());
    let file = File::open("/proc/self/exe").or_else(by_name).map_err(unreadable)?;
    let length = stamp.code_length + stamp.contents_length;
    if file.metadata().map_err(unreadable)?.len() < stamp.offset + length {
        let cause = "`strip` or an unfinished copy cut it off. Build the image again, and do not strip it";
        return Err(Error::new(format!("this image has lost its program: {cause}")));
    }
    // SAFETY: the system refuses writes to an executable while it runs.
    let memory = unsafe { MmapOptions::new().offset(stamp.offset).len(length as usize).map_exec(&file) };
    let memory = Rc::new(memory.map_err(unreadable)?);
    if u64::from(crc32fast::hash(&memory)) != stamp.checksum {
        return Err(Error::new("this image is damaged: its checksum does not match. Build or copy it again"));
    }
    let slots: Vec<Slot> =
        postcard::from_bytes(&memory[stamp.code_length as usize..]).map_err(Error::internal)?;
    let link = |Slot { manifest, labels, regions }| {
        let regions: Vec<_> = regions.iter().map(|&offset| memory[offset as usize..].as_ptr()).collect();
        // SAFETY: the back end wrote this code with this manifest, for this build of the runtime,
        // and the checksum shows that both are intact.
        let code = unsafe {
            cfg_select! {
                target_arch = "arm" => abi::Bytecode::new(&manifest, &labels, &regions, Box::new(memory.clone()))?,
                _ => {{
                    let code = abi::NativeCode::new(labels, regions.len(), Box::new(memory.clone()));
                    regions.iter().enumerate().for_each(|(region, &address)| code.install(region, address));
                    code
                }}
            }
        };
        Executable::link(manifest, Box::new(code))
    };
    slots.into_iter().map(link).collect()
}
