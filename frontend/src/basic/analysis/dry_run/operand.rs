//! The words that a call may pass to its service, from what is known of its arguments.

use rcc_core::abi::{Domain, Service};

use crate::basic::analysis::range::{Range, to_number};
use crate::basic::builtin::{Builtin, Param, Role};

/// The values of a domain up to this size can be tried one by one.
const MAX_LISTED: usize = 256;
/// One up to this size selects something, such as a line or a mode. A byte is mostly just data.
const MAX_SELECTOR: usize = 64;
/// What stands for the ends of a number that has none. Every service takes one of the two.
const PLAIN_NUMBERS: [f64; 2] = [1.0, 65535.0];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Invocation {
    pub(super) service: &'static Service,
    pub(super) words: Vec<i64>,
}

impl Invocation {
    pub(super) fn with(&self, position: usize, word: i64) -> Invocation {
        let mut changed = self.clone();
        changed.words[position] = word;
        changed
    }
}

#[derive(Clone)]
pub(super) struct Operands {
    service: &'static Service,
    each: Vec<Operand>,
}

#[derive(Clone)]
struct Operand {
    ends: [i64; 2],
    /// Whether it is sure to be each of them at some time.
    reaches_ends: bool,
    listed: Option<Listed>,
}

/// An argument whose parameter takes few values.
#[derive(Clone, Copy)]
pub(super) struct Listed {
    /// Its position in the source.
    pub(super) argument: usize,
    pub(super) name: &'static str,
    pub(super) range: Range,
    domain: Domain,
}

impl Listed {
    pub(super) fn values(self) -> impl Iterator<Item = u16> {
        self.domain.0.iter().flat_map(|&(low, high)| low..=high)
    }
}

impl Operands {
    /// Returns `None` if an argument lies outside its declared range, or the service needs more.
    pub(super) fn of(builtin: &Builtin, ranges: impl Iterator<Item = Range>) -> Option<Operands> {
        let (service, mut ranges) = (builtin.service()?, ranges.enumerate());
        let mut each = Vec::from_iter((builtin.role == Role::StringSource).then(|| Operand::fixed(0)));
        for param in builtin.params {
            each.push(match *param {
                Param::Fixed(word) => Operand::fixed(word),
                Param::Absent => Operand::fixed(-1),
                Param::String | Param::Text | Param::Line(_) => ranges.next().map(|_| Operand::fixed(0))?,
                Param::Number(_) | Param::Real(_) => Operand::number(ranges.next()?.1)?,
                Param::Integer(name, domain) | Param::Switch(name, domain) => {
                    let (argument, range) = ranges.next()?;
                    Operand::integer(Listed { argument, name, range, domain })?
                }
            });
        }
        each.truncate(service.params.len());
        (each.len() == service.params.len() && !each.is_empty()).then_some(Operands { service, each })
    }

    /// For each end that an argument is sure to reach, the calls that are made then.
    pub(super) fn at_reached_ends(&self) -> impl Iterator<Item = Operands> {
        let varying = self.each.iter().enumerate().filter(|(_, operand)| operand.reaches_ends);
        varying.flat_map(move |(position, operand)| {
            operand.ends.map(|word| {
                let mut pinned = self.clone();
                pinned.each[position].ends = [word; 2];
                pinned
            })
        })
    }

    /// Whether no argument is an unknown word, such as an address, whose ends say little about the rest.
    pub(super) fn are_listed(&self) -> bool {
        self.each.iter().all(|operand| operand.listed.is_some() || operand.ends[0] == operand.ends[1])
    }

    /// The calls that begin with these words. Each selector in turn takes all its values, and so does a
    /// byte that follows such words, since it is then for a device's control register.
    pub(super) fn variants(&self, first: &[u16]) -> Vec<Invocation> {
        let mut ends = self.ends();
        for (position, &word) in first.iter().enumerate() {
            let ([least, most], word) = (self.each[position].ends, i64::from(word));
            if !(least..=most).contains(&word) {
                return Vec::new();
            }
            ends = ends.map(|call| call.with(position, word));
        }
        let mut variants = ends.to_vec();
        let selects = |listed: &Listed| !first.is_empty() || size(listed.domain) <= MAX_SELECTOR;
        for (position, listed) in
            self.listed().filter(|(position, listed)| *position >= first.len() && selects(listed))
        {
            let [least, most] = self.each[position].ends;
            for word in listed.values().map(i64::from).filter(|word| (least..=most).contains(word)) {
                variants.extend(ends.iter().map(|call| call.with(position, word)));
            }
        }
        variants.dedup();
        variants
    }

    /// Each with its position among the service's parameters.
    pub(super) fn listed(&self) -> impl Iterator<Item = (usize, Listed)> {
        self.each.iter().enumerate().filter_map(|(position, operand)| Some((position, operand.listed?)))
    }

    /// The calls with every argument at its least, and at its most.
    pub(super) fn ends(&self) -> [Invocation; 2] {
        let words = |end: usize| self.each.iter().map(|operand| operand.ends[end]).collect();
        [0, 1].map(|end| Invocation { service: self.service, words: words(end) })
    }
}

fn size(domain: Domain) -> usize {
    domain.0.iter().map(|&(low, high)| usize::from(high - low) + 1).sum()
}

impl Operand {
    fn fixed(word: i64) -> Operand {
        Operand { ends: [word; 2], reaches_ends: false, listed: None }
    }

    fn number(range: Range) -> Option<Operand> {
        let reaches_ends = range.varies_surely();
        let ends = PLAIN_NUMBERS.map(|plain| plain.max(range.low).min(range.high));
        let [least, most] = if reaches_ends { [range.low, range.high] } else { ends }.map(to_number);
        Some(Operand { ends: [least?.to_bits(), most?.to_bits()], reaches_ends, listed: None })
    }

    fn integer(listed: Listed) -> Option<Operand> {
        let Listed { range, domain, .. } = listed;
        if range.misses(domain) {
            return None;
        }
        let (low, high) = (range.low as u16, range.high as u16);
        let least = domain.0.iter().find(|run| low <= run.1)?.0.max(low);
        let most = domain.0.iter().rfind(|run| run.0 <= high)?.1.min(high);
        let listed = (size(domain) <= MAX_LISTED).then_some(listed);
        Some(Operand { ends: [least.into(), most.into()], reaches_ends: range.varies_surely(), listed })
    }
}
