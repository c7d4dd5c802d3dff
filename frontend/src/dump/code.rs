//! Files of machine code, for `--code`.

use rcc_core::Error;
use rcc_core::preload::{Hex, Segment};

use super::memory::{ADDRESS_SPACE, Memory};

/// Reads Intel HEX, S-records or raw binary, in the order of the addresses. `address` is where the lowest
/// byte goes, and raw binary needs one.
pub fn machine_code(name: &str, bytes: &[u8], address: Option<u16>) -> Result<Vec<Segment>, Error> {
    let refuse = |cause: String| Err(Error::new(format!("{name}: {cause}")));
    let memory = Memory::of_file(name, bytes)?;
    if let Some(record) = memory.bad_records.first() {
        return refuse(format!("{record}; assemble or copy the file again"));
    }
    if memory.is_cut_short {
        return refuse("the file has no last record, so it may be cut short; end it with :00000001FF".into());
    }
    if memory.bytes.is_empty() {
        return refuse("there is no code in this file; check that it was saved in full".into());
    }
    let Some(start) = address.map(usize::from).or(memory.format.map(|_| memory.origin)) else {
        return refuse(format!(
            "this is neither Intel HEX nor S-records, so it needs an address, as in --code {name}@4000H"
        ));
    };
    let end = start + memory.bytes.len();
    if end > ADDRESS_SPACE {
        return refuse(format!(
            "the code runs from {} to {}, and an 8051's memory ends at 0FFFFH; put it lower, as in --code \
             {name}@4000H, or shorten it",
            Hex(start),
            Hex(end - 1)
        ));
    }
    Ok(memory.segments(0, start as u16))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two bytes at 9000H, and one at 9004H.
    const INTEL: &str = ":0290000011223B\n:019004003338\n:00000001FF\n";
    const MOTOROLA: &str = "S0040000FFFC\nS1059000112237\nS10490043334\nS5030002FA\nS9030000FC\n";

    fn at(address: u16, bytes: Vec<u8>) -> Segment {
        Segment { address, bytes }
    }

    #[test]
    fn records_keep_their_addresses_unless_they_are_given_another() {
        for text in [INTEL, MOTOROLA] {
            let read = |address| machine_code("a.txt", text.as_bytes(), address).unwrap();
            assert_eq!(read(None), [at(0x9000, vec![0x11, 0x22]), at(0x9004, vec![0x33])]);
            assert_eq!(read(Some(0xFFFB)), [at(0xFFFB, vec![0x11, 0x22]), at(0xFFFF, vec![0x33])]);
        }
        assert_eq!(machine_code("a.bin", b"\x22", Some(0x4100)).unwrap(), [at(0x4100, vec![0x22])]);
    }

    #[test]
    fn each_refusal_gives_its_cause() {
        for (text, address, cause) in [
            (INTEL.replace("3338", "3339"), None, "line 2 of the file has a wrong checksum"),
            (INTEL.replace("3338", "38"), None, "line 2 of the file is not as long"),
            (INTEL.replace("3338", "3O38"), None, "line 2 of the file holds a character"),
            (INTEL.replace(":019", "019"), None, "line 2 of the file has lost"),
            (INTEL.replace(":019004003338", ":01900100333B"), None, "line 2 of the file overlaps"),
            (INTEL.replace(":00000001FF", ""), None, "cut short"),
            (format!(":020000040001F9\n{INTEL}"), None, "from 19000H to 19004H"),
            (INTEL.into(), Some(0xFFFC), "from 0FFFCH to 10000H"),
            (MOTOROLA.replace("3334", "3335"), None, "line 3 of the file has a wrong checksum"),
            (MOTOROLA.replace("3334", "333400"), None, "line 3 of the file is not as long"),
            (MOTOROLA.replace("S10490043334\n", ""), None, "counts more records"),
            (":00000001FF".into(), None, "no code"),
            ("\"".into(), None, "needs an address"),
        ] {
            let error = machine_code("a.hex", text.as_bytes(), address).unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
