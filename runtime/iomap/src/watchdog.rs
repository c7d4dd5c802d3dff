//! `[watchdog]`: what is done about a control loop that stops.

use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use crate::entry::Interval;

/// A waiting program gives a sign of life every 100 ms, so a shorter limit would be met by chance.
const MIN_STALL: Duration = Duration::from_millis(250);
const MIN_HEARTBEAT: Duration = Duration::from_millis(100);
const HEARTBEAT: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "WatchdogKeys")]
pub struct Watchdog {
    /// How long the controller's thread may stand still, if the map says.
    pub stall: Option<Duration>,
    /// The period of `io.heartbeat`.
    pub heartbeat: Duration,
    /// The kernel's watchdog, which restarts the board.
    pub device: Option<PathBuf>,
}

impl Default for Watchdog {
    fn default() -> Watchdog {
        Watchdog { stall: None, heartbeat: HEARTBEAT, device: None }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WatchdogKeys {
    stall: Option<Interval>,
    heartbeat: Option<Interval>,
    device: Option<PathBuf>,
}

impl TryFrom<WatchdogKeys> for Watchdog {
    type Error = String;

    fn try_from(keys: WatchdogKeys) -> Result<Watchdog, String> {
        let at_least = |key: &str, given: Option<Interval>, least: Duration| match given {
            Some(Interval(time)) if time < least => {
                Err(format!("`{key}` is too short; give {least:?} or more"))
            }
            _ => Ok(given.map(|given| given.0)),
        };
        Ok(Watchdog {
            stall: at_least("stall", keys.stall, MIN_STALL)?,
            heartbeat: at_least("heartbeat", keys.heartbeat, MIN_HEARTBEAT)?.unwrap_or(HEARTBEAT),
            device: keys.device,
        })
    }
}
