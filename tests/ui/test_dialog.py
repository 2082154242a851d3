"""The dialog frame in GIMP's own window, with Robust MLS in it."""
import numpy as np

import dialogs
import pictures
import session
from desktop import HEIGHT, WIDTH, box_of, wait_for, xdotool
from dialogs import in_bytes
from session import Gimp, Precision

# Larger than the preview, so that it can pan.
SIZE = 900, 700
CLEAR_OF_CAPTIONS = np.s_[40:-40, :]


class DialogCase(dialogs.Case):
    def setUp(self):
        self.original = pictures.damaged("mls", *SIZE)
        self.layer = self.show(session.new_layer(self.original, Precision.U8_NON_LINEAR))

    def batch(self, **settings):
        return in_bytes(session.filtered("mls", self.original, Precision.U8_NON_LINEAR, **settings))

    def pixels(self):
        return session.stored(self.layer)

    def slow_down(self, dialog):
        """Settings at which the picture would take hours."""
        dialog.set("Detail", 4)
        dialog.set("Crispness", 100)
        dialog.set("Smoothing width", 64)


class Applying(DialogCase):
    def test_preview_ok_undo_and_repeat(self):
        at_first, wider = self.batch(), self.batch(sigma=3.0)
        self.assertGreater((at_first != wider).mean(), 0.5)
        dialog = self.open("mls")
        dialog.wait_for_picture(at_first)
        dialog.type(dialogs.mnemonic("mls", "sigma"), 3)
        dialog.wait_for_picture(wider)
        dialog.close("OK")
        self.assert_same(self.pixels(), wider)

        dialogs.choose("Edit", "Undo Robust MLS")
        wait_for("the undo", lambda: np.array_equal(self.pixels(), in_bytes(self.original)))
        dialogs.choose("Filters", 'Repeat "Robust MLS')
        wait_for("the repeat", lambda: np.array_equal(self.pixels(), wider))
        dialogs.wait_for_plug_in_to_end()

        dialogs.choose("Filters", 'Re-Show "Robust MLS')
        dialog = dialogs.Dialog("Robust MLS")
        self.assertEqual(dialog.value("Smoothing width"), 3)
        dialog.reset()
        dialog.wait_for_picture(in_bytes(session.filtered("mls", wider / 255,
                                                          Precision.U8_NON_LINEAR)))

    def test_cancel_during_a_render_changes_nothing(self):
        self.layer.get_image().clean_all()
        dialog = self.open("mls")
        self.slow_down(dialog)
        dialog.find("label", "Rendering…")
        dialog.close("Cancel")
        self.assert_same(self.pixels(), in_bytes(self.original))
        self.assertFalse(self.layer.get_image().is_dirty())

    def test_a_long_run_shows_progress_and_can_be_cancelled(self):
        self.layer.get_image().clean_all()
        for stop in (lambda: dialog.click("Cancel"), lambda: xdotool("key", "Escape"),
                     dialogs.cancel_in_status_bar):
            dialog = self.open("mls")
            self.slow_down(dialog)
            dialog.click("OK")
            dialog.find("progress bar")
            dialog.wait_for_grey("button", "OK")
            stop()
            dialogs.wait_for_plug_in_to_end()
            self.assert_same(self.pixels(), in_bytes(self.original))
            self.assertFalse(self.layer.get_image().is_dirty())

    def test_keep_editable_adds_an_effect_in_place_of_changing_pixels(self):
        dialog = self.open("mls")
        dialog.set("Smoothing width", 2)
        dialog.click("Keep editable", "check box")
        dialog.close("OK")
        self.assert_same(self.pixels(), in_bytes(self.original))
        self.assertEqual([effect.get_operation_name() for effect in self.layer.get_filters()],
                         ["refit:mls"])
        self.assert_same(in_bytes(session.with_effects(self.layer)), self.batch(sigma=2.0), 1)

    def test_a_layer_that_is_deleted_meanwhile(self):
        image = self.layer.get_image()
        session.add_layer(image, self.original)
        image.set_selected_layers([self.layer])
        Gimp.displays_flush()
        dialog = self.open("mls")
        dialog.wait_for_picture(self.batch())
        with dialog.left():
            image.remove_layer(self.layer)
        dialog.find("label", "The layer has changed or is no longer there")
        dialog.wait_for_grey("button", "OK")
        dialog.close("Cancel")


