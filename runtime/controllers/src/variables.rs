//! Finds a program's variables by the names that users give them.

use rcc_core::manifest::{Manifest, Origin};
use rcc_core::signal::UnknownSignal;
use rcc_core::text::nearest;
use rcc_core::watch::{Home, Variable, variable_name};

use crate::Model;

/// A message lists no more of a program's variables than fit on a line or two.
const MAX_LISTED: usize = 20;

impl Model {
    /// The variable that `name` stands for, with or without its `var.`, for
    /// [`Session::watch`](rcc_core::Session::watch). One of the programs must use it. A console has no
    /// programs yet, and takes any name that the controller would.
    pub fn find_variable(&self, name: &str, programs: &[&Manifest]) -> Result<Variable, UnknownSignal> {
        let bare = variable_name(name).unwrap_or(name);
        let unknown = |remedy| UnknownSignal {
            cause: format!("there is no variable `{}`", bare.escape_debug()),
            remedy,
        };
        let variable = (self.read_variable)(bare).map_err(unknown)?;
        if programs.is_empty() || matches!(variable.home, Home::String(_)) {
            return Ok(variable);
        }
        let found = programs.iter().filter_map(|program| variable.home.find_in(program));
        match found.max_by_key(|(symbol, _)| symbol.words.len()) {
            Some((symbol, index)) if (index as usize) < symbol.words.len() => Ok(variable),
            Some((symbol, _)) => {
                Err(unknown(format!("the subscripts of {} end at {}", symbol.name, symbol.words.len() - 1)))
            }
            None => Err(unknown(suggestion(name, &name[..name.len() - bare.len()], variable.home, programs))),
        }
    }
}

fn suggestion(name: &str, prefix: &str, home: Home, programs: &[&Manifest]) -> String {
    let index = if let Home::Element { index, .. } = home { index } else { 0 };
    let mut names = Vec::new();
    for symbol in programs.iter().flat_map(|program| &program.symbols) {
        match symbol.origin {
            Origin::Scalar { .. } => names.push(symbol.name.clone()),
            Origin::Array { .. } => names.push(symbol.element_name(index)),
            _ => {}
        }
    }
    names.sort();
    names.dedup();
    let bare = &name[prefix.len()..];
    let array = format!("{bare}({index})");
    let namesake = names.iter().find(|name| name.eq_ignore_ascii_case(&array));
    match namesake.or_else(|| nearest(bare, &names)) {
        Some(nearest) => format!("did you mean `{prefix}{nearest}`?"),
        None if names.is_empty() => "the program uses none".into(),
        None if names.len() > MAX_LISTED => format!("the program uses {} ...", names[..MAX_LISTED].join(" ")),
        None => format!("the program uses {}", names.join(" ")),
    }
}
