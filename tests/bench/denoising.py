"""Denoise's mean PSNR on real noise, on JPEG files and on white noise, beside its targets.

The exit status is 1 if it misses one.
"""

import argparse
import sys
from typing import Any, Callable

import numpy as np

import noise_sets as sets
from cases import HELD_OUT
from librefit_denoise import EFFORT_BEST, denoise
from noise_sets import Pair

CAMERA_TARGETS = {"canon": 38.7, "nam": 42.7, "confocal": 37.4, "whole": 35.5}
# Where there is no figure, the result must be no worse than the input.
JPEG_TARGETS = {10: 27.7, 30: 31.5, 60: 33.8, 90: None, 95: None}
WHITE_TARGETS = {"colour": (31.7, 32.0), "grey": (29.8, 30.1)}
FIXED_LEVELS = [6, 8, 10, 12, 14, 17, 20]


def before(pairs: list[Pair]) -> float:
    return float(np.mean([sets.psnr(*pair) for pair in pairs]))


def after(pairs: list[Pair], store: bool = True, **options: Any) -> float:
    """With `store`, of the result as an 8-bit file holds it."""
    results = (denoise(noisy, **options) for noisy, _ in pairs)
    return float(np.mean([sets.psnr(sets.stored(result) if store else result, clean)
                          for result, (_, clean) in zip(results, pairs)]))


def best_fixed(pairs: list[Pair]) -> tuple[float, int]:
    return max((after(pairs, noise=level / 255), level) for level in FIXED_LEVELS)


def row(*cells: object) -> None:
    print("|", " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells), "|",
          flush=True)


def cameras() -> bool:
    row("set", "input", "target", "defaults", "best one `noise`")
    met = True
    for name, target in CAMERA_TARGETS.items():
        pairs = sets.camera(name)
        score, (fixed, level) = after(pairs), best_fixed(pairs)
        row(f"{name}, {len(pairs)}", before(pairs), target, score, f"{fixed:.2f} at {level}")
        met &= score >= max(target, fixed)
    return met


def jpeg() -> bool:
    row("quality", "input", "target", "defaults")
    met = True
    for quality, target in JPEG_TARGETS.items():
        pairs = sets.damaged(HELD_OUT, sets.jpeg(quality))
        score = after(pairs)
        row(quality, before(pairs), target or "the input", score)
        met &= score >= (target or before(pairs))
    return met


def white() -> bool:
    row("noise of 25", "target", "defaults", "target", "`effort=best`")
    met = True
    for name, (normal_target, best_target) in WHITE_TARGETS.items():
        pairs = sets.damaged(list(range(1, 25)), sets.white(25, clipped=False), name == "grey")
        normal, best = after(pairs, False), after(pairs, False, effort=EFFORT_BEST)
        row(name, normal_target, normal, best_target, best)
        met &= normal >= normal_target and best >= best_target
    return met


PARTS: dict[str, Callable[[], bool]] = {part.__name__: part for part in (cameras, jpeg, white)}


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench denoising", description=__doc__)
    parser.add_argument("parts", nargs="*", choices=list(PARTS))
    return int(not all([PARTS[name]() for name in parser.parse_args().parts or PARTS]))


if __name__ == "__main__":
    sys.exit(main())
