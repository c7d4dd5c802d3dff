//! Checks a map against a controller and its program, without touching any device.

use std::ops::Range;

use rcc_controllers::Model;
use rcc_core::signal::{Access, Direction, Signal, SignalUse, covers};
use rcc_core::watch::{Variable, variable_name};
use rcc_core::{Dialect, Error, Manifest};
use rustc_hash::FxHashSet;

use crate::connection::{Scope, Section};
use crate::modbus::{Remote, Route, Server};
use crate::{Connection, Gauge, IoMap, MapError, Problem, Role, Slip, Watchdog};

/// What a map connects.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// In the order of the file.
    pub connections: Vec<Connection>,
    pub server: Option<Server>,
    pub watchdog: Watchdog,
    /// Those that are the signals of connections.
    pub gauges: Vec<Gauge>,
    pub variables: Vec<Variable>,
    /// What the start should say of the map, each with its place.
    pub warnings: Vec<String>,
    /// Whether each signal that the program uses needs a connection. A map that only serves them does not.
    is_exhaustive: bool,
    /// The patterns of the signals that may go without a connection.
    excused: Vec<String>,
    /// The patterns of the signals that the program may turn out to use.
    unforeseen: Vec<String>,
}

impl Plan {
    /// Whether a signal that the run meets deserves a warning.
    pub fn is_unexpected(&self, signal: Signal) -> bool {
        self.unforeseen.iter().any(|pattern| covers(pattern, signal)) && self.lacks(signal)
    }

    fn lacks(&self, signal: Signal) -> bool {
        // Showing a signal to a SCADA system connects it to no part of the plant.
        let supplies = |connection: &Connection| connection.drives_signal() || connection.is_output();
        self.is_exhaustive
            && signal.has_terminal()
            && !self.excused.iter().any(|pattern| covers(pattern, signal))
            && !self.connections_of(signal).any(supplies)
    }

    fn connections_of(&self, signal: Signal) -> impl Iterator<Item = &Connection> {
        self.connections.iter().filter(move |connection| connection.terminal() == signal.terminal())
    }
}

impl IoMap {
    /// Every mistake in the map, for a program that uses these signals. Without `programs`, any
    /// variable may be served.
    pub fn errors(&self, dialect: Dialect, uses: &[SignalUse], programs: &[&Manifest]) -> Vec<MapError> {
        Planner::run(self, dialect, Some(uses), programs, &[]).errors
    }

    /// What the map allows, but seldom means. A map with mistakes has none until those are mended.
    pub fn slips(&self, dialect: Dialect, uses: &[SignalUse]) -> Vec<(Slip, MapError)> {
        Planner::run(self, dialect, Some(uses), &[], &[]).slips
    }

    #[deprecated(note = "use `errors`")]
    pub fn problems(&self, dialect: Dialect, uses: &[SignalUse]) -> Vec<Problem> {
        let errors = self.errors(dialect, uses, &[]).into_iter();
        errors.map(|error| Problem { message: error.to_string(), span: error.span }).collect()
    }

    /// A console has no program yet, and so no `uses`. `--inputs` drives the `scripted` signals.
    pub fn plan(
        &self,
        dialect: Dialect,
        uses: Option<&[SignalUse]>,
        programs: &[&Manifest],
        scripted: impl Iterator<Item = Signal>,
    ) -> Result<Plan, Error> {
        if !self.concerns_signals() {
            return Ok(Plan::default());
        }
        let mut seen = FxHashSet::default();
        let scripted: Vec<Signal> = scripted.filter(|&signal| seen.insert(signal)).collect();
        let Planner { plan, errors, slips, .. } = Planner::run(self, dialect, uses, programs, &scripted);
        // No change to the map can mend a pulse, so it is not worth a word at every start.
        let slips = slips.iter().filter(|(slip, _)| *slip != Slip::PowerUpPulse);
        let warnings = slips.map(|(_, warning)| self.file.describe(warning)).collect();
        if errors.is_empty() { Ok(Plan { warnings, ..plan }) } else { Err(self.file.refusal(&errors)) }
    }
}

struct Planner<'a> {
    map: &'a IoMap,
    model: &'static Model,
    plan: Plan,
    errors: Vec<MapError>,
    slips: Vec<(Slip, MapError)>,
}

