//! The isel card's properties, and what takes more than one run or a look at a file.

use fastrand::Rng;
use rcc_testsuite::generate::isel::action;
use rcc_testsuite::{Engine, Output, Sandbox, rcc, repository};

fn console(sandbox: &Sandbox, options: &[&str], line: &[u8]) -> Output {
    let arguments = [&["console", "--dialect", "isel", "--clock", "virtual"], options].concat();
    sandbox.finish(sandbox.command(rcc(), &arguments), line)
}

fn trace_of(file: &str, source: &str, trace: &str) -> String {
    let sandbox = Sandbox::with(&[(file, source)]);
    let output = sandbox.run(Engine::Jit, &[file], &["--trace", trace], b"");
    assert_eq!(output.status, Some(0), "{source}\n{}", output.stderr);
    sandbox.read(trace).expect("a trace")
}

/// X and Y at each moment of a CSV trace.
fn points(trace: &str) -> Vec<[f64; 2]> {
    let rows: Vec<Vec<&str>> = trace.lines().skip(1).map(|row| row.split(',').collect()).collect();
    let mut point = [0.0; 2];
    let after = |moment: &[Vec<&str>]| {
        for row in moment {
            if let Some(axis) = "xy".find(row[1]) {
                point[axis] = row[2].parse().expect("a number");
            }
        }
        point
    };
    rows.chunk_by(|a, b| a[0] == b[0]).map(after).collect()
}

#[test]
fn a_full_circle_closes_and_stays_within_a_step() {
    let mut rng = Rng::with_seed(1);
    for digits in (0..18).map(|case| case % 6 + 1) {
        let (radius, degrees) = (f64::from(rng.u32(1..10_u32.pow(digits))), rng.i32(-360..360));
        let (turn, sweep) = if rng.bool() { ("ccw", 360) } else { ("cw", -360) };
        let circle = format!("circle_{turn} {}(9000),{degrees},{};", radius / 100.0, degrees + sweep);
        let path = points(&trace_of("job.pal", &format!("#axis xy; {circle} stop. #start"), "trace.csv"));

        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let centre = [cos, sin].map(|share| -(share * radius).round());
        assert!(path.len() > 8 && path.last() == Some(&[0.0; 2]), "{circle} ends at {:?}", path.last());
        for [x, y] in path {
            assert!(((x - centre[0]).hypot(y - centre[1]) - radius).abs() < 1.0, "{circle} passes {x},{y}");
        }
    }
}

#[test]
fn a_job_takes_the_same_path_sent_directly_and_stored() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let actions = (0..40).map(|_| action(&mut rng));
        let (direct, stored): (String, String) =
            actions.map(|both| (both.direct + "\n", both.stored + "\n")).unzip();
        let direct = trace_of("job.cnc", &format!("@07\n{direct}"), "trace.csv");
        let stored = trace_of("job.cnc", &format!("@07\n@0i\n{stored}9\n@0S\n"), "trace.csv");
        assert!(direct.lines().count() > 50 && direct == stored, "seed {seed}");
    }
}

#[test]
fn random_bytes_never_wedge_the_card() {
    const PIECES: &str =
        "@0 @0 \r@0 \r@0 \r \r \r , , - . \r@01\r \r@0i\r \r9\r \r@0s\r \r@0t\r ,900 \r3\t0,0\r";
    let pieces: Vec<&str> = PIECES.split(' ').collect();
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let mut line = Vec::new();
        for _ in 0..1500 {
            match rng.u8(..if seed < 5 { 1 } else { 24 }) {
                0 => line.push(rng.u8(..)),
                1..4 => line.push(rng.alphabetic() as u8),
                4..10 => line.push(rng.digit(10) as u8),
                10 => line.extend(format!("\r0 {},900\r", rng.i32(-99..99)).bytes()),
                _ => line.extend(pieces[rng.usize(..pieces.len())].bytes()),
            }
        }
        line.extend(b"\xFE@0k\r@01\r@0A5,900\r@0P\r");
        let output = console(&Sandbox::default(), &[], &line);
        assert_eq!(output.status, Some(0), "seed {seed}: {}", output.stderr);
        assert!(output.stdout.ends_with("0000000005000000000000"), "seed {seed}: {:?}", output.stdout);
    }
}

