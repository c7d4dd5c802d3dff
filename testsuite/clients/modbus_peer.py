#!/usr/bin/env python3
"""modbus_peer.py RCC: runs rcc's Modbus client and server against pymodbus, over TCP and RTU."""

import asyncio
import os
import select
import socket
import subprocess
import sys
import tempfile
import threading
import time
import tty
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import ModbusSerialServer, ModbusTcpServer

UNIT = 7
PROGRAM = "10 AOT 0,AIN(0)+AIN(1) : AOT 1,AIN(0) : LINE 4,LINE(0) : LINE 5,LINE(1) : GOTO 10\n"
DEVICE_MAP = """
[inputs]
"line.0" = { modbus = "peer", discrete_input = 0 }
"line.1" = { modbus = "peer", coil = 9 }
"ain.0" = { modbus = "peer", input_register = 0 }
"ain.1" = { modbus = "peer", holding_register = 9 }
[outputs]
"line.4" = { modbus = "peer", coil = 0, safe = 0 }
"line.5" = { modbus = "peer", coil = 1, safe = 0 }
"aot.0" = { modbus = "peer", holding_register = 0, safe = 1 }
"aot.1" = { modbus = "peer", holding_register = 1, format = "u32", safe = 2 }
"""
SERVER_MAP = """
[server.signals]
"line.0" = { coil = 0, writable = true }
"line.1" = { coil = 1, writable = true }
"ain.0" = { holding_register = 0, writable = true }
"ain.1" = { holding_register = 1, writable = true }
"line.4" = { discrete_input = 0 }
"line.5" = { discrete_input = 1 }
"aot.0" = { input_register = 0 }
"""


def eventually(holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + 30
    while not holds():
        assert time.monotonic() < deadline, "what the test waits for has not happened"
        time.sleep(0.01)


def cable(echoes: bool) -> tuple[str, str]:
    """Returns rcc's end and the peer's end of a serial cable. rcc's may hear itself, as on two-wire RS-485."""
    (ours, our_far), (theirs, their_far) = os.openpty(), os.openpty()
    tty.setraw(our_far)
    tty.setraw(their_far)

    def carry() -> None:
        while True:
            for end in select.select([ours, theirs], [], [])[0]:
                data = os.read(end, 512)
                if echoes and end == ours:
                    os.write(ours, data)
                os.write(theirs if end == ours else ours, data)

    threading.Thread(target=carry, daemon=True).start()
    return os.ttyname(our_far), os.ttyname(their_far)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def running(io_map: str) -> Iterator[Path]:
    """Runs the program until the block ends, and gives the file with its standard error."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.bas").write_text(PROGRAM)
        Path(folder, "io.toml").write_text(io_map)
        said = Path(folder, "err")
        command = [os.path.abspath(sys.argv[1]), "run", "a.bas", "--io=io.toml", "--clock=paced"]
        with said.open("w") as stderr:
            process = subprocess.Popen([*command, "--wait-for-devices"], cwd=folder, stderr=stderr)
        try:
            yield said
        finally:
            process.terminate()
            status = process.wait(30)
            print(said.read_text(), end="")
        assert status == 0


def check_client(route: str, make_server: Callable[[ModbusServerContext], ModbusTcpServer | ModbusSerialServer]) -> None:
    blocks = {table: ModbusSequentialDataBlock(1, [0] * 16) for table in ("di", "co", "ir", "hr")}
    device = ModbusSlaveContext(**blocks)
    for function, address, value in [(2, 0, 1), (1, 9, 1), (4, 0, 1000), (3, 9, 234)]:
        device.setValues(function, address, [value])

    async def serve() -> None:
        await make_server(ModbusServerContext({UNIT: device}, single=False)).serve_forever()

    def outputs() -> list[int]:
        return [int(value) for value in [*device.getValues(1, 0, 2), *device.getValues(3, 0, 3)]]

    threading.Thread(target=asyncio.run, args=(serve(),), daemon=True).start()
    time.sleep(0.2)
    with running(f"[modbus.peer]\n{route}\nunit = {UNIT}\n{DEVICE_MAP}"):
        eventually(lambda: outputs() == [1, 1, 1234, 0, 1000])
        device.setValues(2, 0, [0])
        eventually(lambda: outputs() == [0, 1, 1234, 0, 1000])
    assert outputs() == [0, 0, 1, 0, 2]


def check_server(keys: str, client: ModbusTcpClient | ModbusSerialClient) -> None:
    with running(f"[server]\n{keys}\n{SERVER_MAP}") as said:
        eventually(lambda: "serving" in said.read_text())
        assert client.connect()
        assert not client.write_registers(0, [1000, 200], slave=UNIT).isError()
        assert not client.write_register(1, 234, slave=UNIT).isError()
        assert client.read_holding_registers(0, count=2, slave=UNIT).registers == [1000, 234]
        assert not client.write_coils(0, [False, False], slave=UNIT).isError()
        assert not client.write_coil(1, True, slave=UNIT).isError()
        assert client.read_coils(0, count=2, slave=UNIT).bits[:2] == [False, True]
        eventually(lambda: client.read_input_registers(0, slave=UNIT).registers == [1234])
        eventually(lambda: client.read_discrete_inputs(0, count=2, slave=UNIT).bits[:2] == [False, True])
        refusals = [
            client.read_exception_status(slave=UNIT),
            client.read_holding_registers(2, slave=UNIT),
            client.write_register(0, 4096, slave=UNIT),
        ]
        assert [refusal.exception_code for refusal in refusals] == [1, 2, 3]
        client.close()


def check_tcp_client(key: str, framer: FramerType, more: str = "") -> None:
    port = free_port()
    check_client(
        f'{key} = "127.0.0.1:{port}"\n{more}',
        lambda context: ModbusTcpServer(context, framer=framer, address=("127.0.0.1", port)),
    )


def check_rtu(echoes: bool) -> None:
    ours, theirs = cable(echoes)
    check_client(f'rtu = "{ours}"\nparity = "none"', lambda context: ModbusSerialServer(context, port=theirs))
    near, far = cable(echoes)
    check_server(f'rtu = "{near}"\nunit = {UNIT}\necho = {str(echoes).lower()}', ModbusSerialClient(far))


def main() -> None:
    check_tcp_client("tcp", FramerType.SOCKET)
    check_tcp_client("tcp", FramerType.SOCKET, "write_multiple = true")
    check_tcp_client("rtu_over_tcp", FramerType.RTU)
    port = free_port()
    check_server(f"port = {port}", ModbusTcpClient("127.0.0.1", port=port))
    check_rtu(echoes=False)
    check_rtu(echoes=True)
    print("pymodbus agrees with the client and the server")


if __name__ == "__main__":
    main()
