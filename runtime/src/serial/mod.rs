//! Serial lines, and what stands at their far end: the standard streams or an attached port.

mod line;
mod link;
mod port;
mod stdio;

pub(crate) use line::{Received, SerialLine};
pub use port::Port;
pub use stdio::borrow_keyboard;

use crate::inbox::Inbox;
use crate::options::RunOptions;
use crate::signal::{Family, Shape};
use crate::{Dialect, Error};
use line::Peer;

/// The bytes that a line receives.
pub(crate) static COM: Family = Family::input("com.0-2", Shape::Text).event();
/// The bytes that a line sends.
pub(crate) static TX: Family = Family::output("tx.0-2", Shape::Text).event();

pub(crate) fn open_lines(
    dialect: Dialect,
    count: usize,
    options: &RunOptions,
    inbox: &Inbox,
) -> Result<Vec<SerialLine>, Error> {
    let ports = options.ports();
    if let Some(index) = (count..ports.len()).find(|&index| ports[index].is_some()) {
        let last = count - 1;
        return Err(Error::new(format!("--com{index}: the last serial line of {dialect} is --com{last}")));
    }
    // The front panel of a TCS instrument.
    let has_parity = matches!(dialect, Dialect::Tcs6433 | Dialect::Tcs6366 | Dialect::Tcs6445);
    let open = |index: usize| {
        let peer = match ports[index] {
            Some(port) => {
                Peer::Link(link::Link::open(index, port, has_parity && index == 0, inbox.sender())?)
            }
            None if index == 0 => Peer::Stdio(stdio::Stdio::default()),
            None => Peer::Nobody,
        };
        Ok(SerialLine::new(peer))
    };
    (0..count).map(open).collect()
}
