"""Runs tests inside one GIMP, which has a profile of its own."""

import contextlib
import os
import re
import subprocess
import sys

import warm
from run import gimp_with_python

# A first start spends most of its time on asking each plug-in what it does, so GIMP sees only
# these of its own. The tests of the installer have them all.
PLUG_INS = ["file-jpeg", "file-png", "file-pnm", "file-tiff", "python-eval", "script-fu"]
NO_EXAMPLES = '(GimpExtension "org.gimp.extension.goat-exercises" (active no))'
# On a busy machine GIMP closes the pipe of any plug-in before that has said goodbye.
COMPLAINT = r"\(refit:\d+\).*(CRITICAL|WARNING)(?!.*gimp_flush)|Plug-in crashed|refit: fatal"
# As GIMP reports a procedure that failed, and a fault in its own dialog for an operation.
COMPLAINT_OF_UI = COMPLAINT + r"|\[plug-in-refit-|PropGUI"


def run_gimp(build, place, folder, variables):
    (folder / "profile").mkdir()
    (folder / "profile/extensionrc").write_text(NO_EXAMPLES)
    warm.fill_cache(folder / "cache")
    plug_ins = [f"${{gimp_plug_in_dir}}/plug-ins/{name}" for name in PLUG_INS]
    os.environ.update(warm.german() if place == "de_DE" else {"LC_ALL": "C.UTF-8"}, LANGUAGE="",
                      TMPDIR=str(folder), XDG_CACHE_HOME=str(folder / "cache"))
    with contextlib.ExitStack() as stack:
        program = ["gimp-console", "-i"]
        if place != "console":
            import desktop
            desktop.start_desktop(stack, folder)
            program = ["gimp", "--no-splash", "--console-messages"]
        return gimp_with_python(
            build, folder / "profile", program, "import report; report.in_gimp()",
            {"GIMP_TESTING_PLUGINDIRS": os.pathsep.join([*plug_ins, "${gimp_dir}/plug-ins"]),
             **variables},
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")


def run_tests(build, group, names, folder):
    """Prints TAP, and returns whether all is well. `folder` is for scratch."""
    report = folder / "report"
    report.touch()
    gimp = run_gimp(build, group.place, folder, {
        "REFIT_TESTS": " ".join(names), "REFIT_REPORT": str(report),
        "PYTHONPATH": os.environ["PYTHONPATH"]})
    results = report.read_text(encoding="utf-8")
    print(results, end="", flush=True)
    pattern = COMPLAINT_OF_UI if group.folder == "ui" else COMPLAINT
    complaints = [line for line in gimp.stdout.splitlines() if re.search(pattern, line)]
    well = (not gimp.returncode and not complaints and re.search(r"^1\.\.[1-9]", results, re.M)
            and not re.search(r"^not ok", results, re.M))
    if not well or os.environ.get("REFIT_VERBOSE"):
        print(gimp.stdout, *complaints, sep="\n", file=sys.stderr)
    return well
