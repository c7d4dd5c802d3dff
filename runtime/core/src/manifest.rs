//! Everything about a compiled program except its code.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::abi::{Label, SiteId, TextId, Type};
use crate::coverage::Point;
use crate::preload::Preload;
use crate::signal::SignalUse;
use crate::{Dialect, Timing};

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

/// What a variable or an array stands for. Two compilations of one program agree on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Origin {
    /// The compiler's own. Nothing outside the compiled code reads or writes it.
    #[default]
    Temporary,
    /// A variable of the source. The key is what the controller keeps of its name.
    Scalar {
        key: u32,
    },
    Array {
        key: u32,
    },
    /// How many elements that array has.
    ArrayLength {
        key: u32,
    },
    /// Whether a DIM or a use has made it.
    ArrayExists {
        key: u32,
    },
    /// Set when the program clears all variables, including those that it does not name.
    Cleared,
    /// How many bytes the stack of loops and calls holds.
    ControlDepth,
    /// One field of each record on that stack.
    ControlStack(Field),
    /// A field of a loop's record that lives apart from the stack, by the loop's statement.
    Loop {
        statement: u32,
        field: Field,
    },
    /// A stack of values: BASIC's arguments, or the cells of a FORTH task.
    DataStack {
        task: u8,
    },
    DataDepth {
        task: u8,
    },
    /// The next constant to be read from the program's text.
    ReadPosition,
    /// The label that a word returns to, by its [`Scope`].
    Return {
        scope: u32,
    },
    /// How often each of the manifest's points has been passed.
    Counts,
    /// The frame's budget, for hot code to test. It is no symbol.
    Budget,
}

impl Origin {
    /// Whether the source itself names it.
    pub fn is_variable(self) -> bool {
        matches!(self, Origin::Scalar { .. } | Origin::Array { .. })
    }
}

/// The records of the control stack that one kind of statement closes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordKind {
    For,
    Do,
    Call,
}

impl RecordKind {
    /// Reads a record's [`Field::Kind`].
    pub(crate) fn of(word: i64) -> Option<RecordKind> {
        [RecordKind::For, RecordKind::Do, RecordKind::Call].into_iter().find(|&kind| kind as i64 == word)
    }

    /// The record's size on the controller's stack.
    pub fn bytes(self) -> u8 {
        if self == RecordKind::For { 17 } else { 3 }
    }
}

/// A field of a record on the control stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Field {
    Kind,
    /// The label that the loop goes round to, or the call returns to.
    Link,
    /// Which variable a loop counts with.
    Counter,
    Subscript,
    Limit,
    Step,
}

/// A variable or an array, and its place in the frame.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Symbol {
    /// For people. Only the origin identifies a symbol.
    pub name: String,
    pub origin: Origin,
    pub ty: Type,
    pub words: Range<u32>,
}

impl Symbol {
    pub fn new(name: String, origin: Origin, ty: Type, words: Range<u32>) -> Symbol {
        Symbol { name, origin, ty, words }
    }

    /// How the source would name an element of this array.
    pub fn element_name(&self, index: u32) -> String {
        format!("{}({index})", self.name.trim_end_matches("()"))
    }
}

/// What the value of a check stands for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Subject {
    /// A subscript of this array, less the array's length if only the run can tell that.
    Subscript { key: u32 },
    /// Whether this array has been made.
    Existence { key: u32 },
    /// A number plus `offset`. `what` names such numbers, in the plural.
    Range { what: TextId, low: u16, high: u16, offset: i8 },
}

/// A value that a line reads, and that can be found again without running anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mention {
    Scalar {
        key: u32,
    },
    Element {
        key: u32,
        index: u16,
    },
    /// An element whose subscript is the scalar with the key `by`.
    Indexed {
        key: u32,
        by: u32,
    },
}

