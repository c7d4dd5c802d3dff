//! One device: which request it gets next, and what a failure means.
//!
//! This is a state machine with no thread, clock or device in it. A change stays in its output until
//! the device has confirmed it, so a retry is the same write, and whatever replaces it is counted.

mod health;

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::{Duration, Instant};

use health::Health;
use rcc_core::signal::Value;
use rcc_iomap::{Connection, Role};

use super::bus::{Block, Failure, Readings, UnitConfig};
use super::post::Post;
use super::queue::{Backlog, Change};
use super::shutdown::{Duty, Rank};

/// The pause before a lost device, or a request that it has refused, is tried again.
const RETRY: Duration = Duration::from_millis(500);
/// The same for a request that a device passes over in silence, which holds up the others each time.
const SILENT_RETRY: Duration = Duration::from_secs(2);
pub(super) const BUSY_PAUSE: Duration = Duration::from_millis(20);
/// How long a busy device is asked for nothing else.
const BUSY_PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_secs(1);
/// For how long after a write went unanswered its output is refreshed, whatever the map says.
const SUSPICION: Duration = Duration::from_secs(5);

pub(super) enum Request {
    Read { block: usize },
    Write { output: usize, raw: Value },
}

pub(super) struct Unit {
    config: UnitConfig,
    pub(super) health: Health,
    tasks: Vec<Task>,
    /// The task of the latest request.
    current: usize,
    /// When that first failed, if it is to be repeated.
    retry: Option<Instant>,
    presence: Presence,
    /// When it may next be sent a request that it ignores.
    silent_slot: Instant,
    rest_until: Instant,
    /// Whether a change came last. Changes and chores take turns, so that neither starves the other.
    was_change: bool,
    changes: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Presence {
    Present,
    /// This task fails. Another must show whether the whole device does, before any change goes ahead.
    Doubtful {
        culprit: usize,
    },
    Lost {
        culprit: usize,
    },
}

struct Task {
    work: Work,
    /// When it is next done as a chore: a poll, a refresh, or another try.
    due: Option<Instant>,
    standing: Standing,
}

enum Work {
    Read(Block),
    Write(Output),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Untried,
    Sound,
    /// It has failed, and the device has granted another request since, as a coupler with a dead module
    /// does. If it fails again, that is no loss of the device.
    Suspect,
    Refused,
    Ignored,
}

struct Output {
    number: usize,
    safe: Option<Value>,
    wanted: Option<Change>,
    has_arrived: bool,
    /// Whether it must be written before any later change.
    is_pending: bool,
    /// Outputs are written in the order in which they got their values.
    order: u64,
    /// A value that was sent and not confirmed, and until when the device might still act on it.
    doubt: Option<(Value, Instant)>,
}

impl Output {
    /// Returns the time before which a write of `raw` could be overtaken by an abandoned one.
    fn fence(&self, raw: &Value) -> Option<Instant> {
        self.doubt.as_ref().filter(|(doubted, _)| doubted != raw).map(|&(_, until)| until)
    }

    fn is_free(&self, now: Instant) -> bool {
        self.wanted.as_ref().is_some_and(|wanted| self.fence(&wanted.raw).is_none_or(|until| until <= now))
    }
}

impl Unit {
    pub(super) fn new(config: UnitConfig, connections: &[Connection], post: Arc<Post>, now: Instant) -> Unit {
        let write = |&number: &usize| {
            let Connection { role: Role::Output { safe }, point, .. } = &connections[number] else {
                return None;
            };
            let safe = safe.as_ref().map(|safe| point.encode(safe));
            let wanted = safe.clone().map(|raw| Change { output: number, raw, is_edge: false });
            let is_pending = wanted.is_some();
            let output =
                Output { number, safe, wanted, has_arrived: false, is_pending, order: 0, doubt: None };
            Some(Task { work: Work::Write(output), due: None, standing: Standing::Untried })
        };
        let read = |block: &Block| Task {
            work: Work::Read(block.clone()),
            due: Some(now),
            standing: Standing::Untried,
        };
        Unit {
            tasks: config
                .connections
                .iter()
                .filter_map(write)
                .chain(config.blocks.iter().map(read))
                .collect(),
            health: Health::new(&config, connections, post),
            config,
            current: 0,
            retry: None,
            presence: Presence::Present,
            silent_slot: now,
            rest_until: now,
            was_change: false,
            changes: 0,
        }
    }

