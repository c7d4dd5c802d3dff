//! Serial lines, and what stands at their far end.

mod line;

pub(crate) use line::Received;
pub use line::SerialLine;

use crate::Error;
use crate::signal::{Family, Shape};

/// The bytes that a line receives.
pub static COM: Family = Family::input("com.0-2", Shape::Text).serial();
/// The bytes that a line sends.
pub static TX: Family = Family::output("tx.0-2", Shape::Text).serial();

/// Every line's speed until a program sets it.
pub const DEFAULT_BAUD: u32 = 9600;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PeerKind {
    Nobody,
    /// The standard streams, which wait for the controller.
    Pipe,
    /// The standard streams, once it is known that a person types there.
    Keyboard,
    /// A device or a connection that an option attached.
    Port,
}

/// The far end of a line. What it sends comes through the board's inbox, a chunk for each request.
pub trait Peer {
    fn kind(&self) -> PeerKind;

    fn write(&mut self, bytes: &[u8]);

    fn flush(&mut self) -> Result<(), Error> {
        Ok(())
    }

    fn close(self: Box<Self>) -> Result<(), Error> {
        Ok(())
    }

    /// Whether the program should wait before it writes more.
    fn is_congested(&self) -> bool {
        false
    }

    /// The rate that the user has given the line, which the program then cannot change.
    fn fixed_baud(&self) -> Option<u32> {
        None
    }

    fn set_baud(&mut self, _baud: u32) {}

    /// The program looks at a pipe for the first time. A port sends from the start.
    fn start_reading(&mut self) {}

    fn request_input(&mut self) {}

    /// Whether the answer to the last request needs no waiting.
    fn is_input_ready(&mut self) -> bool {
        false
    }

    /// Whether a pipe that nothing reads yet holds a break key.
    fn has_unread_break(&mut self) -> bool {
        false
    }

    /// The line carries a protocol, so its line ends must pass as they are.
    fn make_binary(&mut self) {}

    /// Ctrl-C is to go down the line, instead of ending rcc.
    fn pass_break_key(&mut self) {}

    /// The characters that the program means by its bytes above 127.
    fn set_glyphs(&mut self, _glyphs: &[(u8, char)]) {}
}

/// The peer of a line with nothing on it.
pub struct Nobody;

impl Peer for Nobody {
    fn kind(&self) -> PeerKind {
        PeerKind::Nobody
    }

    fn write(&mut self, _: &[u8]) {}
}
