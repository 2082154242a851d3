"""Implicit curves and surfaces on noisy shapes with outliers: their error and their speed.

With --picture FILE, draws the picture of docs/implicit.md instead."""

import argparse
import time
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
from skimage.measure import find_contours

from librefit_implicit import PLAIN, PLANE, Implicit

# Each has its dimensions, whether it has edges, and its number of knots.
SHAPES = {"circle": (2, False, 400), "square": (2, True, 400), "sphere": (3, False, 6000),
          "cube": (3, True, 6000)}
METHODS: dict[str, dict[str, Any]] = {
    "plane": {"method": PLANE}, "plain": {"method": PLAIN}, "robust": {}}
NOISE, NORMAL_NOISE, OUTLIERS = 0.005, 0.05, 0.05
EDGE = 0.1
SEEDS = 5


def exact(dimensions: int, edges: bool, count: int,
          random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Random points and their normals on the unit ball, or on the box around it."""
    if not edges:
        points = random.normal(size=(count, dimensions))
        points /= np.linalg.norm(points, axis=1, keepdims=True)
        return points, points.copy()
    normals = np.eye(dimensions)[random.integers(dimensions, size=count)]
    normals *= random.choice([-1, 1], (count, 1))
    return np.where(normals, normals, random.uniform(-1, 1, normals.shape)), normals


def damaged(points: np.ndarray, normals: np.ndarray, random: np.random.Generator,
            noise: float = NOISE, outliers: float = OUTLIERS) -> tuple[np.ndarray, np.ndarray]:
    """With noise, and then with more points anywhere around, whose normals are random."""
    more = round(outliers * len(points)), points.shape[1]
    return (np.vstack([random.normal(points, noise), random.uniform(-1.5, 1.5, more)]),
            np.vstack([random.normal(normals, NORMAL_NOISE), random.normal(size=more)]))


def distance(points: np.ndarray, edges: bool) -> np.ndarray:
    if not edges:
        return np.linalg.norm(points, axis=1) - 1
    beyond = np.abs(points) - 1
    return np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(1), 0)


def error(shape: str, settings: dict[str, Any], outliers: float = OUTLIERS) -> float:
    """RMS distance of the projected noisy points from the shape; near the edges if it has any."""
    dimensions, edges, count = SHAPES[shape]
    squares = []
    for seed in range(SEEDS):
        random = np.random.default_rng(seed)
        points, normals = exact(dimensions, edges, count, random)
        knots = damaged(points, normals, random, outliers=outliers)
        near = np.sort(np.abs(points))[:, -2] > 1 - EDGE if edges else np.arange(count) < 1000
        feet, _ = Implicit(*knots, **settings).project(knots[0][:count][near])
        squares.append(np.mean(distance(feet, edges)**2))
    return float(np.sqrt(np.mean(squares)))


def print_errors() -> None:
    print("| method | " + " | ".join(SHAPES) + " |\n|---|" + "---|" * len(SHAPES))
    for name, settings in METHODS.items():
        print(f"| {name} |", *(f"{1000 * error(shape, settings):.1f} |" for shape in SHAPES))


def print_times(count: int) -> None:
    random = np.random.default_rng(0)
    knots = damaged(*exact(3, True, count, random), random, noise=0.4 / count**0.5)
    print(f"\n| {count} knots, seconds | new | value and gradient | project |\n|---|---|---|---|")
    for name, settings in METHODS.items():
        clock = [time.perf_counter()]
        implicit = Implicit(*knots, **settings)
        clock.append(time.perf_counter())
        for work in implicit.evaluate, implicit.project:
            work(knots[0][:count])
            clock.append(time.perf_counter())
        print(f"| {name} |", *(f"{seconds:.2f} |" for seconds in np.diff(clock)))


def arch(count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Random points and their normals on an arch with a notch."""
    arc = np.linspace(0, np.pi, 200)
    legs = np.array([[-1, -1], [-0.4, -1], [-0.4, -0.2], [0.4, -0.2], [0.4, -1], [1, -1]])
    corners = np.vstack([np.stack([np.cos(arc), 0.1 + np.sin(arc)], 1), legs])
    sides = np.roll(corners, -1, 0) - corners
    lengths = np.linalg.norm(sides, axis=1)
    along = (np.arange(count) + random.random(count)) / count * lengths.sum()
    side = np.searchsorted(lengths.cumsum(), along)
    ahead = sides[side] / lengths[side, None]
    points = corners[side] + ahead * (along - lengths.cumsum()[side] + lengths[side])[:, None]
    return points, ahead[:, ::-1] * [1, -1]


def draw(path: str) -> None:
    """The knots, then the zero set and the inside for plane, plain and robust."""
    side, samples, half = 900, 300, 1.4
    random = np.random.default_rng(1)
    points, normals = damaged(*arch(260, random), random, noise=0.015, outliers=0.08)
    axis = np.linspace(-half, half, samples)
    grid = np.stack(np.meshgrid(axis, -axis), -1).reshape(-1, 2)
    picture = Image.new("RGB", (4 * side, side), "white")
    for index, settings in enumerate([None, *METHODS.values()]):
        panel = Image.new("RGB", (side, side), "white")
        pen = ImageDraw.Draw(panel)
        if settings is not None:
            values = Implicit(points, normals, **settings).evaluate(grid)[0].reshape(samples, -1)
            smooth = np.asarray(Image.fromarray(values.astype(np.float32)).resize((side, side)))
            panel.paste("#dbe9f6", mask=Image.fromarray(smooth < 0))
            for line in find_contours(smooth, 0):
                pen.line([(x, y) for y, x in line], "#1f5fa8", 5, "curve")
        else:
            for point, normal in zip(points, normals):
                x, y = (point * [1, -1] + half) * side / (2 * half)
                across, up = 26 * normal / np.linalg.norm(normal)
                pen.line([(x, y), (x + across, y - up)], "#999", 3)
                pen.ellipse([x - 5, y - 5, x + 5, y + 5], "#222")
        picture.paste(panel, (index * side, 0))
    picture.reduce(3).quantize(64).save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", metavar="FILE")
    parser.add_argument("--knots", type=int, default=100000, help="for the times")
    arguments = parser.parse_args()
    if arguments.picture:
        draw(arguments.picture)
        return
    print_errors()
    print_times(arguments.knots)


if __name__ == "__main__":
    main()