#[test]
fn the_memory_holds_what_the_axes_leave_room_for() {
    for (axes, capacity) in [(1, 2400), (3, 1800), (5, 1800), (7, 1200)] {
        let line = format!("@0{axes}\r@0i\r{}", "z0\r".repeat(capacity + 1));
        assert_eq!(console(&Sandbox::default(), &[], line.as_bytes()).stdout, "0".repeat(2 + capacity) + "6");
    }
}

#[test]
fn the_state_folder_is_the_battery() {
    let (sandbox, state) = (Sandbox::with(&[("job.pal", "#axis x; move 1(900); stop.")]), ["--state", "ram"]);
    let replies = |line: &[u8]| console(&sandbox, &state, line).stdout;
    assert_eq!(replies(b"@01\r@0B7,9\r@0i\r0 5,900\r3 3,-1\r9\r"), "000000");
    assert_eq!(replies(b"\xFE@0S\r@0P\r@0b7\r"), "0000000F000000000000009");
    assert_eq!(sandbox.run(Engine::Jit, &["job.pal"], &state, b"").status, Some(0));
    assert_eq!(replies(b"@0S\r@0P\r@0k\r"), "000000640000000000000");
    assert_eq!(replies(b"@0S\r"), "4");
}

#[test]
fn straight_line_data_is_a_table() {
    let calls = |moves: usize| {
        let source = format!("@01\n{}@0i\n{}9\n", "@0A1,900\n".repeat(moves), "0 1,900\n".repeat(moves));
        let ir = Sandbox::with(&[("job.cnc", &source)]).rcc(&["build", "job.cnc", "--emit", "ir"]).stdout;
        ir.matches("isel.").count()
    };
    assert!(calls(1) > 0 && calls(1000) == calls(1));
}

