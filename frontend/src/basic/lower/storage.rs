//! Variables, arrays and the argument stack, and CLEAR, which empties them.

use rcc_controllers::basic::fault::{A_STACK, ARRAY_SIZE};
use rcc_controllers::basic::service::{CLEAR, SET_MTOP};
use rcc_core::manifest::{Mention, Origin, Subject};
use rcc_ir::{Array, BinaryOp, Block, Bounds, Type, Value, Var};
use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::basic::analysis::variables::spelling;
use crate::basic::builtin::Role;
use crate::basic::syntax::ast::{Expr, ExprKind, Name, NameKey, Place, Program, StatementId, StatementKind};

const MAX_BOUND: u16 = 254;
/// An array that is used without a DIM has this many elements.
const DEFAULT_LENGTH: u16 = 11;
/// How many statements into a program a DIM may stand and still be settled at compile time.
const MAX_PRELUDE_STATEMENTS: usize = 200;

#[derive(Default)]
pub(super) struct Storage {
    scalars: FxHashMap<NameKey, Var>,
    arrays: FxHashMap<NameKey, Elements>,
    /// The DIMs of each array.
    dimensions: FxHashMap<NameKey, Vec<StatementId>>,
    arguments: Option<(Array, Var)>,
    /// The subroutine that zeroes everything, and where it returns to.
    clearing: Option<(Block, Var)>,
    last_clear: Option<StatementId>,
    pub(super) moves_mtop: bool,
}

#[derive(Clone, Copy)]
struct Elements {
    values: Array,
    capacity: u16,
    length: Length,
}

#[derive(Clone, Copy)]
enum Length {
    Fixed(u16),
    /// `exists` is set by a DIM or the first use, and makes a later DIM fail.
    Dynamic {
        length: Var,
        exists: Var,
    },
}

/// A place whose subscript has been evaluated and checked.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Scalar(Var),
    Element(Array, Value),
}

impl Storage {
    pub(super) fn new(program: &Program, has_prompt: bool) -> Storage {
        // Another program of the EPROM may have moved it.
        let moves_mtop = has_prompt || program.preload.program_number.is_some();
        let mut storage = Storage { moves_mtop, ..Storage::default() };
        for (id, statement) in program.statements.iter().enumerate() {
            if let StatementKind::Dim(arrays) = &statement.kind {
                for (name, _) in arrays {
                    storage.dimensions.entry(name.key).or_default().push(id);
                }
            }
            if statement.kind.commands().iter().any(|call| call.builtin.clears_variables()) {
                storage.last_clear = Some(id);
            }
            storage.moves_mtop |= statement.kind.commands().iter().any(|call| call.builtin.calls(&SET_MTOP));
        }
        storage
    }
}

