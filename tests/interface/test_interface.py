"""The procedures, the operations and the command keep all that the lists hold.

released.txt is the interface of the commits 3c0222e and d053e22, and only ever grows. added.txt is
what has come since, and this writes it anew:

    scripts/test tests/interface/test_interface.py Interface.record
"""

import re
from pathlib import Path

import facts
from session import Case

HERE = Path(__file__).parent


def listed(name):
    return (HERE / name).read_text("utf-8").splitlines()


def broken(promised, present):
    return [fact for fact in promised if fact not in present]


class Interface(Case):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.present = facts.current()

    def test_what_was_released_holds(self):
        self.assertEqual(broken(listed("released.txt"), self.present), [])

    def test_what_was_added_holds(self):
        self.assertEqual(broken(listed("added.txt"), self.present), [])

    def test_a_list_from_before_an_addition_holds(self):
        older = [fact for fact in self.present if not re.search("heal|wendland|--nodata", fact)]
        self.assertLess(len(older), len(self.present))
        self.assertEqual(broken(older, self.present), [])

    def test_any_other_difference_from_a_list_is_found(self):
        for fact, old, new in [
                ("plug-in-refit-mls sigma is argument 5", "mls", "smooth"),
                ("plug-in-refit-mls sigma is argument 5", "sigma", "width"),
                ("plug-in-refit-mls sigma is argument 5", "5", "6"),
                ("plug-in-refit-mls degree has the type gint", "gint", "gdouble"),
                ("plug-in-refit-mls sigma has the default 1.2", "1.2", "1.25"),
                ("plug-in-refit-mls sigma has the range 0.3 to 64.0", "64", "32"),
                ("plug-in-refit-mls sigma has the range 0.3 to 64.0", "0.3", "0.1"),
                ("plug-in-refit-mls weight has the choice box = 2", "box", "tent"),
                ("refit:mls weight has the choice box = 2", "2", "1"),
                ("refit:mls weight has the default 'gaussian'", "gaussian", "box"),
                ("refit:denoise measurement has the type gchararray", "measurement", "profile"),
                ("refit --in-place is a flag", "is a flag", "takes a value"),
                ("refit --format has the choice webp", "webp", "ico"),
                ("refit --quality takes a whole number from 1 to 100", "1 to", "0 to"),
                ("refit dtv iterations has the default '20'", "20", "10")]:
            self.assertIn(fact, listed("released.txt"))
            other = fact.replace(old, new)
            doctored = [other if each == fact else each for each in listed("released.txt")]
            self.assertEqual(broken(doctored, self.present), [other])

    def test_an_option_that_the_command_does_not_take_is_no_fact(self):
        for option in "--sharpen", "--quiet=N":
            self.assertEqual(list(facts.of_option(option)), [])

    def record(self):
        """No test: writes added.txt."""
        self.test_what_was_released_holds()
        added = broken(self.present, listed("released.txt"))
        (HERE / "added.txt").write_text("".join(f"{fact}\n" for fact in added), "utf-8")
