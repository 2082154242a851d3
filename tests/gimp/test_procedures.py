"""Each procedure gives the core's pixels, from Python and from Script-Fu."""

import numpy as np

import librefit
from pictures import damaged, noisy, psnr, scene, with_alpha
from session import (Case, Gimp, Precision, Refused, apply, filtered, new_layer, read, script_fu,
                     stored)


def in_scheme(name, layer, arguments):
    script_fu(f"(plug-in-refit-{name} #:run-mode RUN-NONINTERACTIVE"
              f" #:image {layer.get_image().get_id()} #:drawables (vector {layer.get_id()})"
              f" {arguments})")


class Mls(Case):
    def test_defaults_are_the_cores(self):
        pixels = damaged("mls")
        self.assert_same(filtered("mls", pixels), librefit.mls(pixels))

    def test_every_argument_reaches_the_core(self):
        pixels = damaged("mls")
        self.assert_same(
            filtered("mls", pixels, method="robust-residual", sigma=2.5, m=0.2, degree=1,
                     iterations=3, weight="wendland", loss="l1", start="pixel",
                     sample_fraction=0.5, seed=4000000000),
            librefit.mls(pixels, method=1, sigma=2.5, m=0.2, degree=1, iterations=3, weight=1,
                         loss=1, start=1, sample_fraction=0.5, seed=4000000000))

    def test_pieces_and_the_dtv_stage_leave_no_seam(self):
        pixels = damaged("mls", 900, 800, channels=1)
        self.assert_same(
            filtered("mls", pixels, method="mls", sample_fraction=0.5, dtv=True, dtv_lambda=20,
                     dtv_iterations=4),
            librefit.dtv(librefit.mls(pixels, method=0, sample_fraction=0.5), lambda_=20,
                         iterations=4))

    def test_the_dtv_stage_finds_its_own_lambda(self):
        pixels = damaged("mls")
        plain, flattened = (filtered("mls", pixels, sigma=1, dtv=dtv) for dtv in (False, True))
        self.assertGreater(psnr(flattened, scene()), psnr(plain, scene()) + 1)

    def test_last_values_are_repeated(self):
        layer = new_layer(damaged("mls"))
        # Where GIMP keeps the values of the last dialog.
        layer.get_image().attach_parasite(Gimp.Parasite.new(
            "GimpProcedureConfigRun-plug-in-refit-mls-last", 0,
            b'(method "mls") (sigma 0.75)\0'))
        apply("mls", layer, run_mode=Gimp.RunMode.WITH_LAST_VALS)
        self.assert_same(read(layer), librefit.mls(damaged("mls"), method=0, sigma=0.75))


class Dtv(Case):
    def test_defaults_are_the_cores(self):
        pixels = damaged("dtv")
        self.assert_same(filtered("dtv", pixels), librefit.dtv(pixels))

    def test_every_argument_reaches_the_core(self):
        pixels = damaged("dtv")
        values = dict(lambda_=12, iterations=40, tolerance=0.002, threshold=0.05)
        self.assert_same(filtered("dtv", pixels, **values), librefit.dtv(pixels, **values))

    def test_pieces_share_what_was_measured(self):
        pixels = damaged("dtv", 1400, 200, channels=1)
        pixels[:, 900:] = noisy(pixels[:, 900:], 30, seed=2)
        self.assert_same(filtered("dtv", pixels, tolerance=0.002),
                         librefit.dtv(pixels, tolerance=0.002))


class Smoothing(Case):
    NAMES = ("mls", "dtv", "denoise")

    def test_defaults_improve_a_noisy_picture(self):
        pixels = noisy(scene())
        for name in self.NAMES:
            result = filtered(name, pixels, Precision.U8_NON_LINEAR)
            self.assertGreater(psnr(result, scene()), psnr(pixels, scene()) + 5, name)

    def test_alpha_stays_and_hidden_colour_does_not_leak(self):
        alpha = np.clip(np.linspace(-0.5, 1.5, 96), 0, 1) * np.ones((72, 1))
        hidden = (alpha == 0)[..., None]
        for name in self.NAMES:
            results = []
            for colour in (0, 1):
                layer = new_layer(with_alpha(np.where(hidden, colour, noisy(scene())), alpha),
                                  Precision.U16_NON_LINEAR)
                before = stored(layer)
                apply(name, layer)
                self.assert_same(stored(layer)[..., 6:], before[..., 6:])
                results.append(np.where(hidden, 0, read(layer)))
            self.assert_same(*results)


class ScriptFu(Case):
    def test_arguments_of_every_kind(self):
        pixels = damaged("mls")
        layer = new_layer(pixels)
        in_scheme("mls", layer, '#:method "mls" #:sigma 1.25 #:degree 1 #:sample-fraction 0.5'
                  " #:seed 7 #:dtv TRUE #:dtv-lambda 30 #:dtv-iterations 2")
        fitted = librefit.mls(pixels, method=0, sigma=1.25, degree=1, sample_fraction=0.5, seed=7)
        self.assert_same(read(layer), librefit.dtv(fitted, lambda_=30, iterations=2))

    def test_dtv(self):
        layer = new_layer(damaged("dtv"))
        in_scheme("dtv", layer, "#:lambda 15")
        self.assert_same(read(layer), librefit.dtv(damaged("dtv"), lambda_=15))

    def test_a_number_out_of_range_is_refused(self):
        layer = new_layer(damaged("mls"))
        for arguments, allowed in (("#:sigma 100", r"0\.30* to 64"), ("#:degree 5", "0 to 4")):
            with self.assertRaisesRegex(Refused, allowed):
                in_scheme("mls", layer, arguments)
        self.assert_same(read(layer), damaged("mls"))


class Python(Case):
    def test_a_value_out_of_range_is_refused_by_name(self):
        config = Gimp.get_pdb().lookup_procedure("plug-in-refit-mls").create_config()
        for name, value in (("sigma", 100), ("sigma", np.nan), ("degree", 5), ("method", "median")):
            with self.assertWarnsRegex(Warning, f"out of range for property '{name}'"):
                config.set_property(name, value)
