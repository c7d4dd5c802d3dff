//! Finds that a scan is idle, and spares the work of repeating it.
//!
//! Now and then the program is stepped from safepoint to safepoint. If it comes back to one with the same
//! frame and the same controller, having called only steady services and changed no signal, it will go on
//! doing so until something happens. The real clock then sleeps. The virtual clock moves on by whole
//! passes, so the program meets the next event at the same statement as if it had run them all.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use crate::abi::{Frame, Label, Ram};
use crate::board::Board;
use crate::clock::{CALL_WORK, Clock, ClockKind};
use crate::controller::{Controller, Outcome};
use crate::{Manifest, Time, scheduler};

/// How many safepoints a search may pass. Each search that finds no pass in them makes the next twice as long.
const WINDOWS: Range<u64> = 32..1 << 14;
/// After a search in vain, the program works this much for each step of it, so searching costs about 1%.
const REST_PER_STEP: u64 = 1 << 16;
/// At the start, and after the program has been idle, so many searches follow with little rest between.
const EAGER_SEARCHES: u32 = 4;
/// How many bytes can be copied in the time of a step.
const BYTES_PER_STEP: usize = 2048;
/// What it takes to look through a controller's memory, in steps.
const SNAPSHOT_STEPS: u64 = 64;
/// Waking takes time, so the last of a sleep before an event is spent awake: this share of it, up to this long.
const AWAKE_SHARE: u64 = 32;
const MAX_AWAKE: Time = Time::from_micros(300);
/// The work that a step costs.
const STEP_WORK: u64 = 2 * CALL_WORK;

/// The part of a controller that its steady services pass on to one another. Whatever is hashed into it is
/// kept whole, so snapshots are equal only if the states are.
#[derive(Default, PartialEq, Eq)]
pub struct Snapshot(Vec<u8>);

impl Snapshot {
    pub fn add(&mut self, state: &impl Hash) {
        state.hash(self);
    }

    pub fn add_memory(&mut self, ram: &Ram, addresses: Range<usize>) {
        ram.append_used(&mut self.0, addresses);
    }

    fn take(&mut self, controller: &mut dyn Controller) {
        self.0.clear();
        controller.snapshot(self);
        controller.board().snapshot_lines(self);
    }
}

impl Hasher for Snapshot {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}

#[derive(Clone, Copy)]
enum Phase {
    /// Until the clock has counted this much work.
    Resting(u64),
    Searching(Mark),
    /// Under the virtual clock. `debt` is the work of the search that skipping has yet to pay for.
    Skipping {
        pass: Time,
        debt: u64,
    },
}

/// The safepoint that a search hopes to come back to.
#[derive(Clone, Copy)]
struct Mark {
    label: Label,
    time: Time,
    charged: u64,
    steps: u64,
    /// The controller may be large, so it is looked at only once the frame has come round.
    has_snapshot: bool,
}

pub(crate) struct Idling {
    phase: Phase,
    /// Until when the program does what it has done since the mark, if no signal changes.
    horizon: Time,
    /// The same, by the clocks that it has read alone.
    readings_hold: Time,
    changes: u64,
    /// What the last idle pass was charged. The next is likely to be as long, and needs no stepping.
    stride: u64,
    window: u64,
    eager_searches: u32,
    /// In steps.
    cost: u64,
    /// The frame at the mark, and the word that last differed from it, which is likely to again.
    words: Vec<i64>,
    busy_word: usize,
    /// The one at the mark, and room for another.
    snapshots: [Snapshot; 2],
}

impl Idling {
    pub(crate) fn new(work: u64) -> Idling {
        Idling {
            phase: Phase::Resting(work + 4 * STEP_WORK),
            horizon: Time::ZERO,
            readings_hold: Time::ZERO,
            changes: 0,
            stride: 0,
            window: WINDOWS.start,
            eager_searches: EAGER_SEARCHES,
            cost: 0,
            words: Vec::new(),
            busy_word: 0,
            snapshots: Default::default(),
        }
    }

    #[inline]
    pub(crate) fn limit(&mut self, horizon: Time) {
        self.horizon = self.horizon.min(horizon);
    }

