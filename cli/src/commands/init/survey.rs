//! Which signals a program uses, and in which direction.
//!
//! The manifest names those that the program gives as constants. For the rest it has only a pattern,
//! so a short run on a simulated board finds the ones that the program comes to first.

use std::cell::RefCell;
use std::rc::Rc;

use rcc_controllers::Model;
use rcc_core::board::Halted;
use rcc_core::signal::{Access, Direction, Shape, Signal, SignalUse, Trace, Value, find_signal};
use rcc_core::{Error, Time};
use rcc_driver::{Engine, Lowered};

/// How long the trial lasts, in controller time. A machine's job takes far longer than a scan of a plant.
const TRIAL: Time = Time::from_millis(10_000);
const JOB_TRIAL: Time = Time::from_millis(3_600_000);

pub(super) struct Survey {
    /// In the order of a trace. Serial lines are not among them.
    signals: Vec<Used>,
    /// Whether there may be others, which the trial did not come to.
    pub(super) has_computed_signals: bool,
    pub(super) is_machine: bool,
    pub(super) halted: Option<Halted>,
}

pub(super) struct Used {
    pub(super) signal: Signal,
    pub(super) is_input: bool,
}

impl Survey {
    pub(super) fn of(programs: Vec<Lowered>) -> Result<Survey, Error> {
        let slots: Vec<_> = programs
            .into_iter()
            .map(|program| program.load(Engine::Interpreter))
            .collect::<Result<_, _>>()?;
        let dialect = slots[0].manifest().dialect;
        let model = Model::of(dialect);
        let uses: Vec<&SignalUse> = slots.iter().flat_map(|slot| &slot.manifest().signals).collect();

        let met = Met::default();
        let duration = if model.has_toolpath { JOB_TRIAL } else { TRIAL };
        let (mut session, _) = Model::simulate(dialect, Vec::new(), duration)?;
        session.board().signals.attach(Box::new(met.clone()))?;
        session.run(&slots);
        let met = met.0.take();

        let named = uses.iter().filter_map(|used| find_signal(&used.name, model.signals).ok());
        let mut signals: Vec<Signal> = named.chain(met.iter().map(|(signal, _)| signal.terminal())).collect();
        signals.retain(|&signal| !signal.family.is_serial && uses.iter().any(|used| used.covers(signal)));
        signals.sort_by_key(|signal| signal.rank());
        signals.dedup();
        let direct = |signal: Signal| {
            let name = signal.to_string();
            // With no plant, only the program can have changed a signal.
            let is_set = met.contains(&(signal, true))
                || uses.iter().any(|used| used.name == name && used.access != Access::Reads);
            let is_read = uses.iter().any(|used| used.covers(signal) && used.access == Access::Reads);
            let is_input = match signal.family.direction {
                Direction::Either => is_read && !is_set,
                direction => direction == Direction::Input,
            };
            Used { signal, is_input }
        };
        Ok(Survey {
            signals: signals.into_iter().map(direct).collect(),
            has_computed_signals: uses.iter().any(|used| used.name.ends_with('*')),
            is_machine: model.has_toolpath,
            halted: session.board().halted.take(),
        })
    }

    /// Those that need a wire.
    pub(super) fn terminals(&self) -> impl Iterator<Item = &Used> {
        self.signals.iter().filter(|used| used.signal.has_terminal())
    }

    /// Those that hold a number.
    pub(super) fn levels(&self) -> impl Iterator<Item = &Used> {
        self.signals
            .iter()
            .filter(|used| used.signal.family.shape != Shape::Text && !used.signal.family.is_event)
    }

    /// The inputs that a model can drive.
    pub(super) fn sensors(&self) -> impl Iterator<Item = Signal> {
        self.levels().filter(|used| used.is_input && used.signal.has_terminal()).map(|used| used.signal)
    }

    /// The outputs that can act on a plant.
    pub(super) fn actuators(&self) -> impl Iterator<Item = Signal> {
        let acts = |used: &&Used| !used.is_input && (used.signal.has_terminal() || self.is_machine);
        self.levels().filter(acts).map(|used| used.signal)
    }
}

/// Each signal that the trial has used, and whether it changed.
#[derive(Clone, Default)]
struct Met(Rc<RefCell<Vec<(Signal, bool)>>>);

impl Trace for Met {
    fn declare(&mut self, signal: Signal, _: &Value) -> Result<(), Error> {
        self.0.borrow_mut().push((signal, false));
        Ok(())
    }

    fn change(&mut self, _: Time, signal: usize, _: &Value) -> Result<(), Error> {
        if let Some((_, has_changed)) = self.0.borrow_mut().get_mut(signal) {
            *has_changed = true;
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: Time) -> Result<(), Error> {
        Ok(())
    }
}
