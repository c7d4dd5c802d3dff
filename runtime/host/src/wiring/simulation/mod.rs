//! Fault injection: the real worker and Modbus client on a simulated wire, against the promises of
//! docs/io.md. `RCC_SCHEDULES=10000 cargo test -p rcc-host simulation` runs more schedules.

mod world;

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use rcc_core::{Dialect, Error};
use rcc_iomap::{IoMap, Place};
use world::{Coil, SimulatedWire, TIMEOUT, Transport, World};

use super::bus::Bus;
use super::modbus::Client;
use super::post::Post;
use super::queue::{Change, Phase, Queue};
use super::worker::{GRACE, Worker};
use crate::inbox::{Message, Reading};
use crate::threads::lock;

/// In the order of the map. The first two of each unit are contactors that must never be on together.
const COILS: [Coil; 6] = [(1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2)];

fn map(transport: Transport, is_refreshed: bool) -> IoMap {
    let route = if transport == Transport::Tcp { "tcp = 'rack'" } else { "rtu = 'port'" };
    let mut text = String::new();
    for (index, (unit, coil)) in COILS.into_iter().enumerate() {
        text += &format!("outputs.'line.{index}' = {{ modbus = '{unit}', coil = {coil}, safe = 0 }}\n");
    }
    for input in 0..4 {
        let (unit, address) = (1 + input / 2, input % 2 * 10);
        text += &format!("inputs.'ain.{input}' = {{ modbus = '{unit}', input_register = {address} }}\n");
    }
    for unit in [1, 2] {
        text +=
            &format!("[modbus.{unit}]\n{route}\nunit = {unit}\npoll = '10ms'\nrefresh = {is_refreshed}\n");
    }
    IoMap::parse("io.toml".as_ref(), text.as_bytes()).unwrap()
}

/// Bursts of changes, each with its time and its output.
fn program(random: &mut fastrand::Rng, start: Instant) -> VecDeque<(Instant, usize, bool)> {
    let (mut changes, mut levels, mut time) = (VecDeque::new(), [false; 6], start);
    let longest_pause = random.choice([3, 100, 1000]).unwrap();
    for _ in 0..random.usize(1..120) {
        time += Duration::from_millis(random.u64(..longest_pause));
        let output = random.usize(..COILS.len());
        let partner = [Some(1), Some(0), None, Some(4), Some(3), None][output];
        for output in partner.filter(|&partner| levels[partner]).into_iter().chain([output]) {
            levels[output] = !levels[output];
            changes.push_back((time, output, levels[output]));
        }
    }
    changes
}

/// What one schedule has left to judge.
struct Run {
    world: Arc<Mutex<World>>,
    is_calm: bool,
    /// Whether the one trouble was a spell in which every request was refused.
    has_breakdown: bool,
    /// Whether nothing went wrong any more once the run was told to stop.
    is_calm_at_end: bool,
    /// How often the program turned each output on.
    pulses: [usize; 6],
    stop: Phase,
    stopped_at: Instant,
    /// How many requests had been sent when the safe values began.
    before_safe: usize,
    /// When the last request of the run proper began.
    last_step: Instant,
    outcome: Result<(), Error>,
    said: String,
}

