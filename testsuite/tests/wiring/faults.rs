//! Devices that drop, refuse and hang. The simulation in `rcc-host` tries these in every combination.

use rcc_testsuite::Sandbox;
use rustix::fs::{CWD, Mode, mkfifoat};
use rustix::process::Signal;
use tokio_modbus::ExceptionCode::{GatewayTargetDevice, ServerDeviceBusy, ServerDeviceFailure};
use tokio_modbus::Request;

use crate::rack::{Misdeed, Rack};
use crate::{FOLLOWER, Live, VALVE, assert_follows, each_tick, eventually, run, wired};

#[test]
fn a_pulse_survives_a_lost_frame_over_rtu_and_tcp() {
    for rack in [Rack::on_tcp(), Rack::on_rtu()] {
        let mut is_first = true;
        rack.misbehave(move |request| {
            let is_on = *request == Request::WriteSingleCoil(0, true);
            (is_on && std::mem::take(&mut is_first)).then_some(Misdeed::Ignore)
        });
        let sandbox = wired(&rack, "10 LINE 4,1 : LINE 4,0\n20 IDLE\n", &format!("refresh = false\n{VALVE}"));
        let _live = Live::start(&sandbox, &["a.bas"], &[]);
        eventually(|| rack.memory().history == [(1, 0, true), (1, 0, false)]);
    }
}

#[test]
fn a_dead_module_holds_up_neither_the_others_nor_their_safe_values() {
    for misdeed in [|| Misdeed::Refuse(GatewayTargetDevice), || Misdeed::Ignore] {
        let rack = Rack::on_tcp();
        let heater = "[outputs]\n'aot.0' = { modbus = 'rack', holding_register = 0, safe = 0 }";
        let map = format!("timeout = '300ms'\n{}", FOLLOWER.replace("[outputs]", heater));
        let sandbox = wired(&rack, &each_tick("AOT 0,100+LINE(0) : LINE 4,LINE(0)"), &map);
        let mut live = Live::start(&sandbox, &["a.bas"], &[]);
        assert_follows(&rack);
        rack.misbehave(move |request| matches!(request, Request::WriteSingleRegister(..)).then(misdeed));
        assert_follows(&rack);
        live.hear("aot.0 at holding_register 0 of rack");
        assert_follows(&rack);
        live.signal(Signal::TERM);
        assert_eq!((live.status(), rack.memory().coils[0]), (Some(2), false));
        assert!(live.said().contains("may not be at their safe values: aot.0: "));
    }
}

#[test]
fn a_busy_device_is_asked_again_for_its_safe_value() {
    let rack = Rack::on_tcp();
    let sandbox = wired(&rack, "10 LINE 4,1\n20 IDLE\n", VALVE);
    let mut live = Live::start(&sandbox, &["a.bas"], &[]);
    eventually(|| rack.memory().coils[0]);
    let mut refusals = 0..10;
    rack.misbehave(move |_| refusals.next().map(|_| Misdeed::Refuse(ServerDeviceBusy)));
    live.signal(Signal::TERM);
    assert_eq!((live.status(), rack.memory().coils[0]), (Some(0), false));
}

#[test]
fn a_refused_write_is_sent_again_without_refreshing() {
    let rack = Rack::on_tcp();
    let sandbox = wired(&rack, &each_tick("LINE 4,LINE(0)"), &format!("refresh = false\n{FOLLOWER}"));
    let live = Live::start(&sandbox, &["a.bas"], &[]);
    assert_follows(&rack);
    let mut refusals = 0..5;
    rack.misbehave(move |request| {
        let is_refused = matches!(request, Request::WriteSingleCoil(..)) && refusals.next().is_some();
        is_refused.then_some(Misdeed::Refuse(ServerDeviceFailure))
    });
    assert_follows(&rack);
    live.hear("line.4 works again");
}

#[test]
fn a_second_controller_is_refused_a_serial_port_over_rtu() {
    let rack = Rack::on_rtu();
    let sandbox = wired(&rack, "10 LINE 4,1\n20 IDLE\n", VALVE);
    let _first = Live::start(&sandbox, &["a.bas"], &[]);
    eventually(|| rack.memory().coils[0]);
    let second = run(&sandbox, &[]);
    assert!(second.status == Some(2) && second.stderr.contains("the port is in use"), "{second:?}");
    assert_eq!(rack.memory().history, [(1, 0, true)]);
}

#[test]
fn a_driver_that_hangs_gives_a_fallback_and_spares_the_other_channels() {
    let map = "[inputs]\n'ain.0' = { iio = './chip', channel = 'temp', fallback = 4000 }
        [outputs]\n'aot.0' = { iio = './chip', channel = 'voltage0', safe = 0 }";
    let files = [("chip/in_temp_input", "100.2\n"), ("chip/out_voltage0_raw", "9\n")];
    let sandbox =
        Sandbox::with(&[("a.bas", &each_tick("AOT 0,4095-AIN(0)")), ("io.toml", map), files[0], files[1]]);
    let mut live = Live::start(&sandbox, &["a.bas"], &[]);
    let shows = |text: &str| sandbox.read(files[1].0).unwrap() == text;
    eventually(|| shows("3995\n"));
    mkfifoat(CWD, sandbox.path("stuck"), Mode::RWXU).unwrap();
    std::fs::rename(sandbox.path("stuck"), sandbox.path(files[0].0)).unwrap();
    eventually(|| shows("95\n"));
    live.hear("its driver does not return");
    live.signal(Signal::TERM);
    assert_eq!(live.status(), Some(0));
    assert!(shows("0\n"));
}

#[test]
fn an_output_that_holds_keeps_its_last_value() {
    let rack = Rack::on_tcp();
    let map = format!("{VALVE}'aot.0' = {{ modbus = 'rack', holding_register = 0, safe = 'hold' }}");
    let sandbox = wired(&rack, "10 LINE 4,1 : AOT 0,77\n", &map);
    for options in [&[][..], &["--safe"]] {
        assert_eq!(run(&sandbox, options).status, Some(0));
        let memory = rack.memory();
        assert_eq!((memory.coils[0], memory.holding_registers[0]), (false, 77));
    }
}

#[test]
fn a_unit_that_restarts_behind_its_gateway_gets_its_outputs_again() {
    let rack = Rack::on_tcp();
    let sandbox = wired(&rack, &each_tick("LINE 4,LINE(0)"), &format!("refresh = false\n{FOLLOWER}"));
    let live = Live::start(&sandbox, &["a.bas"], &[]);
    assert_follows(&rack);
    rack.misbehave(|_| Some(Misdeed::Refuse(GatewayTargetDevice)));
    live.hear("does not answer: the device refuses with exception 11");
    rack.memory().coils[0] = false;
    rack.misbehave(|_| None);
    eventually(|| rack.memory().coils[0]);
}

#[test]
fn a_start_that_fails_on_one_output_still_offers_the_others_their_safe_values() {
    let rack = Rack::on_tcp();
    rack.memory().coils[1] = true;
    rack.misbehave(|request| matches!(request, Request::WriteSingleCoil(0, _)).then_some(Misdeed::Ignore));
    let output = run(
        &wired(&rack, "10 END\n", &format!("{VALVE}'line.5' = {{ modbus = 'rack', coil = 1, safe = 0 }}")),
        &[],
    );
    assert_eq!((output.status, rack.memory().coils[1]), (Some(2), false));
}
