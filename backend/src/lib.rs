//! Compiles the IR with Cranelift: into memory, into an image, or into an object file.
//!
//! This crate knows no dialect. It is a part of the `rcc` command, not a stable library.

mod compile;
mod entries;
mod image;
mod jit;
mod object;
mod target;
mod translate;

pub use compile::{assembly, cranelift_ir};
pub use image::{Runner, image};
pub use jit::jit;
pub use object::object_file;
pub use target::{PLATFORMS, Platform, Target};
