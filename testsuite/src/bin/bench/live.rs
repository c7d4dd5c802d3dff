//! An image on a mock rack: how soon it answers an input and a SIGTERM, and whether it lasts.

use std::error::Error;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Child;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rcc_testsuite::{Sandbox, rcc};
use rustix::process::{Pid, Signal, kill_process};

use crate::measure::{megabytes, milliseconds, once, print_header, print_row};
use crate::rack::Rack;

const WIRING: &str = "[inputs]\n'line.0' = { modbus = 'rack', discrete_input = 0 }\n[outputs]
    'line.4' = { modbus = 'rack', coil = 0, safe = 0 }
    'line.5' = { modbus = 'rack', coil = 1, safe = 0 }
    'line.6' = { modbus = 'rack', coil = 2, safe = 0 }
    'line.7' = { modbus = 'rack', coil = 3, safe = 0 }\n";
const OUTPUTS: usize = 4;
const SOAK: Duration = Duration::from_secs(3600);

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

struct Plant {
    sandbox: Sandbox,
    rack: Rack,
}

impl Plant {
    fn new(program: &str, keys: &str, more: &str) -> Outcome<Plant> {
        let rack = Rack::start()?;
        let sandbox = Sandbox::with(&[
            ("a.bas", program),
            ("io.toml", &format!("{}{keys}\n{WIRING}{more}", rack.table)),
        ]);
        once(&sandbox, rcc(), &["build", "a.bas"])?;
        Ok(Plant { sandbox, rack })
    }

    fn start(&self, options: &[&str]) -> Outcome<Child> {
        let mut command =
            self.sandbox.command(self.sandbox.path("a"), &[&["--io", "io.toml"], options].concat());
        Ok(command
            .stdout(File::create(self.sandbox.path("out"))?)
            .stderr(File::create(self.sandbox.path("err"))?)
            .spawn()?)
    }

    /// Returns the time to the last safe value.
    fn stop(&self, mut image: Child) -> Outcome<Duration> {
        let told = Instant::now();
        kill_process(Pid::from_child(&image), Signal::TERM)?;
        let (status, memory) = (image.wait()?, self.rack.memory());
        if !status.success() || memory.coils.contains(&true) {
            return Err(format!("the run ended with {status}, and the coils at {:?}", memory.coils).into());
        }
        Ok(memory.written.into_iter().flatten().max().unwrap_or(told) - told)
    }
}

fn print_spread(title: String, mut times: Vec<Duration>) {
    times.sort();
    print_row(&[title, milliseconds(times[times.len() / 2]), milliseconds(times[times.len() - 1])]);
}

pub(crate) fn run() -> Result<(), String> {
    print_header(&["From", "Median", "Slowest"]);
    let responses =
        [("1ms", 1), ("50ms", 50)].into_iter().try_for_each(|(poll, millis)| response(poll, millis));
    responses.and_then(|()| [20, 200].into_iter().try_for_each(stopping)).map_err(|cause| cause.to_string())
}

fn response(poll: &str, poll_millis: u64) -> Outcome {
    let plant = Plant::new("10 LINE 4,LINE(0) : GOTO 10\n", &format!("poll = '{poll}'"), "")?;
    let (image, mut random, mut times) = (plant.start(&[])?, fastrand::Rng::with_seed(0), Vec::new());
    sleep(Duration::from_millis(300));
    for level in [true, false].repeat(50) {
        sleep(Duration::from_micros(random.u64(..1000 * poll_millis)));
        plant.rack.memory().input = level;
        let flipped = Instant::now();
        while plant.rack.memory().coils[0] != level {
            if flipped.elapsed() > Duration::from_secs(5) {
                plant.stop(image)?;
                return Err("the output does not follow its input".into());
            }
            sleep(Duration::from_millis(1));
        }
        times.extend(plant.rack.memory().changed[0].map(|changed| changed - flipped));
    }
    plant.stop(image)?;
    print_spread(format!("An input to its output, with `poll = \"{poll}\"`"), times);
    Ok(())
}

fn stopping(reply_millis: u64) -> Outcome {
    let plant = Plant::new("10 LINE 4,1 : PWM 5,1,1\n20 GOTO 20\n", "", "")?;
    let (mut random, mut times) = (fastrand::Rng::with_seed(0), Vec::new());
    for _ in 0..10 {
        plant.rack.memory().delay = Duration::ZERO;
        let image = plant.start(&[])?;
        sleep(Duration::from_millis(300));
        plant.rack.memory().delay = Duration::from_millis(reply_millis);
        sleep(Duration::from_millis(1000 + random.u64(..reply_millis)));
        times.push(plant.stop(image)?);
    }
    print_spread(
        format!(
            "SIGTERM to the last of {OUTPUTS} safe values, with a full backlog and {reply_millis} ms a request"
        ),
        times,
    );
    Ok(())
}

/// With all that a long run has: printing, a trace, retained memory, a heartbeat and SCADA clients.
pub(crate) fn soak() -> Result<(), String> {
    endure().map_err(|cause| cause.to_string())
}

fn endure() -> Outcome {
    let program = "10 ONTICK .02,100\n20 IDLE : GOTO 20\n\
                   100 N=N+1 : LINE 4,LINE(0) : LINE 5,1 : LINE 5,0 : POKE F1,0,N : PRINT N : RETI\n";
    let more = "'io.heartbeat' = { modbus = 'rack', coil = 4, safe = 0 }
        [server]\nport = 0\nsignals.'io.errors' = { input_register = 0 }";
    let plant = Plant::new(program, "poll = '10ms'\ntimeout = '100ms'", more)?;
    let image = plant.start(&["--trace=t.csv", "--trace-size=1M", "--state=state"])?;
    let (started, process) = (Instant::now(), format!("/proc/{}", image.id()));
    sleep(Duration::from_secs(1));
    let said = plant.sandbox.read("err").unwrap_or_default();
    let server =
        said.lines().find_map(|line| line.strip_prefix("note: serving Modbus TCP on ")).ok_or("no server")?;
    plant.rack.memory().risk = 0.03;
    print_header(&["Minutes", "Requests", "Faults", "Memory", "Descriptors", "Threads"]);
    for share in [1, 15, 30, 45, 60] {
        while started.elapsed() < SOAK * share / 60 {
            plant.rack.memory().input ^= true;
            let mut client = TcpStream::connect(server)?;
            client.write_all(&[0, 1, 0, 0, 0, 6, 1, 4, 0, 0, 0, 1])?;
            client.read_exact(&mut [0; 11])?;
            drop(client);
            sleep(Duration::from_millis(250));
        }
        let pages: u64 =
            fs::read_to_string(format!("{process}/statm"))?.split(' ').nth(1).unwrap_or_default().parse()?;
        let count = |folder: &str| {
            fs::read_dir(format!("{process}/{folder}")).map(|entries| entries.count().to_string())
        };
        let memory = plant.rack.memory();
        let (requests, faults) = (memory.requests.to_string(), memory.faults.to_string());
        let resident = megabytes(pages * rustix::param::page_size() as u64);
        print_row(&[share.to_string(), requests, faults, resident, count("fd")?, count("task")?]);
    }
    plant.stop(image).map(drop)
}
