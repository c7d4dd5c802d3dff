//! Services: the runtime functions that programs call.
//!
//! Each is declared once, in a [`services!`](crate::services) table. The verifier, the optimiser, the interpreter,
//! the JIT and an image's call table all work from that entry.

#![expect(unsafe_code, reason = "native code passes its caller as a raw address")]

use std::any::Any;
use std::cell::Cell;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Domain, Fallible, Fault, Frame, Type};
use crate::controller::Controller;
use crate::signal::Touch;
use crate::{Manifest, scheduler, watch};

/// What a service may touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Only its arguments. It takes no frame, and may be folded at compile time.
    Pure,
    /// The controller's own state, but not time, signals or interrupts.
    Local,
    /// Anything. The clock is brought up to date before the call, and the budget renewed after it.
    Timed,
}

/// What comes of calling a service again with the same arguments.
///
/// A service that finds that it cannot keep its promise in one call says so by `Board::disturb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Manner {
    /// It may do anything again, as printing does.
    Acts,
    /// It depends on nothing but the signals, the controller's snapshot, and a clock that it has declared
    /// by `Board::holds_until`. Whatever else it changes, it overwrites, and no steady service reads. So a
    /// pass of such calls can be skipped.
    Steady,
    /// It is steady, and does nothing if it was last given the same value at this position, and nothing
    /// has touched its signals or disturbed the board since.
    Output { value: usize },
    /// It is steady, and a second call at once changes nothing more, so a statement that has called it can start again.
    Query,
    /// It is a query whose result holds until its signals are touched.
    Input,
    /// It is a query for the byte of `Rows` that its arguments name, wherever there is one.
    RowByte,
    /// It is steady, and stores its last argument there.
    SetRowByte,
}

impl Manner {
    pub const fn is_query(self) -> bool {
        matches!(self, Manner::Query | Manner::Input | Manner::RowByte)
    }
}

/// A runtime function with its signature and effects.
pub struct Service {
    pub group: &'static str,
    pub name: &'static str,
    /// What it does, for the reference pages.
    pub help: &'static str,
    pub params: &'static [Type],
    /// The name of each parameter that is a number to the user, unlike a text or a label.
    pub param_names: &'static [Option<&'static str>],
    /// For each parameter, the values that do not raise BAD ARGUMENT.
    pub domains: &'static [Option<Domain>],
    pub result: Option<Type>,
    pub effect: Effect,
    pub manner: Manner,
    pub can_fail: bool,
    /// Whether the program can go on after it.
    pub returns: bool,
    pub touches: &'static [Touch],
    /// A hint for the optimiser about a result that is a BASIC number.
    pub usually_whole: bool,
    /// The least and greatest values of an integer result.
    pub result_range: Option<(i64, i64)>,
    #[doc(hidden)]
    pub entry: Entry,
    #[doc(hidden)]
    pub native: NativeEntry,
}

/// The address at which native code calls a service.
pub struct NativeEntry(fn() -> usize);

impl NativeEntry {
    /// # Safety
    ///
    /// The address must be that of a C function with the signature that the service declares.
    pub const unsafe fn new(address: fn() -> usize) -> NativeEntry {
        NativeEntry(address)
    }
}

/// How Rust code calls a service.
pub enum Entry {
    Pure(fn(&[i64]) -> i64),
    Controller(fn(&mut Caller<'_>, &[i64]) -> i64),
}

/// The services of one `services!`. Each table that is linked in can be found by name.
pub struct ServiceTable(pub &'static [&'static Service]);

inventory::collect!(ServiceTable);

impl Service {
    pub fn all() -> impl Iterator<Item = &'static Service> {
        inventory::iter::<ServiceTable>().flat_map(|table| table.0.iter().copied())
    }

