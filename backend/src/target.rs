//! The machines that code is compiled for.

use std::fmt;
use std::str::FromStr;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use rcc_core::Error;
use target_lexicon::{Architecture, Triple};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    triple: Triple,
}

/// A kind of board that rcc makes images for.
pub struct Platform {
    pub triple: &'static str,
    /// How the names of its cross tools begin, such as that of its linker.
    pub gnu_prefix: &'static str,
    pub debian_architecture: &'static str,
    /// The word size and the machine number in the header of its executables.
    elf: (u8, u16),
}

pub const PLATFORMS: &[Platform] = &[
    Platform {
        triple: "x86_64-unknown-linux-gnu",
        gnu_prefix: "x86_64-linux-gnu",
        debian_architecture: "amd64",
        elf: (64, 62),
    },
    Platform {
        triple: "aarch64-unknown-linux-gnu",
        gnu_prefix: "aarch64-linux-gnu",
        debian_architecture: "arm64",
        elf: (64, 183),
    },
    Platform {
        triple: "riscv64gc-unknown-linux-gnu",
        gnu_prefix: "riscv64-linux-gnu",
        debian_architecture: "riscv64",
        elf: (64, 243),
    },
    Platform {
        triple: "armv7-unknown-linux-gnueabihf",
        gnu_prefix: "arm-linux-gnueabihf",
        debian_architecture: "armhf",
        elf: (32, 40),
    },
];

impl Platform {
    /// The platform that an executable was built for.
    pub(crate) fn of_executable(bytes: &[u8]) -> Option<&'static Platform> {
        let &[0x7F, b'E', b'L', b'F', class, .., low, high] = bytes.first_chunk::<20>()? else { return None };
        let elf = (class.checked_mul(32)?, u16::from_le_bytes([low, high]));
        PLATFORMS.iter().find(|platform| platform.elf == elf)
    }
}

/// Takes a triple, or its first part, or the name that `uname -m` or Debian gives the board.
impl FromStr for Target {
    type Err = String;

    fn from_str(name: &str) -> Result<Target, String> {
        let is_named = |platform: &&Platform| {
            let short = [platform.triple, platform.debian_architecture].map(|name| name.split('-').next());
            name == platform.triple || short.contains(&Some(name.trim_end_matches('l')))
        };
        let platform = PLATFORMS.iter().find(is_named).ok_or_else(|| {
            let all: Vec<_> = PLATFORMS.iter().map(|platform| platform.triple).collect();
            format!("the targets are {}", all.join(", "))
        })?;
        platform.triple.parse().map(|triple| Target { triple }).map_err(|cause| cause.to_string())
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.platform().map_or_else(|| self.triple.to_string(), |known| known.triple.into()))
    }
}

impl Target {
    pub fn host() -> Target {
        Target { triple: Triple::host() }
    }

    pub fn is_host(&self) -> bool {
        self.triple.architecture == Triple::host().architecture
    }

    /// Only a host of some other kind has none.
    pub fn platform(&self) -> Option<&'static Platform> {
        let architecture =
            |platform: &Platform| platform.triple.parse().map(|triple: Triple| triple.architecture);
        PLATFORMS.iter().find(|platform| architecture(platform) == Ok(self.triple.architecture))
    }

    /// Cranelift has no back end for 32-bit ARM, so the runner there interprets its Pulley bytecode.
    pub fn is_bytecode(&self) -> bool {
        matches!(self.triple.architecture, Architecture::Arm(_))
    }

    /// Only features that every board of the architecture has are used, so an image can be copied.
    pub(crate) fn isa(&self) -> Result<OwnedTargetIsa, Error> {
        let mut flags = settings::builder();
        let choices = [
            // The IR's own passes leave Cranelift's nothing to gain, and those would add a fifth to a build.
            ("opt_level", "none"),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("unwind_info", "false"),
        ];
        choices.into_iter().try_for_each(|(name, value)| flags.set(name, value)).map_err(Error::internal)?;
        let pulley = Triple { architecture: Architecture::Pulley32, ..Triple::unknown() };
        let mut isa = isa::lookup(if self.is_bytecode() { pulley } else { self.triple.clone() })
            .map_err(|cause| Error::new(format!("cannot compile for {}: {cause}", self.triple)))?;
        if self.triple.architecture == Architecture::X86_64 {
            // Without these, rounding a float would be a library call, and so a relocation.
            ["has_sse3", "has_ssse3", "has_sse41"]
                .into_iter()
                .try_for_each(|name| isa.enable(name))
                .map_err(Error::internal)?;
        }
        isa.finish(settings::Flags::new(flags)).map_err(Error::internal)
    }
}
