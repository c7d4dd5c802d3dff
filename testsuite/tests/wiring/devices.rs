//! What reaches a device, and what a program sees of one.

use rcc_testsuite::Sandbox;
use rustix::process::Signal;

use crate::rack::Rack;
use crate::{Live, VALVE, each_tick, eventually, run, wired};

#[test]
fn every_way_of_stopping_leaves_the_outputs_safe_and_the_trace_whole() {
    let endless = "GOTO 20";
    for (ending, signal, status) in [
        ("END", None, 0),
        ("A=1/B", None, 3),
        (endless, Some(Signal::INT), 0),
        (endless, Some(Signal::TERM), 0),
    ] {
        let rack = Rack::on_tcp();
        let sandbox = wired(&rack, &format!("10 POKE B1,5,A+1 : LINE 4,1\n20 {ending}\n"), VALVE);
        let mut live = Live::start(&sandbox, &["a.bas"], &["--trace", "trace.csv", "--state", "state"]);
        eventually(|| !rack.memory().history.is_empty());
        if let Some(signal) = signal {
            live.signal(signal);
        }
        assert_eq!(live.status(), Some(status));
        assert_eq!(rack.memory().history, [(1, 0, true), (1, 0, false)], "{ending}");
        assert!(sandbox.read("trace.csv").unwrap().contains(",line.4,1\n"));
        sandbox.write("b.bas", "10 PRINT PEEKB(1,5)\n");
        assert_eq!(sandbox.rcc(&["run", "b.bas", "--state", "state"]).stdout.trim(), "1");
    }
}

#[test]
fn safe_values_that_cannot_be_written_fail_the_run() {
    let mut rack = Rack::on_tcp();
    let sandbox = wired(&rack, "10 LINE 4,1\n20 IDLE\n", VALVE);
    let mut live = Live::start(&sandbox, &["a.bas"], &[]);
    eventually(|| rack.memory().coils[0]);
    rack.stop();
    live.signal(Signal::TERM);
    assert_eq!(live.status(), Some(2));
    assert!(live.said().contains("may not be at their safe values"));
}

#[test]
fn an_output_that_a_device_forgets_is_written_again() {
    let rack = Rack::on_tcp();
    let sandbox = wired(&rack, "10 LINE 4,1\n20 IDLE\n", VALVE);
    let _live = Live::start(&sandbox, &["a.bas"], &[]);
    eventually(|| std::mem::take(&mut rack.memory().coils[0]));
    eventually(|| rack.memory().coils[0]);
}

#[test]
fn edges_keep_their_order_and_units_share_a_serial_port() {
    let rack = Rack::on_rtu();
    let other =
        format!("'out.8' = {{ modbus = 'b', coil = 2, safe = 0 }}\n[modbus.b]\n{}\nunit = 9", rack.route());
    let map = format!("{VALVE}'line.5' = {{ modbus = 'rack', coil = 1, safe = 0 }}\n{other}");
    let output = run(&wired(&rack, "10 LINE 5,1 : LINE 5,0 : LINE 4,1 : LINE 8,1\n", &map), &[]);
    assert_eq!((output.status, output.stderr.as_str()), (Some(0), ""));
    let (first, ninth): (Vec<_>, Vec<_>) =
        rack.memory().history.iter().copied().partition(|change| change.0 == 1);
    assert_eq!(first, [(1, 1, true), (1, 1, false), (1, 0, true), (1, 0, false)]);
    assert_eq!(ninth, [(9, 2, true), (9, 2, false)]);
}

#[test]
fn registers_are_decoded_scaled_and_inverted() {
    let rack = Rack::on_tcp();
    // 0x4248_0000 is 50 as a float, and 0xFF9C is -100.
    rack.memory().input_registers[..7].copy_from_slice(&[0xFF9C, 0x0000, 0x4248, 1, 2, 3000, 95]);
    let map = "[inputs]
        'ain.0' = { modbus = 'rack', input_register = 0, format = 'i16', raw = [-200, 200], range = [0, 400] }
        'ain.1' = { modbus = 'rack', input_register = 1, format = 'f32', word_order = 'low-first', raw = [0, 250] }
        'count.0' = { modbus = 'rack', input_register = 3, format = 'u32' }
        'ain.2' = { modbus = 'rack', input_register = 5, raw = [4000, 20000] }
        'ain.3' = { modbus = 'rack', input_register = 6, invert = true }
        [outputs]
        'aot.0' = { modbus = 'rack', holding_register = 0, format = 'f32', raw = [0, 5], safe = 819 }
        'aot.1' = { modbus = 'rack', holding_register = 2, format = 'i16', raw = [-1000, 1000], safe = 0 }
        'display.0' = { modbus = 'rack', holding_register = 3, length = 2, safe = 'OFF' }";
    let output = run(&wired(&rack, "10 PRINT AIN(0),AIN(1),COUNT(0),AIN(2),AIN(3)\n", map), &[]);
    assert_eq!(
        output.stdout.split_whitespace().collect::<Vec<_>>(),
        ["100", "819", "65538", "0", "4000"],
        "{output:?}"
    );
    assert_eq!(rack.memory().holding_registers[..5], [0x3F80, 0, 0xFC18, 0x4F46, 0x4600]);
}

