"""Makes an FMI 2 co-simulation unit a plant model. It needs `pip install fmpy`.

    step = "1s"
    command = ["python3", "fmu.py", "oven.fmu",
               "--input", "heat=aot.0/4095", "--output", "ain.0=temp*16.38", "--output", "plant.temp=temp"]

Each connection is TO=FROM, with an optional *FACTOR or /DIVISOR. The model's [constants] set the
unit's parameters of the same names.
"""

import argparse
import json
import os
import re
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TextIO

import fmpy
from fmpy.fmi2 import FMU2Slave

# How a number becomes each of FMI's types, and the name of that type's accessors.
TYPES: dict[str, tuple[Callable[[float], float], str]] = {
    "Real": (float, "Real"),
    "Integer": (round, "Integer"),
    "Enumeration": (round, "Integer"),
    "Boolean": (bool, "Boolean"),
}


@dataclass(frozen=True)
class Connection:
    target: str
    source: str
    factor: float


def connection(text: str) -> Connection:
    parts = re.fullmatch(r"([^=]+)=([^*/]+)(?:([*/])(.+))?", text)
    number = float(parts[4] or 1) if parts else 0
    if not parts or number == 0:
        raise argparse.ArgumentTypeError("write it as in heat=aot.0/4095")
    return Connection(parts[1].strip(), parts[2].strip(), 1 / number if parts[3] == "/" else number)


class Unit:
    def __init__(self, path: str, folder: str) -> None:
        description = fmpy.read_model_description(path)
        if description.fmiVersion != "2.0" or description.coSimulation is None:
            raise SystemExit(f"{path} is not for FMI 2.0 co-simulation; export it as that")
        self.variables = {variable.name: variable for variable in description.modelVariables if variable.type in TYPES}
        self.slave = FMU2Slave(
            guid=description.guid,
            unzipDirectory=fmpy.extract(path, folder),
            modelIdentifier=description.coSimulation.modelIdentifier,
        )
        self.slave.instantiate()

    def variable(self, name: str) -> Any:
        if name not in self.variables:
            raise SystemExit(f"the unit has no number named {name}; it has {', '.join(self.variables)}")
        return self.variables[name]

    def get(self, name: str) -> float:
        variable = self.variable(name)
        return float(getattr(self.slave, "get" + TYPES[variable.type][1])([variable.valueReference])[0])

    def set(self, name: str, value: float) -> None:
        variable = self.variable(name)
        convert, accessor = TYPES[variable.type]
        getattr(self.slave, "set" + accessor)([variable.valueReference], [convert(value)])

    def start(self, parameters: dict[str, float]) -> None:
        self.slave.setupExperiment(startTime=0.0)
        for name, value in parameters.items():
            self.set(name, value)
        self.slave.enterInitializationMode()
        self.slave.exitInitializationMode()


def serve(unit: Unit, inputs: list[Connection], outputs: list[Connection], answers: TextIO) -> None:
    before = None
    unused = set(inputs)
    for line in sys.stdin:
        step = json.loads(line)
        if before is None:
            unit.start(step.get("constants", {}))
        # The controller's outputs are known only at each step, and count for the step that led there.
        for wire in inputs:
            if wire.source in step["signals"]:
                unit.set(wire.target, step["signals"][wire.source] * wire.factor)
                unused.discard(wire)
        if before is not None:
            unit.slave.doStep(currentCommunicationPoint=before, communicationStepSize=step["time"] - before)
        before = step["time"]
        answer = {wire.target: unit.get(wire.source) * wire.factor for wire in outputs}
        print(json.dumps(answer), file=answers, flush=True)
    for wire in unused:
        print(f"warning: the run never used {wire.source}, so {wire.target} kept its start value", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("unit", metavar="FILE.fmu")
    parser.add_argument("--input", type=connection, action="append", default=[], metavar="VARIABLE=SIGNAL")
    parser.add_argument("--output", type=connection, action="append", default=[], metavar="SIGNAL=VARIABLE")
    arguments = parser.parse_args()
    # A unit may log to standard output, where rcc would take that for an answer.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with answers, tempfile.TemporaryDirectory() as folder:
        unit = Unit(arguments.unit, folder)
        for wire in arguments.input:
            unit.variable(wire.target)
        serve(unit, arguments.input, arguments.output, answers)
        unit.slave.terminate()
        unit.slave.freeInstance()


if __name__ == "__main__":
    main()
