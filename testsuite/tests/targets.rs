//! Other targets, as far as they can be tested without their runners. `.ci/run` does the rest.

use std::fs;

use rcc_testsuite::{Output, Sandbox, rcc};

const TARGETS: [&str; 3] =
    ["aarch64-unknown-linux-gnu", "riscv64gc-unknown-linux-gnu", "armv7-unknown-linux-gnueabihf"];

/// Runs rcc for a user who has installed no runner.
fn afresh(sandbox: &Sandbox, arguments: &[&str]) -> Output {
    let mut command = sandbox.command(rcc(), arguments);
    command.env("XDG_DATA_HOME", sandbox.path("data"));
    sandbox.finish(command, b"")
}

/// Many variables, loops and regions, whose order a hash table or a thread could upset.
fn large_program() -> String {
    let name = |number: usize| format!("{}{}", char::from(b'A' + (number / 10 % 26) as u8), number % 10);
    let line = |n: usize| {
        format!("{n} FOR I=1 TO 3 : {}={}+I*{n} : XBY(I+9000)=Q(I) : NEXT\n", name(n), name(n * 7))
    };
    (1..120).map(line).collect()
}

#[test]
fn a_missing_runner_gets_the_command_that_installs_it() {
    let sandbox = Sandbox::with(&[("a.bas", "10 END\n")]);
    let listing = afresh(&sandbox, &["targets"]).stdout;
    assert_eq!(listing.matches("ready").count(), 1, "{listing}");
    for target in TARGETS.into_iter().filter(|target| !target.starts_with(std::env::consts::ARCH)) {
        let (command, output) = (
            format!("rcc targets --install {target}"),
            afresh(&sandbox, &["build", "a.bas", "--target", target]),
        );
        assert!(
            output.status == Some(2) && output.stderr.contains(&command) && listing.contains(&command),
            "{output:?}"
        );
    }
    let output = afresh(&sandbox, &["targets", "--install", "armv7l", "--source", "nowhere"]);
    assert!(output.stderr.contains("--install armv7-unknown-linux-gnueabihf --source FOLDER"), "{output:?}");
}

#[test]
fn a_runner_that_does_not_suit_is_refused() {
    let sandbox = Sandbox::with(&[("a.bas", "10 END\n")]);
    let runner = fs::read(rcc().with_file_name("rcc-runner")).unwrap();
    let magic = b"rcc\xC0runner\xC1stamp";
    let mut other_version = runner.clone();
    other_version[runner.windows(magic.len()).position(|window| window == magic).unwrap() + magic.len()] ^= 1;
    for (bytes, options, words) in [
        (&runner[..], &["--target", TARGETS[2]][..], "not armv7"),
        (&other_version, &[], "another version"),
        (&runner[..runner.len() - 1], &[], "its end is missing"),
        (b"", &[], "not an rcc runner"),
        (&runner, &["-o", "runner"], "it is the runner"),
    ] {
        sandbox.write("runner", bytes);
        let output = sandbox.rcc(&[&["build", "a.bas", "--runner", "runner"], options].concat());
        assert!(output.status == Some(2) && output.stderr.contains(words), "{output:?}");
    }
    assert_eq!(sandbox.rcc(&["build", "a.bas", "--runner", "runner"]).status, Some(0));
}

#[test]
fn every_target_compiles_to_the_same_bytes_on_one_core_and_on_all() {
    let sandbox = Sandbox::with(&[("a.bas", &large_program())]);
    let cross = TARGETS.map(|target| vec!["--emit", "asm", "--target", target]);
    for options in cross.into_iter().chain([Vec::new()]) {
        let build = || {
            let output = sandbox
                .rcc(&[&["build", "a.bas", "--dialect", "basic52", "-o", "out"], &options[..]].concat());
            assert_eq!(output.status, Some(0), "{output:?}");
            fs::read(sandbox.path("out")).unwrap()
        };
        let on_all = build();
        // A child inherits the cores of the thread that starts it.
        let on_one = std::thread::scope(|scope| scope.spawn(|| confine_to_one_core(build)).join().unwrap());
        assert!(on_all == on_one, "{options:?}");
    }
}

fn confine_to_one_core<T>(work: impl FnOnce() -> T) -> T {
    let mut cores = rustix::thread::CpuSet::new();
    cores.set(rustix::thread::sched_getcpu());
    rustix::thread::sched_setaffinity(None, &cores).unwrap();
    work()
}
