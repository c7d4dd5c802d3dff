//! Text that the controller never reads, because it has gone elsewhere by then.

use super::lexer::Token;
use super::parser::Tokens;

/// How many tokens of a statement are read. `is_branch` is for a line number after THEN or ELSE.
pub(super) fn length_read(tokens: &Tokens, is_branch: bool) -> usize {
    match tokens {
        // `ENDTIME=5` is meant as an assignment, and is better refused.
        [(_, word), (_, next), rest @ ..]
            if word.end == next.start
                && rest.iter().any(|(token, _)| matches!(token, Token::Equals))
                && !is_branch =>
        {
            tokens.len()
        }
        [(Token::End | Token::Return | Token::Reti, _), ..] => 1,
        [(Token::Goto, _), (Token::Number(_), _), (Token::Name(_) | Token::Remark, _), ..] => 2,
        [(Token::Goto, _), (Token::Number(_), _), ..] if is_branch => 2,
        [(Token::On, _), ..] => end_of_lines(tokens).unwrap_or(tokens.len()),
        _ => tokens.len(),
    }
}

/// Where the last line number of an ON ends, if nothing but line numbers comes before it.
fn end_of_lines(tokens: &Tokens) -> Option<usize> {
    let first = tokens.iter().position(|(token, _)| matches!(token, Token::Goto | Token::Gosub))? + 1;
    matches!(tokens.get(first), Some((Token::Number(_), _))).then_some(())?;
    let is_further = |pair: &[_]| matches!(pair, [(Token::Comma, _), (Token::Number(_), _)]);
    let end = first + 1 + 2 * tokens[first + 1..].chunks(2).take_while(|pair| is_further(pair)).count();
    (!tokens[end..].windows(2).any(is_further)).then_some(end)
}
