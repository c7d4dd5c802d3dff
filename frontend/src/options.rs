//! What a command tells the front end, beside the source.

use std::path::Path;

use rcc_core::preload::Preload;
use rcc_core::{Dialect, Error, Timing};
use rcc_iomap::IoMap;

use crate::{ForthOptions, Source};

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Without one, the file's extension gives the language and its content the dialect.
    pub dialect: Option<Dialect>,
    /// Wins where the content fits several dialects equally well.
    pub preferred_dialect: Option<Dialect>,
    /// Lets a BASIC statement that does not parse through, to raise BAD SYNTAX if it is reached.
    pub lenient: bool,
    /// What `--io` says of the plant, for the checks that need it.
    pub io_map: IoMap,
    pub forth: ForthOptions,
    /// How PAL-PC's `#include` gets its file.
    pub read_included: Option<ReadSource>,
    /// Lets an [`Observer`](rcc_core::observer::Observer) stop the program at every statement.
    pub has_stop_points: bool,
    /// What BASIC's statements are charged. The run must have the same.
    pub timing: Timing,
    /// What the command line puts in a BASIC card's memories. A dump adds its own.
    pub preload: Preload,
}

pub type ReadSource = fn(&Path) -> Result<Source, Error>;
