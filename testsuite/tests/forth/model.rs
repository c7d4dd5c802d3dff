//! A plain interpreter of the manual's words, which shares nothing with rcc. All three engines run
//! one lowering, so only this can show that the lowering itself is right.

use std::collections::HashMap;

pub(crate) const OVERFLOW: &str = "Data stack overflow";
const UNDERFLOW: &str = "Data stack underflow";

type Step<T = ()> = Result<T, &'static str>;

#[derive(Default)]
struct Machine<'a> {
    words: HashMap<&'a str, &'a [&'a str]>,
    stack: Vec<f32>,
    variables: HashMap<usize, f32>,
    printed: Vec<f32>,
}

/// The numbers that BGRND prints, and the error that stops it.
pub(crate) fn run(source: &str) -> (Vec<f32>, Option<&'static str>) {
    let tokens: Vec<&str> = source.split_whitespace().collect();
    let definitions = tokens.split(|&token| token == ";").filter(|definition| !definition.is_empty());
    let mut machine = Machine {
        words: definitions.map(|tokens| (tokens[1], &tokens[2..])).collect(),
        ..Machine::default()
    };
    let error = machine.call(machine.words["BGRND"]).err();
    (machine.printed, error)
}

/// The position after the next of `ends` that is not inside a further structure.
fn skip(body: &[&str], from: usize, opener: &str, closer: &str, ends: &[&str]) -> usize {
    let mut depth = 0;
    let found = body[from..].iter().position(|word| {
        let is_end = depth == 0 && ends.contains(word);
        depth += i32::from(*word == opener) - i32::from(*word == closer);
        is_end
    });
    from + found.expect("structures are paired") + 1
}

fn bits(cell: f32) -> u16 {
    match cell.round() as i64 {
        ..-65536 => 0,
        number => number.min(65535) as u16,
    }
}

