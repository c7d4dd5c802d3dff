"""A plant model for ../tank.bas as a program: a tank that widens towards its top.

rcc writes a line of JSON at each step, and waits for a line of signals to drive.
"""

import json
import math
import sys

COUNTS_PER_PERCENT = 40.95
SUBSTEPS = 10


def main() -> None:
    level, before = 30.0, 0.0
    for line in sys.stdin:
        step = json.loads(line)
        # A signal is missing until the program has used it.
        valve = step["signals"].get("aot.0", 0) / COUNTS_PER_PERCENT
        inflow = step["signals"].get("line.4", 0) * valve / 100
        for _ in range(SUBSTEPS):
            area = 0.5 + level / 100
            outflow = step["constants"]["drain"] * math.sqrt(level)
            level += (inflow - outflow) / area * (step["time"] - before) / SUBSTEPS
            level = min(max(level, 0.0), 100.0)
        before = step["time"]
        answer = {"ain.0": level * COUNTS_PER_PERCENT, "ain.1": valve * COUNTS_PER_PERCENT, "plant.level": level}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
