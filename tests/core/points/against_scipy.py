"""Surfaces against SciPy's, on the same knots."""

import sys
import unittest

import numpy as np
from scipy.interpolate import RBFInterpolator, griddata
from tap import TAPTestRunner

import points
from surfaces import DELAUNAY, KERNELS, NEAREST, interpolate


def problem(dimensions, count):
    """Knots in general position with two channels, and points in and around them."""
    random = np.random.default_rng(dimensions)
    if dimensions == 1:  # random knots on a line come too close for SciPy's solver
        positions = (np.arange(count) + 0.7 * random.random(count))[:, None] / count
    else:
        positions = random.random((count, dimensions))
    values = np.sin(positions @ random.normal(0, 3, (dimensions, 2)))
    values += random.normal(0, 0.01, values.shape)
    return positions, values, random.uniform(-0.05, 1.05, (400, dimensions))


class AgainstSciPy(unittest.TestCase):
    def check_rbf(self, neighbours, smoothing):
        for dimensions, count in (1, 30), (2, 150), (3, 150):
            positions, values, at = problem(dimensions, count)
            width = 0.8 * count**(-1 / dimensions)
            for kernel in KERNELS[:KERNELS.index("matern")]:
                expected = RBFInterpolator(positions, values, neighbours, smoothing, kernel,
                                           1 / width)(at)
                result = interpolate(positions, values, at, kernel=KERNELS.index(kernel),
                                     width=width, smoothing=smoothing, neighbours=neighbours or 0)
                np.testing.assert_allclose(result, expected, rtol=0, atol=1e-5,
                                           err_msg=f"{kernel} in {dimensions}-D")

    def test_global_rbf(self):
        self.check_rbf(None, 0)

    def test_local_rbf(self):
        self.check_rbf(20, 0)

    def test_smoothing(self):
        self.check_rbf(None, 0.05)
        self.check_rbf(20, 0.05)

    def test_delaunay_inside_the_hull_and_bounded_outside(self):
        for dimensions in 1, 2, 3:
            positions, values, at = problem(dimensions, 2000)
            expected = griddata(positions, values, at).reshape(len(at), 2)
            result = interpolate(positions, values, at, method=DELAUNAY)
            inside = np.isfinite(expected)
            self.assertTrue(0.5 < inside.mean() < 1)
            np.testing.assert_allclose(result[inside], expected[inside], rtol=0, atol=1e-10)
            self.assertTrue(np.all((result >= values.min(0)) & (result <= values.max(0))))

    def test_nearest(self):
        for dimensions in 2, 3:
            positions, values, at = problem(dimensions, 2000)
            np.testing.assert_array_equal(interpolate(positions, values, at, method=NEAREST),
                                          griddata(positions, values, at, "nearest"))

    def test_glacier(self):
        errors = points.glacier_errors(1)
        if errors is None:
            self.skipTest("REFIT_DATA is not set")
        inside = {name: pair[0] for name, pair in errors.items()}
        for name, error in inside.items():
            print(f"# {name}: {error:.2f}")
        self.assertAlmostEqual(inside["rbf, thin plate"], inside["SciPy RBFInterpolator"], 4)
        self.assertAlmostEqual(inside["delaunay"], inside["SciPy griddata, linear"], 2)
        for name in "mls", "mls, eq. 28", "multilevel":
            self.assertLess(inside[name], inside["SciPy griddata, linear"], name)
        self.assertLess(inside["mls, eq. 28"], inside["mls"])


if __name__ == "__main__":
    runner = TAPTestRunner()
    runner.set_stream(True)
    runner.set_header(False)
    sys.exit(not runner.run(unittest.TestLoader().loadTestsFromTestCase(AgainstSciPy))
             .wasSuccessful())
