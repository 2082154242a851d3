"""Match Colors beside histogram matching, and its table beside G'MIC's map_clut.

scripts/bench match                  all of it
scripts/bench match quality          scores on the Kodak photographs
scripts/bench match speed [WIDTH]    times, on a picture of 4:3
"""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from skimage.exposure import match_histograms

from cases import HELD_OUT, Picture, Random, kodak, to_bytes
from librefit_match import PALETTE, PIXELS, Look
from match_cases import GRADES, VIEWS, Grade, another_camera, film, spoilt
from timing import medians

TARGET = 37


def floats(picture: Picture) -> np.ndarray:
    return np.ascontiguousarray(picture[..., ::-1], np.float32) / 255


def matched(look: Look, picture: Picture) -> Picture:
    return to_bytes(255 * look.apply(floats(picture))[..., ::-1])


def by_histograms(picture: Picture, reference: Picture) -> Picture:
    return to_bytes(match_histograms(picture, reference, channel_axis=-1))


def report_case(name: str, pictures: list[Picture], grade: Grade | None = None,
                view: Callable[[Picture], Picture] = np.asarray) -> float:
    """Without a grade, each picture has another camera of its own."""
    scores, paired = [], 0
    others = np.vstack([picture[::4, ::4] for picture in pictures])
    for seed, picture in enumerate(pictures):
        rng = Random(seed)
        change = grade or another_camera(picture, rng)
        truth = to_bytes(255 * change(picture / 255))
        reference = view(spoilt(truth, rng))
        look = Look(floats(picture), floats(reference))
        paired += look.pairing == PIXELS
        rest = np.delete(others.reshape(len(pictures), -1, 3), seed, axis=0)
        scores.append([cv2.PSNR(by_histograms(picture, reference), truth),
                       cv2.PSNR(matched(look, picture), truth),
                       cv2.PSNR(matched(look, rest), to_bytes(255 * change(rest / 255)))])
    peer, ours, elsewhere = np.mean(scores, axis=0)
    print(f"| {name} | {peer:.1f} | {ours:.1f} | {np.min(scores, axis=0)[1]:.1f} | "
          f"{elsewhere:.1f} | {paired} |", flush=True)
    return float(ours)


def palette_distance(a: Picture, b: Picture) -> float:
    """The sliced Wasserstein distance of their colours, in levels."""
    axes = Random(0).normal(size=(3, 32))
    axes /= np.linalg.norm(axes, axis=0)
    ours, theirs = (np.sort(picture[::4, ::4].reshape(-1, 3) @ axes, axis=0) for picture in (a, b))
    return float(np.sqrt(np.mean((ours - theirs) ** 2)))


def grain_gain(change: Callable[[Picture], Picture], picture: Picture) -> float:
    """By how much noise grows, in the worst hundredth of the blocks of 10x10 pixels."""
    noisy = to_bytes(picture + Random(0).normal(0, 3, picture.shape))
    before, after = (cv2.blur(((a.astype(float) - b) ** 2).sum(2), (10, 10))
                     for a, b in ((noisy, picture), (change(noisy), change(picture))))
    return float(np.sqrt(np.quantile(after / before, 0.99)))


def curves_of(picture: Picture, result: Picture) -> Callable[[Picture], Picture]:
    """The curve for each channel that turned the picture into the result."""
    curves = []
    for c in range(3):
        levels, first = np.unique(picture[..., c], return_index=True)
        curves.append(np.interp(range(256), levels, result[..., c].ravel()[first]))
    return lambda other: cv2.LUT(other, to_bytes(np.dstack(curves)))


def report_palettes(pictures: list[Picture]) -> None:
    rows, told = [], 0
    for picture, reference in zip(pictures, pictures[1:] + pictures[:1]):
        look, peer = Look(floats(picture), floats(reference)), by_histograms(picture, reference)
        told += look.pairing == PALETTE
        rows.append([palette_distance(picture, reference), palette_distance(peer, reference),
                     palette_distance(matched(look, picture), reference),
                     grain_gain(curves_of(picture, peer), picture),
                     grain_gain(lambda other: matched(look, other), picture)])
    given, peer_left, left, peer_gain, gain = np.mean(rows, axis=0)
    print(f"\n| unrelated pairs, {told} told so | distance, levels | gain of noise |")
    print(f"|---|---|---|\n| unchanged | {given:.1f} | 1 |")
    print(f"| histogram matching | {peer_left:.1f} | {peer_gain:.1f} |")
    print(f"| Match Colors | {left:.1f} | {gain:.1f} |")


def report_quality() -> bool:
    pictures = list(kodak(HELD_OUT).values())
    print("| reference | histogram matching | Match Colors | its worst | on the other pictures | "
          "told the same view |\n|---|---|---|---|---|---|")
    score = report_case("another camera", pictures)
    for name, view in VIEWS.items():
        report_case(f"and {name}", pictures, view=view)
    for name, grade in GRADES.items():
        report_case(name, pictures, grade)
    report_palettes(pictures)
    return score >= TARGET


def map_clut_seconds(look: Look, picture: Picture) -> float:
    """By G'MIC's own clock, without its start or its files."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "look.cube").write_text(look.cube())
        cv2.imwrite(str(Path(folder, "in.ppm")), picture)
        once = "+crop[0] 0,100% t={$|} map_clut[2] [1] echo_stdout {$|-$t} remove[2] "
        done = subprocess.run(["gmic", "in.ppm", "input_cube", "look.cube", *(5 * once).split(),
                               "remove"], cwd=folder, check=True, capture_output=True, text=True)
    return statistics.median(map(float, done.stdout.split()[-5:]))


def report_speed(width: int = 4000) -> bool:
    photograph, unrelated = kodak([23, 8]).values()
    picture = np.tile(photograph, (width // 500 + 1,) * 2 + (1,))[:width * 3 // 4, :width]
    image, reference, other = floats(picture), floats(film(picture / 255) * 255), floats(unrelated)
    look, out = Look(image, reference), np.ones_like(image)
    pixels, palette, applying = medians(lambda: Look(image, reference), lambda: Look(image, other),
                                        lambda: look.apply(image, out))
    peer = map_clut_seconds(look, picture)
    print(f"\n| {picture.shape[1]}×{picture.shape[0]} | seconds |\n|---|---|")
    print(f"| learning from the same view | {pixels:.2f} |")
    print(f"| learning from an unrelated picture | {palette:.2f} |")
    print(f"| applying the table | {applying:.3f} |\n| G'MIC map_clut | {peer:.3f} |")
    return applying <= peer


def main(arguments: list[str]) -> bool:
    match arguments:
        case []:
            return all([report_quality(), report_speed()])
        case ["quality"]:
            return report_quality()
        case ["speed", *width]:
            return report_speed(*map(int, width))
    sys.exit(__doc__)


if __name__ == "__main__":
    sys.exit(None if main(sys.argv[1:]) else "a target is missed")
