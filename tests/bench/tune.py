"""Chooses Denoise's constants by the mean PSNR on some of the pictures.

  normal, best  the passes of core/filters/denoise/recipe.c, on white noise of a known level
  noise         the measurement, and what core/filters/denoise/power.c makes of it

It uses the sixteen tuning photographs of Kodak, every other canon and nam crop, and an eighth of
the area of the whole pictures. The other crops, the confocal pictures and the other eight
photographs check it.
"""

import argparse
from dataclasses import dataclass
from typing import Callable

import cv2
import numpy as np

import librefit
import noise_sets as sets
from cases import HELD_OUT
from knobs import Knobs
from librefit_denoise import (EFFORT_BEST, EFFORT_NORMAL, IMPULSES_OFF, DenoiseOptions, Noise,
                              denoise, measure)
from noise_sets import Pair
from search import search

NOISE_SOURCES = ["noise/piles.c", "noise/trend.c", "noise/profile.c", "denoise/power.c"]
# Constants that follow from a formula, or that guard cases which the trials lack.
DERIVED = "CLIPPED|DRAWING|CHROMA_LEVELLING"
# Parts of this size stand for a picture; the measurement sees all of it.
PART = 160
# In dB for each level. PSNR alone minds hatching far less than the eye does.
HATCHING_COST = 0.04
TUNING = [n for n in range(1, 25) if n not in HELD_OUT]
# A clean photograph that stays this good needs no more care.
CLEAN_ENOUGH = 48.0


@dataclass
class Trial:
    name: str
    pairs: list[Pair]
    weight: float = 1
    enough: float = 99
    parts: int = 1  # of each picture
    # The last measurements, and the constants that gave them.
    measured: tuple[bytes, list[Noise]] = (b"", [])


def noise_trials() -> list[Trial]:
    def kodak(numbers: list[int], *damages: sets.Damage) -> list[Pair]:
        return [sets.damaged([n], damages[i % len(damages)])[0] for i, n in enumerate(numbers)]

    white, grain, jpeg = sets.white, sets.grain, sets.jpeg
    canon = sets.camera("canon", slice(0, None, 2))
    return [
        Trial("canon", canon, 4, parts=2),
        Trial("whole", sets.camera("whole"), 4, parts=24),
        Trial("nam", sets.camera("nam", slice(0, None, 2)), 1, parts=2),
        Trial("clean", kodak([2, 4, 13, 18, 19, 22], white(0)), 0.5, CLEAN_ENOUGH),
        Trial("white", kodak([13, 6, 14, 17, 9], white(10), white(25), white(5), sets.shot), 3),
        Trial("photons", sets.darkened(sets.damaged([11, 14, 18], white(0), grey=True),
                                       sets.photons(100))),
        Trial("grain", kodak([2, 10, 16, 21], grain(8, 0.8, False), grain(10, 0.5, True),
                             grain(12, 1.3, True))),
        Trial("corners", kodak([2, 24], sets.corners), 0.5),
        Trial("margins", sets.framed(kodak([4, 19], white(15), grain(8, 0.8, False)) + canon[8:9],
                                     48), 0.5),
        Trial("jpeg", kodak([2, 4, 6, 9, 11, 12, 14, 19, 22], jpeg(10), jpeg(30), jpeg(60)), 5),
        Trial("fine jpeg", kodak([10, 18, 4, 22, 9, 19], jpeg(90), jpeg(95)), 1),
        Trial("noisy jpeg", kodak([6, 17], jpeg(85, 15)), 1),
    ]


def parts_score(pair: Pair, noise: Noise, parts: int) -> float:
    """PSNR over parts that are spread evenly by the plastic number, from the middle on."""
    noisy, clean = pair
    options = librefit.initialised(DenoiseOptions, "refit_denoise_options_init")
    results, truths = [], []
    for i in range(parts):
        top, left = (int((0.5 + i * step) % 1 * (side - PART))
                     for step, side in zip((0.56984, 0.75488), clean.shape))
        window = np.s_[top:top + PART, left:left + PART]
        part = np.ascontiguousarray(noisy[window])
        results.append(np.empty_like(part))
        truths.append(clean[window])
        buffers = [librefit.buffer(pixels) for pixels in (part, results[-1])]
        for buffer in buffers:
            buffer.rect.x, buffer.rect.y = left, top
        librefit.call("refit_denoise", options, noise, *buffers)
    return sets.psnr(np.array(results), np.array(truths))


def trial_score(trial: Trial, knobs: Knobs) -> float:
    # Those of power.c come last, and leave the measurement as it is.
    measuring = bytes(knobs.values)[:4 * knobs.matching("^PROCESSED_FROM")[0]]
    if trial.measured[0] != measuring:
        trial.measured = measuring, [measure(noisy) for noisy, _ in trial.pairs]
    return float(np.mean([min(parts_score(pair, noise, trial.parts), trial.enough)
                          for pair, noise in zip(trial.pairs, trial.measured[1])]))


def hatching(effort: int) -> float:
    """The fine detail that noise of 51 levels leaves in a flat area, in levels."""
    flat = np.random.RandomState(0).normal(0.5, 0.2, (160, 160, 1)).astype(np.float32)
    result = denoise(flat, noise=0.2, impulses=IMPULSES_OFF, effort=effort)
    return float(255 * cv2.Laplacian(result, -1)[8:-8, 8:-8].std() / 4)


def recipe_score(effort: int) -> Callable[[], float]:
    """On parts from anywhere, since the middles of photographs lack their calm areas."""
    damage = sets.white(25, clipped=False)
    rng = np.random.RandomState(1)
    parts = []
    for pair in sets.damaged(TUNING[::2], damage) + sets.damaged(TUNING[1:13], damage, grey=True):
        top, left = rng.randint(0, len(pair[0]) - PART, 2)
        parts.append([np.ascontiguousarray(p[top:top + PART, left:left + PART]) for p in pair])
    nothing = librefit.initialised(Noise, "refit_noise_init", bounded=False)
    return lambda: float(np.mean([
        sets.psnr(denoise(noisy, measured=nothing, noise=25 / 255, impulses=IMPULSES_OFF,
                          effort=effort), clean)
        for noisy, clean in parts])) - HATCHING_COST * hatching(effort)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench tune", description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("goal", nargs="?", choices=["normal", "best", "noise"], default="noise")
    parser.add_argument("--only", default="", help="a pattern for the names of the constants")
    parser.add_argument("--rounds", type=int, default=1, help="visits to each constant")
    parser.add_argument("--write", action="store_true", help="put the result into the source")
    arguments = parser.parse_args()
    cv2.setNumThreads(0)

    knobs = Knobs(NOISE_SOURCES if arguments.goal == "noise" else ["denoise/recipe.c"])
    indices = [i for i in knobs.matching(arguments.only) if i not in knobs.matching(DERIVED)]
    if arguments.goal == "noise":
        trials = noise_trials()
        search(knobs, indices, lambda: float(np.average(
            [trial_score(t, knobs) for t in trials], weights=[t.weight for t in trials])),
            arguments.rounds)
        print(*(f"{trial.name} {trial_score(trial, knobs):.2f}" for trial in trials), sep=", ")
    else:
        best = arguments.goal == "best"
        # What both efforts share is chosen for the normal one.
        indices = [i for i in indices if knobs.knobs[i].name.startswith("best_") == best]
        search(knobs, indices, recipe_score(EFFORT_BEST if best else EFFORT_NORMAL),
               arguments.rounds)
    if arguments.write:
        knobs.write()


if __name__ == "__main__":
    main()
