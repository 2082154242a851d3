"""refit_fill, called on NumPy arrays."""

import ctypes
from contextlib import contextmanager
from typing import Any, Iterator

import numpy as np

from librefit import LIB, Buffer, Image, buffer, call, fields, initialised, source

METHODS = ["auto", "mls", "rbf", "multilevel", "delaunay", "shepard", "nearest"]


class FillOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, method=ctypes.c_int, noise=ctypes.c_double,
                      dtv=ctypes.c_bool, dtv_lambda=ctypes.c_double, dtv_iterations=ctypes.c_int,
                      neighbours=ctypes.c_int, degree=ctypes.c_int, fit=ctypes.c_int,
                      m=ctypes.c_double, kernel=ctypes.c_int, width=ctypes.c_double,
                      threshold=ctypes.c_double, levels=ctypes.c_int, power=ctypes.c_double,
                      radius=ctypes.c_double)


@contextmanager
def analysed(pixels: Buffer, selection: Buffer | None, method: str = "auto", threads: int = 0,
             **values: Any) -> Iterator[ctypes.c_void_p]:
    options = initialised(FillOptions, "refit_fill_options_init", method=METHODS.index(method),
                          **values)
    handle = ctypes.c_void_p()
    call("refit_fill_analyse", options, source(pixels), selection and source(selection),
         ctypes.byref(handle), threads=threads)
    try:
        yield handle
    finally:
        LIB.refit_fill_free(handle)


def fill(image: Image, method: str = "auto", threads: int = 0, **values: Any) -> Image:
    """Fills the transparent pixels of an image whose last channel is alpha."""
    pixels, out = buffer(image, alpha=True), np.empty_like(image)
    with analysed(pixels, None, method, threads, **values) as handle:
        call("refit_fill", handle, pixels, None, buffer(out, alpha=True), threads=threads)
    return out
