//! Writes images: a copy of a runner with compiled programs attached. It takes no linker.

use std::path::Path;

use rcc_ir::Program;
use rcc_runtime::Error;
use rcc_runtime::image::{ALIGNMENT, Slot, Stamp, attachment};

use crate::Target;
use crate::compile::{REGION_ALIGNMENT, Unit};

/// A prebuilt executable that holds the runtime.
pub struct Runner {
    bytes: Vec<u8>,
    /// Where the fields of its stamp begin.
    stamp: usize,
}

impl Runner {
    pub fn read(path: &Path) -> Result<Runner, Error> {
        let refuse = |cause: &dyn std::fmt::Display| Error::file("use the runner", path, cause);
        let bytes = std::fs::read(path).map_err(|cause| refuse(&cause))?;
        let magic = Stamp::magic();
        let stamp = memchr::memmem::find(&bytes, &magic).map(|start| start + magic.len());
        match stamp.and_then(|stamp| Some((stamp, Stamp::from_bytes(bytes[stamp..].first_chunk()?)))) {
            Some((stamp, Stamp::BLANK)) => Ok(Runner { bytes, stamp }),
            Some((_, other)) if other.offset != 0 => {
                Err(refuse(&"it is an image, which already holds a program"))
            }
            Some(_) => Err(refuse(&"it was built for another version of rcc")),
            None => Err(refuse(&"it is not an rcc runner")),
        }
    }
}

/// An executable that starts the first program, and holds the others for it to chain to.
pub fn image(programs: &[Program], target: &Target, runner: Runner) -> Result<Vec<u8>, Error> {
    let (mut code, mut slots) = (Vec::new(), Vec::new());
    for program in programs {
        let unit = Unit::new(program, target)?;
        let mut regions = Vec::new();
        for region in unit.machine_code()? {
            code.resize(code.len().next_multiple_of(REGION_ALIGNMENT), 0);
            regions.push(code.len() as u32);
            code.extend(region);
        }
        slots.push(Slot { manifest: unit.layout.manifest, labels: unit.entries.of_label, regions });
    }
    let Runner { mut bytes, stamp: stamp_at } = runner;
    bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
    let (attached, stamp) = attachment(bytes.len(), &code, &slots)?;
    bytes[stamp_at..][..Stamp::SIZE].copy_from_slice(&stamp.to_bytes());
    bytes.extend(attached);
    Ok(bytes)
}
