//! The options for devices and gateways that take less than the standard allows.

use tokio_modbus::Request;

use crate::rack::Rack;
use crate::{VALVE, run, wired};

#[test]
fn single_values_go_by_functions_15_and_16_and_blocks_are_split() {
    let rack = Rack::on_tcp();
    let mut map = format!("write_multiple = true\nmax_block = 2\ngap = '2ms'\n{VALVE}");
    map += "'aot.0' = { modbus = 'rack', holding_register = 3, safe = 7 }\n[inputs]\n";
    for input in 0..3 {
        map += &format!("'ain.{input}' = {{ modbus = 'rack', input_register = {input} }}\n");
    }
    assert_eq!(run(&wired(&rack, "10 END\n", &map), &[]).status, Some(0));
    let expected = [
        Request::WriteMultipleCoils(0, vec![false].into()),
        Request::WriteMultipleRegisters(3, vec![7].into()),
        Request::ReadInputRegisters(0, 2),
        Request::ReadInputRegisters(2, 1),
    ];
    assert_eq!(rack.memory().requests[..4], expected);
}

#[test]
fn the_units_of_a_gateway_share_one_connection_unless_told_not_to() {
    for (key, connections) in [("", 1), ("own_connection = true", 2)] {
        let rack = Rack::on_tcp();
        let other = format!(
            "'line.5' = {{ modbus = 'b', coil = 1, safe = 0 }}\n[modbus.b]\n{}\nunit = 2",
            rack.route()
        );
        let output = run(&wired(&rack, "10 LINE 5,1\n", &format!("{VALVE}{other}\n{key}")), &[]);
        let memory = rack.memory();
        assert_eq!((output.status, memory.connections), (Some(0), connections));
        assert_eq!(memory.history, [(2, 1, true), (2, 1, false)]);
    }
}

#[test]
fn a_port_with_no_rts_pin_says_so_over_rtu() {
    let output = run(&wired(&Rack::on_rtu(), "10 END\n", &format!("rts = 'high'\n{VALVE}")), &[]);
    assert!(output.status == Some(2) && output.stderr.contains("cannot set RTS"), "{output:?}");
}
