//! Checks a map against a controller and its program, without touching any device.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::connection::Section;
use super::usage::{self, Access, SignalUse};
use super::{Connection, IoMap, Place, Remote, Role};
use crate::controller::Model;
use crate::signal::{Direction, Family, Signal, find_signal};
use crate::{Dialect, Error};

/// A fault in a map.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// Its place in [`IoMap::text`].
    pub span: Range<usize>,
    /// The cause, then the remedy after a semicolon.
    pub message: String,
}

/// What a map connects.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// In the order of the file.
    pub(crate) connections: Vec<Connection>,
    pub(crate) server: Option<SocketAddr>,
    /// The patterns of the signals that may go without a connection.
    excused: Vec<String>,
    /// The patterns of the signals that the program may turn out to use.
    unforeseen: Vec<String>,
}

impl Plan {
    /// Whether a signal that the run meets deserves a warning.
    pub(crate) fn is_unexpected(&self, signal: Signal) -> bool {
        let name = usage::name_of(signal);
        self.unforeseen.iter().any(|pattern| usage::covers(pattern, &name))
            && self.lacks(signal, signal.family.direction == Direction::Input)
    }

    fn lacks(&self, signal: Signal, is_input: bool) -> bool {
        let name = usage::name_of(signal);
        // Showing an input to a SCADA system gives it no source.
        let supplies =
            |connection: &Connection| connection.drives_signal() || connection.is_output() || !is_input;
        self.connections.iter().any(|connection| !matches!(connection.place, Place::Server(_)))
            && usage::needs_wire(signal)
            && !self.excused.iter().any(|pattern| usage::covers(pattern, &name))
            && !self.connections_of(&name).any(supplies)
    }

    fn connections_of(&self, name: &str) -> impl Iterator<Item = &Connection> {
        self.connections.iter().filter(move |connection| connection.terminal == name)
    }
}

impl IoMap {
    /// Every fault of the map, for a program that uses these signals.
    pub fn problems(&self, dialect: Dialect, uses: &[SignalUse]) -> Vec<Problem> {
        Planner::run(self, dialect, Some(uses), &[]).problems
    }

    /// A console has no program yet, and so no `uses`. `--inputs` drives the `scripted` signals.
    pub(crate) fn plan(
        &self,
        dialect: Dialect,
        uses: Option<&[SignalUse]>,
        scripted: impl Iterator<Item = Signal>,
    ) -> Result<Plan, Error> {
        if !self.maps_signals() {
            return Ok(Plan::default());
        }
        let mut seen = FxHashSet::default();
        let scripted: Vec<Signal> = scripted.filter(|&signal| seen.insert(signal)).collect();
        let Planner { plan, problems, .. } = Planner::run(self, dialect, uses, &scripted);
        let errors: Vec<_> = problems
            .iter()
            .map(|problem| self.error_at(problem.span.start, &problem.message).to_string())
            .collect();
        if errors.is_empty() { Ok(plan) } else { Err(Error::new(errors.join("\nerror: "))) }
    }
}

struct Planner<'a> {
    map: &'a IoMap,
    families: &'static [&'static Family],
    plan: Plan,
    problems: Vec<Problem>,
}

