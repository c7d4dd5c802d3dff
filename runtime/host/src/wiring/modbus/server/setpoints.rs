//! The first values of what clients may set, and keeping them in `--state`.

use std::collections::BTreeMap;

use rcc_core::Error;
use rcc_core::signal::{Shape, Value};
use rcc_iomap::{Connection, Point, Role};

use crate::state::Keeper;
use crate::wiring::Post;

/// Each signal's name, with its value as a trace shows it, in postcard's encoding.
const SECTION: &str = "setpoints";

pub(super) struct Setpoints {
    keeper: Option<Keeper>,
    /// The name of each served entry that is retained.
    names: Vec<Option<String>>,
    /// It keeps those of an earlier map too.
    values: BTreeMap<String, String>,
}

impl Setpoints {
    /// Returns too the retained value of each entry, or else its initial one.
    pub(super) fn restore(
        served: &[Connection],
        keeper: Option<&Keeper>,
        post: &Post,
    ) -> Result<(Setpoints, Vec<(usize, Value)>), Error> {
        let section = keeper.map(|keeper| keeper.section(SECTION)).unwrap_or_default();
        let values: BTreeMap<String, String> = postcard::from_bytes(&section).unwrap_or_default();
        let (mut names, mut first_values) = (vec![None; served.len()], Vec::new());
        for (index, Connection { name, point, role, .. }) in served.iter().enumerate() {
            let Role::Setpoint { initial, is_retained, .. } = role else { continue };
            if *is_retained && keeper.is_none() {
                return Err(Error::new(format!(
                    "the map retains {name}, which takes a folder; add `--state DIR`"
                )));
            }
            names[index] = is_retained.then(|| key(*point));
            let retained = names[index].as_ref().and_then(|key| values.get(key)).and_then(|text| {
                let value = parse(text, *point);
                if value.is_none() {
                    post.say(format!(
                        "warning: {name} cannot take its retained value {text}, so it starts afresh"
                    ));
                }
                value
            });
            first_values.extend(retained.or(initial.clone()).map(|value| (index, value)));
        }
        Ok((Setpoints { keeper: keeper.cloned(), names, values }, first_values))
    }

    pub(super) fn note(&mut self, index: usize, value: &Value) {
        let (Some(name), Some(keeper)) = (&self.names[index], &self.keeper) else { return };
        self.values.insert(name.clone(), value.to_string());
        if let Ok(bytes) = postcard::to_stdvec(&self.values) {
            keeper.put(SECTION, bytes);
        }
    }
}

/// The same however the map spells the name, and wherever it serves the signal.
fn key(point: Point) -> String {
    point.bit.map_or(point.signal.to_string(), |bit| format!("{}:{bit}", point.signal))
}

fn parse(text: &str, point: Point) -> Option<Value> {
    let value = if point.shape() == Shape::Text {
        Value::unescape(text).ok()?
    } else {
        text.parse::<f64>().ok()?.into()
    };
    point.admit(value).ok()
}
