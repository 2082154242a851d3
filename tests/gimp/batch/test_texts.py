"""The parsers of texts, on the seeds of scripts/fuzz-texts and on changes of them."""

import subprocess
import unittest
from pathlib import Path

from command import BUILD


class Fuzzing(unittest.TestCase):
    def test_the_seeds_keep_the_promises(self):
        seeds = sorted(map(str, Path(__file__).parent.glob("texts/seeds/*.txt")))
        done = subprocess.check_output([BUILD / "tests/gimp/batch/texts/fuzz-replay", *seeds],
                                       text=True)
        self.assertTrue(seeds)
        self.assertEqual(done.splitlines(), seeds)
