//! Maps an image's own code, and links it.

#![expect(unsafe_code, reason = "an image maps its own code")]

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::rc::Rc;

use memmap2::{Mmap, MmapMut, MmapOptions};
use rcc_core::abi::EntryPoint;
use rcc_core::{Error, Executable, abi};

use crate::{Nameplate, STAMP, Slot, Stamp};

/// The programs attached to this executable, or `None` if it is no image.
pub fn load_attached() -> Option<Result<(Nameplate, Vec<Executable>), Error>> {
    // SAFETY: the static is valid to read. The read is volatile because the file was patched after
    // it was compiled.
    let [_, _, words @ ..] = unsafe { std::ptr::read_volatile(&raw const STAMP) };
    let stamp = Stamp::from_words(words);
    (stamp.offset != 0).then(|| load(stamp))
}

/// The attachment in executable memory.
fn map(stamp: Stamp) -> Result<Mmap, Error> {
    let unreadable =
        |cause: std::io::Error| Error::new(format!("this image cannot read its own file: {cause}"));
    // The link still works when a new build has replaced the file; without /proc, the name must do.
    let (mut file, is_running) = match File::open("/proc/self/exe") {
        Ok(file) => (file, true),
        Err(_) => (File::open(std::env::args_os().next().unwrap_or_default()).map_err(unreadable)?, false),
    };
    let length = stamp.code_length + stamp.contents_length;
    if file.metadata().map_err(unreadable)?.len() < stamp.offset + length {
        let cause = "`strip` or an unfinished copy cut it off. Build the image again, and do not strip it";
        return Err(Error::new(format!("this image has lost its program: {cause}")));
    }
    if is_running {
        // SAFETY: the system refuses writes to an executable while it runs.
        let memory = unsafe { MmapOptions::new().offset(stamp.offset).len(length as usize).map_exec(&file) };
        return memory.map_err(unreadable);
    }
    // The name may lead to another file, which could change under a mapping.
    let mut copy = MmapMut::map_anon(length as usize).map_err(unreadable)?;
    file.seek(SeekFrom::Start(stamp.offset)).and_then(|_| file.read_exact(&mut copy)).map_err(unreadable)?;
    copy.make_exec().map_err(unreadable)
}

fn load(stamp: Stamp) -> Result<(Nameplate, Vec<Executable>), Error> {
    let memory = Rc::new(map(stamp)?);
    if u64::from(crc32fast::hash(&memory)) != stamp.checksum {
        return Err(Error::new("this image is damaged: its checksum does not match. Build or copy it again"));
    }
    let ((nameplate, slots), twins): ((Nameplate, Vec<Slot>), _) =
        postcard::take_from_bytes(&memory[stamp.code_length as usize..]).map_err(Error::internal)?;
    let mut programs = Vec::new();
    for (index, slot) in slots.into_iter().enumerate() {
        let mut program = link(&memory, slot)?;
        if !twins.is_empty() {
            let memory = memory.clone();
            program = program.with_twin(move |_| {
                let contents = &memory[stamp.code_length as usize..];
                let (_, mut slots, mut twins): (Nameplate, Vec<Slot>, Vec<Vec<EntryPoint>>) =
                    postcard::from_bytes(contents).map_err(Error::internal)?;
                link(&memory, Slot { labels: twins.swap_remove(index), ..slots.swap_remove(index) })
            });
        }
        programs.push(program);
    }
    Ok((nameplate, programs))
}

/// The slot must have been read from `memory`, after its checksum was tested.
fn link(memory: &Rc<Mmap>, Slot { manifest, labels, regions }: Slot) -> Result<Executable, Error> {
    let regions: Vec<_> = regions.iter().map(|&offset| memory[offset as usize..].as_ptr()).collect();
    // SAFETY: the back end wrote this code with this manifest, for this build of the runtime,
    // and the checksum shows that both are intact.
    let code = unsafe {
        cfg_select! {
            target_arch = "arm" => abi::Bytecode::new(&manifest, &labels, &regions, Box::new(memory.clone()))?,
            _ => {{
                let code = abi::NativeCode::new(labels, regions.len(), Box::new(memory.clone()));
                for (region, &address) in regions.iter().enumerate() {
                    code.install(region, address);
                }
                code
            }}
        }
    };
    Executable::link(manifest, Box::new(code))
}
