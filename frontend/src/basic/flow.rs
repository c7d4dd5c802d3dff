//! What the control stack can hold at each statement.
//!
//! FOR, DO and GOSUB share one run-time stack, and NEXT, UNTIL, WHILE and RETURN each discard
//! frames until they find their own kind. This analysis finds which frames can be on top at each
//! statement, and which can lie directly beneath each frame. Where it leaves a NEXT only one FOR,
//! the pair becomes a plain loop.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Program, StatementId, StatementKind};
use super::builtin::Handler;
use super::successors::Successor;

/// A tangle that gives a statement more possible frames than this, on average, is left to run time.
const FRAMES_PER_STATEMENT: usize = 24;
/// How many frames are looked at for recursion. Missing one costs only speed.
const RECURSION_SEARCH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Frame {
    /// The stack is empty.
    Bottom,
    For(StatementId),
    Do(StatementId),
    /// Any GOSUB of the subroutine that begins at this statement.
    Subroutine(StatementId),
    /// An interrupt, with anything at all beneath it.
    Interrupt,
}

/// The frames that one kind of statement closes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameKind {
    For,
    Do,
    Call,
}

impl Frame {
    pub(crate) fn kind(self) -> Option<FrameKind> {
        match self {
            Frame::Bottom => None,
            Frame::For(_) => Some(FrameKind::For),
            Frame::Do(_) => Some(FrameKind::Do),
            Frame::Subroutine(_) | Frame::Interrupt => Some(FrameKind::Call),
        }
    }
}

impl FrameKind {
    /// The frame's size on the controller's stack.
    pub(crate) fn bytes(self) -> u8 {
        if self == FrameKind::For { 17 } else { 3 }
    }
}

pub(crate) struct Flow {
    /// For a statement that closes a frame, this includes those that it uncovers on the way.
    tops: Vec<Vec<Frame>>,
    frames: FxHashMap<Frame, FrameFacts>,
    /// False if the analysis gave up, and any frame may be anywhere.
    is_complete: bool,
}

#[derive(Default)]
struct FrameFacts {
    beneath: Vec<Frame>,
    /// The statements that push it.
    pushers: Vec<StatementId>,
    /// The statements that go on with whatever was beneath it.
    uncovered_at: Vec<StatementId>,
    has_returned: bool,
}

impl Flow {
    pub(crate) fn of(program: &Program) -> Flow {
        let flow = Flow {
            tops: vec![Vec::new(); program.end() + 1],
            frames: FxHashMap::default(),
            is_complete: true,
        };
        let mut solver = Solver { program, flow, seen: FxHashSet::default(), pending: Vec::new() };
        solver.reach(0, Frame::Bottom);
        while let Some((id, top)) = solver.pending.pop() {
            solver.step(id, top);
            if solver.seen.len() > FRAMES_PER_STATEMENT * program.end() + 10_000 {
                solver.flow.is_complete = false;
                break;
            }
        }
        solver.flow
    }

    /// For a program that may be entered anywhere, with anything on its stack.
    pub(super) fn unknown() -> Flow {
        Flow { tops: Vec::new(), frames: FxHashMap::default(), is_complete: false }
    }

    /// The frames that a statement can meet, or nothing if that is unknown.
    pub(crate) fn tops(&self, id: StatementId) -> Option<&[Frame]> {
        self.is_complete.then(|| self.tops[id].as_slice())
    }

    pub(crate) fn is_reachable(&self, id: StatementId) -> bool {
        self.tops(id).is_none_or(|tops| !tops.is_empty())
    }

    /// The statements that can push a frame.
    pub(crate) fn pushers(&self, frame: Frame) -> &[StatementId] {
        self.frames.get(&frame).map_or(&[], |facts| &facts.pushers)
    }

    /// Whether a frame can lie a short way beneath itself, as that of a recursive subroutine does.
    pub(super) fn is_recursive(&self, frame: Frame) -> bool {
        let (mut found, mut next) = (vec![frame], 0);
        while let Some(above) = found.get(next).filter(|_| next < RECURSION_SEARCH) {
            let beneath = self.frames.get(above).map_or(&[][..], |facts| &facts.beneath);
            if beneath.contains(&frame) {
                return true;
            }
            let new: Vec<Frame> = beneath
                .iter()
                .copied()
                .take(RECURSION_SEARCH)
                .filter(|below| !found.contains(below))
                .collect();
            found.extend(new);
            next += 1;
        }
        false
    }

