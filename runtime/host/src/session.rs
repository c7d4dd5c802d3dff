//! Makes a board of what the run options name, and powers a controller up on it.

use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::time::Instant;

use rcc_controllers::Model;
use rcc_core::board::{Board, Parts, Plant, Settings};
use rcc_core::serial::PeerKind;
use rcc_core::signal::{Direction, SignalUse};
use rcc_core::{ClockKind, Dialect, Error, Executable, Manifest, Outcome, Session, Status, Time};
use rcc_iomap::{IoMap, MapFile};

use crate::clock::SystemClock;
use crate::inbox::Mailbox;
use crate::names::Names;
use crate::progress::Progress;
use crate::terminal::Terminal;
use crate::wiring::Wiring;
use crate::{RunOptions, files, plant, report, serial, sheet, state, trace};

/// A session, with the real devices that it is wired to.
pub struct HostedSession {
    // It is dropped first, so that a panic makes the outputs safe before anything else.
    wiring: Wiring,
    session: Session,
}

impl HostedSession {
    /// Powers up a controller, with everything that the options attach.
    pub fn open(dialect: Dialect, options: &RunOptions) -> Result<HostedSession, Error> {
        HostedSession::with_map(dialect, options, &read_map(options.io.as_deref())?, None)
    }

    /// For a map that has been read already, as a pipe can be only once. `uses` are the signals that
    /// the programs use, if the programs are known yet.
    pub fn with_map(
        dialect: Dialect,
        options: &RunOptions,
        map: &IoMap,
        uses: Option<&[SignalUse]>,
    ) -> Result<HostedSession, Error> {
        HostedSession::power_up(dialect, options, map, uses, &[])
    }

    /// For these programs, which must then use each variable that the options name.
    pub fn for_programs(
        dialect: Dialect,
        options: &RunOptions,
        map: &IoMap,
        slots: &[Executable],
    ) -> Result<HostedSession, Error> {
        let uses: Vec<_> = slots.iter().flat_map(|slot| slot.manifest().signals.clone()).collect();
        HostedSession::power_up(dialect, options, map, Some(&uses), slots)
    }

    fn power_up(
        dialect: Dialect,
        options: &RunOptions,
        map: &IoMap,
        uses: Option<&[SignalUse]>,
        slots: &[Executable],
    ) -> Result<HostedSession, Error> {
        let programs: &[&Manifest] = &slots.iter().map(Executable::manifest).collect::<Vec<_>>();
        let model = Model::of(dialect);
        let mut names = Names::new(model, programs);
        names.watch(&options.watch)?;
        let mut script = match &options.inputs {
            Some(path) => sheet::read_inputs(path, &names)?,
            None => Vec::new(),
        };
        script.retain(|row| row.signal.family.direction != Direction::Output);
        let rig = options.simulation.rig(&mut script, &mut names, uses.unwrap_or_default())?;
        let (description, map) = (map, if options.simulation.no_devices { &IoMap::default() } else { map });
        if map.maps_signals() && options.clock == Some(ClockKind::Virtual) {
            let remedy = "use `--clock paced`, or simulate with `--inputs` in place of `--io`";
            return Err(Error::new(format!("real I/O cannot follow the virtual clock; {remedy}")));
        }
        let modelled = rig.iter().flat_map(|rig| rig.drives()).copied();
        let plan = map.plan(dialect, uses, script.iter().map(|row| row.signal).chain(modelled))?;
        let expectations = match &options.expect {
            Some(path) => Some(sheet::read_expectations(path, &names)?),
            None => None,
        };
        let mut view = options.chart.view(&names)?;
        plant::add_legends(&mut view, &names.plant);
        slots.iter().try_for_each(|slot| slot.prepare_to_watch(&names.variables()))?;
        let store = state::open(options.state.as_deref(), dialect)?;
        let mailbox = Mailbox::new();
        let peers = serial::open_peers(dialect, options, &mailbox.sender)?;
        let mut wiring = Wiring::open(plan, &mailbox.sender)?;
        // Traces come last, so that a run that cannot start leaves the old ones alone.
        let traces = trace::open_traces(options, model.has_toolpath.then_some(description.machine), &view)?;
        mailbox.catch_signals()?;

        let is_wired = map.maps_signals() || peers.iter().any(|peer| peer.kind() == PeerKind::Port);
        let clock = options.clock.unwrap_or(if is_wired { ClockKind::Real } else { model.default_clock });
        let settings = Settings {
            dialect,
            clock,
            statement_time: options.statement_time.unwrap_or(model.statement_time),
            deadline: options.duration.unwrap_or(Time::NEVER),
            autorun: options.autorun,
        };
        let parts = Parts {
            wall_clock: Box::new(SystemClock { started: Instant::now() }),
            inbox: Box::new(mailbox),
            operator: Box::new(Terminal(Progress::new(clock == ClockKind::Virtual))),
            peers,
            store,
            script,
            wired_inputs: wiring.inputs(),
            traces,
            expectations,
        };
        let mut session = model.power_up(Board::new(settings, parts), &description.equipment())?;
        if let Some(rig) = rig {
            session.board().attach_plant(Box::new(rig));
        }
        session.board().shows_last_location = options.shows_last_location;
        session.watch(&names.variables());
        wiring.engage(session.board())?;
        Ok(HostedSession { wiring, session })
    }

    /// Makes the outputs safe, saves the retained memory, finishes the traces, and returns the exit status.
    pub fn close(mut self, outcome: &Outcome) -> Status {
        let unsafe_outputs = self.wiring.make_safe().err();
        let status = self.session.close(outcome);
        unsafe_outputs.map_or(status, |error| report(&error))
    }
}

impl Deref for HostedSession {
    type Target = Session;

    fn deref(&self) -> &Session {
        &self.session
    }
}

impl DerefMut for HostedSession {
    fn deref_mut(&mut self) -> &mut Session {
        &mut self.session
    }
}

/// Powers up the controller that the first program is for, runs, and powers down.
pub fn run(slots: &[Executable], options: &RunOptions, map: &IoMap) -> Result<Status, Error> {
    let first = slots.first().ok_or_else(|| Error::internal("there is no program to run"))?;
    let mut session = HostedSession::for_programs(first.manifest().dialect, options, map, slots)?;
    let mut outcome = session.run(slots);
    if options.simulation.run_on {
        outcome = session.run_on(outcome);
    }
    Ok(session.close(&outcome))
}

/// Without a file, nothing is mapped or described.
pub fn read_map(path: Option<&Path>) -> Result<IoMap, Error> {
    let Some(path) = path else { return Ok(IoMap::default()) };
    let file = read_map_file(path)?;
    file.parse().map_err(|error| file.refusal(&[error]))
}

pub fn read_map_file(path: &Path) -> Result<MapFile, Error> {
    let bytes = std::fs::read(path).map_err(|cause| Error::file("read", path, cause))?;
    Ok(MapFile::new(path, &bytes, files::canonical))
}
