//! Runs a model and a test for a few steps, on a controller with no program.

use rcc_core::signal::{Signals, find_signal};
use rcc_core::{Dialect, Error, Time};
use rcc_plant::test::{Judge, Test};
use rcc_plant::{Dynamics, Model, Rig, Scenario, Terminals};

pub fn simulate(model: Option<&Model>, test: Option<&Test>) -> Result<(), Error> {
    let (dialect, end) = (Dialect::Rpbasic, Time::from_millis(25));
    let mut find = |name: &str| find_signal(name, rcc_controllers::Model::of(dialect).signals);
    let (settings, events) =
        test.map(|test| (&test.settings[..], &test.setup.events[..])).unwrap_or_default();
    let scenario = Scenario { model, settings, events, uses: &[] };
    let rig = Rig::new(&scenario, &mut Vec::new(), &mut find, |_, _| Box::new(Inert))?;
    let judge = test.and_then(|test| Judge::new(&test.setup, rig.vocabulary(), &mut find).ok());
    let (mut session, _) = rcc_controllers::Model::simulate(dialect, Vec::new(), end)?;
    session.board().attach_plant(Box::new(rig));
    if let Some(judge) = &judge {
        judge.attend(&mut session);
    }
    let outcome = session.run_to_deadline();
    assert!(!format!("{outcome:?}").contains("This is a bug"), "{outcome:?}");
    session.close(&outcome);
    judge.map_or(Ok(()), |judge| judge.verdict(end).map(drop))
}

/// Stands in for a user's program.
struct Inert;

impl Dynamics for Inert {
    fn next_action(&self) -> Time {
        Time::NEVER
    }

    fn act(&mut self, _: &mut Signals, _: &mut Terminals) -> Result<(), Error> {
        Ok(())
    }
}
