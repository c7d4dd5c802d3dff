//! The boundaries that `docs/architecture.md` draws, as far as the build does not enforce them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use rcc_testsuite::repository;
use regex_lite::Regex;
use serde_json::Value;

/// The folders of the crates that have no operating system.
const PURE: [&str; 6] =
    ["runtime/core", "runtime/controllers", "runtime/iomap", "runtime/plant", "ir", "frontend"];

fn packages() -> Vec<Value> {
    let mut cargo = Command::new(env!("CARGO"));
    let output =
        cargo.args(["metadata", "--no-deps", "--format-version=1"]).current_dir(repository()).output();
    let metadata: Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
    metadata["packages"].as_array().unwrap().clone()
}

fn folder(package: &Value) -> String {
    let manifest = Path::new(package["manifest_path"].as_str().unwrap());
    manifest.parent().unwrap().strip_prefix(repository()).unwrap().display().to_string()
}

/// Those that a crate is always built with.
fn dependencies(package: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let all = package["dependencies"].as_array().unwrap().iter();
    all.filter(|dependency| dependency["kind"].is_null() && dependency["optional"] == false)
        .map(|dependency| (dependency["name"].as_str().unwrap(), dependency))
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// Returns the files of these crates whose code, without comments and unit tests, has the pattern.
fn files_with(pattern: &str, folders: &[impl AsRef<Path>]) -> BTreeSet<String> {
    let pattern = Regex::new(pattern).unwrap();
    let has_pattern = |path: &PathBuf| {
        let text = fs::read_to_string(path).unwrap();
        let mut code = text.lines().take_while(|line| *line != "#[cfg(test)]");
        code.any(|line| !line.trim_start().starts_with("//") && pattern.is_match(line))
    };
    let files = folders.iter().flat_map(|folder| sources(&repository().join(folder).join("src")));
    files
        .filter(has_pattern)
        .map(|path| path.strip_prefix(repository()).unwrap().display().to_string())
        .collect()
}

#[track_caller]
fn assert_only_in(files: &BTreeSet<String>, allowed: &[&str]) {
    let strays: Vec<_> =
        files.iter().filter(|file| !allowed.iter().any(|place| file.starts_with(place))).collect();
    assert!(strays.is_empty(), "{strays:?}");
}

#[test]
fn the_crates_depend_on_one_another_as_the_page_says() {
    let page = fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let row = Regex::new(r"(?m)^\| `(rcc[a-z-]*)` \| `([a-z/]+)` \|[^|]*\|([^|]*)\|$").unwrap();
    let documented = row.captures_iter(&page).map(|row| {
        let uses = row[3].split([',', ' ']).filter(|name| !name.is_empty()).map(|name| format!("rcc-{name}"));
        (row[1].to_owned(), (row[2].to_owned(), uses.collect::<BTreeSet<_>>()))
    });
    let actual = packages().into_iter().map(|package| {
        let uses =
            dependencies(&package).map(|(name, _)| name.to_owned()).filter(|name| name.starts_with("rcc"));
        (package["name"].as_str().unwrap().to_owned(), (folder(&package), uses.collect()))
    });
    assert_eq!(documented.collect::<BTreeMap<_, _>>(), actual.collect());
}

#[test]
fn the_pure_crates_use_only_libraries_that_compute() {
    let allowed = "codespan-reporting cranelift-entity ihex inventory lalrpop-util libm logos postcard \
                   pulley-interpreter rustc-hash serde smallvec srec strsim toml yore";
    for package in packages().iter().filter(|package| PURE.contains(&folder(package).as_str())) {
        for (name, dependency) in dependencies(package) {
            let is_pure = match dependency["path"].as_str() {
                Some(path) => {
                    PURE.iter().any(|pure| Path::new(path).ends_with(pure))
                        && dependency["features"] == Value::Array(Vec::new())
                }
                None => allowed.split(' ').any(|library| library == name),
            };
            assert!(is_pure, "{} depends on {name}", package["name"]);
        }
    }
}

#[test]
fn the_pure_crates_do_not_call_the_operating_system() {
    // `io::Write` by itself only fills a buffer.
    let calls = r"\bstd::(\{.*\b)?(fs|net|env|process|thread|os)\b|\bstd(in|out|err)\(|\b(Instant|SystemTime|e?println!|e?print!)|\.(canonicalize|exists|is_file|is_dir|metadata|read_dir)\(";
    assert_only_in(&files_with(calls, &PURE), &["runtime/core/src/hosted.rs", "runtime/iomap/src/hosted.rs"]);
}

#[test]
fn only_the_back_end_depends_on_cranelift() {
    for package in packages().iter().filter(|package| package["name"] != "rcc-backend") {
        let mut names = dependencies(package).map(|(name, _)| name);
        assert!(
            names.all(|name| !name.starts_with("cranelift") || name == "cranelift-entity"),
            "{}",
            package["name"]
        );
    }
}

#[test]
fn the_middle_of_rcc_names_no_dialect() {
    let folders = ["ir", "backend", "runtime/core", "runtime/image", "runtime/host", "cli/driver"];
    let harnesses = ["runtime/host/src/wiring/simulation/", "runtime/host/src/wiring/modbus/fuzzing.rs"];
    assert_only_in(&files_with(r"\bDialect::[A-Z][a-z]", &folders), &harnesses);
}

#[test]
fn unsafe_code_is_confined() {
    let folders: Vec<_> = packages().iter().map(folder).collect();
    let allowed = [
        "runtime/core/src/abi/",
        "runtime/image/src/loader.rs",
        "runtime/host/src/os.rs",
        "backend/src/jit.rs",
    ];
    assert_only_in(&files_with(r"\bunsafe(_code\b| \{| fn| impl| extern)", &folders), &allowed);
}

#[test]
fn the_host_has_one_way_to_open_a_port_to_connect_and_to_replace_a_file() {
    let folders: Vec<_> = packages().iter().map(folder).filter(|folder| folder != "testsuite").collect();
    assert_only_in(
        &files_with(r"SerialPort::open|TcpStream::connect", &folders),
        &["runtime/host/src/channel.rs"],
    );
    assert_only_in(
        &files_with(r"AtomicWriteFile|fs::rename|\.persist\(", &folders),
        &["runtime/host/src/files.rs"],
    );
}

#[test]
fn no_crate_hides_its_unit_tests() {
    for package in packages() {
        for target in package["targets"].as_array().unwrap() {
            let has_units = ["lib", "bin"].iter().any(|kind| target["kind"][0] == *kind);
            assert!(!has_units || target["test"] == true, "{}", target["name"]);
        }
    }
}
