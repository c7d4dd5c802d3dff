#!/usr/bin/env python3
"""A host program for an isel card, written with pyserial and nothing of rcc's.

It drives `rcc console` in real time, over a pseudo-terminal and over TCP: isel_host.py PATH_TO_RCC
"""

import re
import subprocess
import sys
import time

import serial

STOP = bytes([253])


def expect(what: str, actual: object, expected: object) -> None:
    if actual != expected:
        raise SystemExit(f"{what}: expected {expected!r}, got {actual!r}")


def send(port: serial.SerialBase, *commands: str) -> None:
    for command in commands:
        port.write(command.encode() + b"\r")
        expect(f"the reply to {command}", port.read(1), b"0")


def position(port: serial.SerialBase) -> list[int]:
    send(port, "@0P")
    fields = bytes.fromhex(port.read(18).decode())
    return [int.from_bytes(fields[start : start + 3], "big", signed=True) for start in (0, 3, 6)]


def job(port: serial.SerialBase) -> None:
    send(port, "@07", "@0A 200,4000,-100,4000,50,4000,0,21", "@0R7")
    expect("the position after referencing", position(port), [0, 0, 0])

    # The move would take 100 s.
    send(port, "@0a 100000,1000,50000,1000,0,21,0,21")
    time.sleep(0.3)
    port.write(STOP)
    expect("the reply to a stop", port.read(1), b"F")
    x, y, z = position(port)
    expect(f"whether {x},{y},{z} is part of the way", 0 < x < 100000 and abs(2 * y - x) <= 1, True)
    send(port, "@0Q")

    send(port, "@0i", "0 30,5000,-20,5000,8,5000,-7,5000", "3 4,-1", "1 90", "2 50,-3", "9", "@0s")
    for answer in (b"3", b"2"):
        expect("the sync character", port.read(1), b"Z")
        port.write(answer)
    expect("the position after two rounds of four moves", position(port), [x + 240, y - 160, 8])


def main(rcc: str) -> None:
    for attachment, announcement, scheme in (("pty", r"/dev/\S+", ""), ("listen:0", r"127\.0\.0\.1:\d+", "socket://")):
        command = [rcc, "console", "--dialect", "isel", "--com0", attachment]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as card:
            try:
                greeting = card.stderr.readline() if card.stderr else ""
                address = re.search(announcement, greeting)
                if not address:
                    raise SystemExit(f"rcc did not say where its line is: {greeting!r}")
                with serial.serial_for_url(scheme + address[0], 9600, timeout=30) as port:
                    job(port)
            finally:
                card.terminate()
        expect("the exit status", card.returncode, 0)
        print(f"isel host over {attachment}: ok")


if __name__ == "__main__":
    main(sys.argv[1])
