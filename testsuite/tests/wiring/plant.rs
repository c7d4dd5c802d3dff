//! The example plant, with a rack that fails and comes back, and the replay of that run.

use rcc_testsuite::{Sandbox, repository};
use tokio_modbus::prelude::SyncReader;

use crate::rack::Rack;
use crate::{Live, eventually};

fn survives_its_rack(mut rack: Rack) {
    let example = |name: &str| std::fs::read_to_string(repository().join("examples").join(name)).unwrap();
    let map =
        example("plant.io.toml").replace("tcp = \"127.0.0.1:5020\"", &rack.route()).replace("5021", "0");
    let sandbox = Sandbox::with(&[("plant.bas", &example("plant.bas")), ("io.toml", &map)]);
    // 20 degrees, and a quarter full.
    rack.memory().input_registers[..2].copy_from_slice(&[7200, 8000]);
    let mut live = Live::start(&sandbox, &["plant.bas"], &["--clock", "paced", "--trace", "live.csv"]);
    let outputs = |rack: &Rack| {
        let memory = rack.memory();
        (memory.holding_registers[0], memory.coils[0], memory.coils[1])
    };
    eventually(|| outputs(&rack) == (10000, true, false));
    let mut scada = live.scada();
    assert_eq!(scada.read_input_registers(0, 3).unwrap(), Ok(vec![200, 250, 1000]));
    assert_eq!(scada.read_discrete_inputs(0, 2).unwrap(), Ok(vec![true, false]));

    // The program goes on without the rack. It finds the tank hot and full, and raises the alarm.
    rack.stop();
    eventually(|| scada.read_input_registers(0, 3).unwrap() == Ok(vec![1000, 1000, 0]));
    assert_eq!(scada.read_discrete_inputs(0, 2).unwrap(), Ok(vec![false, true]));
    rack.babble();
    rack.start();
    eventually(|| outputs(&rack) == (10000, true, false));

    rack.memory().discrete_inputs[0] = true;
    assert_eq!(live.status(), Some(0));
    assert_eq!(outputs(&rack), (0, false, true));
    assert_eq!(["does not answer", "answers again"].map(|news| live.said().matches(news).count()), [1, 1]);

    // A simulation misses no tick, so the live run missed none if both did the same at the same times.
    let replay =
        sandbox.rcc(&["run", "plant.bas", "--clock=virtual", "--inputs=live.csv", "--trace=replay.csv"]);
    assert_eq!((replay.status, replay.stdout), (Some(0), live.printed()));
    let rows = |name| {
        let is_replayed = |row: &&str| !row.contains(",io.") && !row.contains(",var.");
        sandbox.read(name).unwrap().lines().filter(is_replayed).map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(rows("replay.csv"), rows("live.csv"));
}

#[test]
fn over_tcp() {
    survives_its_rack(Rack::on_tcp());
}

#[test]
fn over_rtu() {
    survives_its_rack(Rack::on_rtu());
}
