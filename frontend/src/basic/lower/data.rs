//! DATA and READ. Constants are a table. Any other item is an expression, evaluated when it is read.

use rcc_controllers::basic::fault::NO_DATA;
use rcc_core::manifest::Origin;
use rcc_ir::{Array, BinaryOp, Block, Bounds, Builder, Type, Value, Var};

use super::Lowerer;
use crate::basic::syntax::ast::{Expr, Program, StatementId, StatementKind};

pub(super) struct Data<'a> {
    items: Vec<(StatementId, &'a Expr)>,
    constants: Array,
    position: Var,
    /// Only if some item is not a constant.
    evaluator: Option<Evaluator>,
}

/// A subroutine that leaves the item at the present position in `value`.
#[derive(Clone, Copy)]
struct Evaluator {
    entry: Block,
    value: Var,
    link: Var,
}

impl<'a> Data<'a> {
    pub(super) fn new(b: &mut Builder, program: &'a Program) -> Data<'a> {
        let mut items = Vec::new();
        for (id, statement) in program.statements.iter().enumerate() {
            if let StatementKind::Data { items: listed, is_visible: true } = &statement.kind {
                items.extend(listed.iter().map(|item| (id, item)));
            }
        }
        let words = items.iter().map(|(_, item)| item.constant().unwrap_or_default().to_bits()).collect();
        let evaluator = items.iter().any(|(_, item)| item.constant().is_none()).then(|| Evaluator {
            entry: b.block(),
            value: b.variable("data.value", Type::Num, 0),
            link: b.variable("data.link", Type::Int, 0),
        });
        let constants = b.array("data", Type::Num, items.len() as u32, words);
        Data {
            constants,
            position: b.symbol(Origin::ReadPosition, "data.position", Type::Int, 0),
            evaluator,
            items,
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn restore_data(&mut self) {
        self.set(self.data.position, 0);
    }

    pub(super) fn read_data(&mut self) -> Value {
        let position = self.b.load(self.data.position);
        let bounds = Bounds::new(0, self.data.items.len() as i64 - 1);
        match u16::try_from(self.data.items.len()) {
            Ok(count @ 1..) => {
                let subject = self.b.range("the items of DATA", 1..=count, -1);
                self.b.check_subject(subject, position, bounds, NO_DATA);
            }
            _ => self.b.check(position, bounds, NO_DATA),
        }
        let value = match self.data.evaluator {
            None => self.b.load_element(self.data.constants, position),
            Some(Evaluator { entry, value, link }) => {
                self.enter_shared(entry, link);
                self.b.load(value)
            }
        };
        let next = self.b.binary_with(BinaryOp::Add, position, 1);
        self.b.store(self.data.position, next);
        value
    }

    pub(super) fn finish_data(&mut self) {
        let Some(Evaluator { entry, value, link }) = self.data.evaluator else { return };
        let (constant, done, items) = (self.b.block(), self.b.block(), std::mem::take(&mut self.data.items));
        let cases: Vec<Block> = items
            .iter()
            .map(|(_, item)| if item.constant().is_some() { constant } else { self.b.block() })
            .collect();
        self.b.start(entry);
        let position = self.b.load(self.data.position);
        self.b.switch(position, cases.clone(), constant);
        for (case, (statement, item)) in cases.into_iter().zip(items).filter(|&(case, _)| case != constant) {
            self.b.start(case);
            self.locate(statement);
            let result = self.number(item);
            self.b.store(value, result);
            self.b.jump(done);
        }
        self.b.start(constant);
        let position = self.b.load(self.data.position);
        let result = self.b.load_element(self.data.constants, position);
        self.b.store(value, result);
        self.b.start(done);
        let label = self.b.load(link);
        self.b.resume(label, &[]);
    }
}
