//! The instrument's side of the programming terminal. What a typed line means is for the console to say.
//!
//! Each line is compiled by itself, while the scheduled programs go on in the code that started
//! them. So every change of task comes back to the console, as a stop with the label to go on from.

use rcc_core::abi::Label;
use rcc_core::ascii::{CTRL_C, CTRL_P, CTRL_Q, CTRL_X, ESCAPE};
use rcc_core::controller::{Flow, Outcome};
use rcc_core::time::Time;
use rcc_core::{ClockKind, Error, ExitReason, Session, scheduler};

use super::Forth;
use super::parameter_mode::ParameterMode;

/// Only in a console.
#[derive(Default)]
pub(super) struct Panel {
    /// The `?? CMD` dialogue. `None` while someone is logged on instead.
    pub(super) parameter_mode: Option<ParameterMode>,
    is_version_1: bool,
    /// Whether the console reads the keys, because nothing runs in the background.
    is_at_prompt: bool,
    /// Escape has come, and takes effect when the background program next has its turn.
    pub(super) is_escaping: bool,
}

impl Panel {
    fn logs_off(&self, key: u8) -> bool {
        key == if self.is_version_1 { CTRL_Q } else { CTRL_X }
    }
}

impl Forth {
    /// Returns whether the key is left for a program or the console to read.
    pub(super) fn intercept(&mut self, key: u8) -> bool {
        let is_keyboard = self.board.line(0).is_keyboard();
        let Some(panel) = &mut self.panel else { return true };
        match key {
            // The console reads it too, and begins the dialogue.
            CTRL_P if !(panel.is_at_prompt && self.tasks.is_in_background()) => {
                self.board.finish(Outcome::Stopped(None));
                return true;
            }
            _ if panel.is_at_prompt => return true,
            _ if panel.parameter_mode.is_some() => self.parameter_key(key),
            _ if panel.logs_off(key) => self.enter_parameter_mode(),
            _ if key == ESCAPE || (key == CTRL_C && is_keyboard) => {
                panel.is_escaping = true;
                if self.tasks.is_in_background() {
                    self.board.finish(Outcome::Stopped(None));
                }
            }
            _ => return true,
        }
        false
    }

    /// For a jump that may lead to another task's code.
    pub(super) fn via_console(&self, flow: Flow) -> Flow {
        match flow {
            Flow::Continue(label) if self.panel.is_some() => Flow::Finish(Outcome::Stopped(Some(label))),
            flow => flow,
        }
    }
}

/// A session of one of the FORTH instruments.
pub struct FrontPanel<'a>(&'a mut Session);

impl<'a> FrontPanel<'a> {
    /// Where the background is while the console waits for a line.
    pub const PROMPT: Label = Label(u32::MAX);

