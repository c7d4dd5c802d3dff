//! The words that exist, and what their names mean.
//!
//! A definition never changes. Editing a word makes a new one, and new copies of those that call
//! it, so code that was loaded earlier keeps its meaning and a callee always has the lower id.

use std::collections::BTreeSet;
use std::ops::{Index, Range};
use std::rc::Rc;

use rcc_controllers::forth::cell;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Op, OpKind, any, walk};
use super::builtin::{Action, Builtin};
use super::effect::{self, Effect};
use super::instrument::Instrument;
use super::lexer;
use crate::{Diagnostic, Source, Span};

const SIGNIFICANT_CHARACTERS: usize = 7;
/// The most ops in a word that is compiled into its callers.
const MAX_INLINED_OPS: usize = 64;
/// The ops and listed bytes that one dictionary may take. It is far beyond any instrument's 8K.
const MAX_MEMORY: usize = 1 << 21;
// An assumption: the manual gives no sizes but that of the memory.
const BYTES_PER_NAME: usize = 12;
const BYTES_PER_WORD: usize = 2;

/// An estimate of what a definition takes in the instrument.
pub(super) fn bytes_of(definition: &str) -> usize {
    BYTES_PER_NAME + BYTES_PER_WORD * definition.split(' ').skip(2).count()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct WordId(usize);

#[derive(Clone)]
pub(crate) struct Definition {
    pub(crate) name: Rc<str>,
    /// Of the name.
    pub(super) span: Span,
    pub(super) body: Vec<Op>,
    /// On one line, without its comments.
    pub(super) text: Rc<str>,
    /// Its part of [`Dictionary::strings`].
    pub(super) strings: Range<usize>,
}

pub(crate) struct Word {
    pub(crate) definition: Definition,
    pub(crate) effect: Effect,
    /// In ops, with the words that are inlined into it.
    size: usize,
    /// In ops of its own.
    memory: usize,
}

impl Word {
    pub(super) fn is_small(&self) -> bool {
        self.size <= MAX_INLINED_OPS
    }
}

/// What the instrument keeps of a name: its start and its length.
#[derive(PartialEq, Eq, Hash)]
struct Key(String, usize);

impl Key {
    fn of(name: &str) -> Key {
        Key(name.chars().take(SIGNIFICANT_CHARACTERS).collect(), name.chars().count())
    }
}

pub(crate) struct Dictionary {
    pub(super) instrument: &'static Instrument,
    /// Without one, the words of every version exist.
    pub(super) version: Option<u8>,
    fixed: FxHashMap<&'static str, &'static Builtin>,
    constants: FxHashMap<String, f32>,
    words: FxHashMap<WordId, Word>,
    next_id: usize,
    /// The user dictionary, oldest first, and where each name is in it.
    entries: Vec<WordId>,
    positions: FxHashMap<Key, usize>,
    /// What those take in the instrument.
    bytes: usize,
    /// What STORE has put in the EEPROM.
    stored: Rc<[WordId]>,
    /// Where INSERT wants the next new word.
    pub(super) insertion: Option<usize>,
    /// The texts whose addresses `"` stacks. None ever moves, since a cell may hold its address.
    pub(super) strings: Vec<Rc<[u8]>>,
    /// The fixed words that some definition uses.
    mentioned: FxHashSet<&'static str>,
    used: usize,
    /// Whether anything but new words has taken memory, or a word may have gone out of use.
    has_garbage: bool,
    checkpoint: Option<Checkpoint>,
}

/// What a console goes back to when a line has an error. A line that only adds words copies none.
struct Checkpoint {
    length: usize,
    /// A copy, once they have been rearranged.
    entries: Option<Vec<WordId>>,
    stored: Rc<[WordId]>,
    insertion: Option<usize>,
    strings: usize,
    mentioned: FxHashSet<&'static str>,
    next_id: usize,
    used: usize,
}

impl Dictionary {
    pub(super) fn new(instrument: &'static Instrument, version: Option<u8>) -> Dictionary {
        Dictionary {
            instrument,
            version,
            fixed: instrument.builtins().map(|builtin| (builtin.name, builtin)).collect(),
            constants: (instrument.constants)().into_iter().collect(),
            words: FxHashMap::default(),
            next_id: 0,
            entries: Vec::new(),
            positions: FxHashMap::default(),
            bytes: 0,
            stored: Rc::default(),
            insertion: None,
            strings: Vec::new(),
            mentioned: FxHashSet::default(),
            used: 0,
            has_garbage: false,
            checkpoint: None,
        }
    }

    pub(super) fn has_version_of(&self, builtin: &Builtin) -> bool {
        self.version.is_none_or(|version| builtin.versions.contains(&version))
    }

    /// A word of this instrument, in whichever version.
    pub(super) fn fixed(&self, name: &str) -> Option<&'static Builtin> {
        self.fixed.get(name).copied()
    }

    pub(super) fn action(&self, name: &str) -> Option<Action> {
        self.fixed(name).filter(|builtin| self.has_version_of(builtin)).map(|builtin| builtin.action)
    }

    pub(super) fn constant(&self, name: &str) -> Option<f32> {
        self.constants.get(name).copied()
    }

    pub(super) fn fixed_names(&self) -> impl Iterator<Item = String> {
        let builtins = self.instrument.builtins().filter(|builtin| self.has_version_of(builtin));
        let constants = (self.instrument.constants)().into_iter().map(|(name, _)| name);
        builtins.map(|builtin| builtin.name.to_owned()).chain(constants)
    }

    pub(super) fn entries(&self) -> &[WordId] {
        &self.entries
    }

    pub(super) fn stored(&self) -> &[WordId] {
        &self.stored
    }

    /// Every word that has not been freed, callees first. In a file, edited ones are among them.
    pub(super) fn all(&self) -> Vec<&Word> {
        let mut ids: Vec<WordId> = self.words.keys().copied().collect();
        ids.sort_unstable();
        ids.into_iter().map(|id| &self[id]).collect()
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(&Key::of(name)).copied()
    }

    pub(super) fn find(&self, name: &str) -> Option<WordId> {
        self.position(name).map(|position| self.entries[position])
    }

    /// Whether the RAM or the EEPROM has a word of this name.
    pub(super) fn knows(&self, name: &str) -> bool {
        self.position(name).is_some() || self.stored.iter().any(|&id| *self[id].definition.name == *name)
    }

    /// Where a definition of this name goes. It may call only the words before that.
    pub(super) fn place_for(&self, name: &str) -> usize {
        self.position(name).or(self.insertion).unwrap_or(self.entries.len())
    }

    pub(super) fn spend(&mut self, memory: usize) {
        self.used += memory;
        self.has_garbage = true;
    }

    pub(super) fn is_full(&self) -> bool {
        self.used > MAX_MEMORY
    }

    /// Adds a word, or replaces the one of the same name.
    pub(super) fn define(
        &mut self,
        definition: Definition,
        source: &Source,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let name = definition.name.clone();
        let id = self.add(definition, source, diagnostics);
        if let Some(position) = self.position(&name) {
            let mut entries = self.entries.clone();
            let replaced = FxHashMap::from_iter([(std::mem::replace(&mut entries[position], id), id)]);
            self.relink(&mut entries[position + 1..], replaced, None, source, diagnostics);
            self.rearranging();
            self.spend(entries.len() - position);
            self.bytes = self.bytes + self.bytes_of(id) - self.bytes_of(self.entries[position]);
            self.entries = entries;
        } else if let Some(position) = self.insertion {
            let mut entries = [&self.entries[..position], &[id], &self.entries[position..]].concat();
            self.relink(&mut entries[position + 1..], FxHashMap::default(), Some(&name), source, diagnostics);
            self.set_entries(entries);
        } else {
            self.positions.insert(Key::of(&name), self.entries.len());
            self.entries.push(id);
            self.bytes += self.bytes_of(id);
        }
    }

    pub(super) fn forget(&mut self) {
        self.rearranging();
        self.pop();
        self.insertion = None;
    }

    pub(super) fn set_entries(&mut self, entries: Vec<WordId>) {
        self.rearranging();
        self.spend(entries.len());
        self.positions = entries.iter().map(|&id| Key::of(&self[id].definition.name)).zip(0..).collect();
        self.bytes = entries.iter().map(|&id| self.bytes_of(id)).sum();
        (self.entries, self.insertion) = (entries, None);
    }

    pub(super) fn store(&mut self) {
        (self.stored, self.has_garbage) = (self.entries[..].into(), true);
    }

    pub(super) fn clean(&mut self) {
        (self.stored, self.has_garbage) = (Rc::default(), true);
    }

    /// What follows is either committed or rolled back.
    pub(super) fn begin(&mut self) {
        self.checkpoint = Some(Checkpoint {
            length: self.entries.len(),
            entries: None,
            stored: self.stored.clone(),
            insertion: self.insertion,
            strings: self.strings.len(),
            mentioned: self.mentioned.clone(),
            next_id: self.next_id,
            used: self.used,
        });
    }

    /// Returns whether any word has been defined.
    pub(super) fn commit(&mut self) -> bool {
        self.checkpoint.take().is_some_and(|checkpoint| self.next_id > checkpoint.next_id)
    }

    pub(super) fn roll_back(&mut self) {
        let Some(checkpoint) = self.checkpoint.take() else { return };
        match checkpoint.entries {
            Some(entries) => self.set_entries(entries),
            None => (checkpoint.length..self.entries.len()).for_each(|_| self.pop()),
        }
        for id in checkpoint.next_id..self.next_id {
            self.words.remove(&WordId(id));
        }
        self.strings.truncate(checkpoint.strings);
        (self.stored, self.insertion) = (checkpoint.stored, checkpoint.insertion);
        (self.mentioned, self.next_id, self.used) =
            (checkpoint.mentioned, checkpoint.next_id, checkpoint.used);
    }

    /// Frees the words that are neither in RAM nor in the EEPROM. Those that remain call none of them.
    /// Returns false if there can be none.
    pub(super) fn collect_garbage(&mut self) -> bool {
        if !std::mem::take(&mut self.has_garbage) {
            return false;
        }
        let live: FxHashSet<WordId> = self.entries.iter().chain(&*self.stored).copied().collect();
        self.words.retain(|id, _| live.contains(id));
        self.used = self.entries.iter().map(|&id| self[id].memory).sum();
        self.mentioned.clear();
        for word in self.words.values_mut() {
            walk(&mut word.definition.body, &mut |kind| {
                if let OpKind::Builtin(builtin) = kind {
                    self.mentioned.insert(builtin.name);
                }
            });
        }
        true
    }

    /// Whether any word, or any of these ops, is a fixed word with this action.
    pub(super) fn mentions(&self, ops: &[Op], action: Action) -> bool {
        self.mentioned.iter().any(|name| self.fixed[name].action == action)
            || any(ops, &mut |kind| kind.is(action))
    }

    /// The words that running these ops and these programs can lead to.
    pub(super) fn reached(
        &self,
        ops: &[Op],
        programs: impl IntoIterator<Item = WordId>,
    ) -> impl Iterator<Item = &Definition> {
        let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(programs));
        let note_calls = |ops: &[Op], pending: &mut Vec<WordId>| {
            any(ops, &mut |kind| {
                if let OpKind::Call(id) = *kind {
                    pending.push(id);
                }
                false
            });
        };
        note_calls(ops, &mut pending);
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                note_calls(&self[id].definition.body, &mut pending);
            }
        }
        reached.into_iter().map(|id| &self[id].definition)
    }

    fn bytes_of(&self, id: WordId) -> usize {
        bytes_of(&self[id].definition.text)
    }

    fn pop(&mut self) {
        if let Some(id) = self.entries.pop() {
            self.positions.remove(&Key::of(&self[id].definition.name));
            self.bytes -= self.bytes_of(id);
        }
    }

    /// Comes before any change to the entries but an addition at their end.
    fn rearranging(&mut self) {
        self.has_garbage = true;
        if let Some(Checkpoint { length, entries, .. }) = &mut self.checkpoint {
            entries.get_or_insert_with(|| self.entries[..*length].to_vec());
        }
    }

    fn add(
        &mut self,
        mut definition: Definition,
        source: &Source,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> WordId {
        let effect = effect::infer(&mut definition.body, self, source, diagnostics);
        let (mut size, used_before) = (0, self.used);
        walk(&mut definition.body, &mut |kind| {
            self.used += 1;
            if let OpKind::Builtin(builtin) = kind {
                self.mentioned.insert(builtin.name);
            }
            size += match *kind {
                OpKind::Call(callee) if self[callee].is_small() => 1 + self[callee].size,
                _ => 1,
            };
        });
        let id = WordId(self.next_id);
        self.next_id += 1;
        self.words.insert(id, Word { definition, effect, size, memory: self.used - used_before });
        id
    }

    /// Makes new copies of the words that call a replaced one, or whose text an inserted name would capture.
    fn relink(
        &mut self,
        entries: &mut [WordId],
        mut replaced: FxHashMap<WordId, WordId>,
        inserted: Option<&str>,
        source: &Source,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        for entry in entries {
            let old = &self[*entry].definition;
            let respelled = inserted.and_then(|name| self.respelled(&old.text, name));
            let mut is_stale = |kind: &OpKind| matches!(kind, OpKind::Call(id) if replaced.contains_key(id));
            if respelled.is_none() && !any(&old.body, &mut is_stale) {
                continue;
            }
            let mut definition = old.clone();
            definition.text = respelled.map_or(definition.text, Rc::from);
            walk(&mut definition.body, &mut |kind| {
                if let OpKind::Call(callee) = kind {
                    *callee = replaced.get(callee).copied().unwrap_or(*callee);
                }
            });
            let new = self.add(definition, source, diagnostics);
            replaced.insert(std::mem::replace(entry, new), new);
        }
    }

    /// A text is read again after STORE, a save or an edit. So where a new name hides one of its numbers
    /// or constants, that becomes a number with enough leading zeros to be nobody's name.
    fn respelled(&self, text: &str, name: &str) -> Option<String> {
        let key = Key::of(name);
        if !text.contains(&key.0) {
            return None;
        }
        let respell = |word: &str| {
            let number = cell::parse(word).or(self.constant(word)).filter(|_| Key::of(word) == key)?;
            let sign = if number.is_sign_negative() { "-" } else { "" };
            let mut spellings = (0..).map(|zeros| format!("{sign}{}{}", "0".repeat(zeros), number.abs()));
            spellings.find(|spelling| Key::of(spelling) != key && self.position(spelling).is_none())
        };
        let words = lexer::words(text).into_iter().map(|word| respell(word).unwrap_or_else(|| word.into()));
        Some(words.collect::<Vec<_>>().join(" ")).filter(|respelled| respelled != text)
    }
}

impl Index<WordId> for Dictionary {
    type Output = Word;

    fn index(&self, id: WordId) -> &Word {
        &self.words[&id]
    }
}
