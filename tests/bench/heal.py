"""Heal beside G'MIC and OpenCV, and its time, memory and preview inside GIMP.

scripts/bench heal                  scores on the Kodak photographs, then the figures in GIMP
scripts/bench heal objects FOLDER   a sheet for each picture of REFIT_DATA/objects, to judge by eye
"""

import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from cases import HELD_OUT, Picture, Random, kodak, read, to_bytes
from commands import gmic
from librefit import BUILD
from librefit_fill import fill
from librefit_heal import heal

Healer = Callable[[Picture, np.ndarray], Picture]  # the second is True in the holes
BANDS = 0.7, 1.4, 2.8


def refit_heal(picture: Picture, holes: np.ndarray) -> Picture:
    return 255 * heal((picture / 255).astype(np.float32), holes[..., None].astype(np.float32))


def refit_fill(picture: Picture, holes: np.ndarray) -> Picture:
    return 255 * fill(np.dstack([picture / 255, ~holes]).astype(np.float32))[..., :3]


def with_gmic(command: str) -> Healer:
    run = gmic(f"split c,-3 eq. 0 {command} rm.")
    return lambda picture, holes: run(np.dstack([picture, 255 * ~holes]).astype(np.uint8))


def shift_map(picture: Picture, holes: np.ndarray) -> Picture:
    lab = cv2.cvtColor(picture, cv2.COLOR_BGR2Lab)
    out = np.zeros_like(lab)
    cv2.xphoto.inpaint(lab, (255 * ~holes).astype(np.uint8), out, cv2.xphoto.INPAINT_SHIFTMAP)
    return cv2.cvtColor(out, cv2.COLOR_Lab2BGR)


GMIC = "G'MIC inpaint_matchpatch"
HEALERS: dict[str, Healer] = {"Heal": refit_heal, GMIC: with_gmic("inpaint_matchpatch.. [1]"),
                              "OpenCV shift-map": shift_map}


def ellipses(height: int, width: int, seed: int) -> np.ndarray:
    """One in each quarter, 36 to 96 pixels across."""
    rng, mask = Random(seed), np.zeros((height, width), np.uint8)
    for quarter in range(4):
        x, y = (0.3 + 0.4 * side + rng.uniform(-0.06, 0.06) for side in (quarter % 2, quarter // 2))
        radii = int(rng.randint(18, 32)), int(rng.randint(28, 48))
        cv2.ellipse(mask, (int(x * width), int(y * height)), radii, rng.uniform(0, 180), 0, 360,
                    (1,), -1)
    return mask > 0


def blurred(values: np.ndarray, sigma: float) -> np.ndarray:
    return cv2.GaussianBlur(values.astype(np.float32), (0, 0), sigma)


def shape_score(result: Picture, truth: Picture, holes: np.ndarray) -> float:
    """PSNR in the holes after a blur."""
    error = blurred(result.astype(float) - truth, 3)[holes]
    return float(20 * np.log10(255 / np.sqrt(np.mean(error**2))))


def texture_error(result: Picture, truth: Picture, holes: np.ndarray) -> float:
    """By how many octaves the local contrast of three bands is off."""
    def octaves(picture: Picture, sigma: float) -> np.ndarray:
        grey = picture.mean(axis=2)
        band = (grey if sigma == BANDS[0] else blurred(grey, sigma / 2)) - blurred(grey, sigma)
        return np.log2(np.sqrt(blurred(band**2 * holes, 6)[holes] / blurred(holes, 6)[holes]) + 0.25)

    return float(np.mean([np.abs(octaves(result, s) - octaves(truth, s)) for s in BANDS]))


def healed(healer: Healer, picture: Picture, holes: np.ndarray) -> tuple[Picture, float]:
    """The result and its seconds. No healer sees what was in the holes."""
    given = np.where(holes[..., None], 0, picture).astype(np.uint8)
    start = time.perf_counter()
    result = healer(given, holes)
    return to_bytes(result), time.perf_counter() - start


def report_scores() -> None:
    healers = {**HEALERS, "Fill": refit_fill}
    rows: dict[str, list[tuple[float, float, float]]] = {name: [] for name in healers}
    for seed, truth in enumerate(kodak(HELD_OUT).values()):
        holes = ellipses(truth.shape[0], truth.shape[1], seed)
        gmic_start = healed(with_gmic(""), truth, holes)[1]
        for name, healer in healers.items():
            result, seconds = healed(healer, truth, holes)
            rows[name].append((shape_score(result, truth, holes),
                               texture_error(result, truth, holes),
                               seconds - gmic_start * (name == GMIC)))
    print("| | shape, dB | texture error | seconds a picture | times Heal's |\n|---|---|---|---|---|")
    ours = statistics.mean(row[2] for row in rows["Heal"])
    for name, values in rows.items():
        shape, texture, seconds = np.mean(values, axis=0)
        print(f"| {name} | {shape:.2f} | {texture:.2f} | {seconds:.2f} | {seconds / ours:.1f} |")


def write_sheets(folder: Path) -> None:
    """The photograph and Heal above, G'MIC and shift-map below."""
    folder.mkdir(parents=True, exist_ok=True)
    masks = sorted(Path(os.environ.get("REFIT_DATA", ""), "objects").glob("*-mask.png"))
    if not masks:
        sys.exit("REFIT_DATA has no objects/NAME.png with objects/NAME-mask.png")
    for mask in masks:
        name = mask.name.replace("-mask", "")
        picture, holes = read(mask.with_name(name)), read(mask)[..., 0] > 0
        ours, *peers = (healed(healer, picture, holes)[0] for healer in HEALERS.values())
        cv2.imwrite(str(folder / name), np.vstack([np.hstack([picture, ours]), np.hstack(peers)]))
        print(folder / name, flush=True)


def report_in_gimp() -> None:
    sys.path.append(str(Path(__file__).resolve().parents[1] / "ui"))
    from launch import run_gimp
    gimp = run_gimp(BUILD, ["gimp-console", "-i"], BUILD / "tests/ui/profile-none",
                    "import heal_in_gimp; heal_in_gimp.report()")
    if gimp.returncode:
        sys.exit(gimp.stdout)
    print("", *(line for line in gimp.stdout.splitlines() if line.startswith("|")), sep="\n")


if __name__ == "__main__":
    if len(sys.argv) == 3 and sys.argv[1] == "objects":
        write_sheets(Path(sys.argv[2]))
    elif len(sys.argv) == 1:
        report_scores()
        report_in_gimp()
    else:
        sys.exit(__doc__)
