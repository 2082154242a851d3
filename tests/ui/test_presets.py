"""Settings that the dialogs of commit 3c0222e saved. Each value in them is not the default."""
import re
import shutil
from pathlib import Path

import dialogs
import pictures
import session
from session import Gimp

FIXTURES = Path(__file__).parents[1] / "gimp/fixtures"


def saved(name, kind):
    return Path(Gimp.directory(), "plug-in-settings",
                f"GimpProcedureConfigRun-plug-in-refit-{name}.{kind}")


def values_in(path):
    def value(text):
        if text in ("yes", "no"):
            return text == "yes"
        return text.strip('"') if '"' in text else int(text) if text.isdigit() else float(text)
    return {name: value(text) for name, text in re.findall(r"^\((\S+) (.*)\)$", path.read_text(),
                                                           re.M)}


class Released(dialogs.Case):
    def check(self, name, count):
        preset = values_in(FIXTURES / f"{name}.preset")
        self.assertEqual(len(preset), count)
        saved(name, "default").parent.mkdir(exist_ok=True)
        self.addCleanup(Path(shutil.copy(FIXTURES / f"{name}.preset",
                                         saved(name, "default"))).unlink)
        pixels = pictures.damaged(name)
        dialog = self.open_on(name, pixels, session.Precision.FLOAT_NON_LINEAR)
        dialog.click("Load Saved Settings")
        dialog.close("OK")

        used = values_in(saved(name, "last"))
        self.assertEqual({key: used.get(key) for key in preset}, preset)
        self.assertEqual(len(self.layer.get_filters()), 1)
        self.assert_same(session.with_effects(self.layer),
                         session.filtered(name, pixels, **preset | {"keep-editable": False}), 1e-5)

    def test_denoise(self):
        self.check("denoise", 5)

    def test_dtv(self):
        self.check("dtv", 5)

    def test_fill(self):
        self.check("fill", 17)

    def test_mls(self):
        self.check("mls", 14)
