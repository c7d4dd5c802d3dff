//! Which interrupt runs next.
//!
//! *Hardware* interrupts end with RETI and hold off all others until then, except that the timer
//! may break into an external one. *Software* interrupts are plain subroutines, and nest freely.

use rcc_core::abi::Label;

use super::{Basic, Priorities};

/// A cause of interrupts. A lower number is more urgent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Source(u8);

impl Source {
    pub(super) const TIMER: Source = Source(0);
    pub(super) const KEYPAD: Source = Source(28);
    const COUNT: usize = 29;

    pub(super) const fn external(number: u8) -> Source {
        Source(1 + number)
    }

    pub(super) const fn counter(index: u8) -> Source {
        Source(9 + index)
    }

    /// Of lines that change together, the highest number goes first.
    pub(super) const fn line(number: u8) -> Source {
        Source(24 - number)
    }

    pub(super) const fn serial(line: usize) -> Source {
        Source(25 + line as u8)
    }

    const fn bit(self) -> u32 {
        1 << self.0
    }
}

/// What makes the bytes on a serial line into a packet.
#[derive(Clone, Copy, Default)]
struct Packet {
    length: u8,
    terminator: u8,
    received: u8,
}

pub(super) struct Interrupts {
    handlers: [Option<Label>; Source::COUNT],
    packets: [Packet; 3],
    pending: u32,
    suspended: u32,
    hardware: u32,
    timer_preempts: bool,
    in_timer: bool,
    in_external: bool,
    interrupted_at: Label,
}

impl Interrupts {
    pub(super) fn new(priorities: Priorities) -> Interrupts {
        let is_flat = priorities == Priorities::Flat;
        Interrupts {
            handlers: [None; Source::COUNT],
            packets: Default::default(),
            pending: 0,
            suspended: 0,
            hardware: if is_flat { u32::MAX } else { Source::counter(0).bit() - 1 },
            timer_preempts: !is_flat,
            in_timer: false,
            in_external: false,
            interrupted_at: Label::START,
        }
    }

    /// Sets or removes a handler. Removing one drops its pending interrupt.
    pub(super) fn arm(&mut self, source: Source, handler: Option<Label>) {
        self.handlers[usize::from(source.0)] = handler;
        if handler.is_none() {
            self.withdraw(source);
        }
    }

    pub(super) fn raise(&mut self, source: Source) {
        if self.handlers[usize::from(source.0)].is_some() {
            self.pending |= source.bit();
        }
    }

    pub(super) fn withdraw(&mut self, source: Source) {
        self.pending &= !source.bit();
    }

    /// A suspended source still becomes pending.
    pub(super) fn suspend(&mut self, source: Source, suspended: bool) {
        self.suspended =
            if suspended { self.suspended | source.bit() } else { self.suspended & !source.bit() };
    }

    pub(super) fn is_in_timer(&self) -> bool {
        self.in_timer
    }

    pub(super) fn awaits_reti(&self) -> bool {
        self.in_timer || self.in_external
    }

    /// Interrupts after `length` bytes or at the `terminator`. A zero turns that test off.
    pub(super) fn expect_packets(&mut self, line: usize, length: u8, terminator: u8) {
        self.packets[line] = Packet { length, terminator, received: 0 };
    }

    pub(super) fn restart_packet(&mut self, line: usize) {
        self.packets[line].received = 0;
    }

    pub(super) fn count_received(&mut self, line: usize, byte: u8) {
        let packet = &mut self.packets[line];
        packet.received = packet.received.saturating_add(1);
        if packet.received == packet.length || (byte == packet.terminator && byte != 0) {
            packet.received = 0;
            self.raise(Source::serial(line));
        }
    }

    #[inline]
    pub(super) fn is_ready(&self) -> bool {
        self.pending != 0 && self.next().is_some()
    }

    /// Takes the next interrupt, if one may run, and returns its handler.
    pub(super) fn enter(&mut self, resume: Label) -> Option<Label> {
        let source = self.next()?;
        self.withdraw(source);
        if source == Source::TIMER {
            self.in_timer = true;
        } else if source.bit() & self.hardware != 0 {
            self.in_external = true;
        }
        self.interrupted_at = resume;
        self.handlers[usize::from(source.0)]
    }

    /// Ends the innermost hardware interrupt.
    pub(super) fn leave(&mut self) {
        if !std::mem::take(&mut self.in_timer) {
            self.in_external = false;
        }
    }

    fn next(&self) -> Option<Source> {
        let ready = match (self.in_timer, self.in_external) {
            (false, false) => self.pending & !self.suspended,
            (false, true) if self.timer_preempts => self.pending & Source::TIMER.bit(),
            _ => 0,
        };
        // Software interrupts nest, so the last one entered runs first: enter the least urgent.
        let index =
            if ready & self.hardware != 0 { ready.trailing_zeros() } else { ready.checked_ilog2()? };
        Some(Source(index as u8))
    }
}

impl Basic {
    pub(super) fn interrupted_at(&mut self) -> Label {
        self.interrupts.interrupted_at
    }

    /// An interrupt that was held off comes before the program gets to `resume`.
    pub(super) fn leave_interrupt(&mut self, resume: Label) -> Label {
        self.interrupts.leave();
        let next = self.interrupts.enter(resume).unwrap_or(resume);
        (self.profile.hooks.after_reti)(self);
        next
    }
}