#[test]
fn a_port_is_mapped_bit_by_bit() {
    let rack = Rack::on_tcp();
    rack.memory().discrete_inputs[8] = true;
    let map = "[inputs]
        'port1:0' = { modbus = 'rack', discrete_input = 7 }
        'port1:1' = { modbus = 'rack', discrete_input = 8 }
        'port1:2' = { modbus = 'rack', discrete_input = 9 }
        [outputs]
        'port1:7' = { modbus = 'rack', coil = 3, invert = true, safe = 1 }";
    let output = run(&wired(&rack, "10 PRINT PORT1 : PORT1=127\n", map), &["--dialect", "basic52"]);
    assert_eq!(output.stdout.trim(), "250", "{output:?}");
    assert_eq!(rack.memory().history, [(1, 3, true), (1, 3, false)]);
}

#[test]
fn an_address_is_read_from_one_register_and_written_to_another() {
    for name in ["xby.0D000H", "in.xby.0D000H"] {
        let rack = Rack::on_tcp();
        rack.memory().input_registers[0] = 75;
        let map = format!(
            "[inputs]\n'{name}' = {{ modbus = 'rack', input_register = 0 }}
            [outputs]\n'xby.0D000H' = {{ modbus = 'rack', holding_register = 1, safe = 'hold' }}"
        );
        let output = run(&wired(&rack, "10 PRINT XBY(0D000H)\n", &map), &[]);
        assert_eq!((output.stdout.trim(), rack.memory().holding_registers[1]), ("75", 0), "{output:?}");
        let output = run(&wired(&rack, "10 XBY(0D000H)=3 : PRINT XBY(0D000H)\n", &map), &[]);
        assert_eq!((output.stdout.trim(), rack.memory().holding_registers[1]), ("75", 3), "{output:?}");
    }
}

#[test]
fn a_device_must_serve_at_the_start_unless_it_is_optional() {
    let mut rack = Rack::on_tcp();
    let input = |address| {
        format!("[inputs]\n'ain.0' = {{ modbus = 'rack', input_register = {address}, fallback = 7 }}")
    };
    let refusal = |rack: &Rack, address, expected| {
        let output = run(&wired(rack, "10 PRINT AIN(0)\n", &input(address)), &[]);
        assert_eq!((output.status, output.stdout.as_str()), (Some(2), ""));
        assert!(output.stderr.contains(expected), "{}", output.stderr);
    };
    refusal(&rack, 99, "ain.0 at input_register 99 of rack: the device refuses with exception 2");
    rack.memory().input_registers[0] = 5000;
    refusal(&rack, 0, "the reading 5000 is not a whole number from 0 to 4095");
    rack.stop();
    refusal(&rack, 0, "cannot use the Modbus device rack");
    let output = run(&wired(&rack, "10 PRINT AIN(0)\n", &format!("optional = true\n{}", input(0))), &[]);
    assert_eq!((output.status, output.stdout.trim()), (Some(0), "7"));
}

#[test]
fn a_computed_signal_that_is_not_mapped_is_reported_once() {
    let rack = Rack::on_tcp();
    let output =
        run(&wired(&rack, "10 FOR N=1 TO 2 : FOR I=4 TO 5 : LINE I,N-1 : NEXT : NEXT\n", VALVE), &[]);
    assert_eq!(output.stderr.lines().count(), 1);
    assert!(
        output.stderr.contains("the program uses line.5, which the map connects to nothing"),
        "{output:?}"
    );
}

#[test]
fn iio_channels_follow_their_files_and_hold_when_those_fail() {
    let map = "[inputs]\n'ain.0' = { iio = './adc', channel = 'voltage0', raw = [0, 1023] }
        [outputs]\n'aot.0' = { iio = './dac', channel = 'voltage1', raw = [0, 255], safe = 819 }";
    let files = [("adc/in_voltage0_raw", "1023\n"), ("dac/out_voltage1_raw", "9\n")];
    let sandbox =
        Sandbox::with(&[("a.bas", &each_tick("AOT 0,AIN(0)")), ("io.toml", map), files[0], files[1]]);
    let mut live = Live::start(&sandbox, &["a.bas"], &[]);
    let shows = |text: &str| sandbox.read("dac/out_voltage1_raw").unwrap() == text;
    eventually(|| shows("255\n"));
    std::fs::rename(sandbox.path("adc"), sandbox.path("gone")).unwrap();
    eventually(|| live.said().contains("./adc does not answer"));
    assert!(shows("255\n"));
    sandbox.write("gone/in_voltage0_raw", "341\n");
    std::fs::rename(sandbox.path("gone"), sandbox.path("adc")).unwrap();
    eventually(|| shows("85\n"));
    live.signal(Signal::TERM);
    assert_eq!(live.status(), Some(0));
    assert!(shows("51\n"));
}

#[test]
fn a_gpio_chip_that_is_none_stops_the_start() {
    for (chip, cause) in [("./missing", "No such file"), ("./a.bas", "not a character device")] {
        let map = format!("[inputs]\n'line.0' = {{ gpio = '{chip}', line = 17 }}");
        let output = run(&Sandbox::with(&[("a.bas", "10 PRINT LINE(0)\n"), ("io.toml", &map)]), &[]);
        assert_eq!((output.status, output.stdout.as_str()), (Some(2), ""));
        assert!(
            output.stderr.contains(&format!("GPIO chip {chip}")) && output.stderr.contains(cause),
            "{output:?}"
        );
    }
}
