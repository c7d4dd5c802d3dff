#![no_main]

use rcc_frontend::{Options, Source};
use rcc_iomap::IoMap;

// The map is only read and checked against. Nothing that it names is opened.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(map) = IoMap::parse("plant.toml".as_ref(), bytes) else { return };
    let mut options = Options::default();
    options.io_map = map;
    for (name, text) in
        [("job.cnc", "@07\n@0A900,900,-50,900,7,900,0,900\n"), ("plant.bas", "10 AOT 0,AIN(0)\n")]
    {
        let _ = rcc_frontend::check(&Source::decode(name, text).unwrap(), &options);
    }
});
