"""Pairs of a damaged and a clean picture for Denoise, as floats from 0 to 1 in RGB or grey."""

import io
import os
import sys
import zlib
from pathlib import Path
from typing import Callable

import cv2
import numpy as np
from PIL import Image as Pillow

from cases import Random
from librefit import Image

Pair = tuple[Image, Image]
Damage = Callable[[Image, Random], Image]


def read(source: Path | io.BytesIO) -> Image:
    return np.ascontiguousarray(np.atleast_3d(np.array(Pillow.open(source))) / np.float32(255))


def data(folder: str) -> Path:
    path = Path(os.environ.get("REFIT_DATA", ""), folder)
    if not path.is_dir():
        sys.exit(f"set REFIT_DATA to a folder that holds {folder}/")
    return path


def camera(name: str, part: slice = slice(None)) -> list[Pair]:
    folder = data(f"camera-noise/{name}")
    return [(read(path), read(folder / "clean" / path.name))
            for path in sorted(folder.glob("noisy/*"))[part]]


def damaged(numbers: list[int], damage: Damage, grey: bool = False) -> list[Pair]:
    """Of the Kodak photographs with these numbers."""
    pairs = []
    for number in numbers:
        clean = read(data("kodak") / f"kodim{number:02}.png")
        if grey:
            clean = cv2.cvtColor(clean, cv2.COLOR_RGB2GRAY)[..., None]
        rng = Random(zlib.crc32(f"{number}/{grey}".encode()))
        pairs.append((np.ascontiguousarray(damage(clean, rng), np.float32), clean))
    return pairs


def psnr(result: Image, clean: Image) -> float:
    return float(-10 * np.log10(np.mean((result - clean) ** 2, dtype=np.float64) + 1e-10))


def stored(image: Image) -> Image:
    """As a file of 8 bits holds it."""
    return np.rint(255 * image.clip(0, 1)) / 255


def compressed(image: Image, quality: int) -> Image:
    """By libjpeg, with 4:2:0 chroma."""
    stream = io.BytesIO()
    Pillow.fromarray(np.rint(255 * stored(image)).astype(np.uint8).squeeze()).save(
        stream, "JPEG", quality=quality)
    return read(stream)


def white(levels: float, clipped: bool = True) -> Damage:
    def damage(clean: Image, rng: Random) -> Image:
        noisy = clean + rng.normal(0, levels / 255, clean.shape)
        return stored(noisy) if clipped else noisy
    return damage


def jpeg(quality: int, levels: float = 0) -> Damage:
    return lambda clean, rng: compressed(white(levels)(clean, rng), quality)


def grain(levels: float, blur: float, coloured: bool) -> Damage:
    """Noise that is alike in neighbouring pixels, as after enlarging or on film."""
    def damage(clean: Image, rng: Random) -> Image:
        fine = rng.normal(0, 1, (*clean.shape[:2], clean.shape[2] if coloured else 1))
        coarse = np.atleast_3d(cv2.GaussianBlur(fine, (0, 0), blur))
        return stored(clean + coarse * (levels / 255 / coarse.std()))
    return damage


def shot(clean: Image, rng: Random) -> Image:
    """From 3 levels in black to 23 in white."""
    return stored(clean + rng.normal(0, 1, clean.shape) * np.sqrt(9 + 510 * clean) / 255)


def photons(count: float) -> Damage:
    """So many in white, on a picture that is mostly dark."""
    return lambda clean, rng: stored(rng.poisson(count * clean) / count)


def corners(clean: Image, rng: Random) -> Image:
    """From 5 levels in the middle to 20 in the corners."""
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in clean.shape[:2]), indexing="ij")
    levels = 5 + 7.5 * (x * x + y * y)
    return stored(clean + rng.normal(0, 1, clean.shape) * levels[..., None] / 255)


def darkened(pairs: list[Pair], damage: Damage) -> list[Pair]:
    """The clean pictures as a microscope might show them: mostly dark, and then damaged."""
    cleans = [(clean / clean.max()) ** 3 / 2 for _, clean in pairs]
    return [(damage(clean, Random(i)).astype(np.float32), clean) for i, clean in enumerate(cleans)]


def framed(pairs: list[Pair], rows: int) -> list[Pair]:
    """With a scanner's lid or a letterbox, of slight noise, above and below."""
    result = []
    for i, (noisy, clean) in enumerate(pairs):
        noisy, clean = noisy.copy(), clean.copy()
        for band in (np.s_[:rows], np.s_[-rows:]):
            clean[band] = (0.92, 0.06, 0.5)[i % 3]
            noisy[band] = white(1.2)(clean[band], Random(i))
        result.append((noisy, clean))
    return result
