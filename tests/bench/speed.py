"""The core's speed beside OpenCV, GEGL, G'MIC and scikit-image, as Markdown tables."""

import argparse
import ctypes
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from skimage.data import coffee
from skimage.restoration import denoise_tv_chambolle

import cases
import librefit
from commands import gegl, gmic
from librefit_denoise import EFFORT_BEST, denoise
from librefit_fill import fill
from quality_fill import fsr_fast, telea
from timing import Work, instruction_set, medians

THREADS = 2
DTV_ITERATIONS, CHAMBOLLE_ITERATIONS = 20, 5

ROBUST: dict[str, Any] = dict(sigma=1.5, degree=2, iterations=5)
BILATERAL: dict[str, Any] = dict(sigma=1.5, degree=0, iterations=1, start=librefit.START_PIXEL)
PLAIN: dict[str, Any] = dict(method=librefit.PLAIN, degree=2)

# Floating-point operations for a pixel of ROBUST, as in core/filters/mls/template/dense-step.h.
# Each of 69 knots takes 20 to weigh, 5.5 for the moments and 12.5 for the value; a solve takes
# about 420.
ROBUST_OPERATIONS = 69 * 12.5 + 5 * (69 * (20 + 5.5 + 12.5) + 420)


@dataclass
class Peer:
    name: str
    work: Work
    target: float | None = None  # how many times as fast Refit should be
    overhead: Work | None = None  # the same command with no filter
    scale: float = 1  # to the amount of work that Refit does


