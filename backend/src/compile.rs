//! Compiles the regions of a program, side by side on every core.
//!
//! A region calls services through its frame, and reaches other regions by returning. So its code
//! has no relocations, and is the same bytes in memory, in an image and in an object file.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use cranelift_codegen::Context;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{FuncId, Linkage, Module};
use rcc_core::Error;
use rcc_ir::{Layout, Verified};

use crate::entries::Entries;
use crate::target::Target;
use crate::translate;

/// A cache line, so that a loop's speed does not depend on the code before it.
pub(crate) const REGION_ALIGNMENT: usize = 64;

/// What every region of one program is compiled against.
pub(crate) struct Unit<'a> {
    pub(crate) program: Cow<'a, Verified>,
    pub(crate) layout: Layout,
    pub(crate) entries: Entries,
    pub(crate) is_bytecode: bool,
    pub(crate) isa: OwnedTargetIsa,
}

impl<'a> Unit<'a> {
    pub(crate) fn new(program: Cow<'a, Verified>, target: &Target) -> Result<Unit<'a>, Error> {
        let (layout, entries) = (Layout::of(&program), Entries::of(&program));
        Ok(Unit { program, layout, entries, is_bytecode: target.is_bytecode(), isa: target.isa()? })
    }

    pub(crate) fn regions(&self) -> Range<usize> {
        0..self.program.regions.len()
    }

    pub(crate) fn size(&self, region: usize) -> usize {
        self.program.regions[region].blocks.iter().map(|&block| self.program.blocks[block].size()).sum()
    }

    pub(crate) fn machine_code(&self, regions: impl Iterator<Item = usize>) -> Result<Vec<Vec<u8>>, Error> {
        self.map_regions(regions, |context, region| {
            let code = context.compile(self.isa.as_ref(), &mut ControlPlane::default());
            let code =
                code.map_err(|error| Error::internal(format!("region {region}: {:?}", error.inner)))?;
            // Bytecode calls only host function 0, which is the number that Cranelift leaves there.
            match code.buffer.relocs().iter().find(|found| found.kind != Reloc::PulleyCallIndirectHost) {
                None => Ok(code.code_buffer().to_vec()),
                Some(relocation) => Err(Error::internal(format!("region {region} needs {relocation:?}"))),
            }
        })
    }

    /// Compiles these regions, which are in ascending order, into functions of the module.
    pub(crate) fn define_in(
        &self,
        module: &mut impl Module,
        regions: &[usize],
    ) -> Result<Vec<FuncId>, Error> {
        self.define_as(module, regions, self.machine_code(regions.iter().copied())?)
    }

    pub(crate) fn define_as(
        &self,
        module: &mut impl Module,
        regions: &[usize],
        code: Vec<Vec<u8>>,
    ) -> Result<Vec<FuncId>, Error> {
        let signature = translate::region_signature(self.isa.as_ref());
        let define = |(region, code): (&usize, Vec<u8>)| {
            let name = format!("rcc_region_{region}");
            let id = module.declare_function(&name, Linkage::Export, &signature).map_err(Error::internal)?;
            module.define_function_bytes(id, REGION_ALIGNMENT as u64, &code, &[]).map_err(Error::internal)?;
            Ok(id)
        };
        regions.iter().zip(code).map(define).collect()
    }

    /// Translates each region, and hands it to `finish`. The results are in the regions' order.
    fn map_regions<T: Send>(
        &self,
        chosen: impl Iterator<Item = usize>,
        finish: impl Fn(&mut Context, usize) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        // The slowest go first, so that the cores finish together.
        let mut queue: Vec<usize> = chosen.collect();
        queue.sort_by_cached_key(|&region| Reverse(self.size(region)));
        let next = AtomicUsize::new(0);
        let work = || {
            let (mut context, mut scratch) = (Context::new(), FunctionBuilderContext::new());
            let jobs = std::iter::from_fn(|| queue.get(next.fetch_add(1, Ordering::Relaxed)).copied());
            let compile = |region| {
                context.clear();
                translate::translate(self, region, &mut context.func, &mut scratch);
                (region, finish(&mut context, region))
            };
            jobs.map(compile).collect::<Vec<_>>()
        };
        let threads =
            if queue.len() > 1 { thread::available_parallelism().map_or(1, usize::from) } else { 1 }
                .min(queue.len());
        let mut results = thread::scope(|scope| {
            let helpers: Vec<_> =
                (1..threads).filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
            let mut results = work();
            for helper in helpers {
                results.extend(helper.join().map_err(|_| Error::internal("a compiler thread failed"))?);
            }
            Ok::<_, Error>(results)
        })?;
        results.sort_by_key(|&(region, _)| region);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

impl Target {
    /// The program as Cranelift's IR.
    pub fn cranelift_ir(&self, program: &Verified) -> Result<String, Error> {
        let unit = Unit::new(Cow::Borrowed(program), self)?;
        Ok(unit.map_regions(unit.regions(), |context, _| Ok(context.func.to_string()))?.join("\n"))
    }

    /// The program's machine code as text.
    pub fn assembly(&self, program: &Verified) -> Result<String, Error> {
        let unit = Unit::new(Cow::Borrowed(program), self)?;
        let listings = unit.map_regions(unit.regions(), |context, region| {
            context.set_disasm(true);
            let code = context.compile(unit.isa.as_ref(), &mut ControlPlane::default());
            let code = code.map_err(|error| Error::internal(error.inner))?;
            Ok(format!("rcc_region_{region}:\n{}", code.vcode.as_deref().unwrap_or_default()))
        })?;
        Ok(listings.join("\n"))
    }
}
