"""A librefit in which the constants of some source files can be changed while it runs.

A constant is a float with a decimal point, in `#define NAME 1.5f` or in `.name = 1.5f` within a
function. The product has no hooks for this: the files are compiled again with each constant
replaced by an element of an array, and linked in front of the built core.
"""

import ctypes
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import librefit

CORE = Path(__file__).resolve().parents[2] / "core"
CONSTANT = re.compile(r"(?:#define (\w+) |\.(\w+) = )(-?\d+\.\d+)f")
FUNCTION = re.compile(r"^\w.*?(\w+)\(", re.MULTILINE)
NEEDED = ["run_init", "buffer_source", "noise_init", "noise_measure", "denoise"]


@dataclass
class Knob:
    name: str  # a member's has its function and line, as in best_passes.weight:31
    initial: float


class Knobs:
    """Makes the module librefit call the adjustable library."""

    def __init__(self, sources: list[str]) -> None:
        self.texts = {CORE / name: (CORE / name).read_text() for name in sources}
        self.knobs: list[Knob] = []
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{i}.c") for i in range(len(sources) + 1)]
            for file, text in zip(files, self.texts.values()):
                file.write_text("extern float knobs[];\n" + CONSTANT.sub(self._replace, text))
            files[-1].write_text(f"float knobs[{len(self.knobs)}];\n")
            library = Path(folder, "librefit.so")
            subprocess.run(
                [*os.environ["CC"].split(), "-O3", "-std=c23", "-D_GNU_SOURCE",
                 "-ffp-contract=off", "-fno-math-errno", "-shared", "-fPIC", f"-I{CORE}",
                 *(f"-urefit_{name}" for name in NEEDED), *files,
                 librefit.BUILD / "core" / "librefit-core.a", "-llapacke", "-lqhull_r", "-lm",
                 "-o", library], check=True)
            librefit.LIB = librefit.load(library)
        self.values = (ctypes.c_float * len(self.knobs)).in_dll(librefit.LIB, "knobs")
        self.values[:] = [knob.initial for knob in self.knobs]

    def _replace(self, match: re.Match[str]) -> str:
        line = match.string.count("\n", 0, match.start()) + 1
        functions = FUNCTION.findall(match.string, 0, match.start())
        name = match[1] or f"{functions[-1]}.{match[2]}:{line}"
        self.knobs.append(Knob(name, float(match[3])))
        return f"{match[0][:match.start(3) - match.start()]}knobs[{len(self.knobs) - 1}]"

    def matching(self, pattern: str) -> list[int]:
        return [i for i, knob in enumerate(self.knobs) if re.search(pattern, knob.name)]

    def write(self) -> None:
        """Puts the values into the source files, to three digits."""
        values = iter(self.values)

        def current(match: re.Match[str]) -> str:
            digits = f"{float(f'{next(values):.3g}'):.8f}".rstrip("0")
            before = match[0][:match.start(3) - match.start()]
            return f"{before}{digits}{'0' * digits.endswith('.')}f"

        for path, text in self.texts.items():
            path.write_text(CONSTANT.sub(current, text))