    /// The frames that are sure never to be on the stack twice: no cycle and no interrupt lies
    /// beneath them.
    pub(crate) fn solitary_frames(&self) -> FxHashSet<Frame> {
        let mut above: FxHashMap<Frame, Vec<Frame>> = FxHashMap::default();
        let mut unsettled: FxHashMap<Frame, usize> = FxHashMap::default();
        for (&frame, facts) in self.frames.iter().filter(|_| self.is_complete) {
            unsettled.insert(frame, facts.beneath.len());
            facts.beneath.iter().for_each(|&below| above.entry(below).or_default().push(frame));
        }
        let (mut solitary, mut pending) = (FxHashSet::default(), vec![Frame::Bottom]);
        while let Some(below) = pending.pop() {
            solitary.insert(below);
            for frame in above.remove(&below).unwrap_or_default() {
                let left = unsettled.entry(frame).and_modify(|left| *left -= 1).or_default();
                pending.extend((*left == 0).then_some(frame));
            }
        }
        solitary
    }
}

struct Solver<'a> {
    program: &'a Program,
    flow: Flow,
    seen: FxHashSet<(StatementId, Frame)>,
    pending: Vec<(StatementId, Frame)>,
}

impl Solver<'_> {
    fn reach(&mut self, id: StatementId, top: Frame) {
        if id < self.program.end() && self.seen.insert((id, top)) {
            self.flow.tops[id].push(top);
            self.pending.push((id, top));
        }
    }

    fn step(&mut self, id: StatementId, top: Frame) {
        for successor in self.program.successors(id) {
            match successor {
                Successor::FallThrough { clears_stack } => {
                    self.reach(id + 1, if clears_stack { Frame::Bottom } else { top })
                }
                Successor::Skip(to)
                | Successor::When(_, to)
                | Successor::Choice(to)
                | Successor::Retry(to)
                | Successor::Goto(to)
                | Successor::Case(to) => self.reach(to, top),
                Successor::Call(entry) => self.push(id, top, Frame::Subroutine(entry), entry),
                // The RETURN leads there.
                Successor::AfterCall => {}
                Successor::Open(frame) => self.push(id, top, frame, id + 1),
                Successor::Close(kind) => self.close(id, top, kind),
                Successor::Handler(Handler::Error, entry) => self.reach(entry, Frame::Bottom),
                Successor::Handler(Handler::Hardware | Handler::Software, entry) => {
                    self.reach(entry, Frame::Interrupt)
                }
            }
        }
    }

    fn push(&mut self, id: StatementId, top: Frame, frame: Frame, continuation: StatementId) {
        let facts = self.flow.frames.entry(frame).or_default();
        if !facts.pushers.contains(&id) {
            facts.pushers.push(id);
        }
        let mut reached = Vec::from_iter(facts.has_returned.then_some(id + 1));
        if !facts.beneath.contains(&top) {
            facts.beneath.push(top);
            reached.extend(&facts.uncovered_at);
        }
        reached.into_iter().for_each(|id| self.reach(id, top));
        self.reach(continuation, frame);
    }

    fn close(&mut self, id: StatementId, top: Frame, kind: FrameKind) {
        let is_own = top.kind() == Some(kind);
        match top {
            Frame::Bottom => {}
            // A handler that closes a loop of the program it interrupted could be closing any.
            Frame::Interrupt => self.flow.is_complete &= is_own,
            _ if !is_own => self.uncover(top, id),
            Frame::For(start) if names_another_counter(self.program, id, start) => {}
            Frame::For(_) | Frame::Do(_) => self.uncover(top, id + 1),
            // Each caller goes on with its own stack, not with those of the other callers.
            Frame::Subroutine(_) => {
                let facts = self.flow.frames.entry(top).or_default();
                if !std::mem::replace(&mut facts.has_returned, true) {
                    for caller in facts.pushers.clone() {
                        self.flow.tops[caller]
                            .clone()
                            .into_iter()
                            .for_each(|frame| self.reach(caller + 1, frame));
                    }
                }
            }
        }
    }

    fn uncover(&mut self, frame: Frame, continuation: StatementId) {
        let facts = self.flow.frames.entry(frame).or_default();
        facts.uncovered_at.push(continuation);
        facts.beneath.clone().into_iter().for_each(|below| self.reach(continuation, below));
    }
}

/// Whether a NEXT is sure to fail on the frame of this FOR.
pub(crate) fn names_another_counter(program: &Program, next: StatementId, start: StatementId) -> bool {
    let (StatementKind::Next(Some(named)), StatementKind::For(header)) =
        (program.kind(next), program.kind(start))
    else {
        return false;
    };
    (named.name.key, named.subscript.is_some())
        != (header.counter.name.key, header.counter.subscript.is_some())
}
