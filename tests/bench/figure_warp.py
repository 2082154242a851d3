"""Writes the picture of docs/warp.md, from a CC0 photograph."""

import cv2
import numpy as np

from cases import scikit_image, to_bytes
from figures import FOLDER, GAP
from librefit_warp import EDGE, MODES, warp

HELD = [(20, 20), (580, 20), (20, 380), (580, 380), (290, 375), (90, 230), (475, 230)]
MOVED = [(175, 110, 135, 85), (405, 115, 445, 90), (290, 20, 290, 25), (205, 300, 165, 290)]


def main() -> None:
    cup = scikit_image()["coffee"]
    rows = [(x, y, x, y) for x, y in HELD] + MOVED
    marked = np.ascontiguousarray(to_bytes(cup))
    for from_x, from_y, to_x, to_y in rows:
        for colour, more in ((0, 0, 0), 2), ((255, 255, 255), 0):
            cv2.line(marked, (from_x, from_y), (to_x, to_y), colour, 2 + more, cv2.LINE_AA)
            cv2.circle(marked, (to_x, to_y), 6 + more, colour, -1, cv2.LINE_AA)
    pixels = np.ascontiguousarray(cup, np.float32)
    tiles = [marked] + [to_bytes(warp(pixels, np.array(rows), mode=mode, outside=EDGE))
                        for mode in range(len(MODES))]
    tiles = [np.pad(tile, ((0, GAP), (0, GAP), (0, 0)), constant_values=255) for tile in tiles]
    sheet = np.vstack([np.hstack(tiles[:2]), np.hstack(tiles[2:])])[:-GAP, :-GAP]
    cv2.imwrite(str(FOLDER / "warp.jpg"), sheet, [cv2.IMWRITE_JPEG_QUALITY, 80])


if __name__ == "__main__":
    main()
