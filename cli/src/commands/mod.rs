//! A file for each command.

pub(crate) mod build;
pub(crate) mod check;
pub(crate) mod completions;
pub(crate) mod console;
pub(crate) mod explain;
pub(crate) mod init;
pub(crate) mod list;
pub(crate) mod run;
mod safe;
pub(crate) mod send;
pub(crate) mod targets;
pub(crate) mod test;
