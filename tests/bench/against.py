"""against.py BUILD [bits | time] [CASE]...: this build of librefit beside another, for a change
that should leave the results alone. Says which cases differ in any bit, and the ratio of the
processor times on one thread."""

import hashlib
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from skimage import data

import librefit
import patterns
import surfaces
from librefit import Image
from librefit_denoise import EFFORT_BEST, denoise
from librefit_descreen import descreen
from librefit_enlarge import SPLINE, enlarge
from librefit_fill import METHODS, fill
from librefit_heal import heal
from librefit_match import PALETTE, PIXELS, Look
from librefit_warp import warp

Case = tuple[str, Callable[[], np.ndarray]]
TURNS = 5


def packed(values: np.ndarray) -> Image:
    return np.ascontiguousarray(np.atleast_3d(values), np.float32)


def matched(image: Image, reference: Image, pairing: int) -> Image:
    return Look(image, reference, pairing).apply(image, threads=1)


def picture_cases(photo: Image, jpeg: Image) -> Iterator[Case]:
    rng = np.random.default_rng(1)
    height, width = photo.shape[:2]
    y, x = np.mgrid[:height, :width]
    noisy = packed(photo + rng.normal(0, 0.06, photo.shape))
    specks = packed(np.where(rng.random((height, width, 1)) < 0.1, 1, noisy))
    hole = packed(np.hypot(x - width / 2, y - height / 2) < height / 6)
    lines = packed((abs(x - y) < 2) | (abs(x + 2 * y - width) < 3))
    sparse = packed(np.dstack([photo, (rng.random((height, width)) < 0.2) * (1 - hole[..., 0])]))
    cut_out = packed(np.dstack([photo, 1 - hole]))
    printed = patterns.halftone(np.uint8(photo * 255 + 0.5) * np.ones(3, np.uint8), 0)[0]
    ripple = packed(photo + 0.08 * np.sin(0.9 * x + 0.3 * y)[..., None])
    graded = packed(np.roll(photo, (3, 5), (0, 1)) ** np.linspace(0.7, 1.3, photo.shape[2]))
    pins = np.array([[9, 9, 9, 9], [width, 9, width - 9, 20], [width / 2, height, width / 3, 70]])
    small = np.s_[:height // 2, :width // 2]

    yield "mls", partial(librefit.mls, noisy, threads=1, degree=2)
    yield "mls-sparse", partial(librefit.mls, noisy, threads=1, degree=3, sample_fraction=0.2)
    yield "dtv", partial(librefit.dtv, noisy, threads=1)
    yield "denoise", partial(denoise, noisy, threads=1)
    yield "denoise-best", partial(denoise, packed(noisy[small]), threads=1, effort=EFFORT_BEST)
    yield "denoise-impulses", partial(denoise, specks, threads=1)
    yield "denoise-jpeg", partial(denoise, jpeg, threads=1)
    for method in METHODS:
        yield f"fill-{method}", partial(fill, sparse, method, 1)
    yield "heal", partial(heal, photo, hole, 1)
    yield "heal-lines", partial(heal, photo, lines, 1, grow=2)
    yield "heal-draft", partial(heal, photo, hole, 1, draft=True, reach=60)
    yield "descreen", partial(descreen, packed(printed[..., :photo.shape[2]] / 255), 1)
    yield "descreen-waves", partial(descreen, ripple, 1)
    yield "enlarge", partial(enlarge, packed(cut_out[small]), True, 1, factor=2.3)
    yield "enlarge-spline", partial(enlarge, cut_out, True, 1, method=SPLINE)
    yield "warp", partial(warp, cut_out, pins, alpha=True, threads=1)
    yield "match-pixels", partial(matched, noisy, graded, PIXELS)
    yield "match-palette", partial(matched, photo, jpeg, PALETTE)


def point_cases() -> Iterator[Case]:
    knots, at = np.random.default_rng(2).random((2, 10000, 3))
    for name, method in ("mls", surfaces.MLS), ("rbf", surfaces.RBF):
        for slopes in False, True:
            yield f"points-{name}{'-slopes' * slopes}", partial(
                surfaces.interpolate, knots, np.sin(5 * knots), at, 1, slopes, method=method)


def measure(kinds: list[str], wanted: list[str]) -> dict[str, tuple[str, float]]:
    """A digest of each result, and the time that it took."""
    photo, jpeg = packed(data.chelsea() / 255), packed(data.rocket()[:304, :448] / 255)
    sets = {"colour": picture_cases(photo, jpeg),
            "grey": picture_cases(packed(photo[37:, 51:, 1]), packed(jpeg[..., 1])),
            "points": point_cases()}
    results = {}
    for kind in kinds:
        for name, work in sets[kind]:
            if not wanted or name.startswith(tuple(wanted)):
                start = time.process_time()
                result = work()
                seconds = time.process_time() - start
                results[f"{name}, {kind}"] = hashlib.sha256(result.tobytes()).hexdigest(), seconds
    return results


def measure_in(build: str, kinds: list[str], wanted: list[str]) -> dict[str, tuple[str, float]]:
    return json.loads(subprocess.check_output(
        [sys.executable, __file__, "--measure", ",".join(kinds), *wanted],
        env=os.environ | {"REFIT_BUILD": build}))


def compare_bits(builds: list[str], wanted: list[str]) -> bool:
    theirs, ours = (measure_in(build, ["colour", "grey", "points"], wanted) for build in builds)
    changed = [name for name in ours if ours[name][0] != theirs[name][0]]
    print(f"{len(changed)} of {len(ours)} results differ", *changed, sep="\n")
    return bool(ours) and not changed


def compare_times(builds: list[str], wanted: list[str]) -> None:
    """The builds take turns, and the quickest turn of each counts."""
    turns = [[measure_in(build, ["colour", "points"], wanted) for build in builds]
             for _ in range(TURNS)]
    for name in turns[0][0]:
        theirs, ours = (min(turn[side][name][1] for turn in turns) for side in (0, 1))
        print(f"{name:32} {ours / theirs:5.2f} of {1000 * theirs:5.0f} ms")


def main(other: str, what: str = "bits", *wanted: str) -> int:
    if other == "--measure":
        print(json.dumps(measure(what.split(","), [*wanted])))
    elif what == "time":
        compare_times([other, str(librefit.BUILD)], [*wanted])
    else:
        return 0 if compare_bits([other, str(librefit.BUILD)], [*wanted]) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
