"""Every fill method on one picture: the figure and the table of docs/methods.md."""

import argparse
from pathlib import Path

import cv2
import numpy as np
from skimage import data

from librefit_fill import METHODS, fill

CAPTION = 22


def damage(height: int, width: int) -> dict[str, np.ndarray]:
    """Three kinds of missing pixels, side by side."""
    y, x = np.mgrid[:height, :width]
    sparse = (x < 0.4 * width) & (np.random.RandomState(1).rand(height, width) > 0.1)
    hole = np.hypot(x - 0.8 * width, y - 0.68 * height) < 0.2 * height
    lines = (np.abs((y + 0.6 * x) % 56 - 28) < 2.5) | (np.abs(x - 0.5 * width - 0.2 * y) < 2)
    return {"a tenth known": sparse, "scratches": lines & (x >= 0.4 * width) & ~hole, "hole": hole}


def captioned(picture: np.ndarray, caption: str) -> np.ndarray:
    tile = np.pad(np.rint(255 * picture[..., :3]).astype(np.uint8), ((CAPTION, 0), (2, 2), (0, 0)),
                  constant_values=255)
    cv2.putText(tile, caption, (3, CAPTION - 6), cv2.FONT_HERSHEY_SIMPLEX, 0.5, (0, 0, 0), 1,
                cv2.LINE_AA)
    return tile


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", type=Path, help="the JPEG file to write")
    path = parser.parse_args().figure

    clean = data.coffee()[70:310, 150:470].astype(np.float32) / 255
    kinds = damage(*clean.shape[:2])
    known = ~np.any(list(kinds.values()), axis=0)
    damaged = np.dstack([clean * known[..., None], known]).astype(np.float32)
    tiles = [captioned(clean, "original"), captioned(damaged, "input")]
    print(f"| method | {' | '.join(kinds)} |\n|---|---|---|---|")
    for method in METHODS:
        result = fill(damaged, method)[..., :3].clip(0, 1)
        scores = [-10 * np.log10(np.mean((result - clean)[lost]**2)) for lost in kinds.values()]
        print(f"| `{method}` | {' | '.join(f'{score:.1f}' for score in scores)} |")
        tiles.append(captioned(result, method))

    figure = np.vstack([np.hstack(tiles[i:i + 3]) for i in range(0, len(tiles), 3)])
    if not cv2.imwrite(str(path), figure[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 88]):
        parser.error(f"cannot write {path}")


if __name__ == "__main__":
    main()
