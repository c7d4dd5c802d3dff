//! Where a program pays for its statements, lets interrupts in, and sleeps.
//!
//! Statements are charged in straight runs. A run begins with a safepoint at the head of a loop or
//! a subroutine, around I/O, and at least every few statements.

use rcc_controllers::basic::intel::service::SET_CRYSTAL;
use rcc_controllers::basic::service::{PAUSE, READ_EXTERNAL, READ_INTERNAL};
use rcc_controllers::basic::{Devices, Profile};
use rcc_core::Timing;
use rcc_ir::{Block, Value};

use super::Lowerer;
use crate::basic::builtin::Watch;
use crate::basic::cfg::successors::Successor;
use crate::basic::syntax::ast::{Call, ExprKind, Program, StatementId, StatementKind as Kind, Target};

/// The most statements that run between two safepoints, and so the most that an interrupt waits.
const MAX_SAFEPOINT_DISTANCE: usize = 8;
/// Some twenty minutes of cycles. It keeps sums of charges within their type.
const MAX_CHARGE: u64 = 1 << 30;
/// A longer loop is not examined for being a mere wait.
const MAX_WAIT_STATEMENTS: usize = 16;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Start {
    /// The statement continues the run before it.
    #[default]
    None,
    Charge,
    Safepoint,
}

pub(super) struct Runs {
    starts: Vec<Start>,
    /// Whether control can come to the statement from outside its own line.
    is_entry: Vec<bool>,
}

impl Runs {
    /// At a prompt, a typed line may go to any line, and must not change how the program is cut.
    pub(super) fn new(program: &Program, is_lowered: &[bool], has_prompt: bool, timing: Timing) -> Runs {
        let mut runs =
            Runs { starts: vec![Start::None; program.end() + 1], is_entry: vec![false; program.end() + 1] };
        runs.mark(0, Start::Safepoint);
        if has_prompt {
            for line in &program.lines {
                runs.mark(line.statements.start, Start::Charge);
            }
        }
        let mut since_safepoint = 0;
        for id in (0..program.end()).filter(|&id| is_lowered[id]) {
            runs.mark_successors(program, id);
            // What follows is in cycles of another length.
            if timing == Timing::Original
                && program.kind(id).commands().iter().any(|call| call.builtin.calls(&SET_CRYSTAL))
            {
                runs.mark(id + 1, Start::Charge);
            }
            since_safepoint = if runs.starts[id] == Start::Safepoint { 1 } else { since_safepoint + 1 };
            if since_safepoint > MAX_SAFEPOINT_DISTANCE {
                runs.mark(id, Start::Safepoint);
                since_safepoint = 1;
            }
        }
        runs
    }

    pub(super) fn starts_at(&self, id: StatementId) -> bool {
        self.starts[id] != Start::None
    }

    pub(super) fn is_entry(&self, id: StatementId) -> bool {
        self.is_entry[id]
    }

    /// Whether the next statement is reached only from this one, and leads only to the one after it.
    pub(super) fn continues_straight(&self, program: &Program, id: StatementId) -> bool {
        let is_straight = |id| matches!(program.successors(id)[..], [Successor::FallThrough { .. }, ..]);
        let (next, line) = (id + 1, &program.line_of(id).statements);
        let is_skipped_to = next == line.end && !line.clone().all(is_straight);
        next < program.end() && !self.is_entry(next) && !is_skipped_to && is_straight(next)
    }

    fn mark(&mut self, id: StatementId, start: Start) {
        self.starts[id] = self.starts[id].max(start);
    }

