"""Pin Warp as a procedure and as a layer effect."""

import numpy as np

import test_effects
from pictures import noisy, scene, with_alpha
from session import (LINEAR, Case, Gimp, Precision, Refused, add_layer, apply, filtered, menu_of,
                     new_layer, read, select, stored, with_effects)

PINS = "5,6:7.5,4 58,8:55,11.25 8,57:6,55 56,58:58,54 30.5,31.5:37.5,27.5"


def centre_of(weights):
    y, x = np.mgrid[:weights.shape[0], :weights.shape[1]] + 0.5
    return np.array([(weights * x).sum(), (weights * y).sum()]) / weights.sum()


class Procedure(Case):
    def test_it_is_among_the_distortions(self):
        self.assertEqual(menu_of("warp"), ("Filters", "Distorts", "Pin Warp"))

    def test_pins_that_stay_change_no_bit_and_add_no_alpha(self):
        for precision in (Precision.U8_NON_LINEAR, Precision.U16_LINEAR, Precision.U32_NON_LINEAR,
                          Precision.FLOAT_LINEAR):
            for pins in "", "10.3,10:10.3,10 50,40:50,40":
                layer = new_layer(noisy(scene()), precision)
                before = stored(layer)
                apply("warp", layer, pins=pins)
                self.assert_same(stored(layer), before)

    def test_one_pin_shifts_and_uncovers(self):
        pixels = noisy(scene())
        for precision in Precision.U8_NON_LINEAR, Precision.U16_LINEAR, Precision.FLOAT_NON_LINEAR:
            layer, expected = new_layer(pixels, precision), new_layer(pixels, precision)
            expected.add_alpha()
            apply("warp", layer, pins="10,10:15,7")
            self.assert_same(stored(layer)[:-3, 5:], stored(expected)[3:, :-5])
            self.assert_same(read(layer)[-3:, :, 3], 0)
            self.assert_same(read(layer)[:, :5, 3], 0)

    def test_the_edge_repeats_without_alpha(self):
        pixels = noisy(scene())
        self.assert_same(filtered("warp", pixels, pins="0,0:4,0", outside="edge"),
                         np.pad(pixels, ((0, 0), (4, 0), (0, 0)), "edge")[:, :-4])

    def test_a_dot_follows_its_pin_in_the_layers_own_coordinates(self):
        pixels = np.zeros((64, 64, 1))
        pixels[31, 30] = 1
        results = set()
        for arguments in {}, dict(mode="similarity"), dict(mode="affine"), dict(falloff=2):
            image = Gimp.Image.new_with_precision(90, 90, Gimp.ImageBaseType.GRAY,
                                                  Precision.FLOAT_NON_LINEAR)
            layer = add_layer(image, pixels, (11, -4))
            apply("warp", layer, pins=PINS, **arguments)
            self.assert_same(centre_of(read(layer)[..., 0]), (37.5, 27.5), within=0.2)
            results.add(read(layer).tobytes())
        self.assertEqual(len(results), 4)

    def test_a_selection_takes_from_beyond_itself(self):
        pixels = with_alpha(noisy(scene()))
        layer = new_layer(pixels)
        select(layer.get_image(), 20, 16, 30, 24)
        apply("warp", layer, pins=PINS)
        expected = pixels.copy()
        expected[16:40, 20:50] = filtered("warp", pixels, pins=PINS)[16:40, 20:50]
        self.assert_same(read(layer), expected, within=1e-5)

    def test_what_cannot_be_transparent_repeats_its_edge(self):
        layer = new_layer(scene())
        mask = layer.create_mask(Gimp.AddMaskType.WHITE)
        layer.add_mask(mask)
        apply("warp", mask, pins=PINS)
        self.assert_same(read(mask, LINEAR), 1, within=1e-5)

    def test_heights_keep_their_values_and_voids(self):
        heights = np.tile(np.arange(64.0) * 50 - 1000, (48, 1))[..., None]
        heights[20, 30] = np.nan
        layer = new_layer(heights, Precision.FLOAT_LINEAR, LINEAR)
        apply("warp", layer, pins="0,0:2.25,0", outside="edge")
        result = read(layer, LINEAR)
        self.assertEqual(np.argwhere(np.isnan(result)).tolist(), [[20, 32, 0]])
        self.assert_same(result[:15, 5:], heights[:15, 5:] - 112.5, within=1e-3)

    def test_malformed_pins_are_refused_with_the_place(self):
        layer = new_layer(scene())
        before = stored(layer)
        for editable in False, True:
            with self.assertRaisesRegex(Refused, "Pin 2, at character 12: a colon is missing"):
                apply("warp", layer, pins="1,2:3,4 5,6;7,8", keep_editable=editable)
        self.assert_same(stored(layer), before)
        self.assertEqual(layer.get_filters(), [])


class Effect(test_effects.AnyEffect, Case):
    name = "warp"
    arguments = dict(pins=PINS, mode="similarity", falloff=1.5)

    def picture(self, *size, **more):
        return with_alpha(scene(*size, **more))

    def test_with_a_selection_it_reloads_to_the_same_pixels(self):
        """An effect sees only what is selected, so it could not take from beyond."""
        layer = new_layer(self.picture())
        select(layer.get_image(), 20, 16, 30, 24)
        with self.assertRaisesRegex(Refused, "selection"):
            self.add_effect(layer)
        self.assertEqual(layer.get_filters(), [])

    def test_the_pins_outlive_an_xcf_and_can_be_changed(self):
        pixels = scene()
        layer = new_layer(pixels)
        self.add_effect(layer)
        copy = test_effects.reloaded(layer.get_image()).get_layers()[0]
        [effect] = copy.get_filters()
        self.assertEqual(effect.get_config().get_property("pins"), PINS)
        effect.get_config().set_property("pins", "0,0:3,0")
        effect.update()
        shown = with_effects(copy)
        self.assert_same(shown[:, 3:, :3], pixels[:, :-3], within=1e-5)
        self.assert_same(shown[:, :3, 3], 0)

    def test_the_effect_follows_a_change_far_from_where_it_shows(self):
        layer = new_layer(with_alpha(np.zeros((40, 700, 3))))
        apply("warp", layer, pins="0,0:600,0", keep_editable=True)
        image = layer.get_image()
        self.assert_same(read(Gimp.Layer.new_from_visible(image, image, ""))[:, 600:, :3], 0)
        select(image, 10, 10, 8, 8)
        layer.edit_fill(Gimp.FillType.WHITE)
        Gimp.Selection.none(image)
        self.assert_same(read(Gimp.Layer.new_from_visible(image, image, ""))[10:18, 610:618], 1,
                         within=1e-5)
