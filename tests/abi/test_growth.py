"""A program of today works with a library whose RefitRun has grown."""

import os
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

CORE = Path(__file__).resolve().parents[2] / "core"
# Stands for any public call: each starts so.
CALL = """
#include "base/job.h"
RefitStatus call(RefitRun *run) { Job job; return job_begin(&job, run); }
"""
PROGRAM = """
#include <stdio.h>
#include "refit.h"
RefitStatus call(RefitRun *run);
int main(void)
{
    struct { RefitRun run; char after[8]; } both = {.after = "intact"};
    refit_run_init(&both.run, sizeof both.run);
    const RefitStatus valid = call(&both.run);
    both.run.threads = -1;
    const RefitStatus invalid = call(&both.run);
    printf("%d %d %s: %s", valid, invalid, both.after, both.run.message);
}
"""


def compile_in(folder, *words):
    subprocess.run([*shlex.split(os.environ.get("CC", "cc")), "-std=c23", "-D_GNU_SOURCE", *words],
                   cwd=folder, check=True)


class Growth(unittest.TestCase):
    def test_a_run_may_gain_fields(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        grown = folder / "grown"
        grown.mkdir()
        header = (CORE / "refit.h").read_text()
        self.assertIn("} RefitRun;", header)
        (grown / "refit.h").write_text(header.replace("} RefitRun;", "double more; } RefitRun;"))
        (grown / "call.c").write_text(CALL)
        (folder / "program.c").write_text(PROGRAM)
        compile_in(grown, "-c", "-I.", f"-I{CORE}", "call.c", *CORE.glob("base/*.c"))
        subprocess.run(["ar", "rcs", "libgrown.a", *grown.glob("*.o")], cwd=grown, check=True)
        compile_in(folder, f"-I{CORE}", "program.c", "grown/libgrown.a", "-lm", "-o", "program")
        self.assertEqual(subprocess.check_output(folder / "program", text=True),
                         "0 1 intact: threads is -1, but must be 0 or more")
