//! What a card has in its memories, from the command line and from a dump.

use rcc_core::Dialect;
use rcc_core::preload::Preload;

use crate::dump::Chip;
use crate::{Options, Source};

/// Where Intel's ROM looks for its EPROM in data memory.
const EPROM: u16 = 0x8000;

pub(in crate::basic) fn of(source: &Source, options: &Options) -> Preload {
    let mut preload = options.preload.clone();
    let Some(dump) = source.dump() else { return preload };
    let segments = dump.segments();
    let from = |first: u16| segments.iter().filter_map(move |segment| segment.from(first));
    preload.top_of_memory = dump.mtop();
    if dump.chip() == Chip::Ram {
        // The rest is the interpreter's, but a routine may have been stored there.
        let data = dump.mtop().unwrap_or(super::intel::DESCRIPTOR.profile.initial_mtop).saturating_add(1);
        preload.ram.extend(from(preload.joined_from.map_or(data, |code| code.min(data))));
    }
    if dump.eprom_programs() > 0 {
        let is_in_eprom = dump.chip() == Chip::Eprom;
        preload.rom.extend(from(EPROM));
        preload.code.splice(..0, from(if is_in_eprom { 0 } else { EPROM }));
        preload.program_number = if is_in_eprom { dump.program_number().try_into().ok() } else { Some(0) };
    }
    preload
}

/// Code that lies outside the room in an RPC card's EPROM is for Intel's chip.
pub(in crate::basic) fn suggested_dialect(preload: &Preload) -> Option<Dialect> {
    let first = super::rpbasic::DESCRIPTOR.profile.firmware.end();
    (preload.has_code_in(0..=first - 1) || preload.has_code_in(EPROM..=u16::MAX)).then_some(Dialect::Basic52)
}