impl Lowerer<'_> {
    /// The subscript is evaluated before the value.
    pub(super) fn assign(&mut self, place: &Place, value: impl FnOnce(&mut Self) -> Value) {
        let slot = self.slot(place);
        let value = value(self);
        self.store(slot, value);
    }

    pub(super) fn slot(&mut self, place: &Place) -> Slot {
        let Some(subscript) = &place.subscript else { return self.slot_at(place.name, None) };
        let (index, elements) = (self.word(subscript), self.elements(place.name));
        let (value, bounds) = match elements.length {
            Length::Fixed(length) => (index, Bounds::new(0, i64::from(length) - 1)),
            Length::Dynamic { length, exists } => {
                self.set(exists, 1);
                let length = self.b.load(length);
                (self.b.binary(BinaryOp::Subtract, index, length), Bounds::at_most(-1))
            }
        };
        self.b.check_subject(Subject::Subscript { key: place.name.key.to_bits() }, value, bounds, ARRAY_SIZE);
        Slot::Element(elements.values, index)
    }

    /// For a subscript that has been checked before.
    pub(super) fn slot_at(&mut self, name: Name, index: Option<Value>) -> Slot {
        if let Some(index) = index {
            return Slot::Element(self.elements(name).values, index);
        }
        if let Some(&var) = self.storage.scalars.get(&name.key) {
            return Slot::Scalar(var);
        }
        let var = self.b.symbol(
            Origin::Scalar { key: name.key.to_bits() },
            spelling(self.source, name.span),
            Type::Num,
            0,
        );
        Slot::Scalar(*self.storage.scalars.entry(name.key).or_insert(var))
    }

    pub(super) fn read(&mut self, place: &Place) -> Value {
        let (slot, key) = (self.slot(place), place.name.key.to_bits());
        match place.subscript.as_deref() {
            None => self.b.mention(Mention::Scalar { key }),
            Some(subscript) if let Some(index) = subscript.constant_word() => {
                self.b.mention(Mention::Element { key, index });
            }
            Some(Expr { kind: ExprKind::Place(Place { name, subscript: None }), .. }) => {
                self.b.mention(Mention::Indexed { key, by: name.key.to_bits() });
            }
            Some(_) => {}
        }
        self.load(slot)
    }

    pub(super) fn load(&mut self, slot: Slot) -> Value {
        match slot {
            Slot::Scalar(var) => self.b.load(var),
            Slot::Element(array, index) => self.b.load_element(array, index),
        }
    }

    pub(super) fn store(&mut self, slot: Slot, value: Value) {
        match slot {
            Slot::Scalar(var) => self.b.assign(var, value),
            Slot::Element(array, index) => self.b.assign_element(array, index, value),
        }
    }

    pub(super) fn assign_each(&mut self, places: &[Place], value: fn(&mut Self) -> Value) {
        if let [only] = places {
            return self.assign(only, value);
        }
        self.b.group_assignments();
        for place in places {
            self.assign(place, value);
        }
        self.b.ungroup_assignments();
    }

    pub(super) fn set(&mut self, var: Var, value: impl Into<i64>) {
        let value = self.b.int(value);
        self.b.store(var, value);
    }

    pub(super) fn dimension(&mut self, name: Name, bound: &Expr) {
        let Length::Dynamic { length, exists } = self.elements(name).length else { return };
        let (bound, existed) = (self.word(bound), self.b.load(exists));
        self.b.check_subject(
            Subject::Existence { key: name.key.to_bits() },
            existed,
            Bounds::exactly(0),
            ARRAY_SIZE,
        );
        self.check_at_most("the bounds of arrays", bound, MAX_BOUND, ARRAY_SIZE);
        let count = self.b.binary_with(BinaryOp::Add, bound, 1);
        self.b.store(length, count);
        self.set(exists, 1);
    }

    fn elements(&mut self, name: Name) -> Elements {
        if let Some(&elements) = self.storage.arrays.get(&name.key) {
            return elements;
        }
        let (key, spelling) = (name.key.to_bits(), spelling(self.source, name.span));
        let dimensions = self.storage.dimensions.get(&name.key).map_or(&[][..], Vec::as_slice);
        // A DIM may be typed at a prompt.
        let length = match self.prompt.is_none().then_some(dimensions) {
            Some([]) => Length::Fixed(DEFAULT_LENGTH),
            Some(&[only]) if let Some(bound) = self.settled_bound(name.key, only) => Length::Fixed(bound + 1),
            _ => Length::Dynamic {
                length: self.b.symbol(
                    Origin::ArrayLength { key },
                    format!("{spelling}.length"),
                    Type::Int,
                    DEFAULT_LENGTH.into(),
                ),
                exists: self.b.symbol(
                    Origin::ArrayExists { key },
                    format!("{spelling}.exists"),
                    Type::Int,
                    0,
                ),
            },
        };
        let capacity = if let Length::Fixed(length) = length { length } else { MAX_BOUND + 1 };
        let values =
            self.b.array_symbol(Origin::Array { key }, format!("{spelling}()"), Type::Num, capacity.into());
        *self.storage.arrays.entry(name.key).or_insert(Elements { values, capacity, length })
    }

    /// The bound of a DIM that is sure to run once, before any use of its array, and never be undone.
    fn settled_bound(&self, key: NameKey, dim: StatementId) -> Option<u16> {
        use StatementKind::{Assign, AssignString, Calls, Data, Dim, Print, Remark};
        let is_array = |place: &Place| place.name.key == key && place.subscript.is_some();
        let is_prelude = |id: StatementId| {
            let kind = self.program.kind(id);
            let mut uses_array = kind.assigned().into_iter().any(is_array);
            kind.walk(&mut |expr| {
                uses_array |= matches!(&expr.kind, ExprKind::Place(place) if is_array(place))
            });
            let diverts = kind
                .commands()
                .iter()
                .any(|call| call.handler().is_some() || call.builtin.role == Role::Test);
            let is_plain = matches!(
                kind,
                Remark | Assign(..) | AssignString(..) | Calls(_) | Data { .. } | Dim(_) | Print(_)
            );
            is_plain && !uses_array && !diverts && !self.runs.is_entry(id)
        };
        let Dim(arrays) = self.program.kind(dim) else { return None };
        let bound = arrays.iter().find(|(name, _)| name.key == key)?.1.constant_word()?;
        let is_settled = self.storage.last_clear.is_none_or(|clear| clear < dim)
            && dim < MAX_PRELUDE_STATEMENTS
            && (0..=dim).all(is_prelude);
        (is_settled && bound <= MAX_BOUND).then_some(bound)
    }

    // The argument stack

    pub(super) fn arguments(&mut self) -> (Array, Var, i64) {
        let capacity = self.program.dialect.argument_stack;
        let (values, depth) = *self.storage.arguments.get_or_insert_with(|| {
            (
                self.b.array_symbol(Origin::DataStack { task: 0 }, "arguments", Type::Num, capacity),
                self.b.symbol(Origin::DataDepth { task: 0 }, "arguments.depth", Type::Int, 0),
            )
        });
        (values, depth, capacity.into())
    }

    pub(super) fn push_argument(&mut self, value: Value) {
        let (values, depth, capacity) = self.arguments();
        let index = self.b.load(depth);
        self.b.check(index, Bounds::new(0, capacity - 1), A_STACK);
        self.b.store_element(values, index, value);
        let deeper = self.b.binary_with(BinaryOp::Add, index, 1);
        self.b.store(depth, deeper);
    }

    pub(super) fn pop_argument(&mut self) -> Value {
        let (values, depth, _) = self.arguments();
        let count = self.b.load(depth);
        self.b.check(count, Bounds::at_least(1), A_STACK);
        let index = self.b.binary_with(BinaryOp::Subtract, count, 1);
        self.b.store(depth, index);
        self.b.load_element(values, index)
    }

    pub(super) fn empty_arguments(&mut self) {
        let (_, depth, _) = self.arguments();
        self.set(depth, 0);
    }

    // CLEAR

    pub(super) fn clear(&mut self) {
        let (subroutine, link) = *self
            .storage
            .clearing
            .get_or_insert_with(|| (self.b.cold_block(), self.b.variable("clear.link", Type::Int, 0)));
        self.enter_shared(subroutine, link);
        self.b.call(&CLEAR, &[]);
    }

    /// Writes the subroutine behind CLEAR, now that every variable is known.
    pub(super) fn finish_storage(&mut self) {
        let Some((subroutine, link)) = self.storage.clearing else { return };
        self.b.start(subroutine);
        self.note_clearing();
        self.empty_arguments();
        self.empty_control_stack();
        for var in self.storage.scalars.values().copied().collect::<Vec<_>>() {
            let zero = self.b.constant(Type::Num, 0);
            self.b.store(var, zero);
        }
        let remaining = self.b.variable("clear.remaining", Type::Int, 0);
        for elements in self.storage.arrays.values().copied().collect::<Vec<_>>() {
            if let Length::Dynamic { length, exists } = elements.length {
                self.set(length, DEFAULT_LENGTH);
                self.set(exists, 0);
            }
            self.set(remaining, elements.capacity);
            let (again, done) = (self.b.cold_block(), self.b.cold_block());
            self.b.start(again);
            let (count, zero) = (self.b.load(remaining), self.b.constant(Type::Num, 0));
            let index = self.b.binary_with(BinaryOp::Subtract, count, 1);
            self.b.store_element(elements.values, index, zero);
            self.b.store(remaining, index);
            self.b.branch(index, again, done);
            self.b.start(done);
        }
        let label = self.b.load(link);
        self.b.resume(label, &[]);
    }
}
