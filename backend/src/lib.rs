//! Compiles the IR with Cranelift: into memory, into an image, or into an object file.
//!
//! It takes only verified programs, and knows no dialect. It is a part of the `rcc` command, not a stable library.

mod compile;
mod entries;
mod image;
mod jit;
mod object;
mod released;
mod target;
mod translate;

pub use image::Runner;
pub use jit::compile_in_memory;
pub use rcc_image::Nameplate;
pub use released::{assembly, cranelift_ir, image, jit, object_file};
pub use target::{PLATFORMS, Platform, Target};
