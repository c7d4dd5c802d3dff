//! Lets the targets in `testsuite/fuzz` type at a console that has no world outside it.

use rcc_controllers::Model;
use rcc_core::serial::COM;
use rcc_core::signal::{Row, Value};
use rcc_core::{Dialect, Outcome, Time};
use rcc_frontend::basic_console::Listing;
use rcc_frontend::{Language, Options};

use crate::{basic, forth, isel};

/// Few enough for each controller's buffer.
const BURST: usize = 32;
const PAUSE: Time = Time::from_millis(60);

/// Panics if the console fails, as no keys may make it do.
pub fn type_at(dialect: Dialect, keys: &[u8]) {
    let row = |(index, keys): (u64, &[u8])| Row {
        line: 0,
        time: PAUSE * index,
        signal: COM.at(0),
        value: Value::Text(keys.to_vec()),
        tolerance: 0.0,
    };
    let script: Vec<Row> = (0..).zip(keys.chunks(BURST)).map(row).collect();
    let deadline = PAUSE * (script.len() as u64 + 4);
    let (mut session, _) = Model::simulate(dialect, script, deadline).unwrap();
    let outcome = match Language::of_dialect(dialect) {
        Language::Basic => {
            basic::converse(&mut session, Listing::new(dialect), Default::default(), false, false)
        }
        Language::Forth => forth::converse(&mut session, None, &Options::default()),
        _ => isel::converse(&mut session, None),
    };
    assert!(!matches!(outcome, Err(_) | Ok(Outcome::Failed(_))), "{outcome:?}");
}
