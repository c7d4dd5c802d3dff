//! Runs each task in the code that it was started in: the background in the newest line's, and the
//! scheduled programs in that of the line which ran RUN. They share their variables by name.

use std::rc::Rc;

use rcc_frontend::forth_console::STACK_DEPTH;
use rcc_ir::Label;
use rcc_runtime::abi::Frame;
use rcc_runtime::forth::FrontPanel;
use rcc_runtime::{Error, Leaving, Outcome};

use crate::commands::console::memory::{Compiled, Memory};

#[derive(Default)]
pub(super) struct Tasks {
    newest: Option<Rc<(Compiled, Frame)>>,
    scheduled: Option<Rc<(Compiled, Frame)>>,
    memory: Memory,
}

impl Tasks {
    /// Returns when the background has nothing left to do.
    pub(super) fn run_line(&mut self, panel: &mut FrontPanel<'_>, code: Compiled) -> Result<(), Leaving> {
        let frame = code.new_frame(panel.session());
        self.newest = Some(Rc::new((code, frame)));
        panel.begin_line();
        self.run(panel, Label::START)
    }

    /// At the prompt, runs whatever is due.
    pub(super) fn run_scheduled(&mut self, panel: &mut FrontPanel<'_>) -> Result<(), Leaving> {
        panel.due_task().map_or(Ok(()), |label| self.run(panel, label))
    }

    fn run(&mut self, panel: &mut FrontPanel<'_>, mut label: Label) -> Result<(), Leaving> {
        let is_cut_short = loop {
            let unit = match panel.is_in_background() {
                true if label == FrontPanel::PROMPT => break false,
                true if !panel.leave_prompt() => break true,
                true => &self.newest,
                false => &self.scheduled,
            };
            let (code, frame) = unit.as_deref().ok_or_else(|| Error::internal("a task has no code"))?;
            let (leaving, left) = code.run(panel.session(), frame, label, &self.memory);
            self.memory.update(left);
            if panel.take_restart() {
                self.scheduled = self.newest.clone();
            }
            match leaving {
                Leaving::Finish(Outcome::Stopped(Some(next))) => label = next,
                Leaving::Finish(Outcome::Ended) => break false,
                Leaving::Finish(Outcome::Stopped(None) | Outcome::Faulted) => break true,
                leaving => return Err(leaving),
            }
        };
        if is_cut_short {
            self.memory.get_mut(STACK_DEPTH).fill(0);
        }
        panel.come_to_prompt();
        Ok(())
    }
}
