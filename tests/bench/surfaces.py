"""librefit's point sets, called on NumPy arrays with one row for each point."""

import ctypes
import os
from pathlib import Path
from typing import Any

import numpy as np

from librefit import LIB, call, fields, initialised

RBF, MLS, MULTILEVEL, DELAUNAY, SHEPARD, NEAREST = range(6)
# In the order of RefitKernel, and by SciPy's name where it has one.
KERNELS = ["linear", "thin_plate_spline", "cubic", "quintic", "multiquadric", "inverse_quadratic",
           "gaussian", "matern", "wendland"]
GLACIER_KNOTS = 873


class Knots(ctypes.Structure):
    _fields_ = fields(positions=ctypes.c_void_p, values=ctypes.c_void_p, count=ctypes.c_size_t,
                      dimensions=ctypes.c_int, channels=ctypes.c_int)


class SurfaceOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, method=ctypes.c_int, neighbours=ctypes.c_int,
                      degree=ctypes.c_int, kernel=ctypes.c_int, width=ctypes.c_double,
                      smoothing=ctypes.c_double, mls_method=ctypes.c_int, sigma=ctypes.c_double,
                      m=ctypes.c_double, iterations=ctypes.c_int, weight=ctypes.c_int,
                      loss=ctypes.c_int, threshold=ctypes.c_double, levels=ctypes.c_int,
                      cluster_size=ctypes.c_int, power=ctypes.c_double, radius=ctypes.c_double)


def address(array: np.ndarray) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def interpolate(positions: np.ndarray, values: np.ndarray, at: np.ndarray, threads: int = 0,
                slopes: bool = False, **settings: Any) -> np.ndarray:
    """Fits a surface and evaluates it. `values` has one or two axes, and so has the result; with
    `slopes` it has a further one, for the dimensions."""
    positions, values, at = (np.ascontiguousarray(a, np.float64) for a in (positions, values, at))
    if len(values) != len(positions) or at.shape[1] != positions.shape[1]:
        raise ValueError("the arrays do not fit together")
    knots = Knots(address(positions), address(values), len(positions), positions.shape[1],
                  values[0].size)
    options = initialised(SurfaceOptions, "refit_surface_options_init", **settings)
    result = np.empty((len(at), *values.shape[1:], *at.shape[1:1 + slopes]))
    surface = ctypes.c_void_p()
    call("refit_surface_new", options, knots, ctypes.byref(surface), threads=threads)
    try:
        call("refit_surface_gradient" if slopes else "refit_surface_evaluate", surface,
             address(at), ctypes.c_size_t(len(at)), address(result), threads=threads)
    finally:
        LIB.refit_surface_free(surface)
    return result


def glacier(seed: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Franke's glacier as rows of x, y and height: the knots, drawn at random, and the others."""
    if "REFIT_DATA" not in os.environ:
        return None
    rows = np.unique(np.loadtxt(Path(os.environ["REFIT_DATA"]) / "glacier.dat", skiprows=1), axis=0)
    rows = np.random.default_rng(seed).permutation(rows)
    return rows[:GLACIER_KNOTS], rows[GLACIER_KNOTS:]
