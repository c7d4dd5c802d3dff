//! The writes with which a run ends. Each is tried, whatever becomes of the others.

use std::time::{Duration, Instant};

use rcc_core::signal::Value;

use super::bus::{Bus, Failure, UnitConfig};
use super::unit::BUSY_PAUSE;

/// For how long after its first failure a write is tried again.
pub(super) const PATIENCE: Duration = Duration::from_secs(2);
const BUSY_PATIENCE: Duration = Duration::from_secs(5);
const PAUSE: Duration = Duration::from_millis(100);

/// In the order of urgency.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Safe,
    /// The program's last value, for an output that holds.
    Held,
    /// The output was failing already, and its timeouts must delay no other.
    Failing,
}

pub(super) struct Duty {
    unit: usize,
    output: usize,
    raw: Value,
    rank: Rank,
    /// Until when an abandoned write could undo this one. It is sent at once, and again after that.
    fence: Option<Instant>,
    not_before: Option<Instant>,
    attempts: u32,
    /// When it first failed, and how it last did.
    failure: Option<(Instant, Failure)>,
}

impl Duty {
    pub(super) fn new(unit: usize, output: usize, raw: Value, rank: Rank, fence: Option<Instant>) -> Duty {
        Duty { unit, output, raw, rank, fence, not_before: None, attempts: 0, failure: None }
    }

    fn is_overdue(&self, now: Instant) -> bool {
        self.failure.as_ref().is_some_and(|(since, failure)| {
            now > *since + if matches!(failure, Failure::Busy(_)) { BUSY_PATIENCE } else { PATIENCE }
        })
    }
}

/// A time that [`discharge`] cannot take, unless an adapter has hung.
pub(super) fn time_limit(units: &[UnitConfig]) -> Duration {
    // A request may have to connect, probe for an echo, wait for a late reply and be repeated.
    let requests = |unit: &UnitConfig| unit.timeout * 12 * (unit.connections.len() as u32 + 1);
    units.iter().map(requests).sum::<Duration>() + 2 * BUSY_PATIENCE
}

/// Returns the outputs that did not take their values, with the reasons. A unit that `is_silent` goes
/// last, so that its timeouts delay no other.
pub(super) fn discharge(
    bus: &mut dyn Bus,
    mut duties: Vec<Duty>,
    mut is_silent: Vec<bool>,
) -> Vec<(usize, String)> {
    // A dead module's outputs lie together, so after two silences on end the others are sought from the far end.
    let (mut failures, mut is_reversed) = (Vec::new(), vec![false; is_silent.len()]);
    let mut give_up =
        |duty: Duty| failures.extend(duty.failure.map(|(_, failure)| (duty.output, failure.into_cause())));
    while let Some(earliest) = duties.iter().map(|duty| duty.not_before).min() {
        if let Some(time) = earliest {
            bus.sleep_until(time);
        }
        let began = bus.now();
        let ready =
            duties.iter().enumerate().filter(|(_, duty)| duty.not_before.is_none_or(|time| time <= began));
        let urgency = |duty: &Duty| {
            let place = if is_reversed[duty.unit] { usize::MAX - duty.output } else { duty.output };
            (duty.rank == Rank::Failing, is_silent[duty.unit], duty.attempts, duty.rank, place)
        };
        let Some((index, _)) = ready.min_by_key(|(_, duty)| urgency(duty)) else { continue };
        let mut duty = duties.swap_remove(index);
        if is_silent[duty.unit] && duty.is_overdue(began) {
            give_up(duty);
            continue;
        }
        let result = bus.write(duty.output, &duty.raw);
        let now = bus.now();
        let has_failed = matches!(result, Err(Failure::Silence(_) | Failure::Outage(_)));
        is_reversed[duty.unit] ^= std::mem::replace(&mut is_silent[duty.unit], has_failed) && has_failed;
        duty.attempts += 1;
        match result {
            Ok(()) if duty.fence.is_none_or(|until| until <= began) => continue,
            Ok(()) => (duty.not_before, duty.failure) = (duty.fence, None),
            Err(failure) => {
                let pause = if matches!(failure, Failure::Busy(_)) { BUSY_PAUSE } else { PAUSE };
                duty.not_before = Some(began + pause);
                duty.failure = Some((duty.failure.map_or(now, |(since, _)| since), failure));
            }
        }
        if duty.is_overdue(now) { give_up(duty) } else { duties.push(duty) }
    }
    failures.sort();
    failures
}
