"""Enlarge: the new image, the methods, the limit and the operation."""

import numpy as np

from pictures import noisy, psnr, scene, with_alpha
from session import (LINEAR, Case, Gegl, Gimp, Precision, Refused, apply, new_layer, read, select,
                     stored)


def enlarged(layer, **arguments):
    [image] = apply("enlarge", layer, **arguments)
    [result] = image.get_layers()
    return result


def halved(pixels):
    return (pixels[::2, ::2] + pixels[1::2, ::2] + pixels[::2, 1::2] + pixels[1::2, 1::2]) / 4


class Enlarge(Case):
    def test_the_new_image_keeps_profile_precision_and_print_size(self):
        layer = new_layer(with_alpha(scene(40, 30)), Precision.U16_NON_LINEAR)
        old = layer.get_image()
        old.set_color_profile(Gimp.ColorProfile.new_rgb_adobe())
        old.set_resolution(100, 150)
        before = stored(layer)
        result = enlarged(layer, factor=2.51)
        new = result.get_image()
        self.assertEqual((new.get_width(), new.get_height()), (100, 75))
        self.assertEqual(new.get_precision(), Precision.U16_NON_LINEAR)
        self.assertTrue(new.get_color_profile().is_equal(old.get_color_profile()))
        self.assert_same(new.get_resolution()[1:], (250, 375), 1e-6)
        self.assertTrue(result.has_alpha())
        self.assert_same(stored(result)[0, 0].view(np.uint16), before[0, 0].view(np.uint16), 600)
        self.assert_same(stored(layer), before)

    def test_nearest_repeats_the_stored_pixels(self):
        for precision in Precision.U8_NON_LINEAR, Precision.U16_LINEAR, Precision.FLOAT_NON_LINEAR:
            layer = new_layer(noisy(scene(20, 14)), precision)
            self.assert_same(stored(enlarged(layer, factor=3, method="nearest")),
                             stored(layer).repeat(3, 0).repeat(3, 1))

    def test_heights_are_interpolated_as_they_are(self):
        slope = np.tile(np.arange(12.0)[:, None] * 100 - 300, (8, 1, 1))
        result = enlarged(new_layer(slope, Precision.FLOAT_LINEAR, LINEAR), method="linear")
        self.assert_same(read(result, LINEAR)[3, 1:-1, 0], np.arange(22) * 50 - 275, 1e-3)

    def test_the_methods_differ_and_auto_is_best(self):
        truth = halved(halved(scene(384, 288)))
        layer = new_layer(halved(truth))
        scores = [psnr(read(enlarged(layer, method=method)), truth)
                  for method in ("auto", "nearest", "linear", "cubic", "spline", "sinc")]
        self.assertEqual(len(set(scores)), 6)
        self.assertGreater(scores[0], max(scores[1:]) + 2)

    def test_noise_is_measured_or_given_in_8_bit_levels(self):
        truth = scene(160, 128)
        layer = new_layer(noisy(halved(truth), 15))
        measured, told, kept = (psnr(read(enlarged(layer, noise=level)), truth)
                                for level in (0, 15, 0.1))
        self.assertAlmostEqual(told, measured, delta=1.5)
        self.assertLess(kept, measured - 5)

    def test_a_selection_gives_its_bounds(self):
        pixels = noisy(scene())
        layer = new_layer(pixels)
        select(layer.get_image(), 10, 20, 30, 15)
        self.assert_same(read(enlarged(layer, method="nearest")),
                         pixels[20:35, 10:40].repeat(2, 0).repeat(2, 1))

    def test_a_result_past_the_limit_is_refused(self):
        for width, height in (4000, 2000), (70000, 1):
            image = Gimp.Image.new(width, height, Gimp.ImageBaseType.GRAY)
            layer = Gimp.Layer.new(image, "large", width, height, Gimp.ImageType.GRAY_IMAGE, 100,
                                   Gimp.LayerMode.NORMAL)
            image.insert_layer(layer, None, 0)
            count = len(Gimp.get_images())
            with self.assertRaisesRegex(Refused, f"{8 * width} × {8 * height}.*500 megapixels"):
                enlarged(layer, factor=8)
            self.assertEqual(len(Gimp.get_images()), count)

    def test_the_operation_gives_the_procedures_pixels(self):
        """Wide enough for several pieces, which the two cut differently."""
        layer = new_layer(noisy(scene(500, 12), 4))
        expected = read(enlarged(layer, factor=2.7))
        graph = Gegl.Node()
        source, node = graph.create_child("gegl:buffer-source"), graph.create_child("refit:enlarge")
        source.set_property("buffer", layer.get_buffer())
        node.set_property("factor", 2.7)
        source.link(node)
        box = node.get_bounding_box()
        self.assertEqual((box.x, box.y, box.width, box.height), (0, 0, 1350, 32))
        result = Gegl.Buffer.new("R'G'B' float", 0, 0, box.width, box.height)
        node.blit_buffer(result, box, 0, Gegl.AbyssPolicy.NONE)
        pixels = np.frombuffer(result.get(box, 1, None, Gegl.AbyssPolicy.NONE), np.float32)
        self.assert_same(pixels.reshape(expected.shape), expected)
