"""The filters as layer effects."""

import tempfile
from pathlib import Path

import numpy as np

from pictures import damaged, noisy, scene, scratches
from session import (Case, Gimp, Precision, Refused, add_layer, apply, filtered, load, new_layer,
                     read, save, select, select_mask, stored, with_effects)

FIXTURES = Path(__file__).parent / "fixtures"


def reloaded(image):
    with tempfile.TemporaryDirectory() as folder:
        save(image, Path(folder, "effect.xcf"))
        return load(Path(folder, "effect.xcf"))


class AnyEffect:
    name = None
    # Far from the defaults, so that a value that is lost on the way shows.
    arguments = None
    with_selection = {}  # further arguments

    def picture(self, *size, **more):
        return damaged(self.name, *size, **more)

    def add_effect(self, *layers, **more):
        apply(self.name, *layers, keep_editable=True, **self.arguments, **more)

    def test_the_effect_equals_the_procedure(self):
        pixels = self.picture(300, 280)
        layer = new_layer(pixels)
        self.add_effect(layer)
        self.assert_same(read(layer), pixels)
        self.assertEqual([effect.get_operation_name() for effect in layer.get_filters()],
                         [f"refit:{self.name}"])
        self.assert_same(with_effects(layer), filtered(self.name, pixels, **self.arguments),
                         within=1e-5)

    def test_the_operations_defaults_are_the_procedures(self):
        pixels = self.picture(channels=1)
        layer = new_layer(pixels, Precision.U8_NON_LINEAR)
        layer.merge_filter(Gimp.DrawableFilter.new(layer, f"refit:{self.name}", ""))
        self.assert_same(read(layer), filtered(self.name, pixels), within=0.51 / 255)

    def test_an_xcf_reloads_to_the_same_pixels(self):
        layer = new_layer(self.picture())
        self.add_effect(layer)
        copy = reloaded(layer.get_image()).get_layers()[0]
        self.assert_same(with_effects(copy), with_effects(layer))

    def test_with_a_selection_it_reloads_to_the_same_pixels(self):
        pixels = self.picture(200, 160)
        image = Gimp.Image.new_with_precision(220, 200, Gimp.ImageBaseType.RGB,
                                              Precision.FLOAT_NON_LINEAR)
        layer = add_layer(image, pixels, (7, 12))
        select(image, 30, 25, 150, 120)
        self.add_effect(layer, **self.with_selection)
        copies = [reloaded(image).get_layers()[0]]
        Gimp.Selection.none(image)
        copies.append(reloaded(image).get_layers()[0])

        shown = with_effects(layer)
        inside = np.zeros((160, 200), bool)
        inside[13:133, 23:173] = True
        self.assert_same(shown[~inside], pixels[~inside], within=1e-5)
        middle = np.s_[60:90, 70:120]
        self.assert_same(shown[middle], filtered(self.name, pixels, **self.arguments)[middle],
                         within=2e-3)
        for copy in copies:
            self.assert_same(with_effects(copy), shown, within=1e-5)

    def test_the_first_releases_xcf_still_renders_alike(self):
        effect, result = load(FIXTURES / f"{self.name}.xcf").get_layers()
        self.assertEqual(len(effect.get_filters()), 1)
        self.assertGreater(np.abs(read(effect) - read(result)).max(), 0.05)
        self.assert_same(with_effects(effect), read(result), within=1.01 / 255)

    def write_fixture(self):
        """No test: makes the fixture of a new filter. Those of released filters never change."""
        pixels = self.picture(64, 64)
        result = new_layer(pixels, Precision.U8_NON_LINEAR)
        apply(self.name, result, **self.arguments)
        self.add_effect(add_layer(result.get_image(), pixels))
        save(result.get_image(), FIXTURES / f"{self.name}.xcf")


class Mls(AnyEffect, Case):
    name = "mls"
    arguments = dict(method="robust-residual", sigma=2.5, m=0.2, degree=1, iterations=3,
                     weight="wendland", loss="l1", start="pixel", sample_fraction=0.5,
                     seed=4000000000, dtv=True, dtv_iterations=4)

    def test_each_layer_gets_its_effect_on_top_of_those_it_has(self):
        layer = new_layer(damaged("mls"))
        other = add_layer(layer.get_image(), 1 - damaged("mls"))
        other.append_filter(Gimp.DrawableFilter.new(other, "gegl:invert-gamma", "Invert"))
        apply("mls", layer, other, keep_editable=True)
        self.assert_same(with_effects(other), with_effects(layer), within=1e-3)

    def test_the_smallest_values_survive_an_xcf(self):
        layer = new_layer(damaged("mls"))
        apply("mls", layer, keep_editable=True, m=1e-6, sigma=0.3, sample_fraction=0.0001)
        config = reloaded(layer.get_image()).get_layers()[0].get_filters()[0].get_config()
        self.assert_same([config.get_property(name) for name in ("m", "sample-fraction")],
                         [1e-6, 0.0001], within=1e-10)

    def test_a_channel_is_refused(self):
        channel = Gimp.Selection.save(new_layer(scene()).get_image())
        with self.assertRaisesRegex(Refused, "Only layers"):
            self.add_effect(channel)


class Dtv(AnyEffect, Case):
    name = "dtv"
    arguments = dict(iterations=40, tolerance=0.002, threshold=0.02)

    def test_what_was_measured_is_stored(self):
        layer = new_layer(damaged("dtv"))
        self.add_effect(layer)
        config = layer.get_filters()[0].get_config()
        self.assertGreater(config.get_property("lambda"), 0)
        self.assertEqual(config.get_property("tolerance"), 0)
        self.assertLess(config.get_property("iterations"), 40)


class Denoise(AnyEffect, Case):
    name = "denoise"
    arguments = dict(strength=0.8, chroma=1.5, impulses="off")

    def test_what_was_measured_outlives_a_change_of_the_layer(self):
        pixels = np.vstack([noisy(scene(), 20), noisy(scene(96, 400), 4)])
        layer = new_layer(pixels)
        self.add_effect(layer)
        copy = reloaded(layer.get_image()).get_layers()[0]
        copy.resize(96, 300, 0, 0)
        self.assert_same(with_effects(copy)[:60], with_effects(layer)[:60], within=1e-5)


class Fill(AnyEffect, Case):
    name = "fill"
    arguments = dict(method="rbf", kernel="thin-plate", neighbours=12)
    with_selection = dict(missing="transparent")

    def test_a_selection_to_fill_is_refused(self):
        layer = new_layer(scene())
        before = stored(layer)
        select_mask(layer.get_image(), scratches())
        with self.assertRaisesRegex(Refused, "not a selection"):
            self.add_effect(layer)
        self.assertEqual(layer.get_filters(), [])
        self.assert_same(stored(layer), before)


class Heal(AnyEffect, Case):
    name = "heal"
    arguments = dict(reach=60, grow=2, seed=4000000000)
    with_selection = dict(missing="transparent")