    /// Returns the request to make now, or else when there may be one. [`Self::complete`] must follow.
    pub(super) fn next(&mut self, backlog: &mut Backlog, now: Instant) -> Result<Request, Instant> {
        self.health.note_overflow(std::mem::take(&mut backlog.skipped));
        while self.is_lost()
            && let Some(change) = backlog.pop()
        {
            self.adopt(change);
        }
        if now < self.rest_until {
            return Err(self.rest_until);
        }
        let task = match (self.retry, self.presence) {
            (Some(_), _) => Some(self.current),
            (None, Presence::Present) => self.choose(backlog, now),
            (None, Presence::Doubtful { culprit }) => {
                // The least like the culprit is the least likely to share its module.
                let likeness = |&task: &usize| {
                    let [own, other] = [task, culprit].map(|task| &self.tasks[task]);
                    let is_same_kind =
                        matches!(own.work, Work::Read(_)) == matches!(other.work, Work::Read(_));
                    (
                        task == culprit,
                        own.standing != Standing::Sound,
                        is_same_kind,
                        Reverse(task.abs_diff(culprit)),
                    )
                };
                self.probes(now).min_by_key(likeness)
            }
            (None, Presence::Lost { .. }) => self.probes(now).next(),
        };
        self.current = task.ok_or_else(|| self.next_due(now))?;
        Ok(match &self.tasks[self.current].work {
            Work::Read(block) => Request::Read { block: block.number },
            Work::Write(Output { wanted, .. }) => {
                let Change { output, raw, .. } =
                    wanted.clone().expect("only an output with a value is chosen");
                Request::Write { output, raw }
            }
        })
    }

    fn choose(&mut self, backlog: &mut Backlog, now: Instant) -> Option<usize> {
        let is_chore = |task: &Task| match &task.work {
            Work::Read(_) => true,
            Work::Write(output) => !output.is_pending && output.is_free(now),
        };
        let chore = |tasks: &[Task]| {
            let due = tasks.iter().enumerate().filter(|(_, task)| is_chore(task));
            due.filter_map(|(index, task)| Some((task.due.filter(|&due| due <= now)?, index))).min()
        };
        if !self.was_change || chore(&self.tasks).is_none() {
            while self.first_pending().is_none()
                && let Some(change) = backlog.pop()
            {
                self.adopt(change);
            }
        }
        let pending = self.first_pending().filter(|(_, output)| output.is_free(now)).map(|(index, _)| index);
        self.was_change = pending.is_some();
        pending.or_else(|| chore(&self.tasks).map(|(_, index)| index))
    }

    /// Returns, in turn, each task that a failing device could get first without upsetting the order.
    fn probes(&self, now: Instant) -> impl Iterator<Item = usize> {
        let first = self.first_pending().map(|(index, _)| index);
        let in_turn = (1..=self.tasks.len()).map(|step| (self.current + step) % self.tasks.len());
        in_turn.filter(move |&index| match &self.tasks[index].work {
            Work::Read(_) => true,
            Work::Write(output) => {
                let is_safe = output.wanted.as_ref().map(|wanted| &wanted.raw) == output.safe.as_ref();
                output.is_free(now)
                    && (output.has_arrived || is_safe || first.is_none_or(|first| first == index))
            }
        })
    }

