"""Starts GIMP for the benchmarks of the preview."""
import subprocess
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "gimp"))
from run import gimp_with_python  # noqa: E402


def run_gimp(build, program, profile, script):
    """Runs Python inside GIMP, and returns the process with its output."""
    return gimp_with_python(build, profile, program, script, {}, stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, text=True, errors="replace")
