"""Remove Screen or Pattern as a procedure and as a layer effect."""

import numpy as np

import test_effects
from pictures import in_8_bits, noisy, psnr, scene, with_alpha
from session import (Case, Precision, Refused, apply, filtered, new_layer, read, select, stored,
                     with_effects)


def wave(pixels, x, y, height=0.05):
    rows, columns = np.indices(pixels.shape[:2])
    return height * np.sin(2 * np.pi * (x * columns + y * rows))[..., None]


def striped(width=128, height=112, channels=3):
    pixels = scene(width, height, channels)
    return in_8_bits(pixels + wave(pixels, 0.15, 0.08) + wave(pixels, -0.05, 0.3))


def printed(pixels):
    """Soft dots, 5 pixels apart at 45 degrees."""
    step = 1 / 5 / np.sqrt(2)
    dots = wave(pixels, step, step, 1) + wave(pixels, step, -step, 1)
    return in_8_bits(pixels + dots * pixels * (1 - pixels) / 2)


def height_of(pixels, x, y):
    return 2 * np.mean((pixels - pixels.mean()) * wave(pixels, x, y, 1))


class Procedure(Case):
    def test_stripes_and_dots_go_at_every_precision(self):
        clean = scene(128, 112)
        for precision in Precision.U8_NON_LINEAR, Precision.U16_LINEAR, Precision.FLOAT_LINEAR:
            self.assertGreater(psnr(filtered("descreen", striped(), precision), clean), 48)
        self.assertGreater(psnr(filtered("descreen", printed(clean)), clean), 35)

    def test_alpha_stays_and_hidden_colour_stays_out(self):
        alpha = np.ones((112, 128))
        alpha[30:50, 40:70], alpha[80:] = 0, 0.6
        pixels = with_alpha(np.where(alpha[..., None] > 0, striped(channels=1), 1), alpha)
        result = filtered("descreen", pixels)
        self.assert_same(result[..., 1], pixels[..., 1])
        self.assertGreater(psnr(result[alpha > 0, 0], scene(128, 112)[alpha > 0, 0]), 48)

    def test_without_a_pattern_no_bit_changes(self):
        for pixels, arguments in ((noisy(scene()), {}), (striped(), dict(strength=0)),
                                  (striped(), dict(sensitivity=0)), (scene(1, 1), {}),
                                  (striped(), dict(peaks="spare:0.15,0.08 spare:0.05,-0.3"))):
            layer = new_layer(pixels, Precision.U16_LINEAR)
            before = stored(layer)
            apply("descreen", layer, **arguments)
            self.assert_same(stored(layer), before)

    def test_peaks_are_spared_and_added(self):
        for arguments in dict(peaks="spare:-0.15,-0.08"), dict(sensitivity=0, peaks="add:-.05,.3"):
            result = filtered("descreen", striped(), **arguments)
            self.assertAlmostEqual(height_of(result, 0.15, 0.08), 0.05, delta=0.002)
            self.assertAlmostEqual(height_of(result, -0.05, 0.3), 0, delta=0.002)

    def test_a_malformed_peak_is_named(self):
        layer = new_layer(striped())
        for peaks, words in (("add:0.1,0 0.2,0", "“0.2,0” is no peak"), ("add:nan,0", "no peak"),
                             ("add:0,1,0,2", "no peak"), ("add:4,0", "finer than the pixels"),
                             ("spare:0,0", "at most 64 pixels"), ("add:0.1,0 " * 49, "At most 48")):
            with self.assertRaisesRegex(Refused, words):
                apply("descreen", layer, peaks=peaks)
        self.assert_same(read(layer), striped())

    def test_a_selection_says_which_picture_of_a_page_is_meant(self):
        clean = scene(900, 256, 1)
        page = clean.copy()
        page[:, :256] += wave(page[:, :256], 0.15, 0.08)
        self.assert_same(filtered("descreen", page), page)
        layer = new_layer(page)
        select(layer.get_image(), 0, 0, 256, 256)
        apply("descreen", layer)
        self.assertGreater(psnr(read(layer)[:, :220], clean[:, :220]), 45)


class Effect(test_effects.AnyEffect, Case):
    name = "descreen"
    arguments = dict(strength=0.8, sensitivity=1.5, peaks="spare:-0.05,0.3")

    def picture(self, *size, **more):
        return striped(*size, **more)

    def write_fixture(self):
        self.picture = lambda *size: printed(scene(*size))
        self.arguments = dict(strength=0.8, peaks="add:0.3,0.1")
        super().write_fixture()

    def test_what_was_found_is_kept_and_not_measured_again(self):
        layer = new_layer(printed(scene(128, 112)))
        apply("descreen", layer, keep_editable=True)
        found = layer.get_filters()[0].get_config().get_property("found")
        self.assertRegex(found, r"^1 3 0 1; 1 .*; end$")

        pixels = striped()
        for text, goes in (("1 3 0 1; end", False),
                           ("1 1 0 1;0 0.5 0.15 0.08 0 0 0 0 0 0;end", True),
                           ("1 3 0 1; 0 1.5 0.15 0.08 0 0 0 0 0 0; end", False)):
            layer = new_layer(pixels)
            apply("descreen", layer, keep_editable=True)
            [effect] = layer.get_filters()
            effect.get_config().set_property("found", text)
            effect.update()
            result = with_effects(test_effects.reloaded(layer.get_image()).get_layers()[0])
            self.assertAlmostEqual(height_of(result, 0.15, 0.08), 0 if goes else 0.05, delta=0.002)
            self.assertAlmostEqual(height_of(result, -0.05, 0.3), 0.05, delta=0.002)
