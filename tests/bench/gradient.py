"""Slopes of noisy terrain from the MLS fit, beside central differences: error and time."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter, sobel

from librefit import PLAIN, ROBUST_RESIDUAL, START_PIXEL, MlsOptions, buffer, call, initialised
from timing import medians

Slopes = Callable[[np.ndarray], np.ndarray]

SIDE = 256
# In metres, on a grid of one metre.
NOISE, CLIFF, SPIKE, ALTITUDE = 0.1, 5.0, 10.0, 1000.0
SEEDS = 3
# The convolutions are wrong at the border, which would flatter the fit.
INSIDE = np.s_[10:-10, 10:-10]


def fitted(heights: np.ndarray, **settings: Any) -> np.ndarray:
    slopes = np.empty((2, *heights.shape, 1), np.float32)
    options = initialised(MlsOptions, "refit_mls_options_init", **settings)
    call("refit_mls_gradient", options, buffer(heights[..., None]), *map(buffer, slopes))
    return slopes[..., 0]


METHODS: dict[str, Slopes] = {
    "central differences": lambda heights: np.array(np.gradient(heights, axis=(1, 0))),
    "Sobel": lambda heights: np.array([sobel(heights, axis) / 8 for axis in (1, 0)]),
    "Gaussian derivative, σ 1.5": lambda heights: np.array(
        [gaussian_filter(heights, 1.5, order, truncate=6) for order in ((0, 1), (1, 0))]),
    "MLS, degree 2, σ 1.5": partial(fitted, method=PLAIN, degree=2, sigma=1.5),
    "MLS, degree 3, σ 3": partial(fitted, method=PLAIN, degree=3, sigma=3),
    "eq. 26, degree 2, σ 1.5": partial(fitted, method=ROBUST_RESIDUAL, degree=2, sigma=1.5, m=0.5),
    "the same, from the pixel": partial(fitted, method=ROBUST_RESIDUAL, degree=2, sigma=1.5, m=0.5,
                                        start=START_PIXEL),
}


def hills(random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Heights and their exact slopes: waves from 16 to 256 pixels long, of RMS slope 0.3."""
    y, x = np.indices((SIDE, SIDE))
    heights, slopes = np.zeros(x.shape), np.zeros((2, *x.shape))
    for length in np.geomspace(16, 256, 40):
        angle, start = random.uniform(0, 2 * np.pi, 2)
        wave = 2 * np.pi / length * np.array([np.cos(angle), np.sin(angle)])
        phase = wave[0] * x + wave[1] * y + start
        heights += length**1.5 * np.sin(phase)
        slopes += length**1.5 * np.cos(phase) * wave[:, None, None]
    scale = 0.3 / np.sqrt(np.mean(np.sum(slopes**2, 0)))
    return ALTITUDE + scale * heights, scale * slopes


def terrains(seed: int) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """A cliff is a step in the height alone, so all have the same slopes."""
    random = np.random.default_rng(seed)
    clean, slopes = hills(random)
    noisy = random.normal(clean, NOISE)
    y, x = np.indices(clean.shape)
    cases = {"no noise": clean, "noise": noisy,
             "noise, 1% spikes": noisy + SPIKE * (random.random(x.shape) < 0.01),
             "noise, cliffs": noisy + CLIFF * (np.hypot(x - 100, y - 120) // 50 % 2)}
    return {name: heights.astype(np.float32) for name, heights in cases.items()}, slopes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=2048, help="of the terrain that is timed")
    side = parser.parse_args().side
    draws = [terrains(seed) for seed in range(SEEDS)]
    names = list(draws[0][0])
    large = np.pad(draws[0][0]["noise"], (0, side - SIDE), "reflect")
    print("| method | " + " | ".join(names) + " | seconds |\n|---|---|" + "---|" * len(names))
    for label, method in METHODS.items():
        errors = [np.sqrt(np.mean([np.sum((method(cases[name]) - slopes)**2, 0)[INSIDE]
                                   for cases, slopes in draws])) for name in names]
        seconds, = medians(partial(method, large), runs=3, budget=5)
        print(f"| {label} |", *(f"{error:.4f} |" for error in errors), f"{seconds:.3f} |")


if __name__ == "__main__":
    main()
