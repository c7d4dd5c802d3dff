//! The console's interface in the first release, which kept the dictionary as text.

#![allow(deprecated, reason = "this is what is deprecated")]

use rcc_core::Dialect;
use rcc_core::text::Encoding;

pub use super::LineOptions as Circumstances;
use super::{Accepted, Refusal, Transfer, UserDictionary, instrument};
use crate::ForthOptions;
use crate::forth::dictionary::bytes_of;
use crate::forth::lexer;

#[deprecated(note = "look for `Origin::DataDepth`")]
pub const STACK_DEPTH: &str = "background.depth";

#[deprecated(note = "look at the origins of the manifest's symbols")]
pub fn is_lasting(name: &str) -> bool {
    ["variables", "background.stack", STACK_DEPTH].contains(&name)
}

#[deprecated(note = "use `UserDictionary`")]
pub struct Words {
    pub current: Vec<String>,
    pub stored: Vec<String>,
    pub encoding: Encoding,
    instrument: Dialect,
    options: ForthOptions,
    insertion: Option<usize>,
}

impl Words {
    pub fn new(instrument: Dialect, options: ForthOptions) -> Words {
        let (current, stored) = Default::default();
        Words { current, stored, encoding: Encoding::Unicode, instrument, options, insertion: None }
    }

    pub fn size(&self) -> usize {
        self.current.iter().map(|text| bytes_of(text)).sum()
    }

    pub fn free(&self) -> usize {
        instrument(self.instrument).memory.saturating_sub(self.size())
    }

    pub fn to_edit(&self, line: &str) -> Option<Result<String, Refusal>> {
        self.reload(&[]).map_or_else(|refusal| Some(Err(refusal)), |words| words.to_edit(line))
    }

    pub fn submit(&mut self, line: &str, circumstances: Circumstances) -> Result<Accepted, Refusal> {
        // Words that only the EEPROM has would shift the addresses of strings, so they wait for RECALL.
        let tokens = lexer::tokens_from(line, 0, None, &mut Vec::new());
        let recalls = tokens.iter().any(|token| token.word == "RECALL");
        let mut words = self.reload(if recalls { &self.stored } else { &[] })?;
        let accepted = words.submit(line, circumstances)?;
        (self.current, self.insertion) =
            (words.current().map(String::from).collect(), words.dictionary.insertion);
        if accepted.transfers.iter().any(|&transfer| transfer != Transfer::Recall) {
            self.stored = words.stored().map(String::from).collect();
        }
        Ok(accepted)
    }

    fn reload(&self, stored: &[String]) -> Result<UserDictionary, Refusal> {
        let mut words = UserDictionary::new(self.instrument, self.options.clone(), self.encoding);
        if let Some((_, refusal)) = words.restore(stored.iter().map(String::as_str)).pop() {
            return Err(refusal);
        }
        words.clear();
        words.define(&self.current.join("\n"))?;
        words.dictionary.insertion = self.insertion;
        Ok(words)
    }
}
