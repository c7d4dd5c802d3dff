//! What a closed loop, its tests and their coverage cost.

use rcc_testsuite::{Sandbox, rcc, repository};

use crate::measure::{Measurement, fastest, megabytes, milliseconds, print_header, print_row, rounded};

/// It never waits, so that counting has its greatest share of the time.
const BUSY: &str = "\
10 LEVEL=AIN(1)/40.96 : IF LEVEL<40 THEN LINE 4,ON
20 IF LEVEL>80 THEN LINE 4,OFF
30 SUM=0 : FOR I=1 TO 50 : IF I.AND.1 THEN SUM=SUM+I
40 NEXT : GOTO 10
";

pub(crate) fn run() -> Result<(), String> {
    let sandbox = Sandbox::with(&[("busy.bas", BUSY)]);
    for name in ["plant.bas", "plant.plant.toml"] {
        sandbox.write(
            name,
            std::fs::read(repository().join("examples").join(name)).map_err(|cause| cause.to_string())?,
        );
    }
    // Each run must hold the level to pass, so none can be quick by doing nothing.
    let test = |runs, program: &str, keys: &str, options: &[&str]| {
        let expect = "expect = [{ always = 'plant.level > 38 and plant.level < 83', from = '1m' }]";
        sandbox.write(
            "b.test.toml",
            format!("program = '{program}'\nplant = 'plant.plant.toml'\n[[test]]\n{keys}\n{expect}"),
        );
        fastest(runs, &sandbox, rcc(), &[&["test"], options].concat())
    };
    let row = |work: &str, cost: &Measurement, remark: String| {
        print_row(&[
            work.into(),
            milliseconds(cost.wall),
            milliseconds(cost.cpu),
            megabytes(cost.peak_bytes),
            remark,
        ]);
    };
    let ratio = |cost: &Measurement, base: &Measurement| rounded(cost.wall.div_duration_f64(base.wall));

    print_header(&[
        "In closed loop, at a 100 ms step",
        "Time",
        "Processor time",
        "Peak memory",
        "Beside the row above",
    ]);
    let run = ["run", "plant.bas", "--plant", "plant.plant.toml", "--clock", "virtual", "--for", "1d"];
    row("`rcc run` of the mixing tank, a day", &fastest(3, &sandbox, rcc(), &run)?, String::new());
    let day = test(3, "plant.bas", "for = '1d'", &[])?;
    row("`rcc test`, a day", &day, String::new());
    let month = test(1, "plant.bas", "for = '30d'", &[])?;
    row(
        "30 days",
        &month,
        format!("{:.2} times the memory", month.peak_bytes as f64 / day.peak_bytes as f64),
    );

    for (program, work) in
        [("plant.bas", "The mixing tank, a day"), ("busy.bas", "A program that never waits, a day")]
    {
        let plain = test(3, program, "for = '1d'", &[])?;
        row(work, &plain, String::new());
        let counted = test(3, program, "for = '1d'", &["--coverage", "c.info"])?;
        row("With `--coverage`", &counted, format!("{} times the time", ratio(&counted, &plain)));
    }

    let vary = format!(
        "for = '2h'\nvary.feed = {:?}",
        (0..100).map(|step| f64::from(step) / 4.0).collect::<Vec<_>>()
    );
    let alone = test(3, "plant.bas", &vary, &["--jobs", "1"])?;
    row("100 variations of 2 hours, with `--jobs 1`", &alone, String::new());
    let together = test(3, "plant.bas", &vary, &[])?;
    row("On all cores", &together, format!("{} times as fast", ratio(&alone, &together)));
    if together.stdout.contains("100 passed") {
        Ok(())
    } else {
        Err(format!("not all ran: {}", together.stdout))
    }
}
