//! Makes a board of what the run options name, and powers a controller up on it.

use std::ops::{Deref, DerefMut};
use std::path::Path;

use rcc_controllers::Model;
use rcc_core::board::{Parts, Plant, Settings};
use rcc_core::serial::PeerKind;
use rcc_core::signal::{Expectations, SignalUse};
use rcc_core::{ClockKind, Dialect, Error, Executable, Manifest, Outcome, Session, Status, Time, Timing};
use rcc_iomap::{IoMap, MapFile};

use crate::clock::SystemClock;
use crate::inbox::Mailbox;
use crate::names::Names;
use crate::progress::Progress;
use crate::spool::Spooling;
use crate::state::Keeper;
use crate::supervisor::systemd;
use crate::terminal::Terminal;
use crate::wiring::Wiring;
use crate::{RunOptions, files, plant, report, say, serial, sheet, state, threads, trace};

/// A session, with the real devices that it is wired to.
pub struct HostedSession {
    // It is dropped first, so that a panic makes the outputs safe before anything else.
    wiring: Wiring,
    session: Session,
    keeper: Option<Keeper>,
    spooling: Option<Spooling>,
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
        if options.live.safe {
            return Err(Error::new("--safe runs no program, so it opens no session"));
        }
        options.check_timing(dialect)?;
        if options.statement_time == Some(RunOptions::ORIGINAL) && options.timing() != Timing::Original {
            warn(&["--statement-time original does nothing under the real clock; add --clock paced".into()]);
        }
        let programs: &[&Manifest] = &slots.iter().map(Executable::manifest).collect::<Vec<_>>();
        let model = Model::of(dialect);
        let mut names = Names::new(model, programs);
        let watched = names.watch(&options.watch)?;
        let inputs = options.inputs.as_deref().map(|path| sheet::read_inputs(path, &names));
        let mut inputs = inputs.transpose()?.unwrap_or_default();
        warn(&inputs.warnings);
        let mut script = std::mem::take(&mut inputs.rows);
        let (description, map) = (map, if options.simulation.no_devices { &IoMap::default() } else { map });
        let is_wired = map.maps_signals();
        let rig = options.simulation.rig(&mut script, &mut names, uses.unwrap_or_default(), is_wired)?;
        if is_wired && options.clock == Some(ClockKind::Virtual) {
            let remedy = "use `--clock paced`, or simulate with `--inputs` in place of `--io`";
            return Err(Error::new(format!("real I/O cannot follow the virtual clock; {remedy}")));
        }
        let modelled = rig.iter().flat_map(|rig| rig.drives()).copied();
        let plan = map.plan(dialect, uses, programs, script.iter().map(|row| row.signal).chain(modelled))?;
        warn(&plan.warnings);
        let expectations = match &options.expect {
            Some(path) => {
                let sheet = sheet::read_expectations(path, &names, &inputs)?;
                warn(&sheet.warnings);
                Some(Expectations::new(path.display().to_string(), sheet.rows))
            }
            None => None,
        };
        let mut view = options.chart.view(&names)?;
        plant::add_legends(&mut view, &names.plant);
        let variables = [names.variables(), plan.variables.clone()].concat();
        slots.iter().try_for_each(|slot| slot.prepare_to_watch(&variables))?;
        options.live.priority.map(threads::set_priority).transpose()?;
        let spooling = is_wired.then(Spooling::begin).transpose()?;
        let (store, keeper) = state::open(options.state.as_deref(), dialect, is_wired)?;
        let mailbox = Mailbox::new();
        let peers = serial::open_peers(dialect, options, &mailbox.sender, is_wired)?;
        let mut wiring = Wiring::open(plan, options, &mailbox.sender, keeper.as_ref())?;
        // Traces come last, so that a run that cannot start leaves the old ones alone.
        let stated = programs.first().map_or([None; 3], |program| program.steps_per_mm);
        let machine = description.machine.or_scaled(stated);
        let traces = trace::open_traces(options, model.has_toolpath.then_some(machine), &view, is_wired)?;
        wiring.supervise(&mailbox, is_wired, uses.is_none())?;

        let is_attached = is_wired || peers.iter().any(|peer| peer.kind() == PeerKind::Port);
        let clock = options.clock.unwrap_or(if is_attached { ClockKind::Real } else { model.default_clock });
        let settings = Settings {
            dialect,
            clock,
            statement_time: model.statement_time,
            deadline: options.duration.unwrap_or(Time::NEVER),
            autorun: options.autorun,
        };
        let parts = Parts {
            wall_clock: Box::new(SystemClock::start()),
            inbox: Box::new(mailbox),
            operator: Box::new(Terminal(Progress::new(clock == ClockKind::Virtual))),
            peers,
            store,
            script,
            wired_inputs: wiring.inputs(),
            traces,
            expectations,
        };
        let mut session = model.power_up(options.board(settings, parts), &description.equipment())?;
        if let Some(rig) = rig {
            session.board().attach_plant(Box::new(rig));
        }
        session.board().shows_last_location = options.shows_last_location;
        session.watch(&variables);
        for signal in watched {
            session.board().signals.touch(signal);
        }
        wiring.engage(session.board())?;
        systemd::notify("READY=1\nSTATUS=Running");
        Ok(HostedSession { wiring, session, keeper, spooling })
    }

    /// Makes the outputs safe, saves the retained memory, finishes the traces, and returns the exit status.
    pub fn close(mut self, outcome: &Outcome) -> Status {
        systemd::notify("STOPPING=1");
        let unsafe_outputs = self.wiring.make_safe(outcome);
        let status = self.session.close(outcome);
        let unsaved = self.keeper.map_or(Ok(()), |keeper| keeper.await_close());
        let is_in_haste = *outcome == Outcome::Terminated;
        let unwritten = self.spooling.as_ref().map_or(Ok(()), |spooling| spooling.finish_output(is_in_haste));
        [unsaved, unwritten, unsafe_outputs]
            .into_iter()
            .filter_map(Result::err)
            .fold(status, |_, error| report(&error))
    }
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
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
    if options.live.safe {
        return write_safe_values(first.manifest().dialect, options, map);
    }
    // An image has its programs for each timing.
    let mut sets = slots.chunk_by(|a, b| a.manifest().timing == b.manifest().timing);
    let slots = sets.find(|set| set[0].manifest().timing == options.timing()).unwrap_or(slots);
    let mut session = HostedSession::for_programs(first.manifest().dialect, options, map, slots)?;
    let mut outcome = session.run(slots);
    if options.simulation.run_on {
        outcome = session.run_on(outcome);
    }
    Ok(session.close(&outcome))
}

/// `--safe`
pub fn write_safe_values(dialect: Dialect, options: &RunOptions, map: &IoMap) -> Result<Status, Error> {
    if options.simulation.no_devices {
        return Err(Error::new(
            "--safe writes to the devices, and --no-devices forbids that; give one of them",
        ));
    }
    let plan = map.plan(dialect, None, &[], std::iter::empty())?;
    if !plan.connections.iter().any(|connection| connection.is_output()) {
        return Err(Error::new("--safe has no outputs to write; name a map with [outputs] in --io"));
    }
    warn(&plan.warnings);
    Wiring::write_safe_values(plan).map(|()| Status::Done)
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
