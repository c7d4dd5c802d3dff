//! What the console tells its operator about the host. Many hosts never read a reply, so a refusal
//! would otherwise look like a machine that does nothing.

use std::collections::{BTreeMap, HashSet};

use super::Card;
use crate::isel::protocol::{Action, Command, Direct, LaterFeature, Refusal};
use crate::isel::{Hazard, Risk};

/// Enough of a line to know it by.
const MAX_QUOTED: usize = 60;

/// Each is spoken of once, since a host may repeat itself for hours.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Topic {
    Reply(u8, Option<LaterFeature>),
    Hazard(Risk),
    FourthPair,
}

#[derive(Default)]
pub(super) struct Remarks {
    topics: HashSet<Topic>,
    /// How often each error reply has been given.
    replies: BTreeMap<u8, u64>,
    has_passed_over_reply: bool,
    wants_fourth_axis: bool,
}

impl Card {
    /// `line` is `None` for a command that was taken, and failed when it was carried out.
    pub(super) fn remark_on_refusal(&mut self, refusal: &Refusal, line: Option<&[u8]>) {
        let reply = refusal.complaint.reply();
        let feature = line.and_then(|line| LaterFeature::behind(line, refusal));
        *self.remarks.replies.entry(reply).or_default() += 1;
        self.remarks.wants_fourth_axis |= feature == Some(LaterFeature::FourthAxis);
        if !self.remarks.topics.insert(Topic::Reply(reply, feature)) {
            self.remarks.has_passed_over_reply = true;
            return;
        }
        let target = line.map(|line| format!(" to {}", quoted(line))).unwrap_or_default();
        let remedy = match feature {
            Some(feature) => format!("the host seems to want a later controller, with {feature}"),
            None => refusal.remedy.clone(),
        };
        self.board.warn_once(format!(
            "the card replies {}{target}: {}; {remedy}",
            char::from(reply),
            refusal.cause
        ));
    }

    pub(super) fn remark_on_command(&mut self, command: &Command, line: &[u8]) {
        if let Some(Hazard { risk, cause, remedy, .. }) = Hazard::of_command(command)
            && self.remarks.topics.insert(Topic::Hazard(risk))
        {
            self.board.warn_once(format!("the host sent {}: {cause}; {remedy}", quoted(line)));
        }
        let is_move = matches!(
            command,
            Command::Direct(Direct::Act { action: Action::Move(_) | Action::MoveTo(_), .. })
        );
        if is_move && self.remarks.wants_fourth_axis && self.remarks.topics.insert(Topic::FourthPair) {
            let effect = "so a move's fourth pair drives z a second time, or nothing if the move is absolute";
            self.board.warn_once(format!("the host goes on without its fourth axis, {effect}"));
        }
    }

    pub(super) fn remark_on_action(&mut self, action: &Action) {
        let axes = self.decoder.axes();
        let hazards = Hazard::of_action(action, self.kinematics.modes(), axes);
        for Hazard { risk, cause, remedy, .. } in
            hazards.chain(Hazard::of_return(action, &self.kinematics, axes))
        {
            if self.remarks.topics.insert(Topic::Hazard(risk)) {
                self.board.warn_once(format!("a move from the host is in doubt: {cause}; {remedy}"));
            }
        }
    }

    pub(super) fn count_refusals(&mut self) {
        if self.remarks.has_passed_over_reply {
            let count = |(&reply, count): (&u8, &u64)| format!("{count} of `{}`", char::from(reply));
            let counts: Vec<String> = self.remarks.replies.iter().map(count).collect();
            self.board.operator.say(&format!("note: the card's error replies in all: {}", counts.join(", ")));
        }
    }
}

fn quoted(line: &[u8]) -> String {
    let ellipsis = if line.len() > MAX_QUOTED { "..." } else { "" };
    format!("`{}{ellipsis}`", line[..line.len().min(MAX_QUOTED)].escape_ascii())
}
