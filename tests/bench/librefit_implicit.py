"""librefit's implicit curves and surfaces, called on NumPy arrays with one row for each point."""

import ctypes
from typing import Any

import numpy as np

from librefit import LIB, call, fields, initialised
from surfaces import Knots, address

ROBUST, PLAIN, PLANE = range(3)


class ImplicitOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, method=ctypes.c_int, neighbours=ctypes.c_int,
                      radius=ctypes.c_double, keep_strays=ctypes.c_bool,
                      sigma_residual=ctypes.c_double, sigma_normal=ctypes.c_double,
                      iterations=ctypes.c_int)


class Implicit:
    def __init__(self, positions: np.ndarray, normals: np.ndarray, **settings: Any) -> None:
        self.handle = ctypes.c_void_p()
        positions, normals = (np.ascontiguousarray(a, np.float64) for a in (positions, normals))
        knots = Knots(address(positions), address(normals), *positions.shape, normals.shape[1])
        options = initialised(ImplicitOptions, "refit_implicit_options_init", **settings)
        call("refit_implicit_new", options, knots, ctypes.byref(self.handle))

    def __del__(self) -> None:
        LIB.refit_implicit_free(self.handle)

    def ask(self, function: str, at: np.ndarray, first: np.ndarray) -> tuple[np.ndarray, ...]:
        at = np.ascontiguousarray(at, np.float64)
        second = np.empty(at.shape)
        call(function, self.handle, address(at), ctypes.c_size_t(len(at)), address(first),
             address(second))
        return first, second

    def evaluate(self, at: np.ndarray) -> tuple[np.ndarray, ...]:
        """Values and gradients."""
        return self.ask("refit_implicit_evaluate", at, np.empty(len(at)))

    def project(self, at: np.ndarray) -> tuple[np.ndarray, ...]:
        """Positions and normals."""
        return self.ask("refit_implicit_project", at, np.empty(at.shape))
