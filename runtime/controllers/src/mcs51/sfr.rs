//! The addresses of the 8052's special function registers.

/// Direct addresses below this are internal memory.
pub(crate) const FIRST: u8 = 0x80;

pub(crate) const P0: u8 = 0x80;
pub(super) const SP: u8 = 0x81;
pub(super) const DPL: u8 = 0x82;
pub(super) const DPH: u8 = 0x83;
pub(crate) const PCON: u8 = 0x87;
pub(crate) const TCON: u8 = 0x88;
pub(crate) const TMOD: u8 = 0x89;
pub(crate) const TL0: u8 = 0x8A;
pub(crate) const TL1: u8 = 0x8B;
pub(crate) const TH0: u8 = 0x8C;
pub(crate) const TH1: u8 = 0x8D;
pub(crate) const P1: u8 = 0x90;
pub(crate) const SCON: u8 = 0x98;
pub(crate) const SBUF: u8 = 0x99;
pub(super) const P2: u8 = 0xA0;
pub(crate) const IE: u8 = 0xA8;
pub(crate) const P3: u8 = 0xB0;
pub(crate) const IP: u8 = 0xB8;
pub(crate) const T2CON: u8 = 0xC8;
pub(crate) const RCAP2L: u8 = 0xCA;
pub(crate) const RCAP2H: u8 = 0xCB;
pub(crate) const TL2: u8 = 0xCC;
pub(crate) const TH2: u8 = 0xCD;
pub(super) const PSW: u8 = 0xD0;
pub(super) const ACC: u8 = 0xE0;
pub(super) const B: u8 = 0xF0;

/// Those that never reach the bus.
pub(crate) const IN_PROCESSOR: [u8; 7] = [SP, DPL, DPH, P2, PSW, ACC, B];