    fn has_frame(&mut self, words: &[Cell<i64>]) -> bool {
        let differs = |&index: &usize| words.get(index).map(Cell::get) != self.words.get(index).copied();
        let found = [self.busy_word].into_iter().chain(0..words.len()).find(differs);
        self.busy_word = found.unwrap_or(0);
        found.is_none()
    }

    /// Gives up a search.
    fn rest(&mut self, work: u64) {
        let rest = match self.eager_searches.checked_sub(1) {
            Some(left) => {
                self.eager_searches = left;
                (self.window * STEP_WORK) << (EAGER_SEARCHES - left)
            }
            None => self.cost * REST_PER_STEP,
        };
        (self.phase, self.stride) = (Phase::Resting(work + rest), 0);
    }

    /// Something has ended an idle time. The program has a few passes to answer before the next search.
    fn wake(&mut self, clock: &Clock) {
        let rest = 2 * clock.statements_for(self.stride) + 4 * STEP_WORK;
        (self.phase, self.eager_searches) = (Phase::Resting(clock.work() + rest), EAGER_SEARCHES);
    }
}

impl Board {
    /// The running service has read a clock, which shows the same until then.
    #[inline]
    pub fn holds_until(&mut self, time: Time) {
        self.idling.limit(time);
        self.idling.readings_hold = self.idling.readings_hold.min(time);
    }

    /// Whether the pass that a snapshot ends has read a clock with steps this short. If not, the timers
    /// that it restarts need not be in the snapshot, where they would differ from pass to pass.
    pub fn has_read_clock(&self, period: Time) -> bool {
        self.idling.readings_hold <= self.now() + period
    }

    /// Returns the time to a service that makes use only of how many `period`s it holds.
    pub fn read_clock(&mut self, period: Time) -> Time {
        let start = self.now().floor(period);
        self.holds_until(start + period);
        start
    }

    /// The running service starts a timer afresh. Skipping leaves the last pass to do that again, but a
    /// program that sleeps must wake for it every `period`.
    pub fn note_restart(&mut self, period: Time) {
        if self.clock.kind != ClockKind::Virtual {
            self.idling.limit(self.now().floor(period) + period);
        }
    }

    /// Something has happened that no manner allows for. This ends any idling, and forgets every memo.
    #[inline]
    pub fn disturb(&mut self) {
        self.idling.limit(Time::ZERO);
        self.signals.memos.forget_all();
    }

    /// How much may be charged before the search needs a safepoint.
    #[inline]
    pub(crate) fn budget_before_search(&self) -> u64 {
        match self.idling.phase {
            _ if self.signals.is_moment_open() => u64::MAX,
            Phase::Resting(until) => self.clock.charge_for(until.saturating_sub(self.clock.work())),
            Phase::Searching(mark) => {
                (mark.charged + self.idling.stride).saturating_sub(self.clock.charged())
            }
            Phase::Skipping { .. } => u64::MAX,
        }
    }

    fn is_undisturbed(&self) -> bool {
        self.now() < self.idling.horizon
            && self.signals.changes() == self.idling.changes
            && self.check_diversion().is_ok()
    }

    /// The paced clock sleeps as it is. A person or a device must have its chance under the virtual one.
    fn may_idle(&self) -> bool {
        let suits_clock = match self.clock.kind {
            ClockKind::Real => true,
            ClockKind::Paced => false,
            ClockKind::Virtual => !self.is_attached(),
        };
        suits_clock && self.observer.is_none()
    }

    fn set_mark(&mut self, label: Label, has_snapshot: bool) {
        let mark = Mark { label, time: self.now(), charged: self.clock.charged(), steps: 0, has_snapshot };
        let idling = &mut self.idling;
        (idling.phase, idling.changes) = (Phase::Searching(mark), self.signals.changes());
        (idling.horizon, idling.readings_hold) = (Time::NEVER, Time::NEVER);
    }
}