    fn outputs(&self) -> impl Iterator<Item = (usize, &Output)> {
        self.tasks.iter().enumerate().filter_map(|(index, task)| match &task.work {
            Work::Write(output) => Some((index, output)),
            Work::Read(_) => None,
        })
    }

    fn first_pending(&self) -> Option<(usize, &Output)> {
        self.outputs().filter(|(_, output)| output.is_pending).min_by_key(|(_, output)| output.order)
    }

    fn next_due(&self, now: Instant) -> Instant {
        let fences = self.outputs().filter_map(|(_, output)| Some(output.doubt.as_ref()?.1));
        let times = self.tasks.iter().filter_map(|task| task.due).chain(fences);
        times.filter(|&time| time > now).min().unwrap_or(now + REFRESH)
    }

    /// Makes a change the value that its output should have.
    fn adopt(&mut self, change: Change) {
        for task in &mut self.tasks {
            let Work::Write(output) = &mut task.work else { continue };
            if output.number != change.output
                || output.wanted.as_ref().is_some_and(|old| old.raw == change.raw)
            {
                continue;
            }
            let is_lost =
                output.wanted.replace(change.clone()).is_some_and(|old| old.is_edge) && !output.has_arrived;
            self.health.note_dropped(is_lost.into());
            self.changes += 1;
            (output.has_arrived, output.order) = (false, self.changes);
            output.is_pending |= task.standing != Standing::Ignored;
        }
    }

    /// Takes the result of the request that began at `began`.
    pub(super) fn complete(&mut self, result: Result<Readings, Failure>, began: Instant, now: Instant) {
        let first_failure = self.retry.take();
        let failure = match result {
            Ok(readings) => return self.succeed(readings, began),
            Err(failure) => failure,
        };
        self.health.note_error();
        let task = &mut self.tasks[self.current];
        if let (Failure::Silence(_), Work::Write(output)) = (&failure, &mut task.work) {
            output.doubt =
                output.wanted.as_ref().map(|wanted| (wanted.raw.clone(), now + self.config.timeout));
        }
        let is_present = self.presence == Presence::Present;
        let was_sound = is_present && matches!(task.standing, Standing::Untried | Standing::Sound);
        let deserves_retry = was_sound || is_present && task.standing == Standing::Suspect;
        match failure {
            Failure::Busy(_) if was_sound && now < first_failure.unwrap_or(now) + BUSY_PATIENCE => {
                (self.retry, self.rest_until) = (first_failure.or(Some(now)), now + BUSY_PAUSE);
            }
            // One damaged frame is not yet the loss of anything.
            _ if deserves_retry && first_failure.is_none() => self.retry = Some(now),
            Failure::Refusal(cause) => {
                self.recover(now);
                self.defer(Standing::Refused, &cause, now + RETRY);
            }
            Failure::Busy(_) | Failure::Outage(_) if was_sound => {
                self.presence = Presence::Doubtful { culprit: self.current };
            }
            Failure::Busy(cause) | Failure::Outage(cause) if is_present => {
                self.defer(Standing::Refused, &cause, now + RETRY);
            }
            Failure::Silence(cause) if is_present && !was_sound => {
                self.silent_slot = self.silent_slot.max(now) + SILENT_RETRY;
                self.defer(Standing::Ignored, &cause, self.silent_slot);
            }
            failure => {
                let culprit = match self.presence {
                    Presence::Present => self.current,
                    Presence::Doubtful { culprit } | Presence::Lost { culprit } => culprit,
                };
                (self.presence, self.rest_until) = (Presence::Lost { culprit }, now + RETRY);
                // Several blocks may be on one dead module, and each should not lose the device anew.
                if let Task { work: Work::Read(_), standing: standing @ Standing::Sound, .. } = task {
                    *standing = Standing::Suspect;
                }
                self.health.lose(failure.into_cause());
            }
        }
    }

