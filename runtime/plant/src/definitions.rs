//! Named expressions, which may use one another in any order of the file.

use rcc_core::Error;

use crate::expression::Expression;
use crate::own_name;
use crate::table::Key;

#[derive(Clone)]
pub(crate) struct Definition {
    pub(crate) name: Key,
    pub(crate) expression: Expression,
}

/// Puts each definition after those that it uses.
pub(crate) fn in_order(definitions: &[Definition]) -> Result<Vec<&Definition>, Error> {
    let mut search = Search {
        definitions,
        is_placed: vec![false; definitions.len()],
        path: Vec::new(),
        order: Vec::new(),
    };
    (0..definitions.len()).try_for_each(|index| search.visit(index))?;
    Ok(search.order)
}

struct Search<'a> {
    definitions: &'a [Definition],
    is_placed: Vec<bool>,
    /// The definitions that are waiting for the one at hand. The limit on names bounds it.
    path: Vec<usize>,
    order: Vec<&'a Definition>,
}

impl Search<'_> {
    fn visit(&mut self, index: usize) -> Result<(), Error> {
        if self.is_placed[index] {
            return Ok(());
        }
        let definitions = self.definitions;
        let name_of = |index: usize| definitions[index].name.value.as_str();
        self.path.push(index);
        for (name, span) in definitions[index].expression.names() {
            let Some(used) = position_of(name, (0..definitions.len()).map(name_of)) else { continue };
            if let Some(start) = self.path.iter().position(|&waiting| waiting == used) {
                let ring: Vec<_> = self.path[start..].iter().copied().chain([used]).map(name_of).collect();
                let cause = format!("these depend on one another in a loop: {}", ring.join(" -> "));
                return Err(span.error(cause, "make one of them a state, with a `rate`"));
            }
            self.visit(used)?;
        }
        self.path.pop();
        self.is_placed[index] = true;
        self.order.push(&definitions[index]);
        Ok(())
    }
}

/// Which of a model's own names is meant. In a formula `T` and `t` are two things, but a signal such
/// as `plant.T` may be written in any letter case.
pub(crate) fn position_of<'a>(name: &str, mut known: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    let exact = known.clone().position(|known| known == own_name(name).unwrap_or(name));
    exact.or_else(|| own_name(name).and_then(|own| known.position(|known| known.eq_ignore_ascii_case(own))))
}
