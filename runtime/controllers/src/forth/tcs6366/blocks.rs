//! The blocks of the data base and their parameters. The instrument's own tables are lost, so all
//! of this is assumed, apart from the few names that the programming manual uses.

use rcc_core::serial::{COM, TX};
use rcc_core::signal::{Family, Shape, Signal};

use crate::forth::parameter_mode::Address;
use crate::forth::{DI, DO};

/// Who may write a parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// The program and the operator. A battery keeps it.
    Setting,
    /// The plant.
    Measured,
    /// The program.
    Output,
    /// The block itself.
    Computed,
}

macro_rules! mnemonics {
    ($($name:ident $word:literal),* $(,)?) => {
        /// A parameter, whose number is the same in every block.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(in crate::forth) enum Parameter { $($name),* }

        pub(super) const PARAMETERS: &[(Parameter, &str)] = &[$((Parameter::$name, $word)),*];
    };
}

mnemonics! {
    St "ST", Hr "HR", Lr "LR", Hl "HL", Ll "LL", Av "AV", Ao "AO", Ds "DS", Pv "PV", Sp "SP", Er "ER",
    Sl "SL", Sr "SR", Rs "RS", Rb "RB", Xp "XP", Ti "TI", Td "TD", Ff "FF", Op "OP", Md "MD", Fp "FP",
    Ha "HA", La "LA", Ah "AH", Xk "XK", Tf "TF", Fi "FI", Dt "DT", Fs "FS", Ft "FT", Us "US",
    K1 "1K", K2 "2K", K3 "3K", K4 "4K",
}

pub(in crate::forth) const PARAMETER_COUNT: u16 = PARAMETERS.len() as u16;

impl Parameter {
    /// Whether it holds 16 bits, and not a quantity.
    fn is_word(self) -> bool {
        matches!(self, Parameter::St | Parameter::Ds | Parameter::Us)
    }

    /// Whether it is in the units of its block's range, and so has a percentage.
    pub(super) fn is_ranged(self) -> bool {
        use Parameter::*;
        matches!(self, Hr | Lr | Hl | Ll | Av | Ao | Pv | Sp | Er | Sl | Sr | Ha | La | Ah)
    }
}

macro_rules! kinds {
    ($($kind:ident $family:ident $blocks:literal:
        $first_name:literal $first:ident $first_access:ident $first_default:literal
        $(, $name:literal $parameter:ident $access:ident $default:literal)*;
    )*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(in crate::forth) enum Kind { $($kind),* }

        $(static $family: Family =
            Family::either(concat!($blocks, ".", $first_name $(, "|", $name)*), Shape::Real)
                .starting_at(default)
                .with_terminals(is_analogue_terminal);)*

        pub(in crate::forth) const BLOCK_COUNT: u16 = DIGITAL_OUT $(+ count_names($blocks))*;

        pub(super) static SIGNALS: &[&Family] = &[$(&$family,)* &DI, &DO, &COM, &TX];

        static TABLES: &[Table] = &[$(Table {
            kind: Kind::$kind,
            family: &$family,
            blocks: $blocks,
            rows: &[
                (Parameter::$first, Access::$first_access, $first_default)
                $(, (Parameter::$parameter, Access::$access, $default))*
            ],
        }),*];
    };
}

kinds! {
    AnalogueIn AI "ai1|ai2|ai3": "av" Av Measured 0.0, "hr" Hr Setting 100.0, "lr" Lr Setting 0.0;
    AnalogueOut AO "ao1|ao2|ao3": "ao" Ao Output 0.0, "hr" Hr Setting 100.0, "lr" Lr Setting 0.0,
        "hl" Hl Setting 9999.0, "ll" Ll Setting -9999.0;
    Setpoint SP "sp1|sp2": "pv" Pv Output 0.0, "sp" Sp Computed 0.0, "er" Er Computed 0.0,
        "sl" Sl Setting 0.0, "sr" Sr Output 0.0, "st" St Setting 0.0, "hr" Hr Setting 100.0,
        "lr" Lr Setting 0.0, "hl" Hl Setting 9999.0, "ll" Ll Setting -9999.0;
    Ratio RB "rb1|rb2": "rs" Rs Setting 1.0, "rb" Rb Setting 0.0;
    ThreeTerm PID "3t1|3t2": "xp" Xp Setting 100.0, "ti" Ti Setting 10.0, "td" Td Setting 0.0,
        "ff" Ff Setting 0.0, "st" St Setting 0.0, "op" Op Computed 0.0;
    Station MS "ms1|ms2": "op" Op Setting 0.0, "hl" Hl Setting 100.0, "ll" Ll Setting 0.0;
    Display DC "dc1|dc2": "md" Md Setting 1.0, "fp" Fp Computed 0.0;
    Alarm AB "ab1|ab2": "pv" Pv Computed 0.0, "st" St Computed 0.0, "ha" Ha Setting 100.0,
        "la" La Setting 0.0, "ah" Ah Setting 0.0, "hr" Hr Setting 100.0, "lr" Lr Setting 0.0;
    Constants CB "cb1|cb2": "1k" K1 Setting 0.0, "2k" K2 Setting 0.0, "3k" K3 Setting 0.0,
        "4k" K4 Setting 0.0, "us" Us Setting 0.0;
    Filter FB "fb1|fb2": "fi" Fi Computed 0.0, "op" Op Computed 0.0, "xk" Xk Setting 1.0, "tf" Tf Setting 1.0;
    Delay DB "db1|db2": "dt" Dt Setting 3600.0, "fi" Fi Computed 0.0;
    Total TB "tb1|tb2": "ft" Ft Setting 0.0, "fs" Fs Setting 1.0;
}

