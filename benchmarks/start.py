"""How long the command takes to show its help: python -m benchmarks.start"""

from __future__ import annotations

import subprocess
import sys

import numpy as np

from benchmarks.timing import print_table, seconds

COMMANDS = {
    "`import sklearn`": ["-c", "import sklearn"],
    "`rdmm --help`": ["-m", "rdmm", "--help"],
    "`rdmm fit --help`": ["-m", "rdmm", "fit", "--help"],
}
ROUNDS = 9


def time_process(words: list[str]) -> float:
    command = [sys.executable, *words]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


if __name__ == "__main__":
    times = np.median([list(map(time_process, COMMANDS.values())) for _ in range(ROUNDS)], axis=0)
    rows = (
        [name, f"{own:.2f} s", f"{own / times[0]:.2f}"]
        for name, own in zip(COMMANDS, times, strict=True)
    )
    print_table(["Process", "Time", "÷ the import's"], rows)
