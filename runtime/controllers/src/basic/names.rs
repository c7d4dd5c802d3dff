//! How the cards tell variables apart.

use rcc_core::num::scan_constant;
use rcc_core::watch::{Home, Variable};

const FORMS: &str = "name a variable as in `LEVEL`, an element as in `T(3)`, or a string as in `$(0)`";

/// All that a card keeps of a name: its last character, and a hash of its first and its length.
pub fn name_key(name: &[u8]) -> u16 {
    u16::from_be_bytes(match *name {
        [first, .., last] => [last, first.wrapping_add(((name.len() - 2) * 26) as u8)],
        _ => [0, name.first().copied().unwrap_or_default()],
    })
}

/// Reads a name as a card would, in any letter case and with any blanks. The error is a remedy.
pub(super) fn variable(name: &str) -> Result<Variable, String> {
    let spelling = name.replace([' ', '\t'], "").to_ascii_uppercase();
    let Some((name, subscript)) = spelling.strip_suffix(')').and_then(|rest| rest.split_once('(')) else {
        return Ok(Variable::new(&spelling, Home::Scalar { key: key(&spelling)? }));
    };
    let index = match scan_constant(subscript.as_bytes()) {
        Some((Ok(number), length)) if length == subscript.len() => number.to_word().ok(),
        _ => None,
    };
    let index = index.ok_or("a subscript here must be a number from 0 to 65535")?;
    let home = match name {
        "$" => Home::String(index),
        _ => Home::Element { key: key(name)?, index: index.into() },
    };
    Ok(Variable::new(&format!("{name}({index})"), home))
}

fn key(name: &str) -> Result<u32, &'static str> {
    let is_name = name.starts_with(|first: char| first.is_ascii_uppercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_name { Ok(name_key(name.as_bytes()).into()) } else { Err(FORMS) }
}