impl Machine<'_> {
    fn pop(&mut self) -> Step<f32> {
        self.stack.pop().ok_or(UNDERFLOW)
    }

    fn pop_within(&mut self, low: usize, high: usize, error: &'static str) -> Step<usize> {
        let number = self.pop()?.round();
        (low as f32..=high as f32).contains(&number).then_some(number as usize).ok_or(error)
    }

    fn below_top(&self, cells: usize) -> Step<usize> {
        self.stack.len().checked_sub(cells).ok_or(UNDERFLOW)
    }

    fn call(&mut self, body: &[&str]) -> Step {
        // Where each open loop starts, with its limit and index; and each ARG's base and count.
        let (mut loops, mut begins, mut frames) = (Vec::<(usize, f32, f32)>::new(), Vec::new(), Vec::new());
        let mut next = 0;
        while let Some(&word) = body.get(next) {
            next += 1;
            match word {
                "IF" if self.pop()? == 0.0 => next = skip(body, next, "IF", "ENDIF", &["ELSE", "ENDIF"]),
                "ELSE" => next = skip(body, next, "IF", "ENDIF", &["ENDIF"]),
                "IF" | "ENDIF" | "CASE" | "SPACE" => {}
                "OF" => match (self.pop()?, self.pop()?) {
                    (most, argument) if argument <= most => {}
                    (_, argument) => {
                        self.stack.push(argument);
                        next = skip(body, next, "CASE", "ENDCASE", &["ENDOF"]);
                    }
                },
                "ENDOF" => next = skip(body, next, "CASE", "ENDCASE", &["ENDCASE"]),
                "ELSOF" | "ENDCASE" | "DROP" => _ = self.pop()?,
                "BEGIN" => begins.push(next),
                "UNTIL" if self.pop()? == 0.0 => next = begins[begins.len() - 1],
                "UNTIL" => _ = begins.pop(),
                "DO" => {
                    let (index, limit) = (self.pop()?, self.pop()?);
                    loops.push((next, limit, index));
                }
                "I" => self.stack.push(loops[loops.len() - 1].2),
                "LEAVE" => {
                    if let Some((_, limit, index)) = loops.last_mut() {
                        *index = *limit;
                    }
                }
                "LOOP" | "+LOOP" => {
                    let step = if word == "LOOP" { 1.0 } else { self.pop()? };
                    let (start, limit, index) = loops.pop().expect("DO came first");
                    if (limit - index - step) * step > 0.0 {
                        loops.push((start, limit, index + step));
                        next = start;
                    }
                }
                _ if word.ends_with("ARG") || word.ends_with("RES") => self.local(word, &mut frames)?,
                _ => self.simple(word)?,
            }
            if self.stack.len() > 256 {
                return Err(OVERFLOW);
            }
        }
        Ok(())
    }

    fn local(&mut self, word: &str, frames: &mut Vec<(usize, usize)>) -> Step {
        if word == "ARG" {
            let count = self.pop_within(0, 8, "ARG/RES argument out of range")?;
            frames.push((self.below_top(count)?, count));
            self.stack.extend([0.0; 8]);
            return Ok(());
        }
        let (base, count) = frames[frames.len() - 1];
        if word == "RES" {
            let kept = self.pop_within(0, 8, "ARG/RES argument out of range")?;
            let results = self.stack.get(base + count..base + count + kept).ok_or(UNDERFLOW)?.to_vec();
            self.stack.splice(base.., results);
            frames.pop();
            return Ok(());
        }
        self.below_top(if word.starts_with("SET") { 2 } else { 1 })?;
        let (first, last) = if word.ends_with("ARG") { (base, count) } else { (base + count, 8) };
        let index = first + self.pop_within(1, last, "LOCAL VARIABLE argument out of range")? - 1;
        if word.starts_with("SET") {
            let value = self.pop()?;
            *self.stack.get_mut(index).ok_or(UNDERFLOW)? = value;
        } else {
            self.stack.push(*self.stack.get(index).ok_or(UNDERFLOW)?);
        }
        Ok(())
    }

    fn simple(&mut self, word: &str) -> Step {
        let max = |a: f32, b| if a > b || a.is_nan() { a } else { b };
        let min = |a: f32, b| if a < b || a.is_nan() { a } else { b };
        let result = match word {
            _ if let Ok(number) = word.parse() => number,
            _ if let Some(body) = self.words.get(word) => return self.call(body),
            "." => return self.pop().map(|number| self.printed.push(number)),
            "DUP" | "OVER" => self.stack[self.below_top(if word == "DUP" { 1 } else { 2 })?],
            "SWAP" | "ROT" => self.stack.remove(self.below_top(if word == "SWAP" { 2 } else { 3 })?),
            "?DUP" if self.stack[self.below_top(1)?] == 0.0 => return Ok(()),
            "?DUP" => return self.simple("DUP"),
            "PICK" | "ROLL" => {
                let position = self.pop_within(1, usize::MAX, "Illegal word use")?;
                let index = self.below_top(position)?;
                if word == "PICK" { self.stack[index] } else { self.stack.remove(index) }
            }
            "GETEXT" => {
                let is_missing = (self.pop()?, self.pop()?) != (1.0, 3.0);
                self.stack.extend((!is_missing).then_some(7.0));
                is_missing.into()
            }
            "GETVAR" | "SETVAR" | "SUMVAR" | "DIFVAR" => {
                self.below_top(if word == "GETVAR" { 1 } else { 2 })?;
                let number = self.pop_within(1, 64, "VARIABLE argument out of range")?;
                let old = self.variables.get(&number).copied().unwrap_or(0.0);
                let given = if word == "GETVAR" { old } else { self.pop()? };
                let new = if word == "SUMVAR" { old + given } else { given };
                self.variables.insert(number, new);
                match word {
                    "SETVAR" => return Ok(()),
                    "DIFVAR" => new - old,
                    _ => new,
                }
            }
            "ABS" => self.pop()?.abs(),
            "MINUS" => -self.pop()?,
            "INT" => self.pop()?.trunc(),
            "SQR" => self.pop()?.powi(2),
            "SQRT" => self.pop()?.sqrt(),
            "NOT" | "0=" => (self.pop()? == 0.0).into(),
            "0<" => (self.pop()? < 0.0).into(),
            "0>" => (self.pop()? > 0.0).into(),
            "MID" => {
                let (c, b, a) = (self.pop()?, self.pop()?, self.pop()?);
                max(min(a, b), min(max(a, b), c))
            }
            _ => match (word, self.pop()?, self.pop()?) {
                ("+", b, a) => a + b,
                ("-", b, a) => a - b,
                ("*", b, a) => a * b,
                ("/", b, a) => a / b,
                ("MAX", b, a) => max(a, b),
                ("MIN", b, a) => min(a, b),
                ("AND", b, a) => (bits(a) & bits(b)).into(),
                ("OR", b, a) => (bits(a) | bits(b)).into(),
                ("XOR", b, a) => (bits(a) ^ bits(b)).into(),
                ("<", b, a) => (a < b).into(),
                (">", b, a) => (a > b).into(),
                ("=", b, a) => (a == b).into(),
                _ => panic!("the model has no word {word}"),
            },
        };
        self.stack.push(result);
        Ok(())
    }
}
