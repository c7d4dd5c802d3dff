#!/usr/bin/env python3
"""Fills fuzz/corpus with the programs, sheets, maps and models of the test suite and the examples."""

import hashlib
import io
import re
import tomllib
import zipfile
from pathlib import Path

FUZZ = Path(__file__).resolve().parent
ROOT = FUZZ.parent.parent
TARGETS = {
    "bas": "basic",
    "b52": "basic",
    "fth": "forth",
    "cnc": "isel",
    "pal": "palpc",
    "hex": "dump",
    "s19": "dump",
    "csv": "signals",
    "toml": "io_map",
}


def add(target: str | None, content: bytes) -> None:
    if target:
        folder = FUZZ / "corpus" / target
        folder.mkdir(parents=True, exist_ok=True)
        (folder / hashlib.sha1(content).hexdigest()).write_bytes(content)


def add_dialogue(case: dict[str, str]) -> None:
    """What a case types at a console, or its short program as it would be typed there."""
    dialect, source = case.get("dialect", ""), case.get("source", "")
    language = TARGETS.get(case.get("extension", "")) or (
        "forth" if dialect.startswith("tcs") else "isel" if dialect == "isel" else "basic"
    )
    keys = source + ("RUN\n" if source and language == "basic" else "") + case.get("stdin", "")
    if language in ("basic", "forth", "isel") and 0 < len(keys) < 400:
        add(f"{language}_console", keys.encode())


def add_raw_dump(case: dict[str, str]) -> None:
    """The bytes of a case's Intel HEX, in which a change spoils no checksum."""
    if case.get("extension") == "hex":
        add("dump", b"".join(bytes.fromhex(record[9:-2]) for record in case["source"].split()))


def add_cases(path: Path) -> None:
    suite = tomllib.loads(path.read_text())
    for case in ({**suite.get("defaults", {}), **case} for case in suite["case"]):
        files = {f"plant.{case.get('extension')}": case.get("source", ""), **case.get("files", {})}
        for name, text in files.items():
            add(TARGETS.get(name.rpartition(".")[2]), text.encode("latin-1"))
        add_dialogue(case)
        add_raw_dump(case)


for path in [*ROOT.glob("testsuite/cases/**/*"), *ROOT.glob("examples/**/*")]:
    if path.suffix == ".toml" and "cases" in path.parts:
        add_cases(path)
    elif path.is_file():
        add(TARGETS.get(path.suffix[1:]), path.read_bytes())


def unpacked(path: Path) -> bytes:
    """A workbook without compression, in which a changed byte is a change to its XML."""
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as packed, zipfile.ZipFile(copy, "w") as plain:
        for name in packed.namelist():
            if "theme" not in name and "docProps" not in name:
                plain.writestr(zipfile.ZipInfo(name), packed.read(name))
    return copy.getvalue()


for path in ROOT.glob("testsuite/tests/running/workbooks/*.xlsx"):
    add("signals", path.read_bytes())
    add("signals", unpacked(path))
sheet_tests = (ROOT / "testsuite/tests/running/sheets.rs").read_text()
for sheet in re.findall(r'"([^"\n]*[Tt]ime[^"\n]*\\n[^"\n]*)"', sheet_tests):
    add("signals", sheet.replace("\\n", "\n").encode())

for path in ROOT.glob("examples/*.fth"):
    add("forth_console", path.read_bytes())
for path in [*ROOT.glob("examples/*.plant.toml"), *ROOT.glob("examples/*.test.toml")]:
    add("plant", path.read_bytes())
    for expression in re.findall(rb'= "([^"]+)"', path.read_bytes()):
        add("expression", expression)
for path in ROOT.glob("ir/**/*.ir"):
    add("ir", path.read_bytes())

# A state file with one section, of each name that the runtime may use, for each dialect.
runtime = "".join(path.read_text() for path in ROOT.glob("runtime/controllers/src/**/*.rs"))
for section in set(re.findall(r'const \w+: &str = "([a-z-]+)"', runtime)):
    for dialect in range(8):
        add("state", bytes([dialect, 1, len(section)]) + section.encode() + bytes([40, *range(40)]))
        add("state", bytes([dialect, 1, len(section)]) + section.encode() + b"\x82\x04" + bytes(514))