/// Takes the search a step further, at a safepoint that has yielded. It may sleep.
pub(crate) fn search(controller: &mut dyn Controller, program: &Manifest, frame: &Frame, label: Label) {
    let words = &frame.words()[Frame::SERVICES..program.memos().start];
    let is_leaving = controller.wants_safepoint();
    let board = controller.board();
    let (work, may_go_on) = (board.clock.work(), !is_leaving && board.may_idle());
    match board.idling.phase {
        Phase::Resting(until) if work >= until => {
            board.idling.cost = 1 + (size_of_val(words) / BYTES_PER_STEP) as u64;
            if !may_go_on {
                return board.idling.rest(work);
            }
            board.idling.words.clear();
            board.idling.words.extend(words.iter().map(Cell::get));
            board.set_mark(label, false);
        }
        Phase::Searching(mark) if may_go_on && board.is_undisturbed() && !board.signals.is_moment_open() => {
            let is_back = label == mark.label && board.idling.has_frame(words);
            step(controller, mark, is_back);
        }
        Phase::Searching(_) => board.idling.rest(work),
        Phase::Resting(_) | Phase::Skipping { .. } => {}
    }
}

fn step(controller: &mut dyn Controller, mut mark: Mark, is_back: bool) {
    let mut cost = 1;
    if is_back {
        let mut snapshots = std::mem::take(&mut controller.board().idling.snapshots);
        snapshots[usize::from(mark.has_snapshot)].take(controller);
        let is_same = mark.has_snapshot && snapshots[0] == snapshots[1];
        cost += SNAPSHOT_STEPS + (snapshots[0].0.len() / BYTES_PER_STEP) as u64;
        let board = controller.board();
        board.idling.snapshots = snapshots;
        if is_same || !mark.has_snapshot {
            board.idling.cost += cost;
            return if is_same { settle_down(controller, mark) } else { board.set_mark(mark.label, true) };
        }
    }
    let board = controller.board();
    let idling = &mut board.idling;
    (mark.steps, idling.cost) = (mark.steps + cost, idling.cost + cost);
    idling.phase = Phase::Searching(mark);
    if mark.steps >= idling.window {
        idling.rest(board.clock.work());
        idling.window = if idling.window < WINDOWS.end { 2 * idling.window } else { WINDOWS.start };
    }
}

/// The program has come back to its mark unchanged.
fn settle_down(controller: &mut dyn Controller, mark: Mark) {
    let board = controller.board();
    let (pass, charge) = (board.now() - mark.time, board.clock.charged() - mark.charged);
    // After a wrong stride, this may be several passes.
    board.idling.stride = if [0, charge].contains(&board.idling.stride) { charge } else { 0 };
    board.idling.window = board.idling.window.max(2 * mark.steps).min(WINDOWS.end);
    if board.clock.kind == ClockKind::Virtual {
        board.idling.phase = Phase::Skipping { pass, debt: board.idling.cost * STEP_WORK };
        return;
    }
    sleep(controller);
    let board = controller.board();
    board.idling.wake(&board.clock);
}

fn sleep(controller: &mut dyn Controller) {
    let since = controller.board().now();
    while controller.board().is_undisturbed() {
        let timer = controller.next_timer();
        let board = controller.board();
        let due = timer.min(board.next_waking_event());
        let early = Time::from_nanos((due - since).nanos() / AWAKE_SHARE).min(MAX_AWAKE);
        let limit = board.idling.horizon.min(due - early);
        // A diversion ends the loop.
        let _ = scheduler::wait(controller, limit);
    }
}

/// Moves the virtual clock over the passes before the next event, wherever in its pass the program is.
#[inline]
pub(crate) fn skip(controller: &mut dyn Controller) {
    let board = controller.board();
    let Phase::Skipping { pass, debt } = board.idling.phase else { return };
    if !board.is_undisturbed() || pass == Time::ZERO {
        let work = board.clock.work();
        return if debt == 0 { board.idling.wake(&board.clock) } else { board.idling.rest(work) };
    }
    if board.signals.is_moment_open() {
        return;
    }
    let due = scheduler::next_event(controller);
    let board = controller.board();
    let (now, limit) = (board.now(), due.min(board.idling.horizon));
    if limit == Time::NEVER {
        board.signals.end_at_last_news();
        board.finish(Outcome::Starved);
        return;
    }
    // The last whole pass is run, so that what it overwrites is as if all had been.
    let passes = (limit - now - Time::from_nanos(1)).periods(pass).saturating_sub(1);
    if passes > 0 {
        let saved = board.clock.statements_for(board.clock.charge_in(pass * passes));
        board.idling.phase = Phase::Skipping { pass, debt: debt.saturating_sub(saved) };
        scheduler::advance(controller, now + pass * passes);
    }
}
