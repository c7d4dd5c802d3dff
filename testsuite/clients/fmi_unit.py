#!/usr/bin/env python3
"""Builds an FMI unit from lag.c, and has rcc test a program against it through FMPy: fmi_unit.py PATH_TO_RCC"""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import fmpy

HERE = Path(__file__).resolve().parent
WRAPPER = HERE.parent.parent / "examples/python/fmu.py"

DESCRIPTION = """<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="lag" guid="lag">
  <CoSimulation modelIdentifier="lag" canHandleVariableCommunicationStepSize="true"/>
  <ModelVariables>
    <ScalarVariable name="heat" valueReference="0" causality="input"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="temp" valueReference="1" causality="output" initial="exact"><Real start="0"/></ScalarVariable>
    <ScalarVariable name="lag" valueReference="2" causality="parameter" variability="fixed">
      <Real start="1"/>
    </ScalarVariable>
  </ModelVariables>
  <ModelStructure><Outputs><Unknown index="2"/></Outputs></ModelStructure>
</fmiModelDescription>
"""

# The lag comes to 1 - 1/e of 100 after its time constant, and the program waits for that.
PROGRAM = "10 AOT 0,1000\n20 DO : UNTIL AIN(0)>=632\n30 LINE 4,1\n"
TESTS = """program = "p.bas"
plant = "p.toml"
for = "60s"

[[test]]
vary = { lag = [20, 50] }
expect = [
  { at = "10s", holds = "abs(plant.temp - 100 * (1 - exp(-10 / lag))) < 1e-9" },
  { always = "line.4 == 0 or time >= lag" },
  { when = "time >= lag", then = "line.4 == 1", within = "10ms" },
]
"""


def build(folder: Path) -> None:
    library = folder / "lag.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, HERE / "lag.c", "-lm"], check=True)
    with zipfile.ZipFile(folder / "lag.fmu", "w") as unit:
        unit.writestr("modelDescription.xml", DESCRIPTION)
        unit.write(library, f"binaries/{fmpy.platform}/lag.so")


def check(rcc: Path, folder: Path, output: str, status: int, words: str) -> None:
    wires = ["--input", "heat=aot.0/10", "--output", "ain.0=temp*10", "--output", output]
    command = json.dumps([sys.executable, str(WRAPPER), "lag.fmu", *wires])
    (folder / "p.toml").write_text(f'step = "1s"\ntimeout = "2m"\ncommand = {command}\nconstants.lag = 1\n')
    done = subprocess.run([rcc, "test"], cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != status or words not in done.stdout + done.stderr:
        raise SystemExit(f"expected status {status} and {words!r}, got {done.returncode}:\n{done.stdout}{done.stderr}")


def main(rcc: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build(folder)
        (folder / "p.bas").write_text(PROGRAM)
        (folder / "p.test.toml").write_text(TESTS)
        check(rcc, folder, "plant.temp=temp", 0, "2 passed, 0 failed")
        check(rcc, folder, "plant.temp=tmep", 2, "the unit has no number named tmep")
    print("FMI unit through FMPy: ok")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
