//! Runs each task in the code that it was started in: the background in the newest line's, and the
//! scheduled programs in that of the line which ran RUN. They share their variables.

use std::rc::Rc;

use rcc_controllers::forth::{FrontPanel, Task};
use rcc_core::manifest::Origin;
use rcc_core::{Error, Executable, ExitReason, Instance, Outcome};
use rcc_ir::Label;

use crate::variables::Variables;

const BACKGROUND: u8 = Task::Background as u8;

/// A scheduled program's stack stays in the code that it runs in.
fn is_shared(origin: Origin) -> bool {
    matches!(
        origin,
        Origin::Array { .. }
            | Origin::DataStack { task: BACKGROUND }
            | Origin::DataDepth { task: BACKGROUND }
    )
}

#[derive(Default)]
pub(super) struct Tasks {
    newest: Option<Rc<Instance>>,
    scheduled: Option<Rc<Instance>>,
    variables: Variables,
}

impl Tasks {
    /// Returns, once the background has nothing left to do, whether the line came to its end.
    pub(super) fn run_line(
        &mut self,
        panel: &mut FrontPanel<'_>,
        code: Executable,
    ) -> Result<bool, ExitReason> {
        self.newest = Some(Rc::new(panel.session().instantiate(code)?));
        panel.begin_line();
        self.run(panel, Label::START)
    }

    /// At the prompt, runs whatever is due.
    pub(super) fn run_scheduled(&mut self, panel: &mut FrontPanel<'_>) -> Result<(), ExitReason> {
        panel.due_task().map_or(Ok(()), |label| self.run(panel, label).map(drop))
    }

    pub(super) fn empty_stack(&mut self) {
        self.variables.get_mut(Origin::DataDepth { task: BACKGROUND }).fill(0);
    }

    fn run(&mut self, panel: &mut FrontPanel<'_>, mut label: Label) -> Result<bool, ExitReason> {
        let is_cut_short = loop {
            let unit = match panel.is_in_background() {
                true if label == FrontPanel::PROMPT => break false,
                true if !panel.leave_prompt() => break true,
                true => &self.newest,
                false => &self.scheduled,
            };
            let code = unit.as_deref().ok_or_else(|| Error::internal("a task has no code"))?;
            self.variables.copy_to(code);
            let exit = panel.session().enter(code, label);
            self.variables.update(Variables::left_by(code, is_shared));
            if panel.take_restart() {
                self.scheduled = self.newest.clone();
            }
            match exit {
                ExitReason::Finish(Outcome::Stopped(Some(next))) => label = next,
                ExitReason::Finish(Outcome::Ended) => break !panel.is_in_line(),
                ExitReason::Finish(Outcome::Stopped(None) | Outcome::Faulted) => break true,
                exit => return Err(exit),
            }
        };
        if is_cut_short {
            self.empty_stack();
            panel.abandon();
        }
        panel.come_to_prompt();
        Ok(!is_cut_short)
    }
}
