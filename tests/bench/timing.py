"""Times pieces of work against each other."""

import os
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Work = Callable[[], object]


def medians(*works: Work, runs: int = 5, budget: float = 15) -> list[float]:
    """Seconds for each. They take turns, so that a busy moment hits all alike. Work that has
    used up `budget` seconds is not repeated."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(runs):
        for work, taken in zip(works, times):
            if sum(taken) < budget:
                start = time.perf_counter()
                work()
                taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


@contextmanager
def instruction_set(name: str) -> Iterator[None]:
    os.environ["REFIT_ISA"] = name
    try:
        yield
    finally:
        del os.environ["REFIT_ISA"]
