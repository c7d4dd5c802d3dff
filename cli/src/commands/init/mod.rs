//! `rcc init`

mod io_map;
mod model;
mod survey;
mod test;
mod unit;

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;

use rcc_core::{Error, Status};
use rcc_host::{Trial, say};
use survey::Survey;

use crate::chip_flags::CodeFile;
use crate::sources::{Flag, Sources};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    sources: Sources,
}

/// What the files are written from.
struct Project {
    /// The program's name, in characters that need no quotes in a shell or a unit.
    name: String,
    /// As they are named from the folder of the first.
    programs: Vec<String>,
    flags: Vec<(&'static str, Flag)>,
    survey: Survey,
}

pub(crate) fn init(Arguments { sources }: &Arguments) -> Result<Status, Error> {
    if let Some(path) = sources.files.iter().find(|path| path.exists() && !path.is_file()) {
        return Err(Error::file("start a project for", path, "it is not a file; name the saved program"));
    }
    let Some(programs) = sources.lower(&sources.options(None)?)? else { return Ok(Status::Findings) };
    let folder = sources.files[0].parent().unwrap_or(Path::new(""));
    let stem = sources.files[0].file_stem().unwrap_or_default().to_string_lossy();
    let beside =
        |file: &CodeFile| Ok(CodeFile { path: name_from(folder, &file.path)?.into(), ..*file }.to_string());
    let code = sources.chips.code.iter().map(beside).collect::<Result<Vec<_>, Error>>()?;
    let mut flags = sources.flags();
    flags.extend((!code.is_empty()).then_some(("code", Flag::Words(code))));
    let project = Project {
        name: plain_name(&stem),
        programs: sources.files.iter().map(|path| name_from(folder, path)).collect::<Result<_, _>>()?,
        flags,
        survey: Survey::of(programs)?,
    };
    for (extension, text) in [
        ("io.toml", io_map::write(&project)),
        ("plant.toml", model::write(&project)),
        ("test.toml", test::write(&project)),
        ("service", unit::write(&project)),
    ] {
        create(&folder.join(format!("{}.{extension}", project.name)), &text)?;
    }
    let test = folder.join(format!("{}.test.toml", project.name));
    if let Some(halted) = &project.survey.halted {
        let (test, remedy) = (test.display(), Trial::how_to_start(halted));
        say(format_args!("warning: no program starts at power-up, so {test} cannot run yet; {remedy}"));
    }
    say(format_args!(
        "Each file says what to fill in. Begin with: rcc test {}",
        shell_word(&test.to_string_lossy())
    ));
    Ok(Status::Done)
}

fn plain_name(stem: &str) -> String {
    let is_plain = |index: usize, c: char| c.is_ascii_alphanumeric() || (c == '-' && index > 0);
    stem.char_indices().map(|(index, c)| if is_plain(index, c) { c } else { '_' }).collect()
}

fn name_from(folder: &Path, path: &Path) -> Result<String, Error> {
    let name = match path.file_name() {
        Some(name) if path.parent() == Some(folder) => name.into(),
        _ => std::path::absolute(path).map_err(|cause| Error::file("find", path, cause))?,
    };
    let plain = name.to_str().filter(|name| !name.contains(char::is_control)).map(str::to_owned);
    plain.ok_or_else(|| Error::file("start a project for", path, "its name is not plain text; rename it"))
}

/// Leaves alone whatever has the name already, even a link to nothing.
fn create(path: &Path, text: &str) -> Result<(), Error> {
    match File::create_new(path) {
        Ok(mut file) => {
            file.write_all(text.as_bytes()).map_err(|cause| {
                // A second try would otherwise keep the fragment.
                let _ = fs::remove_file(path);
                Error::file("write", path, cause)
            })?;
            say(format_args!("wrote {}", path.display()));
        }
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {
            say(format_args!("kept {}, which exists already", path.display()));
        }
        Err(cause) => return Err(Error::file("write", path, cause)),
    }
    Ok(())
}

impl Project {
    /// The programs and their flags, as `rcc run` and `rcc build` take them.
    fn arguments(&self) -> String {
        let mut words: Vec<String> = self.programs.iter().map(|program| shell_word(program).into()).collect();
        for (name, flag) in &self.flags {
            words.push(match flag {
                Flag::Set => format!("--{name}"),
                Flag::Number(number) => format!("--{name} {number}"),
                Flag::Word(word) => format!("--{name} {}", shell_word(word)),
                Flag::Words(all) => all
                    .iter()
                    .map(|word| format!("--{name} {}", shell_word(word)))
                    .collect::<Vec<_>>()
                    .join(" "),
            });
        }
        words.join(" ")
    }
}

fn shell_word(word: &str) -> Cow<'_, str> {
    if word.chars().all(|c| c.is_alphanumeric() || "_-./@".contains(c)) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''").replace(char::is_control, "?")).into()
}
