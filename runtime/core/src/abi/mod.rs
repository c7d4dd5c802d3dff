//! The contract between compiled code and the runtime.
//!
//! Compiled code is a set of regions, each `extern "C" fn(frame, entry) -> exit`. All of a
//! program's state is in its [`Frame`], so between two regions nothing lives on the native stack.

mod declare;
mod domain;
mod exit;
mod frame;
mod native;
#[cfg(target_arch = "arm")]
mod pulley;
mod ram;
mod service;
mod word;

pub use domain::Domain;
pub use exit::{Exit, Fallible, Fault, Label, SiteId, TextId};
pub use frame::Frame;
#[doc(hidden)]
pub use inventory;
pub use native::{EntryPoint, NativeCode};
#[cfg(target_arch = "arm")]
pub use pulley::Bytecode;
pub use ram::{Ram, Rows};
pub use service::{Caller, Effect, Entry, Manner, NativeEntry, Service, ServiceTable, enter_from_native};
pub use word::{Argument, Never, Returned, Type, UsuallyWhole};

pub use crate::services;

/// A program in executable form: native code, or the IR with its interpreter.
pub trait Code {
    /// Runs from `entry` until the program yields, faults or ends.
    fn run(&self, caller: &mut Caller<'_>, entry: Label) -> Exit;
}

/// No other crate can name this, and so none can declare a `frame` service.
pub(crate) const ONLY_IN_CORE: () = ();
