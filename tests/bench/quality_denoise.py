"""The cases of Denoise for quality.py, and its peers."""

from functools import partial

import cv2
import numpy as np
from skimage.restoration import denoise_tv_chambolle

from cases import Case, Peers, Picture, Random, impulses, noise, on_floats, to_bytes
from commands import gegl
from librefit_denoise import denoise


def bilateral(tone: float, width: float, picture: Picture) -> Picture:
    return cv2.bilateralFilter(picture, -1, tone, width)


def nl_means(strength: float, patch: int, picture: Picture) -> Picture:
    return cv2.fastNlMeansDenoising(picture, None, strength, patch, 13)


def chambolle(weight: float, picture: Picture) -> Picture:
    return 255 * denoise_tv_chambolle(picture, weight=weight / 255, channel_axis=-1)


def switching_median(threshold: int, side: int, picture: Picture) -> Picture:
    median = np.atleast_3d(cv2.medianBlur(picture, side))
    return np.where(abs(picture.astype(int) - median).max(2, keepdims=True) >= threshold, median,
                    picture)


def smoothers(level: float) -> Peers:
    """Settings around this level of noise, which Refit is not told."""
    return {
        "GIMP Noise Reduction": {f"n={n}": gegl("gegl:noise-reduction", f"iterations={n}")
                                 for n in (1, 2, 4, 8, 16)},
        "gegl:denoise-dct": {f"s={k * level:g}": gegl("gegl:denoise-dct", f"sigma={k * level}")
                             for k in (0.6, 0.7, 0.85, 1, 1.2)},
        "OpenCV bilateral": {f"{k * level:g}, {width}": partial(bilateral, k * level, width)
                             for width in (1.5, 2.5) for k in (2, 3, 4, 6, 8)},
        "OpenCV NL-means": {f"{k * level:g}, {patch}": partial(nl_means, k * level, patch)
                            for k in (0.6, 0.8, 1, 1.2) for patch in (3, 5)},
        "scikit-image TV": {f"{k * level:g}": partial(chambolle, k * level) for k in (0.5, 0.7, 1)},
    }


MEDIANS: Peers = {
    "median": {f"{side}x{side}": partial(switching_median, 0, side) for side in (3, 5)},
    "switching median": {f"t={t}": partial(switching_median, t, 3) for t in (30, 45, 60)},
}


def shot_noise(picture: Picture, rng: Random) -> Picture:
    """From 3 levels in black to 23 in white."""
    return to_bytes(picture + rng.normal(0, 1, picture.shape) * np.sqrt(9 + 2.0 * picture))


def noise_then_jpeg(picture: Picture, rng: Random) -> Picture:
    _, stream = cv2.imencode(".jpg", noise(picture, rng, 15), [cv2.IMWRITE_JPEG_QUALITY, 85])
    return cv2.imdecode(stream, cv2.IMREAD_COLOR)


def salt_and_pepper(picture: Picture, rng: Random) -> Picture:
    draw = rng.rand(*picture.shape[:2], 1)
    return np.where(draw < 0.05, 0, np.where(draw > 0.95, 255, picture)).astype(np.uint8)


REFIT = on_floats(denoise)

CASES = [
    Case("noise10", partial(noise, sigma=10), REFIT, smoothers(10), 36.0),
    Case("noise25", partial(noise, sigma=25), REFIT, smoothers(25), 30.7),
    Case("impulse20", partial(impulses, share=0.2), REFIT, MEDIANS, 35.0),
    Case("mixed", lambda picture, rng: impulses(noise(picture, rng, 10), rng, 0.1), REFIT, MEDIANS,
         33.0),
    Case("clean", lambda picture, rng: picture, REFIT, target=46.0),
    Case("shot", shot_noise, REFIT, smoothers(15)),
    Case("jpeg85", noise_then_jpeg, REFIT, smoothers(11)),
    Case("grey15", partial(noise, sigma=15), REFIT, smoothers(15), grey=True),
    Case("grey-salt10", salt_and_pepper, REFIT, MEDIANS, grey=True),
]
