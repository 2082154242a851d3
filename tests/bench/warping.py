"""Pin Warp: how exactly points land, and its time beside OpenCV's cubic remap with a ready map.

Usage: warping.py [--megapixels N] [accuracy] [speed]
"""

import argparse
import os

import cv2
import numpy as np

from librefit_warp import EDGE, MODES, TRANSPARENT, warp
from timing import medians

PINS = 20


def scattered_pins(width: int, height: int, pull: float, seed: int = 1) -> np.ndarray:
    """On a jittered grid. Each moves by about `pull` times the width."""
    random = np.random.default_rng(seed)
    cells = np.stack(np.divmod(np.arange(PINS), 4), axis=1)
    starts = (cells + random.uniform(0.15, 0.85, (PINS, 2))) * (width / 5, height / 4)
    return np.hstack([starts, starts + random.normal(0, pull * width / 2**0.5, (PINS, 2))])


def forward(points: np.ndarray, pins: np.ndarray, mode: str, falloff: float) -> np.ndarray:
    """The paper's map, on complex numbers."""
    p, q = pins[:, 0] + 1j * pins[:, 1], pins[:, 2] + 1j * pins[:, 3]
    w = np.abs(points[:, None] - p) ** (-2 * falloff)
    w /= w.sum(axis=1, keepdims=True)
    p_star, q_star = w @ p, w @ q
    p_hat, q_hat, v = p - p_star[:, None], q - q_star[:, None], points - p_star
    spread, turn = (w * np.abs(p_hat) ** 2).sum(axis=1), (w * q_hat * p_hat.conj()).sum(axis=1)
    if mode != "affine":
        return q_star + v * turn / (np.abs(turn) if mode == "rigid" else spread)
    skew, mirror = (w * p_hat**2).sum(axis=1), (w * q_hat * p_hat).sum(axis=1)
    return q_star + ((turn * spread - mirror * skew.conj()) * v +
                     (mirror * spread - turn * skew) * v.conj()) / (spread**2 - np.abs(skew) ** 2)


def coordinates(width: int, height: int) -> np.ndarray:
    """Each pixel holds its own centre, so a warp of it is the inverse map."""
    return (np.dstack(np.meshgrid(np.arange(width), np.arange(height))) + 0.5).astype(np.float32)


def accuracy(width: int, height: int) -> None:
    """Sends the point that each pixel shows through the formula, and measures back to the pixel."""
    print("| mode | falloff | mean error, px | largest |\n|---|---|---|---|")
    picture, pins = coordinates(width, height), scattered_pins(width, height, 0.01)
    chosen = np.random.default_rng(2).integers(0, width * height, 20000)
    centres = picture.reshape(-1, 2)[chosen] @ (1, 1j)
    for mode in MODES:
        for falloff in (0.5, 1, 2):
            shown = warp(picture, pins, mode=MODES.index(mode), falloff=falloff)
            shown = shown.reshape(-1, 2)[chosen].astype(float)
            inside = ((shown > 8) & (shown < (width - 8, height - 8))).all(axis=1)
            error = np.abs(forward(shown @ (1, 1j), pins, mode, falloff) - centres)[inside]
            print(f"| {mode} | {falloff} | {error.mean():.3f} | {error.max():.3f} |")


def speed_of(name: str, image: np.ndarray, pull: float, threads: int) -> None:
    height, width, depth = image.shape
    pins, alpha, out = scattered_pins(width, height, pull), depth == 4, np.empty_like(image)
    ready = warp(coordinates(width, height), pins) - 0.5
    map_x, map_y = np.ascontiguousarray(ready[..., 0]), np.ascontiguousarray(ready[..., 1])
    cv2.setNumThreads(threads)
    ours, theirs = medians(
        lambda: warp(image, pins, out, alpha, threads, outside=TRANSPARENT if alpha else EDGE),
        lambda: cv2.remap(image, map_x, map_y, cv2.INTER_CUBIC, out, cv2.BORDER_REPLICATE), runs=3)
    print(f"| {name} | {pull:.0%} | {threads} | {ours * 1e3:.0f} | {theirs * 1e3:.0f} | "
          f"{ours / theirs:.2f} |", flush=True)


def speed(width: int, height: int) -> None:
    print(f"{width}×{height} floats, {PINS} pins, rigid; Refit's time includes its analysis\n\n"
          "| pixels | pull | threads | Refit, ms | OpenCV, ms | ratio |\n|---|---|---|---|---|---|")
    for name, depth in (("grey", 1), ("RGB", 3), ("RGBA", 4)):
        image = np.random.default_rng(3).random((height, width, depth), np.float32)
        image[..., 3:] = 1
        for pull in (0.01, 0.04):
            for threads in sorted({1, os.cpu_count() or 1}):
                speed_of(name, image, pull, threads)


def drag() -> None:
    print("\nA draft of 1 megapixel with alpha, as during a drag\n\n| falloff | ms |\n|---|---|")
    image, pins = np.ones((864, 1152, 4), np.float32), scattered_pins(1152, 864, 0.04)
    out = np.empty_like(image)
    for falloff in (1, 2):
        def work(falloff: float = falloff) -> None:
            warp(image, pins, out, True, falloff=falloff, draft=True)
        print(f"| {falloff} | {medians(work, runs=9)[0] * 1e3:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megapixels", type=float, default=12)
    parser.add_argument("parts", nargs="*", default=["accuracy", "speed"])
    arguments = parser.parse_args()
    height = round((arguments.megapixels * 0.75e6) ** 0.5)
    if "accuracy" in arguments.parts:
        accuracy(height * 4 // 3, height)
    if "speed" in arguments.parts:
        speed(height * 4 // 3, height)
        drag()


if __name__ == "__main__":
    main()
