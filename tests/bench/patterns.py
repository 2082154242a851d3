"""Printed screens and periodic patterns, laid on 8-bit pictures.

Each case gives the damaged picture and the truth. Photograph number i of a set has the seed i."""

import math
from collections.abc import Callable
from functools import partial

import cv2
import numpy as np

from cases import Picture, to_bytes

Pair = tuple[Picture, Picture]
Damage = Callable[[Picture, int], Pair]

FINE = 4  # points of the print to a pixel of the scan, along each side


def blurred(values: np.ndarray, sigma: float) -> np.ndarray:
    return np.atleast_3d(cv2.GaussianBlur(values.astype(np.float32), (0, 0), sigma))


def bare_paper(light: np.ndarray, period: float, degrees: float, bend: float = 0,
               lines: bool = False) -> np.ndarray:
    """Where one ink leaves the paper bare, so that the share `light` of it is."""
    y: np.ndarray = np.arange(light.shape[0], dtype=np.float32)[:, None]
    x: np.ndarray = np.arange(light.shape[1], dtype=np.float32)
    if bend:
        y, x = y + FINE * bend * np.sin(x / FINE / 110), x + FINE * bend * np.sin(y / FINE / 140)
    cos, sin = (math.tau / FINE / period * f(math.radians(degrees)) for f in (math.cos, math.sin))
    spot = np.cos(x * cos + y * sin) + (0 if lines else np.cos(y * cos - x * sin))
    steps = ((spot + 2) * 4000).astype(np.uint16)
    counts = np.bincount(steps[::3, ::3].ravel(), minlength=16001)
    return light > ((counts.cumsum() - counts / 2) / counts.sum()).astype(np.float32)[steps]


def enlarged(picture: Picture) -> np.ndarray:
    return np.atleast_3d(cv2.resize(picture, None, fx=FINE, fy=FINE,
                                    interpolation=cv2.INTER_CUBIC)) / np.float32(255)


def scanned(paper: np.ndarray, sigma: float = 0.5) -> np.ndarray:
    size = paper.shape[1] // FINE, paper.shape[0] // FINE
    return 255 * np.atleast_3d(cv2.resize(blurred(paper, FINE * sigma), size,
                                          interpolation=cv2.INTER_AREA))


def halftone(picture: Picture, _seed: int, period: float = 4.7,
             angles: tuple[float, ...] = (0, 75, 15), bend: float = 0, lines: bool = False) -> Pair:
    """One screen in each channel, as a scanner sees them; with one angle, in grey."""
    if len(angles) == 1:
        picture = to_bytes(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY))
    light = enlarged(picture)
    inks = [bare_paper(light[..., c], period, angle, bend, lines) for c, angle in enumerate(angles)]
    return to_bytes(scanned(np.dstack(inks))), picture


def rosettes(picture: Picture, seed: int, period: float = 4.3) -> Pair:
    """Four impure inks on rough paper, through a soft and noisy scanner. The truth is the same
    print with dots too fine to see."""
    rng, light = np.random.RandomState(seed), enlarged(picture).clip(0, 1)
    black = 1 - 0.7 * (1 - light.max(2)) ** 2
    shares = [*(light / black[..., None]).clip(0, 1).transpose(2, 0, 1), black]
    absorbed = np.array([(0.9, 0.08, 0), (0.4, 0.85, 0.08), (0.1, 0.35, 0.9), (0.9, 0.9, 0.9)], "f")
    paper, ideal = np.full((2, *light.shape), 0.95, np.float32)
    for share, angle, ink in zip(shares, (0, 75, 15, 45), absorbed):
        grain = cv2.resize(rng.normal(0, 0.035, picture.shape[:2]).astype("f"), share.shape[::-1])
        rough = share + grain * share * (1 - share)
        paper *= 1 - ~bare_paper(rough, period, angle + 1.2)[..., None] * ink
        ideal *= 1 - (1 - share[..., None]) * ink
    scan = scanned(paper, 0.6) + rng.normal(0, 2, picture.shape)
    return to_bytes(scan), to_bytes(scanned(ideal, 0.1))


def text_page(height: int, width: int, seed: int, pitch: int = 17) -> Picture:
    rng, page = np.random.RandomState(seed), np.full((height, width, 3), 244, np.uint8)
    for y in range(pitch, height, pitch):
        words = "".join(rng.choice(list("etaoinshrdlucmfwypTB     "), width // 4))
        cv2.putText(page, words, (4, y), cv2.FONT_HERSHEY_COMPLEX, pitch / 36, (25, 25, 25), 1,
                    cv2.LINE_AA)
    return to_bytes(blurred(page, 0.5))


def beside_text(picture: Picture, seed: int) -> Pair:
    """A page of text, of which a screened photograph takes a quarter."""
    height, width = picture.shape[:2]
    truth, part = text_page(height, width, seed), np.s_[30:30 + height // 2, 40:40 + width // 2]
    truth[22:38 + height // 2, 32:48 + width // 2] = 244
    page = truth.copy()
    page[part], truth[part] = halftone(picture[part], seed)
    return page, truth


def ripple(picture: Picture, seed: int, drift: bool = False) -> Pair:
    """Three waves of 8 levels, as from interference or embossed paper."""
    rng, result = np.random.RandomState(seed), picture.astype(float)
    y, x = np.mgrid[:picture.shape[0], :picture.shape[1]]
    for i in range(3):
        angle, period = rng.uniform(0, np.pi), rng.uniform(4, 14)
        phase = 2 * np.pi * (x * np.cos(angle) + y * np.sin(angle)) / period + rng.uniform(0, 6)
        bend, swell = 2 * np.sin(x / 90 + i) * np.cos(y / 120), 0.6 * np.sin((x + y) / 130 + 2 * i)
        result += (8 * (1 + drift * swell) * np.sin(phase + drift * bend))[..., None]
    return to_bytes(result), picture


def stripes(picture: Picture, _seed: int, period: int, axis: int) -> Pair:
    """Light and dark rows or columns, 6 levels from the picture."""
    wave = np.where(np.indices(picture.shape)[axis] % period < period / 2, 6, -6)
    return to_bytes(picture + wave - wave.mean()), picture


def as_jpeg(damage: Damage, picture: Picture, seed: int) -> Pair:
    damaged, truth = damage(picture, seed)
    stream = cv2.imencode(".jpg", damaged, [cv2.IMWRITE_JPEG_QUALITY, 80])[1]
    return cv2.imdecode(stream, cv2.IMREAD_COLOR), truth


CASES: dict[str, Damage] = {
    "halftone": halftone,
    "period 3": partial(halftone, period=3, angles=(7, 52, 22)),
    "period 8": partial(halftone, period=8, angles=(0, 75, 45)),
    "period 16": partial(halftone, period=16, angles=(30, 60, 0)),
    "grey": partial(halftone, angles=(45,)),
    "lines": partial(halftone, angles=(30,), lines=True),
    "rosettes": rosettes,
    "bent": partial(halftone, bend=2),
    "beside text": beside_text,
    "halftone as JPEG": partial(as_jpeg, halftone),
    "ripple": ripple,
    "drifting ripple": partial(ripple, drift=True),
    "rows of 2": partial(stripes, period=2, axis=0),
    "columns of 8": partial(stripes, period=8, axis=1),
    "ripple as JPEG": partial(as_jpeg, ripple),
}
