//! The control stack. It counts the controller's bytes, so that it overflows where that did, and
//! each field of a record is an array indexed by the depth at the record's top.

use rcc_controllers::basic::fault::C_STACK;
use rcc_controllers::basic::service::DROP_RECORDS;
use rcc_core::manifest::{Field, Origin};
use rcc_ir::{Array, BinaryOp, Bounds, Builder, Condition, Type, Value, Var};

use super::Lowerer;
use crate::basic::cfg::control_stack::{Flow, RecordKind};
use crate::basic::syntax::ast::{Program, StatementId};

pub(super) struct ControlStack {
    depth: Var,
    capacity: u32,
    fields: [Option<Array>; 6],
    /// Whether the runtime has yet to hear that the stack was emptied.
    was_cleared: bool,
}

impl ControlStack {
    pub(super) fn new(b: &mut Builder, program: &Program) -> ControlStack {
        ControlStack {
            depth: b.symbol(Origin::ControlDepth, "stack.depth", Type::Int, 0),
            capacity: program.dialect.control_stack,
            fields: [None; 6],
            was_cleared: false,
        }
    }
}

/// Whether a statement closes a record, and may find another kind on top.
fn must_search(program: &Program, flow: &Flow, id: StatementId) -> bool {
    let wanted = program.closes(id);
    wanted.is_some() && flow.tops(id).is_none_or(|tops| tops.iter().any(|top| top.kind() != wanted))
}

impl Lowerer<'_> {
    /// Returns the new depth. The caller fills in the record's other fields.
    pub(super) fn push_record(&mut self, kind: RecordKind) -> Value {
        let depth = self.depth();
        let depth = self.b.binary_with(BinaryOp::Add, depth, kind.bytes());
        self.b.check(depth, Bounds::new(kind.bytes().into(), self.stack.capacity.into()), C_STACK);
        self.b.store(self.stack.depth, depth);
        let code = self.b.int(kind as u8);
        self.set_field(Field::Kind, depth, code);
        depth
    }

    pub(super) fn pop_record(&mut self, kind: RecordKind) {
        let depth = self.depth();
        let depth = self.b.binary_with(BinaryOp::Subtract, depth, kind.bytes());
        self.b.store(self.stack.depth, depth);
    }

    pub(super) fn empty_control_stack(&mut self) {
        self.set(self.stack.depth, 0);
    }

    /// After each statement. A trip's handler may empty the stack first and cancel the waiting interrupts
    /// afterwards, so those are let in only where its straight run of statements ends.
    pub(super) fn report_clearing(&mut self) {
        self.stack.was_cleared |= self.has_interrupts && self.program.kind(self.current).clears_stack();
        if self.stack.was_cleared && !self.runs.continues_straight(self.program, self.current) {
            self.stack.was_cleared = false;
            let bottom = self.b.int(0);
            self.b.call(&DROP_RECORDS, &[bottom]);
        }
    }

    /// Discards records until the top one is of this kind, which the present statement closes.
    pub(super) fn find_record(&mut self, kind: RecordKind) {
        if !must_search(self.program, self.flow, self.current) {
            return;
        }
        // The first test stands apart, so that the usual case is not a loop.
        let (discard, found) = (self.b.cold_block(), self.b.block());
        self.branch_on_top(kind, found, discard);
        self.b.start(discard);
        let top = self.field(Field::Kind);
        let is_for = self.b.compare_with(Condition::Equal, top, RecordKind::For as u8);
        let [large, small] = [RecordKind::For, RecordKind::Call].map(|kind| self.b.int(kind.bytes()));
        let (depth, size) = (self.depth(), self.b.select(is_for, large, small));
        if self.has_interrupts && kind != RecordKind::Call {
            self.b.call(&DROP_RECORDS, &[depth]);
        }
        let depth = self.b.binary(BinaryOp::Subtract, depth, size);
        self.b.store(self.stack.depth, depth);
        self.branch_on_top(kind, found, discard);
        self.b.start(found);
    }

    /// A field of the top record.
    pub(super) fn field(&mut self, field: Field) -> Value {
        let (array, depth) = (self.field_array(field), self.depth());
        self.b.load_element(array, depth)
    }

    pub(super) fn set_field(&mut self, field: Field, depth: Value, value: Value) {
        let array = self.field_array(field);
        self.b.store_element(array, depth, value);
    }

    fn branch_on_top(&mut self, kind: RecordKind, found: rcc_ir::Block, otherwise: rcc_ir::Block) {
        let depth = self.depth();
        self.b.check(depth, Bounds::at_least(1), C_STACK);
        let top = self.field(Field::Kind);
        let matches = self.b.compare_with(Condition::Equal, top, kind as u8);
        self.b.branch(matches, found, otherwise);
    }

    pub(super) fn depth(&mut self) -> Value {
        self.b.load(self.stack.depth)
    }

    fn field_array(&mut self, field: Field) -> Array {
        let (name, ty) = describe(field);
        *self.stack.fields[field as usize].get_or_insert_with(|| {
            self.b.array_symbol(
                Origin::ControlStack(field),
                format!("stack.{name}"),
                ty,
                self.stack.capacity + 1,
            )
        })
    }
}

/// Returns a field's name and type.
pub(super) fn describe(field: Field) -> (&'static str, Type) {
    match field {
        Field::Kind => ("kind", Type::Int),
        Field::Link => ("link", Type::Int),
        Field::Counter => ("counter", Type::Int),
        Field::Subscript => ("subscript", Type::Int),
        Field::Limit => ("limit", Type::Num),
        Field::Step => ("step", Type::Num),
    }
}
