//! Tests written as programs. `cases/README.md` describes the formats.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use regex_lite::RegexBuilder;
use serde::Deserialize;
use toml::{Table, Value};

use crate::{Engine, Output, Sandbox, rcc, vectors};

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    pub name: String,
    /// Without one, the case is a dialogue with `rcc console`.
    pub(crate) source: Option<String>,
    pub(crate) extension: String,
    pub(crate) dialect: Option<String>,
    compile_args: Vec<String>,
    args: Vec<String>,
    stdin: String,
    inputs: Option<Vec<[Value; 3]>>,
    files: BTreeMap<String, String>,
    emit: Option<String>,
    /// The whole command line, in place of a source.
    command: Option<Vec<String>>,

    pub(crate) stdout: Option<String>,
    bytes: Option<String>,
    matches: Option<String>,
    writes: BTreeMap<String, String>,
    status: i32,
    signals: Vec<Vec<Value>>,
    finds: Option<Vec<String>>,
    finds_no_more: bool,
}

/// Every case in a file, or in a folder and those below it.
pub fn load(path: &Path) -> Vec<Case> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut cases = match path.extension().and_then(|extension| extension.to_str()) {
        _ if path.is_dir() => {
            let mut children: Vec<_> =
                fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
            children.sort();
            children.iter().flat_map(|child| load(child)).collect()
        }
        Some("toml") => suite(path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display())),
        Some("tsv") => vectors::cases(&latin1(path)),
        Some("bas") => return vec![listing(path, &name)],
        _ => Vec::new(),
    };
    for case in &mut cases {
        case.name = format!("{name}/{}", case.name);
    }
    cases
}

fn suite(path: &Path) -> Result<Vec<Case>, Box<dyn std::error::Error>> {
    #[derive(Deserialize)]
    struct Suite {
        #[serde(default)]
        defaults: Table,
        case: Vec<Table>,
    }
    let Suite { defaults, case } = toml::from_str(&fs::read_to_string(path)?)?;
    let with_defaults = |case: Table| defaults.clone().into_iter().chain(case).collect::<Table>().try_into();
    Ok(case.into_iter().map(with_defaults).collect::<Result<_, _>>()?)
}

/// `NAME.bas` with the ROM's answer in `NAME.out`, and its typed replies in `NAME.in`.
fn listing(path: &Path, name: &str) -> Case {
    let stdout = latin1(&path.with_extension("out"));
    Case {
        name: name.into(),
        source: Some(latin1(path)),
        extension: "bas".into(),
        dialect: Some("basic52".into()),
        compile_args: vec!["--lenient".into()],
        stdin: latin1(&path.with_extension("in")),
        status: if stdout.contains("\nERROR: ") { 3 } else { 0 },
        stdout: Some(stdout),
        ..Case::default()
    }
}

fn latin1(path: &Path) -> String {
    fs::read(path).unwrap_or_default().into_iter().map(char::from).collect()
}

fn to_latin1(text: &str) -> Vec<u8> {
    text.chars()
        .map(|character| u8::try_from(character).expect("a case is written in Latin-1's characters"))
        .collect()
}

fn cell(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|integer| integer as f64))
}

