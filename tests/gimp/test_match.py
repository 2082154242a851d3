"""Match Colors in GIMP: the procedure, and the effect that needs no reference."""

import tempfile
from pathlib import Path

import numpy as np

import test_effects
from pictures import in_8_bits, psnr, scene, tiles, with_alpha
from session import (Case, Gimp, Precision, Refused, add_layer, apply, filtered, load, new_layer,
                     read, save, select, stored, with_effects)

LUMA = np.array([0.2126, 0.7152, 0.0722])


def graded(pixels):
    return in_8_bits(pixels ** (0.7, 1.1, 1.5) * 0.9 + 0.1 * pixels[..., ::-1])


def reference_layer():
    """Of another image, with another size, precision and alpha."""
    return new_layer(with_alpha(graded(scene()).repeat(2, 0).repeat(2, 1)), Precision.U16_LINEAR)


class Procedure(Case):
    def test_the_reference_may_be_of_any_image(self):
        result = filtered("match", scene(), Precision.U8_NON_LINEAR, reference=reference_layer())
        self.assertGreater(psnr(result, graded(scene())), 46)

    def test_a_layer_of_the_same_image_and_a_selection(self):
        layer = new_layer(with_alpha(scene(), 0.5))
        reference = add_layer(layer.get_image(), graded(scene()), (30, -20))
        select(layer.get_image(), 0, 0, 40, 72)
        apply("match", layer, reference=reference)
        self.assert_same(read(layer)[:, 40:, :3], scene()[:, 40:])
        self.assert_same(read(layer)[..., 3], 0.5)
        self.assertGreater(psnr(read(layer)[:, :40, :3], graded(scene())[:, :40]), 46)
        self.assert_same(read(reference), graded(scene()))

    def test_the_references_profile_is_respected(self):
        reference = new_layer(graded(scene()))
        self.assertTrue(reference.get_image().convert_color_profile(
            Gimp.ColorProfile.new_rgb_adobe(), Gimp.ColorRenderingIntent.RELATIVE_COLORIMETRIC,
            False))
        result = filtered("match", scene(), reference=reference)
        self.assertGreater(psnr(result, graded(scene())), 46)

    def test_grey_and_colour_mix(self):
        grey = scene(channels=1)
        darker = new_layer(np.repeat(grey**2, 3, axis=2))
        self.assertGreater(psnr(filtered("match", grey, reference=darker), grey**2), 46)
        result = filtered("match", scene(), reference=new_layer(grey))
        self.assertGreater(psnr(result, grey), 46)
        self.assert_same(np.ptp(result, axis=2), 0, within=1e-4)

    def test_before_teaches_another_picture(self):
        part = scene()[::-1, 20:]
        result = filtered("match", part, reference=reference_layer(), before=new_layer(scene()))
        self.assertGreater(psnr(result, graded(part)), 46)

    def test_a_palette_from_an_unrelated_picture(self):
        result = filtered("match", scene(), reference=new_layer(tiles(50, 50)))
        self.assert_same(result.mean((0, 1)), tiles(50, 50).mean((0, 1)), within=0.02)

    def test_the_cube_is_written(self):
        with tempfile.TemporaryDirectory() as folder:
            cube = Path(folder, "look.cube")
            filtered("match", scene(), reference=new_layer(scene()), cube=str(cube))
            table = np.loadtxt(cube, skiprows=2)
        self.assert_same(table[:, ::-1], np.indices((33, 33, 33)).reshape(3, -1).T / 32)

    def test_without_colours_to_take_nothing_changes(self):
        layer = new_layer(scene())
        before = stored(layer)
        with self.assertRaisesRegex(Refused, "Choose a reference"):
            apply("match", layer)
        with self.assertRaisesRegex(Refused, "reference has no colors"):
            apply("match", layer, reference=new_layer(with_alpha(scene(), 0)))
        self.assert_same(stored(layer), before)


class Effect(Case):
    def test_it_outlives_its_reference_and_an_xcf(self):
        reference, layer = reference_layer(), new_layer(scene())
        expected = filtered("match", scene(), reference=reference, strength=0.8)
        apply("match", layer, reference=reference, strength=0.8, keep_editable=True)
        reference.get_image().delete()
        self.assert_same(read(layer), scene())
        copy = test_effects.reloaded(layer.get_image()).get_layers()[0]
        shown = with_effects(layer)
        self.assert_same(shown, expected, within=1e-5)
        self.assert_same(with_effects(copy), shown)

    def test_strength_and_brightness_stay_editable(self):
        reference, layer = reference_layer(), new_layer(scene())
        apply("match", layer, reference=reference, keep_editable=True)
        layer = test_effects.reloaded(layer.get_image()).get_layers()[0]
        [effect] = layer.get_filters()
        effect.get_config().set_property("strength", 0.5)
        effect.get_config().set_property("keep-brightness", True)
        effect.update()
        expected = filtered("match", scene(), reference=reference, strength=0.5,
                            keep_brightness=True)
        self.assert_same(with_effects(layer), expected, within=1e-5)
        self.assert_same(expected @ LUMA, scene() @ LUMA, within=1e-5)
        self.assertGreater(np.abs(expected - scene()).max(), 0.03)

    def test_without_a_table_it_changes_nothing(self):
        layer = new_layer(scene(), Precision.U8_NON_LINEAR)
        before = stored(layer)
        layer.merge_filter(Gimp.DrawableFilter.new(layer, "refit:match", ""))
        self.assert_same(stored(layer), before)

    def test_the_first_xcf_still_renders_alike(self):
        effect, result = load(test_effects.FIXTURES / "match.xcf").get_layers()
        self.assertGreater(np.abs(read(effect) - read(result)).max(), 0.05)
        self.assert_same(with_effects(effect), read(result), within=1.01 / 255)

    def write_fixture(self):
        """No test. The fixture of a released filter never changes."""
        arguments = dict(reference=reference_layer(), strength=1.2, keep_brightness=True)
        result = new_layer(scene(), Precision.U8_NON_LINEAR)
        apply("match", result, **arguments)
        apply("match", add_layer(result.get_image(), scene()), keep_editable=True, **arguments)
        save(result.get_image(), test_effects.FIXTURES / "match.xcf")
