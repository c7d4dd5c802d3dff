"""Compares what each trial left behind on the two cores."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from random import Random

from .machines import WINDOW, assemble, on_rcc, on_ucsim
from .opcodes import FORMS
from .trials import REGISTERS, Trial, draw_round, source

# Twice through the kinds of direct operand, and once through the flags.
ROUNDS = 24
RESERVED = 0xA5

State = dict[str, int]


@dataclass
class Outcome:
    trial: Trial
    ours: State
    theirs: State


def read_state(output: Iterator[int], background: bytes) -> State:
    """Reads one record of record.asm."""
    state = dict(zip([*REGISTERS, "jumped", "cycles"], islice(output, 10), strict=True))
    cells = [*islice(output, 8), *background[8:]]
    while cell := next(output):
        cells[cell] = next(output)
    return state | {f"cell {cell:02X}": value for cell, value in enumerate(cells)}


def run_round(rcc: Path, folder: Path, number: int) -> list[Outcome]:
    trials, background = draw_round(number), Random(-1 - number).randbytes(256)
    assemble(folder, source(trials, background))
    ours, theirs = iter(on_rcc(rcc, folder)), iter(on_ucsim(folder))
    outcomes = [Outcome(trial, read_state(ours, background), read_state(theirs, background)) for trial in trials]
    for address, left, right in zip(WINDOW, ours, theirs, strict=True):
        if left != right:
            raise SystemExit(f"round {number}: external RAM at {address:04X}H: rcc {left:02X}, ucsim {right:02X}")
    return outcomes


def corrected(outcome: Outcome) -> State:
    """ucsim's state, but for the two places where it is not the judge."""
    state, trial = dict(outcome.theirs), outcome.trial
    # The chip leaves these undefined after a division by 0, and only sets OV and clears C.
    if trial.form == "DIV AB" and trial.registers["B"] == 0:
        state |= {name: outcome.ours[name] for name in ["A", "B"]}
    # ucsim lets a write to PSW change P. The chip makes P the parity of A again after every instruction.
    elif REGISTERS["PSW"] not in trial.code[1:]:
        return state
    return state | {"PSW": state["PSW"] & 0xFE | state["A"].bit_count() % 2}


def judge(outcomes: list[Outcome]) -> list[str]:
    faults = []
    ways: dict[int, set[int]] = defaultdict(set)
    for outcome in outcomes:
        ways[outcome.trial.code[0]].add(outcome.ours["jumped"])
        wanted = corrected(outcome)
        wrong = [
            f"{key} is {got:02X}, not {wanted[key]:02X}" for key, got in outcome.ours.items() if got != wanted[key]
        ]
        if wrong:
            faults.append(f"{outcome.trial}: {'; '.join(wrong)}")
    faults += [
        f"opcode {opcode:02X}H was never tried" for opcode in range(256) if opcode != RESERVED and not ways[opcode]
    ]
    branches = [opcode for opcode, form in FORMS.items() if "rel" in form and form != "SJMP rel"]
    return faults + [f"{FORMS[opcode]} did not go both ways" for opcode in branches if ways[opcode] != {0, 1}]
