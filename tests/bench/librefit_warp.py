"""refit_warp, called on NumPy arrays. Pins are rows of from x, from y, to x, to y."""

import ctypes
from contextlib import contextmanager
from typing import Any, Iterator

import numpy as np

from librefit import LIB, Image, Rect, Run, buffer, call, fields, initialised

MODES = ("rigid", "similarity", "affine")
TRANSPARENT, EDGE = range(2)


class WarpOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, mode=ctypes.c_int, falloff=ctypes.c_double,
                      outside=ctypes.c_int, draft=ctypes.c_bool)


@contextmanager
def analysed(pins: np.ndarray, width: int, height: int, threads: int = 0,
             **values: Any) -> Iterator[ctypes.c_void_p]:
    options = initialised(WarpOptions, "refit_warp_options_init", **values)
    packed, handle = np.ascontiguousarray(pins, np.float64), ctypes.c_void_p()
    run = initialised(Run, "refit_run_init", threads=threads)
    if LIB.refit_warp_analyse(ctypes.byref(options), ctypes.c_void_p(packed.ctypes.data),
                              ctypes.c_size_t(len(packed)), Rect(0, 0, width, height),
                              ctypes.byref(handle), ctypes.byref(run)) != 0:
        raise RuntimeError(f"refit_warp_analyse: {run.message.decode()}")
    try:
        yield handle
    finally:
        LIB.refit_warp_free(handle)


def warp(image: Image, pins: np.ndarray, out: Image | None = None, alpha: bool = False,
         threads: int = 0, **values: Any) -> Image:
    out = np.empty_like(image) if out is None else out
    with analysed(pins, image.shape[1], image.shape[0], threads, **values) as handle:
        call("refit_warp", handle, buffer(image, alpha), buffer(out, alpha), threads=threads)
    return out
