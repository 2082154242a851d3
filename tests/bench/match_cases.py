"""Changes of colour, and what else sets a reference apart, for Match Colors.

Colours are floats from 0 to 1, in OpenCV's order.
"""

from collections.abc import Callable

import cv2
import numpy as np

from cases import Picture, Random, to_bytes

Colours = np.ndarray
Grade = Callable[[Colours], Colours]
LUMA = np.array([0.0722, 0.7152, 0.2126])


def another_camera(picture: Picture, rng: Random) -> Grade:
    """A matrix, a curve for each channel, and six of the picture's colours moved on their own."""
    matrix, powers = np.eye(3) + rng.normal(0, 0.08, (3, 3)), rng.uniform(0.7, 1.4, 3)
    spots = [(picture[rng.randint(picture.shape[0]), rng.randint(picture.shape[1])] / 255,
              rng.normal(0, 0.04, 3)) for _ in range(6)]

    def grade(colours: Colours) -> Colours:
        moved = (colours @ matrix).clip(0, 1) ** powers
        for centre, shift in spots:
            distance = ((colours - centre) ** 2).sum(2, keepdims=True)
            moved = moved + shift * np.exp(-distance / (2 * 0.12**2))
        return moved
    return grade


def film(colours: Colours) -> Colours:
    """More contrast, teal shadows and orange lights."""
    curved = colours * colours * (3 - 2 * colours)
    return 0.04 + 0.92 * curved + ((curved @ LUMA)[..., None] - 0.5) * np.array([-0.2, -0.03, 0.16])


def overexposed(colours: Colours) -> Colours:
    return 1.7 * colours - 0.15


def black_and_white(colours: Colours) -> Colours:
    return np.dstack([(colours @ np.array([0.05, 0.3, 0.65])) ** 1.3] * 3)


def negative(colours: Colours) -> Colours:
    return (1 - colours) ** 1.5 * np.array([0.4, 0.55, 0.75]) + np.array([0.03, 0.08, 0.2])


def one_hue(colours: Colours) -> Colours:
    """Reds turn blue, and all else stays."""
    red = np.clip((colours[..., 2:] - colours[..., 1:2] - 0.1) / 0.25, 0, 1)
    return colours + red * red * (3 - 2 * red) * (colours[..., ::-1] - colours)


GRADES: dict[str, Grade] = {"film look": film, "overexposed and clipped": overexposed,
                            "black and white": black_and_white, "negative": negative,
                            "reds to blue": one_hue}


def spoilt(truth: Picture, rng: Random) -> Picture:
    """With noise of 3 levels, and something else in a sixth of it."""
    reference = to_bytes(truth + rng.normal(0, 3, truth.shape))
    height, width = truth.shape[0] // 2, truth.shape[1] // 3
    reference[-height:, -width:] = 255 - reference[:height, :width]
    return reference


def displaced(picture: Picture, turn: float = 0, wave: float = 0) -> Picture:
    """Moved by a few pixels, turned by degrees, and bent by up to `wave` pixels."""
    height, width = picture.shape[:2]
    y, x = np.mgrid[:height, :width] - np.array([height, width])[:, None, None] / 2
    cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    across = width / 2 + x * cos - y * sin + 3.4 + wave * np.sin(y / 60)
    down = height / 2 + x * sin + y * cos - 2.7 + wave * np.cos(x / 75)
    return cv2.remap(picture, across.astype(np.float32), down.astype(np.float32), cv2.INTER_CUBIC,
                     borderMode=cv2.BORDER_REFLECT)


def resized(picture: Picture, across: float, down: float) -> Picture:
    return cv2.resize(picture, None, fx=across, fy=down,
                      interpolation=cv2.INTER_AREA if across < 1 else cv2.INTER_CUBIC)


def compressed(picture: Picture) -> Picture:
    return cv2.imdecode(cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 60])[1], 1)


def vignetted(picture: Picture) -> Picture:
    """The corners have two thirds of the middle's brightness."""
    y, x = np.mgrid[-1:1:picture.shape[0] * 1j, -1:1:picture.shape[1] * 1j]
    return to_bytes(picture * (1.12 - 0.18 * (x * x + y * y))[..., None])


VIEWS: dict[str, Callable[[Picture], Picture]] = {
    "moved by 4 pixels": displaced,
    "turned by 3°": lambda picture: displaced(picture, turn=3),
    "bent by 4 pixels": lambda picture: displaced(picture, wave=4),
    "a quarter of the size": lambda picture: resized(picture, 0.25, 0.25),
    "2.3 times the size": lambda picture: resized(picture, 2.3, 2.3),
    "cropped to 17:10, and smaller": lambda picture: resized(picture[40:-165, :], 0.7, 0.7),
    "cropped all round": lambda picture: picture[70:-30, 20:-80],
    "vignetted": vignetted,
    "JPEG of quality 60": compressed,
}
