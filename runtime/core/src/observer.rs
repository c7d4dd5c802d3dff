//! Stopping at every statement, for a debugger or a coverage count.

use std::ops::ControlFlow;

use crate::abi::{Caller, Fallible, SiteId, services};
use crate::{Site, Time, Variables};

/// Hears of each statement of a program that was built with stop points. The program stands still
/// during the call, and takes no controller time for it.
pub trait Observer {
    /// A break ends the run.
    fn at_statement(&mut self, stop: Stop<'_>) -> ControlFlow<()>;
}

/// A statement that is about to run.
#[non_exhaustive]
pub struct Stop<'a> {
    pub site: Site,
    /// When the clock was last brought up to date.
    pub time: Time,
    /// These may be changed.
    pub variables: Variables<'a>,
}

services! {
    group debug;

    /// Tells the observer that a statement is about to run.
    frame STOP_POINT = Caller::stop_point(site: u32) -> Fallible<()>;
}

impl Caller<'_> {
    fn stop_point(&mut self, site: u32) -> Fallible<()> {
        let variables = Variables::of(self.manifest, self.frame);
        self.controller.board().stop_at(self.manifest.site(SiteId(site)), variables)
    }
}