class Looking(DialogCase):
    def test_pan_and_zoom(self):
        result = self.batch()
        dialog = self.open("mls")
        dialog.find("label", "100%")
        x, y = dialog.origin()
        dialog.drag((200, 200), (230, 160))
        wait_for("the pan", lambda: dialog.origin() == (x - 30, y + 40))
        dialog.wait_for_picture(result)

        xdotool("keydown", "ctrl", "click", 4, "keyup", "ctrl")
        dialog.find("label", "200%")
        self.assertEqual(dialog.origin(), (2 * (x - 30) + 230, 2 * (y + 40) + 160))
        xdotool("key", "plus")
        dialog.find("label", "300%")
        dialog.wait_for_picture(result.repeat(3, axis=0).repeat(3, axis=1))

        dialog.click("Whole picture")
        dialog.find("label", "50%")
        halved = result.reshape(SIZE[1] // 2, 2, SIZE[0] // 2, 2, 3).astype(float)
        # A mean of squares is near to one in linear light, and far from the noisy original.
        dialog.wait_for_picture(np.sqrt((halved ** 2).mean(axis=(1, 3))), within=3)
        dialog.click("Actual pixels")
        dialog.find("label", "100%")
        dialog.wait_for_picture(result)

    def test_views(self):
        original, result = in_bytes(self.original), self.batch()
        dialog = self.open("mls")
        dialog.point(100, 100)
        xdotool("mousedown", 3)
        try:
            dialog.wait_for_picture(original, where=CLEAR_OF_CAPTIONS)
        finally:
            xdotool("mouseup", 3)
        dialog.wait_for_picture(result)

        xdotool("key", "alt+v")
        middle = box_of(dialog.canvas)[2] // 2
        dialog.wait_for_picture(original, where=np.s_[40:, :middle - 10])
        dialog.wait_for_picture(result, where=np.s_[40:, middle + 10:])
        dialog.drag((middle, 100), (80, 100))
        dialog.wait_for_picture(result, where=np.s_[40:, 90:])
        dialog.wait_for_picture(original, where=np.s_[40:, :70])

        dialog.click("Difference", "radio button")
        dialog.wait_for_picture(np.clip(128 + 4 * (original.astype(int) - result), 0, 255))

    def test_subsampling_offers_the_knots_and_the_snr(self):
        dialog = self.open("mls")
        dialog.wait_for_grey("radio button", "Knots")
        dialog.set("Fraction", 0.25)
        result, original = (dialog.seen(picture)[1].astype(float) for picture in
                            (self.batch(sample_fraction=0.25), in_bytes(self.original)))
        snr = 20 * np.log10(np.linalg.norm(original - original.mean())
                            / np.linalg.norm(result - original))
        wait_for(f"an SNR of {snr}", lambda: any(
            abs(float(label.get_name().split()[1]) - snr) < 0.006
            for label in dialog.widgets("label", "SNR")))

        dialog.click("Knots", "radio button")
        wait_for("a quarter of the pixels", lambda: abs(
            dialog.seen(self.original)[0][CLEAR_OF_CAPTIONS].any(axis=2).mean() - 0.25) < 0.01)
        dialog.set("Fraction", 1)
        dialog.wait_for_picture(self.batch())

    def test_the_preview_grows_with_the_window(self):
        dialog = self.open("mls")
        x, y, width, height = box_of(dialog.window)
        self.assertTrue(x >= 0 and y >= 0 and x + width <= WIDTH and y + height <= HEIGHT)
        _, _, narrow, high = box_of(dialog.canvas)
        self.assertGreaterEqual(min(narrow, high), 512)
        xdotool("windowmove", dialog.x_window, 0, 0, "windowsize", dialog.x_window, 1300, 600)
        wait_for("a wider preview", lambda: box_of(dialog.canvas)[2] > narrow + 150)
        dialog.wait_for_picture(self.batch())

    def test_controls_come_in_order_and_are_greyed_where_they_do_not_apply(self):
        dialog = self.open("mls")
        self.assertEqual([widget.get_name() for widget in dialog.controls()[:5]],
                         ["Method", "Smoothing width (σ)", "Edge threshold (m)",
                          "Detail (degree s)", "Crispness (iterations)"])
        self.assertEqual(dialog.widgets("combo box", "Window shape"), [])
        dialog.wait_for_grey("spin button", "Edge threshold", False)
        dialog.wait_for_grey("spin button", "Random seed")
        dialog.pick("Method", "Smooth everything")
        dialog.wait_for_grey("spin button", "Edge threshold")
        dialog.wait_for_picture(self.batch(method="mls"))
        dialog.click("Advanced", "toggle button")
        dialog.pick("Window shape", "Box")
        dialog.wait_for_picture(self.batch(method="mls", weight="box"))
        self.assertEqual([c.get_name() for c in dialog.controls() if not c.get_description()], [])


class Images(dialogs.Case):
    def test_one_undo_restores_two_float_layers_under_a_feathered_selection(self):
        original = pictures.damaged("mls", 300, 200)
        layers = [session.new_layer(original)]
        image = layers[0].get_image()
        layers.append(session.add_layer(image, original))
        image.set_selected_layers(layers)
        session.select(image, 80, 50, 120, 90, feather=20)
        twin = image.duplicate().get_layers()[0]
        session.apply("mls", twin)
        self.show(layers[0])

        dialog = self.open("mls")
        dialog.wait_for_picture(session.read(twin) * 255, within=0.51)
        dialog.close("OK")
        for layer in layers:
            self.assert_same(session.read(layer), session.read(twin))
        dialogs.choose("Edit", "Undo Robust MLS")
        wait_for("the undo", lambda: all(np.array_equal(session.read(layer), original)
                                         for layer in layers))

    def check_colours(self, layer, within):
        """The test's screen has no profile, so GIMP takes it for sRGB."""
        twin = layer.get_image().duplicate().get_layers()[0]
        session.apply("mls", twin)
        in_srgb = np.clip(session.read(twin), 0, 1) * 255
        self.show(layer)
        self.open("mls").wait_for_picture(in_srgb, within)
        return in_srgb

    def test_a_wide_gamut_profile(self):
        layer = session.new_layer(pictures.damaged("mls", 300, 200), Precision.U8_NON_LINEAR)
        layer.get_image().set_color_profile(Gimp.ColorProfile.new_rgb_adobe())
        in_srgb = self.check_colours(layer, within=1)
        self.assertGreater(np.abs((in_srgb - session.stored(layer)).mean(axis=(0, 1))).max(), 8)

    def test_linear_grey(self):
        grey = pictures.damaged("mls", 300, 200, channels=1)
        self.check_colours(session.new_layer(grey, Precision.U16_LINEAR), within=1)

    def test_a_single_pixel(self):
        dialog = self.open_on("mls", np.full((1, 1, 3), 0.8))
        dialog.wait_for_picture(np.full((1, 1, 3), 204))
        dialog.click("Whole picture")
        dialog.wait_for_picture(np.full((32, 32, 3), 204))
        dialog.close("OK")