const fn count_names(names: &str) -> u16 {
    let (mut count, mut rest) = (1, names.as_bytes());
    while let [byte, after @ ..] = rest {
        count += (*byte == b'|') as u16;
        rest = after;
    }
    count
}

struct Table {
    kind: Kind,
    family: &'static Family,
    blocks: &'static str,
    /// In the order of the family's names, each with its default.
    rows: &'static [(Parameter, Access, f64)],
}

fn default(signal: Signal) -> Option<f64> {
    let table = TABLES.iter().find(|table| signal.is(table.family))?;
    table.rows.get(usize::from(signal.indices[1])).map(|&(.., default)| default)
}

fn is_analogue_terminal(signal: Signal) -> bool {
    matches!(Block::of(signal), Some((_, Parameter::Av | Parameter::Ao, _)))
}

/// The two digital blocks come first. Their channels are the signals `di.N` and `do.N`.
pub(super) const DIGITAL_IN: u16 = 1;
pub(super) const DIGITAL_OUT: u16 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::forth) struct Block {
    pub(super) kind: Kind,
    /// Which of its kind, from 0.
    pub(super) index: usize,
}

impl Block {
    /// In the order of their numbers, each with its name in lower case.
    fn named() -> impl Iterator<Item = (Block, &'static str)> {
        TABLES.iter().flat_map(|table| {
            table.blocks.split('|').enumerate().map(|(index, name)| (Block { kind: table.kind, index }, name))
        })
    }

    pub(super) fn all() -> impl Iterator<Item = Block> {
        Block::named().map(|(block, _)| block)
    }

    /// The block that a signal belongs to, and who may write that signal.
    pub(super) fn of(signal: Signal) -> Option<(Block, Parameter, Access)> {
        let table = TABLES.iter().find(|table| signal.is(table.family))?;
        let (parameter, access, _) = table.rows[usize::from(signal.indices[1])];
        Some((Block { kind: table.kind, index: signal.index().into() }, parameter, access))
    }

    /// The block of another kind in the same control loop.
    pub(super) fn linked(self, kind: Kind) -> Block {
        Block { kind, ..self }
    }

    pub(super) fn signals(self) -> impl Iterator<Item = (Parameter, Signal, Access)> {
        let Table { family, rows, .. } = TABLES[self.kind as usize];
        let signal = move |row: u16| Signal { family, indices: [self.index as u16, row, 0] };
        rows.iter().zip(0..).map(move |(&(parameter, access, _), row)| (parameter, signal(row), access))
    }

    pub(super) fn signal(self, wanted: Parameter) -> Option<(Signal, Access)> {
        self.signals()
            .find(|&(parameter, ..)| parameter == wanted)
            .map(|(_, signal, access)| (signal, access))
    }
}

/// The words that name blocks and parameters, each with the number that it stacks.
pub fn constants() -> impl Iterator<Item = (String, f32)> {
    let blocks = ["di1", "do1"].into_iter().chain(Block::named().map(|(_, name)| name)).zip(DIGITAL_IN..);
    let parameters = PARAMETERS.iter().map(|&(_, word)| word).zip(0..);
    blocks.chain(parameters).map(|(name, number)| (name.to_ascii_uppercase(), number.into()))
}

/// Every parameter, named by its block and its mnemonic.
pub(in crate::forth) fn addresses() -> Vec<Address> {
    let digital = ["di1", "do1"].map(|name| (name, vec![Parameter::Ds]));
    let others = Block::named()
        .map(|(block, name)| (name, block.signals().map(|(parameter, ..)| parameter).collect()));
    let mut addresses = Vec::new();
    for ((name, parameters), block) in digital.into_iter().chain(others).zip(DIGITAL_IN..) {
        addresses.extend(parameters.into_iter().map(|parameter| Address {
            name: name.to_ascii_uppercase() + PARAMETERS[parameter as usize].1,
            block: block.into(),
            number: (parameter as u16).into(),
            is_word: parameter.is_word(),
        }));
    }
    addresses
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signal_is_named_as_its_words_are() {
        for (block, name) in Block::named() {
            for (parameter, signal, _) in block.signals() {
                let word = PARAMETERS[parameter as usize].1.to_ascii_lowercase();
                assert_eq!(signal.to_string(), format!("{name}.{word}"));
            }
        }
    }
}
