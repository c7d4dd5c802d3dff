//! The words that exist, and what their names mean.
//!
//! A definition never changes. Editing a word makes a new one, and new copies of those that call
//! it, so code that was loaded earlier keeps its meaning and a callee always has the lower id.

use std::collections::BTreeSet;
use std::ops::{Index, Range};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Op, OpKind, any, walk};
use super::builtin::{Action, Builtin};
use super::effect::{self, Effect};
use super::instrument::Instrument;
use crate::{Diagnostic, Source, Span};

const SIGNIFICANT_CHARACTERS: usize = 7;
/// The most ops in a word that is compiled into its callers.
const MAX_INLINED_OPS: usize = 64;
/// The ops and listed bytes that one dictionary may take. It is far beyond any instrument's 8K.
const MAX_MEMORY: usize = 1 << 21;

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
    /// What STORE has put in the EEPROM.
    pub(super) stored: Vec<WordId>,
    /// Where INSERT wants the next new word.
    pub(super) insertion: Option<usize>,
    /// The texts whose addresses `"` stacks. None ever moves, since a cell may hold its address.
    pub(super) strings: Vec<Rc<[u8]>>,

    used: usize,
}

/// What a console goes back to when a line has an error.
pub(super) struct Checkpoint {
    entries: Vec<WordId>,
    stored: Vec<WordId>,
    insertion: Option<usize>,
    strings: usize,
    next_id: usize,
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
            stored: Vec::new(),
            insertion: None,
            strings: Vec::new(),

            used: 0,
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

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(&Key::of(name)).copied()
    }

    pub(super) fn find(&self, name: &str) -> Option<WordId> {
        self.position(name).map(|position| self.entries[position])
    }

    /// Where a definition of this name goes. It may call only the words before that.
    pub(super) fn place_for(&self, name: &str) -> usize {
        self.position(name).or(self.insertion).unwrap_or(self.entries.len())
    }

    pub(super) fn spend(&mut self, memory: usize) {
        self.used += memory;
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
            return self.replace(position, id, source, diagnostics);
        }
        match self.insertion.take() {
            Some(position) => {
                self.set_entries([&self.entries[..position], &[id], &self.entries[position..]].concat())
            }
            None => {
                self.positions.insert(Key::of(&name), self.entries.len());
                self.entries.push(id);
            }
        }
    }

    pub(super) fn forget(&mut self) -> Option<WordId> {
        let id = self.entries.pop()?;
        self.positions.remove(&Key::of(&self[id].definition.name));
        self.insertion = None;
        Some(id)
    }

    pub(super) fn set_entries(&mut self, entries: Vec<WordId>) {
        self.spend(entries.len());
        self.positions = entries.iter().map(|&id| Key::of(&self[id].definition.name)).zip(0..).collect();
        (self.entries, self.insertion) = (entries, None);
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            entries: self.entries.clone(),
            stored: self.stored.clone(),
            insertion: self.insertion,
            strings: self.strings.len(),
            next_id: self.next_id,
        }
    }

    pub(super) fn has_grown_since(&self, checkpoint: &Checkpoint) -> bool {
        self.next_id > checkpoint.next_id
    }

    pub(super) fn restore(&mut self, checkpoint: Checkpoint) {
        self.set_entries(checkpoint.entries);
        (self.stored, self.insertion) = (checkpoint.stored, checkpoint.insertion);
        self.strings.truncate(checkpoint.strings);
    }

    /// Frees the words that are neither in RAM nor in the EEPROM. Those that remain call none of them.
    pub(super) fn collect_garbage(&mut self) {
        let live: FxHashSet<WordId> = self.entries.iter().chain(&self.stored).copied().collect();
        self.words.retain(|id, _| live.contains(id));
        self.used = self.entries.iter().map(|&id| self[id].memory).sum();
    }

    /// Whether any word has a fixed word with this action in its body.
    pub(super) fn mentions(&self, action: Action) -> bool {
        self.words.values().any(|word| any(&word.definition.body, &mut |kind| kind.is(action)))
    }

    /// Whether running these ops can lead to a fixed word with this action.
    pub(super) fn reaches(&self, ops: &[Op], action: Action) -> bool {
        let (mut pending, mut seen) = (vec![ops], FxHashSet::default());
        while let Some(ops) = pending.pop() {
            let is_found = any(ops, &mut |kind| {
                if let OpKind::Call(id) = *kind
                    && seen.insert(id)
                {
                    pending.push(&self[id].definition.body);
                }
                kind.is(action)
            });
            if is_found {
                return true;
            }
        }
        false
    }

    /// Returns the strings that some word can still stack. The runtime has kept any other that was.
    pub(super) fn live_strings(&self) -> BTreeSet<usize> {
        self.words.values().flat_map(|word| word.definition.strings.clone()).collect()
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

    fn replace(&mut self, position: usize, id: WordId, source: &Source, diagnostics: &mut Vec<Diagnostic>) {
        let mut replaced = FxHashMap::from_iter([(std::mem::replace(&mut self.entries[position], id), id)]);
        for later in position + 1..self.entries.len() {
            let old = self.entries[later];
            let (mut definition, mut is_affected) = (self[old].definition.clone(), false);
            walk(&mut definition.body, &mut |kind| {
                if let OpKind::Call(callee) = kind
                    && let Some(&new) = replaced.get(callee)
                {
                    (*callee, is_affected) = (new, true);
                }
            });
            self.spend(1);
            if is_affected {
                self.entries[later] = self.add(definition, source, diagnostics);
                replaced.insert(old, self.entries[later]);
            }
        }
    }
}

impl Index<WordId> for Dictionary {
    type Output = Word;

    fn index(&self, id: WordId) -> &Word {
        &self.words[&id]
    }
}
