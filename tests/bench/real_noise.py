"""Writes a sheet of photographs with real noise at 200%, denoised by Refit and two peers.

They have no clean original, so this is for the eye. The peers are told the noise that Refit found.
"""

import argparse
import os
from pathlib import Path

import numpy as np

from cases import read, to_bytes
from commands import gegl
from librefit import BUILD
from librefit_denoise import measure
from quality import thumbnail, write_sheet
from quality_denoise import REFIT, nl_means

CROP = 224


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench real_noise", description=__doc__)
    parser.add_argument("images", nargs="*", type=Path, help="by default $REFIT_DATA/real-noise/*")
    parser.add_argument("--sheet", type=Path, default=BUILD / "real-noise.png")
    arguments = parser.parse_args()
    paths = arguments.images or sorted(Path(os.environ.get("REFIT_DATA", "")).glob("real-noise/*"))
    if not paths:
        parser.error("name some photographs, or set REFIT_DATA")
    rows = []
    for path in paths:
        photograph = read(path)
        level = 255 * measure(photograph[..., ::-1] / np.float32(255)).sigma
        results = {f"{path.stem}, noise {level:.1f}": photograph, "Refit": REFIT(photograph),
                   "gegl:denoise-dct": gegl("gegl:denoise-dct", f"sigma={1.2 * level}")(photograph),
                   "OpenCV NL-means": nl_means(1.2 * level, 5, photograph)}
        rows.append(np.hstack([thumbnail(to_bytes(result), name, side=CROP)
                               for name, result in results.items()]))
    write_sheet(arguments.sheet, rows)


if __name__ == "__main__":
    main()
