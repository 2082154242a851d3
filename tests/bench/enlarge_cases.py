"""Pictures, and ways in which they came to be small. All are RGB or RGBA floats from 0 to 1."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont

import noise_sets as sets
from cases import Random
from librefit import Image

Reduction = Callable[[Image, float], Image]
Colour = tuple[int, ...]

# Drawings are made so many times larger than their true size, and reduced by area.
OVERSAMPLING, DRAWING_SIDE = 4, 400
INKS: list[tuple[Colour, Colour]] = [
    ((0, 0, 0), (255, 255, 255)), ((200, 30, 30), (240, 230, 200)),
    ((230, 230, 230), (30, 60, 110)), ((220, 60, 60), (40, 140, 90))]


def small_size(image: Image, factor: float) -> tuple[int, int]:
    return round(image.shape[1] / factor), round(image.shape[0] / factor)


def resized(image: Image, size: tuple[int, int], kernel: Pillow.Resampling) -> Image:
    return np.dstack([np.array(Pillow.fromarray(plane).resize(size, kernel))
                      for plane in cv2.split(image)])


def premultiplied(step: Callable[[Image], Image], image: Image) -> Image:
    if image.shape[2] < 4:
        return step(image)
    result = step(np.dstack([image[..., :3] * image[..., 3:], image[..., 3]]))
    return np.dstack([result[..., :3] / np.maximum(result[..., 3:], 1e-6), result[..., 3]])


def bicubic(image: Image, factor: float) -> Image:
    """Antialiased, as the literature does it."""
    return resized(image, small_size(image, factor), Pillow.Resampling.BICUBIC)


def box(image: Image, factor: float) -> Image:
    size = small_size(image, factor)
    return premultiplied(lambda v: cv2.resize(v, size, interpolation=cv2.INTER_AREA), image)


def gaussian(image: Image, factor: float) -> Image:
    return cv2.resize(cv2.GaussianBlur(image, (0, 0), 0.45 * factor), small_size(image, factor))


def aliased(image: Image, factor: float) -> Image:
    """A drawing in its two colours alone."""
    paper, ink = (image.reshape(-1, 3)[pick(image[..., 0])] for pick in (np.argmin, np.argmax))
    return np.where(box(image, factor)[..., :1] > (paper[0] + ink[0]) / 2, ink, paper)


def then(reduction: Reduction, *damages: sets.Damage) -> Reduction:
    def reduce(image: Image, factor: float) -> Image:
        image, rng = reduction(image, factor), Random(1)
        for damage in damages:
            image = damage(image, rng)
        return image
    return reduce


def sensor(clean: Image, rng: Random) -> Image:
    """Noise from 2 levels in black to 5 in white, alike in neighbours as after demosaicing."""
    grain = cv2.GaussianBlur(rng.normal(0, 1, clean.shape), (0, 0), 0.6)
    return clean + grain / grain.std() * np.sqrt(4 + 21 * clean.clip(0, 1)) / 255


def drawn(draw: Callable[[ImageDraw.ImageDraw, Random, int], None], seed: int) -> Image:
    """The ink's coverage."""
    side = OVERSAMPLING * DRAWING_SIDE
    sheet = Pillow.new("L", (side, side))
    draw(ImageDraw.Draw(sheet), Random(seed), side)
    return box(np.array(sheet)[..., None] / np.float32(255), OVERSAMPLING)[..., None]


def write_text(pen: ImageDraw.ImageDraw, rng: Random, side: int) -> None:
    top = 0
    while top < side:
        height = OVERSAMPLING * int(rng.randint(20, 56))
        words = "".join(rng.choice(list("etaoinshrdlucmwgykvAERSQ2357    "), 50))
        pen.text((rng.randint(40), top), words, 255, ImageFont.load_default(height))
        top += height * 5 // 4


def draw_lines(pen: ImageDraw.ImageDraw, rng: Random, side: int) -> None:
    for _ in range(8):
        x, y, radius = rng.randint(side), rng.randint(side), rng.randint(side // 20, side // 3)
        pen.ellipse((x - radius, y - radius, x + radius, y + radius), None, 255, rng.randint(8, 32))
        pen.line([rng.randint(side) for _ in range(4)], 255, rng.randint(6, 24))
        pen.regular_polygon((x, y, radius // 3), rng.randint(3, 7), rng.randint(90), 255)


def drawings(draw: Callable[[ImageDraw.ImageDraw, Random, int], None]) -> list[Image]:
    return [((paper + drawn(draw, seed) * np.subtract(ink, paper)) / 255).astype(np.float32)
            for seed, (ink, paper) in enumerate(INKS)]


def cut_out(photographs: list[Image]) -> list[Image]:
    """In the shapes of text and of lines."""
    shapes = [write_text, draw_lines] * 2
    return [np.dstack([photograph[:DRAWING_SIDE, :DRAWING_SIDE], drawn(draw, seed)])
            for seed, (photograph, draw) in enumerate(zip(photographs, shapes))]


@dataclass
class Case:
    name: str
    truths: list[Image]
    reduction: Reduction
    factor: float
    target: float | None = None

    def small(self) -> list[Image]:
        return [np.ascontiguousarray(sets.stored(self.reduction(truth, self.factor)), np.float32)
                for truth in self.truths]

    def score(self, results: list[Image]) -> float:
        """Mean PSNR of Rec. 601's luma without a border, and with alpha over black and white."""
        border, scores = int(np.ceil(self.factor)), []
        for result, truth in zip(results, self.truths):
            error = (flattened(sets.stored(result)) - flattened(truth))
            luma = error[:, border:-border, border:-border] @ [65.481, 128.553, 24.966] / 255
            scores.append(-10 * np.log10(np.mean(luma ** 2)))
        return float(np.mean(scores))


def flattened(image: Image) -> Image:
    if image.shape[2] < 4:
        return image[None]
    return np.stack([ground + image[..., 3:] * (image[..., :3] - ground) for ground in (0, 1)])


def all_cases(photographs: list[Image]) -> list[Case]:
    text, lines = drawings(write_text), drawings(draw_lines)
    return [
        Case("bicubic", photographs, bicubic, 2, 32.9),
        Case("bicubic", photographs, bicubic, 4, 27.8),
        Case("bicubic", photographs, bicubic, 1.25),
        Case("box", photographs, box, 2),
        Case("box", photographs, box, 4),
        Case("Gaussian", photographs, gaussian, 2),
        Case("a camera's noise, JPEG at 90", photographs, then(box, sensor, sets.jpeg(90)), 2),
        Case("JPEG at 50", photographs, then(bicubic, sets.jpeg(50)), 2),
        Case("noise of 10", photographs, then(bicubic, sets.white(10)), 2),
        Case("text", text, box, 2),
        Case("line art", lines, box, 2.5),
        Case("line art", lines, box, 4),
        Case("line art without antialiasing", lines, aliased, 2),
        Case("alpha", cut_out(photographs), box, 2),
    ]
