"""Every filter on the images that people really have."""

import numpy as np

from pictures import damaged, psnr, scene, scratches, with_alpha
from session import (LINEAR, PERCEPTUAL, Case, Gimp, Precision, Refused, add_layer, apply,
                     coverage, filtered, new_layer, read, select, select_mask, stored, write)

# How far one step of each precision moves a perceptual value in the pictures' range.
STEPS = {Precision.U8_NON_LINEAR: 1 / 255, Precision.U16_NON_LINEAR: 2e-5,
         Precision.U16_LINEAR: 1e-4, Precision.U32_NON_LINEAR: 1e-6, Precision.U32_LINEAR: 1e-6,
         Precision.FLOAT_LINEAR: 1e-6}


def light(values):
    return np.where(values > 0.04045, ((np.abs(values) + 0.055) / 1.055) ** 2.4, values / 12.92)


class AnyFilter:
    name = None
    # Arguments that make the filter work on its own kind of damage, whatever is selected.
    arguments = {}

    def picture(self, **shape):
        return damaged(self.name, **shape)

    def run_on(self, *drawables, **more):
        apply(self.name, *drawables, **self.arguments, **more)

    def expected(self, pixels):
        return filtered(self.name, pixels)

    def assert_alike(self, actual, expected, step):
        """Within rounding. A tie between two patches or knots may tip, and move a few pixels."""
        error = np.abs(actual - expected)
        self.assertLess(np.quantile(error, 0.9), step + 1e-4)
        self.assertLess(error.max(), step + 0.02)

    def test_precisions_agree(self):
        expected = self.expected(self.picture())
        for precision, step in STEPS.items():
            with self.subTest(precision.value_nick):
                self.assert_alike(filtered(self.name, self.picture(), precision), expected, step)

    def test_precisions_that_round_the_picture_itself(self):
        for precision, step in ((Precision.U8_LINEAR, 0.6 / 255), (Precision.HALF_LINEAR, 5e-4),
                                (Precision.HALF_NON_LINEAR, 1e-3)):
            layer = new_layer(self.picture(), precision)
            expected = self.expected(read(layer))
            self.run_on(layer)
            self.assert_alike(light(read(layer)), light(expected), step)

    def test_grey_with_and_without_alpha(self):
        for alpha in (False, True):
            pixels = self.picture(channels=1, alpha=alpha)
            result = filtered(self.name, pixels, Precision.U8_NON_LINEAR)[..., :1]
            clean = scene(channels=1)
            self.assertGreater(psnr(result, clean), psnr(pixels[..., :1], clean) + 4)

    def test_a_wide_gamut_survives_in_either_encoding(self):
        results = []
        for precision in (Precision.FLOAT_NON_LINEAR, Precision.FLOAT_LINEAR):
            layer = new_layer(self.picture())
            image = layer.get_image()
            image.set_color_profile(Gimp.ColorProfile.new_rgb_adobe())
            if precision != image.get_precision():
                image.convert_precision(precision)
            before = read(layer)  # as sRGB
            self.run_on(layer)
            results.append(read(layer))
            self.assertGreater(np.abs(results[-1] - before).max(), 0.05)
            known = ~scratches()
            self.assert_same(np.median((results[-1] - before)[known], axis=0), 0, within=0.01)
        self.assert_alike(*results, 1e-3)

    def test_hdr_and_negative_values_survive(self):
        pixels = self.picture()
        pixels[:, :32, :3], pixels[:, 64:, :3] = -0.02, 40
        layer = new_layer(pixels, Precision.FLOAT_LINEAR, LINEAR)
        self.run_on(layer)
        result = read(layer, LINEAR)[30:45, :, :3]
        self.assert_same(result[:, :10], -0.02, within=1e-3)
        self.assert_same(result[:, 88:], 40, within=0.2)

    def test_nan_does_not_spread(self):
        pixels = self.picture()
        pixels[40, 30, :3], pixels[50, 80, 1] = np.nan, np.inf
        result = filtered(self.name, pixels).copy()
        result[40, 30] = result[50, 80] = 0
        self.assertTrue(np.isfinite(result).all())
        self.assertLess(result.max(), 1.1)

    def test_offset_layers_of_any_size(self):
        expected = self.expected(self.picture())
        for canvas, offset in (((200, 200), (31, 17)), ((40, 30), (-25, -19))):
            image = Gimp.Image.new_with_precision(*canvas, Gimp.ImageBaseType.RGB,
                                                  Precision.FLOAT_NON_LINEAR)
            layer = add_layer(image, self.picture(), offset)
            self.run_on(layer)
            self.assert_same(read(layer), expected)

    def test_a_cropped_image(self):
        layer = new_layer(self.picture())
        layer.get_image().crop(60, 50, 13, 9)
        self.run_on(layer)
        self.assert_same(read(layer), self.expected(self.picture()[9:59, 13:73]))

    def check_selection(self, precision, step):
        image = Gimp.Image.new_with_precision(120, 100, Gimp.ImageBaseType.RGB, precision)
        layer = add_layer(image, self.picture(alpha=True), (-6, 11))
        whole = add_layer(image, self.picture(alpha=True))
        self.run_on(whole)
        before, bytes_before, after = read(layer), stored(layer), read(whole)
        image.select_ellipse(Gimp.ChannelOps.REPLACE, -10, 15, 70, 50)  # touches the border
        Gimp.Selection.feather(image, 9)
        share = np.pad(coverage(image), ((0, 0), (6, 0)))[11:83, :96, None]
        self.run_on(layer)

        outside = share[..., 0] == 0
        self.assert_same(stored(layer)[outside], bytes_before[outside])
        alpha = before[..., 3:] + share * (after[..., 3:] - before[..., 3:])
        mixed = (light(before) * before[..., 3:] * (1 - share) +
                 light(after) * after[..., 3:] * share)
        result = read(layer)
        self.assert_same(result[..., 3:], alpha, within=step)
        self.assert_same((light(result) * alpha)[..., :3], mixed[..., :3], within=2 * step)

    def test_a_feathered_selection_in_8_bits(self):
        self.check_selection(Precision.U8_NON_LINEAR, 1 / 255)

    def test_a_feathered_selection_in_16_bits(self):
        self.check_selection(Precision.U16_NON_LINEAR, 1e-4)

    def test_a_feathered_selection_in_floats(self):
        self.check_selection(Precision.FLOAT_NON_LINEAR, 1e-4)

    def test_a_selection_that_misses_the_layer(self):
        image = Gimp.Image.new(200, 200, Gimp.ImageBaseType.RGB)
        layer = add_layer(image, self.picture())
        before = stored(layer)
        select(image, 150, 150, 30, 30)
        apply(self.name, layer)
        self.assert_same(stored(layer), before)

    def test_several_layers(self):
        first, second = self.picture(), self.picture(width=50, height=60)
        layer = new_layer(first)
        other = add_layer(layer.get_image(), second, (5, 5))
        self.run_on(layer, other)
        self.assert_same(read(layer), self.expected(first))
        self.assert_same(read(other), self.expected(second))

    def test_a_layer_with_an_effect_keeps_it(self):
        layer = new_layer(self.picture())
        layer.append_filter(Gimp.DrawableFilter.new(layer, "gegl:invert-gamma", "Invert"))
        self.run_on(layer)
        self.assert_same(read(layer), self.expected(self.picture()))
        self.assertEqual([effect.get_name() for effect in layer.get_filters()], ["Invert"])

    def test_tiny_and_constant_images(self):
        for height, width in ((1, 1), (1, 40), (40, 1), (30, 30)):
            pixels = with_alpha(np.full((height, width, 3), 0.4))
            given = pixels.copy()
            if width * height > 1 and self.name == "fill":
                given[height // 2, width // 2] = 0
            self.assert_same(filtered(self.name, given), pixels, within=1e-5)

    def refuse(self, advice, *drawables):
        before = stored(drawables[0])
        with self.assertRaisesRegex(Refused, advice):
            self.run_on(*drawables)
        self.assert_same(stored(drawables[0]), before)

    def test_an_indexed_image_is_refused(self):
        layer = new_layer(self.picture(), Precision.U8_NON_LINEAR)
        layer.get_image().convert_indexed(Gimp.ConvertDitherType.NONE,
                                          Gimp.ConvertPaletteType.WEB, 0, False, False, "")
        self.refuse("Mode > RGB", layer)

    def test_a_group_is_refused_and_no_layer_changes(self):
        layer = new_layer(self.picture())
        group = Gimp.GroupLayer.new(layer.get_image(), "folder")
        layer.get_image().insert_layer(group, None, 0)
        self.refuse("folder.*layers inside", layer, group)

    def test_locked_pixels_are_refused(self):
        layer = new_layer(self.picture())
        layer.set_lock_content(True)
        self.refuse("Unlock", layer)

    def masks(self):
        layer = new_layer(scene(), Precision.U8_NON_LINEAR)
        layer.add_mask(layer.create_mask(Gimp.AddMaskType.WHITE))
        channel = Gimp.Selection.save(layer.get_image())
        # Each with the encoding that it is stored in.
        return (layer.get_mask(), LINEAR), (channel, PERCEPTUAL)


class Smoothing(AnyFilter):
    def test_masks_and_channels(self):
        pixels = self.picture(channels=1)
        for drawable, formats in self.masks():
            write(drawable, pixels, formats)
            self.run_on(drawable)
            self.assert_alike(read(drawable, formats), self.expected(pixels), 0.5 / 255)

    def test_locked_alpha(self):
        pixels = with_alpha(self.picture(), np.linspace(0.2, 1, 96))
        layer = new_layer(pixels)
        layer.set_lock_alpha(True)
        self.run_on(layer)
        self.assert_same(read(layer), self.expected(pixels), within=1e-5)

    def test_a_channel_that_is_switched_off_stays(self):
        layer = new_layer(self.picture())
        layer.get_image().set_component_active(Gimp.ChannelType.GREEN, False)
        select(layer.get_image(), 0, 0, 96, 72)
        self.run_on(layer)
        self.assert_same(read(layer)[..., 1], self.picture()[..., 1])
        self.assert_same(read(layer)[..., ::2], self.expected(self.picture())[..., ::2])

    def test_a_transparent_image_stays(self):
        pixels = with_alpha(self.picture(), 0)
        self.assert_same(filtered(self.name, pixels), pixels)


class Mls(Smoothing, Case):
    name = "mls"

    def test_a_window_larger_than_the_image(self):
        y, x = np.mgrid[:9, :12]
        ramp = np.dstack([0.2 + 0.03 * x + 0.02 * y])
        self.assert_same(filtered("mls", ramp, sigma=40, method="mls"), ramp, within=1e-3)


class Dtv(Smoothing, Case):
    name = "dtv"


class Denoise(Smoothing, Case):
    name = "denoise"


class Fill(AnyFilter, Case):
    name = "fill"
    arguments = {"missing": "transparent"}

    def test_masks_and_channels(self):
        clean = scene(channels=1)
        for drawable, formats in self.masks():
            write(drawable, np.where(scratches()[..., None], 0, clean), formats)
            select_mask(drawable.get_image(), scratches())
            apply("fill", drawable)
            self.assertGreater(psnr(read(drawable, formats), clean), 38)

    def test_locked_alpha_refuses_to_fill_transparency(self):
        layer = new_layer(self.picture())
        layer.set_lock_alpha(True)
        self.refuse("Unlock", layer)

    def test_locked_alpha_stays_under_a_filled_selection(self):
        pixels = with_alpha(self.picture()[..., :3], np.where(scratches(), 0.5, 1))
        layer = new_layer(pixels)
        layer.set_lock_alpha(True)
        select_mask(layer.get_image(), scratches())
        apply("fill", layer)
        self.assert_same(read(layer)[..., 3], pixels[..., 3])
        self.assertGreater(psnr(read(layer)[..., :3], scene()), 38)

    def test_a_transparent_image_is_refused(self):
        self.refuse("Nothing is known", new_layer(with_alpha(scene(), 0)))
