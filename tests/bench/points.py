"""Scattered points beside SciPy: the error on Franke's glacier, and time against the knots."""

import argparse
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.interpolate import RBFInterpolator, griddata

import surfaces
from librefit import ROBUST_BILATERAL
from surfaces import DELAUNAY, KERNELS, MLS, MULTILEVEL, NEAREST, SHEPARD, interpolate

Method = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]

NEIGHBOURS = 32
SEEDS = 5


def scipy_rbf(positions: np.ndarray, values: np.ndarray, at: np.ndarray,
              neighbours: int | None = None) -> np.ndarray:
    return RBFInterpolator(positions, values, neighbors=neighbours)(at)


def rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.nanmean(errors**2)))


GLACIER_METHODS: dict[str, Method] = {
    "rbf, thin plate": interpolate,
    "rbf, thin plate, local": partial(interpolate, neighbours=NEIGHBOURS),
    "rbf, multiquadric": partial(interpolate, kernel=KERNELS.index("multiquadric")),
    "rbf, Matern": partial(interpolate, kernel=KERNELS.index("matern")),
    "mls": partial(interpolate, method=MLS),
    "mls, eq. 28": partial(interpolate, method=MLS, mls_method=ROBUST_BILATERAL),
    "multilevel": partial(interpolate, method=MULTILEVEL),
    "delaunay": partial(interpolate, method=DELAUNAY),
    "shepard": partial(interpolate, method=SHEPARD),
    "nearest": partial(interpolate, method=NEAREST),
    "SciPy RBFInterpolator": scipy_rbf,
    "SciPy griddata, linear": griddata,
    "SciPy griddata, cubic": partial(griddata, method="cubic"),
}


def glacier_errors(seeds: int) -> dict[str, tuple[float, float]] | None:
    """For each method, the RMS error inside the knots' hull and over all points. griddata has no
    value outside the hull, so its second figure is NaN."""
    errors: dict[str, list[tuple[float, float]]] = {name: [] for name in GLACIER_METHODS}
    for seed in range(seeds):
        split = surfaces.glacier(seed)
        if split is None:
            return None
        knots, others = split
        problem = knots[:, :2], knots[:, 2], others[:, :2]
        inside = np.isfinite(griddata(*problem))
        for name, method in GLACIER_METHODS.items():
            error = method(*problem) - others[:, 2]
            errors[name].append((rms(error[inside]),
                                 rms(error) if np.isfinite(error).all() else np.nan))
    return {name: tuple(np.mean(pairs, axis=0)) for name, pairs in errors.items()}


def print_glacier() -> None:
    errors = glacier_errors(SEEDS)
    if errors is None:
        print("The glacier is left out: REFIT_DATA is not set.\n")
        return
    print(f"Glacier: RMS error on the points that are not among {surfaces.GLACIER_KNOTS} knots, "
          f"mean of {SEEDS} draws\n")
    print("| method | inside the hull | everywhere |\n|---|---|---|")
    for name, (inside, everywhere) in errors.items():
        print(f"| {name} | {inside:.2f} | {'' if np.isnan(everywhere) else f'{everywhere:.2f}'} |")
    print()


def franke(points: np.ndarray) -> np.ndarray:
    x, y = 9 * points.T
    return (0.75 * np.exp(-((x - 2)**2 + (y - 2)**2) / 4)
            + 0.75 * np.exp(-(x + 1)**2 / 49 - (y + 1) / 10)
            + 0.5 * np.exp(-((x - 7)**2 + (y - 3)**2) / 4) - 0.2 * np.exp(-(x - 4)**2 - (y - 7)**2))


def measure(method: Method, count: int, repeats: int) -> tuple[float, float]:
    """The median seconds to fit `count` random knots and evaluate as many points; the error."""
    positions, at = np.random.default_rng(count).random((2, count, 2))
    values, seconds = franke(positions), []
    for _ in range(repeats):
        start = time.perf_counter()
        result = method(positions, values, at)
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)), rms(result - franke(at))


def print_speed(sizes: list[int], threads: int) -> None:
    refit = partial(interpolate, threads=threads)
    groups: list[tuple[str, Method, dict[str, Method]]] = [
        (f"RBFInterpolator, {NEIGHBOURS} neighbours", partial(scipy_rbf, neighbours=NEIGHBOURS), {
            "rbf": partial(refit, neighbours=NEIGHBOURS),
            "mls": partial(refit, method=MLS, neighbours=NEIGHBOURS),
            "mls, eq. 28": partial(refit, method=MLS, neighbours=NEIGHBOURS,
                                   mls_method=ROBUST_BILATERAL),
            "shepard": partial(refit, method=SHEPARD, neighbours=NEIGHBOURS),
            "multilevel": partial(refit, method=MULTILEVEL)}),
        ("griddata, linear", griddata, {"delaunay": partial(refit, method=DELAUNAY)}),
        ("griddata, nearest", partial(griddata, method="nearest"),
         {"nearest": partial(refit, method=NEAREST)}),
    ]
    print("Franke's function: fit n random knots in 2-D, and evaluate n random points\n")
    print("| n | method | seconds | ns / (n log2 n) | RMS error | times SciPy's speed |")
    print("|---|---|---|---|---|---|")
    for count in sizes:
        repeats = 3 if count <= 10**5 else 1
        for peer_name, peer, methods in groups:
            rows = {"SciPy " + peer_name: peer, **methods}
            results = {name: measure(method, count, repeats) for name, method in rows.items()}
            for name, (seconds, error) in results.items():
                print(f"| {count} | {name} | {seconds:.3f} "
                      f"| {1e9 * seconds / (count * np.log2(count)):.0f} | {error:.1e} "
                      f"| {results['SciPy ' + peer_name][0] / seconds:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="*", default=[10**4, 10**5, 10**6])
    parser.add_argument("--threads", type=int, default=0, help="Refit's; 0 is one for each core")
    parser.add_argument("--no-glacier", action="store_true")
    arguments = parser.parse_args()
    if not arguments.no_glacier:
        print_glacier()
    if arguments.sizes:
        print_speed(arguments.sizes, arguments.threads)


if __name__ == "__main__":
    main()
