"""Enlarge beside Lanczos and GIMP's NoHalo, and its time beside Denoise's.

The exit status is 1 if it misses a target or a peer beats it.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PIL import Image as Pillow

import enlarge_cases as cases
import noise_sets as sets
from cases import HELD_OUT, Random, scikit_image, to_bytes
from denoising import row
from librefit import Image
from librefit_denoise import denoise
from librefit_enlarge import CUBIC, SINC, SPLINE, enlarge
from timing import medians

MOST_TIMES_DENOISE = 4
# Mirrored pixels around each picture, so that all can go through one run of `gegl`. Times any
# factor of the cases, this is a whole number.
BORDER = 4


def photographs() -> list[Image]:
    return [sets.read(sets.data("kodak") / f"kodim{number:02}.png") for number in HELD_OUT]


def lanczos(small: Image, factor: float) -> Image:
    size = round(small.shape[1] * factor), round(small.shape[0] * factor)
    return cases.premultiplied(
        lambda image: cases.resized(image, size, Pillow.Resampling.LANCZOS), small)


def nohalo(smalls: list[Image], factor: float) -> list[Image]:
    """As GIMP scales, in linear light."""
    sheet = np.vstack([np.pad(small, ((BORDER, BORDER), (BORDER, BORDER), (0, 0)), "symmetric")
                       for small in smalls])
    with tempfile.TemporaryDirectory() as folder:
        Pillow.fromarray(np.rint(255 * sheet).astype(np.uint8)).save(
            Path(folder, "in.png"), compress_level=0)
        subprocess.run(["gegl", "in.png", "-o", "out.png", "--", "gegl:scale-ratio", f"x={factor}",
                        f"y={factor}", "sampler=nohalo"], cwd=folder, check=True,
                       capture_output=True)
        result = np.array(Pillow.open(Path(folder, "out.png")).convert("RGBA")) / np.float32(255)
    border, height, width = (round(factor * n) for n in (BORDER, *smalls[0].shape[:2]))
    return [result[top:top + height, border:border + width, :sheet.shape[2]]
            for top in border + (height + 2 * border) * np.arange(len(smalls))]


def quality() -> bool:
    row("picture", "factor", "target", "`auto`", "Lanczos", "NoHalo")
    met = True
    for case in cases.all_cases(photographs()):
        smalls, factor = case.small(), case.factor
        ours = case.score([enlarge(s, s.shape[2] == 4, factor=factor) for s in smalls])
        peers = (case.score([lanczos(small, factor) for small in smalls]),
                 case.score(nohalo(smalls, factor)))
        row(case.name, f"{factor:g}", str(case.target or ""), ours, *peers)
        met &= ours >= max(case.target or 0, *peers)
    return met


def speed(side: int = 1536) -> bool:
    """The small pictures have noise, so that Enlarge also pays for removing it."""
    tiles = photographs()
    truth = np.vstack([np.hstack([tiles[(i + 4 * j) % 8] for i in range(4)])
                       for j in range(4)])[:side, :side]
    noisy = np.ascontiguousarray(sets.white(10)(truth, Random(1)), np.float32)
    row(f"seconds for {side}×{side}", "`auto`", "times Denoise", "`cubic`", "`spline`", "`sinc`",
        "Lanczos", "NoHalo, with starting")
    met = True
    for factor in 1.2, 2, 4, 8:
        [small] = cases.Case("", [truth], cases.then(cases.bicubic, sets.white(5)), factor).small()
        ours = partial(enlarge, small, factor=factor)
        denoising, auto, *others = medians(
            partial(denoise, noisy), ours,
            *(partial(ours, method=method) for method in (CUBIC, SPLINE, SINC)),
            partial(lanczos, small, factor), partial(nohalo, [small], factor), runs=3, budget=3)
        row(f"×{factor}", auto, auto / denoising, *others)
        met &= auto <= MOST_TIMES_DENOISE * denoising
    return met


def figure() -> bool:
    """Writes the manual's picture."""
    cup, cat = (scikit_image()[name][..., ::-1] / np.float32(255) for name in ("coffee", "chelsea"))
    smalls = [sets.compressed(cases.bicubic(cup, 4), 75)[8:80, 40:112],
              cases.box(cat, 2)[30:102, 56:128],
              cases.box(cases.drawings(cases.write_text)[1], 3)[:72, :72]]
    sheet = np.vstack([np.hstack([
        np.pad(method(np.ascontiguousarray(small, np.float32), factor=4), ((2, 2), (2, 2), (0, 0)),
               constant_values=1) for small in smalls]) for method in (lanczos, enlarge)])
    path = Path(__file__).resolve().parents[2] / "docs/images/enlarge.jpg"
    return cv2.imwrite(str(path), to_bytes(255 * sheet[2:-2, 2:-2, ::-1]),
                       [cv2.IMWRITE_JPEG_QUALITY, 92])


def main() -> int:
    parts: dict[str, Callable[[], bool]] = {"quality": quality, "speed": speed, "figure": figure}
    parser = argparse.ArgumentParser(prog="scripts/bench enlarge", description=__doc__)
    parser.add_argument("parts", nargs="*", choices=list(parts))
    chosen = parser.parse_args().parts or ["quality", "speed"]
    return int(not all([parts[name]() for name in chosen]))


if __name__ == "__main__":
    sys.exit(main())
