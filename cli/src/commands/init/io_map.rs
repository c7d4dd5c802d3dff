//! The starter I/O map.
//!
//! Its wiring is commented out, since a guessed address could move a real valve. What is left serves
//! the signals on loopback, and so runs anywhere.

use rcc_core::signal::{Direction, Shape, Signal};

use super::Project;

/// Room for the number on a card.
const TEXT_REGISTERS: u32 = 16;

const MACHINE: &str = "
# The machine's scale and travel, in millimetres.
#[machine]
#x = { steps_per_mm = 100, travel = 300 }
#y = { steps_per_mm = 100, travel = 300 }
#z = { steps_per_mm = 100, travel = 100 }
";

const RACK: &str = "
#[modbus.rack]
#tcp = \"127.0.0.1:5020\" # Put the rack's own address here.
";

pub(super) fn write(project: &Project) -> String {
    let Project { name, survey, .. } = project;
    let mut text = format!(
        "# What {} is wired to. rcc's docs/io.md describes each key.\n\
         #\n\
         # It reaches no device yet. Take the `#` from each line of the wiring, correct the addresses, and then:\n\
         #   rcc check {} --io {name}.io.toml\n",
        project.programs[0],
        project.arguments(),
    );
    if survey.has_computed_signals {
        text += "#\n# The program picks some signals as it runs. Those of a short trial are here; add any others.\n";
    }
    if survey.is_machine {
        text += MACHINE;
    }
    text + &wiring(project) + &server(project)
}

fn wiring(Project { survey, .. }: &Project) -> String {
    let (mut inputs, mut outputs) = (Table::of_inputs(), Table::of_outputs());
    for used in survey.terminals() {
        let (signal, table) = (used.signal, if used.is_input { &mut inputs } else { &mut outputs });
        let safe = if used.is_input { String::new() } else { format!(", safe = {}", signal.initial()) };
        let invert = if signal.is_active_low() { ", invert = true" } else { "" };
        let place = table.place(signal);
        if signal.family.direction == Direction::Either && signal.family.shape == Shape::BYTE {
            table.text += &format!("# If its pins go both ways, map each by itself, as in \"{signal}:3\".\n");
        }
        table.text += &format!("#\"{signal}\" = {{ modbus = \"rack\", {place}{invert}{safe} }}\n");
    }
    let mut text = String::new();
    if !inputs.text.is_empty() {
        text += &format!("\n#[inputs]\n{}", inputs.text);
    }
    if !outputs.text.is_empty() {
        text += "\n# `safe` is an output's value while no program is in control. These are the levels at power-up:\n";
        text += &format!("# decide on each.\n#[outputs]\n{}", outputs.text);
    }
    if text.is_empty() { text } else { RACK.to_owned() + &text }
}

fn server(Project { survey, .. }: &Project) -> String {
    let mut table = Table::of_inputs();
    for used in survey.levels() {
        let place = table.place(used.signal);
        table.text += &format!("\"{}\" = {{ {place} }}\n", used.signal);
    }
    if table.text.is_empty() {
        return table.text;
    }
    let comment = "# A SCADA system on this machine can read the signals here.";
    format!("\n{comment}\n[server]\nport = 5021\n\n[server.signals]\n{}", table.text)
}

/// Entries, and the next free address of each kind.
struct Table {
    text: String,
    bits: (&'static str, u32),
    registers: (&'static str, u32),
}

impl Table {
    fn of_inputs() -> Table {
        Table { text: String::new(), bits: ("discrete_input", 0), registers: ("input_register", 0) }
    }

    fn of_outputs() -> Table {
        Table { text: String::new(), bits: ("coil", 0), registers: ("holding_register", 0) }
    }

    /// The keys that give a signal the next place that suits it.
    fn place(&mut self, signal: Signal) -> String {
        let ((key, next), size, format) = match signal.family.shape {
            Shape::BIT => (&mut self.bits, 1, String::new()),
            Shape::Whole(0.., ..=0xFFFF) => (&mut self.registers, 1, String::new()),
            Shape::Whole(0.., ..=0xFFFF_FFFF) => (&mut self.registers, 2, ", format = \"u32\"".into()),
            Shape::Whole(..) => (&mut self.registers, 2, ", format = \"i32\"".into()),
            Shape::Real => (&mut self.registers, 2, ", format = \"f32\"".into()),
            Shape::Text => (&mut self.registers, TEXT_REGISTERS, format!(", length = {TEXT_REGISTERS}")),
        };
        *next += size;
        format!("{key} = {}{format}", *next - size)
    }
}