impl<'a> Planner<'a> {
    fn run(
        map: &'a IoMap,
        dialect: Dialect,
        uses: Option<&[SignalUse]>,
        programs: &[&Manifest],
        scripted: &[Signal],
    ) -> Planner<'a> {
        let plan = Plan { watchdog: map.watchdog.clone(), ..Plan::default() };
        let mut planner =
            Planner { map, model: Model::of(dialect), plan, errors: Vec::new(), slips: Vec::new() };
        let remotes = planner.resolve_remotes();
        // An entry for a refused device would only be told that there is no such device.
        if planner.errors.is_empty() {
            planner.resolve_entries(programs, &remotes);
        }
        planner.plan.is_exhaustive =
            map.is_wiring || planner.plan.connections.iter().any(|connection| connection.device.is_some());
        planner.resolve_server(&remotes);
        planner.resolve_unwired();
        planner.find_clashes();
        planner.admit_script(scripted);
        planner.plan.unforeseen = match uses {
            Some(uses) => {
                uses.iter().map(|used| used.name.clone()).filter(|name| name.ends_with('*')).collect()
            }
            None => vec!["*".into()],
        };
        planner.check_directions(uses.unwrap_or_default());
        // A refused entry leaves its signal unmapped, which is no second mistake.
        if planner.errors.is_empty() {
            planner.find_unmapped(uses.unwrap_or_default());
        }
        if planner.errors.is_empty() {
            planner.slips.extend(crate::slips::find(&planner.plan.connections, dialect));
        } else {
            planner.slips.clear();
        }
        planner.errors.sort_by_key(|error| error.span.start);
        planner
    }

    fn report(&mut self, span: Range<usize>, error: MapError) {
        self.errors.push(error.at(span));
    }

    /// Where to point for something that a table lacks.
    fn heading(&self, heading: &str) -> Range<usize> {
        self.map.text().find(heading).map_or(0..0, |start| start..start + heading.len())
    }

    fn resolve_remotes(&mut self) -> Vec<Remote> {
        let mut remotes: Vec<Remote> = Vec::new();
        for (name, device) in &self.map.modbus {
            let remote = Remote::new(name.get_ref(), device, self.map.file.canonicalise).and_then(|remote| {
                match remotes.iter().find(|other| other.contradicts(&remote)) {
                    Some(other) => Err(MapError::new(
                        format!("it shares a serial port with {}", other.name),
                        "give both the same settings",
                    )),
                    None => Ok(remote),
                }
            });
            match remote {
                Ok(remote) => remotes.push(remote),
                Err(error) => self.report(name.span(), error.within(name.get_ref())),
            }
        }
        remotes
    }

    fn resolve_entries(&mut self, programs: &[&Manifest], remotes: &[Remote]) {
        let (gauges, canonicalise) = (Gauge::all(self.map), self.map.file.canonicalise);
        let scope = Scope { model: self.model, programs, remotes, gauges: &gauges, canonicalise };
        let served = self.map.server.iter().map(|server| (Section::Server, &server.signals));
        for (section, entries) in
            served.chain([(Section::Inputs, &self.map.inputs), (Section::Outputs, &self.map.outputs)])
        {
            for (name, entry) in entries {
                match Connection::new(name, entry.clone(), section, &scope) {
                    Ok(connection) => self.plan.connections.push(connection),
                    Err(error) => self.report(name.span(), error),
                }
            }
        }
        self.plan.connections.sort_by_key(|connection| connection.span.start);
        let variables = self.plan.connections.iter().filter_map(|connection| variable_name(&connection.name));
        self.plan.variables =
            variables.filter_map(|name| scope.model.find_variable(name, programs).ok()).collect();
        for gauge in gauges {
            let is_used = self.plan.connections_of(gauge.signal()).next().is_some();
            if is_used && !self.plan.gauges.contains(&gauge) {
                self.plan.gauges.push(gauge);
            }
        }
    }

    fn resolve_server(&mut self, remotes: &[Remote]) {
        let Some(server) = &self.map.server else { return };
        if server.signals.is_empty() {
            self.report(
                self.heading("[server.signals]"),
                MapError::new("the server has no signals", "list some, or remove it"),
            );
        }
        let server = match Server::new(server, self.map.file.canonicalise) {
            Ok(server) => server,
            Err(error) if error.span.is_empty() => return self.report(self.heading("[server]"), error),
            Err(error) => return self.errors.push(error),
        };
        let route = server.rtu.as_ref().map(|rtu| Route::Rtu(rtu.line.clone()));
        if let Some(remote) =
            remotes.iter().find(|remote| route.iter().any(|own| own.leads_to(&remote.route)))
        {
            let cause = format!("the server has the serial port of {}", remote.name);
            self.report(self.heading("[server]"), MapError::new(cause, "give each a line of its own"));
        }
        for connection in &self.plan.connections {
            if server.timeout.is_none() && matches!(connection.role, Role::Setpoint { fallback: Some(_), .. })
            {
                let error = MapError::new("`fallback` would never apply", "give [server] a `timeout`");
                self.errors.push(error.within(&connection.name).at(connection.span.clone()));
            }
        }
        self.plan.server = Some(server);
    }

    fn resolve_unwired(&mut self) {
        for entry in &self.map.unwired {
            let text = entry.get_ref().to_ascii_lowercase();
            let pattern = match text.strip_suffix('*') {
                None => self
                    .model
                    .find_signal(&text)
                    .map(|signal| signal.terminal().to_string())
                    .map_err(MapError::from),
                Some(start)
                    if self.model.signals.iter().any(|family| family.most_like(&text).starts_with(start)) =>
                {
                    Ok(text)
                }
                Some(start) => {
                    Err(MapError::new(format!("no signal begins with `{start}`"), "remove it from `unwired`"))
                }
            };
            match pattern {
                Ok(pattern) => self.plan.excused.push(pattern),
                Err(error) => self.report(entry.span(), error),
            }
        }
    }

    fn find_clashes(&mut self) {
        for (index, later) in self.plan.connections.iter().enumerate() {
            let clash = self.plan.connections[..index].iter().find_map(|earlier| clash(earlier, later));
            self.errors.extend(clash.map(|error| error.at(later.span.clone())));
        }
    }

    fn admit_script(&mut self, scripted: &[Signal]) {
        for &signal in scripted {
            let name = signal.terminal().to_string();
            let wired = self
                .plan
                .connections_of(signal)
                .find(|connection| matches!(connection.role, Role::Input { .. }));
            if let Some(span) = wired.map(|connection| connection.span.clone()) {
                self.report(
                    span,
                    MapError::new(
                        format!("{name}: --inputs drives it too"),
                        "leave out --io to replay a trace",
                    ),
                );
            }
            self.plan.excused.push(name);
        }
    }

    /// The program decides the direction of a signal that can have either.
    fn check_directions(&mut self, uses: &[SignalUse]) {
        for connection in &self.plan.connections {
            let (name, signal) = (connection.terminal().to_string(), connection.point.signal);
            let certain = |access| uses.iter().find(|used| used.access == access && used.name == name);
            let may_write =
                uses.iter().any(|used| used.access != Access::Reads && covers(&used.name, signal));
            let error = match (&connection.role, certain(Access::Reads), certain(Access::Drives)) {
                _ if signal.family.direction != Direction::Either || !signal.has_terminal() => continue,
                (Role::Input { .. }, _, Some(used)) if !signal.family.is_duplex => {
                    MapError::new(format!("{} sets it", used.place), "move it to [outputs]")
                }
                (Role::Output { .. }, Some(used), _) if !may_write => MapError::new(
                    format!("{} reads it, and nothing sets it", used.place),
                    "move it to [inputs]",
                ),
                _ => continue,
            };
            self.errors.push(error.within(&connection.name).at(connection.span.clone()));
        }
    }

    fn find_unmapped(&mut self, uses: &[SignalUse]) {
        for used in uses {
            // A name that is no signal is a pattern.
            let signal = self.model.signals.iter().find_map(|family| family.find(&used.name));
            let is_input = !uses.iter().any(|other| other.access != Access::Reads && other.name == used.name);
            let Some(signal) = signal.filter(|&signal| self.plan.lacks(signal)) else { continue };
            self.plan.excused.push(used.name.clone());
            let shown = self.plan.connections_of(signal).next().map(|connection| connection.span.clone());
            match shown {
                // Some outputs are only for the operator's screen, and such maps have always run.
                Some(span) if !is_input => {
                    let cause =
                        format!("{} sets {}, which is served but reaches no device", used.place, used.name);
                    let remedy = "add it to [outputs], or list it in `unwired` at the top of the file";
                    self.slips.push((Slip::OnlyShown, MapError::new(cause, remedy).at(span)));
                }
                _ => {
                    let cause = format!("{} uses {}, which is not mapped", used.place, used.name);
                    let remedy = "map it, or list it in `unwired` at the top of the file";
                    self.report(
                        self.heading(if is_input { "[inputs]" } else { "[outputs]" }),
                        MapError::new(cause, remedy),
                    );
                }
            }
        }
    }
}

fn clash(earlier: &Connection, later: &Connection) -> Option<MapError> {
    let (name, other, place) = (&later.name, &earlier.name, &later.place);
    let is_exclusive = place.is_exclusive() || earlier.is_output() && later.is_output();
    if is_exclusive && place.overlaps(&earlier.place) {
        return Some(MapError::new(
            format!("{name}: {place} is already taken by {other}"),
            "give each its own",
        ));
    }
    let (cause, remedy) = match (earlier.drives_signal(), later.drives_signal()) {
        (true, true) => ("already has a source", "keep one"),
        _ if later.terminal().family.is_duplex => return None,
        (true, _) if later.is_output() => ("is already an input", "choose one direction"),
        (_, true) if earlier.is_output() => ("is already an output", "choose one direction"),
        _ => return None,
    };
    let shares_bit = later.point.bit.zip(earlier.point.bit).is_none_or(|(a, b)| a == b);
    (shares_bit && later.terminal() == earlier.terminal())
        .then(|| MapError::new(format!("{name}: {other} {cause}"), remedy))
}
