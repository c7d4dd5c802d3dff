//! What to tell someone whose line is meant for the prompt, but is none of its commands.

use rcc_core::Dialect;

use super::EpromCommand;
use crate::basic::dialect::Descriptor;
use crate::basic::syntax::listing::is_blank;

const LEAVING: &str = "to leave, press Ctrl-D at a terminal, or end the input";
const HELP: &str = "a line with a number joins the program, and any other runs at once. The commands are RUN, \
                    CONT, LIST, NEW, NULL, SAVE and LOAD, and Ctrl-C stops a program. `rcc explain --words` \
                    lists the statements";
const EPROM_HELP: &str = "The EPROM has PROG, PROG1 to PROG4, ROM n, RROM n, RAM, XFER and ERASE";

/// Returns `None` for a line that may be a statement.
pub fn advice(line: &str, dialect: Dialect) -> Option<String> {
    let line = line.trim_matches(is_blank).to_ascii_uppercase();
    let (word, rest) = line.split_at(line.bytes().take_while(u8::is_ascii_alphabetic).count());
    let is_reserved = Descriptor::of(dialect).is_some_and(|dialect| dialect.reserved.contains(&word));
    let has_eprom = EpromCommand::are_in(dialect);
    // Any of these words may be a variable somewhere, and NULL is a statement in one dialect.
    if rest.contains(['=', ':']) {
        return None;
    }
    Some(match word {
        "HELP" | "MAN" if has_eprom => format!("{HELP}. {EPROM_HELP}; {LEAVING}"),
        "HELP" | "MAN" => format!("{HELP}; {LEAVING}"),
        "EXIT" | "QUIT" | "BYE" | "SYSTEM" => LEAVING.into(),
        "SAVE" | "LOAD" if rest.contains('"') => {
            "the card has no files. To load one, start `rcc console FILE`; SAVE and LOAD take a program of \
             the flash, 0 to 7"
                .into()
        }
        "SAVE" | "LOAD" => format!("{word} takes a constant from 0 to 7, as in {word} 1"),
        "RUN" => "RUN takes nothing after it; to start at a line, use GOTO".into(),
        "CONT" | "NEW" => format!("{word} takes nothing after it"),
        "LIST" => "write LIST, LIST 100 or LIST 100-200".into(),
        "NULL" if is_reserved || rest.contains('-') => "NULL takes a constant from 0 to 255".into(),
        "PROG" | "FPROG" | "ROM" | "RAM" | "XFER" if has_eprom => EPROM_HELP.into(),
        "PROG" | "FPROG" | "ROM" | "RAM" | "XFER" => {
            format!("{word} works on the EPROM of --dialect basic52; here use SAVE and LOAD, with --state")
        }
        _ => return None,
    })
}
