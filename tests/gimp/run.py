"""run.py BUILD TEST...: runs unittest modules or cases in one gimp-console, and prints TAP."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]


def in_gimp():
    """GIMP talks on standard output too, so the report goes to a file."""
    from tap import TAPTestRunner
    from tap.tracker import Tracker
    import tap.runner
    suite = unittest.defaultTestLoader.loadTestsFromNames(os.environ["REFIT_TESTS"].split())
    with open(os.environ["REFIT_REPORT"], "w", encoding="utf-8") as report:
        tap.runner._tracker = Tracker(streaming=True, stream=report, header=False)
        TAPTestRunner(stream=sys.stderr, verbosity=0).run(suite)


def gimp_console(build, code, variables, options=(), **how):
    """Runs Python `code` in GIMP, where it can import from tests/gimp and tests/bench."""
    return subprocess.run(
        [CHECKOUT / "scripts/lib/gimp-env", build, Path(build, "tests/gimp/profile"),
         "gimp-console", "-i", "--no-data", "--no-fonts", *options,
         "--batch-interpreter=python-fu-eval", "-b", code, "--quit"],
        env={**os.environ, "LC_ALL": "C.UTF-8", "LANGUAGE": "", **variables,
             "PYTHONPATH": f"{HERE}:{CHECKOUT / 'tests/bench'}",
             "REFIT_BUILD": os.path.abspath(build)}, **how)


def main(build, tests):
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report")
        gimp = gimp_console(
            build, "import run; run.in_gimp()",
            {"TMPDIR": folder, "REFIT_TESTS": " ".join(tests), "REFIT_REPORT": str(report)},
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
        lines = report.read_text(encoding="utf-8").splitlines() if report.exists() else []
    print(*lines, sep="\n")
    # On a busy machine GIMP closes the pipe of any plug-in before that has said goodbye.
    faults = [line for line in gimp.stdout.splitlines() if "Broken pipe" not in line
              and re.search(r"\(refit:\d+\).*(CRITICAL|WARNING)|Plug-in crashed", line)]
    finished = any(re.fullmatch(r"1\.\.[1-9]\d*", line) for line in lines)
    failed = gimp.returncode or faults or not finished or any(
        line.startswith("not ok") for line in lines)
    if failed:
        print(gimp.stdout, *faults, sep="\n", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
