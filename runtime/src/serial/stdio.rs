//! The standard streams as a serial peer. CR LF is written as LF, and LF or CR LF is read as CR.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

use crate::inbox::Message;
use crate::{Error, progress};

const CHUNK: usize = 4096;
const OUTPUT_BUFFER: usize = 64 << 10;
/// Ctrl-C and Ctrl-S, which act whether or not the program reads its line.
const BREAK_KEYS: [u8; 2] = [3, 19];

const CTRL_BACKSLASH: u8 = 28;
/// What turns one of a terminal's special keys off.
const NO_KEY: u8 = if cfg!(target_os = "linux") { 0 } else { 0xFF };

/// While this is held, the controller's line leaves standard input to a line editor.
pub fn borrow_keyboard() -> MutexGuard<'static, ()> {
    static KEYBOARD: Mutex<()> = Mutex::new(());
    KEYBOARD.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
pub(super) struct Stdio {
    pub(super) passes_break_key: bool,
    /// Translates nothing but a terminal's Enter key.
    pub(super) is_binary: bool,
    output: Vec<u8>,
    /// A CR was written, and the next byte decides whether it ends a line.
    held_return: bool,
    glyphs: Vec<(u8, char)>,
    failure: Option<io::Error>,
    requests: Option<Sender<()>>,
    /// What was read while looking for a break key, before the program asked for input.
    peeked: Option<Vec<u8>>,
    ready: Cell<bool>,
    terminal: Option<KeyAtATime>,
}

impl Stdio {
    pub(super) fn set_glyphs(&mut self, glyphs: &[(u8, char)]) {
        self.glyphs = glyphs.to_vec();
    }

    pub(super) fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            if self.is_binary {
                self.output.push(byte);
                continue;
            }
            if std::mem::replace(&mut self.held_return, byte == b'\r') && byte != b'\n' {
                self.output.push(b'\r');
            }
            match byte {
                b'\r' => {}
                0x80.. if let Some((_, glyph)) = self.glyphs.iter().find(|(code, _)| *code == byte) => {
                    self.output.extend(glyph.encode_utf8(&mut [0; 4]).bytes());
                }
                _ => self.output.push(byte),
            }
        }
        if self.output.len() >= OUTPUT_BUFFER {
            self.write_through();
        }
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        self.write_through();
        let failure = self.failure.take();
        failure.map_or(Ok(()), |cause| Err(Error::new(format!("cannot write to standard output: {cause}"))))
    }

    pub(super) fn close(mut self) -> Result<(), Error> {
        self.output.extend(self.held_return.then_some(b'\r'));
        self.flush()
    }

    fn write_through(&mut self) {
        if !self.output.is_empty() {
            progress::make_way_for(&self.output);
            let mut stdout = io::stdout().lock();
            self.failure =
                stdout.write_all(&self.output).and_then(|()| stdout.flush()).err().or(self.failure.take());
            self.output.clear();
        }
    }

    pub(super) fn is_terminal(&self) -> bool {
        self.terminal.is_some()
    }

    pub(super) fn peek_for_break(&mut self) -> bool {
        if self.peeked.is_some() || io::stdin().is_terminal() || !is_readable(Some(&Timespec::default())) {
            return false;
        }
        self.peeked.insert(read_chunk()).iter().any(|byte| BREAK_KEYS.contains(byte))
    }

    pub(super) fn start_reading(&mut self, inbox: Sender<Message>) {
        self.terminal = KeyAtATime::enter(self.passes_break_key);
        let (sender, requests) = mpsc::channel();
        self.requests = Some(sender);
        self.ready.set(self.peeked.is_some());
        let mut peeked = self.peeked.take();
        let is_exact = self.is_binary && !self.is_terminal();
        let is_shared = self.passes_break_key && self.is_terminal();
        std::thread::spawn(move || {
            let mut after_return = false;
            for () in requests {
                let mut bytes = peeked.take().unwrap_or_else(if is_shared { read_keys } else { read_chunk });
                if bytes.is_empty() {
                    break;
                }
                bytes.retain_mut(|byte| {
                    if is_exact {
                        return true;
                    }
                    let second_of_pair =
                        std::mem::replace(&mut after_return, *byte == b'\r') && *byte == b'\n';
                    *byte = if *byte == b'\n' { b'\r' } else { *byte };
                    !second_of_pair
                });
                let _ = inbox.send(Message::Bytes { line: 0, bytes });
            }
            let _ = inbox.send(Message::Closed { line: 0 });
        });
    }

    pub(super) fn request_input(&self) {
        self.ready.set(self.ready.get() || is_readable(Some(&Timespec::default())));
        if let Some(requests) = &self.requests {
            let _ = requests.send(());
        }
    }

    /// Whether input was already waiting at the last request.
    pub(super) fn was_ready(&self) -> bool {
        self.ready.take()
    }
}

fn is_readable(timeout: Option<&Timespec>) -> bool {
    poll(&mut [PollFd::new(&io::stdin(), PollFlags::IN)], timeout).is_ok_and(|ready| ready > 0)
}

/// Gives nothing at the end of input, and if the stream cannot be read.
fn read_chunk() -> Vec<u8> {
    let mut chunk = [0; CHUNK];
    loop {
        match rustix::io::read(io::stdin(), &mut chunk) {
            Err(Errno::INTR | Errno::AGAIN) => is_readable(None),
            result => return chunk[..result.unwrap_or(0)].to_vec(),
        };
    }
}

/// Reads a terminal that a line editor may borrow at any moment.
fn read_keys() -> Vec<u8> {
    loop {
        is_readable(None);
        let _keyboard = borrow_keyboard();
        if is_readable(Some(&Timespec::default())) {
            return read_chunk();
        }
    }
}

/// Makes a terminal pass each key on at once and leave echoing to the controller, until dropped.
struct KeyAtATime(Termios);

impl KeyAtATime {
    fn enter(passes_break_key: bool) -> Option<KeyAtATime> {
        let original = termios::tcgetattr(io::stdin()).ok()?;
        let mut modes = original.clone();
        modes.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
        modes.special_codes[SpecialCodeIndex::VMIN] = 1;
        if passes_break_key {
            // Ctrl-\ takes over the job of ending rcc in good order.
            modes.special_codes[SpecialCodeIndex::VINTR] = CTRL_BACKSLASH;
            modes.special_codes[SpecialCodeIndex::VQUIT] = NO_KEY;
        }
        termios::tcsetattr(io::stdin(), OptionalActions::Now, &modes).ok()?;
        // A release build aborts on a panic, and drops nothing.
        let (report, restored) = (std::panic::take_hook(), original.clone());
        std::panic::set_hook(Box::new(move |panic| {
            drop(KeyAtATime(restored.clone()));
            report(panic);
        }));
        Some(KeyAtATime(original))
    }
}

impl Drop for KeyAtATime {
    fn drop(&mut self) {
        let _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.0);
    }
}
