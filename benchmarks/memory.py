"""Peak memory of a default fit beyond its input: python -m benchmarks.memory

A long table is held twice, as values and squares. On a wide one the starts and the outlier score's
own fit take more, but no p × p array is made for diagonal Ψ.
"""

from __future__ import annotations

import tracemalloc
import warnings
from collections.abc import Iterator

from benchmarks.speed import SHAPE, wide
from benchmarks.timing import print_table
from rdmm import RDMM
from rdmm.data.designs import simulation_1


def rows() -> Iterator[list[str]]:
    for data in (simulation_1(4, 1_000_000, 0).values, wide(20_000)):
        tracemalloc.start()
        RDMM(*SHAPE, random_state=0).fit(data)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield [
            "{:,} × {:,}".format(*data.shape),
            f"{peak / data.nbytes:.2f}",
            f"{peak / 1e6:.0f} MB",
        ]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_table(["Table", "Peak ÷ input", "Peak"], rows())
