"""The cases of Fill Missing Pixels for quality.py, and its peers."""

import cv2
import numpy as np
from scipy.interpolate import griddata
from skimage.restoration import inpaint_biharmonic

from cases import Case, Peers, Picture, Restorer, holes, noise, on_floats, scratches, sparse
from commands import gmic
from librefit_fill import fill


def parts(picture: Picture) -> tuple[Picture, Picture]:
    """The colour, and 1 where it is lost."""
    return np.ascontiguousarray(picture[..., :3]), (picture[..., 3] == 0).astype(np.uint8)


def telea(picture: Picture) -> Picture:
    return cv2.inpaint(*parts(picture), 3, cv2.INPAINT_TELEA)


def navier_stokes(picture: Picture) -> Picture:
    return cv2.inpaint(*parts(picture), 3, cv2.INPAINT_NS)


def fsr_fast(picture: Picture) -> Picture:
    colour, lost = parts(picture)
    out = np.zeros_like(colour)
    cv2.xphoto.inpaint(colour, 1 - lost, out, cv2.xphoto.INPAINT_FSR_FAST)
    return out


def delaunay(picture: Picture) -> Picture:
    colour, lost = parts(picture)
    knots, values = np.argwhere(lost == 0), colour[lost == 0].astype(float)
    grid = tuple(np.mgrid[:lost.shape[0], :lost.shape[1]])
    inside = griddata(knots, values, grid)
    return np.where(np.isnan(inside), griddata(knots, values, grid, "nearest"), inside)


def biharmonic(picture: Picture) -> Picture:
    colour, lost = parts(picture)
    return 255 * inpaint_biharmonic(colour, lost > 0, channel_axis=-1)


def refit(levels_of_noise: float = 0) -> Restorer:
    return on_floats(lambda image: fill(image, noise=levels_of_noise / 255))


PEERS: Peers = {
    "OpenCV Telea": {"": telea},
    "OpenCV Navier-Stokes": {"": navier_stokes},
    "SciPy Delaunay": {"": delaunay},
    "scikit-image biharmonic": {"": biharmonic},
    "G'MIC inpaint_pde": {"": gmic("split c,-3 eq. 0 inpaint_pde.. [1] rm.")},
    "OpenCV FSR fast": {"": fsr_fast},
}

CASES = [
    Case("sparse01", lambda picture, rng: sparse(picture, rng, 1 / 100), refit(), PEERS),
    Case("sparse06", lambda picture, rng: sparse(picture, rng, 1 / 16), refit(), PEERS, 24.1),
    Case("sparse25", lambda picture, rng: sparse(picture, rng, 1 / 4), refit(), PEERS, 29.0),
    Case("sparse25-noise15", lambda picture, rng: sparse(noise(picture, rng, 15), rng, 1 / 4),
         refit(15), PEERS, 26.0),
    Case("scratches", scratches, refit(), PEERS, 37.9),
    Case("holes", holes, refit(), PEERS),
]
