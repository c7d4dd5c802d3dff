//! What the program and a SCADA system can learn of the wiring, and what becomes of their setpoints.

use rcc_testsuite::Sandbox;
use rustix::process::Signal;
use tokio_modbus::prelude::{SyncReader, SyncWriter};

use crate::rack::Rack;
use crate::{Live, each_tick, eventually, run, wired};

const LOOP: &str = "[inputs]
    'ain.0' = { modbus = 'rack', input_register = 0, raw = [4000, 20000], valid = [3600, 21000], fallback = 4095 }
    'line.0' = { health = 'io.ain.0.ok' }
    [outputs]
    'aot.0' = { modbus = 'rack', holding_register = 0, safe = 0 }
    [server]\nport = 0\n[server.signals]
    'io.ok' = { discrete_input = 0 }
    'io.rack.ok' = { discrete_input = 1 }
    'io.rack.errors' = { input_register = 0 }
    'var.sound' = { input_register = 1, raw = [0, 100], range = [0, 10] }";

#[test]
fn a_broken_wire_and_a_lost_rack_show_as_signals() {
    let mut rack = Rack::on_tcp();
    rack.memory().input_registers[0] = 4000;
    let sandbox = wired(&rack, &each_tick("AOT 0,4095-AIN(0) : SOUND=LINE(0)+.5"), LOOP);
    let mut live = Live::start(&sandbox, &["a.bas"], &["--trace", "t.csv", "--clock", "paced"]);
    let mut scada = live.scada();
    let mut shows = |is_ok: bool, has_errors: bool| {
        eventually(|| scada.read_discrete_inputs(0, 2).unwrap() == Ok(vec![is_ok; 2]));
        eventually(|| scada.read_input_registers(1, 1).unwrap() == Ok(vec![if is_ok { 15 } else { 5 }]));
        assert_eq!(scada.read_input_registers(0, 1).unwrap().unwrap()[0] > 0, has_errors);
    };
    shows(true, false);
    eventually(|| rack.memory().holding_registers[0] == 4095);

    rack.memory().input_registers[0] = 0;
    shows(false, false);
    eventually(|| rack.memory().holding_registers[0] == 0);
    live.hear("ain.0 at input_register 0 of rack: the reading 0 is outside 3600 to 21000");
    rack.memory().input_registers[0] = 3600;
    shows(true, false);
    rack.stop();
    shows(false, true);
    rack.start();
    shows(true, true);

    live.signal(Signal::TERM);
    assert_eq!(live.status(), Some(0));
    assert!(sandbox.read("t.csv").unwrap().contains(",io.rack.ok,0\n"));
    assert_eq!(
        sandbox.rcc(&["run", "a.bas", "--clock=virtual", "--inputs=t.csv", "--for=9s"]).status,
        Some(0)
    );
}

#[test]
fn a_wire_that_is_broken_at_the_start_needs_a_fallback() {
    let rack = Rack::on_tcp();
    let program = "10 SOUND=LINE(0) : PRINT AIN(0),SOUND\n";
    let output = run(&wired(&rack, program, LOOP), &[]);
    assert_eq!((output.status, output.stdout.as_str()), (Some(0), " 4095  0 \n"));
    assert!(output.stderr.contains("check the wire"), "{output:?}");
    let output = run(&wired(&rack, program, &LOOP.replace(", fallback = 4095", "")), &[]);
    assert_eq!((output.status, output.stdout.as_str()), (Some(2), ""));
}

#[test]
fn a_setpoint_starts_as_the_map_says_and_then_as_it_was_left() {
    let map = "[server]\nport = 0\n[server.signals]
        'ain.6' = { holding_register = 0, writable = true, initial = 60 }
        'ain.7' = { holding_register = 1, writable = true, initial = 70, retain = true }";
    let sandbox = Sandbox::with(&[("a.bas", "10 PRINT AIN(6),AIN(7)\n20 GOTO 20\n"), ("io.toml", map)]);
    assert!(run(&sandbox, &[]).stderr.contains("add `--state DIR`"));
    for first in [70, 2] {
        let mut live = Live::start(&sandbox, &["a.bas"], &["--state", "state"]);
        let mut scada = live.scada();
        assert_eq!(scada.read_holding_registers(0, 2).unwrap(), Ok(vec![60, first]));
        eventually(|| live.printed() == format!(" 60  {first} \n"));
        for value in (1..50).rev() {
            assert_eq!(scada.write_multiple_registers(0, &[value, value + 1]).unwrap(), Ok(()));
            assert_eq!(scada.read_holding_registers(0, 2).unwrap(), Ok(vec![value, value + 1]));
        }
        live.signal(Signal::TERM);
        assert_eq!(live.status(), Some(0));
    }
}

#[test]
fn setpoints_fall_back_when_the_scada_system_goes_silent() {
    let rack = Rack::on_tcp();
    let map = "[inputs]\n'line.0' = { health = 'io.server.ok' }
        [outputs]\n'aot.0' = { modbus = 'rack', holding_register = 0, safe = 0 }
        [server]\nport = 0\ntimeout = '500ms'
        signals.'ain.7' = { holding_register = 0, writable = true, fallback = 20 }";
    let sandbox = wired(&rack, &each_tick("AOT 0,AIN(7)+LINE(0)"), map);
    let live = Live::start(&sandbox, &["a.bas"], &[]);
    let mut scada = live.scada();
    eventually(|| {
        scada.write_single_register(0, 900).unwrap().is_ok() && rack.memory().holding_registers[0] == 901
    });
    eventually(|| rack.memory().holding_registers[0] == 20);
    live.hear("has had no request for 500ms");
    eventually(|| {
        scada.read_holding_registers(0, 1).unwrap() == Ok(vec![20])
            && rack.memory().holding_registers[0] == 21
    });
}
