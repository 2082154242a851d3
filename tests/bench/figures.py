"""Writes the manual's before-and-after pictures into docs/images, from CC0 photographs."""

from pathlib import Path

import cv2
import numpy as np

import librefit
from cases import (Picture, Random, holes, impulses, keep, noise, on_floats, scikit_image,
                   scratches, sparse, to_bytes)
from heal import refit_heal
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


def write_heal(cup: Picture) -> None:
    """The spoon removed, and the corners that turning the picture leaves."""
    spoon = np.zeros(cup.shape[:2], np.uint8)
    cv2.fillPoly(spoon, [np.array([(393, 62), (430, 62), (428, 150), (402, 230), (414, 285),
                                   (388, 336), (334, 336), (314, 290), (310, 240), (345, 232),
                                   (378, 208), (402, 160), (411, 110)])], (1,))
    height, width = spoon.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), 6, 1)
    corners = cv2.warpAffine(np.full_like(spoon, 255), turn, (width, height)) < 255
    turned = np.where(corners[..., None], 255, cv2.warpAffine(cup, turn, (width, height)))
    rows = [np.hstack([before, np.full((height, GAP, 3), 255), refit_heal(before, hole)])
            for before, hole in ((cup, spoon > 0), (turned, corners))]
    sheet = np.vstack([rows[0], np.full((GAP, 2 * width + GAP, 3), 255), rows[1]])
    cv2.imwrite(str(FOLDER / "heal.jpg"), to_bytes(sheet), [cv2.IMWRITE_JPEG_QUALITY, 85])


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
    blocky = cv2.imdecode(cv2.imencode(".jpg", cat, [cv2.IMWRITE_JPEG_QUALITY, 15])[1],
                          cv2.IMREAD_COLOR)
    write("denoise", *(picture[eye] for damaged in (grainy, specked, blocky)
                       for picture in (damaged, DENOISE(damaged))))

    cup, spoon = photographs["coffee"], np.s_[200:340, 290:430]
    scratched = keep(cup, (scratches(cup, rng)[..., 3] & holes(cup, rng)[..., 3]) > 0)
    sampled = sparse(cup, rng, 0.1)
    write("fill", *(picture[spoon] for picture in (
        scratched, fill()(scratched), sampled, fill()(sampled))))
    write_heal(cup)


if __name__ == "__main__":
    main()
