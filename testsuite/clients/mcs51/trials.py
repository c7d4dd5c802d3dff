"""Trials: one instruction each, from a seeded state. A round has one trial of every opcode."""

import re
from dataclasses import dataclass
from random import Random

from .machines import HERE, WINDOW, table
from .opcodes import FORMS

REGISTERS = {"A": 0xE0, "PSW": 0xD0, "B": 0xF0, "SP": 0x81, "DPL": 0x82, "DPH": 0x83, "P1": 0x90, "P2": 0xA0}
EDGES = [0x00, 0x01, 0xFF, 0x80, 0x7F, 0x0F, 0x10, 0x99, 0x9A, 0xF0, 0xFE]
# The set-ups lie above the ROM's vectors, and the instructions are strewn above the set-ups.
SET_UPS, FIELD = 0x4200, range(0x9000, 0x10000)
PAGE = 0x800

# Bytes, or one of the two jumps to record.asm that tell where control went.
Piece = bytes | str


@dataclass
class Trial:
    address: int
    code: bytes
    registers: dict[str, int]
    cells: dict[int, int]
    pieces: dict[int, Piece]

    @property
    def form(self) -> str:
        return FORMS[self.code[0]]

    def occupies(self) -> list[int]:
        sizes = {at: 3 if isinstance(piece, str) else len(piece) for at, piece in self.pieces.items()}
        return [address for at, size in sizes.items() for address in range(at, at + size)]

    def __str__(self) -> str:
        before = " ".join(f"{name}={value:02X}" for name, value in self.registers.items())
        return f"{self.form} ({self.code.hex(' ')}) at {self.address:04X}H, from {before}"


class Draw:
    """Chooses a trial. The round's number steers it, so that no kind of operand is left to chance."""

    def __init__(self, random: Random, number: int) -> None:
        self.random, self.number = random, number
        self.registers = {name: self.value() for name in REGISTERS}
        self.registers["PSW"] = random.randrange(256) & 0xE7 | (number + number // 4) % 4 << 3
        self.bank = self.registers["PSW"] & 0x18
        self.cells = {cell: self.value() for cell in range(8)}

    def value(self) -> int:
        # Equal operands, and counts that run out, are rare by chance.
        if self.number < 3:
            return EDGES[self.number]
        return self.random.choice(EDGES) if self.random.random() < 0.4 else self.random.randrange(256)

    def cell(self, address: int) -> int:
        self.cells[address] = self.value()
        return address

    def direct(self, turn: int) -> int:
        memory = [self.random.randrange(128), self.bank + self.random.randrange(2), 0x7F, self.random.randrange(32)]
        address = [*memory, *REGISTERS.values()][turn % 12]
        return self.cell(address) if address < 128 else address

    def bit(self) -> int:
        # The flags have a turn each, since C, P and the bank bits all act in their own way.
        if self.number % 3 == 2:
            return REGISTERS["PSW"] + self.number // 3 % 8
        name = ["", "A", "", "B", "P1", "", "P2"][self.number % 7]
        if name:
            return REGISTERS[name] + self.random.randrange(8)
        bit = self.random.randrange(128)
        self.cell(0x20 + bit // 8)
        return bit

    def point(self, address: int) -> None:
        self.registers["DPH"], self.registers["DPL"] = divmod(address, 256)

    def trial(self, opcode: int) -> Trial:
        random, form = self.random, FORMS[opcode]
        address, target = random.choice(FIELD), random.choice(FIELD)
        if "page" in form and (self.number + opcode // 32) % 4 == 0:
            # From the last two bytes of a page, the jump lands in the next one.
            address = (address & -PAGE) - 1 - self.number // 4 % 3
        code, jumps = [opcode], False
        for operand in re.findall("[a-z]+", form):
            match operand:
                case "n" | "nn":
                    code += [self.value() for _ in operand]
                case "dir":
                    code.append(self.direct(self.number if len(code) == 1 else random.randrange(12)))
                case "bit":
                    code.append(self.bit())
                case "rel":
                    offset = random.choice([-128, 127, random.randrange(-128, 128)])
                    code.append(offset & 255)
                    target, jumps = address + len(code) + offset, True
                case "page":
                    code.append(random.choice([0, 255, random.randrange(256)]))
                    target, jumps = (address + 2 & -PAGE) + (opcode >> 5 << 8) + code[1], True
                case "long":
                    code += target.to_bytes(2)
                    jumps = True
        after = address + len(code)
        others = self.implied(form, after, target) | ({target: "jumped"} if jumps else {})
        pieces: dict[int, Piece] = {address: bytes(code), after: "fell", **others}
        if len(pieces) != 2 + len(others):
            return self.trial(opcode)
        return Trial(address, bytes(code), self.registers, self.cells, pieces)

    def implied(self, form: str, after: int, target: int) -> dict[int, Piece]:
        """Sets up the operands that take no bytes, and gives any code memory that they need."""
        if register := re.search(r"R(\d)", form):
            pointer = self.cell(self.bank + int(register[1]))
        if form.startswith("MOVX"):
            self.point(self.random.choice(WINDOW))
            self.registers["P2"] = self.random.choice(WINDOW) >> 8
        elif register and "@" in form and self.cells[pointer] != pointer:
            self.cell(self.cells[pointer])
        elif form == "DIV AB" and self.number == 3:
            self.registers |= {"A": self.random.randrange(1, 256), "B": 0}
        elif form == "MOVC A,@A+PC" and self.registers["A"] >= 3:
            return {after + self.registers["A"]: self.random.randbytes(1)}
        elif "@A+DPTR" in form:
            self.point(target - self.registers["A"])
            return {target: "jumped" if form.startswith("JMP") else self.random.randbytes(1)}
        elif form.startswith("RET"):
            top = self.registers["SP"]
            self.cells[top], self.cells[top - 1 & 255] = divmod(target, 256)
            return {target: "jumped"}
        return {}


def draw_round(number: int) -> list[Trial]:
    random = Random(number)
    free = set(FIELD)
    trials = []
    # The edges of pages are few, so AJMP and ACALL choose first.
    for opcode in sorted(FORMS, key=lambda opcode: "page" not in FORMS[opcode]):
        while True:
            trial = Draw(random, number).trial(opcode)
            needed = trial.occupies()
            if len(free.intersection(needed)) == len(needed):
                break
        free.difference_update(needed)
        trials.append(trial)
    return trials


def source(trials: list[Trial], background: bytes) -> list[str]:
    lines = [(HERE / "record.asm").read_text(), "background:", *table(background), f".org {SET_UPS}"]
    for index, trial in enumerate(trials):
        lines += [f"trial{index}: mov dptr,#trial{index + 1}", "lcall begin"]
        # From the top down, since R0 has to reach the upper half before it gets its own value.
        for cell, value in sorted(trial.cells.items(), reverse=True):
            lines += [f"mov {cell},#{value}"] if cell < 128 else [f"mov r0,#{cell}", f"mov @r0,#{value}"]
        # A goes last, so that the parity flag is right even in a core that lets a write to PSW set it.
        lines += [f"mov {REGISTERS[name]},#{value}" for name, value in reversed(trial.registers.items())]
        lines += ["setb tr1", f"ljmp {trial.address}"]
    lines.append(f"trial{len(trials)}: ljmp window")
    for trial in trials:
        for address, piece in trial.pieces.items():
            lines += [f".org {address}", *([f"ljmp {piece}"] if isinstance(piece, str) else table(piece))]
    return lines
