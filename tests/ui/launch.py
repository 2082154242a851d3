"""launch.py BUILD SCREEN TEST...: runs unittest modules or cases inside one GIMP, and prints TAP.

SCREEN is "none" for gimp-console, or the locale of a full GIMP on a private screen.
"""
import contextlib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
# libgimp's goodbye may find the pipe closed already, in any plug-in.
COMPLAINT = (r"\(refit:\d+\).*(CRITICAL|WARNING)(?!.*gimp_flush)|Plug-in crashed|refit: fatal"
             r"|\[plug-in-refit-")


def use_locale(name, folder):
    """Compiles the locale privately, since few systems have it."""
    if name != "C":
        subprocess.run(["localedef", "-i", name, "-f", "UTF-8", folder / f"{name}.UTF-8"],
                       check=True)
        os.environ["LOCPATH"] = str(folder)
    os.environ.update(LC_ALL=f"{name}.UTF-8", LANGUAGE="")


def run_gimp(build, program, profile, script):
    """Runs Python inside GIMP, and returns the process with its output."""
    return subprocess.run(
        [CHECKOUT / "scripts/lib/gimp-env", build, profile, *program, "--new-instance",
         "--no-data", "--no-fonts", "--batch-interpreter=python-fu-eval", "-b", script, "--quit"],
        env={**os.environ, "REFIT_BUILD": os.path.abspath(build), "OPENBLAS_NUM_THREADS": "1",
             "PYTHONPATH": os.pathsep.join(str(HERE.parent / name)
                                           for name in ("ui", "gimp", "bench"))},
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")


def prepare_profile(profile):
    """Forgets last values and window positions. Keeps what GIMP is slow to find: its plug-ins."""
    for old in [*profile.glob("plug-in-settings/*"), profile / "sessionrc"]:
        old.unlink(missing_ok=True)
    return profile


def main(build, screen, tests):
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        report = folder / "report"
        report.touch()
        os.environ.update(REFIT_TESTS=" ".join(tests), REFIT_REPORT=str(report))
        use_locale("C" if screen == "none" else screen, folder)
        program = ["gimp-console", "-i"]
        if screen != "none":
            import desktop
            desktop.start_desktop(stack, folder)
            program = ["gimp", "--no-splash", "--console-messages"]
        profile = prepare_profile(Path(build, "tests/ui", f"profile-{screen}"))
        gimp = run_gimp(build, program, profile, "import run; run.in_gimp()")
        results = report.read_text(encoding="utf-8")
    print(results)
    complaints = [line for line in gimp.stdout.splitlines() if re.search(COMPLAINT, line)]
    if gimp.returncode or complaints or not re.search(r"^1\.\.[1-9]", results, re.MULTILINE):
        print(gimp.stdout, *complaints, sep="\n", file=sys.stderr)
        return 1
    return 1 if re.search(r"^not ok", results, re.MULTILINE) else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2], sys.argv[3:]))
