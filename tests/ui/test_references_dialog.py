"""Other pictures and exports, with Match Colors."""
import tempfile
from pathlib import Path

import dialogs
import pictures
import session
from desktop import Atspi, activate, descendants, role_of, wait_for, windows, xdotool
from handles import open_as_it_comes
from session import Precision


def save_as(path):
    def choosers():
        return [window for window in windows() if window.get_name() == "Export .cube File"]

    def is_closed():
        """GTK ignores the button until it has listed the folder."""
        if choosers():
            save.do_action(0)
        return not choosers()

    [chooser] = wait_for("the file chooser", choosers)
    activate("^Export")
    widgets = list(descendants(chooser))
    Atspi.EditableText.set_text_contents(next(w for w in widgets if role_of(w) == "text"), path)
    [save] = [w for w in widgets if role_of(w) == "button" and w.get_name() == "Save"]
    wait_for("the file chooser to close", is_closed)


class References(dialogs.Case):
    def matched(self, reference, **settings):
        return dialogs.in_bytes(session.filtered("match", self.original, Precision.U8_NON_LINEAR,
                                                 reference=reference, **settings))

    def test_choosing_exporting_and_losing_a_reference(self):
        self.original = pictures.noisy(pictures.scene(200, 150), levels=4)
        layer = self.show(session.new_layer(self.original, Precision.U8_NON_LINEAR))
        warm = session.new_layer(self.original * (1.2, 1, 0.7))
        dialog = open_as_it_comes("match")
        dialog.wait_for_picture(self.matched(warm))

        with dialog.left():
            cold = session.add_layer(warm.get_image(), self.original * (0.7, 1, 1.2))
            cold.set_name("Cold")
        dialog.pick("Take colors from", f"[Untitled]-{warm.get_image().get_id()} / Cold")
        dialog.set("Strength", 0.5)
        with tempfile.TemporaryDirectory() as folder:
            by_script, by_button = Path(folder, "script.cube"), Path(folder, "look.cube")
            dialog.wait_for_picture(self.matched(cold, strength=0.5, cube=str(by_script)))
            xdotool("key", "alt+x")
            save_as(f"{folder}/look")
            wait_for("the file", by_button.exists)
            self.assertEqual(by_button.read_text(), by_script.read_text())
            by_button.unlink()

            dialog.activate()
            with dialog.left():
                warm.get_image().remove_layer(cold)
            dialog.find("label", "Choose a reference")
            dialog.wait_for_grey("button", "OK")
            dialog.wait_for_grey("button", "Export")
            dialog.pick("Take colors from", f"[Untitled]-{warm.get_image().get_id()} / ")
            dialog.close("OK")
            self.assertFalse(by_button.exists())
        self.assert_same(session.stored(layer), self.matched(warm, strength=0.5))
