//! This machine's clock.

use std::time::{Instant, SystemTime, UNIX_EPOCH};

use rcc_core::Time;
use rcc_core::clock::WallClock;

pub(crate) struct SystemClock {
    pub(crate) started: Instant,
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
        let Ok(zone) = tz::TimeZone::local() else { return 0 };
        zone.find_current_local_time_type().map_or(0, |local| local.ut_offset())
    }
}
