//! Where a program's services and state are in its frame.

use cranelift_entity::PrimaryMap;
use rcc_core::Manifest;
use rcc_core::abi::{Frame, Service};
use rcc_core::manifest::{Origin, Symbol};
use rcc_core::num::service::COMPARE;
use rustc_hash::FxHashMap;

use crate::memo::Memos;
use crate::{Array, BlockData, Inst, Memo, Program, Var};

/// Offsets in words.
pub struct Layout {
    services: FxHashMap<&'static Service, u32>,
    memos: Memos,
    pub vars: PrimaryMap<Var, u32>,
    pub arrays: PrimaryMap<Array, u32>,
    pub manifest: Manifest,
}

impl Layout {
    pub fn of(program: &Program) -> Layout {
        let mut next = Frame::SERVICES as u32;
        let mut allocate = |words: u32| {
            next += words;
            next - words
        };

        let (mut services, mut imports) = (FxHashMap::default(), Vec::new());
        let called = program
            .live_insts()
            .filter_map(|inst| if let Inst::Call(service, ..) = inst { Some(*service) } else { None });
        // Native code falls back on a service to compare BASIC numbers.
        for service in [&COMPARE].into_iter().chain(called) {
            services.entry(service).or_insert_with(|| {
                imports.push(service.to_string());
                allocate(1)
            });
        }
        let mut place =
            |var| if program.var_origin(var) == Origin::Budget { Frame::BUDGET as u32 } else { allocate(1) };
        let vars: PrimaryMap<Var, u32> = program.vars.keys().map(&mut place).collect();
        let arrays: PrimaryMap<Array, u32> =
            program.arrays.values().map(|array| allocate(array.capacity() as u32)).collect();
        let (mut memos, first_memo) = (Memos::default(), allocate(0));
        for &block in program.regions.iter().filter(|region| region.hot).flat_map(|region| &region.blocks) {
            memos.add(&program.blocks[block], &mut allocate);
        }

        let set_vars = program.vars.iter().filter(|(_, var)| var.initial != 0);
        let set_arrays = program.arrays.iter().filter(|(_, array)| !array.initial.is_empty());
        let initial_words = (set_vars.map(|(var, data)| (vars[var], vec![data.initial])))
            .chain(set_arrays.map(|(array, data)| (arrays[array], data.initial.clone())))
            .collect();
        let var_symbols = program
            .vars
            .iter()
            .map(|(var, data)| (program.var_origin(var), &data.name, data.ty, vars[var], 1));
        let array_symbols = program.arrays.iter().map(|(array, data)| {
            (program.array_origin(array), &data.name, data.ty, arrays[array], data.length)
        });
        let symbols = var_symbols
            .chain(array_symbols)
            .filter(|&(origin, ..)| !matches!(origin, Origin::Temporary | Origin::Budget))
            .map(|(origin, name, ty, start, length)| {
                Symbol::new(name.clone(), origin, ty, start..start + length)
            })
            .collect();

        let manifest = Manifest {
            dialect: program.dialect,
            file: program.file.clone(),
            part: program.part,
            stored_length: program.stored_length,
            timing: program.timing,
            preload: program.preload.clone(),
            sites: program.sites.clone(),
            label_sites: program.labels.iter().map(|label| label.site).collect(),
            texts: program.texts.clone(),
            glyphs: program.glyphs.clone(),
            steps_per_mm: program.steps_per_mm,
            signals: program.signals.clone(),
            symbols,
            calls: program.calls.clone(),
            subjects: program.subjects.clone(),
            mentions: program.mentions.clone(),
            points: program.points.clone(),
            imports,
            frame_words: next,
            memo_words: next - first_memo,
            initial_words,
        };
        Layout { services, memos, vars, arrays, manifest }
    }

    /// The word that holds the address of a service that the program calls.
    pub fn service(&self, service: &Service) -> u32 {
        self.services[service]
    }

    /// For a call in a hot block.
    pub fn memo(&self, block: &BlockData, call: &Inst) -> Option<Memo> {
        self.memos.of(block, call)
    }
}
