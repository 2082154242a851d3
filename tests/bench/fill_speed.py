"""Times Fill Missing Pixels: sparse25 beside OpenCV, and one scratch on a small and a huge image.

With --quick, FSR is left out, which takes about a minute.
"""

import argparse
import statistics
import time
from typing import Callable

import numpy as np

from cases import Random, kodak, sparse
from librefit import Rect, buffer, call
from librefit_fill import analysed, fill
from quality_fill import fsr_fast, telea


def seconds(work: Callable[[], object], runs: int = 5) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def scratch_seconds(photograph: np.ndarray, side: int) -> float:
    """Selects one scratch across the photograph, at the corner of an image of this side."""
    size = len(photograph)
    image, mask = np.zeros((side, side, 3), np.float32), np.zeros((side, side, 1), np.float32)
    image[:size, :size] = photograph / 255
    y, x = np.mgrid[:size, :size]
    mask[:size, :size, 0] = abs(x - y) < 3
    pixels, selection, bounded = buffer(image), buffer(mask), buffer(mask)
    bounded.rect, bounded.stride = Rect(0, 0, size, size), side
    out = np.empty((size, size, 3), np.float32)

    def work() -> None:
        with analysed(pixels, bounded) as handle:
            call("refit_fill", handle, pixels, selection, buffer(out))
    return seconds(work)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench fill_speed", description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    a, b, c, d = kodak([1, 3, 5, 7]).values()
    photograph = np.vstack([np.hstack([a, b]), np.hstack([c, d])])
    damaged = sparse(photograph, Random(1), 1 / 4)
    floats = damaged / np.float32(255)

    refit = seconds(lambda: fill(floats))
    print(f"sparse25, 1 megapixel\n  Refit, all cores  {refit:7.3f} s")
    rivals = [("Refit, one thread", seconds(lambda: fill(floats, threads=1)), ""),
              ("OpenCV Telea", seconds(lambda: telea(damaged)), " (target 2)")]
    if not quick:
        rivals.append(("OpenCV FSR fast", seconds(lambda: fsr_fast(damaged), 1), " (target 100)"))
    for name, taken, target in rivals:
        print(f"  {name:17} {taken:7.3f} s, {taken / refit:.1f} times as long{target}")

    print("one selected scratch, 1400 pixels long")
    for side in (1000, 7100):
        print(f"  on {side * side / 1e6:2.0f} megapixels  {scratch_seconds(photograph, side):7.3f} s")


if __name__ == "__main__":
    main()
