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

/// Hands out each definition once, after those that it uses.
pub(crate) struct Order<'a> {
    definitions: &'a [Definition],
    is_handed_out: Vec<bool>,
    /// The definitions that are waiting for the one at hand. The limit on names bounds it.
    path: Vec<usize>,
}

impl<'a> Order<'a> {
    pub(crate) fn new(definitions: &'a [Definition]) -> Order<'a> {
        Order { definitions, is_handed_out: vec![false; definitions.len()], path: Vec::new() }
    }

    pub(crate) fn needed_by(&mut self, expression: &Expression) -> Result<Vec<&'a Definition>, Error> {
        let mut needed = Vec::new();
        self.visit_names(expression, &mut needed)?;
        Ok(needed)
    }

    pub(crate) fn rest(mut self) -> Result<Vec<&'a Definition>, Error> {
        let mut needed = Vec::new();
        for index in 0..self.definitions.len() {
            self.visit(index, &mut needed)?;
        }
        Ok(needed)
    }

    fn visit(&mut self, index: usize, needed: &mut Vec<&'a Definition>) -> Result<(), Error> {
        if !self.is_handed_out[index] {
            self.path.push(index);
            self.visit_names(&self.definitions[index].expression, needed)?;
            self.path.pop();
            self.is_handed_out[index] = true;
            needed.push(&self.definitions[index]);
        }
        Ok(())
    }

    fn visit_names(
        &mut self,
        expression: &Expression,
        needed: &mut Vec<&'a Definition>,
    ) -> Result<(), Error> {
        for (name, span) in expression.names() {
            let names = self.definitions.iter().map(|definition| definition.name.value.as_str());
            let Some(index) = position_of(name, names) else { continue };
            if let Some(start) = self.path.iter().position(|&waiting| waiting == index) {
                let ring = self.path[start..].iter().chain([&index]);
                let ring: Vec<_> = ring.map(|&index| self.definitions[index].name.value.as_str()).collect();
                let cause = format!("these depend on one another in a loop: {}", ring.join(" -> "));
                return Err(span.error(cause, "make one of them a state, with a `rate`"));
            }
            self.visit(index, needed)?;
        }
        Ok(())
    }
}

/// Which of a model's own names is meant. In a formula `T` and `t` are two things, but a signal such
/// as `plant.T` may be written in any letter case.
pub(crate) fn position_of<'a>(name: &str, mut known: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    let exact = known.clone().position(|known| known == own_name(name).unwrap_or(name));
    exact.or_else(|| own_name(name).and_then(|own| known.position(|known| known.eq_ignore_ascii_case(own))))
}
