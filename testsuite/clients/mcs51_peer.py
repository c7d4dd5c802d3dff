#!/usr/bin/env python3
"""Checks rcc's 8051 core against ucsim, and on C from sdcc against gcc: mcs51_peer.py PATH_TO_RCC

It needs Debian's sdcc, sdcc-libraries, sdcc-ucsim and gcc.
"""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

sys.dont_write_bytecode = True

from mcs51.compiled import MODELS, ROUTINES, run_routine
from mcs51.singles import ROUNDS, judge, run_round
from mcs51.sweeps import SWEEPS, run_sweep

# One fault in a core can spoil every trial.
MAX_SHOWN = 20


def report(subject: str, count: int, faults: list[str]) -> bool:
    if not count:
        faults = [*faults, "nothing was compared"]
    print(f"{count} {subject}: {f'{len(faults)} FAILED' if faults else 'ok'}")
    for fault in faults[:MAX_SHOWN]:
        print(f"  {fault}")
    return not faults


def main(rcc: Path) -> bool:
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(os.cpu_count()) as pool:

        def folder() -> Path:
            return Path(tempfile.mkdtemp(dir=name))

        rounds = pool.map(lambda number: run_round(rcc, folder(), number), range(ROUNDS))
        outcomes = [outcome for some in rounds for outcome in some]
        passed = report("single instructions against ucsim", len(outcomes), judge(outcomes))

        sweeps = pool.map(lambda sweep: run_sweep(rcc, folder(), sweep), SWEEPS)
        faults = [fault for some in sweeps for fault in some]
        passed &= report("swept operations against ucsim", sum(sweep.size for sweep in SWEEPS), faults)

        routines = list(pool.map(lambda pair: run_routine(rcc, folder(), *pair), product(ROUTINES, MODELS)))
        faults = [fault for _, some in routines for fault in some]
        return report("answers of C routines against gcc", sum(count for count, _ in routines), faults) and passed


if __name__ == "__main__":
    sys.exit(0 if main(Path(sys.argv[1]).resolve()) else 1)
