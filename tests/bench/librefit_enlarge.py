"""Enlarge of the built librefit."""

import ctypes
from typing import Any

import numpy as np

from librefit import LIB, Image, Rect, Run, buffer, fields, initialised

AUTO, NEAREST, LINEAR, CUBIC, SPLINE, SINC = range(6)


class EnlargeOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, factor=ctypes.c_double, method=ctypes.c_int,
                      noise=ctypes.c_double)


LIB.refit_enlarge_result.restype = Rect


def enlarge(image: Image, alpha: bool = False, threads: int = 0, **values: Any) -> Image:
    options = initialised(EnlargeOptions, "refit_enlarge_options_init", **values)
    pixels = buffer(image, alpha)
    size = LIB.refit_enlarge_result(ctypes.byref(options), pixels.rect)
    out = np.empty((size.height, size.width, image.shape[2]), np.float32)
    run = initialised(Run, "refit_run_init", threads=threads)
    if LIB.refit_enlarge(ctypes.byref(options), None, pixels.rect, ctypes.byref(pixels),
                         ctypes.byref(buffer(out, alpha)), ctypes.byref(run)):
        raise RuntimeError(f"refit_enlarge: {run.message.decode()}")
    return out
