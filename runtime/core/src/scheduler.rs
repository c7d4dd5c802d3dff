//! Moves controller time forward, and delivers what happens on the way in time order.
//!
//! Compiled code only spends its budget. It comes here from a safepoint that finds the budget
//! empty, and from timed services, so every engine meets each event at the same statement.

use crate::abi::Fallible;
use crate::board::{Board, Event};
use crate::clock::ClockKind;
use crate::controller::{Controller, Flow, Outcome};
use crate::idle;
use crate::time::Time;

/// The longest sleep, so that a request to stop and the retained memory are attended to.
const NAP: Time = Time::from_millis(100);

/// Accounts for the statements that brought the budget down to `remaining`.
pub(crate) fn catch_up(controller: &mut dyn Controller, remaining: i64) -> Fallible<()> {
    let board = controller.board();
    let target = board.clock.settle(board.now(), remaining);
    if board.clock.kind == ClockKind::Paced {
        return sleep_until(controller, target);
    }
    advance(controller, target);
    controller.board().poll_live_inputs();
    controller.board().check_diversion()
}

/// Brings the time as near to that of the running statement as it can come without meeting an event.
/// Events are then still delivered where they would have been.
pub fn approach(controller: &mut dyn Controller) {
    let due = next_event(controller);
    let board = controller.board();
    let Some(remaining) = board.locator.budget() else { return };
    let target = board.clock.settle_before(board.now(), remaining, due);
    if target > board.now() {
        board.record_transmissions();
        board.signals.advance(target);
    }
}

/// The budget that lasts until the runtime next has something to do.
pub(crate) fn grant(controller: &mut dyn Controller) -> i64 {
    settle(controller);
    idle::skip(controller);
    let due = if controller.wants_safepoint() { Time::ZERO } else { next_event(controller) };
    let board = controller.board();
    let due = if board.check_diversion().is_ok() { due } else { Time::ZERO };
    let (now, live_inputs) = (board.now(), board.has_live_inputs());
    board.clock.grant(now, due, live_inputs, board.budget_before_search())
}

/// Lets the plant answer what the program has just changed, and then the monitor judge both.
#[inline]
pub(crate) fn settle(controller: &mut dyn Controller) {
    let board = controller.board();
    if board.signals.is_stirred() {
        let now = board.now();
        if !board.has_plant() {
            board.signals.calm();
        }
        advance(controller, now);
    } else if board.signals.is_simulated() {
        review(board);
    }
}

/// Sleeps until something happens, or until `limit` at the latest. Callers wait in a loop that
/// tests their own condition.
pub fn wait(controller: &mut dyn Controller, limit: Time) -> Fallible<()> {
    let board = controller.board();
    if !board.signals.is_simulated() || board.clock.kind != ClockKind::Virtual || board.is_attached() {
        return wait_for_event(controller, limit);
    }
    // A step that changes no input is in no trace. If it woke the program, a replay would differ.
    settle(controller);
    loop {
        let timer = controller.next_timer();
        let board = controller.board();
        let is_quiet = board.next_quiet_event() < board.next_waking_event().min(timer).min(limit);
        let was_active = board.take_activity();
        let result = wait_for_event(controller, limit);
        let board = controller.board();
        let is_woken = board.activity || !is_quiet;
        board.activity |= was_active;
        if is_woken || result.is_err() {
            return result;
        }
    }
}

fn wait_for_event(controller: &mut dyn Controller, limit: Time) -> Fallible<()> {
    let due = next_event(controller).min(limit);
    let board = controller.board();
    board.flush_lines();
    let target = match board.clock.kind {
        ClockKind::Virtual if board.is_attached() => board.await_live_input(due),
        ClockKind::Virtual if due == Time::NEVER => return Err(board.finish(Outcome::Starved)),
        ClockKind::Virtual => due,
        kind => {
            board.sleep((due - board.clock.wall().elapsed()).min(NAP));
            let wall = board.clock.wall().elapsed();
            if kind == ClockKind::Paced { wall.min(due) } else { wall }
        }
    };
    advance(controller, target);
    controller.board().poll_live_inputs();
    housekeep(controller);
    controller.board().check_diversion()
}

/// Lets controller time pass until `time`, with timers and inputs running but not the program.
pub fn sleep_until(controller: &mut dyn Controller, time: Time) -> Fallible<()> {
    while controller.board().now() < time {
        wait(controller, time)?;
    }
    controller.board().check_diversion()
}

/// As [`sleep_until`], for a service that takes many short steps, and calls [`housekeep`] now and then.
#[inline]
pub fn step_to<C: Controller>(controller: &mut C, time: Time) -> Fallible<()> {
    let board = controller.board();
    if board.clock.kind != ClockKind::Virtual || board.is_attached() {
        return sleep_until(controller, time);
    }
    let time = time.max(board.now());
    let is_quiet =
        !board.signals.is_simulated() && !board.has_unsent_text() && time < board.next_waking_event();
    if is_quiet && time < controller.next_timer() {
        controller.board().signals.advance(time);
    } else {
        settle(controller);
        advance(controller, time);
    }
    controller.board().check_diversion()
}

/// Models an operation that was slow on the controller. Under the real clock it takes no time.
pub fn spend(controller: &mut dyn Controller, duration: Time) -> Fallible<()> {
    let board = controller.board();
    let until = if board.clock.kind == ClockKind::Real { board.now() } else { board.now() + duration };
    sleep_until(controller, until)
}

