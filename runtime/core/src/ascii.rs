//! The control characters that the controllers' terminals and protocols use.

pub const STX: u8 = 2;
pub const ETX: u8 = 3;
pub const CTRL_C: u8 = ETX;
pub const CTRL_D: u8 = 4;
pub const ENQ: u8 = 5;
pub const BELL: u8 = 7;
pub const BACKSPACE: u8 = 8;
pub const TAB: u8 = 9;
pub const CTRL_P: u8 = 16;
pub const XON: u8 = 17;
pub const CTRL_Q: u8 = XON;
pub const XOFF: u8 = 19;
pub const CTRL_S: u8 = XOFF;
pub const ETB: u8 = 23;
pub const CTRL_X: u8 = 24;
pub const ESCAPE: u8 = 27;
pub const CTRL_BACKSLASH: u8 = 28;
pub const DELETE: u8 = 127;
