//! The flags that only FORTH sources take.

use rcc_frontend::{ForthOptions, Language};
use rcc_host::say;

#[derive(clap::Args, Default, PartialEq)]
pub(crate) struct ForthFlags {
    /// FORTH: allow only this version's words, and use its logic [default: all words, version 3's logic]
    #[arg(long, value_name = "1|2|3", value_parser = clap::value_parser!(u8).range(1..=3))]
    pub(crate) tcs_version: Option<u8>,

    /// tcs6366: the scheduled program with the highest priority
    #[arg(long, value_name = "WORD")]
    pub(crate) l1: Option<String>,

    /// tcs6366: the second scheduled program
    #[arg(long, value_name = "WORD")]
    pub(crate) l2: Option<String>,

    /// tcs6366: the background program [default: MAIN]
    #[arg(long, value_name = "WORD")]
    pub(crate) bg: Option<String>,
}

impl ForthFlags {
    pub(crate) fn of_version(tcs_version: Option<u8>) -> ForthFlags {
        ForthFlags { tcs_version, ..ForthFlags::default() }
    }

    pub(crate) fn warn_if_unused(&self, language: Language) {
        let flags = [
            ("--tcs-version", self.tcs_version.is_some()),
            ("--l1", self.l1.is_some()),
            ("--l2", self.l2.is_some()),
            ("--bg", self.bg.is_some()),
        ];
        for (flag, is_given) in flags {
            if is_given && language != Language::Forth {
                say(format_args!("warning: {flag} is for FORTH, and has no effect on this program"));
            }
        }
    }

    pub(crate) fn options(&self) -> ForthOptions {
        ForthOptions {
            version: self.tcs_version,
            first: self.l1.clone(),
            second: self.l2.clone(),
            background: self.bg.clone(),
        }
    }
}
