//! Which calls of hot code have a memo, and where it is. `rcc_core` fills them in and forgets them.

use rcc_core::abi::{Manner, Service, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{BlockData, Inst, InstId};

/// The word of the frame that may make a call needless.
#[derive(Clone, Copy)]
pub struct Memo {
    pub word: u32,
    /// A value to add to that, and the most that it may add. The last word is never filled in.
    pub index: Option<(InstId, u32)>,
    /// For an output, the position of the argument that the word must equal. That of an input is the result.
    pub value: Option<usize>,
}

/// A service with a table of memos, or one with the constants that name its signal.
type Key = (&'static Service, SmallVec<[i64; 2]>);

/// Returns the key of a call, and its memo as if the key's words began at 0.
fn describe(block: &BlockData, inst: &Inst) -> Option<(Key, Memo)> {
    let Inst::Call(service, ref arguments, _) = *inst else { return None };
    let value = match service.manner {
        Manner::Input => None,
        Manner::Output { value } => Some(value),
        _ => return None,
    };
    let names: SmallVec<[usize; 2]> =
        (0..arguments.len()).filter(|&position| Some(position) != value).collect();
    let memo = Memo { word: 0, index: None, value };
    if let [only] = names[..]
        && service.params[only] == Type::Int
        && let Some(&(_, last @ ..=255)) = service.domains[only].and_then(|domain| domain.0.last())
    {
        return Some((
            (service, SmallVec::new()),
            Memo { index: Some((arguments[only], last as u32 + 1)), ..memo },
        ));
    }
    let constants =
        names.iter().map(|&position| block.constant(arguments[position])).collect::<Option<_>>()?;
    Some(((service, constants), memo))
}

pub(crate) fn has_memo(block: &BlockData, inst: &Inst) -> bool {
    describe(block, inst).is_some()
}

#[derive(Default)]
pub(crate) struct Memos(FxHashMap<Key, u32>);

impl Memos {
    pub(crate) fn add(&mut self, block: &BlockData, mut allocate: impl FnMut(u32) -> u32) {
        for (key, memo) in block.insts.values().filter_map(|inst| describe(block, inst)) {
            self.0.entry(key).or_insert_with(|| allocate(memo.index.map_or(0, |(_, most)| most) + 1));
        }
    }

    pub(crate) fn of(&self, block: &BlockData, inst: &Inst) -> Option<Memo> {
        let (key, memo) = describe(block, inst)?;
        let word = *self.0.get(&key)?;
        Some(
            match memo.index.and_then(|(index, most)| Some((block.constant(index)? as u64).min(most.into())))
            {
                Some(index) => Memo { word: word + index as u32, index: None, ..memo },
                None => Memo { word, ..memo },
            },
        )
    }
}
