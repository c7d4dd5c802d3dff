//! Calls of the user's words. A small one is inlined, and a larger one is a subroutine.

use rcc_controllers::forth::service;
use rcc_ir::{BinaryOp, Block, Condition, Type, Value, Var};

use super::Lowerer;
use super::stack::{Cell, Path};
use crate::forth::dictionary::WordId;

/// With more places to go back to than this, a table is faster than comparing.
const DIRECT_RETURNS: usize = 4;

/// One task's copy of a word. It has no cell variables if it works on the stack in memory.
pub(super) struct Subroutine {
    entry: Block,
    inputs: Vec<Var>,
    outputs: Vec<Var>,
    scope: u32,
    link: Var,
    returns: Vec<Block>,
}

impl Lowerer<'_> {
    pub(super) fn call(&mut self, id: WordId) {
        let (word, is_traced) = (&self.dictionary[id], self.is_traced);
        if word.is_small() && !is_traced {
            let inner = self.builder().inlined_scope(&word.definition.name);
            let outer = self.scope.replace(inner);
            self.locate(word.definition.span);
            self.sequence(&word.definition.body);
            self.scope = outer;
            return;
        }
        self.converge();
        // Cells that are not cached may not exist, and the word must meet that in its own time.
        let effect = word.effect.fixed();
        let passed = effect.filter(|&(inputs, _)| inputs <= self.path.cells.len() && !is_traced);
        match effect {
            Some((inputs, outputs)) if passed.is_none() => self.path.grow(outputs as isize - inputs as isize),
            Some(_) => {}
            None => self.forget_heights(),
        }
        if passed.is_none() {
            self.spill_to(0);
        }

        let key = (id, passed.is_some());
        let mut subroutine = self.subroutines.remove(&key).unwrap_or_else(|| {
            let (name, (inputs, outputs)) = (&word.definition.name, passed.unwrap_or_default());
            let (scope, link) = self.b.called_scope(name);
            Subroutine {
                entry: self.b.block(),
                inputs: self.cell_variables(&format!("{name}.in"), inputs),
                outputs: self.cell_variables(&format!("{name}.out"), outputs),
                scope,
                link,
                returns: Vec::new(),
            }
        });
        let cells = self.pop_many(subroutine.inputs.len());
        self.assign(subroutine.inputs.iter().copied().zip(cells));
        self.charge_down_to(0);
        let after = self.b.block();
        self.builder().note_call(after);
        let address = self.b.address(after);
        self.b.store(subroutine.link, address);
        self.b.enter(subroutine.entry, after);
        self.b.start(after);
        for &var in &subroutine.outputs {
            let value = self.b.load(var);
            self.push(Cell::Float(value));
        }
        subroutine.returns.push(after);
        self.subroutines.insert(key, subroutine);
    }

    /// Callers come before their callees, so each subroutine knows all its return points.
    pub(super) fn finish_subroutines(&mut self) {
        while let Some(((id, _), subroutine)) = self.subroutines.pop_last() {
            let definition = &self.dictionary[id].definition;
            self.b.start(subroutine.entry);
            self.scope = Some(subroutine.scope);
            self.locate(definition.span);
            self.builder().safepoint(0);
            self.path =
                Path { cells: subroutine.inputs.into_iter().map(Cell::Held).collect(), ..Path::default() };
            self.sequence(&definition.body);
            if !self.converge() {
                continue;
            }
            self.locate(definition.span);
            self.conform_to(&subroutine.outputs);
            self.charge_down_to(0);
            if self.is_traced {
                self.trace(&definition.name);
            }
            let likely = Some(&subroutine.returns[..]).filter(|returns| returns.len() <= DIRECT_RETURNS);
            let link = self.b.load(subroutine.link);
            self.b.resume(link, likely.unwrap_or_default());
        }
    }

    /// Prints the word's name and the whole stack, top first, if tracing is on.
    fn trace(&mut self, name: &str) {
        let (is_on, done) = (self.call_with_text(&service::TRACE_WORD, name.as_bytes()), self.b.block());
        self.b.jump_unless(is_on, done);
        let (depth, bottom) = (self.flush(), self.b.int(0));
        self.for_each_position(bottom, depth, |this, position| {
            let last = this.b.binary_with(BinaryOp::Subtract, depth, 1);
            let index = this.b.binary(BinaryOp::Subtract, last, position);
            this.call_with_text(&service::PRINT, b" ");
            let value = this.b.load_element(this.memory.cells, index);
            this.call_service(&service::PRINT_NUMBER, &[value]);
        });
        self.call_with_text(&service::PRINT, b"\r\n");
        self.b.start(done);
    }

    /// A loop over part of the stack in memory. It is too short to need a safepoint.
    pub(super) fn for_each_position(
        &mut self,
        start: Value,
        end: Value,
        body: impl FnOnce(&mut Self, Value),
    ) {
        let (next, head, done) =
            (self.b.variable("position", Type::Int, 0), self.b.cold_block(), self.b.block());
        self.b.store(next, start);
        self.b.start(head);
        let position = self.b.load(next);
        let is_inside = self.b.compare(Condition::Less, position, end);
        self.b.jump_unless(is_inside, done);
        let position = self.b.load(next);
        body(self, position);
        let following = self.b.binary_with(BinaryOp::Add, position, 1);
        self.b.store(next, following);
        self.b.jump(head);
        self.b.start(done);
    }
}
