//! Which lines and branches some runs have passed, as lcov or as an annotated listing.
//!
//! Load programs that are [`counting`](crate::Lowered::counting), run them, and add each run to a [`Coverage`].

mod html;
mod lcov;

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use rcc_core::coverage::{Passage, Point};
use rcc_core::{Error, Session};
use rcc_frontend::Source;

#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// By the absolute path, as tests in different folders spell one program differently.
    files: BTreeMap<Place, Points>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    path: PathBuf,
    /// Which program of a dump it is.
    part: Option<usize>,
}

impl Place {
    fn name(&self) -> PathBuf {
        let mut name = self.path.clone();
        name.as_mut_os_string().push(self.part.map_or(String::new(), |number| format!("#{number}")));
        name
    }

    fn read(&self) -> Result<Source, Error> {
        crate::read_program(&self.path, self.part)
    }
}

type Points = BTreeMap<Point, u64>;

impl Coverage {
    /// Takes the counts of the session's latest run.
    pub fn add_run(&mut self, session: &mut Session) {
        for counts in session.take_counts() {
            let path = std::fs::canonicalize(&counts.file).unwrap_or_else(|_| counts.file.into());
            self.add(Place { path, part: counts.part }, counts.points);
        }
    }

    pub fn merge(&mut self, other: Coverage) {
        for (place, points) in other.files {
            self.add(place, points);
        }
    }

    /// A tracefile for `genhtml`, an editor or a CI service.
    pub fn lcov(&self) -> String {
        self.files
            .iter()
            .map(|(place, points)| lcov::Record { path: &place.name(), lines: &lines_of(points) }.to_string())
            .collect()
    }

    /// One page that needs nothing else. It reads the sources again.
    pub fn html(&self) -> Result<String, Error> {
        let mut listings = Vec::new();
        for (place, points) in &self.files {
            listings.push(html::Listing::new(&place.name(), place.read()?, lines_of(points)));
        }
        Ok(html::Page { summary: self.summary(), listings }.to_string())
    }

    /// As in "11 of 12 lines (91%), 3 of 4 branches (75%)".
    pub fn summary(&self) -> String {
        let lines: Vec<Line> = self.files.values().flat_map(lines_of).collect();
        Totals::of(&lines).to_string()
    }

    fn add(&mut self, place: Place, counts: impl IntoIterator<Item = (Point, u64)>) {
        let points = self.files.entry(place).or_default();
        for (point, count) in counts {
            let total = points.entry(point).or_default();
            *total = total.saturating_add(count);
        }
    }
}

/// A line of the file that has code.
struct Line {
    number: u32,
    count: u64,
    /// From left to right, each with the count of each way out of it.
    branches: Vec<Vec<(Passage, u64)>>,
}

/// A line has run as often as its busiest entry. One that only closes a loop has no entry but its branch.
fn lines_of(points: &Points) -> Vec<Line> {
    let points: Vec<(Point, u64)> = points.iter().map(|(&point, &count)| (point, count)).collect();
    let mut lines = Vec::new();
    for in_line in points.chunk_by(|a, b| a.0.line == b.0.line) {
        let (entries, ways): (Vec<_>, Vec<_>) =
            in_line.iter().copied().partition(|(point, _)| point.passage == Passage::Entered);
        let branches = ways.chunk_by(|a, b| a.0.offset == b.0.offset);
        let branches: Vec<Vec<_>> = branches
            .map(|ways| ways.iter().map(|&(point, count)| (point.passage, count)).collect())
            .collect();
        let entered = entries.iter().map(|&(_, count)| count).max().filter(|&count| count > 0);
        let count = entered.or(branches.iter().map(|ways| passes(ways)).max()).unwrap_or(0);
        lines.push(Line { number: in_line[0].0.line, count, branches });
    }
    lines
}

/// How often a branch was reached.
fn passes(ways: &[(Passage, u64)]) -> u64 {
    ways.iter().fold(0, |sum, &(_, count)| sum.saturating_add(count))
}

/// Each way out of a branch counts as one, as it does in lcov.
struct Totals {
    lines: Share,
    branches: Share,
}

#[derive(Default)]
struct Share {
    hit: usize,
    found: usize,
}

impl Totals {
    fn of(lines: &[Line]) -> Totals {
        let ways = lines.iter().flat_map(|line| line.branches.iter().flatten());
        Totals {
            lines: Share::of(lines.iter().map(|line| line.count)),
            branches: Share::of(ways.map(|way| way.1)),
        }
    }
}

impl Share {
    fn of(counts: impl Iterator<Item = u64>) -> Share {
        let add =
            |share: Share, count| Share { hit: share.hit + usize::from(count > 0), found: share.found + 1 };
        counts.fold(Share::default(), add)
    }

    /// It rounds down, so that 100% means all.
    fn describe(&self, f: &mut fmt::Formatter<'_>, what: &str) -> fmt::Result {
        match (self.hit * 100).checked_div(self.found) {
            Some(percent) => write!(f, "{} of {} {what} ({percent}%)", self.hit, self.found),
            None => write!(f, "no {what}"),
        }
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.describe(f, "lines")?;
        f.write_str(", ")?;
        self.branches.describe(f, "branches")
    }
}
