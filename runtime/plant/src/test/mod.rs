//! Tests: their files, and the judge of their expectations.

mod expectation;
mod judge;
mod listener;
mod suite;

pub use judge::{Failure, Judge, Verdict};
pub use suite::{Setup, StatementTime, Test, parse};
