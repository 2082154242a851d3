"""The README's order on a fresh machine: scripts/refit configures before the test tools are there,
and scripts/test must still run every test. Nothing is compiled."""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
sys.path.append(str(CHECKOUT / "scripts/lib"))
import check_suites  # noqa: E402

BUILD = Path(os.environ["REFIT_BUILD"])


def listed(build):
    return {test["name"] for test in check_suites.introspect(build, "tests")}


class Order(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.build, self.tools = self.scratch / "build", self.scratch / "tools"
        self.tools.mkdir()

    def wrap(self, name, line):
        path = self.tools / name
        path.write_text(f'#!/bin/bash\n{line}\nexec {shutil.which(name)} "$@"\n')
        path.chmod(0o755)

    def script(self, name, *words):
        variables = {"PATH": f"{self.tools}:{os.environ['PATH']}", "PYTHONPATH": str(self.tools),
                     "REFIT_BUILD": str(self.build), "CMAKE": "false"}
        return subprocess.run([CHECKOUT / "scripts" / name, *words], env=os.environ | variables,
                              text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def test_the_tools_may_come_after_the_first_build(self):
        self.wrap("ninja", '[ "${!#}" != all ] || set -- "${@:1:$#-1}" build.ninja')
        self.wrap("pkg-config", f'[[ $* != *cmocka* || -e "{self.tools}/cmocka" ]] || exit 1')
        (self.tools / "tap.py").write_text("raise ImportError")
        self.script("refit", "--version")
        self.assertIn("refit", [each["name"]
                                for each in check_suites.introspect(self.build, "targets")])
        for name in "core/mls/contract.c", "core/points/against_scipy.py", "gimp/test_fill.py":
            self.assertIn(Path(name), check_suites.left_out(self.build))

        (self.tools / "cmocka").touch()
        refused = self.script("test", "--list")
        self.assertNotEqual(refused.returncode, 0)
        self.assertIn("missing modules: tap", refused.stdout)

        (self.tools / "tap.py").unlink()
        done = self.script("test", "--list")
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertEqual(listed(self.build), listed(BUILD))

        misspelt = self.script("test", "--no-rebuild", "--suite", "croe")
        self.assertNotEqual(misspelt.returncode, 0)
        self.assertIn("no test has run", misspelt.stdout)

    def test_a_file_that_no_build_file_lists_is_found(self):
        names = ["core/new/peer.py", "core/new/rules.c", "elsewhere/test_new.py"]
        for name in [*names, "gimp/helper.py", "bench/timing.c"]:
            (self.scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (self.scratch / name).touch()
        self.assertEqual(check_suites.left_out(BUILD, self.scratch), list(map(Path, names)))
