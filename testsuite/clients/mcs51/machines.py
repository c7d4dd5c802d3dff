"""Assembles a routine inside frame.asm, and runs it on rcc or on ucsim."""

import re
import subprocess
from collections.abc import Iterable
from pathlib import Path

HERE = Path(__file__).resolve().parent

# Code memory.
ENTER, LEAVE, RESET, HALT, BODY = 0x2100, 0x2180, 0x21C0, 0x21D0, 0x2200
# External RAM, clear of BASIC's program below and of its variables above.
SAVED, END, OUTPUT = 0x1000, 0x1300, 0x1302
WINDOW = range(0x5E00, 0x6200)

SYMBOLS = {
    "ENTER": ENTER,
    "LEAVE": LEAVE,
    "RESET": RESET,
    "HALT": HALT,
    "BODY": BODY,
    "SAVED": SAVED,
    "END": END,
    "OUTPUT": OUTPUT,
    "WINDOW": WINDOW.start,
    "WINDOW_END": WINDOW.stop,
}
CALL_AND_DUMP = f"""10 CALL {ENTER}
20 FOR I={OUTPUT} TO XBY({END})*256+XBY({END + 1})-1 : PRINT XBY(I) : NEXT
"""
# A core that has gone astray may never return.
RUN_OPTIONS = ["--clock", "virtual", "--for", "5min"]
MAX_SECONDS = 300


def run(folder: Path, *command: str | Path, typed: str = "") -> str:
    done = subprocess.run(
        command, cwd=folder, input=typed, capture_output=True, text=True, timeout=MAX_SECONDS, check=False
    )
    if done.returncode:
        raise SystemExit(f"{command[0]} exited with {done.returncode}:\n{done.stdout[-1000:]}{done.stderr}")
    return done.stdout


def table(data: Iterable[int]) -> list[str]:
    return [f".db {byte}" for byte in data]


def assemble(folder: Path, lines: list[str]) -> None:
    """Writes code.ihx."""
    symbols = [f"{name} = {value}" for name, value in SYMBOLS.items()]
    (folder / "code.asm").write_text("\n".join([*symbols, (HERE / "frame.asm").read_text(), *lines, ""]))
    run(folder, "sdas8051", "-o", "code.asm")
    run(folder, "sdld", "-n", "-i", "code.ihx", "code.rel")


def numbers(printed: str) -> bytes:
    if not printed.strip():
        raise SystemExit("a routine gave no results, or never returned")
    return bytes(int(word) for word in printed.split())


def on_rcc(rcc: Path, folder: Path) -> bytes:
    (folder / "dump.bas").write_text(CALL_AND_DUMP)
    return numbers(run(folder, rcc, "run", "dump.bas", "--dialect", "basic52", "--code", "code.ihx", *RUN_OPTIONS))


def on_ucsim(folder: Path) -> bytes:
    # Trials put the stack anywhere, which is no error here.
    commands = [
        "set error stack off",
        f"pc {RESET}",
        f"break {HALT}",
        "run",
        f"dump /h xram {END} {WINDOW.start - 1} 16",
    ]
    said = run(folder, "s51", "-b", "-t", "8052", "code.ihx", typed="\n".join([*commands, "quit", ""]))
    if f"Stop at 0x{HALT:06x}" not in said:
        raise SystemExit(f"ucsim did not reach the end:\n{said[:2000]}")
    memory = bytes.fromhex("".join(re.findall(r"^0x[0-9a-f]{4} +((?:[0-9a-f]{2} ){16})", said, re.MULTILINE)))
    return memory[OUTPUT - END : int.from_bytes(memory[:2]) - END]
