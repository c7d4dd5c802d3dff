//! The command line of an image, with the run options that were built into it.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, CommandFactory, FromArgMatches, Parser};
use rcc_image::{Nameplate, Stamp};

use crate::{RunOptions, read_map, run_main};

const EXAMPLES: &str = "\
Examples, for an image called plant:
  ./plant --clock virtual --for 1h30m --inputs inputs.csv --trace timing.svg
  ./plant --io plant.io.toml --state /var/lib/plant
  ./plant --io plant.io.toml --safe";

/// A controller program, compiled by rcc.
#[derive(Parser)]
#[command(name = "image", after_help = EXAMPLES)]
struct CommandLine {
    #[command(flatten)]
    options: RunOptions,
}

/// Runs the programs attached to this executable. Returns `None` if it is no image.
pub fn run_attached() -> Option<ExitCode> {
    let attached = rcc_image::load_attached()?;
    let nameplate = attached.as_ref().map(|(nameplate, _)| nameplate.clone()).unwrap_or_default();
    let matches = command(nameplate).get_matches();
    let CommandLine { options } =
        CommandLine::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    Some(run_main(|| crate::run(&attached?.1, &options, &read_map(options.io.as_deref())?)))
}

fn command(Nameplate { sources, options }: Nameplate) -> Command {
    let mut version =
        format!("built by rcc {}\nruntime: {:016x}", env!("CARGO_PKG_VERSION"), Stamp::BLANK.build);
    for (name, digest) in sources {
        let digest = digest.map_or("not a file".into(), |digest| format!("SHA-256 {digest}"));
        version += &format!("\nsource: {} ({digest})", name.escape_debug());
    }
    let mut command = CommandLine::command();
    for (id, values) in options {
        let values: Vec<_> = values.into_iter().map(|value| &*OsString::from_vec(value).leak()).collect();
        command = command.mut_arg(id, |option| {
            for value in &values {
                version += &format!("\nbuilt in: --{}", option.get_long().unwrap_or_default());
                if option.get_action().takes_values() {
                    version += &format!(" {}", value.to_string_lossy().escape_debug());
                }
            }
            option.default_values(values)
        });
    }
    command.version(&*version.leak())
}

/// The run options as `rcc build` takes them: checked, but kept as they were typed.
pub struct BuiltInOptions {
    pub options: RunOptions,
    /// For [`Nameplate::options`].
    pub values: Vec<(String, Vec<Vec<u8>>)>,
}

impl FromArgMatches for BuiltInOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<BuiltInOptions, clap::Error> {
        let mut values = Vec::new();
        for id in CommandLine::command().get_arguments().map(|option| option.get_id().as_str()) {
            if matches.value_source(id) == Some(ValueSource::CommandLine) {
                let typed = matches.get_raw(id).into_iter().flatten();
                values.push((id.into(), typed.map(|value| value.as_bytes().into()).collect()));
            }
        }
        Ok(BuiltInOptions { options: RunOptions::from_arg_matches(matches)?, values })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = BuiltInOptions::from_arg_matches(matches)?;
        Ok(())
    }
}

impl Args for BuiltInOptions {
    /// `rcc run --help` has them, and here they would bury the options of the build.
    fn augment_args(command: Command) -> Command {
        command.args(CommandLine::command().get_arguments().map(|option| option.clone().hide(true)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        BuiltInOptions::augment_args(command)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_examples_in_the_help_parse() {
        let help = command(Nameplate::default()).render_help().to_string();
        let examples: Vec<_> = help.lines().filter(|line| line.starts_with("  ./plant ")).collect();
        assert!(!examples.is_empty(), "{help}");
        for example in examples {
            command(Nameplate::default()).try_get_matches_from(example.split_whitespace()).unwrap();
        }
    }
}
