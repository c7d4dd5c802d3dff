//! The buffered serial ports.

use rcc_core::abi::{Fallible, Label};
use rcc_core::scheduler;

use crate::basic::Basic;
use crate::basic::interrupts::Source;

/// Code 0 is 38400 on COM0, and 57600 on COM1.
const BAUD_RATES: [u32; 8] = [38400, 19200, 9600, 4800, 2400, 1200, 600, 300];
const POWER_UP_CODE: usize = 2;

impl Basic {
    fn current_line(&mut self, port: u8) -> Fallible<usize> {
        let line = self.board.line_index(port)?;
        scheduler::catch_up_on_line(self, line);
        Ok(line)
    }

    pub(super) fn received_count(&mut self, port: u8) -> Fallible<u16> {
        let line = self.current_line(port)?;
        Ok(self.board.line(line).available() as u16)
    }

    pub(super) fn receive_string(&mut self, string: u16, port: u8) -> Fallible<()> {
        let line = self.current_line(port)?;
        // Fail before taking anything, so that a missing STRING loses no data.
        self.strings.text(string)?;
        let bytes = std::iter::from_fn(|| self.board.take_byte(line));
        let text: Vec<u8> = bytes.take(self.strings.capacity()).take_while(|&byte| byte != b'\r').collect();
        self.assign_text(string, &text)
    }

    pub(super) fn clear_received(&mut self, port: u8) -> Fallible<()> {
        let (line, now) = (self.board.line_index(port)?, self.board.now());
        self.board.line(line).clear(now);
        self.interrupts.restart_packet(line);
        self.board.listen(line, now);
        Ok(())
    }

    pub(super) fn on_com(
        &mut self,
        port: u8,
        length: Option<u8>,
        terminator: Option<u8>,
        handler: Option<Label>,
    ) -> Fallible<()> {
        let line = self.board.line_index(port)?;
        self.interrupts.expect_packets(line, length.unwrap_or(0), terminator.unwrap_or(0));
        self.interrupts.arm(Source::serial(line), handler);
        self.board.listen(line, self.board.now());
        Ok(())
    }

    /// The wiring, RS-232, RS-422 or RS-485, is a matter for the adapter that is attached.
    pub(super) fn configure_baud(&mut self, port: u8, code: u8, _wiring: Option<u8>) -> Fallible<()> {
        let line = self.board.line_index(port)?;

        let baud = if (line, code) == (1, 0) { 57600 } else { BAUD_RATES[usize::from(code)] };
        self.board.line(line).set_baud(baud);
        Ok(())
    }

    pub(super) fn reset_serial(&mut self) {
        let now = self.board.now();
        for line in 0..self.profile.model.serial_lines {
            self.board.line(line).set_baud(BAUD_RATES[POWER_UP_CODE]);
            self.board.line(line).clear(now);
        }
    }
}
