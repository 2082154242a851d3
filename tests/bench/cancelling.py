"""How long the core takes to notice a cancellation and return, at its heaviest settings.

Each call is cancelled after a few seconds. The figure is its longest stretch without a progress
call, counting the time from the last one to its return.
"""

import contextlib
import time
from functools import partial

import numpy as np

import librefit
import surfaces
from librefit_denoise import denoise
from librefit_fill import METHODS, fill
from timing import Work

PATIENCE = 3  # seconds


def longest_silence(work: Work) -> float:
    start = time.perf_counter()
    moments: list[float] = []

    def report(_user: object, _fraction: float) -> bool:
        moments.append(time.perf_counter())
        return moments[-1] - start < PATIENCE

    librefit.PROGRESS.set(librefit.Progress(report))
    with contextlib.suppress(RuntimeError):
        work()
    return float(np.diff([start, *moments, time.perf_counter()]).max())


def works() -> dict[str, Work]:
    rng = np.random.default_rng(1)
    noisy = rng.normal(0.5, 0.05, (3000, 4000, 3)).astype(np.float32)
    specked = np.where(rng.random((3000, 4000, 1)) < 0.2, np.float32(1), noisy)
    sparse = np.dstack([noisy, rng.random((3000, 4000)) < 0.25]).astype(np.float32)
    out = noisy.copy()
    mls = partial(librefit.mls, noisy, out)
    positions = rng.random((10**6, 2))
    surface = partial(surfaces.interpolate, positions, positions.sum(1), positions)
    return {
        "mls": mls,
        "mls, plain, σ = 64": partial(mls, method=librefit.PLAIN, sigma=64, degree=4),
        "mls, σ = 64, 100 iterations": partial(mls, sigma=64, degree=4, iterations=100),
        "the same on half of the pixels": partial(mls, sigma=64, degree=4, iterations=100,
                                                  sample_fraction=0.5),
        "dtv, 500 iterations": partial(librefit.dtv, noisy, out, iterations=500, tolerance=1e-9),
        "denoise": partial(denoise, noisy, out),
        "denoise, 20% impulses": partial(denoise, specked, out),
        "fill auto": partial(fill, sparse, noise=0.05, dtv=True),
        **{f"fill {method}": partial(fill, sparse[:500], method) for method in METHODS[1:]},
        "a million points, rbf": partial(surface, neighbours=128),
        "a million points, multilevel": partial(surface, method=surfaces.MULTILEVEL),
        "a million points, delaunay": partial(surface, method=surfaces.DELAUNAY),
        "1024 points, global rbf": partial(surfaces.interpolate, positions[:1024],
                                           positions[:1024, 0], positions),
    }


def main() -> None:
    print("| work | longest silence, ms |\n|---|---|")
    for name, work in works().items():
        print(f"| {name} | {1000 * longest_silence(work):.0f} |", flush=True)


if __name__ == "__main__":
    main()
