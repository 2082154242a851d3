"""Makes the samples from scikit-image's photographs. Needs python3-skimage."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from skimage import data

HERE = Path(__file__).parent


def noisy_cat(random: np.random.Generator) -> Image.Image:
    clean = data.chelsea()
    noisy = clean + random.normal(0, 14, clean.shape)
    return Image.fromarray(noisy.round().clip(0, 255).astype(np.uint8))


def scratched_cup(random: np.random.Generator) -> Image.Image:
    picture = Image.fromarray(data.coffee()).resize((300, 200), Image.Resampling.LANCZOS)
    picture = picture.convert("RGBA")
    draw = ImageDraw.Draw(picture)
    for _ in range(14):
        headings = random.uniform(0, 2 * np.pi) + random.normal(0, 0.12, 24).cumsum()
        steps = 6 * np.column_stack([np.cos(headings), np.sin(headings)])
        points = random.uniform((0, 0), picture.size) + steps.cumsum(axis=0)
        draw.line(points.ravel().tolist(), fill=(0, 0, 0, 0), width=int(random.integers(1, 4)))
    return picture


if __name__ == "__main__":
    noisy_cat(np.random.default_rng(1)).save(HERE / "noisy-cat.jpg", quality=92, subsampling=0)
    scratched_cup(np.random.default_rng(2)).save(HERE / "scratched-cup.png", optimize=True)
