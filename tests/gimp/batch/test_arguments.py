"""The command line is checked before any work."""

import re
import subprocess

import warm
from command import Scratch, distance

FIRST_FILTERS = ["denoise", "dtv", "fill", "heal", "mls"]


class Refusals(Scratch):
    def refuse(self, words, *phrases):
        self.save("in.png")
        # Were GIMP started, the message would be about that.
        result = self.refit(*words.split(), REFIT_GIMP="/nonexistent")
        self.assert_fails(result, 2, *phrases)
        self.assertEqual(self.names(), ["in.png"])

    def test_filter(self):
        self.refuse("blur in.png out.png", "no filter 'blur'", "mls, dtv")
        self.refuse("", "name a filter")

    def test_unknown_argument(self):
        self.refuse("mls sigmo=2 in.png out.png", "no argument 'sigmo'", "sigma, m, degree")
        self.refuse("mls in.png out.png lambda=2", "no argument 'lambda'")
        self.refuse("mls =2 in.png out.png", "no argument ''")

    def test_unknown_option(self):
        self.refuse("mls --sigma=2 in.png out.png", "no option '--sigma=2'", "NAME=VALUE")

    def test_out_of_range(self):
        self.refuse("mls degree=5 in.png out.png", "degree=5", "whole number from 0 to 4")
        self.refuse("mls sample-fraction=0 in.png out.png", "sample-fraction=0", "to 1")
        self.refuse("mls seed=-1 in.png out.png", "seed=-1", "4294967295")
        self.refuse("mls --quality=101 in.png out.jpg", "--quality=101", "from 1 to 100")

    def test_not_a_number(self):
        for text in "", "abc", "2px", "nan", "inf", "1e999", "0x2", "1.5.2", "1/0", "0/0", "２":
            self.refuse(f"mls sigma={text} in.png out.png", f"sigma={text} is not allowed")

    def test_not_a_whole_number(self):
        for text in "1.5", "3/2", "1,000", "1.000":
            self.refuse(f"mls iterations={text} in.png out.png", "whole number")

    def test_ambiguous_comma(self):
        self.refuse("dtv lambda=1,500 in.png out.png", "decimals or thousands")

    def test_choice_and_boolean(self):
        self.refuse("mls weight=tent in.png out.png", "gaussian, wendland or box")
        self.refuse("mls dtv=maybe in.png out.png", "dtv=maybe", "true or false")

    def test_given_twice(self):
        self.refuse("mls m=0.1 m=0.2 in.png out.png", "m is given twice")

    def test_value_apart_from_its_name(self):
        self.refuse("mls sigma 2 in.png out.png", "write sigma=VALUE")

    def test_missing_names(self):
        self.refuse("mls sigma=2", "name an INPUT and an OUTPUT")
        self.refuse("mls sigma=2 in.png", "name an OUTPUT after 'in.png'")
        self.refuse("mls in.png out.png --mask", "--mask needs")

    def test_format(self):
        self.refuse("mls --format=doc . out", "--format=doc", "jpg, png")
        self.refuse("mls --format=jpg in.png out.png", "the extension chooses")

    def test_masks_and_no_data(self):
        self.refuse("fill --invert-mask in.png out.png", "--invert-mask needs --mask")
        self.refuse("fill --source=in.png in.png out.png", "fill takes no --source")
        self.refuse("heal source=mask.png in.png out.png", "write --source=FILE")
        self.refuse("heal source=1 in.png out.png", "write --source=FILE")
        self.refuse("fill --nodata=none in.png out.png", "--nodata must be a number")
        self.refuse("fill --nodata=0 --nodata=1 in.png out.png", "--nodata is given twice")

    def test_in_place_takes_no_output(self):
        self.refuse("mls --in-place in.png out.png", "out.png does not exist")
        self.refuse("mls --in-place --format=jpg in.png", "cannot go with --format")


class Values(Scratch):
    def test_numbers_under_a_german_locale(self):
        german = warm.german()
        mark = subprocess.check_output(["locale", "decimal_point"], env=self.environment(**german))
        self.assertEqual(mark, b",\n")

        self.save("in.png")
        self.succeed("mls", "sigma=2.5", "in.png", "expected.png")
        self.succeed("mls", "sigma=2", "in.png", "cut.png")
        self.assertGreater(distance(self.pixels("cut.png"), self.pixels("expected.png")), 0)
        for text in "2.5", "2,5", "5/2":
            self.succeed("mls", f"sigma={text}", "in.png", "out.png", **german)
            self.assert_same(self.pixels("out.png"), self.pixels("expected.png"))

    def test_an_argument_without_effect_is_pointed_out(self):
        self.save("in.png")
        result = self.succeed("mls", "method=mls", "m=0.3", "in.png", "out.png")
        self.assertIn("m has no effect", result.stderr)


class Help(Scratch):
    def test_lists_filters_and_arguments(self):
        text = self.succeed("--help").stdout
        for phrase in "\nmls: ", "\ndtv: ", "method=robust-bilateral", "lambda=0", "--in-place":
            self.assertIn(phrase, text)
        self.assertLess(max(map(len, text.splitlines())), 80)

    def test_for_one_filter(self):
        text = self.succeed("dtv", "--help").stdout
        self.assertIn("tolerance=", text)
        self.assertNotIn("\nmls: ", text)

    def test_every_default_that_it_shows_is_accepted(self):
        names = re.findall(r"^([a-z]+): ", self.succeed("--help").stdout, re.M)
        self.assertIn("mls", names)
        for name in names:
            defaults = re.findall(r"^  ([a-z][a-z-]*=\S+)", self.succeed(name, "-h").stdout, re.M)
            self.assertGreater(len(defaults), 3 if name in FIRST_FILTERS else 1)
            self.succeed(name, *defaults, "--version")
