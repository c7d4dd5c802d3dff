//! The functions of the first release, which take a program that has yet to be verified.

use rcc_core::{Error, Executable};
use rcc_ir::{Program, Verified};

use crate::{Runner, Target, compile_in_memory};

pub fn jit(program: Program) -> Result<Executable, Error> {
    compile_in_memory(Verified::new(program)?)
}

pub fn image(programs: &[Program], target: &Target, runner: Runner) -> Result<Vec<u8>, Error> {
    let programs: Result<Vec<_>, _> = programs.iter().cloned().map(Verified::new).collect();
    target.image(&programs?, false, &crate::Nameplate::default(), runner)
}

pub fn object_file(program: &Program, target: &Target) -> Result<Vec<u8>, Error> {
    target.object_file(&Verified::new(program.clone())?)
}

pub fn assembly(program: &Program, target: &Target) -> Result<String, Error> {
    target.assembly(&Verified::new(program.clone())?)
}

pub fn cranelift_ir(program: &Program, target: &Target) -> Result<String, Error> {
    target.cranelift_ir(&Verified::new(program.clone())?)
}
