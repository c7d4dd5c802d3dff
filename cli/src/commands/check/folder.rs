//! Finds the programs in a folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rcc_core::Error;
use rcc_driver::read_source;
use rcc_frontend::{Dump, Language, Options};
use rcc_host::say;
use walkdir::{DirEntry, WalkDir};

/// What terminal programs and editors call a file, be it a program or a page of notes.
const TEXT_EXTENSIONS: [&str; 3] = ["txt", "log", "cap"];

/// The file itself, or the programs in a folder and those below it, in the order of their names.
pub(super) fn programs_at(path: &Path, options: &Options) -> Vec<Result<PathBuf, Error>> {
    if !path.is_dir() {
        return vec![Ok(path.into())];
    }
    let is_visible =
        |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let is_wanted =
        |language| options.dialect.is_none_or(|dialect| Language::of_dialect(dialect) == language);
    let unreadable = |cause: walkdir::Error| {
        let folder = cause.path().unwrap_or(path).to_owned();
        Error::file("read", &folder, cause.into_io_error().map(|cause| cause.to_string()).unwrap_or_default())
    };
    let (mut found, mut passed_over) = (Vec::new(), 0);
    for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible) {
        match entry.map(DirEntry::into_path) {
            Err(cause) => found.push(Err(unreadable(cause))),
            Ok(file) if !file.is_file() => {}
            Ok(file) if is_text(&file) => match language_of_text(&file, options) {
                Some(language) => found.extend(is_wanted(language).then_some(Ok(file))),
                None => passed_over += 1,
            },
            Ok(file) if Dump::has_extension(&file) => {
                found.extend(is_wanted_dump(&file, options).then_some(Ok(file)));
            }
            Ok(file) => {
                found.extend(Language::of_extension(&file).is_some_and(is_wanted).then_some(Ok(file)))
            }
        }
    }
    if passed_over > 0 {
        let files = if passed_over == 1 { "1 text file".into() } else { format!("{passed_over} text files") };
        say(format_args!(
            "note: no program was found in {files} under {}; name a file to see why",
            path.display()
        ));
    }
    if found.is_empty() {
        let cause = "no file in it has a program's extension, such as .bas; name the files themselves";
        found.push(Err(Error::file("check", path, cause)));
    }
    found
}

/// Most such files in a project are firmware or data, which are no failure of the check.
fn is_wanted_dump(file: &Path, options: &Options) -> bool {
    read_source(file)
        .is_ok_and(|source| source.dump().is_some() && Language::of(&source, options.dialect).is_ok())
}

fn is_text(file: &Path) -> bool {
    file.extension()
        .is_some_and(|extension| TEXT_EXTENSIONS.iter().any(|text| extension.eq_ignore_ascii_case(text)))
}

/// A numbered list looks like BASIC until it is parsed, so most lines must be free of errors too.
fn language_of_text(file: &Path, options: &Options) -> Option<Language> {
    let source = read_source(file).ok()?;
    if source.dump().is_some() {
        return Language::of(&source, options.dialect).ok();
    }
    let language = Language::of(&source, None).ok()?;
    let mut strict = options.clone();
    (strict.dialect, strict.lenient) = (None, false);
    let errors = rcc_frontend::check(&source, &strict).ok()?.into_iter().filter(|finding| finding.is_error());
    let faulty: BTreeSet<usize> = errors.map(|error| source.line_of(error.span.start)).collect();
    let lines = source.text().lines().filter(|line| !line.trim().is_empty()).count();
    (2 * faulty.len() < lines).then_some(language)
}
