//! What Intel's V1.1 ROM stores for typed lines. It shares nothing with rcc's own table.

/// From 80H on. An underscore is a value that is not used.
const TOKENS: &str = "LET CLEAR PUSH GOTO PWM PH0. UI UO POP PRINT CALL DIM STRING BAUD CLOCK PH1. \
    STOP ONTIME ONEX1 RETI DO RESTORE REM NEXT ONERR ON INPUT READ DATA RETURN IF GOSUB \
    FOR WHILE UNTIL END TAB THEN TO STEP ELSE SPC CR IDLE ST@ LD@ PGM RROM \
    ABS INT SGN NOT COS TAN SIN SQR CBY EXP ATN LOG DBY XBY PI RND \
    GET FREE LEN XTAL MTOP TIME IE IP TIMER0 TIMER1 TIMER2 T2CON TCON TMOD RCAP2 PORT1 \
    PCON ASC( USING( CHR( _ _ _ _ _ _ _ _ _ _ _ _ \
    ( ** * + / - .XOR. .AND. .OR. _ = >= <= <> < > \
    RUN LIST NULL NEW CONT PROG XFER RAM ROM FPROG";
const ADD_ONS: &str = "I2CSTART I2CSTOP I2CPUT I2CGET WRSFR RDSFR";
const REM: u8 = 0x96;

/// The text has a character for each byte, and a line for each line of the program.
pub(crate) fn store(text: &str) -> Vec<u8> {
    let mut program = Vec::new();
    for line in text.split_terminator('\n') {
        let digits = line.bytes().take_while(u8::is_ascii_digit).count();
        let body = tokenise(&line[digits..].chars().map(|character| character as u8).collect::<Vec<_>>());
        program.push(body.len() as u8 + 4);
        program.extend(line[..digits].parse::<u16>().unwrap().to_be_bytes());
        program.extend(body);
        program.push(b'\r');
    }
    program.push(1);
    program
}

fn tokenise(mut rest: &[u8]) -> Vec<u8> {
    let mut words: Vec<(&str, u8)> =
        TOKENS.split(' ').zip(0x80..=0xFF).filter(|&(word, _)| word != "_").collect();
    words.extend(ADD_ONS.split(' ').zip(0x10..).chain([("?", 0x89), ("P.", 0x89), ("U.(", 0xD2)]));
    let mut body = Vec::new();
    while let [first, after @ ..] = rest {
        let upper = rest.to_ascii_uppercase();
        let found = words.iter().filter(|(word, _)| upper.starts_with(word.as_bytes()));
        let length = match (found.max_by_key(|(word, _)| word.len()), first.to_ascii_uppercase()) {
            (Some(&(word, REM)), _) => return [&body, &[REM][..], &rest[word.len()..]].concat(),
            (Some(&(word, token)), _) => {
                body.push(token);
                word.len()
            }
            (None, b'"') => {
                let length = after.iter().position(|&byte| byte == b'"').map_or(rest.len(), |end| end + 2);
                body.extend(&rest[..length]);
                length
            }
            (None, b' ') => 1,
            (None, b'F') if after.starts_with(b" ") => 1,
            (None, plain) => {
                body.push(plain);
                1
            }
        };
        rest = &rest[length..];
    }
    body
}

/// 2K of RAM from address 0, with an MTOP of 7FFFH and a typed line in the input buffer.
pub(crate) fn ram(program: &[u8]) -> Vec<u8> {
    let mut ram = vec![0; 0x200];
    let typed = store("9 PRINT 9\n");
    ram[4..4 + typed.len()].copy_from_slice(&typed);
    ram[0x10A..0x10C].copy_from_slice(&[0x7F, 0xFF]);
    ram.extend(program);
    ram.resize(ram.len().next_multiple_of(2048), 0);
    ram
}

/// An EPROM after PROG for each program. `header` is the digit of a PROG1 to PROG6, or 0FFH.
pub(crate) fn eprom(header: u8, programs: &[&[u8]]) -> Vec<u8> {
    let mut chip = if header == 0xFF { Vec::new() } else { vec![header, 0xFF, 0xDC, 0x5F, 0xFF] };
    chip.resize(16, 0xFF);
    for program in programs {
        chip.push(0x55);
        chip.extend(*program);
    }
    chip.resize(chip.len().next_multiple_of(2048), 0xFF);
    chip
}
