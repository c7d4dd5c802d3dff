//! The card's side of the `>` prompt. What a typed line means is for the console to say.

use rcc_core::abi::Fallible;
use rcc_core::ascii::CTRL_C;
use rcc_core::preload::Preload;
use rcc_core::{Error, ExitReason, Outcome, Session};

use super::Basic;
use super::fault::{self, BREAK};
use super::memory::NULL_COUNT;

/// A session of one of the BASIC cards.
pub struct CommandMode<'a>(&'a mut Session);

impl<'a> CommandMode<'a> {
    /// Fails if the session has another controller.
    pub fn of(session: &'a mut Session) -> Result<CommandMode<'a>, Error> {
        session.controller::<Basic>()?;
        Ok(CommandMode(session))
    }

    pub fn session(&mut self) -> &mut Session {
        self.0
    }

    /// Prints on the line that UO selected.
    pub fn print(&mut self, text: &str) {
        self.basic().announce(text.as_bytes());
    }

    /// Prints the card's message, and gives the user its cause.
    pub fn refuse(&mut self, message: &str, cause: &str) {
        self.basic().refuse(message, cause);
    }

    pub fn has_port(&mut self, port: u8) -> bool {
        self.basic().board.line_index(port).is_ok()
    }

    /// Whether UI and UO have left the prompt on the first line.
    pub fn is_on_first_line(&mut self) -> bool {
        let basic = self.basic();
        basic.reply.line == 0 && basic.printer.default_line == 0 && !basic.intel.drivers.are_selected()
    }

    /// Prints a line of a listing. Returns false if Ctrl-C has ended the listing.
    pub fn list(&mut self, port: Option<u8>, line: &[u8]) -> Result<bool, ExitReason> {
        let basic = self.basic();
        let result = basic.begin_print(port).and_then(|()| basic.check_break()).and_then(|()| {
            basic.print_text(line);
            basic.print_newline();
            basic.settle()
        });
        Ok(self.unless_broken(result)?.is_some())
    }

    /// Puts what a program has brought with it in the memories.
    pub fn preload(&mut self, preload: &Preload) {
        self.basic().preload(preload);
    }

    pub fn mtop(&mut self) -> u16 {
        self.basic().mtop()
    }

    /// Sets the MTOP that a reset gives. `None` is the usual one.
    pub fn set_initial_mtop(&mut self, mtop: Option<u16>) {
        self.basic().preloaded.get_or_insert_default().mtop = mtop;
    }

    pub fn set_nulls(&mut self, count: u8) {
        self.basic().memory.internal[NULL_COUNT] = count;
    }

    /// Tells EXECUTE or RROM the length of each program in the flash or the EPROM, which is 0 if there is none.
    pub fn set_saved_lengths(&mut self, lengths: Vec<u32>) {
        self.basic().saved_programs = Some(lengths);
    }

    /// Takes a bit for each program.
    #[deprecated(note = "use `set_saved_lengths`")]
    pub fn set_saved_programs(&mut self, saved: u8) {
        self.set_saved_lengths((0..u8::BITS).map(|slot| u32::from(saved) >> slot & 1).collect());
    }

    /// Whatever was running has ended.
    pub fn come_to_prompt(&mut self) {
        let basic = self.basic();
        (basic.is_at_prompt, basic.break_requested, basic.last_wait_loop) = (true, false, None);
        basic.arm_watchdog(false);
    }

    /// Reads a line, with echo and rubout. Returns `None` if Ctrl-C has cancelled it.
    pub fn read_line(&mut self) -> Result<Option<Vec<u8>>, ExitReason> {
        self.print(">");
        let result = self.basic().read_reply();
        let result = self.unless_broken(result);
        let line = std::mem::take(&mut self.basic().reply.text);
        match result {
            // The last line of a script may lack its end.
            Err(ExitReason::Finish(Outcome::Starved)) if !line.is_empty() => {
                self.print("\r\n");
                Ok(Some(line))
            }
            result => result.map(|entered| entered.map(|()| line)),
        }
    }

    /// Code is about to run. Only the program is watched by the watchdog.
    pub fn leave_prompt(&mut self, enters_program: bool) {
        let basic = self.basic();
        basic.is_at_prompt = false;
        basic.arm_watchdog(enters_program);
        if basic.board.line(0).peek() == Some(CTRL_C) && basic.obey_control_key(CTRL_C) {
            basic.board.take_byte(0);
        }
    }

    /// The program has changed, so the labels of its handlers mean nothing.
    pub fn forget_handlers(&mut self) {
        self.basic().forget_handlers();
    }

    /// For RUN and LOAD, which keep the room that STRING has reserved.
    pub fn clear(&mut self) {
        self.restart();
        let basic = self.basic();
        basic.stop_watchdog();
        basic.bac.arm_one_shots();
    }

    /// For NEW.
    pub fn erase(&mut self) {
        self.clear();
        self.basic().rpc.stop_counting();
    }

    /// For EXECUTE, a reset and an edit.
    pub fn restart(&mut self) {
        self.basic().start_afresh();
    }

    pub fn print_ready(&mut self) {
        let has_begun = std::mem::take(&mut self.basic().has_begun_ready);
        self.print(if has_begun { "READY\r\n" } else { "\r\nREADY\r\n" });
    }

    /// Prints the blank line that some cards put after a command.
    pub fn acknowledge(&mut self) {
        if self.basic().profile.spaces_out_replies {
            self.print("\r\n");
        }
    }

    fn unless_broken(&mut self, result: Fallible<()>) -> Result<Option<()>, ExitReason> {
        match result {
            Err(BREAK) => Ok(None),
            // Only a driver can fail here.
            Err(fault)
                if let Some((message, cause)) = fault::message(fault).zip(self.basic().take_cause(fault)) =>
            {
                self.refuse(message, &cause);
                Ok(None)
            }
            _ => self.0.settle(result).map(Some),
        }
    }

    fn basic(&mut self) -> &mut Basic {
        self.0.controller().expect("`of` checked the controller")
    }
}
