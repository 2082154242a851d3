"""Clean photographs, and fixed, seeded ways to damage them.

A picture is an 8-bit array as OpenCV holds it: (height, width, channels), in BGR order or grey.
Where a case loses pixels it has alpha too, and a lost pixel is transparent black.
"""

import os
import sys
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

import cv2
import numpy as np

Picture = np.ndarray
Random = np.random.RandomState  # the legacy stream is frozen across NumPy releases
Restorer = Callable[[Picture], Picture]  # may return floats on the scale 0 to 255
Peers = dict[str, dict[str, Restorer]]  # for each peer, the settings to try

# The targets are means over these. Refit's constants were chosen on the other sixteen.
HELD_OUT = [1, 3, 5, 7, 8, 15, 20, 23]


@dataclass
class Case:
    name: str
    damage: Callable[[Picture, Random], Picture]
    refit: Restorer
    peers: Peers = field(default_factory=dict)
    target: float | None = None  # mean PSNR in dB over HELD_OUT
    grey: bool = False

    def pair(self, name: str, photograph: Picture) -> tuple[Picture, Picture]:
        """The damaged picture, and the clean one."""
        if self.grey:
            photograph = cv2.cvtColor(photograph, cv2.COLOR_BGR2GRAY)[..., None]
        rng = Random(zlib.crc32(f"{self.name}/{name}".encode()))
        return self.damage(photograph, rng), photograph


def read(path: Path) -> Picture:
    picture = cv2.imread(str(path), cv2.IMREAD_COLOR) if path.is_file() else None
    if picture is None:
        sys.exit(f"cannot read {path}")
    return picture


def kodak(numbers: list[int]) -> dict[str, Picture]:
    if "REFIT_DATA" not in os.environ:
        sys.exit("set REFIT_DATA to a folder that holds kodak/kodim01.png to kodim24.png")
    folder = Path(os.environ["REFIT_DATA"]) / "kodak"
    return {f"kodim{n:02}": read(folder / f"kodim{n:02}.png") for n in numbers}


def scikit_image() -> dict[str, Picture]:
    from skimage import data
    return {name: np.ascontiguousarray(getattr(data, name)()[..., ::-1])
            for name in ("astronaut", "chelsea", "coffee", "rocket")}


COLLECTIONS: dict[str, Callable[[], dict[str, Picture]]] = {
    "held-out": lambda: kodak(HELD_OUT),
    "tuning": lambda: kodak([n for n in range(1, 25) if n not in HELD_OUT]),
    "scikit-image": scikit_image,
}


def to_bytes(levels: np.ndarray) -> Picture:
    return np.atleast_3d(np.clip(np.rint(levels), 0, 255).astype(np.uint8))


def on_floats(function: Callable[[np.ndarray], np.ndarray]) -> Restorer:
    """Lets a function of RGB or grey floats from 0 to 1, with any alpha last, restore pictures."""
    def restore(picture: Picture) -> Picture:
        if picture.shape[2] < 3:
            return function(picture / np.float32(255))[..., :1] * 255
        order = cv2.COLOR_BGR2RGB if picture.shape[2] == 3 else cv2.COLOR_BGRA2RGBA
        result = function(cv2.cvtColor(picture, order) / np.float32(255))
        return cv2.cvtColor(result, cv2.COLOR_RGB2BGR) * 255
    return restore


def noise(picture: Picture, rng: Random, sigma: float) -> Picture:
    return to_bytes(picture + rng.normal(0, sigma, picture.shape))


def impulses(picture: Picture, rng: Random, share: float) -> Picture:
    hit = rng.rand(*picture.shape[:2], 1) < share
    return np.where(hit, rng.randint(0, 256, picture.shape), picture).astype(np.uint8)


def keep(picture: Picture, known: np.ndarray) -> Picture:
    return np.dstack([picture * known[..., None], known * 255]).astype(np.uint8)


def sparse(picture: Picture, rng: Random, share: float) -> Picture:
    return keep(picture, rng.rand(*picture.shape[:2]) < share)


def scratches(picture: Picture, rng: Random) -> Picture:
    height, width = picture.shape[:2]
    y, x = np.mgrid[:height, :width]
    lost = np.zeros((height, width), bool)
    for _ in range(40):
        angle, half_length, radius = rng.uniform(0, np.pi), rng.uniform(0, 90), rng.uniform(1, 3.5)
        dx, dy = x - rng.uniform(0, width), y - rng.uniform(0, height)
        along = np.maximum(np.abs(dx * np.cos(angle) + dy * np.sin(angle)) - half_length, 0)
        lost |= np.hypot(along, dy * np.cos(angle) - dx * np.sin(angle)) <= radius
    return keep(picture, ~lost)


def holes(picture: Picture, rng: Random) -> Picture:
    height, width = picture.shape[:2]
    y, x = np.mgrid[:height, :width]
    lost = np.zeros((height, width), bool)
    for _ in range(20):
        lost |= np.hypot(x - rng.uniform(0, width), y - rng.uniform(0, height)) < rng.uniform(5, 30)
    return keep(picture, ~lost)