impl Case {
    /// The engines for which the case has a result. There are none unless it runs a program.
    pub fn engines(&self) -> &'static [Engine] {
        match &self.command {
            Some(command) if command[0] == "test" => &[Engine::Interp, Engine::Jit],
            None if self.source.is_some() && self.finds.is_none() && self.emit.is_none() => &Engine::ALL,
            _ => &[],
        }
    }

    pub fn check(&self, engine: Engine) -> Result<(), String> {
        let sandbox = Sandbox::default();
        let output = self.run(&sandbox, engine);
        self.judge(&output, &sandbox)
            .and_then(|()| self.compare_with_host(engine, &output, &sandbox))
            .map_err(|failure| {
                format!("{failure}\n--- stdout\n{}\n--- stderr\n{}", output.stdout, output.stderr)
            })
    }

    /// Another target's image must give the very bytes that this machine gives.
    fn compare_with_host(&self, engine: Engine, output: &Output, sandbox: &Sandbox) -> Result<(), String> {
        let (Some(host), Engine::Image) = (sandbox.host_twin(), engine) else { return Ok(()) };
        let expected = (self.run(&host, engine), host.read("trace.csv"));
        let actual = (output.clone(), sandbox.read("trace.csv"));
        if actual == expected {
            Ok(())
        } else {
            Err(format!("the host gives {expected:#?}\nnot {actual:#?}"))
        }
    }

    fn run(&self, sandbox: &Sandbox, engine: Engine) -> Output {
        let (file, stdin) = (format!("plant.{}", self.extension), to_latin1(&self.stdin));
        for (name, content) in &self.files {
            sandbox.write(name, to_latin1(content));
        }
        if let Some(source) = &self.source {
            sandbox.write(&file, to_latin1(source));
        }
        if let Some(command) = &self.command {
            let mut arguments: Vec<&str> = command.iter().chain(&self.args).map(String::as_str).collect();
            if !self.engines().is_empty() {
                arguments.extend(["--engine", engine.name()]);
            }
            return sandbox.finish(sandbox.command(rcc(), &arguments), &stdin);
        }
        let mut sources = Vec::from_iter(self.source.is_some().then_some(file.as_str()));
        sources.extend(self.dialect.iter().flat_map(|dialect| ["--dialect", dialect]));
        sources.extend(self.compile_args.iter().map(String::as_str));

        let mut options: Vec<&str> = self.args.iter().map(String::as_str).collect();
        if self.finds.is_some() {
            return sandbox.rcc(&[&["check", "--format", "json"], &sources[..], &options].concat());
        }
        if let Some(kind) = &self.emit {
            return sandbox.rcc(&[&["build", "--emit", kind], &sources[..], &options].concat());
        }
        options.extend(["--clock", "virtual"]);
        if let Some(rows) = &self.inputs {
            let mut sheet =
                csv::Writer::from_path(sandbox.path("inputs.csv")).expect("the scratch folder is writable");
            for row in [["time", "signal", "value"].map(Value::from)].iter().chain(rows) {
                sheet.write_record(row.iter().map(cell)).expect("the scratch folder is writable");
            }
            options.extend(["--inputs", "inputs.csv"]);
        }
        if !self.signals.is_empty() || sandbox.is_compared() {
            options.extend(["--trace", "trace.csv"]);
        }
        match self.source {
            Some(_) => sandbox.run(engine, &sources, &options, &stdin),
            None => sandbox
                .finish(sandbox.command(rcc(), &[&["console"], &sources[..], &options].concat()), &stdin),
        }
    }

    fn judge(&self, output: &Output, sandbox: &Sandbox) -> Result<(), String> {
        let statuses = if self.finds.is_some() { 0..=1 } else { self.status..=self.status };
        if !output.status.is_some_and(|status| statuses.contains(&status)) {
            return Err(format!("expected status {statuses:?}, got {:?}", output.status));
        }
        if let Some(expected) = &self.finds {
            compare_findings(expected, self.finds_no_more, &output.stdout)?;
        }
        if let Some(expected) = &self.stdout {
            let (expected, actual) = (transcript(expected), transcript(&output.stdout));
            if let Some(line) =
                (0..expected.len().max(actual.len())).find(|&line| expected.get(line) != actual.get(line))
            {
                return Err(format!(
                    "line {}: expected {:?}, got {:?}",
                    line + 1,
                    expected.get(line),
                    actual.get(line)
                ));
            }
        }
        if let Some(expected) = self.bytes.as_ref().filter(|&expected| *expected != output.stdout) {
            return Err(format!("expected {expected:?}, got {:?}", output.stdout));
        }
        if let Some(pattern) = &self.matches {
            search(pattern, &format!("{}{}", output.stdout, output.stderr))?;
        }
        for (name, pattern) in &self.writes {
            let text = sandbox.read(name).ok_or(format!("{name} was not written"))?;
            search(pattern, &text).map_err(|failure| format!("{name}: {failure}"))?;
        }
        let trace = sandbox.read("trace.csv").unwrap_or_default();
        self.signals.iter().try_for_each(|expectation| compare_signal(expectation, &trace))
    }
}

fn search(pattern: &str, text: &str) -> Result<(), String> {
    let regex =
        RegexBuilder::new(pattern).dot_matches_new_line(true).build().map_err(|cause| cause.to_string())?;
    if regex.is_match(text) { Ok(()) } else { Err(format!("nothing matches {pattern:?}")) }
}

/// The lines up to an error's headline, without trailing blanks or blank lines at either end.
fn transcript(text: &str) -> Vec<String> {
    let mut lines: Vec<&str> = text.lines().map(str::trim_end).collect();
    lines.truncate(
        lines
            .iter()
            .position(|line| line.starts_with("ERROR: "))
            .map_or(lines.len(), |headline| headline + 1),
    );
    lines.join("\n").trim_matches('\n').split('\n').map(String::from).collect()
}

fn compare_findings(expected: &[String], is_complete: bool, report: &str) -> Result<(), String> {
    let items: Vec<serde_json::Value> = serde_json::from_str(report).map_err(|cause| cause.to_string())?;
    let found: Vec<String> = items
        .iter()
        .map(|item| format!("{}@{}", item["rule"].as_str().unwrap_or_default(), item["line"]))
        .collect();
    let agrees = expected.iter().all(|finding| found.contains(finding))
        && (expected.len() == found.len() || !(is_complete || expected.is_empty()));
    if agrees { Ok(()) } else { Err(format!("expected {expected:?}, found {found:?}")) }
}

fn compare_signal(expectation: &[Value], trace: &str) -> Result<(), String> {
    let [time, signal, expected, tolerance @ ..] = expectation else {
        return Err("a signal needs a time, a name and a value".into());
    };
    let is_earlier = |row: &csv::StringRecord| {
        number(time).is_none_or(|time| row[0].parse().is_ok_and(|at: f64| at <= time))
    };
    let rows = csv::Reader::from_reader(trace.as_bytes()).into_records().flatten();
    let row = rows.filter(|row| row[1] == cell(signal) && is_earlier(row)).last();
    let actual = &row.ok_or(format!("{signal} is not in the trace by {time}"))?[2];
    let agrees = match number(expected) {
        Some(expected) => actual
            .parse()
            .is_ok_and(|actual: f64| (actual - expected).abs() <= tolerance.iter().filter_map(number).sum()),
        None => actual == cell(expected),
    };
    if agrees { Ok(()) } else { Err(format!("{signal} at {time}: expected {expected}, got {actual:?}")) }
}
