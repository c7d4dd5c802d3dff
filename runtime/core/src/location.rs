//! Where a program is, and through which calls it came there.
//!
//! Nothing is recorded for this but the site of the latest service, which is a word of the frame. The
//! calls are read from the program's own control stack or return links, and only when they are asked for.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

use crate::abi::{Frame, Label, SiteId};
use crate::culprit::figure;
use crate::manifest::{Field, Link, Manifest, Mention, Origin, RecordKind, Site, Symbol};
use crate::num::Num;
use crate::{Time, watch};

/// A statement or a word of the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// Empty for what a console holds.
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// BASIC's whole line, or FORTH's one word. It has no control characters.
    pub excerpt: String,
    /// The FORTH word whose definition it is in.
    pub word: Option<String>,
}

/// A call that has not returned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// Whether a handler broke in before `from`, which otherwise made the call.
    pub is_interrupt: bool,
    pub from: Place,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location {
    pub place: Place,
    /// The innermost first.
    pub callers: Vec<Call>,
    /// The variables that the line reads, by name.
    pub values: Vec<(String, f64)>,
}

impl Location {
    /// The notes that follow a message about this moment.
    pub(crate) fn notes(&self, time: Time) -> String {
        let mut notes = format!("  note: at {time} s, in {}", self.to_string().replace('\n', "\n  "));
        if !self.values.is_empty() {
            let values: Vec<_> =
                self.values.iter().map(|(name, value)| format!("{name} = {}", figure(*value))).collect();
            notes += &format!("\n  note: {}", values.join(", "));
        }
        notes
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let position = format!("{}:{}:{}", self.file, self.line, self.column);
        let excerpt = match &self.word {
            Some(word) => format!("{}, in {word}", self.excerpt),
            None => self.excerpt.clone(),
        };
        match (self.file.is_empty(), excerpt.is_empty()) {
            (true, _) => f.write_str(&excerpt),
            (false, true) => f.write_str(&position),
            (false, false) => write!(f, "{position}: {excerpt}"),
        }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", if self.is_interrupt { "interrupting" } else { "called from" }, self.from)
    }
}

/// A line for the place, and an indented one for each call. Recursion takes one line.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.place)?;
        for calls in self.callers.chunk_by(PartialEq::eq) {
            write!(f, "\n  {}", calls[0])?;
            if calls.len() > 1 {
                write!(f, " ({} times)", calls.len())?;
            }
        }
        Ok(())
    }
}

/// Tells where a session's program is. A [`Trace`](crate::signal::Trace) may keep one, and ask it at any change.
#[derive(Clone, Default)]
pub struct Locator(Rc<State>);

#[derive(Default)]
struct State {
    running: RefCell<Option<Running>>,
    /// The place in a program that the controller reads by itself, which the frame knows nothing of.
    interpreted: Cell<Option<Site>>,
    /// The error that ended the run, if other tasks went on after it.
    pinned: RefCell<Option<Location>>,
    /// Where the text that is still to be sent was printed, and where the text that was last sent was.
    unsent: RefCell<Option<Location>>,
    sent: RefCell<Option<Location>>,
}

impl Locator {
    /// `None` before the program starts, and once it has come to its end.
    pub fn location(&self) -> Option<Location> {
        if let Some(location) = &*self.0.pinned.borrow() {
            return Some(location.clone());
        }
        let running = self.0.running.borrow();
        let running = running.as_ref()?;
        if let Some(site) = self.0.interpreted.get() {
            return Some(Location { place: running.place(site), callers: Vec::new(), values: Vec::new() });
        }
        let site = SiteId(running.words[Frame::SITE].get() as u32);
        let mut callers = running.stacked_calls();
        callers.extend(running.linked_calls(site));
        let place = running.place_of(site)?;
        Some(Location { values: running.values_in(place.line), place, callers })
    }

    /// The name and present value of each scalar variable of the program, watched or not.
    pub fn scalars(&self) -> Vec<(String, f64)> {
        let Some(Running { manifest, words }) = &*self.0.running.borrow() else { return Vec::new() };
        let scalars = manifest.symbols.iter().filter(|symbol| matches!(symbol.origin, Origin::Scalar { .. }));
        let value = |symbol: &Symbol| watch::number(words[symbol.words.start as usize].get(), symbol.ty);
        scalars.map(|symbol| (symbol.name.clone(), value(symbol))).collect()
    }

    /// Where the latest text was printed. It is sent only when time moves, and by then the program has
    /// gone on. Only a run that has called [`Session::locate_text`](crate::Session::locate_text) knows.
    pub fn printer(&self) -> Option<Location> {
        self.0.sent.borrow().clone()
    }

