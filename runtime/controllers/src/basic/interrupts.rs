//! Which interrupt runs next.
//!
//! *Hardware* interrupts end with RETI and hold off all others until then, except that the timer
//! may break into an external one. *Software* interrupts are plain subroutines. Of those that are due
//! together the most urgent runs, and the rest stay pending until it returns, so that it can cancel them.
//! One that comes later breaks in.

use rcc_core::abi::Label;

use super::{Basic, Priorities};

/// A cause of interrupts. A lower number is more urgent.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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
#[derive(Clone, Copy, Default, Hash)]
struct Packet {
    length: u8,
    terminator: u8,
    received: u8,
}

/// How many bytes the control stack holds, with a handler's own record on top.
type Depth = u8;

#[derive(Hash)]
pub(super) struct Interrupts {
    handlers: [Option<Label>; Source::COUNT],
    packets: [Packet; 3],
    pending: u32,
    suspended: u32,
    /// The sources that are disarmed as their handler is entered.
    one_shots: u32,
    /// The pending sources that a more urgent handler has gone ahead of, and where that handler is.
    waiting: u32,
    waiting_for: [Depth; Source::COUNT],
    hardware: u32,
    priorities: Priorities,
    timer_preempts: bool,
    in_timer: Option<Depth>,
    in_external: Option<Depth>,
    /// The interrupt that is being entered, and where it must return to.
    entered: (Source, Label),
}

impl Interrupts {
    pub(super) fn new(priorities: Priorities) -> Interrupts {
        Interrupts {
            handlers: [None; Source::COUNT],
            packets: Default::default(),
            pending: 0,
            suspended: 0,
            one_shots: 0,
            waiting: 0,
            waiting_for: [0; Source::COUNT],
            hardware: if priorities == Priorities::Flat { u32::MAX } else { Source::counter(0).bit() - 1 },
            priorities,
            timer_preempts: false,
            in_timer: None,
            in_external: None,
            entered: (Source::TIMER, Label::START),
        }
    }

    /// Sets or removes a handler. Removing one drops its pending interrupt.
    pub(super) fn arm(&mut self, source: Source, handler: Option<Label>) {
        self.handlers[usize::from(source.0)] = handler;
        if handler.is_none() {
            self.withdraw(source);
        }
    }

    pub(super) fn arm_once(&mut self, source: Source, handler: Label) {
        self.arm(source, Some(handler));
        self.one_shots |= source.bit();
    }

    pub(super) fn is_any_armed(&self) -> bool {
        self.handlers.iter().any(Option::is_some)
    }

    pub(super) fn is_armed(&self, source: Source) -> bool {
        self.handlers[usize::from(source.0)].is_some()
    }

    pub(super) fn raise(&mut self, source: Source) {
        if self.is_armed(source) {
            self.pending |= source.bit();
            self.waiting &= !source.bit();
        }
    }

    pub(super) fn withdraw(&mut self, source: Source) {
        self.pending &= !source.bit();
        self.waiting &= !source.bit();
    }

    /// A suspended source still becomes pending, and comes as soon as it is resumed.
    pub(super) fn suspend(&mut self, source: Source, suspended: bool) {
        if suspended {
            self.suspended |= source.bit();
            self.waiting &= !source.bit();
        } else {
            self.suspended &= !source.bit();
        }
    }

    pub(super) fn is_in_timer(&self) -> bool {
        self.in_timer.is_some()
    }

    pub(super) fn awaits_reti(&self) -> bool {
        self.in_timer.is_some() || self.in_external.is_some()
    }

    /// Holds the timer off too, until the RETI of the external interrupt.
    pub(super) fn hold_timer(&mut self) {
        self.timer_preempts = false;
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
        self.pending != 0 && self.ready() != 0
    }

    /// Takes the most urgent interrupt that may run, and returns its handler.
    pub(super) fn enter(&mut self, resume: Label) -> Option<Label> {
        let source = members(self.ready()).next()?;
        let handler = self.handlers[usize::from(source.0)];
        self.withdraw(source);
        if self.one_shots & source.bit() != 0 {
            self.arm(source, None);
        }
        if source == Source::TIMER {
            self.in_timer = Some(0);
        } else if self.hardware & source.bit() != 0 {
            (self.in_external, self.timer_preempts) = (Some(0), self.priorities == Priorities::Nested);
        }
        self.entered = (source, resume);
        handler
    }

    /// The handler that was just entered has pushed its record.
    fn begin(&mut self, depth: Depth) {
        let (source, _) = self.entered;
        if self.hardware & source.bit() == 0 {
            for other in members(self.ready() & !self.hardware) {
                self.waiting |= other.bit();
                self.waiting_for[usize::from(other.0)] = depth;
            }
        } else if source == Source::TIMER {
            self.in_timer = Some(depth);
        } else {
            self.in_external = Some(depth);
        }
    }

    /// The records from this depth up have left the stack. Returns whether anything was waiting for that.
    fn release(&mut self, depth: Depth) -> bool {
        let is_free = |source: &Source| self.waiting_for[usize::from(source.0)] >= depth;
        let freed: u32 = members(self.waiting).filter(is_free).map(Source::bit).sum();
        self.waiting &= !freed;
        freed != 0
    }

    /// Ends the innermost hardware interrupt.
    fn leave(&mut self) {
        if self.in_timer.take().is_none() {
            self.in_external = None;
        }
    }

    fn ready(&self) -> u32 {
        match (self.in_timer, self.in_external) {
            (None, None) => self.pending & !self.suspended & !self.waiting,
            (None, Some(_)) if self.timer_preempts => self.pending & Source::TIMER.bit(),
            _ => 0,
        }
    }
}

/// The sources in a set, the most urgent first.
fn members(set: u32) -> impl Iterator<Item = Source> {
    (0..Source::COUNT as u8).map(Source).filter(move |source| set & source.bit() != 0)
}

impl Basic {
    pub(super) fn interrupted_at(&mut self) -> Label {
        self.interrupts.entered.1
    }

    pub(super) fn begin_handler(&mut self, depth: Depth) {
        self.interrupts.begin(depth);
    }

    pub(super) fn end_handler(&mut self, depth: Depth) {
        self.interrupts.release(depth);
    }

    /// An interrupt that was held off comes before the program gets to `resume`.
    pub(super) fn leave_interrupt(&mut self, resume: Label) -> Label {
        (self.profile.hooks.before_reti)(self);
        self.interrupts.leave();
        self.interrupts.enter(resume).unwrap_or(resume)
    }

    pub(super) fn leave_subroutine(&mut self, depth: Depth, resume: Label) -> Label {
        self.warn_of_missing_reti(depth);
        if self.drop_records(depth) { self.interrupts.enter(resume).unwrap_or(resume) } else { resume }
    }

    pub(super) fn abandon_handlers(&mut self, depth: Depth) {
        self.warn_of_missing_reti(depth);
        self.drop_records(depth);
    }

    /// As [`Interrupts::release`], for records that go without a RETI.
    pub(super) fn drop_records(&mut self, depth: Depth) -> bool {
        if self.interrupts.in_external >= Some(depth) {
            (self.profile.hooks.on_missing_reti)(self);
        }
        self.interrupts.release(depth)
    }

    fn warn_of_missing_reti(&mut self, depth: Depth) {
        if self.interrupts.in_timer.max(self.interrupts.in_external) >= Some(depth) {
            self.board.warn_once(
                "a handler was left before its RETI, so further interrupts are held off; end it with RETI"
                    .into(),
            );
        }
    }
}
