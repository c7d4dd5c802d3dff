//! This machine's clock.

use std::time::{Instant, SystemTime, UNIX_EPOCH};

use rcc_core::Time;
use rcc_core::clock::WallClock;

pub(crate) struct SystemClock {
    started: Instant,
    /// It is read at the start, as the controller's thread must not wait for a disk.
    zone: Option<tz::TimeZone>,
}

impl SystemClock {
    pub(crate) fn start() -> SystemClock {
        SystemClock { zone: tz::TimeZone::local().ok(), started: Instant::now() }
    }
}

impl WallClock for SystemClock {
    fn elapsed(&self) -> Time {
        self.started.elapsed().into()
    }

    fn sleep(&self, duration: Time) {
        std::thread::sleep(duration.into());
    }

    fn unix_time(&self) -> Time {
        SystemTime::now().duration_since(UNIX_EPOCH).map_or(Time::ZERO, Time::from)
    }

    fn utc_offset(&self) -> i32 {
        let Some(zone) = &self.zone else { return 0 };
        zone.find_current_local_time_type().map_or(0, |local| local.ut_offset())
    }
}