class Bench:
    def __init__(self, megapixels: float) -> None:
        rng = np.random.RandomState(1)
        width = round((megapixels * 1e6 * 4 / 3) ** 0.5)
        height = width * 3 // 4
        clean = np.tile(coffee(), (height // 400 + 3, width // 600 + 2, 1))
        self.bytes = cases.noise(clean[:height, :width], rng, 10)
        self.floats = self.bytes.astype(np.float32) / 255
        self.sparse = cases.sparse(clean[:1000, :1000], rng, 1 / 4)
        # Touched once, so that nobody pays for fresh pages.
        self.out, self.out_bytes = self.floats.copy(), self.bytes.copy()
        flags = Path("/proc/cpuinfo").read_text().split()
        self.sets = [name for name, flag in (("avx512", "avx512f"), ("avx2", "avx2"))
                     if flag in flags] or [""]

    def mls(self, threads: int = THREADS, **values: Any) -> Work:
        return partial(librefit.mls, self.floats, self.out, threads, **values)

    def dtv(self, threads: int = THREADS) -> Work:
        return partial(librefit.dtv, self.floats, self.out, threads, lambda_=60,
                       iterations=DTV_ITERATIONS)

    def denoise(self, threads: int = THREADS, **options: Any) -> Work:
        return partial(denoise, self.floats, self.out, threads, **options)

    def fill(self, threads: int = THREADS) -> Work:
        return partial(fill, self.sparse.astype(np.float32) / 255, threads=threads)

    def float_bilateral(self, target: float) -> Peer:
        return Peer("OpenCV bilateral, float",
                    lambda: cv2.bilateralFilter(self.floats, 9, 0.2, 1.5, dst=self.out), target)

    def command(self, name: str, restorer: cases.Restorer, idle: cases.Restorer,
                target: float | None = None) -> Peer:
        return Peer(name, partial(restorer, self.bytes), target, partial(idle, self.bytes))

    def compare(self, title: str, work: Work, *peers: Peer) -> None:
        """One row for each peer. A peer that is Refit itself runs on the same instruction set."""
        for peer in peers:
            own = peer.name.startswith("Refit")
            theirs = [on(name, peer.work) for name in self.sets] if own else [peer.work]
            times = medians(*[on(name, work) for name in self.sets], *theirs)
            ours, others = times[:len(self.sets)], times[len(self.sets):]
            idle = medians(peer.overhead, runs=3)[0] if peer.overhead else 0
            ratios = [(others[i if own else 0] - idle) * peer.scale / seconds
                      for i, seconds in enumerate(ours)]
            cells = [f"{ratio:.2f}" + (" (missed)" if ratio < (peer.target or 0) else "")
                     for ratio in ratios]
            row(title, f"{ours[0]:.3f}", peer.name, f"{peer.target:.3g}" if peer.target else "",
                *cells)


def on(name: str, work: Work) -> Work:
    def forced() -> None:
        with instruction_set(name):
            work()
    return forced


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def bilateral(b: Bench) -> None:
    b.compare("Robust MLS as a bilateral filter", b.mls(**BILATERAL), b.float_bilateral(3),
              Peer("OpenCV bilateral, 8-bit",
                   lambda: cv2.bilateralFilter(b.bytes, 9, 50, 1.5, dst=b.out_bytes), 1),
              b.command("G'MIC bilateral", gmic("bilateral 1.5,25"), gmic("")))


def robust(b: Bench) -> None:
    b.compare("Robust MLS, degree 2, 5 iterations", b.mls(**ROBUST), b.float_bilateral(1 / 1.5))
    strip = b.floats[:32]
    share = len(b.floats) / len(strip)
    b.compare("The same on one thread", b.mls(1, **ROBUST),
              Peer("the LAPACKE reference",
                   on("reference", partial(librefit.mls, strip, None, 1, **ROBUST)), 20, None,
                   share))


def plain(b: Bench) -> None:
    b.compare("MLS, degree 2, σ = 1.5", b.mls(sigma=1.5, **PLAIN),
              Peer("OpenCV Gaussian 9×9, float",
                   lambda: cv2.GaussianBlur(b.floats, (9, 9), 1.5, dst=b.out), 1 / 3))
    for sigma in (6, 24):
        b.compare(f"MLS, degree 2, σ = {sigma}", b.mls(sigma=sigma, **PLAIN),
                  Peer("Refit at σ = 1.5", b.mls(sigma=1.5, **PLAIN), 1.5 / sigma))


def subsampled(b: Bench) -> None:
    for title, values in (("MLS", {**PLAIN, "sigma": 1.5}), ("Robust MLS", ROBUST)):
        b.compare(f"{title}, 1/16 of the pixels, σ = 6",
                  b.mls(**{**values, "sigma": 6, "sample_fraction": 1 / 16}),
                  Peer("Refit on all pixels, σ = 1.5", b.mls(**values), 1 / 3))


def dtv(b: Bench) -> None:
    b.compare(f"DTV, {DTV_ITERATIONS} iterations", b.dtv(),
              Peer("scikit-image Chambolle, per iteration",
                   lambda: denoise_tv_chambolle(b.floats, eps=0, channel_axis=-1,
                                                max_num_iter=CHAMBOLLE_ITERATIONS),
                   10, None, DTV_ITERATIONS / CHAMBOLLE_ITERATIONS))


def denoising(b: Bench) -> None:
    b.compare("Denoise", b.denoise(),
              Peer("OpenCV NL-means, patch 3, window 13",
                   lambda: cv2.fastNlMeansDenoising(b.bytes, b.out_bytes, 8, 3, 13), 1),
              b.command("gegl:denoise-dct", gegl("gegl:denoise-dct", "sigma=8"), gegl("gegl:nop"),
                        4),
              b.command("G'MIC denoise", gmic("denoise 10,10,3,6"), gmic("")))
    b.compare("Denoise, `effort=best`", b.denoise(effort=EFFORT_BEST),
              Peer("Refit at the defaults", b.denoise(), 1 / 6))


def filling(b: Bench) -> None:
    b.compare("Fill, a quarter of 1 megapixel known", b.fill(),
              Peer("OpenCV Telea", partial(telea, b.sparse), 2),
              Peer("OpenCV FSR fast", partial(fsr_fast, b.sparse), 100))


def threads(b: Bench) -> None:
    makers: dict[str, Callable[[int], Work]] = {
        "Robust MLS": partial(b.mls, **ROBUST), "DTV": b.dtv, "Denoise": b.denoise, "Fill": b.fill}
    for title, make in makers.items():
        b.compare(f"{title} on two threads", make(2), Peer("Refit on one thread", make(1), 1.8))


def peak(b: Bench) -> None:
    cells = []
    for name in b.sets:
        run = ctypes.CDLL(str(librefit.BUILD / f"tests/bench/libpeak-{name or 'base'}.so")).peak_run
        run.restype = ctypes.c_double
        burn = partial(run, ctypes.c_long(50_000_000))
        burnt, filtered = medians(burn, on(name, b.mls(1, **ROBUST)))
        done = ROBUST_OPERATIONS * b.floats.shape[0] * b.floats.shape[1]
        cells.append(f"{done / filtered / (burn() / burnt):.2f}")
    row("Robust MLS, operations a second", "", "the core's peak FMA rate", "0.5", *cells)


PARTS = {part.__name__: part for part in (bilateral, robust, plain, subsampled, dtv, denoising,
                                          filling, threads, peak)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench speed", description=__doc__)
    parser.add_argument("parts", nargs="*", choices=list(PARTS), help="by default all")
    parser.add_argument("--megapixels", type=float, default=12)
    arguments = parser.parse_args()

    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:THREADS])
    os.environ.update(GEGL_THREADS=str(THREADS), OMP_NUM_THREADS=str(THREADS))
    cv2.setNumThreads(THREADS)
    bench = Bench(arguments.megapixels)
    print(f"{arguments.megapixels:g} megapixels, RGB, {THREADS} threads. "
          "Ratios say how many times as fast as the peer Refit is.\n")
    row("work", "seconds", "peer", "target", *[name or "ratio" for name in bench.sets])
    row(*["---"] * (4 + len(bench.sets)))
    for name in arguments.parts or PARTS:
        PARTS[name](bench)


if __name__ == "__main__":
    main()