    fn mark_successors(&mut self, program: &Program, id: StatementId) {
        let (kind, next, successors) = (program.kind(id), id + 1, program.successors(id));
        if !successors.iter().any(|successor| matches!(successor, Successor::FallThrough { .. })) {
            self.mark(next, Start::Charge);
        }
        let is_numbered = program.statements[id].line < program.numbered;
        for successor in successors {
            match successor {
                Successor::FallThrough { .. } | Successor::AfterCall | Successor::Close(_) => {}
                Successor::Skip(to) | Successor::When(_, to) | Successor::Choice(to) => {
                    self.mark(to, Start::Charge)
                }
                Successor::Retry(to) => self.mark(to, Start::Safepoint),
                Successor::Open(_) => self.mark(next, Start::Safepoint),
                Successor::Goto(to)
                | Successor::Case(to)
                | Successor::Call(to)
                | Successor::Handler(_, to) => {
                    let is_forward_jump =
                        to > id && matches!(successor, Successor::Goto(_) | Successor::Case(_));
                    if is_numbered {
                        self.is_entry[to] = true;
                        self.mark(to, if is_forward_jump { Start::Charge } else { Start::Safepoint });
                    }
                }
            }
        }
        // Every dialect is cut alike around an INPUT, whichever way it gives up.
        if let Kind::Input(_) = kind {
            self.mark(program.retry_point(id), Start::Safepoint);
            self.mark(program.next_line(id), Start::Charge);
        }
        if matches!(kind, Kind::Print(_) | Kind::Input(_))
            || kind.calls().iter().any(|call| call.builtin.is_timed(program.dialect))
        {
            self.mark(id, Start::Safepoint);
            // After a test of an input, the next safepoint is soon enough.
            self.mark(next, if matches!(kind, Kind::If(_)) { Start::Charge } else { Start::Safepoint });
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn begin_statement(&mut self, id: StatementId) {
        self.current = id;
        self.locate(id);
        if !self.runs.starts_at(id) {
            return;
        }
        let block = self.block_of(id);
        self.b.start(block);
        // A false IF pays for the text that it skips. Paying that on both sides, and taking it off the true
        // side's own charge, mostly leaves the false side with no code of its own.
        let mut cost = self.cost_of_run(id) - std::mem::take(&mut self.prepaid);
        if let (Some(cycles), Some(last)) = (&self.cycles, self.run_from(id).last())
            && matches!(self.program.kind(last), Kind::If(_))
            && self.is_lowered.get(last + 1) == Some(&true)
            && self.program.next_line(last) > last + 1
        {
            self.prepaid = cycles.when_false(last).min(self.cost_of_run(last + 1));
            cost += self.prepaid;
        }
        match self.runs.starts[id] {
            Start::Safepoint => self.b.safepoint(cost.min(MAX_CHARGE) as u32),
            _ => self.charge(cost),
        }
    }

    /// Ends an IF.
    pub(super) fn skip_unless(&mut self, holds: Value, otherwise: Block) {
        let owed = self.cycles.as_ref().map_or(0, |cycles| cycles.when_false(self.current) - self.prepaid);
        if owed == 0 {
            return self.b.jump_unless(holds, otherwise);
        }
        let (then, skipping) = (self.b.block(), self.b.block());
        self.b.branch(holds, then, skipping);
        self.b.start(skipping);
        self.charge(owed);
        self.b.jump(otherwise);
        self.b.start(then);
    }

    /// For the line that an ON has chosen.
    pub(super) fn charge_for_jump(&mut self, target: Target) {
        self.charge(self.cycles.as_ref().map_or(0, |cycles| cycles.jump(target)));
    }

    fn charge(&mut self, cost: u64) {
        if cost > 0 {
            self.b.charge(cost.min(MAX_CHARGE) as u32);
        }
    }

    fn run_from(&self, first: StatementId) -> impl Iterator<Item = StatementId> {
        (first..self.program.end()).take_while(move |&id| id == first || !self.runs.starts_at(id))
    }

    fn cost_of_run(&self, first: StatementId) -> u64 {
        let cost = |id| {
            self.cycles.as_ref().map_or_else(|| (!self.is_free(id)).into(), |cycles| cycles.statement(id))
        };
        self.run_from(first).map(cost).sum()
    }

    /// ELSE, and a jump that directly follows THEN or ELSE, are part of their IF.
    fn is_free(&self, id: StatementId) -> bool {
        let follows_branch = || id > 0 && matches!(self.program.kind(id - 1), Kind::If(_) | Kind::Else);
        matches!(self.program.kind(id), Kind::Else)
            || (matches!(self.program.kind(id), Kind::Goto(_)) && follows_branch())
    }

    /// Before the present statement goes back to `head`: sleeps, if going round again could change
    /// nothing until something happens.
    pub(super) fn pause_if_waiting(&mut self, head: StatementId) {
        if let Some(watch @ (Watch::Events | Watch::Clock)) = self.wait_loop(head) {
            let arguments = [self.b.int(head as u32), self.b.int(watch == Watch::Clock)];
            self.b.call(&PAUSE, &arguments);
        }
    }

    /// A wait loop reads some inputs into variables, then only tests.
    fn wait_loop(&self, head: StatementId) -> Option<Watch> {
        let (program, last) = (self.program, self.current);
        if self.polls_driver || self.is_unnumbered(head) != self.is_unnumbered(last) {
            return None;
        }
        if head > last
            || last - head > MAX_WAIT_STATEMENTS
            || (head + 1..=last).any(|id| self.runs.is_entry(id))
        {
            return None;
        }
        let is_sample = |&id: &StatementId| {
            matches!(program.kind(id), Kind::Remark)
                || matches!(program.kind(id), Kind::Assign(place, _) if place.subscript.is_none())
        };
        let samples = (head..last).take_while(is_sample).count();
        let sampled: Vec<_> = (head..head + samples)
            .flat_map(|id| program.kind(id).assigned())
            .map(|place| place.name.key)
            .collect();
        let mut watch = Watch::Events;
        for id in head..=last {
            let is_sample = id < head + samples;
            if !is_sample
                && id != last
                && !matches!(program.kind(id), Kind::If(_) | Kind::Else | Kind::Goto(_) | Kind::Remark)
            {
                return None;
            }
            program.kind(id).walk(&mut |expr| match &expr.kind {
                ExprKind::Place(place) if is_sample && sampled.contains(&place.name.key) => {
                    watch = Watch::Itself
                }
                ExprKind::Call(call) => {
                    let shows_time = shows_time(program.dialect.profile, call);
                    watch = watch.max(call.builtin.watches).max(if shows_time {
                        Watch::Clock
                    } else {
                        Watch::Events
                    });
                }
                _ => {}
            });
        }
        Some(watch)
    }
}

/// Whether a call may read a cell of memory that shows the time.
fn shows_time(profile: &Profile, call: &Call) -> bool {
    if !call.builtin.calls(&READ_INTERNAL) {
        return call.builtin.calls(&READ_EXTERNAL) && matches!(profile.devices, Devices::Clock(_));
    }
    let address = call.arguments[0].constant_word();
    profile.timer_cells.clone().any(|cell| address.is_none_or(|address| address == cell.into()))
}
