//! What a map may say, but seldom means. These get a warning, and stop no run.

use rcc_controllers::Model;
use rcc_core::signal::{Shape, Value};
use rcc_core::{Dialect, Time};

use crate::modbus::{Cells, Table};
use crate::{Connection, MapError, Place, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slip {
    /// An address as a manual numbers it, such as 40001.
    ReferenceNumber,
    SafeMeansOn,
    PowerUpPulse,
    /// A number as the `safe` of an axis.
    SafePosition,
    /// An output that the server shows, and that reaches no device.
    OnlyShown,
}

pub(crate) fn find(connections: &[Connection], dialect: Dialect) -> Vec<(Slip, MapError)> {
    let mut powered_up = Model::simulate(dialect, Vec::new(), Time::ZERO).ok().map(|(session, _)| session);
    let mut slips = Vec::new();
    for connection in connections {
        let mut report = |slip, error: Option<MapError>| {
            slips.extend(
                error.map(|error| (slip, error.within(&connection.name).at(connection.span.clone()))),
            );
        };
        let cells = match &connection.place {
            Place::Modbus(place) => Some(place.cells),
            Place::Server(cells) => Some(*cells),
            _ => None,
        };
        report(Slip::ReferenceNumber, cells.and_then(reference_number));
        report(Slip::SafePosition, connection.has_unheeded_safe.then(safe_position));
        if let (Role::Output { safe: Some(safe) }, Some(session)) = (&connection.role, &mut powered_up) {
            report(Slip::SafeMeansOn, safe_means_on(connection, safe, cells));
            let level = connection.point.part_of(&session.board().signals.peek(connection.point.signal));
            report(Slip::PowerUpPulse, power_up_pulse(connection, safe, &level));
        }
    }
    slips
}

fn reference_number(cells: Cells) -> Option<MapError> {
    // Coils are numbered from 1, which no address can be told from.
    let (table, address) = match cells.address {
        number @ 10001..=19999 if cells.table.holds_bits() => (Table::DiscreteInputs, number - 10001),
        number @ 30001..=39999 if !cells.table.holds_bits() => (Table::InputRegisters, number - 30001),
        number @ 40001..=49999 if !cells.table.holds_bits() => (Table::HoldingRegisters, number - 40001),
        _ => return None,
    };
    let remedy = format!("addresses count from 0, so a manual's {} is `{table} = {address}`", cells.address);
    Some(MapError::new(format!("{} looks like a reference number, not an address", cells.address), remedy))
}

fn safe_position() -> MapError {
    MapError::new("an axis stays where it is when the run ends, so `safe` has no effect", "remove it")
}

/// The value at which the program takes an output to be off.
fn off(connection: &Connection) -> Value {
    connection.point.signal.is_active_low().into()
}

/// A `safe` of 1 on an ordinary output is meant, as for an alarm lamp.
fn safe_means_on(connection: &Connection, safe: &Value, cells: Option<Cells>) -> Option<MapError> {
    let point = connection.point;
    if point.signal.is_active_low() && *safe != off(connection) {
        return Some(MapError::new("`safe = 0` means on, as this line is off at 1", "write `safe = 1`"));
    }
    // A relay board on a GPIO line is often on when that is low, but a coil at 1 is on.
    let is_coil = cells.is_some_and(|cells| cells.table == Table::Coils);
    (is_coil && *safe == off(connection) && point.encode(safe).number() != 0.0).then(|| {
        let remedy = "`safe` is the signal's value before `invert`; check both against the wiring";
        MapError::new(format!("`safe = {safe}` turns the coil on"), remedy)
    })
}

fn power_up_pulse(connection: &Connection, safe: &Value, level: &Value) -> Option<MapError> {
    let is_pulse = level != safe && *level != off(connection);
    (connection.point.shape() == Shape::BIT && is_pulse).then(|| {
        let cause =
            format!("it is {level} when the controller powers up, so it is on until the program sets it");
        MapError::new(cause, "make sure that the plant can take that pulse, as it did from the original")
    })
}
