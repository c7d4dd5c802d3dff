//! Line editing and history on a terminal. The editor has a thread of its own, so that the
//! controller's timers keep running while someone types.

use std::io::{self, IsTerminal};
use std::sync::MutexGuard;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::task::Poll;

use rcc_core::{ExitReason, Outcome, Session, Time};
use rcc_host::borrow_keyboard;
use rustyline::error::ReadlineError;
use rustyline::{Cmd, Config, DefaultEditor, KeyCode, KeyEvent, Modifiers};

/// How often the controller looks whether the line is finished.
pub(crate) const POLL_INTERVAL: Time = Time::from_millis(10);
const HISTORY: usize = 1000;
/// How long an Escape waits for the rest of an arrow key's sequence, in milliseconds.
const ESCAPE_TIMEOUT: u16 = 100;

/// A prompt, and the text that the line starts with.
type Request = (&'static str, String);

pub(crate) struct Editor {
    requests: Sender<Request>,
    lines: Receiver<Result<String, ReadlineError>>,
    /// Held from one prompt to the next unless code runs, so that no pasted line goes astray.
    keyboard: Option<MutexGuard<'static, ()>>,
}

impl Editor {
    /// `None` unless the controller's first line is a terminal, both ways.
    pub(crate) fn open(session: &mut Session) -> Option<Editor> {
        if !session.is_at_keyboard() || !io::stdout().is_terminal() {
            return None;
        }
        // Bracketed paste is a mode that would stay on if a signal ended rcc in mid-line.
        let config = Config::builder().auto_add_history(true).bracketed_paste(false);
        let config = config.keyseq_timeout(Some(ESCAPE_TIMEOUT)).max_history_size(HISTORY).ok()?;
        let mut editor = DefaultEditor::with_config(config.build()).ok()?;
        for key in [KeyEvent::ctrl('C'), KeyEvent(KeyCode::Esc, Modifiers::NONE)] {
            editor.bind_sequence(key, Cmd::Interrupt);
        }
        let ((requests, pending), (finished, lines)) = (mpsc::channel::<Request>(), mpsc::channel());
        std::thread::spawn(move || {
            let mut read = |(prompt, text): Request| {
                rcc_host::await_output();
                editor.readline_with_initial(prompt, (&text, ""))
            };
            pending.into_iter().try_for_each(|request| finished.send(read(request)))
        });
        Some(Editor { requests, lines, keyboard: None })
    }

    /// Takes the keyboard from the controller, unless that has keys which it must read first.
    pub(crate) fn claim(&mut self, session: &mut Session) -> bool {
        self.keyboard.get_or_insert_with(borrow_keyboard);
        let is_free = !session.has_typeahead();
        if !is_free {
            self.release();
        }
        is_free
    }

    pub(crate) fn release(&mut self) {
        self.keyboard = None;
    }

    /// Shows the prompt, and a line that starts as `text`.
    pub(crate) fn begin(&mut self, session: &mut Session, prompt: &'static str, text: String) {
        session.flush();
        let _ = self.requests.send((prompt, text));
    }

    /// The line once it is finished, which is `None` if it was cancelled.
    pub(crate) fn poll(&mut self) -> Poll<Result<Option<String>, ExitReason>> {
        Poll::Ready(match self.lines.try_recv() {
            Err(TryRecvError::Empty) => return Poll::Pending,
            Ok(Ok(line)) => Ok(Some(line)),
            Ok(Err(ReadlineError::Interrupted)) => Ok(None),
            Ok(Err(ReadlineError::Io(cause))) if cause.kind() == io::ErrorKind::InvalidData => Ok(None),
            Ok(Err(_)) | Err(TryRecvError::Disconnected) => Err(ExitReason::Finish(Outcome::Ended)),
        })
    }
}
