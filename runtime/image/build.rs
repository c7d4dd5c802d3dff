//! Hashes the runtime's source, so that rcc can refuse a runner that was built from another.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut files = Vec::new();
    // A published crate has no siblings, and its version stands for their source.
    for folder in ["src", "../core/src", "../controllers/src", "../iomap/src", "../plant/src", "../host/src"]
        .map(Path::new)
    {
        if folder.is_dir() {
            println!("cargo::rerun-if-changed={}", folder.display());
            collect(folder, &mut files)?;
        }
    }
    files.sort();
    let mut hash = fnv1a(0xCBF2_9CE4_8422_2325, env!("CARGO_PKG_VERSION").as_bytes());
    for file in files {
        hash = fnv1a(hash, &fs::read(file)?);
    }
    let folder = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&folder).join("build_hash.rs"), hash.to_string())
}

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    Ok(())
}

/// It gives the same answer under every toolchain that may build a runner.
fn fnv1a(hash: u64, bytes: &[u8]) -> u64 {
    bytes.iter().fold(hash, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
}
