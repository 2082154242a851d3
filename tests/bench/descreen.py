"""Remove Screen or Pattern: its quality beside the best Gaussian blur, and its time beside Denoise.

descreen.py [quality] [clean] [speed] [figure]; by default the first three.
"""

import sys
from functools import partial
from statistics import fmean

import cv2
import numpy as np
from skimage import data

from cases import HELD_OUT, Picture, Random, kodak, noise, scikit_image, to_bytes
from librefit import Image
from librefit_denoise import denoise
from librefit_descreen import descreen
from patterns import CASES, blurred, ripple, rosettes
from timing import medians

TARGETS = {"halftone": 26.0, "ripple": 44.0}
CLEAN_TARGET = 45.0
BLURS = 0.4, 0.6, 0.9, 1.3, 1.6, 1.9, 2.2, 3.2, 4.5, 6.3


def floats(picture: Picture) -> Image:
    return np.ascontiguousarray(np.atleast_3d(picture) / np.float32(255))


def restored(picture: Picture) -> Picture:
    return to_bytes(255 * descreen(floats(picture)))


def decibels(result: Picture, truth: Picture) -> float:
    return float(cv2.PSNR(result, to_bytes(truth)))


def quality() -> bool:
    """The cases without a target take the middle of each photograph."""
    met, photographs = True, list(kodak(HELD_OUT).values())
    print(f"{'PSNR in dB':18}{'input':>8}{'blur':>8}{'Refit':>8}{'worst':>8}{'target':>8}")
    for name, damage in CASES.items():
        part = np.s_[:] if name in TARGETS else np.s_[90:410, 90:410]
        pairs = [damage(photograph[part].copy(), i) for i, photograph in enumerate(photographs)]
        before = np.mean([decibels(*pair) for pair in pairs])
        blur = max(fmean(decibels(to_bytes(blurred(damaged, sigma)), truth)
                         for damaged, truth in pairs) for sigma in BLURS)
        scores = [decibels(restored(damaged), truth) for damaged, truth in pairs]
        met &= bool(np.mean(scores) >= TARGETS.get(name, blur))
        print(f"{name:18}{before:8.2f}{blur:8.2f}{np.mean(scores):8.2f}{min(scores):8.2f}"
              f"{TARGETS.get(name, ''):>8}", flush=True)
    return met


def clean() -> bool:
    pictures = kodak(list(range(1, 25))) | scikit_image() | {
        name: getattr(data, name)()
        for name in ("brick", "camera", "checkerboard", "coins", "grass", "gravel", "page", "text")}
    results = {name: restored(picture) for name, picture in pictures.items()}
    changed = {name: decibels(result, pictures[name]) for name, result in results.items()
               if (result != to_bytes(pictures[name])).any()}
    print(f"{len(pictures) - len(changed)} of {len(pictures)} clean pictures stay bit for bit")
    for name, score in changed.items():
        print(f"{name}: {score:.1f} dB")
    return all(score > CLEAN_TARGET for score in changed.values())


def speed() -> bool:
    """On one thread, with the measurement."""
    picture = np.vstack([np.hstack(list(kodak(HELD_OUT[i:i + 4]).values())) for i in (0, 4)])
    noisy = floats(noise(picture, Random(0), 15))
    names = "halftone", "rosettes", "ripple"
    works = [partial(descreen, floats(CASES[name](picture, 0)[0]), threads=1) for name in names]
    *own, peer = medians(*works, partial(denoise, noisy, threads=1), runs=3)
    for name, seconds in zip((*names, "Denoise"), (*own, peer)):
        print(f"{name:18}{seconds / picture[..., 0].size * 1e6:6.2f} s a megapixel")
    return max(own) < peer


def figure() -> bool:
    """The manual's picture."""
    from figures import write
    cat = scikit_image()["chelsea"]
    scan = rosettes(cv2.resize(cat, None, fx=1.5, fy=1.5, interpolation=cv2.INTER_CUBIC), 0)[0]
    striped = ripple(cat, 1)[0]
    eye, face = np.s_[95:245, 190:330], np.s_[70:220, 240:380]
    write("descreen", scan[eye], restored(scan)[eye], striped[face], restored(striped)[face])
    return True


if __name__ == "__main__":
    parts = {part.__name__: part for part in (quality, clean, speed, figure)}
    wanted = sys.argv[1:] or ["quality", "clean", "speed"]
    if not set(wanted) <= set(parts):
        sys.exit(__doc__)
    verdicts = [parts[name]() for name in wanted]
    sys.exit(0 if all(verdicts) else "a target is missed")
