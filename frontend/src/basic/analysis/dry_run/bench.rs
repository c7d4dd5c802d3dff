//! Simulated cards for dry runs, and what they have answered so far.

use rcc_controllers::Model;
use rcc_controllers::basic::service::ALLOCATE_STRINGS;
use rcc_core::{Objection, Session, Time};
use rustc_hash::FxHashMap;

use super::operand::Invocation;
use crate::basic::builtin::{Builtin, Setup};
use crate::basic::dialect::Descriptor;

/// The work that one check may do: some 10,000 different calls, or 400 differently set-up cards.
const ALLOWANCE: usize = 1_000_000;
const COST_OF_A_LOOKUP: usize = 1;
/// A service may copy 64K.
const COST_OF_A_CALL: usize = 100;
/// A card has 512K of memory to zero.
const COST_OF_A_CARD: usize = 2500;
const MAX_CARDS_KEPT: usize = 16;

pub(super) struct Bench {
    dialect: &'static Descriptor,
    /// The builtins that set a card up, or take its strings away.
    spoilers: Vec<&'static Builtin>,
    /// By the set-up that each has had.
    cards: FxHashMap<Vec<Invocation>, Session>,
    answers: FxHashMap<(Vec<Invocation>, Invocation), Option<Objection>>,
    allowance: usize,
}

impl Bench {
    pub(super) fn new(dialect: &'static Descriptor) -> Bench {
        let spoilers =
            dialect.builtins().filter(|builtin| builtin.setup.is_some() || builtin.allocates_strings());
        let (cards, answers) = Default::default();
        Bench { dialect, spoilers: spoilers.collect(), cards, answers, allowance: ALLOWANCE }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.allowance == 0
    }

    /// Makes a call after these set-ups. Once the allowance is spent, the card takes everything.
    pub(super) fn try_out(&mut self, setups: &[Invocation], call: &Invocation) -> Option<Objection> {
        self.spend(COST_OF_A_LOOKUP)?;
        let key = (setups.to_vec(), call.clone());
        if let Some(answer) = self.answers.get(&key) {
            return answer.clone();
        }
        self.spend(COST_OF_A_CALL)?;
        let mut card = self.cards.remove(setups).or_else(|| self.power_up(setups))?;
        let answer = card.dry_run(call.service, &call.words);
        let is_as_before = matches!(answer, Some(Objection::Fault(..))) || !self.is_spoiled_by(call);
        self.cards.extend(is_as_before.then(|| (setups.to_vec(), card)));
        self.answers.insert(key, answer.clone());
        answer
    }

    fn power_up(&mut self, setups: &[Invocation]) -> Option<Session> {
        self.spend(COST_OF_A_CARD)?;
        if self.cards.len() >= MAX_CARDS_KEPT {
            self.cards.clear();
        }
        let (mut card, _) = Model::simulate(self.dialect.id, Vec::new(), Time::NEVER).ok()?;
        // Room for strings has a rule of its own, so `$(0)` stands for any, and is as long as can be.
        card.dry_run(&ALLOCATE_STRINGS, &[257, 255]);
        for setup in setups {
            card.dry_run(setup.service, &setup.words);
        }
        Some(card)
    }

    fn is_spoiled_by(&self, call: &Invocation) -> bool {
        self.spoilers.iter().filter(|builtin| builtin.calls(call.service)).any(|builtin| {
            match builtin.setup {
                Some(Setup::At(first)) => {
                    first.iter().zip(&call.words).all(|(&own, &word)| word == own.into())
                }
                Some(Setup::Always) | None => true,
            }
        })
    }

    fn spend(&mut self, cost: usize) -> Option<()> {
        self.allowance = self.allowance.saturating_sub(cost);
        (!self.is_exhausted()).then_some(())
    }
}
