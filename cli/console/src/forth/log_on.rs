//! Logging on, and the EEPROM, which keeps the user's name and the window with the words.

use rcc_core::ExitReason;
use rcc_core::ascii::ESCAPE;
use rcc_host::say;

use super::Terminal;

const NAME_LENGTH: usize = 7;
const SECURITY_DIGITS: usize = 3;
/// In `--state`: a line for the user's name, one for the window, and one for each word.
const SECTION: &str = "eeprom";

/// What STORE keeps beside the words.
#[derive(Default)]
pub(super) struct Eeprom {
    user: Option<String>,
    window: Option<u16>,
}

/// An assumption: the manual does not say how the instrument picks the number.
fn security_number(name: &str) -> String {
    (100 + name.bytes().fold(0, |sum, byte| (sum * 31 + u32::from(byte)) % 900)).to_string()
}

impl Terminal<'_> {
    /// After Ctrl-P. A wrong number or Escape goes back to the parameter mode.
    pub(super) fn log_on(&mut self) -> Result<(), ExitReason> {
        self.panel.log_on();
        if !self.identify()? {
            self.panel.log_off();
            return Ok(());
        }
        self.panel.announce(&format!("* TCS Forth Version {}.(1) *", self.version));
        self.panel.announce("* Have a nice day *");
        Ok(())
    }

    fn identify(&mut self) -> Result<bool, ExitReason> {
        let mut wants_name = self.user.is_none();
        if let Some(number) = self.user.as_deref().map(security_number) {
            self.panel.announce("* Please enter your security number *");
            if self.field(SECURITY_DIGITS, false)? != Some(number) {
                return Ok(false);
            }
        }
        loop {
            if wants_name {
                self.panel.announce("* Please Log-on * USER");
                let Some(name) = self.field(NAME_LENGTH, true)? else { return Ok(false) };
                self.panel
                    .announce(&format!("* Your security number is {} Remember it *", security_number(&name)));
                self.user = Some(name);
            }
            self.panel.announce("* Hit space bar to change name *");
            wants_name = self.key()? == Some(b' ');
            if !wants_name {
                return Ok(true);
            }
        }
    }

    /// Reads a fixed number of printing characters.
    fn field(&mut self, length: usize, is_echoed: bool) -> Result<Option<String>, ExitReason> {
        let mut text = String::new();
        while text.len() < length {
            match self.key()? {
                None | Some(ESCAPE) => return Ok(None),
                Some(key @ b' '..=b'~') => {
                    text.push(key.into());
                    self.panel.write(is_echoed.then_some(key).as_slice());
                }
                Some(_) => {}
            }
        }
        Ok(Some(text))
    }

    pub(super) fn recall_at_power_up(&mut self) {
        let text = String::from_utf8_lossy(&self.panel.session().recall(SECTION)).into_owned();
        let mut lines = text.lines();
        let user = lines.next().filter(|name| !name.is_empty()).map(String::from);
        self.eeprom = Eeprom { user, window: lines.next().and_then(|width| width.parse().ok()) };
        for (definition, refusal) in self.words.restore(lines) {
            let (definition, cause) = (definition.escape_debug(), refusal.cause.escape_debug());
            say(format_args!(
                "warning: the stored word `{definition}` does not load, and STORE will drop it: {cause}"
            ));
        }
        self.recall_settings();
    }

    pub(super) fn recall_settings(&mut self) {
        self.user = self.eeprom.user.clone();
        *self.panel.window() = self.eeprom.window;
    }

    /// After STORE, or after CLEAN, which keeps no settings.
    pub(super) fn write_eeprom(&mut self, has_settings: bool) -> Result<(), ExitReason> {
        let settings = Eeprom { user: self.user.clone(), window: *self.panel.window() };
        self.eeprom = if has_settings { settings } else { Eeprom::default() };
        let window = self.eeprom.window.map(|width| width.to_string());
        let settings = [self.eeprom.user.clone(), window].map(Option::unwrap_or_default);
        let text: String = settings
            .iter()
            .map(String::as_str)
            .chain(self.words.stored())
            .flat_map(|line| [line, "\n"])
            .collect();
        Ok(self.panel.session().store(SECTION, text.as_bytes())?)
    }
}
