//! The long differential run: `cargo run --release --bin differential -- --count 100000`.

use std::process::ExitCode;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use clap::Parser;
use rcc_testsuite::generate::GENERATORS;
use rcc_testsuite::{Engine, differential};

/// Compares the optimised engines with the unoptimised interpreter on generated programs.
#[derive(Parser)]
struct Arguments {
    /// Only these generators [default: all, in turn]
    languages: Vec<String>,
    /// How many programs
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The engines to compare with the interpreter
    #[arg(long, value_enum, value_delimiter = ',', default_value = "jit,image")]
    engines: Vec<Engine>,
    /// How many programs to run at once [default: one for each core]
    #[arg(long)]
    jobs: Option<usize>,
}

fn main() -> ExitCode {
    let Arguments { languages, count, seed, engines, jobs } = Arguments::parse();
    let is_chosen = |name: &str| languages.is_empty() || languages.iter().any(|language| language == name);
    let generators: Vec<_> = GENERATORS.iter().filter(|generator| is_chosen(generator.name)).collect();
    assert!(!generators.is_empty(), "there is no such generator");
    let (next, failed) = (AtomicU64::new(seed), AtomicU64::new(0));
    std::thread::scope(|scope| {
        for _ in 0..jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)) {
            scope.spawn(|| {
                for seed in std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                    .take_while(|&next| next < seed + count)
                {
                    if let Err(failure) =
                        differential::compare(generators[seed as usize % generators.len()], seed, &engines)
                    {
                        println!("{failure}");
                        failed.fetch_add(1, Relaxed);
                    }
                }
            });
        }
    });
    let failed = failed.into_inner();
    println!("{} passed, {failed} failed", count - failed);
    if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
