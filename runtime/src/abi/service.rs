//! Services: the runtime functions that programs call.
//!
//! Each is declared once, in a [`services!`] table. The verifier, the optimiser, the interpreter,
//! the JIT and an image's call table all work from that entry.

#![expect(unsafe_code, reason = "native code passes its caller as a raw address")]

use std::any::Any;
use std::cell::Cell;
use std::fmt;

use super::{Fallible, Fault, Frame, Type};
use crate::controller::Controller;
use crate::scheduler;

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

/// A runtime function with its signature and effects.
pub struct Service {
    pub(crate) group: &'static str,
    pub(crate) name: &'static str,
    pub params: &'static [Type],
    pub result: Option<Type>,
    pub effect: Effect,
    pub can_fail: bool,
    /// A hint for the optimiser about a result that is a BASIC number.
    pub usually_whole: bool,
    /// The least and greatest values of an integer result, where its Rust type limits them.
    pub result_range: Option<(i64, i64)>,
    pub(crate) entry: Entry,
    pub(crate) native: fn() -> usize,
}

/// How Rust code calls a service.
pub(crate) enum Entry {
    Pure(fn(&[i64]) -> i64),
    Controller(fn(&mut Caller<'_>, &[i64]) -> i64),
}

impl Service {
    /// Finds a service by the name that it displays.
    pub fn named(name: &str) -> Option<&'static Service> {
        let (group, name) = name.split_once('.')?;
        let mut services = crate::SERVICE_TABLES.iter().flat_map(|table| table.iter().copied());
        services.find(|service| service.group == group && service.name.eq_ignore_ascii_case(name))
    }

    pub fn call(&self, caller: &mut Caller<'_>, arguments: &[i64]) -> Fallible<i64> {
        let word = match self.entry {
            Entry::Pure(function) => function(arguments),
            Entry::Controller(function) => function(caller, arguments),
        };
        if self.can_fail { Fault::check(word) } else { Ok(word) }
    }

    /// The result of a pure service, for constant folding.
    pub fn evaluate(&self, arguments: &[i64]) -> Option<Fallible<i64>> {
        match self.entry {
            Entry::Pure(function) => Some(Fault::check(function(arguments))),
            Entry::Controller(_) => None,
        }
    }

    pub(crate) fn address(&self) -> usize {
        (self.native)()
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
    pub(crate) texts: &'a [Vec<u8>],
    pub(crate) controller: &'a mut dyn Controller,
}

impl Caller<'_> {
    /// Runs a service's body on the controller, with the bookkeeping that its effect asks for.
    #[inline(always)]
    pub(crate) fn serve<C: Controller>(
        &mut self,
        effect: Effect,
        body: impl FnOnce(&mut C) -> Fallible<i64>,
    ) -> i64 {
        let Some(controller) = (self.controller as &mut dyn Any).downcast_mut::<C>() else {
            return Fault::INTERNAL.to_word();
        };
        if effect == Effect::Local {
            return body(controller).unwrap_or_else(Fault::to_word);
        }
        let budget = self.frame.budget();
        let result = scheduler::catch_up(controller, budget.get()).and_then(|()| body(controller));
        budget.set(scheduler::grant(controller));
        result.unwrap_or_else(Fault::to_word)
    }
}

/// Recovers the caller from the frame that native code passes to a service.
///
/// # Safety
///
/// `frame` must be the frame of the region that [`NativeCode`](super::NativeCode) is running.
#[inline(always)]
pub(crate) unsafe fn enter_from_native<'a>(frame: *const Cell<i64>) -> &'a mut Caller<'a> {
    // SAFETY: `NativeCode::run` stored the address of its caller in this word, and leaves the
    // caller alone until the region returns.
    unsafe { &mut *std::ptr::with_exposed_provenance_mut((*frame.add(Frame::CALLER)).get() as usize) }
}

/// Declares a table of services, and a constant `ALL` that lists them.
///
/// An entry is `EFFECT NAME = Owner::function(parameters) -> Result;`. For `local` and `timed`
/// entries the owner is a controller and the function its method. Those can always fail, because
/// an argument may not fit its parameter, or the run may be over.
macro_rules! services {
    (group $group:ident; $(
        $(#[$doc:meta])*
        $effect:ident $name:ident = $owner:tt::$function:ident($($param:ident: $type:ty),*) $(-> $result:ty)?;
    )*) => {
        $(
            $(#[$doc])*
            #[allow(unsafe_code, unused_variables, reason = "the entry point for native code")]
            pub static $name: $crate::abi::Service = {
                use $crate::abi::{Effect, Entry, Fault, Returned, Service};
                type Output = services!(@result $($result)?);
                services!(@entry $effect $owner $function ($($param: $type),*));
                Service {
                    group: stringify!($group),
                    name: stringify!($name),
                    params: &[$(<$type as $crate::abi::Argument>::TYPE),*],
                    result: <Output as Returned>::TYPE,
                    effect: EFFECT,
                    can_fail: <Output as Returned>::CAN_FAIL || !matches!(EFFECT, Effect::Pure),
                    usually_whole: <Output as Returned>::USUALLY_WHOLE,
                    result_range: <Output as Returned>::RANGE,
                    entry: ENTRY,
                    native: || native as *const () as usize,
                }
            };
        )*
        pub(crate) static ALL: &[&$crate::abi::Service] = &[$(&$name),*];
    };
    (@result) => { () };
    (@result $result:ty) => { $result };
    (@entry pure $owner:tt $function:ident ($($param:ident: $type:ty),*)) => {
        const EFFECT: Effect = Effect::Pure;
        const ENTRY: Entry = Entry::Pure(|arguments| match *arguments {
            [$($param),*] => native($($param),*),
            _ => Fault::INTERNAL.to_word(),
        });
        extern "C" fn native($($param: i64),*) -> i64 {
            #[inline(always)]
            fn call($($param: i64),*) -> Result<Output, Fault> {
                Ok($owner::$function($(<$type as $crate::abi::Argument>::from_word($param, &[])?),*))
            }
            call($($param),*).into_word()
        }
    };
    (@entry local $($rest:tt)*) => { services!(@method Local $($rest)*); };
    (@entry timed $($rest:tt)*) => { services!(@method Timed $($rest)*); };
    (@method $effect:ident $owner:tt $function:ident ($($param:ident: $type:ty),*)) => {
        const EFFECT: Effect = Effect::$effect;
        const ENTRY: Entry = Entry::Controller(|caller, arguments| match *arguments {
            [$($param),*] => call(caller, $($param),*),
            _ => Fault::INTERNAL.to_word(),
        });
        fn call(caller: &mut $crate::abi::Caller<'_>, $($param: i64),*) -> i64 {
            let texts = caller.texts;
            caller.serve(EFFECT, |controller: &mut $owner| {
                let output: Output = controller.$function($(<$type as $crate::abi::Argument>::from_word($param, texts)?),*);
                Ok(output.into_word())
            })
        }
        unsafe extern "C" fn native(frame: *const std::cell::Cell<i64>, $($param: i64),*) -> i64 {
            // SAFETY: only generated code calls this, and it passes its own frame.
            call(unsafe { $crate::abi::enter_from_native(frame) }, $($param),*)
        }
    };
}

pub(crate) use services;
