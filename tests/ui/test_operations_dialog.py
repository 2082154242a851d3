"""GIMP's own dialog for the operations, which its search finds."""
import time

import dialogs
import pictures
import session
from desktop import Atspi, activate, descendants, role_of, wait_for, windows, xdotool
from labels import choice_label
from session import Precision


def run_from_search(name):
    activate("GIMP$")
    xdotool("key", "slash")
    activate("^Search Actions$")
    xdotool("type", "--delay", 1, f"refit:{name}")
    search = next(window for window in windows() if window.get_name() == "Search Actions")
    wait_for("a hit", lambda: [each for each in descendants(search)
                               if role_of(each) == "table cell"])
    xdotool("key", "Return")


class Operation(dialogs.Dialog):
    def __init__(self, name):
        run_from_search(name)
        self.title = f"{dialogs.TITLES[name]} (refit:{name})"
        self.window = wait_for(self.title, lambda: next(
            (window for window in windows() if window.get_name() == self.title), None))

    def wait_for_controls(self, combos, numbers, texts=0):
        """By their count, since GIMP gives them no names. Presets and Clipping are its own."""
        def counts():
            roles = [role_of(widget) for widget in descendants(self.window)]
            return roles.count("combo box") - 2, roles.count("spin button"), roles.count("text")
        wait_for(f"{combos}, {numbers} and {texts} controls",
                 lambda: counts() == (combos, numbers, texts))

    def choose(self, shown, index):
        """In the list that now shows that entry."""
        Atspi.Selection.select_child(self.find("combo box", shown), index)


class Operations(dialogs.Case):
    first = not session.Gimp.version().startswith("3.0.")

    def setUp(self):
        self.original = pictures.damaged("fill", 120, 90)
        if Operations.first:  # Here GIMP 3.2 closes the first such dialog at once, also its own.
            Operations.first = False
            self.show(session.new_layer(self.original, Precision.U8_NON_LINEAR))
            run_from_search("fill")
            time.sleep(3)
            xdotool("key", "Escape")
            self.display.delete()
        self.layer = self.show(session.new_layer(self.original, Precision.U8_NON_LINEAR))

    def test_fill_shows_only_what_applies(self):
        dialog = Operation("fill")
        dialog.wait_for_controls(1, 1)
        dialog.choose("Automatic", 1)
        dialog.wait_for_controls(2, 3)
        dialog.choose(choice_label("fill", "fit", "mls"), 1)
        dialog.wait_for_controls(2, 4)
        dialog.choose("Moving least squares", 6)
        dialog.wait_for_controls(1, 1)
        dialog.click("OK")
        wait_for("the dialog to close", lambda: dialog.window not in windows())
        self.assert_same(session.with_effects(self.layer), session.filtered(
            "fill", self.original, Precision.U8_NON_LINEAR, method="nearest"), 1.5 / 255)

    def test_pins_are_a_text(self):
        dialog = Operation("warp")
        dialog.wait_for_controls(2, 1, texts=1)
        dialog.click("Cancel")
        wait_for("the dialog to close", lambda: dialog.window not in windows())
