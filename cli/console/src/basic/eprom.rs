//! The EPROM of Intel's BASIC. `--state` keeps each program as its text, as it does those of the flash.

use rcc_core::{Error, ExitReason, Session};
use rcc_driver::report;
use rcc_frontend::basic_console::{EpromCommand, Listing};
use rcc_frontend::{Options, Source};

use super::{Console, Reply};

/// The digit of the last PROG1 to PROG4, then a blank and any MTOP that it has saved.
const HEADER_SECTION: &str = "eprom.header";
/// From PROG5 on, a header is for a program in battery RAM.
const FIRST_BATTERY_HEADER: u8 = 5;
const MAX_PROGRAMS: usize = u8::MAX as usize;

fn section(number: usize) -> String {
    format!("eprom.{number}")
}

#[derive(Default)]
pub(crate) struct Eprom {
    programs: Vec<String>,
    header: Option<Header>,
    is_from_dump: bool,
    /// The positions of the programs that have lost lines.
    damaged: Vec<usize>,
    /// While a program of the EPROM is selected, the one in RAM.
    set_aside: Option<Listing>,
}

#[derive(Clone, Copy)]
struct Header {
    digit: u8,
    mtop: Option<u16>,
}

impl Eprom {
    /// The programs of a dump, with a report of each that is damaged.
    pub(crate) fn of_dump(source: &Source, options: &Options) -> Result<Eprom, Error> {
        let mut eprom = Eprom::default();
        let Some(chosen) = source.dump() else { return Ok(eprom) };
        for index in 0..chosen.eprom_programs().min(MAX_PROGRAMS) {
            let program = source.program(index + 1)?;
            let Some(dump) = program.dump() else { continue };
            let (listing, diagnostics) = Listing::read_with(&program, options)?;
            if dump.is_damaged() {
                eprom.damaged.push(index);
                if dump.program_number() != chosen.program_number() {
                    report::build(&program, &diagnostics);
                }
            }
            eprom.programs.push(super::text_of(&listing));
            let header = dump.header().filter(|&digit| digit < FIRST_BATTERY_HEADER);
            eprom.header = header.map(|digit| Header { digit, mtop: dump.mtop() });
            eprom.is_from_dump = true;
        }
        Ok(eprom)
    }

    /// What an earlier run has burnt takes the place of a dump, so that it cannot be overwritten unseen.
    pub(super) fn recall(&mut self, session: &mut Session) {
        let mut recall = |section: &str| String::from_utf8_lossy(&session.recall(section)).into_owned();
        let header = recall(HEADER_SECTION)
            .split_once(' ')
            .and_then(|(digit, mtop)| Some(Header { digit: digit.parse().ok()?, mtop: mtop.parse().ok() }));
        self.header = header.or(self.header);
        let texts = (1..=MAX_PROGRAMS).map(|number| recall(&section(number)));
        let stored: Vec<String> = texts.take_while(|text| !text.is_empty()).collect();
        if stored.is_empty() {
            return;
        }
        if !self.programs.is_empty() && self.programs != stored {
            session
                .board()
                .warn_once("the EPROM has the programs of --state, and not those of the dump".into());
        }
        (self.programs, self.damaged) = (stored, Vec::new());
    }

    pub(super) fn programs(&self) -> &[String] {
        &self.programs
    }

    pub(super) fn is_selected(&self) -> bool {
        self.set_aside.is_some()
    }

    pub(super) fn starts_at_reset(&self) -> bool {
        !self.programs.is_empty() && self.header.is_some_and(|header| matches!(header.digit, 2 | 4))
    }

    pub(super) fn mtop(&self) -> Option<u16> {
        self.header?.mtop
    }
}

