"""The plain methods against SciPy's, borders included."""

import sys
import unittest

import numpy as np
from scipy import ndimage, signal
from scipy.interpolate import CubicHermiteSpline
from tap import TAPTestRunner

from librefit_enlarge import CUBIC, LINEAR, NEAREST, SINC, SPLINE, enlarge

PICTURE = np.random.default_rng(1).random((37, 45, 2), np.float32)
PAD = 4


def zoomed(order, shape):
    return np.dstack([ndimage.zoom(plane, np.divide(shape[:2], plane.shape), order=order,
                                   mode="reflect", grid_mode=True)
                      for plane in np.moveaxis(PICTURE, 2, 0)])


def on_both_axes(step, shape):
    """`step` takes lines down the first axis, with their mirrored ends, and the new length."""
    result = PICTURE.astype(float)
    for length in shape[:2]:
        padded = np.pad(result, ((PAD, PAD), (0, 0), (0, 0)), "symmetric")
        result = step(padded, length).swapaxes(0, 1)
    return result


def hermite(lines, length):
    at = (np.arange(length) + 0.5) * (len(lines) - 2 * PAD) / length - 0.5 + PAD
    return CubicHermiteSpline(np.arange(len(lines)), lines, np.gradient(lines, axis=0))(at)


def windowed_sinc(lines, length):
    """For an odd, whole factor."""
    factor = length // (len(lines) - 2 * PAD)
    taps = signal.firwin(6 * factor + 1, 1 / factor, window="lanczos")
    sums, weights = (signal.upfirdn(taps, v, factor, axis=0) for v in (lines, np.ones_like(lines)))
    first = (PAD + 3) * factor - factor // 2
    return sums[first:first + length] / weights[first:first + length]


class AgainstSciPy(unittest.TestCase):
    def check(self, method, expected, factors=(1.3, 2, 3.7, 8)):
        for factor in factors:
            result = enlarge(PICTURE, factor=factor, method=method)
            np.testing.assert_allclose(result, expected(result.shape), 0, 1e-6, equal_nan=False)

    def test_nearest(self):
        # These factors put no centre on the border of two pixels.
        self.check(NEAREST, lambda shape: zoomed(0, shape), (1.32, 2, 3, 8))

    def test_linear(self):
        self.check(LINEAR, lambda shape: zoomed(1, shape))

    def test_cubic(self):
        self.check(CUBIC, lambda shape: on_both_axes(hermite, shape))

    def test_spline(self):
        self.check(SPLINE, lambda shape: zoomed(3, shape))

    def test_sinc(self):
        self.check(SINC, lambda shape: on_both_axes(windowed_sinc, shape), (3, 7))


if __name__ == "__main__":
    runner = TAPTestRunner()
    runner.set_stream(True)
    runner.set_header(False)
    sys.exit(not runner.run(unittest.TestLoader().loadTestsFromTestCase(AgainstSciPy))
             .wasSuccessful())
