//! Peek and poke, the battery and the memory card.

use rcc_core::Error;
use rcc_core::signal::Signal;
use rcc_core::state::Sections;

use super::{Card, INPUT, PORT};
use crate::isel::geometry::Kinematics;
use crate::isel::protocol::{INPUT_PORT, OUTPUT_PORTS};

/// The lines that set the axes and store the program.
const PROGRAM: &str = "program";
/// The same, as `@0u` last saved them.
const MEMORY_CARD: &str = "memory-card";
/// For X, Y and Z, each 16-bit little-endian.
const REFERENCE_SPEEDS: &str = "reference-speeds";
const RAM: &str = "ram";

#[derive(Default)]
pub(super) struct ProgramMemory {
    /// As far as the highest address that was poked.
    ram: Vec<u8>,
    card: Vec<u8>,
}

fn port_at(address: u16) -> Option<Signal> {
    let output = OUTPUT_PORTS.iter().position(|&port| port == address).map(|index| PORT.at(index as u16 + 1));
    output.or((address == INPUT_PORT).then(|| INPUT.only()))
}

impl Card {
    pub(super) fn peek(&mut self, address: u16) -> u8 {
        match port_at(address) {
            Some(port) => self.board.signals.number(port) as u8,
            None => self.memory.ram.get(usize::from(address)).copied().unwrap_or(0),
        }
    }

    pub(super) fn poke(&mut self, address: u16, byte: u8) {
        match (port_at(address), &mut self.memory.ram) {
            (Some(port), _) if port.is(&PORT) => self.board.signals.set(port, byte),
            (Some(_), _) => {}
            (None, ram) => {
                ram.resize(ram.len().max(usize::from(address) + 1), 0);
                ram[usize::from(address)] = byte;
            }
        }
    }

    /// Clears what the decoder does not hold.
    pub(super) fn clear_memory(&mut self) {
        self.memory.ram.clear();
        self.kinematics.reference_speeds = Kinematics::default().reference_speeds;
        self.kinematics.initialise();
    }

    pub(super) fn save_to_memory_card(&mut self) {
        self.memory.card = self.decoder.memory();
    }

    /// A reset loads the memory card if one was written. Otherwise only a battery keeps anything.
    pub(super) fn reset_memory(&mut self) {
        let has_battery = self.board.store.is_enabled();
        if !has_battery {
            self.clear_memory();
        }
        let lines = match &self.memory.card[..] {
            [] if has_battery => self.decoder.memory(),
            card => card.to_vec(),
        };
        if let Err(error) = self.restore(&lines) {
            self.board.finish(rcc_core::Outcome::Failed(error));
        }
    }

    pub(in crate::isel) fn restore(&mut self, lines: &[u8]) -> Result<(), Error> {
        self.decoder.restore(lines).map_err(|refusal| {
            Error::new(format!("cannot load the stored program: {}; {}", refusal.cause, refusal.remedy))
        })
    }

    /// Takes over what `--state` kept.
    pub(super) fn recall(&mut self) -> Result<(), Error> {
        let section = |name| self.board.store.section(name).to_vec();
        let (program, speeds) = (section(PROGRAM), section(REFERENCE_SPEEDS));
        self.memory = ProgramMemory { ram: section(RAM), card: section(MEMORY_CARD) };
        for (speed, &bytes) in self.kinematics.reference_speeds.iter_mut().zip(speeds.as_chunks().0) {
            *speed = u16::from_le_bytes(bytes);
        }
        self.restore(&program)?;
        self.run.first_edition = self.decoder.edition() + 1;
        Ok(())
    }

    pub(super) fn sections(&self) -> Sections {
        Sections::from([
            (PROGRAM.into(), self.decoder.memory()),
            (MEMORY_CARD.into(), self.memory.card.clone()),
            (REFERENCE_SPEEDS.into(), self.kinematics.reference_speeds.map(u16::to_le_bytes).concat()),
            (RAM.into(), self.memory.ram.clone()),
        ])
    }
}