    /// Someone is logged on from here. Fails if the session has another controller.
    pub fn of(session: &'a mut Session, version: Option<u8>) -> Result<FrontPanel<'a>, Error> {
        let panel = Panel { is_version_1: version == Some(1), is_at_prompt: true, ..Panel::default() };
        session.controller::<Forth>()?.panel = Some(panel);
        Ok(FrontPanel(session))
    }

    pub fn session(&mut self) -> &mut Session {
        self.0
    }

    // Keys and text

    pub fn write(&mut self, bytes: &[u8]) {
        let forth = self.forth();
        forth.board.line(0).write(bytes);
        if let Some(&last) = bytes.iter().rfind(|&&byte| byte >= b' ' || byte == b'\n') {
            forth.terminal.is_mid_line = last != b'\n';
        }
    }

    /// Prints a message on a line of its own.
    pub fn announce(&mut self, message: &str) {
        self.forth().announce(message);
    }

    /// The next key that is meant for the console, if one has come.
    pub fn take_key(&mut self) -> Option<u8> {
        let forth = self.forth();
        loop {
            let key = forth.board.take_byte(0)?;
            if key == CTRL_P || forth.panel.as_ref().is_some_and(|panel| panel.parameter_mode.is_none()) {
                return Some(key);
            }
            forth.parameter_key(key);
        }
    }

    /// The next key, without taking it.
    pub fn peek_key(&mut self) -> Option<u8> {
        self.forth().board.line(0).peek()
    }

    pub fn now(&mut self) -> Time {
        self.forth().board.now()
    }

    /// Sleeps until something happens. With nothing more to read, that ends the run, unless `--for`
    /// says when it ends.
    pub fn wait(&mut self) -> Result<(), ExitReason> {
        self.wait_until(Time::NEVER)
    }

    /// Like [`Self::wait`], but not beyond this time.
    pub fn wait_until(&mut self, limit: Time) -> Result<(), ExitReason> {
        let forth = self.forth();
        let result = scheduler::wait_to_send(forth, 0).and_then(|()| scheduler::wait(forth, limit));
        self.0.settle(result)
    }

    pub fn has_more_keys(&mut self) -> bool {
        let board = &mut self.forth().board;
        board.may_receive(0) || board.line(0).available() > 0
    }

    pub fn has_deadline(&mut self) -> bool {
        self.forth().board.deadline != Time::NEVER
    }

    /// Like [`Self::wait`], for at most this long, while a line editor has the keyboard.
    pub fn poll(&mut self, span: Time) -> Result<(), ExitReason> {
        let forth = self.forth();
        if forth.board.clock.kind == ClockKind::Virtual {
            return self.0.idle(span);
        }
        let limit = forth.board.now() + span;
        let result = scheduler::wait(forth, limit);
        self.0.settle(result)
    }

    #[deprecated(note = "use `poll`")]
    pub fn glance(&mut self, span: Time) -> Result<(), ExitReason> {
        self.poll(span)
    }

    pub fn window(&mut self) -> &mut Option<u16> {
        &mut self.forth().terminal.window
    }

    pub fn is_tracing(&mut self) -> bool {
        self.forth().terminal.is_tracing
    }

    // Logging on and off

    pub fn is_logged_on(&mut self) -> bool {
        self.panel().parameter_mode.is_none()
    }

    /// Halts every program.
    pub fn log_on(&mut self) {
        self.panel().parameter_mode = None;
        self.halt();
    }

    pub fn logs_off(&mut self, key: u8) -> bool {
        self.panel().logs_off(key)
    }

    pub fn log_off(&mut self) {
        self.forth().enter_parameter_mode();
    }

    // Tasks

    /// New code is about to start in the background.
    pub fn begin_line(&mut self) {
        self.forth().tasks.begin_line();
    }

    /// Whether the line still has the background: neither ERROR nor a program has taken its place.
    pub fn is_in_line(&mut self) -> bool {
        self.forth().tasks.is_loading
    }

    /// Whether RUN has left the background program to be started, since the last call.
    pub fn take_run(&mut self) -> bool {
        self.forth().take_run()
    }

    /// Stops the scheduled programs. Returns whether any was running.
    pub fn halt(&mut self) -> bool {
        let tasks = &mut self.forth().tasks;
        let was_running = tasks.any_scheduled();
        tasks.halt();
        was_running
    }

    /// After Escape, printing comes back to the front panel.
    pub fn abandon(&mut self) {
        self.forth().terminal.abandon();
    }

    /// Whatever ran in the background is over.
    pub fn come_to_prompt(&mut self) {
        let panel = self.panel();
        (panel.is_at_prompt, panel.is_escaping) = (true, false);
        self.forth().tasks.park(FrontPanel::PROMPT);
    }

    /// The background has code to go on with. Returns false if Escape has halted it instead.
    pub fn leave_prompt(&mut self) -> bool {
        let forth = self.forth();
        let is_escape_next = forth.board.line(0).peek() == Some(ESCAPE);
        if is_escape_next {
            forth.board.take_byte(0);
        }
        let panel = self.panel();
        panel.is_at_prompt = false;
        !(panel.is_escaping || is_escape_next)
    }

    /// At the prompt, switches to a scheduled program that is due, and returns where it goes on.
    pub fn due_task(&mut self) -> Option<Label> {
        let tasks = &mut self.forth().tasks;
        tasks.must_switch().then(|| tasks.switch(FrontPanel::PROMPT))
    }

    pub fn is_in_background(&mut self) -> bool {
        self.forth().tasks.is_in_background()
    }

    /// Whether the scheduled programs have been started, in the newest code, since the last call.
    pub fn take_restart(&mut self) -> bool {
        std::mem::take(&mut self.forth().tasks.has_restarted)
    }

    fn panel(&mut self) -> &mut Panel {
        self.forth().panel.get_or_insert_default()
    }

    fn forth(&mut self) -> &mut Forth {
        self.0.controller().expect("`of` checked the controller")
    }
}
