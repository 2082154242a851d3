"""What each filter adds to the dialog frame."""
import re

import numpy as np

import dialogs
import pictures
import session
from desktop import HEIGHT, box_of, wait_for
from dialogs import in_bytes
from labels import FILL_METHODS, choice_label, labels, plain
from session import Precision

SIZE = 320, 240


def batch(name, pixels, **settings):
    return in_bytes(session.filtered(name, pixels, Precision.U8_NON_LINEAR, **settings))


def shown(dialog):
    return [control.get_name() for control in dialog.controls()]


class Smoothing(dialogs.Case):
    def test_auto_follows_the_noise(self):
        found = []
        for levels in 5, 25:
            original = pictures.noisy(pictures.scene(*SIZE), levels)
            dialog = self.open_on("mls", original)
            initial = dialog.value("Edge threshold")
            dialog.click("Auto")
            wait_for("a new m", lambda: dialog.value("Edge threshold") != initial)
            sigma, m = dialog.value("Smoothing width"), dialog.value("Edge threshold")
            found.append((sigma, m))
            dialog.wait_for_picture(batch("mls", original, sigma=sigma, m=m))
            dialog.close("Cancel")
            self.display.delete()
        self.assertTrue(np.greater(found[1], found[0]).all(), found)

    def test_total_variation(self):
        original = pictures.damaged("dtv", *SIZE)
        dialog = self.open_on("dtv", original)
        dialog.wait_for_picture(batch("dtv", original))
        self.assertEqual(dialog.widgets("radio button", "Knots"), [])
        dialog.set("Fidelity", 5)
        expected = batch("dtv", original, lambda_=5.0)
        dialog.wait_for_picture(expected)
        dialog.close("OK")
        self.assert_same(session.stored(self.layer), expected)


class Denoise(dialogs.Case):
    def test_it_shows_the_noise_of_the_whole_layer_and_follows_the_strength(self):
        original = pictures.noisy(pictures.scene(*SIZE, channels=1), levels=12)
        dialog = self.open_on("denoise", original)
        self.assertEqual([label.split()[0] for label in shown(dialog)[:2]], ["Strength", "Color"])
        note = dialog.find("label", "Noise found").get_name()
        self.assertAlmostEqual(float(re.search(r"\d+\.\d", note)[0]), 12, delta=1.2)
        dialog.wait_for_picture(batch("denoise", original))
        for zoom in "200%", "300%", "400%", "600%":
            dialog.click("Zoom in")
            dialog.find("label", zoom)
        dialog.set("Strength", 0.5)
        expected = batch("denoise", original, strength=0.5)
        dialog.wait_for_picture(expected.repeat(6, axis=0).repeat(6, axis=1))
        self.assertEqual(dialog.find("label", "Noise found").get_name(), note)
        dialog.close("OK")
        self.assert_same(session.stored(self.layer), expected)

    def test_it_measures_in_the_visible_part_when_asked(self):
        clean = pictures.scene(*SIZE, channels=1)
        original = pictures.noisy(clean, levels=8)
        original[60:180, 80:240] = pictures.noisy(clean, levels=16)[60:180, 80:240]
        dialog = self.open_on("denoise", original)
        whole = dialog.find("label", "Noise found").get_name()
        self.assertIn("varies across", whole)
        dialog.wait_for_grey("button", "Measure Everywhere")
        for zoom in "200%", "300%", "400%", "600%":
            dialog.click("Zoom in")
            dialog.find("label", zoom)

        def note():
            return dialog.find("label", "Noise found").get_name()
        dialog.click("Measure Here")
        wait_for("another note", lambda: note() != whole)
        self.assertAlmostEqual(float(re.search(r"\d+\.\d", note())[0]), 16, delta=1.6)
        dialog.click("Measure Everywhere")
        wait_for("the first note", lambda: note() == whole)
        dialog.click("Measure Here")
        wait_for("another note", lambda: note() != whole)
        dialog.close("OK")
        result = session.stored(self.layer).astype(float)
        outside = np.s_[:40]
        self.assertLess(np.abs(np.diff(result[outside], 2, axis=0)).mean(),
                        np.abs(np.diff(batch("denoise", original)[outside].astype(float), 2,
                                       axis=0)).mean())

    def test_the_best_effort_fills_in_to_what_ok_writes(self):
        original = pictures.noisy(pictures.scene(*SIZE, channels=1), levels=25)
        dialog = self.open_on("denoise", original)
        dialog.pick("Effort", choice_label("denoise", "effort", "best"))
        expected = batch("denoise", original, effort="best")
        self.assertTrue((expected != batch("denoise", original)).any())
        dialog.wait_for_picture(expected)
        dialog.close("OK")
        self.assert_same(session.stored(self.layer), expected)

    def test_the_noise_of_a_dark_frame_is_told_in_digits_that_matter(self):
        original = pictures.noisy(pictures.scene(*SIZE, channels=1), levels=12) / 1000
        dialog = self.open_on("denoise", original, Precision.FLOAT_NON_LINEAR)
        self.assertRegex(dialog.find("label", "Noise found").get_name(),
                         r"found: 0\.01\d levels\. That is \d\.\d% of the range")


class Fill(dialogs.Case):
    def test_each_method_shows_its_own_settings_and_result(self):
        original = pictures.damaged("fill", *SIZE)
        dialog = self.open_on("fill", original)
        dialog.wait_for_picture(batch("fill", original)[..., :3])
        common = shown(dialog)
        for method, settings in FILL_METHODS.items():
            own = [plain(labels("fill")[setting]) for setting in settings]
            dialog.pick("Method", choice_label("fill", "method", method))
            wait_for(f"the settings of {method}",
                     lambda: [label for label in shown(dialog) if label not in common] == own)
            dialog.wait_for_picture(batch("fill", original, method=method)[..., :3])
            self.assertLessEqual(box_of(dialog.window)[3], HEIGHT)
        dialog.pick("Method", choice_label("fill", "method", "rbf"))
        dialog.pick("Blending", choice_label("fill", "kernel", "gaussian"))
        dialog.find("spin button", "Kernel width")

    def test_it_says_what_is_wrong_and_follows_a_selection_made_meanwhile(self):
        original = pictures.damaged("mls", *SIZE)
        dialog = self.open_on("fill", original)
        image = self.layer.get_image()
        dialog.find("label", "Nothing is missing")
        dialog.wait_for_picture(in_bytes(original))

        with dialog.left():
            session.select(image, 0, 0, *SIZE)
        dialog.find("label", "Nothing is known")
        dialog.wait_for_grey("button", "OK")

        with dialog.left():
            session.select(image, 100, 80, 40, 9)
        twin = image.duplicate().get_layers()[0]
        session.apply("fill", twin)
        self.assertTrue((session.stored(twin) != in_bytes(original)).any())
        dialog.wait_for_picture(session.stored(twin))
        dialog.wait_for_grey("check box", "Keep editable")
        dialog.close("OK")
        self.assert_same(session.stored(self.layer), session.stored(twin))