impl<'a> Planner<'a> {
    fn run(map: &'a IoMap, dialect: Dialect, uses: Option<&[SignalUse]>, scripted: &[Signal]) -> Planner<'a> {
        let families = Model::of(dialect).signals;
        let mut planner = Planner { map, families, plan: Plan::default(), problems: Vec::new() };
        let remotes = planner.resolve_remotes();
        // An entry for a faulty device would only be told that there is no such device.
        if planner.problems.is_empty() {
            planner.resolve_entries(&remotes);
        }
        planner.resolve_server();
        planner.resolve_unwired();
        planner.find_clashes();
        planner.admit_script(scripted);
        planner.plan.unforeseen = usage::unforeseen(dialect, uses);
        planner.check_directions(uses.unwrap_or_default());
        // A faulty entry leaves its signal unmapped, which is no second fault.
        if planner.problems.is_empty() {
            planner.find_unmapped(uses.unwrap_or_default());
        }
        planner.problems.sort_by_key(|problem| problem.span.start);
        planner
    }

    fn report(&mut self, span: Range<usize>, message: String) {
        self.problems.push(Problem { span, message });
    }

    /// Where to point for something that a table lacks.
    fn heading(&self, heading: &str) -> Range<usize> {
        self.map.text().find(heading).map_or(0..0, |start| start..start + heading.len())
    }

    fn resolve_remotes(&mut self) -> Vec<Remote> {
        let mut remotes: Vec<Remote> = Vec::new();
        for (name, device) in &self.map.modbus {
            let remote = Remote::new(name.get_ref(), device).and_then(|remote| {
                let disagrees = |other: &&Remote| {
                    other.route.shares_port_with(&remote.route)
                        && other.route.framing() != remote.route.framing()
                };
                match remotes.iter().find(disagrees) {
                    Some(other) => Err(format!(
                        "it shares a serial port with {}; give both the same settings",
                        other.name
                    )),
                    None => Ok(remote),
                }
            });
            match remote {
                Ok(remote) => remotes.push(remote),
                Err(cause) => self.report(name.span(), format!("{name}: {cause}")),
            }
        }
        remotes
    }

    fn resolve_entries(&mut self, remotes: &[Remote]) {
        let served = self.map.server.iter().map(|server| (Section::Server, &server.signals));
        for (section, wires) in
            served.chain([(Section::Inputs, &self.map.inputs), (Section::Outputs, &self.map.outputs)])
        {
            for (name, wire) in wires {
                match Connection::new(name, wire.clone(), section, self.families, remotes) {
                    Ok(connection) => self.plan.connections.push(connection),
                    Err(message) => self.report(name.span(), message),
                }
            }
        }
        self.plan.connections.sort_by_key(|connection| connection.span.start);
    }

    fn resolve_server(&mut self) {
        let Some(server) = &self.map.server else { return };
        if server.signals.is_empty() {
            self.report(
                self.heading("[server.signals]"),
                "the server has no signals; list some, or remove it".into(),
            );
        }
        let mut host = IpAddr::from(Ipv4Addr::LOCALHOST);
        if let Some(address) = &server.address {
            match address.get_ref().parse() {
                Ok(named) => host = named,
                Err(_) => self.report(
                    address.span(),
                    format!(
                        "`{address}` is not an IP address; give one of this machine's, or \"0.0.0.0\" for all"
                    ),
                ),
            }
        }
        self.plan.server = Some(SocketAddr::new(host, server.port));
    }

    fn resolve_unwired(&mut self) {
        for entry in &self.map.unwired {
            let text = entry.get_ref().to_ascii_lowercase();
            let pattern = match text.strip_suffix('*') {
                None => find_signal(&text, self.families).map(usage::name_of),
                Some(_)
                    if self.families.iter().any(|family| usage::covers(&text, &family.most_like(&text))) =>
                {
                    Ok(text)
                }
                Some(start) => Err(format!("no signal begins with `{start}`; remove it from `unwired`")),
            };
            match pattern {
                Ok(pattern) => self.plan.excused.push(pattern),
                Err(message) => self.report(entry.span(), message),
            }
        }
    }

    fn find_clashes(&mut self) {
        for (index, later) in self.plan.connections.iter().enumerate() {
            let clash = self.plan.connections[..index].iter().find_map(|earlier| clash(earlier, later));
            self.problems.extend(clash.map(|message| Problem { span: later.span.clone(), message }));
        }
    }

    fn admit_script(&mut self, scripted: &[Signal]) {
        for name in scripted.iter().copied().map(usage::name_of) {
            let wired = self
                .plan
                .connections_of(&name)
                .find(|connection| matches!(connection.role, Role::Input { .. }));
            if let Some(span) = wired.map(|connection| connection.span.clone()) {
                self.report(
                    span,
                    format!("{name}: --inputs drives it too; leave out --io to replay a trace"),
                );
            }
            self.plan.excused.push(name);
        }
    }

    /// The program decides the direction of a signal that can have either.
    fn check_directions(&mut self, uses: &[SignalUse]) {
        for connection in &self.plan.connections {
            let (name, signal) = (connection.terminal.as_str(), connection.point.signal);
            let certain = |access| uses.iter().find(|used| used.access == access && used.name == name);
            let may_write =
                uses.iter().any(|used| used.access != Access::Reads && usage::covers(&used.name, name));
            let message = match (&connection.role, certain(Access::Reads), certain(Access::Drives)) {
                _ if signal.family.direction != Direction::Either || !usage::needs_wire(signal) => continue,
                (Role::Input { .. }, _, Some(used)) => {
                    format!("{} sets it; move it to [outputs]", used.place)
                }
                (Role::Output { .. }, Some(used), _) if !may_write => {
                    format!("{} reads it, and nothing sets it; move it to [inputs]", used.place)
                }
                _ => continue,
            };
            let message = format!("{}: {message}", connection.name);
            self.problems.push(Problem { span: connection.span.clone(), message });
        }
    }

    fn find_unmapped(&mut self, uses: &[SignalUse]) {
        for used in uses {
            // A name that is no signal is a pattern, or the program's own run-time error.
            let signal = self.families.iter().find_map(|family| family.find(&used.name));
            let is_input = !uses.iter().any(|other| other.access != Access::Reads && other.name == used.name);
            if signal.is_some_and(|signal| self.plan.lacks(signal, is_input)) {
                let heading = if is_input { "[inputs]" } else { "[outputs]" };
                let span = self.heading(heading);
                let cause = format!("{} uses {}, which is not mapped", used.place, used.name);
                self.report(span, format!("{cause}; map it, or list it in `unwired` at the top of the file"));
                self.plan.excused.push(used.name.clone());
            }
        }
    }
}

fn clash(earlier: &Connection, later: &Connection) -> Option<String> {
    let (name, other, place) = (&later.name, &earlier.name, &later.place);
    // Reading harms nothing, but the kernel gives a GPIO line to one user only.
    let is_exclusive =
        matches!(place, Place::Gpio(..) | Place::Server(_)) || earlier.is_output() && later.is_output();
    if is_exclusive && place.overlaps(&earlier.place) {
        return Some(format!("{name}: {place} is already taken by {other}; give each its own"));
    }
    let cause = match (earlier.drives_signal(), later.drives_signal()) {
        (true, true) => "already has a source; keep one",
        (true, _) if later.is_output() => "is already an input; choose one direction",
        (_, true) if earlier.is_output() => "is already an output; choose one direction",
        _ => return None,
    };
    let shares_bit = later.point.bit.zip(earlier.point.bit).is_none_or(|(a, b)| a == b);
    (shares_bit && later.terminal == earlier.terminal).then(|| format!("{name}: {other} {cause}"))
}
