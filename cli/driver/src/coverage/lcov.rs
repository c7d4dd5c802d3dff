//! lcov's tracefile, as `man geninfo` gives it.

use std::fmt;
use std::path::Path;

use super::{Line, Totals, passes};

pub(super) struct Record<'a> {
    pub(super) path: &'a Path,
    pub(super) lines: &'a [Line],
}

impl fmt::Display for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The format has no escapes, and a line end in a name would begin a record of its own.
        writeln!(f, "TN:\nSF:{}", self.path.to_string_lossy().replace(['\n', '\r'], "?"))?;
        for Line { number, branches, .. } in self.lines {
            for (block, ways) in branches.iter().enumerate() {
                for (way, (_, count)) in ways.iter().enumerate() {
                    match passes(ways) {
                        0 => writeln!(f, "BRDA:{number},{block},{way},-")?,
                        _ => writeln!(f, "BRDA:{number},{block},{way},{count}")?,
                    }
                }
            }
        }
        let Totals { lines, branches } = Totals::of(self.lines);
        writeln!(f, "BRF:{}\nBRH:{}", branches.found, branches.hit)?;
        for Line { number, count, .. } in self.lines {
            writeln!(f, "DA:{number},{count}")?;
        }
        writeln!(f, "LF:{}\nLH:{}\nend_of_record", lines.found, lines.hit)
    }
}
