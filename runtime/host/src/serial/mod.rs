//! What stands at the far end of a serial line: the standard streams or an attached port.

mod link;
mod port;
mod stdio;

use std::sync::mpsc::Sender;

pub use port::Port;
use rcc_controllers::Model;
use rcc_core::serial::{Nobody, Peer};
use rcc_core::{Dialect, Error};
pub use stdio::borrow_keyboard;

use crate::inbox::Message;
use crate::options::RunOptions;

pub(crate) fn open_peers(
    dialect: Dialect,
    options: &RunOptions,
    inbox: &Sender<Message>,
    is_wired: bool,
) -> Result<Vec<Box<dyn Peer>>, Error> {
    let (model, ports) = (Model::of(dialect), options.ports());
    if let Some(index) = (model.serial_lines..ports.len()).find(|&index| ports[index].is_some()) {
        let last = model.serial_lines - 1;
        return Err(Error::new(format!("--com{index}: the last serial line of {dialect} is --com{last}")));
    }
    let modes = options.live.modes();
    if let Some(index) = (0..ports.len()).find(|&index| modes[index].is_some() && ports[index].is_none()) {
        return Err(Error::new(format!("--com{index}-mode is for a port; attach one with --com{index}")));
    }
    let mut peers: Vec<Box<dyn Peer>> = Vec::new();
    for (index, port) in ports.into_iter().enumerate().take(model.serial_lines) {
        let config =
            link::Config { mode: modes[index], has_parity: model.has_parity && index == 0, is_wired };
        peers.push(match port {
            Some(port) => Box::new(link::Link::open(index, port, config, inbox.clone())?),
            None if index == 0 => Box::new(stdio::Stdio::new(inbox.clone(), is_wired)),
            None => Box::new(Nobody),
        });
    }
    Ok(peers)
}
