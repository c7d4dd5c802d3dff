//! How the threads of the wiring tell the controller and the user what they have found.

use std::sync::Mutex;
use std::sync::mpsc::Sender;

use rcc_core::signal::{Signal, Value};
use rcc_iomap::{Gauge, Measure, Place, Plan, Point, Subject};

use crate::inbox::{Message, Reading};
use crate::threads::lock;

pub(crate) struct Post {
    inbox: Sender<Message>,
    /// Until the controller powers up, only the latest news of each signal is kept.
    held: Mutex<Option<Vec<Message>>>,
    gauges: Mutex<Gauges>,
    voice: Box<dyn Fn(String) + Send + Sync>,
}

struct Gauges {
    /// Those that the map uses.
    dials: Vec<Dial>,
    /// How many units are not in order.
    ailing: usize,
}

struct Dial {
    gauge: Gauge,
    outlet: Outlet,
    value: u16,
}

enum Outlet {
    Signal(Signal),
    Input(Point),
}

impl Post {
    pub(super) fn new(
        plan: &Plan,
        inbox: Sender<Message>,
        voice: impl Fn(String) + Send + Sync + 'static,
    ) -> Post {
        let signals = plan.gauges.iter().map(|gauge| (gauge, Outlet::Signal(gauge.signal())));
        let inputs = plan.connections.iter().filter_map(|connection| match &connection.place {
            Place::Gauge(gauge) => Some((gauge, Outlet::Input(connection.point))),
            _ => None,
        });
        let dial = |(gauge, outlet): (&Gauge, _)| Dial { gauge: gauge.clone(), outlet, value: 0 };
        let gauges = Mutex::new(Gauges { dials: signals.chain(inputs).map(dial).collect(), ailing: 0 });
        let post = Post { inbox, held: Mutex::new(Some(Vec::new())), gauges, voice: Box::new(voice) };
        for dial in &lock(&post.gauges).dials {
            post.show(dial);
        }
        post.set_ok(&Subject::Plant, true);
        post
    }

    pub(super) fn say(&self, message: String) {
        (self.voice)(message);
    }

    pub(super) fn reading(&self, point: Point, value: Value) {
        self.send(Message::Reading(Reading { point, value }));
    }

    /// The controller has powered up.
    pub(super) fn release(&self) {
        let mut held = lock(&self.held);
        for message in held.take().into_iter().flatten() {
            let _ = self.inbox.send(message);
        }
    }

    fn send(&self, message: Message) {
        match &mut *lock(&self.held) {
            Some(held) => {
                held.retain(|earlier| !message.supersedes(earlier));
                held.push(message);
            }
            // The inbox outlives every run that could care.
            None => drop(self.inbox.send(message)),
        }
    }

    pub(super) fn set_ok(&self, subject: &Subject, is_ok: bool) {
        let is_meant = |gauge: &Gauge| matches!(gauge, Gauge::Of(own, Measure::Ok) if own == subject);
        self.adjust(&mut lock(&self.gauges), is_meant, |_| is_ok.into());
    }

    /// Each call but a unit's first, which gives false, must give the opposite of the one before.
    pub(super) fn set_unit_ok(&self, names: &[Subject], is_ok: bool) {
        for name in names {
            self.set_ok(name, is_ok);
        }
        let mut gauges = lock(&self.gauges);
        gauges.ailing = if is_ok { gauges.ailing - 1 } else { gauges.ailing + 1 };
        let are_all_ok = gauges.ailing == 0;
        self.adjust(
            &mut gauges,
            |gauge| *gauge == Gauge::Of(Subject::Plant, Measure::Ok),
            |_| are_all_ok.into(),
        );
    }

    pub(super) fn count(&self, names: &[Subject], measure: Measure, more: usize) {
        let is_meant = |gauge: &Gauge| matches!(gauge, Gauge::Of(subject, own) if *own == measure && (*subject == Subject::Plant || names.contains(subject)));
        self.adjust(&mut lock(&self.gauges), is_meant, |count| count.wrapping_add(more as u16));
    }

    /// Only a live controller's thread passes this on to an output.
    pub(crate) fn toggle_heartbeat(&self) {
        self.adjust(&mut lock(&self.gauges), |gauge| *gauge == Gauge::Heartbeat, |level| 1 - level);
    }

    fn adjust(&self, gauges: &mut Gauges, is_meant: impl Fn(&Gauge) -> bool, next: impl Fn(u16) -> u16) {
        for dial in gauges.dials.iter_mut().filter(|dial| is_meant(&dial.gauge)) {
            let value = next(dial.value);
            if std::mem::replace(&mut dial.value, value) != value {
                self.show(dial);
            }
        }
    }

    fn show(&self, dial: &Dial) {
        match dial.outlet {
            Outlet::Signal(signal) => self.send(Message::Gauge(signal, dial.value.into())),
            Outlet::Input(point) => {
                if let Ok(value) = point.decode(point.saturate(dial.value.into())) {
                    self.reading(point, value);
                }
            }
        }
    }
}
