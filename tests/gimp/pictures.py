"""Seeded synthetic pictures, with values that 8 bits hold exactly."""

import numpy as np


def in_8_bits(pixels):
    return (np.round(np.clip(pixels, 0, 1) * 255) / 255).astype(np.float32)


def scene(width=96, height=72, channels=3):
    """Gradients, a disc and soft stripes."""
    y, x = np.mgrid[:height, :width].astype(float)
    disc = np.hypot(x - 0.4 * width, y - 0.5 * height) < 0.27 * min(width, height)
    stripes = 0.06 * np.sin((x + 2 * y) / 9) * (x > 0.7 * width)
    planes = [0.25 + 0.25 * x / width + 0.3 * disc, 0.6 - 0.3 * y / height + 0.2 * disc,
              0.6 - 0.3 * disc]
    return in_8_bits(np.dstack(planes[:channels]) + stripes[..., None])


def tiles(width, height):
    """A pattern that repeats every 12 by 10 pixels."""
    y, x = np.mgrid[:height, :width]
    joint = (x % 12 < 2) | (y % 10 < 2)
    return in_8_bits(np.where(joint[..., None], (0.7, 0.7, 0.65), (0.5, 0.3, 0.2)))


def noisy(pixels, levels=12, seed=1):
    return in_8_bits(pixels + np.random.default_rng(seed).normal(0, levels / 255, pixels.shape))


def with_alpha(pixels, alpha=1):
    return np.dstack([pixels, np.broadcast_to(alpha, pixels.shape[:2])]).astype(np.float32)


def scratches(width=96, height=72):
    y, x = np.mgrid[:height, :width]
    return (abs(x - y - 10) < 2) | (abs(y - height // 4) < 1) | (np.hypot(x - 20, y - 55) < 4)


def damaged(name, width=96, height=72, channels=3, alpha=False):
    """Something for the filter of that name to repair."""
    clean = scene(width, height, channels)
    if name == "heal":
        y, x = np.mgrid[:height, :width]
        hole = np.hypot(x - 0.45 * width, y - 0.5 * height) < 0.17 * min(width, height)
        return with_alpha(np.where(hole[..., None], 1, tiles(width, height)[..., :channels]), ~hole)
    if name == "fill":
        holes = scratches(width, height)
        return with_alpha(np.where(holes[..., None], 1, clean), ~holes)
    return with_alpha(noisy(clean)) if alpha else noisy(clean)


def psnr(actual, expected):
    return -10 * np.log10(np.mean((actual.astype(float) - expected) ** 2))
