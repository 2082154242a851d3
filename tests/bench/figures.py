"""Writes the manual's before-and-after pictures into docs/images, from CC0 photographs."""

from pathlib import Path

import cv2
import numpy as np

import librefit
from cases import (Picture, Random, holes, impulses, keep, noise, on_floats, scikit_image,
                   scratches, sparse, to_bytes)
from quality_denoise import REFIT as DENOISE
from quality_fill import refit as fill

FOLDER = Path(__file__).resolve().parents[2] / "docs/images"
GAP = 4


def write(name: str, *pictures: Picture) -> None:
    """Side by side, at twice the size."""
    tiles = [to_bytes(picture[..., :3]).repeat(2, 0).repeat(2, 1) for picture in pictures]
    row = np.hstack([np.pad(tile, ((0, 0), (0, GAP), (0, 0)), constant_values=255)
                     for tile in tiles])
    cv2.imwrite(str(FOLDER / f"{name}.jpg"), row[:, :-GAP], [cv2.IMWRITE_JPEG_QUALITY, 90])


def mls(picture: Picture, **settings: float) -> Picture:
    return on_floats(lambda image: librefit.mls(image, None, 0, **settings))(picture)


def dtv(picture: Picture, **settings: float) -> Picture:
    return on_floats(lambda image: librefit.dtv(image, None, 0, **settings))(picture)


def main() -> None:
    rng, photographs = Random(1), scikit_image()
    cat, eye = photographs["chelsea"], np.s_[50:190, 110:250]
    noisy = noise(cat, rng, 12)
    write("mls", *(picture[eye] for picture in (
        noisy, mls(noisy), mls(noisy, start=librefit.START_PIXEL, sigma=2),
        mls(noisy, sigma=4, m=0.06))))
    write("dtv", *(picture[eye] for picture in (
        noisy, dtv(noisy), dtv(noisy, lambda_=10, iterations=100))))
    grainy, specked = noise(cat, rng, 20), impulses(cat, rng, 0.2)
    write("denoise", *(picture[eye] for picture in (
        grainy, DENOISE(grainy), specked, DENOISE(specked))))

    cup, spoon = photographs["coffee"], np.s_[200:340, 290:430]
    scratched = keep(cup, (scratches(cup, rng)[..., 3] & holes(cup, rng)[..., 3]) > 0)
    sampled = sparse(cup, rng, 0.1)
    write("fill", *(picture[spoon] for picture in (
        scratched, fill()(scratched), sampled, fill()(sampled))))


if __name__ == "__main__":
    main()
