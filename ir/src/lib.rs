//! The intermediate representation that all of rcc's languages lower to.
//!
//! A [`Program`] is one graph of blocks. Values live only inside their block; whatever must last
//! longer is in a variable, and variables are in the frame. So every block is a place where a
//! program can be suspended, resumed or cut into native functions.
//!
//! Nothing here depends on the dialect. It is a part of the `rcc` command, not a stable library.

mod analysis;
mod builder;
mod eval;
mod inst;
mod instrument;
mod interpreter;
mod layout;
mod memo;
mod opt;
mod program;
mod signal_use;
mod stage;
mod text;
mod verify;

pub use builder::{Builder, Value};
pub use inst::{BinaryOp, Bounds, Condition, Inst, InstId, Terminator, UnaryOp};
pub use instrument::Marks;
pub use interpreter::interpret;
pub use layout::Layout;
pub use memo::Memo;
pub use opt::{optimise, passes};
pub use program::{Array, ArrayData, Block, BlockData, LabelData, Program, Region, Var, VarData};
pub use rcc_core::abi::{Fault, Label, SiteId, Type};
pub use signal_use::for_each_signal_use;
pub use stage::{Optimised, Verified};
pub use text::parse;
pub use verify::verify;
