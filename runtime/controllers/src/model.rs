//! The descriptor of each kind of controller.

use rcc_core::board::{Board, Parts, Settings, Transcript};
use rcc_core::controller::Controller;
use rcc_core::signal::{Family, Row};
use rcc_core::watch::Variable;
use rcc_core::{ClockKind, Dialect, Error, Session, Time};

use crate::forth::equipment::Tcs;
use crate::isel::Machine;
use crate::{basic, forth, isel};

/// What the host must know of a controller to give it a board.
pub struct Model {
    /// Those that it runs.
    pub dialects: &'static [Dialect],
    pub signals: &'static [&'static Family],
    pub serial_lines: usize,
    /// Whether the first line has seven data bits and even parity.
    pub has_parity: bool,
    pub statement_time: Time,
    /// A cycle of [`Timing::Original`](rcc_core::Timing) at power-up, if its statements have been timed.
    pub original_cycle: Option<Time>,
    /// A port or a mapped signal makes it the real clock.
    pub default_clock: ClockKind,
    /// Whether an SVG trace shows the path of a tool, instead of a timing chart.
    pub has_toolpath: bool,
    /// Reads the name of a variable. The error says what such names are like.
    pub(crate) read_variable: fn(&str) -> Result<Variable, String>,
    pub(crate) power_up: PowerUp,
}

type PowerUp = fn(Board, &Equipment) -> Result<Box<dyn Controller>, Error>;

/// What an I/O map says is fitted to the controller.
#[derive(Clone, Debug, Default)]
pub struct Equipment {
    pub machine: Machine,
    pub tcs: Tcs,
}

impl Model {
    pub fn of(dialect: Dialect) -> &'static Model {
        let basic = basic::PROFILES.iter().map(|profile| &profile.model);
        let forth = forth::PROFILES.iter().map(|profile| &profile.model);
        let mut models = basic.chain(forth).chain([&isel::MODEL]);
        models.find(|model| model.dialects.contains(&dialect)).expect("a test gives each dialect a model")
    }

    pub fn power_up(&self, board: Board, equipment: &Equipment) -> Result<Session, Error> {
        (self.power_up)(board, equipment).map(Session::new)
    }

    /// A controller on the virtual clock, with no world outside it but these inputs.
    pub fn simulate(
        dialect: Dialect,
        script: Vec<Row>,
        deadline: Time,
    ) -> Result<(Session, Transcript), Error> {
        let (model, transcript) = (Model::of(dialect), Transcript::default());
        let (clock, statement_time) = (ClockKind::Virtual, model.statement_time);
        let settings = Settings { dialect, clock, statement_time, deadline, autorun: false };
        let parts = Parts { script, ..Parts::simulated(model.serial_lines, &transcript) };
        Ok((model.power_up(Board::new(settings, parts), &Equipment::default())?, transcript))
    }
}

#[cfg(test)]
mod tests {
    use rcc_core::abi::Service;

    use super::*;

    #[test]
    fn each_dialect_powers_up_with_no_operating_system() {
        for &dialect in Dialect::ALL {
            let (mut session, transcript) = Model::simulate(dialect, Vec::new(), Time::SECOND).unwrap();
            assert_eq!(session.run_to_deadline(), rcc_core::Outcome::TimeUp, "{dialect}");
            assert_eq!((session.board().now(), transcript.text().as_str()), (Time::SECOND, ""), "{dialect}");
        }
    }

    #[test]
    fn each_service_is_found_by_its_own_name() {
        for service in Service::all() {
            assert_eq!(Service::named(&service.to_string()), Some(service));
        }
        assert!(Service::named("rpbasic.ain").is_some());
    }
}
