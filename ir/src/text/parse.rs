//! Reads the text form. The result has not been verified.

use std::collections::BTreeMap;
use std::str::FromStr;

use cranelift_entity::{EntityRef, PrimaryMap};
use rcc_core::abi::{Fault, Label, Service, SiteId, Type};
use rcc_core::{Dialect, Error, Site};
use rustc_hash::FxHashMap;

use super::{DELIMITERS, Mnemonic, read_constant};
use crate::{
    Array, ArrayData, BinaryOp, Block, BlockData, Bounds, Condition, Inst, InstId, LabelData, Program,
    Region, Terminator, UnaryOp, Var, VarData,
};

/// Blocks keep their numbers, so those between them must be made too.
const MAX_BLOCKS: usize = 1 << 22;

type Parsed<T> = Result<T, String>;

pub fn parse(text: &str) -> Result<Program, Error> {
    let mut parser = Parser {
        program: Program::empty(Dialect::ALL[0], ""),
        vars: FxHashMap::default(),
        arrays: FxHashMap::default(),
        labels: BTreeMap::new(),
        open: None,
        values: FxHashMap::default(),
        rest: "",
    };
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if !line.is_empty() && !line.starts_with(';') {
            parser.rest = line;
            parser.line().map_err(|cause| Error::new(format!("line {number}: {cause}")))?;
        }
    }
    parser.finish().map_err(Error::new)
}

