//! The memory that a battery or flash kept.

use std::collections::BTreeMap;

use crate::{Error, Time};

/// With a nap and the time to write added, a change reaches the disk within a second.
const INTERVAL: Time = Time::from_millis(700);
const PAGE: usize = 512;

/// A controller's retained memory, by name.
pub type Sections = BTreeMap<String, Vec<u8>>;

/// Where sections outlast the run. Those that a save leaves out stay as they were.
pub trait Storage {
    /// Whether the last save in the background is over. Fails if that has failed.
    fn is_idle(&mut self) -> Result<bool, Error>;

    fn save_in_background(&mut self, sections: Sections);

    /// Returns once the sections would survive a power cut, unless the run may not wait for a disk.
    fn save_durably(&mut self, sections: Sections) -> Result<(), Error>;
}

/// The default keeps nothing.
#[derive(Default)]
pub struct Store {
    loaded: Sections,
    storage: Option<Box<dyn Storage>>,
    next_save: Time,
}

impl Store {
    pub fn new(loaded: Sections, storage: Box<dyn Storage>) -> Store {
        Store { loaded, storage: Some(storage), next_save: INTERVAL }
    }

    pub fn is_enabled(&self) -> bool {
        self.storage.is_some()
    }

    /// A section as the last run left it. One that was never saved is empty.
    pub fn section(&self, name: &str) -> &[u8] {
        self.loaded.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn is_due(&mut self, wall: Time) -> Result<bool, Error> {
        let Some(storage) = &mut self.storage else { return Ok(false) };
        let is_due = storage.is_idle()? && wall >= self.next_save;
        if is_due {
            self.next_save = wall + INTERVAL;
        }
        Ok(is_due)
    }

    pub(crate) fn save_in_background(&mut self, sections: Sections) {
        if let Some(storage) = &mut self.storage {
            storage.save_in_background(sections);
        }
    }

    pub(crate) fn save_durably(&mut self, sections: Sections) -> Result<(), Error> {
        self.storage.as_mut().map_or(Ok(()), |storage| storage.save_durably(sections))
    }
}

/// A section for a large memory: each page that is not all `blank`, after its 16-bit number.
pub fn pack_pages(memory: &[u8], blank: u8) -> Vec<u8> {
    let pages = (0u16..).zip(memory.as_chunks::<PAGE>().0).filter(|(_, page)| **page != [blank; PAGE]);
    pages.flat_map(|(number, page)| number.to_le_bytes().into_iter().chain(*page)).collect()
}

/// The pages of [`pack_pages`], each with its offset.
pub fn unpack_pages(section: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let records = section.as_chunks::<{ 2 + PAGE }>().0.iter();
    records.map(|record| (usize::from(u16::from_le_bytes([record[0], record[1]])) * PAGE, &record[2..]))
}