fn run(seed: u64) -> Run {
    let mut random = fastrand::Rng::with_seed(seed);
    let transports = [Transport::Tcp, Transport::Rtu { has_echo: false }, Transport::Rtu { has_echo: true }];
    let transport = random.choice(transports).unwrap();
    let plan = map(transport, random.bool()).plan(Dialect::Rpbasic, None, &[], std::iter::empty()).unwrap();
    let world = Arc::new(Mutex::new(World::new(random.fork(), transport)));
    let Place::Modbus(first) = &plan.connections[0].place else { unreachable!() };
    let client = Client::on(Box::new(SimulatedWire(world.clone())), &first.remote, &plan.connections);
    let ((inbox, messages), (voice, said)) = (mpsc::channel(), mpsc::channel());
    let post = Arc::new(Post::new(&plan, inbox, move |message| voice.send(message).unwrap()));
    let queue = Queue::new(&client.units());
    let mut worker = Worker::new(Box::new(client), &plan.connections, queue.clone(), &post);
    while worker.readiness().is_none() {
        if let ControlFlow::Continue(Some(time)) = worker.step() {
            lock(&world).advance(time);
        }
    }
    assert_eq!(worker.readiness(), Some(Ok(())));
    queue.enter(Phase::Running);
    post.release();
    messages.try_iter().for_each(drop);

    let start = lock(&world).now;
    let mut changes = program(&mut random, start);
    let length = changes.back().unwrap().0 - start + Duration::from_secs(3);
    let [stopped_at, unplugged] = [(); 2].map(|()| start + length.mul_f64(random.f64()));
    let (risk, is_calm_at_end) = (random.choice([0.0, 0.02, 0.1, 0.4]).unwrap(), random.bool());
    let outage =
        if risk > 0.0 && random.bool() { Duration::from_millis(random.u64(..6000)) } else { Duration::ZERO };
    let replugged = if is_calm_at_end { stopped_at.min(unplugged + outage) } else { unplugged + outage };
    lock(&world).risk = risk;
    lock(&world).outage = unplugged..replugged;
    let has_breakdown = risk == 0.0 && random.bool();
    if has_breakdown {
        lock(&world).breakdown =
            unplugged..stopped_at.min(unplugged + Duration::from_millis(random.u64(..2000)));
    }

    let (stop, mut pulses, mut last_step) =
        (random.choice([Phase::Ending, Phase::Stopping]).unwrap(), [0; 6], start);
    let mut told_at = None;
    loop {
        let now = lock(&world).now;
        while let Some((_, output, level)) = changes.pop_front_if(|change| change.0 <= now.min(stopped_at)) {
            pulses[output] += usize::from(level);
            queue.push(output / 3, Change { output, raw: level.into(), is_edge: true });
            assert!(queue.orders().backlogs[output / 3].len() <= 80, "the backlog has no bound");
        }
        if now >= stopped_at && told_at.is_none() {
            told_at = Some(now);
            queue.enter(stop);
            lock(&world).risk = if is_calm_at_end { 0.0 } else { risk };
        }
        match worker.step() {
            ControlFlow::Break(()) => break,
            ControlFlow::Continue(None) => last_step = now,
            ControlFlow::Continue(Some(time)) if told_at.is_some() => lock(&world).advance(time),
            ControlFlow::Continue(Some(time)) => {
                lock(&world)
                    .advance(changes.front().map_or(time, |change| time.min(change.0)).min(stopped_at));
            }
        }
        for message in messages.try_iter() {
            let Message::Reading(Reading { point, value }) = message else { continue };
            let (input, latest) = (point.signal.index() as u8, lock(&world).sent.len() - 1);
            let expected = World::reading(1 + input / 2, input % 2 * 10, latest);
            assert_eq!(value, expected.into(), "an echo or a late reply was taken for data");
        }
    }
    let before_safe = lock(&world).sent.len();
    let outcome = worker.make_safe();
    let mut state = lock(&world);
    let much_later = state.now + Duration::from_secs(60);
    state.advance(much_later);
    state.effects.sort_by_key(|effect| effect.time);
    drop(state);
    let (said, stopped_at) = (said.try_iter().collect::<Vec<_>>().join("\n"), told_at.unwrap());
    Run {
        world,
        is_calm: risk == 0.0 && !has_breakdown,
        has_breakdown,
        is_calm_at_end,
        pulses,
        stop,
        stopped_at,
        before_safe,
        last_step,
        outcome,
        said,
    }
}

impl Run {
    fn no_abandoned_request_takes_effect_later(&self) {
        let world = lock(&self.world);
        let mut latest: BTreeMap<Coil, (usize, bool)> = BTreeMap::new();
        for effect in &world.effects {
            let age = effect.time - world.sent[effect.request].time;
            assert!(world.transport != Transport::Tcp || age < 2 * TIMEOUT, "the kernel sent an old request");
            let (newest, level) = *latest.entry(effect.coil).or_insert((effect.request, effect.level));
            // A safe value does not wait for a request that is in doubt, and is written again instead.
            let is_overtaken = effect.request < newest && effect.level != level && newest < self.before_safe;
            assert!(!is_overtaken, "{effect:?} undid request {newest}");
            if effect.request > newest {
                latest.insert(effect.coil, (effect.request, effect.level));
            }
        }
    }