    /// What is left of the running program's budget.
    pub(crate) fn budget(&self) -> Option<i64> {
        self.0.running.borrow().as_ref().map(|running| running.words[Frame::BUDGET].get())
    }

    pub(crate) fn note_unsent(&self) {
        if self.0.unsent.borrow().is_none() {
            self.0.unsent.replace(self.location());
        }
    }

    pub(crate) fn note_sent(&self) {
        self.0.sent.replace(self.0.unsent.take());
    }

    pub(crate) fn follow(&self, manifest: &Rc<Manifest>, frame: &Frame) {
        self.0.running.replace(Some(Running { manifest: manifest.clone(), words: frame.shared_words() }));
        self.pin(None);
    }

    #[inline]
    pub(crate) fn note_interpreted(&self, site: Site) {
        self.0.interpreted.set(Some(site));
    }

    pub(crate) fn pin(&self, location: Option<Location>) {
        self.0.pinned.replace(location);
    }
}

struct Running {
    manifest: Rc<Manifest>,
    words: Rc<[Cell<i64>]>,
}

impl Running {
    fn place(&self, site: Site) -> Place {
        let excerpt = self.manifest.printable(site.excerpt);
        Place { file: self.manifest.file.clone(), line: site.line, column: site.column, excerpt, word: None }
    }

    fn place_of(&self, site: SiteId) -> Option<Place> {
        let word = self.manifest.calls.scope_of(site).map(|scope| self.manifest.printable(scope.word));
        (site != SiteId::NOWHERE).then(|| Place { word, ..self.place(self.manifest.site(site)) })
    }

    fn read(&self, origin: Origin, index: i64) -> Option<i64> {
        let offset = self.manifest.symbol(origin)?.words.clone().nth(index.try_into().ok()?)?;
        Some(self.words[offset as usize].get())
    }

    fn values_in(&self, line: u32) -> Vec<(String, f64)> {
        let mut values = Vec::new();
        for &(_, mention) in self.manifest.mentions.iter().filter(|(other, _)| *other == line) {
            values.extend(self.value(mention).filter(|value| !values.contains(value)));
        }
        values
    }

    fn value(&self, mention: Mention) -> Option<(String, f64)> {
        let (origin, index) = match mention {
            Mention::Scalar { key } => (Origin::Scalar { key }, None),
            Mention::Element { key, index } => (Origin::Array { key }, Some(index)),
            Mention::Indexed { key, by } => {
                let subscript = Num::from_bits(self.read(Origin::Scalar { key: by }, 0)?);
                (Origin::Array { key }, Some(subscript.to_word().ok()?))
            }
        };
        // An array may have more room than elements.
        if let (Origin::Array { key }, Some(index)) = (origin, index)
            && self.read(Origin::ArrayLength { key }, 0).is_some_and(|length| length <= index.into())
        {
            return None;
        }
        let symbol = self.manifest.symbol(origin)?;
        let word = self.read(origin, index.unwrap_or(0).into())?;
        let name = index.map_or_else(|| symbol.name.clone(), |index| symbol.element_name(index.into()));
        Some((name, watch::number(word, symbol.ty)))
    }

    /// The calls among the records of the control stack.
    fn stacked_calls(&self) -> Vec<Call> {
        let mut calls = Vec::new();
        let mut depth = self.read(Origin::ControlDepth, 0).unwrap_or(0);
        while depth > 0
            && let Some(kind) = self.read(Origin::ControlStack(Field::Kind), depth).and_then(RecordKind::of)
        {
            if kind == RecordKind::Call
                && let Some(link) = self.read(Origin::ControlStack(Field::Link), depth)
            {
                let link = Label(link as u32);
                let call = self.manifest.calls.returning_to(link);
                let from = self.place_of(call.unwrap_or_else(|| self.manifest.site_id_of(link)));
                calls.extend(from.map(|from| Call { is_interrupt: call.is_none(), from }));
            }
            depth -= i64::from(kind.bytes());
        }
        calls
    }

    /// The calls that lead to the scope of a site. Each scope is passed once at most, as words cannot recurse.
    fn linked_calls(&self, site: SiteId) -> Vec<Call> {
        let calls = &self.manifest.calls;
        let caller = |&site: &SiteId| match calls.scope_of(site)?.link {
            Link::Inlined(caller) => Some(caller),
            Link::Stored(origin) => calls.returning_to(Label(self.read(origin, 0)? as u32)),
        };
        let sites = std::iter::successors(caller(&site), caller).take(calls.scopes.len());
        sites.filter_map(|site| Some(Call { is_interrupt: false, from: self.place_of(site)? })).collect()
    }
}
