//! What `--statement-time original` adds to the time that a simulation takes, for the same statements.

use std::fs;

use rcc_testsuite::{Sandbox, rcc, repository};

use crate::measure::{fastest, milliseconds, print_header, print_row, race};

const GROUPS: [&str; 4] = ["whole", "fractional", "functions", "text"];
const SCAN: &str = "10 FOR J=1 TO 40 : FOR I=1 TO 50000\n20 A=AIN(0) : IF A>2000 THEN LINE 4,0 ELSE LINE 4,1\n\
                    30 IF LINE(0)=0 THEN N=N+1\n40 AOT 0,I.AND.4095\n50 NEXT I : NEXT J : PRINT N\n";
const LOGGER: &str = "10 FOR J=1 TO 10 : FOR I=1 TO 50000 : PRINT \"LEVEL\",I : NEXT I : NEXT J\n";

pub(crate) fn run() -> Result<(), String> {
    let mut programs = vec![("a scan with I/O".into(), SCAN.into()), ("a logger".into(), LOGGER.into())];
    for group in GROUPS {
        let entries = fs::read_dir(repository().join("testsuite/bench").join(group))
            .map_err(|cause| cause.to_string())?;
        let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        paths.sort();
        for path in paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == "bas")) {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            programs.push((name, fs::read_to_string(path).map_err(|cause| cause.to_string())?));
        }
    }
    print_header(&["Program", "1ms", "original", "Ratio"]);
    let (sandbox, mut logarithm) = (Sandbox::default(), 0.0);
    for (name, source) in &programs {
        sandbox.write("plant.bas", source);
        for time in ["1ms", "original"] {
            fastest(
                1,
                &sandbox,
                rcc(),
                &["build", "plant.bas", "-o", time, "--clock", "virtual", "--statement-time", time],
            )?;
        }
        let runs = race(&sandbox, &["1ms", "original"], &[])?;
        if runs[0].stdout != runs[1].stdout {
            return Err(format!("{name} prints something else under the original timing"));
        }
        let ratio = runs[1].wall.div_duration_f64(runs[0].wall);
        logarithm += ratio.ln() / programs.len() as f64;
        print_row(&[
            name.clone(),
            milliseconds(runs[0].wall),
            milliseconds(runs[1].wall),
            format!("{ratio:.2}"),
        ]);
    }
    print_row(&[
        "**Geometric mean**".into(),
        String::new(),
        String::new(),
        format!("**{:.2}**", logarithm.exp()),
    ]);
    Ok(())
}
