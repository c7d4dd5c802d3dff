//! What a card has in its memories, from the command line and from a dump.

use rcc_core::Dialect;
use rcc_core::preload::{Preload, Segment};

use crate::{Chip, Options, Source};

/// Where Intel's ROM looks for its EPROM in data memory.
const EPROM: u16 = 0x8000;

pub(in crate::basic) fn of(source: &Source, options: &Options) -> Preload {
    let mut preload = options.preload.clone();
    let Some(dump) = source.dump() else { return preload };
    let segments: Vec<Segment> =
        dump.runs().into_iter().map(|(address, bytes)| Segment { address, bytes }).collect();
    let from = |first: u16| segments.iter().filter_map(move |segment| segment.from(first));
    preload.top_of_memory = dump.mtop();
    match dump.chip() {
        Chip::Ram => {
            let mtop = dump.mtop().unwrap_or(super::intel::DESCRIPTOR.profile.initial_mtop);
            preload.ram.extend(mtop.checked_add(1).into_iter().flat_map(from));
        }
        Chip::Eprom => {
            preload.rom.extend(from(EPROM));
            preload.code.splice(..0, segments.iter().cloned());
            preload.program_number = dump.program_number().try_into().ok();
        }
    }
    preload
}

/// Code that lies outside the room in an RPC card's EPROM is for Intel's chip.
pub(in crate::basic) fn suggested_dialect(preload: &Preload) -> Option<Dialect> {
    let first = super::rpbasic::DESCRIPTOR.profile.firmware.end();
    (preload.has_code_in(0..=first - 1) || preload.has_code_in(EPROM..=u16::MAX)).then_some(Dialect::Basic52)
}