#[test]
fn the_toolpath_is_to_scale_with_cuts_apart() {
    // Over to 100, down, a cut 300 across and 150 up, then out and home.
    let job = "@07\n@0A100,900,0,21,50,900,0,21\n@0A300,900,150,900,-50,900,0,21\n@0R3\n";
    let svg = trace_of("job.cnc", job, "job.svg");
    let cuts: Vec<Vec<f64>> =
        (svg.lines().filter_map(|line| line.strip_prefix(r#"<path class="down" d="M"#)))
            .filter(|data| data.contains('L'))
            .map(|data| data.split(['L', 'M', ' ', '"']).filter_map(|number| number.parse().ok()).collect())
            .collect();
    let [above, side] = &cuts[..] else { panic!("two views in {svg}") };
    let step = (above[2] - above[0]) / 300.0;
    assert!(above.len() == 4 && (above[1] - above[3] - 150.0 * step).abs() < 0.2, "{above:?}");
    assert!(side.len() == 8 && (side[3] - side[1] - 50.0 * step).abs() < 0.2, "{side:?}");
    for part in [r#"class="up""#, r#"class="start""#, r#"class="end""#, "x: 0 to 400 steps"] {
        assert!(svg.contains(part), "{part} is not in {svg}");
    }
}

/// The legend's height for a job of absolute 3D moves, each as X, Y, Z and a speed, and whether the side
/// view has Z growing down the page.
fn surface_of(moves: &[[i32; 4]], keys: &str) -> (i32, bool) {
    let line = |[x, y, z, speed]: &[i32; 4]| format!("@0M{x},{speed},{y},30,{z},30,0,30\n");
    let job = format!("@07\n@0z1\n{}", moves.iter().map(line).collect::<String>());
    let map = format!("[machine]\nz = {{ steps_per_mm = 100 }}\n{keys}\n");
    let sandbox = Sandbox::with(&[("job.cnc", &job), ("m.toml", &map)]);
    let output = sandbox.rcc(&["run", "job.cnc", "--io", "m.toml", "--trace", "job.svg"]);
    let svg = sandbox.read("job.svg").unwrap_or_else(|| panic!("{output:?}"));
    let height = svg.split("z beyond ").nth(1).and_then(|rest| rest.split(' ').next()).expect("a legend");
    // The second start mark is the side view's, and so is the second end mark.
    let last = |mark: &str, attribute: &str| -> f64 {
        let value = svg.rsplit(mark).next().and_then(|rest| rest.split(attribute).nth(1));
        value.and_then(|rest| rest.split('"').next()?.parse().ok()).expect("a place")
    };
    let sinks = last(r#"class="end""#, r#" y=""#) + 6.5 > last(r#"class="start""#, r#" cy=""#);
    (height.parse().expect("a height"), sinks == (moves[moves.len() - 1][2] > 0))
}

#[test]
fn a_board_in_work_coordinates_is_cut_below_0() {
    for up in [1, -1] {
        let job = [[0, 0, 500, 4000], [900, 0, 500, 4000], [900, 0, -10, 300], [900, 700, -10, 300]];
        let job =
            [&job[..], &[[900, 700, 500, 4000]]].concat().into_iter().map(|[x, y, z, v]| [x, y, z * up, v]);
        let job: Vec<_> = job.collect();
        for keys in ["", "surface = 0"] {
            assert_eq!(surface_of(&job, keys), (0, up < 0), "{keys}");
            assert_eq!(surface_of(&job[..4], keys), (0, up < 0), "stopped in the cut; {keys}");
        }
    }
}

#[test]
fn the_keys_settle_what_the_path_leaves_open() {
    // A pen that draws at 0 and is lifted to 500 looks just like a cutter that sinks to 500.
    let job =
        [[0, 0, 500, 900], [900, 0, 500, 900], [900, 0, 0, 900], [900, 700, 0, 900], [900, 700, 500, 900]];
    assert_eq!(surface_of(&job, ""), (0, true));
    assert_eq!(surface_of(&job, "down = '-z'"), (500, false));
    assert_eq!(surface_of(&job, "down = '-z'\nsurface = 1"), (100, false));
}

#[test]
fn neither_tabs_nor_a_relief_pass_for_clearance() {
    let hop = [
        [0, 0, 900, 300],
        [500, 0, 900, 300],
        [500, 0, 200, 4000],
        [500, 900, 200, 4000],
        [500, 900, 900, 300],
    ];
    let tab = [[2000, 900, 900, 300], [2000, 900, 600, 300], [2200, 900, 600, 300], [2200, 900, 900, 300]];
    let relief = [[900, 900, 400, 300], [1200, 900, 900, 300], [1200, 900, 700, 300], [1200, 2000, 700, 300]];
    let end = [[1200, 2000, 900, 300], [1200, 2000, 100, 4000]];
    assert_eq!(surface_of(&[&hop[..], &tab, &end].concat(), ""), (200, true));
    assert_eq!(surface_of(&[&hop[..], &relief, &end].concat(), ""), (200, true));
}

#[test]
fn the_picture_in_the_docs_is_that_of_the_example() {
    let (sandbox, example) =
        (Sandbox::default(), |name| format!("{}/examples/{name}", repository().display()));
    let output =
        sandbox.rcc(&["run", &example("flange.pal"), "--io", &example("mill.toml"), "--trace", "part.svg"]);
    assert!(output.status == Some(0) && !output.stderr.contains("warning"), "{}", output.stderr);
    assert!(
        sandbox.read("part.svg")
            == std::fs::read_to_string(repository().join("docs/images/toolpath.svg")).ok()
    );
}
