//! Writes images: a copy of a runner with compiled programs attached. It takes no linker.

use std::borrow::Cow;
use std::path::Path;

use rcc_core::Error;
use rcc_image::{ALIGNMENT, Nameplate, Slot, Stamp, attachment_with_twins};
use rcc_ir::Verified;

use crate::compile::{REGION_ALIGNMENT, Unit};
use crate::{Platform, Target};

/// A prebuilt executable that holds the runtime.
pub struct Runner {
    bytes: Vec<u8>,
    /// Where the fields of its stamp begin.
    stamp: usize,
}

impl Runner {
    pub fn read(path: &Path, target: &Target) -> Result<Runner, Error> {
        let refuse = |cause: &dyn std::fmt::Display| Error::file("use the runner", path, cause);
        if std::fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Err(refuse(&"it is not a file"));
        }
        let bytes = std::fs::read(path).map_err(|cause| refuse(&cause))?;
        let built_for = Platform::of_executable(&bytes).map(|platform| platform.triple);
        let magic = Stamp::magic();
        let stamp = memchr::memmem::find(&bytes, &magic).map(|start| start + magic.len());
        match stamp.and_then(|stamp| Some((stamp, Stamp::from_bytes(bytes[stamp..].first_chunk()?)))) {
            Some(_) if built_for != target.platform().map(|platform| platform.triple) => {
                Err(refuse(&format!("it is for {}, not {target}", built_for.unwrap_or("another machine"))))
            }
            Some((_, Stamp::BLANK)) if is_cut_short(&bytes) => Err(refuse(&"its end is missing")),
            Some((stamp, Stamp::BLANK)) => Ok(Runner { bytes, stamp }),
            Some((_, other)) if other.offset != 0 => {
                Err(refuse(&"it is an image, which already holds a program"))
            }
            Some(_) => Err(refuse(&"it was built for another version of rcc")),
            None => Err(refuse(&"it is not an rcc runner")),
        }
    }
}

/// Whether an ELF file ends before its table of sections does, which linkers put last.
fn is_cut_short(elf: &[u8]) -> bool {
    let field = |at: usize, size: usize| {
        elf.iter().skip(at).take(size).rfold(0, |value, &byte| value << 8 | u128::from(byte))
    };
    let (start, entries_at) = if elf.get(4) == Some(&1) { (field(32, 4), 46) } else { (field(40, 8), 58) };
    start + field(entries_at, 2) * field(entries_at + 2, 2) > elf.len() as u128
}

impl Target {
    /// An executable that starts the first program, and holds the others for it to chain to.
    /// It can be watched if their general code `has_probes`.
    pub fn image(
        &self,
        programs: &[Verified],
        has_probes: bool,
        nameplate: &Nameplate,
        runner: Runner,
    ) -> Result<Vec<u8>, Error> {
        let (mut code, mut slots, mut twins) = (Vec::new(), Vec::new(), Vec::new());
        for program in programs {
            let unit = Unit::new(Cow::Borrowed(program), self)?;
            let mut regions = Vec::new();
            for region in unit.machine_code(unit.regions())? {
                code.resize(code.len().next_multiple_of(REGION_ALIGNMENT), 0);
                regions.push(code.len() as u32);
                code.extend(region);
            }
            twins.extend(has_probes.then(|| unit.entries.in_general_code()));
            slots.push(Slot { manifest: unit.layout.manifest, labels: unit.entries.of_label, regions });
        }
        let Runner { mut bytes, stamp: stamp_at } = runner;
        bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
        let (attached, stamp) = attachment_with_twins(bytes.len(), &code, nameplate, &slots, &twins)?;
        bytes[stamp_at..][..Stamp::SIZE].copy_from_slice(&stamp.to_bytes());
        bytes.extend(attached);
        Ok(bytes)
    }
}
