//! What the fuzz targets share.

mod plant;

pub use plant::simulate;
use rcc_ir::Verified;
use std::fs;
use std::path::PathBuf;

use rcc_core::Dialect;
use rcc_frontend::{Options, Source};

/// Takes a file through decoding, every rule, lowering, the verifier and the optimiser. Its length
/// picks one of the dialects, or leaves that to rcc.
pub fn source(name: &str, bytes: &[u8], dialects: &[Dialect]) {
    let Ok(source) = Source::decode(name, bytes) else { return };
    let mut options = Options::default();
    (options.dialect, options.lenient) = (dialects.get(bytes.len() % (dialects.len() + 1)).copied(), true);
    let Ok(findings) = rcc_frontend::check(&source, &options) else { return };
    for finding in &findings {
        for span in finding.related.iter().map(|&(span, _)| span).chain([finding.span]) {
            assert!(source.position(span.start) <= source.position(span.end), "{finding:?}");
        }
    }
    for finding in findings.iter().take(2) {
        _ = finding.render(&source, false);
    }
    if let Some(program) = rcc_frontend::compile(&source, &options).unwrap().program {
        Verified::lowered(program).unwrap().optimise().unwrap();
    }
}

/// Types at the console of one of the dialects, by the text's length. A line feed stands for Return.
pub fn console(text: &[u8], dialects: &[Dialect]) {
    let keys: Vec<u8> = text.iter().map(|&key| if key == b'\n' { b'\r' } else { key }).collect();
    rcc_console::fuzzing::type_at(dialects[keys.len() % dialects.len()], &keys);
}

/// Writes a file in a folder of this process's own, for the readers that take a path.
pub fn scratch_file(name: &str, bytes: &[u8]) -> PathBuf {
    let folder = std::env::temp_dir().join(format!("rcc-fuzz-{}", std::process::id()));
    fs::create_dir_all(&folder).and_then(|()| fs::write(folder.join(name), bytes)).unwrap();
    folder.join(name)
}