/// What it takes to read a call stack from a frame.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Calls {
    /// The number of each label that a call returns to, with the site of that call.
    pub returns: Vec<(u32, SiteId)>,
    pub scopes: Vec<Scope>,
    /// The sites that are in a scope, in order, each with its position in `scopes`.
    pub scoped_sites: Vec<(SiteId, u32)>,
}

/// One copy of a word's code.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scope {
    pub word: TextId,
    pub link: Link,
}

/// How to find the caller of a scope.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Link {
    /// It stands in the place of the call at this site.
    Inlined(SiteId),
    /// This symbol holds the label that it returns to.
    Stored(Origin),
}

impl Calls {
    pub(crate) fn returning_to(&self, label: Label) -> Option<SiteId> {
        self.returns.iter().find(|&&(other, _)| other == label.0).map(|&(_, site)| site)
    }

    pub(crate) fn scope_of(&self, site: SiteId) -> Option<&Scope> {
        let index = self.scoped_sites.binary_search_by_key(&site.0, |(site, _)| site.0).ok()?;
        self.scopes.get(self.scoped_sites[index].1 as usize)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub dialect: Dialect,
    /// The source file, as messages name it.
    pub file: String,
    /// Which program of that file it is, if the file holds several.
    pub part: Option<usize>,
    /// How many bytes the controller stores for the program, where that is known.
    pub stored_length: u32,
    /// What the code charges for its statements.
    pub timing: Timing,
    pub preload: Preload,
    pub sites: Vec<Site>,
    /// Where each label is in the source.
    pub label_sites: Vec<SiteId>,
    pub texts: Vec<Vec<u8>>,
    /// The character that the source meant by each byte above 127 in its strings.
    pub glyphs: Vec<(u8, char)>,
    /// The scale of X, Y and Z, where the source of a job states one.
    pub steps_per_mm: [Option<f64>; 3],
    pub signals: Vec<SignalUse>,
    /// Every variable and array that is not a temporary.
    pub symbols: Vec<Symbol>,
    pub calls: Calls,
    /// The checks that have a site to themselves.
    pub subjects: Vec<(SiteId, Subject)>,
    /// By the line of the file.
    pub mentions: Vec<(u32, Mention)>,
    /// What the code counts, in order. Empty unless it was compiled for coverage.
    pub points: Vec<Point>,
    /// The services in the frame's table, by name.
    pub imports: Vec<String>,
    pub frame_words: u32,
    /// How many of those, at the end, are memos.
    pub memo_words: u32,
    /// The runs of frame words that do not start as zero, each with its offset.
    pub initial_words: Vec<(u32, Vec<i64>)>,
}

impl Manifest {
    pub fn site(&self, site: SiteId) -> Site {
        self.sites.get(site.0 as usize).copied().unwrap_or_default()
    }

    pub fn site_of(&self, label: Label) -> Site {
        self.site(self.site_id_of(label))
    }

    pub(crate) fn site_id_of(&self, label: Label) -> SiteId {
        self.label_sites.get(label.0 as usize).copied().unwrap_or_default()
    }

    pub(crate) fn memos(&self) -> Range<usize> {
        (self.frame_words - self.memo_words) as usize..self.frame_words as usize
    }

    pub fn symbol(&self, origin: Origin) -> Option<&Symbol> {
        self.symbols.iter().find(|symbol| symbol.origin == origin)
    }

    /// The first label at a place, from which its statement can be run again.
    pub fn label_at(&self, site: Site) -> Option<Label> {
        self.label_sites.iter().position(|&id| self.site(id) == site).map(|index| Label(index as u32))
    }

    pub fn text(&self, text: TextId) -> &[u8] {
        self.texts.get(text.0 as usize).map_or(&[], Vec::as_slice)
    }

    /// A text of the source, made safe for a terminal.
    pub(crate) fn printable(&self, text: TextId) -> String {
        String::from_utf8_lossy(self.text(text)).trim().replace('\t', " ").replace(char::is_control, "?")
    }
}
