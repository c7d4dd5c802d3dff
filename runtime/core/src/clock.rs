//! The three clocks, and the budget of statements that ties compiled code to them.

use serde::{Deserialize, Serialize};

use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockKind {
    /// Wall time; statements run at full speed
    Real,
    /// Wall time; each statement takes as long as on the controller
    Paced,
    /// The timing of `paced`, simulated as fast as possible and always the same
    Virtual,
}

/// What a program is charged for its statements. The budget is in the same unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Timing {
    /// One for each.
    #[default]
    Uniform,
    /// The machine cycles that each took on the controller.
    Original,
}

impl Timing {
    /// About what a statement is charged. It is a power of two.
    pub const fn usual_charge(self) -> u32 {
        match self {
            Timing::Uniform => 1,
            Timing::Original => 2048,
        }
    }
}

/// The time outside the controller.
pub trait WallClock {
    /// The time since power-up.
    fn elapsed(&self) -> Time;

    fn sleep(&self, duration: Time);

    /// The time since 1970 began, in UTC.
    fn unix_time(&self) -> Time;

    /// The seconds by which local time is ahead of UTC.
    fn utc_offset(&self) -> i32;
}

/// How long the real clock lets code run between looks at the time, when something may happen.
const SLICE: Time = Time::from_micros(50);
/// The budget with an event in sight. It bounds the delay when statements suddenly get slower.
const WATCHFUL_BUDGET: u64 = 1 << 15;
/// The budget with nothing in sight, which still notices a request to stop.
const RELAXED_BUDGET: u64 = 1 << 17;
/// How long a busy program may keep its output, its retained memory and a request to stop waiting.
/// The other clocks do the chores at multiples of so many statements' time, to stay the same from run to run.
const CHORE_INTERVAL: Time = Time::from_millis(5);
const CHORE_STATEMENTS: u64 = 1 << 16;
/// How far a paced program may run before it waits for the wall clock.
const PACE: Time = Time::from_millis(1);
/// About how many statements of hot code take as long as a call into the scheduler.
pub(crate) const CALL_WORK: u64 = 32;

pub struct Clock {
    pub kind: ClockKind,
    timing: Timing,
    /// The time for a charge of 1.
    unit: Time,
    wall: Box<dyn WallClock>,
    /// The budget that compiled code was last given.
    granted: i64,
    granted_at: Time,
    /// How many statements the program lately ran in a [`SLICE`].
    slice_statements: u64,
    next_chores: Time,
    /// How much has been charged, and how often the time has been brought up to date.
    charged: u64,
    settlements: u64,
}

impl Clock {
    pub(crate) fn new(kind: ClockKind, statement_time: Time, wall: Box<dyn WallClock>) -> Clock {
        Clock {
            kind,
            timing: Timing::Uniform,
            unit: statement_time,
            wall,
            granted: 0,
            granted_at: Time::ZERO,
            slice_statements: 64,
            next_chores: if kind == ClockKind::Real {
                CHORE_INTERVAL
            } else {
                statement_time * CHORE_STATEMENTS
            },
            charged: 0,
            settlements: 0,
        }
    }

    pub fn timing(&self) -> Timing {
        self.timing
    }

    /// From now on the budget is in machine cycles of this length.
    pub fn count_cycles(&mut self, cycle: Time) {
        (self.timing, self.unit) = (Timing::Original, cycle.max(Time::from_nanos(1)));
    }

    pub fn wall(&self) -> &dyn WallClock {
        self.wall.as_ref()
    }

    /// The controller time after the statements that brought the budget down to `remaining`.
    #[inline]
    pub(crate) fn settle(&mut self, now: Time, remaining: i64) -> Time {
        let spent = (self.granted - remaining).max(0) as u64;
        self.granted = remaining;
        self.charged += spent;
        self.settlements += 1;
        if self.kind != ClockKind::Real {
            return now + self.unit * spent;
        }
        let wall = self.wall.elapsed();
        if remaining < 0 && spent >= self.slice_statements.min(WATCHFUL_BUDGET) {
            let elapsed = (wall - self.granted_at).nanos().max(1);
            self.slice_statements = (spent * SLICE.nanos() / elapsed).clamp(8, RELAXED_BUDGET);
        }
        wall
    }

    /// As [`Self::settle`], but it stops short of `due`, and leaves the other statements for later.
    pub(crate) fn settle_before(&mut self, now: Time, remaining: i64, due: Time) -> Time {
        let limit = due - Time::from_nanos(1);
        if self.kind == ClockKind::Real {
            return self.wall.elapsed().min(limit);
        }
        let spent = (self.granted - remaining).max(0) as u64;
        self.settle(now, self.granted - spent.min((limit - now).periods(self.unit)) as i64)
    }

    pub(crate) fn note_chores(&mut self, now: Time) {
        let span = self.unit * self.charge_for(CHORE_STATEMENTS);
        self.next_chores =
            if self.kind == ClockKind::Real { now + CHORE_INTERVAL } else { now.floor(span) + span };
    }

    #[inline]
    pub(crate) fn charged(&self) -> u64 {
        self.charged
    }

    /// About how many statements a charge stands for.
    #[inline]
    pub(crate) fn statements_for(&self, charge: u64) -> u64 {
        charge >> self.timing.usual_charge().ilog2()
    }

    #[inline]
    pub(crate) fn charge_for(&self, statements: u64) -> u64 {
        statements.saturating_mul(self.timing.usual_charge().into())
    }

    /// A rough measure of the processor time that the program has taken, in statements of hot code.
    #[inline]
    pub(crate) fn work(&self) -> u64 {
        self.statements_for(self.charged) + CALL_WORK * self.settlements
    }

    pub(crate) fn charge_in(&self, span: Time) -> u64 {
        span.nanos().div_ceil(self.unit.nanos())
    }

    /// A budget that runs out at the first safepoint at or after `due`, and is at `most` so large.
    #[inline]
    pub(crate) fn grant(&mut self, now: Time, due: Time, live_inputs: bool, most: u64) -> i64 {
        let budget = match self.kind {
            // Each timed service renews the budget, so without the chores a loop of them would never empty it.
            _ if due.min(self.next_chores) <= now => 0,
            ClockKind::Virtual => self.charge_in(due.min(self.next_chores) - now),
            ClockKind::Paced => self.charge_in(PACE.min(due - now)),
            ClockKind::Real if live_inputs || due - now < Time::SECOND => {
                self.slice_statements.min(WATCHFUL_BUDGET)
            }
            ClockKind::Real => (self.slice_statements * 16).min(RELAXED_BUDGET),
        };
        self.granted_at = now;
        self.granted = budget.min(most) as i64 - 1;
        self.granted
    }
}
