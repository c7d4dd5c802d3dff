//! A model's constants, and the settings that replace them.

use std::fmt;
use std::str::FromStr;

use rcc_core::{Error, figure};

use crate::circuit::{Builder, Meaning};
use crate::definitions::{Definition, in_order};
use crate::file::{Span, suggest};
use crate::table::Key;

/// Another value for a constant, from a test or from `--constant NAME=VALUE`.
#[derive(Clone, Debug)]
pub struct Setting {
    pub(crate) name: Key,
    pub(crate) value: f64,
}

impl FromStr for Setting {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Setting, &'static str> {
        let form = "write a name and a number, as in ambient=20";
        let (name, value) = text.split_once('=').ok_or(form)?;
        let value = value.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or(form)?;
        let span = Span::of_text("--constant", text).at(0..name.len());
        Ok(Setting { name: Key { value: name.trim().into(), span }, value })
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name.value, figure(self.value))
    }
}

/// Works the constants out, and gives the builder their names. Of two settings, the later counts.
pub(crate) fn define(
    builder: &mut Builder<'_>,
    constants: &[Definition],
    settings: &[Setting],
) -> Result<Vec<(String, f64)>, Error> {
    let known = constants.iter().map(|constant| constant.name.value.as_str());
    for Setting { name: Key { value: name, span }, .. } in settings {
        if !known.clone().any(|known| known == name) {
            let cause = format!("the model has no constant `{name}`");
            return Err(span.error(cause, suggest(name, "constants", known)));
        }
    }
    let mut values = Vec::new();
    for Definition { name: Key { value: name, .. }, expression } in in_order(constants)? {
        let written = builder.compile_constant(expression)?;
        let setting = settings.iter().rfind(|setting| setting.name.value == *name);
        let value = setting.map_or(written, |setting| setting.value);
        let operand = builder.constant(value);
        builder.define(name, Meaning::Operand(operand));
        values.push((name.clone(), value));
    }
    Ok(values)
}
