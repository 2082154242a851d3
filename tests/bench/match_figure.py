"""Writes docs/images/match.jpg, from CC0 photographs."""

from pathlib import Path

import cv2
import numpy as np

from cases import Picture, scikit_image, to_bytes
from librefit_match import Look
from match import floats, matched
from match_cases import displaced, film

SIZE, GAP = (390, 260), 4


def row(picture: Picture, reference: Picture) -> Picture:
    result = matched(Look(floats(picture), floats(reference)), picture)
    return np.hstack([np.pad(cv2.resize(tile, SIZE, interpolation=cv2.INTER_AREA),
                             ((0, GAP), (0, GAP), (0, 0)), constant_values=255)
                      for tile in (picture, reference, result)])


def main() -> None:
    photographs = scikit_image()
    cup, cat = photographs["coffee"], photographs["chelsea"]
    faded = to_bytes(cup * (0.6, 0.62, 0.45) + (75, 55, 50))
    edited = displaced(to_bytes(255 * film(cup / 255)), turn=3)[30:-30, 45:-45].copy()
    edited[190:320, 20:190] = cv2.resize(cat, (170, 130), interpolation=cv2.INTER_AREA)
    sheet = np.vstack([row(faded, edited), row(cat, cup)])[:-GAP, :-GAP]
    cv2.imwrite(str(Path(__file__).resolve().parents[2] / "docs/images/match.jpg"), sheet,
                [cv2.IMWRITE_JPEG_QUALITY, 85])


if __name__ == "__main__":
    main()
