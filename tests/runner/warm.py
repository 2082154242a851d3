"""warm.py FOLDER: prepares what every test would otherwise work out again. The build runs it."""

import ctypes
import os
import shutil
import subprocess
import sys
from pathlib import Path

# babl searches for each conversion of pixels by timing its candidates, which is half of GIMP's
# start. It can keep the outcome in a file, but GIMP never ends in the way that writes it.
CONVERSIONS = {
    "Y u8": "Y float, RaGaBaA float",
    "Y' u8": "Y u16, R'G'B' u8, RaGaBaA float",
    "Y u16": "Y' u8",
    "R'G'B' u8": "R'G'B'A u8, RGB float, RGBA float, R'G'B'A float, RaGaBaA float, cairo-RGB24",
    "R'G'B'A u8": "RGBA float, R'G'B'A float, RaGaBaA float, cairo-ARGB32",
    "RGB float": "R'G'B'A float",
    "RGBA float": "R'G'B'A u8, R'G'B'A float, RaGaBaA float, R~G~B~A float",
    "R'G'B'A float": "R'G'B' u8, R'G'B'A u8, RGBA float, RGBA double, R~G~B~A float, "
                     "CIE Lab alpha float",
    "R~G~B~A float": "RGBA float, R'G'B'A float, CIE Lab alpha float",
    "RaGaBaA float": "RGBA float, R'G'B'A float",
    "R'G'B'A double": "RGBA float",
    "CIE Lab float": "R'G'B' double",
    "CIE Lab alpha float": "R'G'B'A float, R~G~B~A float",
    "cairo-ARGB32": "R'G'B'A u8",
}
MODELS = {"Y'": "Y", "Y'A": "YA", "R'G'B'": "RGB", "R'G'B'A": "RGBA"}
# GIMP and every plug-in load all of GEGL's modules. These take longest, and no test needs them.
SLOW_MODULES = ["matting-levin", "pdf-load", "raw-load", "svg-load"]


def conversions():
    for source, targets in CONVERSIONS.items():
        for target in targets.split(", "):
            yield source, target
    for perceptual, linear in MODELS.items():
        for stored in f"{perceptual} u8", f"{perceptual} u16", f"{linear} float":
            yield stored, f"{perceptual} float"
            yield f"{perceptual} float", stored


def prepare(folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", folder / "de_DE.UTF-8"], check=True)
    os.environ["XDG_CACHE_HOME"] = str(folder)
    babl = ctypes.CDLL("libbabl-0.1.so.0")
    babl.babl_init()
    for source, target in conversions():
        babl.babl_fish(source.encode(), target.encode())
    babl.babl_exit()


def prepared():
    return Path(os.environ["REFIT_BUILD"], "tests/runner/warmed")


def german():
    """The variables for a German locale, which few systems have."""
    return {"LOCPATH": str(prepared()), "LC_ALL": "de_DE.UTF-8"}


def fill_cache(cache):
    """`cache` is the .cache of a scratch home."""
    shutil.copytree(prepared() / "babl", cache / "babl")


def stock_operations(folder):
    """Makes a folder for GEGL_PATH."""
    stock = subprocess.check_output(["pkg-config", "--variable=pluginsdir", "gegl-0.4"], text=True)
    folder.mkdir()
    for module in Path(stock.strip()).glob("*.so"):
        if module.stem not in [*SLOW_MODULES, "refit"]:
            (folder / module.name).symlink_to(module)
    return folder


if __name__ == "__main__":
    prepare(Path(sys.argv[1]).absolute())
