"""Sweeps: an arithmetic instruction over all of its operands and flags, by loops in machine code."""

from dataclasses import dataclass
from pathlib import Path
from random import Random

from .machines import assemble, on_rcc, on_ucsim, table

CY, AC, OV = 0x80, 0x40, 0x04


@dataclass
class Sweep:
    instruction: str
    flags: int
    # The second operand counts down from this to 1, and 0 stands for 256.
    operands: int = 0

    @property
    def size(self) -> int:
        return 256 * (self.operands or 256)


SWEEPS = [
    *(
        Sweep(instruction, flags)
        for instruction in ["add a,b", "addc a,b", "subb a,b", "cjne a,b,3$"]
        for flags in [0, CY | AC | OV]
    ),
    # These two take no flag in, so one pass has to show them clearing C and OV.
    Sweep("mul ab", CY | OV),
    # The chip leaves A and B undefined after a division by 0. A trial checks the flags.
    Sweep("div ab", CY | OV, operands=255),
    *(
        Sweep(f"{name} a", flags, operands=1)
        for name in ["da", "rl", "rlc", "rr", "rrc", "swap", "cpl", "inc", "dec"]
        for flags in [0, CY, AC | OV, CY | AC]
    ),
]


def source(sweep: Sweep) -> list[str]:
    """Emits a checksum for each A. Each step of it is a permutation, so a lone wrong byte always shows."""
    # The jump skips a change of F0, which puts the way taken into the sum.
    unless_jumped = "cpl f0" if "3$" in sweep.instruction else ""
    return (
        f"""
main:   mov dptr,#shuffle
        mov 0x10,#0
1$:     mov 0x11,#{sweep.operands}
        mov 0x12,#0
2$:     mov psw,#{sweep.flags}
        mov a,0x10
        mov b,0x11
        {sweep.instruction}
        {unless_jumped}
3$:     mov r0,psw
        xrl a,0x12
        movc a,@a+dptr
        xrl a,r0
        movc a,@a+dptr
        xrl a,b
        movc a,@a+dptr
        mov 0x12,a
        djnz 0x11,2$
        lcall emit
        inc 0x10
        mov a,0x10
        jnz 1$
        ljmp finish
shuffle:""".splitlines()
        + table(Random(0).sample(range(256), 256))
    )


def run_sweep(rcc: Path, folder: Path, sweep: Sweep) -> list[str]:
    assemble(folder, source(sweep))
    sums = zip(range(256), on_rcc(rcc, folder), on_ucsim(folder), strict=True)
    wrong = [f"{a:02X}" for a, ours, theirs in sums if ours != theirs]
    return [f"{sweep.instruction} from PSW={sweep.flags:02X} differs for A={' '.join(wrong)}"] if wrong else []
