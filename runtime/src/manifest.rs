//! Everything about a compiled program except its code.

use serde::{Deserialize, Serialize};

use crate::abi::{Code, Frame, Label, Ram, Service, SiteId, TextId};
use crate::io_map::SignalUse;
use crate::{Dialect, Error};

/// A place in the source, for run-time messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site {
    /// The line in the file, from 1.
    pub line: u32,
    /// The column in that line, from 1.
    pub column: u32,
    /// The controller's own number for the place, such as a BASIC line number.
    pub number: u32,
    /// What the controller shows of the place, such as the listed line.
    pub excerpt: TextId,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub dialect: Dialect,
    /// The source file, as messages name it.
    pub file: String,
    pub sites: Vec<Site>,
    /// Where each label is in the source.
    pub label_sites: Vec<SiteId>,
    pub texts: Vec<Vec<u8>>,
    /// The character that the source meant by each byte above 127 in its strings.
    pub glyphs: Vec<(u8, char)>,
    pub signals: Vec<SignalUse>,
    /// The services in the frame's table, by name.
    pub imports: Vec<String>,
    pub frame_words: u32,
    /// The runs of frame words that do not start as zero, each with its offset.
    pub initial_words: Vec<(u32, Vec<i64>)>,
}

impl Manifest {
    pub(crate) fn site(&self, site: SiteId) -> Site {
        self.sites.get(site.0 as usize).copied().unwrap_or_default()
    }

    pub(crate) fn site_of(&self, label: Label) -> Site {
        self.site(self.label_sites.get(label.0 as usize).copied().unwrap_or_default())
    }

    /// The first label at a place, from which its statement can be run again.
    pub(crate) fn label_at(&self, site: Site) -> Option<Label> {
        self.label_sites.iter().position(|&id| self.site(id) == site).map(|index| Label(index as u32))
    }

    pub(crate) fn text(&self, text: TextId) -> &[u8] {
        self.texts.get(text.0 as usize).map_or(&[], Vec::as_slice)
    }
}

/// A program that is ready to run.
pub struct Executable {
    pub(crate) manifest: Manifest,
    pub(crate) code: Box<dyn Code>,
    services: Vec<&'static Service>,
}

impl Executable {
    /// Joins code to its manifest, and resolves its imports.
    pub fn link(manifest: Manifest, code: Box<dyn Code>) -> Result<Executable, Error> {
        let resolve = |name: &String| {
            Service::named(name).ok_or_else(|| {
                Error::new(format!("this runtime has no service `{name}`; rebuild the program"))
            })
        };
        let services = manifest.imports.iter().map(resolve).collect::<Result<_, _>>()?;
        Ok(Executable { manifest, code, services })
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    pub(crate) fn new_frame(&self, ram: Ram) -> Frame {
        Frame::new(&self.manifest, &self.services, ram)
    }
}
