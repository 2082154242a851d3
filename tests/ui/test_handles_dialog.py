"""Handles on the result, with Pin Warp's pins."""
import dialogs
import pictures
import session
from desktop import Atspi, has_state, wait_for, xdotool
from handles import BLUE, YELLOW, Pins
from session import Precision

SIZE = 480, 360
HELD = "60,40:60,40 420,40:420,40"
BENT = f"{HELD} 240,100:270,70"


class PinCase(dialogs.Case):
    def setUp(self):
        self.original = pictures.tiles(*SIZE)
        self.layer = self.show(session.new_layer(self.original, Precision.U8_NON_LINEAR))

    def warped(self, pins, **settings):
        return dialogs.in_bytes(session.filtered("warp", self.original, Precision.U8_NON_LINEAR,
                                                 pins=pins, **settings))

    def wait_for_warp(self, dialog, pins, **settings):
        expected = self.warped(pins, **settings)
        opaque = expected[..., -1] == 255
        opaque[:120] = False
        self.assertGreater(opaque.mean(), 0.4)
        dialog.wait_for_picture(expected[..., :3], where=opaque)
        return expected


class Mouse(PinCase):
    def test_set_drag_remove_undo_ok_and_repeat(self):
        pins = Pins(SIZE)
        dialog = pins.dialog
        dialog.reset()
        dialog.find("label", "Click to set a pin")
        for place in (60, 40), (420, 40), (100, 300):
            pins.click(*place)
        pins.drag((240, 100), (250, 90))
        pins.wait_for(f"{HELD} 100,300:100,300 240,100:250,90")
        pins.wait_for_mark((60, 40), YELLOW)
        pins.wait_for_mark((250, 90), BLUE)
        pins.click(103, 302, button=3)
        pins.drag((252, 91), (272, 71))
        pins.wait_for(BENT)

        for keys, text in [("ctrl+z", f"{HELD} 240,100:250,90"),
                           ("ctrl+z ctrl+z", f"{HELD} 100,300:100,300"),
                           ("ctrl+shift+z ctrl+y ctrl+y", BENT)]:
            xdotool("key", *keys.split())
            pins.wait_for(text)
        dialog.wait_for_grey("button", "Redo")
        dialog.click("Clear")
        pins.wait_for("")
        dialog.wait_for_picture(dialogs.in_bytes(self.original))
        dialog.click("Undo")
        expected = self.wait_for_warp(dialog, BENT)
        self.assertEqual(expected[..., 3].min(), 0)
        dialog.close("OK")
        self.assert_same(session.stored(self.layer), expected)

        self.display.delete()
        other = self.show(session.new_layer(self.original, Precision.U8_NON_LINEAR))
        dialogs.choose("Filters", 'Repeat "Pin Warp')
        wait_for("the repeat", other.has_alpha)
        dialogs.wait_for_plug_in_to_end()
        self.assert_same(session.stored(other), expected)
        pins = Pins(SIZE)
        self.assertEqual(pins.text(), "")
        pins.dialog.click("Redo")
        pins.wait_for(BENT)


class Keyboard(dialogs.Case):
    def test_a_large_layer_by_keys_and_with_panning(self):
        size = 1200, 800
        self.show(session.new_layer(pictures.tiles(*size), Precision.U8_NON_LINEAR))
        pins = Pins(size, zoom=0.5)
        dialog = pins.dialog
        dialog.find("label", "50%")
        pins.click(200, 200)
        for keys, text in [
            ("Right Right shift+Down", "200,200:204,220"),
            ("ctrl+z", "200,200:200,200"),
            ("space shift+Right Down space", "200,200:200,200 300,210:300,210"),
            ("Page_Up Left", "200,200:198,200 300,210:300,210"),
            ("Page_Down Delete", "200,200:198,200"),
            ("Page_Down BackSpace", ""),
        ]:
            xdotool("key", *keys.split())
            pins.wait_for(text)

        xdotool("key", "1")
        dialog.find("label", "100%")
        for press, release in [("mousedown 2", "mouseup 2"),
                               ("keydown ctrl mousedown 1", "mouseup 1 keyup ctrl")]:
            x, y = dialog.origin()
            dialog.point(100, 100)
            xdotool(*press.split(), "mousemove_relative", 20, 10, *release.split())
            wait_for("the pan", lambda: dialog.origin() == (x - 20, y - 10))
        self.assertEqual(pins.text(), "")
        xdotool("key", "Tab")
        wait_for("the focus to move on", lambda: not has_state(dialog.canvas, "focused"))

        Atspi.EditableText.set_text_contents(pins.entry, "1,2:3")
        dialog.find("label", "Pin 1, at character 6")
        dialog.wait_for_grey("button", "OK")
        dialog.click("Undo")
        dialog.wait_for_grey("button", "OK", False)


class Effect(PinCase):
    def test_its_pins_are_taken_up_and_it_is_replaced(self):
        session.apply("warp", self.layer, pins=BENT, mode="similarity", keep_editable=True)
        pins = Pins(SIZE)
        pins.wait_for(BENT)
        pins.dialog.find("label", "These are the settings of the layer")
        self.wait_for_warp(pins.dialog, BENT, mode="similarity")
        pins.drag((270, 70), (250, 90))
        moved = f"{HELD} 240,100:250,90"
        pins.wait_for(moved)
        pins.dialog.close("OK")
        self.assertEqual(len(self.layer.get_filters()), 1)
        self.assert_same(session.read(self.layer)[..., :3], self.original, 1e-6)
        expected = self.warped(moved, mode="similarity")
        seen = expected[..., 3] == 255
        shown = dialogs.in_bytes(session.with_effects(self.layer))
        self.assert_same(shown[seen], expected[seen], 1)
