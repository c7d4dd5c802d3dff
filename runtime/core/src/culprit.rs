//! Which value was at fault, when a program stops on an error.
//!
//! It is recorded only on the way out, so a program that does not fail pays nothing. A failed check
//! leaves its value in the frame, and its site says what that stands for. A service leaves its arguments
//! here, since a pure one has no frame.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use crate::abi::{Domain, Effect, Fault, Frame, Service, SiteId, Type};
use crate::manifest::{Manifest, Origin, Subject};
use crate::num::service::TO_WORD;
use crate::watch::number;

enum Refusal {
    Call(&'static Service, Vec<i64>),
    Range { what: &'static str, value: f64, range: RangeInclusive<f64> },
    Other,
}

thread_local! {
    /// The first since the program's code was entered. Any refusal makes that code return.
    static REFUSAL: RefCell<Option<Refusal>> = const { RefCell::new(None) };
}

/// For a service that is about to fail on a bound which its row cannot state. `what` is a plural.
#[cold]
pub fn note_out_of_range(what: &'static str, value: f64, range: RangeInclusive<f64>) {
    REFUSAL.with_borrow_mut(|refusal| _ = refusal.get_or_insert(Refusal::Range { what, value, range }));
}

/// The service is about to fail, and none of its arguments is to blame.
#[cold]
pub fn note_no_value() {
    REFUSAL.set(Some(Refusal::Other));
}

#[doc(hidden)]
#[cold]
pub fn note_failed_call(service: &'static Service, arguments: &[i64]) {
    REFUSAL.with_borrow_mut(|refusal| _ = refusal.get_or_insert(Refusal::Call(service, arguments.into())));
}

pub(crate) fn forget() {
    REFUSAL.take();
}

/// Says which bound the service that has just failed noted, if it noted one.
pub(crate) fn broken_bound() -> Option<String> {
    let Refusal::Range { what, value, range } = REFUSAL.take()? else { return None };
    Some(out_of_range(what, &figure(value), range))
}

/// Says what was wrong with the value behind the fault at this site, if that is known.
pub(crate) fn describe(program: &Manifest, frame: &Frame, fault: Fault, site: SiteId) -> Option<String> {
    if let Some((_, subject)) = program.subjects.iter().find(|(other, _)| *other == site) {
        return failed_check(program, frame, *subject);
    }
    match REFUSAL.take()? {
        // The optimiser may reach an overflow by other operations, and every engine must say the same.
        Refusal::Call(service, _) if service.effect == Effect::Pure && fault != Fault::BAD_ARGUMENT => None,
        Refusal::Other => None,
        Refusal::Call(service, arguments) => failed_call(service, &arguments),
        Refusal::Range { what, value, range } => Some(out_of_range(what, &figure(value), range)),
    }
}

fn failed_check(program: &Manifest, frame: &Frame, subject: Subject) -> Option<String> {
    let word = frame.words()[Frame::CULPRIT].get();
    let length = |key| {
        let symbol = program.symbol(Origin::ArrayLength { key })?;
        Some(frame.words()[symbol.words.start as usize].get())
    };
    Some(match subject {
        Subject::Subscript { key } => {
            let array = program.symbol(Origin::Array { key })?;
            let (index, length) = match length(key) {
                Some(length) => (word + length, length),
                None => (word, array.words.len() as i64),
            };
            format!("the subscript is {index}, but those of {} run from 0 to {}", array.name, length - 1)
        }
        Subject::Existence { key } => {
            let (name, bound) = (&program.symbol(Origin::Array { key })?.name, length(key)? - 1);
            format!("{name} exists already, with subscripts from 0 to {bound}")
        }
        Subject::Range { what, low, high, offset } => {
            let value = word.saturating_sub(offset.into());
            // Code that rounds a number need not keep one that is too small, or a huge one.
            let value = match value {
                _ if value < low.into() => format!("a number below {low}"),
                1_000_000.. => "a number above a million".into(),
                _ => value.to_string(),
            };
            out_of_range(&program.printable(what), &value, low.into()..=high.into())
        }
    })
}

fn failed_call(service: &Service, arguments: &[i64]) -> Option<String> {
    if *service == TO_WORD {
        let value = figure(number(*arguments.first()?, Type::Num));
        return Some(format!("{value} is out of range: a number from {} is needed here", Domain::WORD));
    }
    let mut given = Vec::new();
    for (index, &word) in arguments.iter().enumerate() {
        let (ty, domain) = (service.params[index], service.domains[index]);
        // A negative integer is an argument that was left out.
        let Some(name) = service.param_names[index].filter(|_| ty != Type::Int || word >= 0) else {
            continue;
        };
        let (name, value) = (name.replace('_', " "), figure(number(word, ty)));
        if let Some(domain) = domain.filter(|domain| !word.try_into().is_ok_and(|word| domain.contains(word)))
        {
            return Some(format!("the {name} is {value}, but must be {domain}"));
        }
        given.push(format!("{name} = {value}"));
    }
    (!given.is_empty()).then(|| format!("it was given {}", given.join(", ")))
}

fn out_of_range(what: &str, value: &str, range: RangeInclusive<f64>) -> String {
    format!("{value} is out of range: {what} run from {} to {}", figure(*range.start()), figure(*range.end()))
}

/// Every digit, with an exponent where plain notation would be mostly zeros.
pub fn figure(number: f64) -> String {
    if number == 0.0 || (1e-5..1e9).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:E}")
    }
}