    fn succeed(&mut self, readings: Readings, began: Instant) {
        self.recover(began);
        let task = &mut self.tasks[self.current];
        task.standing = Standing::Sound;
        match &mut task.work {
            Work::Read(_) => {
                task.due = Some(began + self.config.poll);
                self.health.receive(readings);
            }
            Work::Write(output) => {
                (output.has_arrived, output.is_pending) = (true, false);
                // Writing it again mends a device that restarted unnoticed, and feeds its watchdog.
                let is_suspect = output.doubt.as_ref().is_some_and(|&(_, until)| began < until + SUSPICION);
                task.due = (self.config.is_refreshed || is_suspect).then_some(began + REFRESH);
                self.health.confirm(output.number);
            }
        }
    }

    /// Sets the current task aside, so that the others go on.
    fn defer(&mut self, standing: Standing, cause: &str, until: Instant) {
        let task = &mut self.tasks[self.current];
        (task.standing, task.due) = (standing, Some(until));
        match &mut task.work {
            Work::Read(block) => self.health.refuse(&block.inputs, cause),
            Work::Write(output) => {
                output.is_pending = false;
                self.health.refuse(&[output.number], cause);
            }
        }
    }

    /// A device that was lost may have restarted, so everything is written and read again.
    fn recover(&mut self, now: Instant) {
        let was_lost = self.is_lost();
        if let Presence::Doubtful { culprit } | Presence::Lost { culprit } = self.presence {
            (self.tasks[culprit].standing, self.presence) = (Standing::Suspect, Presence::Present);
        }
        if !was_lost {
            return;
        }
        for task in &mut self.tasks {
            match &mut task.work {
                Work::Read(_) => task.due = Some(now),
                Work::Write(output) => output.is_pending = output.wanted.is_some(),
            }
        }
        self.health.recover();
    }

    /// Whether every input has been asked for, and every output offered its value, if the device is there.
    pub(super) fn is_settled(&self) -> bool {
        let is_unread =
            |task: &Task| matches!(&task.work, Work::Read(block) if !self.health.has_news_of(&block.inputs));
        self.is_lost() || self.first_pending().is_none() && !self.tasks.iter().any(is_unread)
    }

    /// Whether the program's changes can still be delivered, and some have not been.
    pub(super) fn is_behind(&self, backlog: &Backlog) -> bool {
        !self.is_lost() && (self.first_pending().is_some() || backlog.len() > 0)
    }

    pub(super) fn is_lost(&self) -> bool {
        matches!(self.presence, Presence::Lost { .. })
    }

    /// Returns the safe values that were never offered, because the device was lost before their turn.
    pub(super) fn untried(&self) -> impl Iterator<Item = (usize, &Value)> {
        let untried = self.outputs().filter(|(_, output)| output.is_pending && output.doubt.is_none());
        untried.filter_map(|(_, output)| Some((output.number, output.safe.as_ref()?)))
    }

    /// Gives up the backlog, and returns the writes with which the run ends.
    pub(super) fn stop(&mut self, unit: usize, backlog: &mut Backlog) -> Vec<Duty> {
        self.health.note_overflow(std::mem::take(&mut backlog.skipped));
        while let Some(change) = backlog.pop() {
            self.adopt(change);
        }
        let (mut duties, mut dropped) = (Vec::new(), 0);
        for (index, output) in self.outputs() {
            let undelivered = output.wanted.as_ref().filter(|_| !output.has_arrived);
            // An output that holds gets the program's last value.
            let Some(raw) = output.safe.as_ref().or(undelivered.map(|change| &change.raw)) else { continue };
            dropped += usize::from(undelivered.is_some_and(|change| change.is_edge && change.raw != *raw));
            let rank = match self.tasks[index].standing {
                Standing::Refused | Standing::Ignored => Rank::Failing,
                _ if output.safe.is_none() => Rank::Held,
                _ => Rank::Safe,
            };
            duties.push(Duty::new(unit, output.number, raw.clone(), rank, output.fence(raw)));
        }
        self.health.note_dropped(dropped);
        duties
    }
}
