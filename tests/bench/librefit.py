"""The built librefit, called on NumPy arrays of shape (height, width, channels)."""

import ctypes
import os
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

BUILD = Path(os.environ.get("REFIT_BUILD", Path(__file__).resolve().parents[2] / "build"))

Image = np.ndarray
Sized = TypeVar("Sized", bound=ctypes.Structure)


def fields(**types: Any) -> list[tuple[str, Any]]:
    return list(types.items())


class Rect(ctypes.Structure):
    _fields_ = fields(x=ctypes.c_int, y=ctypes.c_int, width=ctypes.c_int, height=ctypes.c_int)


class Buffer(ctypes.Structure):
    _fields_ = fields(pixels=ctypes.c_void_p, stride=ctypes.c_ssize_t, rect=Rect,
                      channels=ctypes.c_int, alpha=ctypes.c_bool)


class Source(ctypes.Structure):
    _fields_ = fields(rect=Rect, channels=ctypes.c_int, alpha=ctypes.c_bool,
                      read=ctypes.c_void_p, user=ctypes.c_void_p)


class Run(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, threads=ctypes.c_int, progress=ctypes.c_void_p,
                      user=ctypes.c_void_p, message=ctypes.c_char * 256)


class MlsOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, method=ctypes.c_int, sigma=ctypes.c_double,
                      m=ctypes.c_double, degree=ctypes.c_int, iterations=ctypes.c_int,
                      weight=ctypes.c_int, loss=ctypes.c_int, start=ctypes.c_int,
                      sample_fraction=ctypes.c_double, seed=ctypes.c_uint32)


class DtvOptions(ctypes.Structure):
    _fields_ = fields(size=ctypes.c_size_t, lambda_=ctypes.c_double, iterations=ctypes.c_int,
                      tolerance=ctypes.c_double, threshold=ctypes.c_double)


PLAIN, ROBUST_RESIDUAL, ROBUST_BILATERAL = range(3)
START_MLS, START_PIXEL = range(2)


def load(path: Path) -> ctypes.CDLL:
    library = ctypes.CDLL(str(path))
    library.refit_buffer_source.restype = Source
    return library


LIB = load(BUILD / "core" / "librefit.so")

Progress = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_void_p, ctypes.c_double)
# The Progress callback of every call.
PROGRESS: ContextVar[Any] = ContextVar("progress", default=None)


def initialised(kind: type[Sized], init: str, **values: Any) -> Sized:
    """A struct filled by its init function, then by `values`."""
    struct = kind()
    getattr(LIB, init)(ctypes.byref(struct), ctypes.c_size_t(ctypes.sizeof(kind)))
    for name, value in values.items():
        getattr(kind, name)  # ctypes would accept a misspelt field
        setattr(struct, name, value)
    return struct


def buffer(image: Image, alpha: bool = False) -> Buffer:
    if image.dtype != np.float32 or image.ndim != 3 or not image.flags.c_contiguous:
        raise ValueError("expected a packed float32 array of three dimensions")
    height, width, depth = image.shape
    return Buffer(image.ctypes.data, 0, Rect(0, 0, width, height), depth - alpha, alpha)


def source(pixels: Buffer) -> Source:
    """Valid while `pixels` lives."""
    return LIB.refit_buffer_source(ctypes.byref(pixels))


def call(function: str, *arguments: Any, threads: int = 0) -> None:
    """Calls a function that ends in a RefitRun. Structs are passed by address."""
    run = initialised(Run, "refit_run_init", threads=threads,
                      progress=ctypes.cast(PROGRESS.get(), ctypes.c_void_p))
    passed = [ctypes.byref(a) if isinstance(a, ctypes.Structure) else a for a in (*arguments, run)]
    if getattr(LIB, function)(*passed) != 0:
        raise RuntimeError(f"{function}: {run.message.decode()}")


def mls(image: Image, out: Image | None = None, threads: int = 0, **values: Any) -> Image:
    out = np.empty_like(image) if out is None else out
    options = initialised(MlsOptions, "refit_mls_options_init", **values)
    call("refit_mls", options, buffer(image), buffer(out), threads=threads)
    return out


def dtv(image: Image, out: Image | None = None, threads: int = 0, **values: Any) -> Image:
    out = np.empty_like(image) if out is None else out
    options = initialised(DtvOptions, "refit_dtv_options_init", **values)
    call("refit_dtv", options, buffer(image), buffer(out), threads=threads)
    return out
