"""The translations against the sources, in gimp-console."""
import gettext
import os
import re
import subprocess
from collections import Counter
from pathlib import Path

import session
from labels import FILL_METHODS, FILTERS, labels, procedure
from session import Gimp

PO = Path(__file__).resolve().parents[2] / "po"
LANGUAGES = ["de", "es", "fr"]
GIMPS_BUTTONS = ["_OK", "_Cancel", "_Reset", "_Load Saved Settings", "_Save Settings"]
# Those that are no argument's label.
BUTTONS = {"mls": ["_Auto"], "denoise": ["Measure _Here", "Measure _Everywhere"],
           "heal": ["_Try Again"], "match": ["E_xport .cube File..."]}
SHOWN_AS_BUTTON = ["cube"]


def label_sets():
    """The labels that can be on the screen together."""
    for name in set(FILTERS) - {"fill"}:
        yield ["_View", *BUTTONS.get(name, [])] + [
            label for setting, label in labels(name).items() if setting not in SHOWN_AS_BUTTON]
    methods = {**FILL_METHODS, "mls": [*FILL_METHODS["mls"], "m"],
               "rbf": [*FILL_METHODS["rbf"], "width"]}
    optional = {setting for own in methods.values() for setting in own}
    for own in methods.values():
        yield ["_View"] + [label for setting, label in labels("fill").items()
                           if setting in own or setting not in optional]


class Catalogues(session.Case):
    def test_every_string_is_translated_and_none_is_left_over(self):
        self.assertEqual((PO / "LINGUAS").read_text().split(), LANGUAGES)
        template = subprocess.run([PO / "extract"], capture_output=True, check=True).stdout
        self.assertIn(b'msgid "Robust MLS"', template)
        for language in LANGUAGES:
            catalogue = PO / f"{language}.po"
            for command in (["msgcmp", catalogue, "-"],
                            ["msgfmt", "--check", "--check-accelerators=_", "-o", "-", catalogue]):
                with self.subTest(language=language, tool=command[0]):
                    check = subprocess.run(command, input=template, capture_output=True)
                    self.assertEqual((check.returncode, check.stderr.decode()), (0, ""))

    def assert_distinct(self, texts):
        keys = [re.search("_(.)", text) for text in texts]
        self.assertTrue(all(keys), texts)
        counts = Counter(key[1].lower() for key in keys)
        self.assertEqual([key.string for key in keys if counts[key[1].lower()] > 1], [])

    def test_every_control_has_a_mnemonic_of_its_own(self):
        for language in "en", *LANGUAGES:
            ours = gettext.translation("refit", Path(os.environ["REFIT_BUILD"], "po"), [language],
                                       fallback=language == "en")
            gimps = gettext.translation("gimp30-libgimp", Gimp.locale_directory(), [language],
                                        fallback=language == "en")
            # In Spanish, two of GIMP's own buttons share a key.
            taken = {re.search("_.", gimps.gettext(text))[0].lower() for text in GIMPS_BUTTONS}
            with self.subTest(language):
                for together in label_sets():
                    self.assert_distinct([*taken, *map(ours.gettext, together)])
                self.assert_distinct([ours.gettext(procedure(name).get_menu_label())
                                      for name in FILTERS if "Refit" in session.menu_of(name)])