struct Parser<'a> {
    program: Program,
    /// By their spellings.
    vars: FxHashMap<&'a str, Var>,
    arrays: FxHashMap<&'a str, Array>,
    labels: BTreeMap<usize, Block>,
    /// The block that has no terminator yet, and its values.
    open: Option<Block>,
    values: FxHashMap<&'a str, InstId>,
    /// What is left of the line.
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn line(&mut self) -> Parsed<()> {
        match self.open {
            Some(block) => self.statement(block)?,
            None => self.declaration()?,
        }
        if self.rest.trim().is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    fn finish(mut self) -> Parsed<Program> {
        if let Some(block) = self.open {
            return Err(format!("{block} has no terminator"));
        }
        for (expected, (number, block)) in self.labels.into_iter().enumerate() {
            if number != expected {
                return Err(format!("no block has label {expected}"));
            }
            self.program.labels.push(LabelData { block, site: SiteId(0) });
        }
        Ok(self.program)
    }

    fn declaration(&mut self) -> Parsed<()> {
        if self.eat("program ") {
            self.program.file = String::from_utf8_lossy(&self.quoted()?).into();
            let name = self.after(",")?.word();
            let dialect = Dialect::ALL.iter().find(|dialect| dialect.name() == name);
            self.program.dialect = *dialect.ok_or_else(|| format!("there is no dialect `{name}`"))?;
        } else if self.eat("var ") {
            let (spelling, name) = self.name()?;
            let ty = self.after(":")?.ty()?;
            let initial = self.after("=")?.constant(ty)?;
            self.vars.insert(spelling, self.program.vars.push(VarData { name, ty, initial }));
        } else if self.eat("array ") {
            let (spelling, name) = self.name()?;
            let (length, ty) = (self.after(":")?.number()?, self.ty()?);
            let initial = self.after("=")?.list("[", "]", |this| this.constant(ty))?;
            self.arrays.insert(spelling, self.program.arrays.push(ArrayData { name, ty, length, initial }));
        } else if self.eat("text ") {
            if self.number::<usize>()? != self.program.texts.len() {
                return Err("texts are numbered in order, from 0".into());
            }
            let text = self.after("=")?.quoted()?;
            self.program.texts.push(text);
        } else if self.eat("region ") {
            self.number::<usize>()?;
            let hot = self.eat(", hot");
            self.program.regions.push(Region { blocks: Vec::new(), hot });
        } else {
            self.block_header()?;
        }
        Ok(())
    }

    fn block_header(&mut self) -> Parsed<()> {
        let block = self.block()?;
        self.program.regions.last_mut().ok_or("a block comes before any region")?.blocks.push(block);
        if self.rest.starts_with('(') {
            for (is_unsaved, var) in self.list("(", ")", |this| Ok((this.eat("unsaved "), this.var()?)))? {
                self.program.blocks[block].in_registers.push(var);
                self.program.unsaved[block].extend(is_unsaved.then_some(var));
            }
        }
        self.after(":")?;
        while self.eat("label ") {
            let number = self.number()?;
            if self.labels.insert(number, block).is_some() {
                return Err(format!("another block has label {number}"));
            }
        }
        self.program.blocks[block].cold = self.eat("cold");
        if self.eat("bounded") {
            self.program.bounded.insert(block);
        }
        self.values.clear();
        self.open = Some(block);
        Ok(())
    }

    fn statement(&mut self, block: Block) -> Parsed<()> {
        let word = self.word();
        if self.eat(":") {
            let ty = self.ty()?;
            let inst = self.after("=")?.definition(ty)?;
            self.values.insert(word, self.program.blocks[block].insts.push(inst));
        } else if let Some(inst) = self.effect(word)? {
            self.program.blocks[block].insts.push(inst);
        } else {
            self.program.blocks[block].terminator = self.terminator(word)?;
            self.open = None;
        }
        Ok(())
    }

    /// An instruction that yields a value.
    fn definition(&mut self, ty: Type) -> Parsed<Inst> {
        Ok(match self.word() {
            "load" if self.rest.ends_with(']') => Inst::LoadElement(self.array()?, self.index()?),
            "load" => Inst::Load(self.var()?),
            "peek" => Inst::Peek(self.value()?),
            "select" => Inst::Select(self.value()?, self.next_value()?, self.next_value()?),
            "call" => self.call()?,
            word if let Some(op) = UnaryOp::named(word) => Inst::Unary(op, self.value()?),
            word if let Some(op) = BinaryOp::named(word) => {
                Inst::Binary(op, self.value()?, self.next_value()?)
            }
            word if let Some(test) = Condition::named(word) => {
                Inst::Compare(test, self.value()?, self.next_value()?)
            }
            word => {
                Inst::Const(ty, read_constant(ty, word).ok_or_else(|| format!("`{word}` yields no value"))?)
            }
        })
    }

    /// An instruction that yields none. Returns `None` if the word begins something else.
    fn effect(&mut self, word: &str) -> Parsed<Option<Inst>> {
        Ok(Some(match word {
            "store" if self.rest.rsplit_once(',').is_some_and(|(target, _)| target.ends_with(']')) => {
                Inst::StoreElement(self.array()?, self.index()?, self.next_value()?)
            }
            "store" => Inst::Store(self.var()?, self.next_value()?),
            "poke" => Inst::Poke(self.value()?, self.next_value()?),
            "call" => self.call()?,
            "check" => Inst::Check(
                self.value()?,
                self.bounds()?,
                Fault(self.after("else fault")?.number()?),
                self.site()?,
            ),
            "guard" => Inst::Guard(self.value()?, self.bounds()?, self.after("else")?.block()?),
            "charge" if self.rest.trim_start().starts_with('v') => Inst::ChargeFor(self.value()?),
            "charge" => Inst::Charge(self.number()?),
            "safepoint" => Inst::Safepoint(self.number()?, Label(self.after(", label")?.number()?)),
            _ => return Ok(None),
        }))
    }

    fn terminator(&mut self, word: &str) -> Parsed<Terminator> {
        let likely = |this: &mut Self| Ok((Label(this.number()?), this.after(":")?.block()?));
        Ok(match word {
            "jump" => Terminator::Jump(self.block()?),
            "branch" => {
                Terminator::Branch(self.value()?, self.after(",")?.block()?, self.after(",")?.block()?)
            }
            "switch" => Terminator::Switch(
                self.value()?,
                self.after(",")?.list("[", "]", Parser::block)?,
                self.after(",")?.block()?,
            ),
            "enter" => Terminator::Enter(self.block()?, Label(self.after(", back to label")?.number()?)),
            "resume" => Terminator::Resume(self.value()?, self.after(",")?.list("[", "]", likely)?),
            "fault" => Terminator::Fault(Fault(self.number()?), self.site()?),
            "end" => Terminator::End,
            _ => return Err(format!("`{word}` is no instruction or terminator")),
        })
    }

    fn call(&mut self) -> Parsed<Inst> {
        let name = self.word();
        let service = Service::named(name).ok_or_else(|| format!("there is no service `{name}`"))?;
        Ok(Inst::Call(service, self.list("(", ")", Parser::value)?.into(), self.site()?))
    }

    // Operands

    fn value(&mut self) -> Parsed<InstId> {
        let word = self.word();
        self.values.get(word).copied().ok_or_else(|| format!("`{word}` is no earlier value of this block"))
    }

    fn next_value(&mut self) -> Parsed<InstId> {
        self.after(",")?.value()
    }

    fn index(&mut self) -> Parsed<InstId> {
        let index = self.after("[")?.value()?;
        self.after("]").map(|_| index)
    }

    fn var(&mut self) -> Parsed<Var> {
        let (spelling, _) = self.name()?;
        self.vars.get(spelling).copied().ok_or_else(|| format!("there is no variable {spelling}"))
    }

    fn array(&mut self) -> Parsed<Array> {
        let (spelling, _) = self.name()?;
        self.arrays.get(spelling).copied().ok_or_else(|| format!("there is no array {spelling}"))
    }

    fn block(&mut self) -> Parsed<Block> {
        let number: usize = self.after("block")?.number()?;
        if number >= MAX_BLOCKS {
            return Err(format!("blocks are numbered below {MAX_BLOCKS}"));
        }
        let blocks: &mut PrimaryMap<Block, BlockData> = &mut self.program.blocks;
        while blocks.len() <= number {
            blocks.push(BlockData::new(Terminator::End));
        }
        Ok(Block::new(number))
    }

    fn bounds(&mut self) -> Parsed<Bounds> {
        let rest = self.after("in ")?.rest;
        let (text, rest) = rest.split_at(rest.find(' ').unwrap_or(rest.len()));
        let end = |digits: &str, open| if digits.is_empty() { Some(open) } else { digits.parse().ok() };
        let bounds = text.split_once("..").and_then(|(low, high)| {
            let high = if high.is_empty() { high } else { high.strip_prefix('=')? };
            Some(Bounds::new(end(low, i64::MIN)?, end(high, i64::MAX)?))
        });
        self.rest = rest;
        bounds.ok_or_else(|| format!("`{text}` is no range"))
    }

    fn site(&mut self) -> Parsed<SiteId> {
        let (line, column) = (self.after("@")?.number()?, self.after(":")?.number()?);
        self.program.sites.push(Site { line, column, ..Site::default() });
        Ok(SiteId(self.program.sites.len() as u32 - 1))
    }

    fn ty(&mut self) -> Parsed<Type> {
        let word = self.word();
        Type::named(word).ok_or_else(|| format!("`{word}` is no type"))
    }

    fn constant(&mut self, ty: Type) -> Parsed<i64> {
        let word = self.word();
        read_constant(ty, word).ok_or_else(|| format!("`{word}` is no {}", ty.mnemonic()))
    }

    // Tokens

    /// Returns the whole spelling, and the name without its quotes or its number.
    fn name(&mut self) -> Parsed<(&'a str, String)> {
        let start = self.rest.trim_start();
        let mut name = if start.starts_with('"') {
            String::from_utf8_lossy(&self.quoted()?).into_owned()
        } else {
            self.word().into()
        };
        if self.eat("()") {
            name += "()";
        }
        if self.eat("(") {
            self.number::<u32>()?;
            self.after(")")?;
        }
        Ok((&start[..start.len() - self.rest.len()], name))
    }

    fn quoted(&mut self) -> Parsed<Vec<u8>> {
        let (mut characters, mut bytes) = (self.after("\"")?.rest.chars(), Vec::new());
        loop {
            match characters.next().ok_or("the text has no end")? {
                '"' => break,
                '\\' => bytes.push(unescape(&mut characters).ok_or("the text has a bad escape")?),
                character => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            }
        }
        self.rest = characters.as_str();
        Ok(bytes)
    }

    fn list<T>(&mut self, open: &str, close: &str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        self.after(open)?;
        while !self.eat(close) {
            items.push(item(if items.is_empty() { self } else { self.after(",")? })?);
        }
        Ok(items)
    }

    fn number<T: FromStr>(&mut self) -> Parsed<T> {
        let word = self.word();
        word.parse().map_err(|_| format!("`{word}` is not a number that fits here"))
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let word;
        (word, self.rest) =
            rest.split_at(rest.find(|character| DELIMITERS.contains(character)).unwrap_or(rest.len()));
        word
    }

    fn eat(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    /// Passes a token that must come next.
    fn after(&mut self, token: &str) -> Parsed<&mut Self> {
        if self.eat(token) { Ok(self) } else { Err(self.expected(&format!("`{}`", token.trim_end()))) }
    }

    fn expected(&self, wanted: &str) -> String {
        format!("expected {wanted}, found `{}`", self.rest.trim())
    }
}

/// The byte for what follows a backslash.
fn unescape(characters: &mut std::str::Chars<'_>) -> Option<u8> {
    Some(match characters.next()? {
        'n' => b'\n',
        'r' => b'\r',
        't' => b'\t',
        'x' => (characters.next()?.to_digit(16)? << 4 | characters.next()?.to_digit(16)?) as u8,
        quote @ ('\\' | '\'' | '"') => quote as u8,
        _ => return None,
    })
}
