//! How long a loop that only counts took on the controller.

use rcc_controllers::basic::intel::CLOCKS_PER_CYCLE;
use rcc_controllers::basic::intel::service::SET_CRYSTAL;
use rcc_core::Time;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Analysis;
use super::cycles::Cycles;
use super::variables::VariableId;
use crate::basic::syntax::ast::{Expr, ExprKind, Operator, StatementId, StatementKind as Kind};

/// The statements that one check may follow, which is over half an hour of delays.
const ALLOWANCE: usize = 2_000_000;
/// How far before a loop its counter's first value is looked for.
const MAX_LOOK_BACK: usize = 8;

pub(crate) enum Length {
    Whole(Time),
    /// Only the run can tell how often it goes round.
    Pass(Time),
}

/// Times loops by following them, as they have no inputs.
pub(crate) struct Stopwatch<'a> {
    analysis: &'a Analysis<'a>,
    cycles: Cycles<'a>,
    /// In seconds.
    usual_cycle: f64,
    /// The cycle that the program's first XTAL gives, and the statements that can run before that.
    retimed: Option<(f64, FxHashSet<StatementId>)>,
    allowance: usize,
}

enum Record {
    For { counter: VariableId, limit: f64, step: f64, body: StatementId },
    Do { body: StatementId },
}

impl<'a> Stopwatch<'a> {
    /// Returns `None` for a controller whose statements have not been timed.
    pub(crate) fn new(analysis: &'a Analysis<'a>) -> Option<Stopwatch<'a>> {
        let usual_cycle = analysis.program.dialect.profile.model.original_cycle?.seconds();
        let retimed = analysis.commands([&SET_CRYSTAL]).next().and_then(|(id, call)| {
            let hertz = analysis.range(id, &call.arguments[0]).constant().filter(|&hertz| hertz >= 1.0)?;
            Some((
                CLOCKS_PER_CYCLE / hertz,
                analysis.paths.as_ref().ok()?.graph.reached_without(&analysis.program, id),
            ))
        });
        let cycles = Cycles::new(&analysis.program, analysis.source);
        Some(Stopwatch { analysis, cycles, usual_cycle, retimed, allowance: ALLOWANCE })
    }

    /// For a loop of these statements, which it starts with.
    pub(crate) fn time(&mut self, statements: &[StatementId]) -> Length {
        let costs: FxHashMap<_, _> = statements.iter().map(|&id| (id, self.costs(id))).collect();
        let cycle = match &self.retimed {
            Some((cycle, before)) if !before.contains(&statements[0]) => *cycle,
            _ => self.usual_cycle,
        };
        let time = |cycles: u64| Time::from_seconds(cycles as f64 * cycle);
        match self.follow(statements[0], &costs) {
            Some(cycles) => Length::Whole(time(cycles)),
            None => {
                let is_opener = |id| {
                    id == statements[0] && matches!(self.analysis.program.kind(id), Kind::For(_) | Kind::Do)
                };
                let pass = statements.iter().filter(|&&id| !is_opener(id)).map(|id| costs[id][0]).sum();
                Length::Pass(time(pass))
            }
        }
    }

    /// Those of a statement, and those that an IF adds when it is false.
    fn costs(&self, id: StatementId) -> [u64; 2] {
        let is_if = matches!(self.analysis.program.kind(id), Kind::If(_));
        [self.cycles.statement(id), if is_if { self.cycles.when_false(id) } else { 0 }]
    }

    fn follow(&mut self, first: StatementId, costs: &FxHashMap<StatementId, [u64; 2]>) -> Option<u64> {
        let Analysis { program, variables, .. } = self.analysis;
        let (mut id, mut total, mut records, mut counters) = (first, 0, Vec::new(), FxHashMap::default());
        for kind in costs.keys().map(|&id| program.kind(id)) {
            if let Kind::Assign(place, _) = kind {
                counters.insert(variables.id(place), self.first_value(variables.id(place), first)?);
            }
        }
        while let Some(&[cycles, when_false]) = costs.get(&id) {
            self.allowance = self.allowance.checked_sub(1)?;
            total += cycles;
            let value = |expr| self.value(id, expr, &counters);
            id = match program.kind(id) {
                Kind::Assign(place, sum) => {
                    counters.insert(variables.id(place), value(sum)?).map(|_| id + 1)?
                }
                Kind::For(header) => {
                    let (counter, start, limit) =
                        (variables.id(&header.counter), value(&header.start)?, value(&header.limit)?);
                    records.push(Record::For {
                        counter,
                        limit,
                        step: header.step.as_ref().map_or(Some(1.0), value)?,
                        body: id + 1,
                    });
                    counters.insert(counter, start);
                    id + 1
                }
                Kind::Do => {
                    records.push(Record::Do { body: id + 1 });
                    id + 1
                }
                kind @ (Kind::Next(_) | Kind::Until(_) | Kind::While(_)) => {
                    let (repeats, body) = match (kind, records.last()?) {
                        (Kind::Until(test), &Record::Do { body }) => (value(test)? == 0.0, body),
                        (Kind::While(test), &Record::Do { body }) => (value(test)? != 0.0, body),
                        (_, &Record::For { counter, limit, step, body }) => {
                            let count = counters.get_mut(&counter)?;
                            *count += step;
                            (if step < 0.0 { *count >= limit } else { *count <= limit }, body)
                        }
                        _ => return None,
                    };
                    records.pop_if(|_| !repeats);
                    if repeats { body } else { id + 1 }
                }
                Kind::If(test) if value(test)? == 0.0 => {
                    total += when_false;
                    program.when_false(id)
                }
                Kind::Else => program.next_line(id),
                Kind::Goto(target) => program.resolve(*target)?,
                _ => id + 1,
            };
        }
        Some(total)
    }

    /// What a counter holds as its loop begins, if it is set just before, or nowhere else.
    fn first_value(&self, counter: VariableId, first: StatementId) -> Option<f64> {
        let Analysis { program, variables, .. } = self.analysis;
        let before = (first.saturating_sub(MAX_LOOK_BACK)..first).rev();
        for id in before.take_while(|&id| {
            matches!(program.kind(id), Kind::Assign(..) | Kind::Calls(_) | Kind::Print(_) | Kind::Remark)
        }) {
            if let Kind::Assign(place, value) = program.kind(id)
                && variables.id(place) == counter
            {
                return self.analysis.range(id, value).constant();
            }
        }
        (variables.all[counter].writes.len() == 1).then_some(0.0)
    }

    fn value(&self, id: StatementId, expr: &Expr, counters: &FxHashMap<VariableId, f64>) -> Option<f64> {
        match &expr.kind {
            ExprKind::Number(number) => Some(number.to_f64()),
            _ if let Some(&count) =
                self.analysis.variables.plain(expr).and_then(|variable| counters.get(&variable)) =>
            {
                Some(count)
            }
            ExprKind::Binary(
                operator @ (Operator::Add | Operator::Subtract | Operator::Compare(_)),
                left,
                right,
            ) => {
                let (left, right) = (self.value(id, left, counters)?, self.value(id, right, counters)?);
                Some(match operator {
                    Operator::Compare(condition) => {
                        if condition.holds(left, right) {
                            u16::MAX.into()
                        } else {
                            0.0
                        }
                    }
                    Operator::Subtract => left - right,
                    _ => left + right,
                })
            }
            _ => self.analysis.range(id, expr).constant(),
        }
    }
}
