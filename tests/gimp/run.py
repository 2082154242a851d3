"""Starts GIMP with a build loaded, to run Python in it."""

import os
import subprocess
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]


def gimp_with_python(build, profile, program, code, variables, **how):
    """`code` can import from tests/gimp, tests/ui and tests/bench."""
    return subprocess.run(
        [TESTS.parent / "scripts/lib/gimp-env", build, profile, *program, "--new-instance",
         "--no-data", "--no-fonts", "--batch-interpreter=python-fu-eval", "-b", code, "--quit"],
        env={**os.environ, "REFIT_BUILD": os.path.abspath(build), "OPENBLAS_NUM_THREADS": "1",
             "PYTHONPATH": os.pathsep.join(str(TESTS / name) for name in ("ui", "gimp", "bench")),
             **variables}, **how)


def gimp_console(build, code, variables, options=(), **how):
    return gimp_with_python(build, Path(build, "tests/gimp/profile"),
                            ["gimp-console", "-i", *options], code,
                            {"LC_ALL": "C.UTF-8", "LANGUAGE": "", **variables}, **how)
