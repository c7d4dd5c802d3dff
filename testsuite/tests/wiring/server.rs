//! The Modbus server, as a SCADA system meets it.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use rcc_testsuite::Sandbox;
use tokio_modbus::ExceptionCode::{IllegalDataAddress, IllegalDataValue};
use tokio_modbus::prelude::{SyncReader, SyncWriter};

use crate::{Live, each_tick, eventually};

const STEP: &str = "AOT 0,AIN(0)+AIN(1) : LINE 4,LINE(0)";
const MAP: &str = "[server]\nport = 0\n[server.signals]
    'ain.0' = { holding_register = 0, writable = true }
    'ain.1' = { holding_register = 1, writable = true, format = 'f32', raw = [0, 100] }
    'aot.0' = { holding_register = 3 }
    'line.0' = { coil = 0, writable = true }
    'line.4' = { coil = 1 }";

#[test]
fn only_writable_signals_are_written_and_only_with_values_that_they_take() {
    let sandbox = Sandbox::with(&[("a.bas", &each_tick(STEP)), ("io.toml", MAP)]);
    let live = Live::start(&sandbox, &["a.bas"], &[]);
    assert!(live.server().ip().is_loopback());
    let mut scada = live.scada();
    // 0x41A0_0000 is 20 as a float, which is a fifth of 4095.
    assert_eq!(scada.write_multiple_registers(0, &[100, 0x41A0, 0]).unwrap(), Ok(()));
    eventually(|| scada.read_holding_registers(0, 4).unwrap() == Ok(vec![100, 0x41A0, 0, 919]));
    assert_eq!(scada.write_multiple_coils(0, &[false]).unwrap(), Ok(()));
    eventually(|| scada.read_coils(0, 2).unwrap() == Ok(vec![false, false]));
    assert_eq!(scada.write_single_coil(0, true).unwrap(), Ok(()));
    eventually(|| scada.read_coils(0, 2).unwrap() == Ok(vec![true, true]));

    assert_eq!(scada.write_single_coil(1, false).unwrap(), Err(IllegalDataAddress));
    assert_eq!(scada.write_multiple_registers(0, &[1, 0, 0, 5]).unwrap(), Err(IllegalDataAddress));
    assert_eq!(scada.write_single_register(2, 0).unwrap(), Err(IllegalDataAddress));
    assert_eq!(scada.write_single_register(0, 4096).unwrap(), Err(IllegalDataValue));
    assert_eq!(scada.write_multiple_registers(0, &[1, 0x7FC0, 0]).unwrap(), Err(IllegalDataValue));
    assert_eq!(scada.read_holding_registers(3, 2).unwrap(), Err(IllegalDataAddress));
    assert_eq!(scada.read_holding_registers(0, 126).unwrap(), Err(IllegalDataValue));
    assert_eq!(scada.read_holding_registers(0, 4).unwrap(), Ok(vec![100, 0x41A0, 0, 919]));
}

#[test]
fn malformed_frames_disturb_no_other_client() {
    let sandbox = Sandbox::with(&[("a.bas", &each_tick(STEP)), ("io.toml", MAP)]);
    let live = Live::start(&sandbox, &["a.bas"], &[]);
    let (address, mut scada, mut random) = (live.server(), live.scada(), fastrand::Rng::with_seed(1));
    let _stalled =
        TcpStream::connect(address).and_then(|mut stream| stream.write_all(&[0, 1, 0]).map(|()| stream));
    for round in 0..300 {
        let mut byte = || [0, 0, 1, 2, 3, 5, 6, 15, 16, 0xFF, random.u8(..)][random.usize(..11)];
        let message: Vec<u8> = (0..1 + round % 11).map(|_| byte()).collect();
        let is_framed = round % 3 > 0;
        let header =
            if is_framed { [0, 7, 0, 0, 0, message.len() as u8 + 1, 1] } else { [(); 7].map(|()| byte()) };
        let (mut stream, mut reply) = (TcpStream::connect(address).unwrap(), Vec::new());
        stream.write_all(&[&header[..], &message].concat()).unwrap();
        let _ = stream.shutdown(Shutdown::Write).and_then(|()| stream.read_to_end(&mut reply));
        assert!(!is_framed || reply.starts_with(&[0, 7, 0, 0]), "{message:?} got {reply:?}");
    }
    assert_eq!(scada.write_multiple_registers(0, &[5, 0, 0]).unwrap(), Ok(()));
    eventually(|| scada.read_holding_registers(3, 1).unwrap() == Ok(vec![5]));
    assert_eq!(live.said().lines().count(), 1);
}
