//! What the first release offered to find a console's state by name. Symbols now say what they are.

pub use super::EntryMode as Entered;

#[deprecated(note = "look for `Origin::Cleared`")]
pub const CLEARED: &str = "cleared";
#[deprecated(note = "look for `Origin::ControlDepth`")]
pub const STACK_DEPTH: &str = "stack.depth";
#[deprecated(note = "look for `Origin::ControlStack(Field::Link)`")]
pub const STACK_LINKS: &str = "stack.link";

/// Two spellings of one variable now have different names, and only the same origin.
#[deprecated(note = "the manifest's symbols are what lasts")]
pub fn is_lasting(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
        || ["stack.", "arguments", "for", "data.position"].iter().any(|start| name.starts_with(start))
}
