//! The standard streams as a serial peer. CR LF is written as LF, and LF or CR LF is read as CR.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Sender};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use rcc_core::Error;
use rcc_core::ascii::{CTRL_BACKSLASH, CTRL_C, CTRL_S};
use rcc_core::serial::{Peer, PeerKind};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

use crate::inbox::Message;
use crate::terminal;
use crate::threads::lock;

const CHUNK: usize = 4096;
const BACKGROUND_PAUSE: Duration = Duration::from_millis(250);
const OUTPUT_BUFFER: usize = 64 << 10;
/// Ctrl-C and Ctrl-S, which act whether or not the program reads its line.
const BREAK_KEYS: [u8; 2] = [CTRL_C, CTRL_S];

/// What turns one of a terminal's special keys off.
const NO_KEY: u8 = if cfg!(target_os = "linux") { 0 } else { 0xFF };

/// While this is held, the controller's line leaves standard input to a line editor.
pub fn borrow_keyboard() -> MutexGuard<'static, ()> {
    static KEYBOARD: Mutex<()> = Mutex::new(());
    lock(&KEYBOARD)
}

pub(super) struct Stdio {
    inbox: Sender<Message>,
    is_wired: bool,
    passes_break_key: bool,
    /// Translates nothing but a terminal's Enter key.
    is_binary: bool,
    output: Vec<u8>,
    /// A CR was written, and the next byte decides whether it ends a line.
    held_return: bool,
    glyphs: Vec<(u8, char)>,
    failure: Option<io::Error>,
    requests: Option<Sender<()>>,
    /// What was read while looking for a break key, before the program asked for input.
    peeked: Option<Vec<u8>>,
    /// Whether input was already waiting at the last request.
    is_ready: bool,
    terminal: Option<KeyAtATime>,
}

impl Stdio {
    pub(super) fn new(inbox: Sender<Message>, is_wired: bool) -> Stdio {
        Stdio {
            inbox,
            is_wired,
            passes_break_key: false,
            is_binary: false,
            output: Vec::new(),
            held_return: false,
            glyphs: Vec::new(),
            failure: None,
            requests: None,
            peeked: None,
            is_ready: false,
            terminal: None,
        }
    }

    fn write_through(&mut self) {
        if !self.output.is_empty() {
            self.failure = terminal::write_through(&self.output).err().or(self.failure.take());
            self.output.clear();
        }
    }
}

impl Peer for Stdio {
    fn kind(&self) -> PeerKind {
        if self.terminal.is_some() { PeerKind::Keyboard } else { PeerKind::Pipe }
    }

    fn make_binary(&mut self) {
        self.is_binary = true;
    }

    fn pass_break_key(&mut self) {
        self.passes_break_key = true;
    }

    fn set_glyphs(&mut self, glyphs: &[(u8, char)]) {
        self.glyphs = glyphs.to_vec();
    }

    fn write(&mut self, bytes: &[u8]) {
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

    fn flush(&mut self) -> Result<(), Error> {
        self.write_through();
        self.failure.take().map_or(Ok(()), |cause| Err(terminal::unwritable(&cause)))
    }

    fn close(mut self: Box<Self>) -> Result<(), Error> {
        self.output.extend(self.held_return.then_some(b'\r'));
        self.flush()
    }

    fn has_unread_break(&mut self) -> bool {
        if self.peeked.is_some() || io::stdin().is_terminal() || !is_readable(Some(&Timespec::default())) {
            return false;
        }
        self.peeked.insert(read_chunk()).iter().any(|byte| BREAK_KEYS.contains(byte))
    }

    fn start_reading(&mut self) {
        let inbox = self.inbox.clone();
        // A job that touches its terminal from the background is stopped, and a plant must go on.
        let is_wired = self.is_wired;
        let must_wait = move || is_wired && is_in_background();
        self.terminal = if must_wait() { None } else { KeyAtATime::enter(self.passes_break_key) };
        let (sender, requests) = mpsc::channel();
        self.requests = Some(sender);
        self.is_ready = self.peeked.is_some();
        let mut peeked = self.peeked.take();
        let is_exact = self.is_binary && self.terminal.is_none();
        let is_shared = self.passes_break_key && self.terminal.is_some();
        std::thread::spawn(move || {
            let mut after_return = false;
            for () in requests {
                while must_wait() {
                    std::thread::sleep(BACKGROUND_PAUSE);
                }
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

    fn request_input(&mut self) {
        let is_held_up = self.is_wired && is_in_background();
        self.is_ready = self.is_ready || !is_held_up && is_readable(Some(&Timespec::default()));
        if let Some(requests) = &self.requests {
            let _ = requests.send(());
        }
    }

    fn is_input_ready(&mut self) -> bool {
        std::mem::take(&mut self.is_ready)
    }
}

fn is_in_background() -> bool {
    termios::tcgetpgrp(io::stdin()).is_ok_and(|foreground| foreground != rustix::process::getpgrp())
}

fn is_readable(timeout: Option<&Timespec>) -> bool {
    poll(&mut [PollFd::new(&io::stdin(), PollFlags::IN)], timeout).is_ok_and(|ready| ready > 0)
}

/// Returns no bytes at the end of input, and if the stream cannot be read.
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
        // A panic that cannot unwind drops nothing.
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
        // In the background, the terminal is the shell's.
        if !is_in_background() {
            let _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.0);
        }
    }
}