    fn no_pulse_vanishes_in_silence(&self) {
        let world = lock(&self.world);
        for unit in [1, 2] {
            let (mut levels, mut arrived, mut were_on_together) = ([false; 3], 0, false);
            for effect in world.effects.iter().filter(|effect| effect.coil.0 == unit) {
                let was_on = std::mem::replace(&mut levels[usize::from(effect.coil.1)], effect.level);
                arrived += usize::from(effect.level && !was_on && effect.request < self.before_safe);
                were_on_together |= levels[0] && levels[1];
            }
            let made: usize = self.pulses[3 * usize::from(unit - 1)..][..3].iter().sum();
            let summary = self.said.split_once(&format!("in this run, the Modbus device {unit}"));
            let missed = summary.map_or(0, |(_, rest)| {
                rest.split_once("missed ").unwrap().1.split(' ').next().unwrap().parse().unwrap()
            });
            assert!(arrived + missed >= made, "{made} pulses, {arrived} arrived, {missed} reported");
            let is_output_set_aside = self.said.contains("warning: line.") && !self.has_breakdown;
            assert!(!were_on_together || is_output_set_aside, "an interlock was broken in silence");
        }
    }

    fn units_take_turns(&self) {
        let world = lock(&self.world);
        let running = world.sent[..self.before_safe].iter().filter(|sent| sent.time < self.stopped_at);
        let units: Vec<u8> = running.map(|sent| sent.unit).skip(16).collect();
        // Both always have a poll due, as one takes longer than their interval.
        let longest_run = units.chunk_by(|a, b| a == b).map(<[u8]>::len).max();
        assert!(!self.is_calm || longest_run <= Some(1), "a unit had {longest_run:?} turns on end");
    }

    fn safe_values_go_first(&self) {
        let world = lock(&self.world);
        let allowance = if self.stop == Phase::Ending { GRACE } else { Duration::ZERO };
        assert!(self.last_step < self.stopped_at + allowance, "a backlog went ahead of the safe values");
        let writes: Vec<_> = world.sent[self.before_safe..].iter().filter_map(|sent| sent.write).collect();
        assert!(writes.iter().all(|&(_, level)| !level));
        let is_stalling = world.behind.iter().any(|&until| until > self.stopped_at + TIMEOUT);
        assert!(self.outcome.is_ok() || !self.is_calm_at_end || is_stalling, "{:?}", self.outcome);
        assert!(!self.is_calm || writes.len() == COILS.len(), "it took more than a request for each output");
        for (index, coil) in COILS.into_iter().enumerate() {
            let is_on = world.effects.iter().rfind(|effect| effect.coil == coil).unwrap().level;
            let is_named = self
                .outcome
                .as_ref()
                .is_err_and(|error| error.to_string().contains(&format!("line.{index}")));
            assert!(!is_on || is_named, "{coil:?} was left on in silence");
            let is_unreachable = world.transport == Transport::Tcp && world.outage.end > self.stopped_at;
            assert!(writes.contains(&(coil, false)) || is_unreachable, "{coil:?} was not tried");
        }
    }
}

#[test]
fn the_promises_hold_whatever_befalls_the_requests() {
    let schedules = std::env::var("RCC_SCHEDULES").map_or(500, |count| count.parse().unwrap());
    for seed in 0..schedules {
        let judged = std::panic::catch_unwind(|| {
            let run = run(seed);
            run.no_abandoned_request_takes_effect_later();
            run.no_pulse_vanishes_in_silence();
            run.units_take_turns();
            run.safe_values_go_first();
        });
        assert!(judged.is_ok(), "with seed {seed}");
    }
}