/// Takes the next byte from a serial line. The run ends if none can ever come. `give_up` is asked
/// after every event, so that a break key can end the wait.
pub fn read_byte<C: Controller>(
    controller: &mut C,
    line: usize,
    give_up: impl Fn(&C) -> Fallible<()>,
) -> Fallible<u8> {
    loop {
        catch_up_on_line(controller, line);
        give_up(controller)?;
        let board = controller.board();
        if let Some(byte) = board.take_byte(line) {
            return Ok(byte);
        }
        wait_for_line(controller, line)?;
    }
}

/// Sleeps until something happens. The run ends instead if the line has nothing more to bring, and the
/// controller nothing more to do.
pub fn wait_for_line(controller: &mut dyn Controller, line: usize) -> Fallible<()> {
    if !controller.board().may_receive(line) && !controller.is_busy() {
        return Err(controller.board().finish(Outcome::Starved));
    }
    wait(controller, Time::NEVER)
}

/// Delivers what a line would have received by now. Standard input is only read once a program
/// looks at its line, so that a program which never does cannot block on it.
pub fn catch_up_on_line(controller: &mut dyn Controller, line: usize) {
    let board = controller.board();
    if board.listen(line, Time::ZERO) {
        let now = board.now();
        advance(controller, now);
    }
}

/// Waits while a line's peer is behind, as a controller does when its transmit buffer is full.
pub fn wait_to_send(controller: &mut dyn Controller, line: usize) -> Fallible<()> {
    const RETRY: Time = Time::from_millis(1);
    while controller.board().line(line).is_congested() {
        let board = controller.board();
        let mut until = board.now() + RETRY;
        if board.clock.kind == ClockKind::Virtual {
            board.clock.wall().sleep(RETRY);
            until = board.now();
        }
        wait(controller, until)?;
    }
    Ok(())
}

/// Writes the retained memory, and returns once it is on the disk.
pub fn retain_durably(controller: &mut dyn Controller) -> Fallible<()> {
    if !controller.board().store.is_enabled() {
        return Ok(());
    }
    let sections = controller.retained();
    let board = controller.board();
    board.store.save_durably(sections).map_err(|error| board.finish(Outcome::Failed(error)))
}

/// The chores that go by wall time. Call only between statements, or from a wait.
pub fn housekeep(controller: &mut dyn Controller) {
    let board = controller.board();
    board.clock.note_chores(board.now());
    if !board.is_attached() {
        board.operator.show_progress(board.signals.now(), board.deadline);
    }
    if board.poll() {
        let sections = controller.retained();
        controller.board().store.save_in_background(sections);
    }
}

pub(crate) fn next_event(controller: &mut dyn Controller) -> Time {
    controller.next_timer().min(controller.board().next_event())
}

pub(crate) fn advance(controller: &mut dyn Controller, target: Time) {
    // What timers and inputs touch is no doing of the service that waits.
    let waiting = controller.board().signals.audit(None);
    deliver_until(controller, target);
    let board = controller.board();
    review(board);
    board.signals.audit(waiting);
}

#[inline]
fn review(board: &mut Board) {
    board.signals.review();
    if board.signals.has_verdict() {
        board.finish(Outcome::Terminated);
    }
}

/// Once the program has ended, its outputs hold and its timers stand, but the plant goes on.
pub(crate) fn coast(controller: &mut dyn Controller) -> Outcome {
    settle(controller);
    loop {
        let board = controller.board();
        if let Some(Flow::Finish(outcome)) = board.take_diversion() {
            return outcome;
        }
        let due = board.next_event();
        if board.clock.kind != ClockKind::Virtual && due > board.clock.wall().elapsed() {
            board.clock.wall().sleep((due - board.clock.wall().elapsed()).min(NAP));
        } else if let Some(event) = board.take_event(due) {
            deliver(controller, event);
        } else if due >= board.deadline {
            board.signals.advance(due);
            return Outcome::TimeUp;
        }
        let board = controller.board();
        if board.next_event() > board.now() {
            review(board);
        }
        housekeep(controller);
    }
}

fn deliver_until(controller: &mut dyn Controller, target: Time) {
    // A PRINT that reads a device half-way is still one transmission.
    if target > controller.board().now() {
        controller.board().record_transmissions();
    }
    loop {
        let timer = controller.next_timer();
        let board = controller.board();
        let limit = target.min(board.deadline);
        let event = board.next_event();
        // On a tie the plant goes first, so that a timer sees the inputs of its own moment.
        if let Some(event) = (event <= timer.min(limit)).then(|| board.take_event(event)).flatten() {
            deliver(controller, event);
        } else if timer <= limit && timer != Time::NEVER {
            board.note_activity(timer);
            controller.on_timer();
        } else {
            board.signals.advance(limit);
            if limit == board.deadline {
                board.divert(Flow::Finish(Outcome::TimeUp));
            }
            return;
        }
        // A reset happens at its own moment, not at the end of the span.
        if controller.board().check_diversion().is_err() {
            return;
        }
    }
}

fn deliver(controller: &mut dyn Controller, event: Event) {
    match event {
        Event::Input(signal, value) => controller.on_input(signal, value),
        Event::Byte(line, byte) => {
            if controller.on_byte(line, byte.value) {
                controller.board().line(line).keep(byte);
            }
        }
        Event::Plant => deliver_from_plant(controller),
        Event::Handled => {}
    }
}

fn deliver_from_plant(controller: &mut dyn Controller) {
    let board = controller.board();
    let (mut inputs, before) = (std::mem::take(&mut board.plant_inputs), board.signals.changes());
    for (signal, value) in inputs.drain(..) {
        let event = controller.board().take_input(signal, value);
        deliver(controller, event);
    }
    let board = controller.board();
    board.plant_inputs = inputs;
    board.activity |= board.signals.changes() != before;
}