impl Console<'_> {
    pub(super) fn obey_eprom(&mut self, command: EpromCommand) -> Result<Reply, ExitReason> {
        let count = self.eprom.programs.len();
        match command {
            EpromCommand::Program | EpromCommand::Header(_)
                if let Some(index) = self.eprom.damaged.first() =>
            {
                let cause = format!(
                    "program {} of the dump is damaged, and must not be kept as if it were whole",
                    index + 1
                );
                return self.refuse("PROGRAMMING", &format!("{cause}; ERASE blanks the EPROM"));
            }
            EpromCommand::Program => {
                let text = super::text_of(&self.listing);
                if text.is_empty() {
                    return self
                        .refuse("PROGRAMMING", "there is no program to burn; type or select one first");
                }
                if count == MAX_PROGRAMS {
                    return self.refuse("PROGRAMMING", "the EPROM holds 255 programs; ERASE blanks it");
                }
                self.eprom.programs.push(text);
                self.store_eprom(count)?;
                self.card.print(&format!(" {} \r\n", count + 1));
            }
            EpromCommand::Header(FIRST_BATTERY_HEADER..) => {
                let cause = "PROG5 and PROG6 start a program that a battery has kept in RAM, and --state keeps \
                             none there; burn it with PROG, and use PROG2 or PROG4";
                return self.refuse("UNSUPPORTED", cause);
            }
            EpromCommand::Header(digit) => {
                self.eprom.header = Some(Header { digit, mtop: (digit >= 3).then(|| self.card.mtop()) });
                self.store_eprom(count)?;
            }
            EpromCommand::Erase => {
                self.select_ram();
                self.eprom = Eprom::default();
                self.store_eprom(count)?;
            }
            EpromCommand::Rom(number) if !(1..=count).contains(&number.into()) => {
                return self
                    .refuse("PROM MODE", &format!("the EPROM has no program {number}; PROG adds one"));
            }
            EpromCommand::Rom(number) => self.select_rom(usize::from(number) - 1),
            EpromCommand::Ram => self.select_ram(),
            EpromCommand::Transfer => self.eprom.set_aside = None,
        }
        Ok(Reply::Ready)
    }

    /// For RROM, and a reset.
    pub(super) fn run_rom(&mut self, index: usize) -> Result<Reply, ExitReason> {
        if self.eprom.damaged.contains(&index) {
            let cause =
                format!("program {} of the dump is damaged; ROM {0} and RUN run what is left", index + 1);
            return self.refuse("INVALID LINE NUMBER", &cause);
        }
        self.select_rom(index);
        self.start()
    }

    fn select_rom(&mut self, index: usize) {
        if self.eprom.damaged.contains(&index) {
            self.card
                .session()
                .board()
                .warn_once(format!("program {} of the dump is damaged, and lacks lines", index + 1));
        }
        let program = self.listing.with_text(&self.eprom.programs[index]);
        let earlier = std::mem::replace(&mut self.listing, program);
        self.eprom.set_aside.get_or_insert(earlier);
        self.note_edit();
    }

    pub(super) fn select_ram(&mut self) {
        if let Some(listing) = self.eprom.set_aside.take() {
            self.listing = listing;
            self.note_edit();
        }
    }

    /// `earlier` is how many programs it had, of which those that are gone must be blanked.
    fn store_eprom(&mut self, earlier: usize) -> Result<(), Error> {
        if self.eprom.is_from_dump {
            let warning =
                "--state keeps the dump's programs, but not its code or its data; name the dump each time";
            self.card.session().board().warn_once(warning.into());
        }
        let Eprom { programs, header, .. } = &self.eprom;
        let texts =
            (0..earlier.max(programs.len())).map(|index| (section(index + 1), programs.get(index).cloned()));
        let header = header.map(|Header { digit, mtop }| {
            format!("{digit} {}", mtop.map_or(String::new(), |mtop| mtop.to_string()))
        });
        let sections = texts.chain([(HEADER_SECTION.into(), header)]);
        self.card
            .session()
            .store_all(sections.map(|(name, text)| (name, text.unwrap_or_default().into())).collect())?;
        self.card.set_initial_mtop(self.eprom.mtop());
        self.note_saved_programs();
        Ok(())
    }
}