    /// Finds a service by the name that it displays. Returns `None` if two share it, since code that was
    /// verified against one must never call the other.
    pub fn named(name: &str) -> Option<&'static Service> {
        let (group, name) = name.split_once('.')?;
        let mut found = Service::all()
            .filter(|service| service.group == group && service.name.eq_ignore_ascii_case(name));
        if let (Some(only), None) = (found.next(), found.next()) { Some(only) } else { None }
    }

    pub fn call(&self, caller: &mut Caller<'_>, arguments: &[i64]) -> Fallible<i64> {
        let word = match self.entry {
            Entry::Pure(function) => function(arguments),
            Entry::Controller(function) => function(caller, arguments),
        };
        let result = if self.can_fail { Fault::check(word) } else { Ok(word) };
        if let (Ok(value), Some((low, high))) = (result, self.result_range) {
            debug_assert!((low..=high).contains(&value), "{self} returned {value}");
        }
        result
    }

    /// The result of a pure service, for constant folding.
    pub fn evaluate(&self, arguments: &[i64]) -> Option<Fallible<i64>> {
        match self.entry {
            Entry::Pure(function) => Some(Fault::check(function(arguments))),
            Entry::Controller(_) => None,
        }
    }

    pub(crate) fn address(&self) -> usize {
        (self.native.0)()
    }
}

impl PartialEq for Service {
    fn eq(&self, other: &Service) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Service {}

impl std::hash::Hash for Service {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self, state);
    }
}

impl fmt::Display for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.group, self.name.to_ascii_lowercase())
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A running program, as its services see it.
pub struct Caller<'a> {
    pub frame: &'a Frame,
    pub(crate) manifest: &'a Manifest,
    pub(crate) controller: &'a mut dyn Controller,
    pub(crate) is_watched: bool,
}

impl<'a> Caller<'a> {
    #[inline]
    pub fn texts(&self) -> &'a [Vec<u8>] {
        &self.manifest.texts
    }

    /// Runs a service's body on the controller, with the bookkeeping that its effect asks for.
    #[inline(always)]
    pub fn serve<C: Controller>(
        &mut self,
        service: &'static Service,
        arguments: &[i64],
        body: impl FnOnce(&mut C) -> Fallible<i64>,
    ) -> Fallible<i64> {
        let controller = (self.controller as &mut dyn Any).downcast_mut::<C>().ok_or(Fault::INTERNAL)?;
        let frame = self.frame;
        let has_memo = matches!(service.manner, Manner::Input | Manner::Output { .. });
        let memo = if has_memo { frame.take_memo() } else { None };
        let audited = |controller: &mut C| {
            let board = controller.board();
            if service.manner == Manner::Acts {
                board.disturb();
            }
            board.signals.audit(Some(service));
            board.signals.memos.begin(memo, service.manner.is_query());
            let result = body(controller);
            let word = result.and_then(Fault::check).map(|word| match service.manner {
                Manner::Output { value } => arguments[value],
                _ => word,
            });
            let board = controller.board();
            // Text is sent, and a moment judged, only when a call moves the time on.
            let can_wait = memo.is_some() && !board.has_unsent_text() && !board.signals.is_moment_open();
            board.signals.memos.end(word.ok().filter(|_| can_wait));
            board.signals.audit(None);
            result
        };
        if service.effect == Effect::Local {
            return audited(controller);
        }
        let budget = frame.budget();
        let result = scheduler::catch_up(controller, budget.get()).and_then(|()| audited(controller));
        budget.set(scheduler::grant(controller));
        result
    }

    /// Returns the word for compiled code. A panic cannot unwind through that code, so it becomes
    /// an internal error, and the run ends in good order.
    #[inline(always)]
    pub fn contain(&mut self, call: impl FnOnce(&mut Self) -> Fallible<i64>) -> i64 {
        let result = catch_unwind(AssertUnwindSafe(|| {
            let result = call(self);
            if self.is_watched {
                watch::look(self.controller, self.frame);
            }
            result
        }));
        result.unwrap_or(Err(Fault::INTERNAL)).unwrap_or_else(Fault::to_word)
    }
}

/// Recovers the caller from the frame that native code passes to a service.
///
/// # Safety
///
/// `frame` must be the frame of the region that [`NativeCode`](super::NativeCode) is running.
#[inline(always)]
pub unsafe fn enter_from_native<'a>(frame: *const Cell<i64>) -> &'a mut Caller<'a> {
    // SAFETY: `NativeCode::run` stored the address of its caller in this word, and leaves the
    // caller alone until the region returns.
    unsafe { &mut *std::ptr::with_exposed_provenance_mut((*frame.add(Frame::CALLER)).get() as usize) }
}
