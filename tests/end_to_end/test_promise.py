"""Inputs on which a value was once wrongly resolved, an option ignored, or a cause misleading."""
import json
import sys
import unittest

from program import ProgramTest, errors_of

ENDS = "--boundary dirichlet --domain 0,1"
BURGERS = "--equation u_t+(u^2/2)_x=0 --exact sin(x-t) --k 1 --cells 8,16 --norms l2"
HEAT = "--equation u_t=u_xx --exact exp(-t)*sin(x) --k 1 --cells 8,16"
# The right values are from independent solvers.
VALUES = [
    ("u_t = u_xx + 2*u", "sin(x)", "--final-time 20 --k 4 --cells 16", 3.32e-6),
    ("u_t = u_xx + 40*u", "sin(x)", "--final-time 1 --k 4 --cells 32", 1.48e-2),
    ("u_t = u_xx + 30*(u - u^3)", "0.1*sin(x)", "--final-time 1 --k 4 --cells 32", 4.70e-7),
    ("u_t = u_xx + 60*sin(2*pi*t)^2*u", "sin(x)", "--final-time 1 --k 4 --cells 32", 2.79e-6),
    ("u_t = u_xx + 60*sin(2*pi*t)^2*u", "sin(x)", "--final-time 1 --k 4 --cells 32 --precision qd",
     2.79e-6),
    ("u_t = u_xx", "sin(x)^1e6", "--k 1 --cells 8", 4.66e-1),
    ("u_t = u_xx", "exp(-t)*sin(x) + max(0, 1 - 100*(x-1)^2)^6", "--k 2 --cells 256", 9.72e-4),
    ("u_t = ((1 + exp(-100000*(u - 1/2)^2))*u_x)_x", "sin(3*x)", f"{ENDS} --k 2 --cells 4",
     1.27e-3),
    ("u_xx - u = 0", "1e5 + sin(3*x)", f"{ENDS} --k 2 --cells 32 --norms cell_average", 6.32e-11),
    ("u_t + (u)_x = 0", "sin(x - t)",
     "--final-time 1 --k 2 --cells 20 --convection-flux lax_friedrichs:5", 7.66e-4),
]


class Promise(ProgramTest):
    def study(self, equation, exact, options, status=0):
        words = ["--equation", equation, *(["--exact", exact] if exact else []), *options.split()]
        words += ([] if "--norms" in options else ["--norms", "l2"]) + ["--format", "json"]
        return json.loads(self.run_program(words, status).stdout)

    def errors(self, *problem):
        errors = [error for *_, error in errors_of(self.study(*problem))]
        self.assertGreater(len(errors), 0)
        return errors

    def column(self, errors, options):
        rows = "".join(f"{10 * 2 ** i},{error}\n" for i, error in enumerate(errors))
        self.write("errors.csv", "N,error\n" + rows)
        return self.results("orders errors.csv " + options)["columns"][0]


class Values(Promise):
    def test_values_that_two_attempts_would_get_wrong_alike(self):
        for *problem, right in VALUES:
            with self.subTest(problem):
                (error,) = self.errors(*problem)
                self.assertTrue(error["resolved"])
                self.assertEqual(f"{error['value']:.2e}", f"{right:.2e}")

    def test_amplified_round_off_is_marked_where_no_digits_may_be_added(self):
        equation, exact, options, _ = VALUES[3]
        results = self.study(equation, exact, options + " --precision double")
        (level,) = results["series"][0]["levels"]
        self.assertFalse(level["errors"]["u"]["l2"]["resolved"])
        self.assertIn("amplifies", level["message"])

    def test_a_solution_that_has_left_for_a_stable_state_is_marked(self):
        (error,) = self.errors("u_t = u_xx + 30*(u - u^3)", "0.1*sin(x)",
                               "--final-time 3 --k 2 --cells 8")
        self.assertFalse(error["resolved"])

    def test_the_equations_own_growth_is_no_blow_up(self):
        options = "--final-time 1 --k 2 --cells 16"
        (computed,) = self.errors("u_t = u_xx + 30*u", "", options + " --initial-value sin(x)")
        (known,) = self.errors("u_t = u_xx + 30*u", "exp(29*t)*sin(x)", options)
        self.assertTrue(computed["resolved"])
        self.assertAlmostEqual(computed["value"] / known["value"], 1, delta=1e-4)

    def test_newton_is_damped(self):
        errors = self.errors("u_xx - 10*tanh(1000*(u - 0.5)) = 0", "sin(3*x)",
                             f"{ENDS} --k 2 --cells 4..32")
        self.assertAlmostEqual(errors[-1]["order"], 3, delta=0.1)

    def test_a_run_works_until_its_digits_are_certain(self):
        for example in ["nonlinear_diffusion", "burgers --cells 50", "chaos --final-time 1"]:
            study = f"--example {example} --k 2 --norms l2"
            plain = self.run_program(f"{study} --digits 7 --format text").stdout
            self.assertRegex(plain, r"\d\.\d{6}E-")
            self.assertNotRegex(plain, r"E-\d+\)\*")


class Notation(Promise):
    def test_a_defined_name_adds_no_dimension(self):
        for equation, exact, more in [("u_t = c_y*u_xx", "sin(x)", "--parameters c_y=2"),
                                      ("H_y_t = H_y_xx", "H_y=sin(x)", "")]:
            settings = self.study(equation, exact, more + " --k 1 --cells 4")["settings"]
            self.assertEqual(settings["domain"], [0, "2*pi"])

    def test_a_solution_is_shown_as_it_was_read(self):
        words = ["--equation", "u_t = u_xx", "--k", "1", "--exact"]
        self.assertRegex(self.run_program(words + [r"\sin x\,e^{-t}"]).stdout,
                         r"read as u = (sin\(x\)\*exp\(-t\)|exp\(-t\)\*sin\(x\))")
        self.assertNotIn("read as", self.run_program(words + ["sin(x)*exp(-t)"]).stdout)

    def test_a_source_invents_no_parameters(self):
        def source(equation, exact, status=0):
            return self.run_program(["source", "--equation", equation, "--exact", exact], status)

        for pasted, plain in [(r"\cot x", "cos(x)/sin(x)"), (r"\log_2(x)", "log(x)/log(2)"),
                              (r"\frac12x^3", "x^3/2")]:
            printed = source("u_t = u_xx", pasted)
            self.assertEqual(printed.stdout, source("u_t = u_xx", plain).stdout)
            self.assertIn("read as: u = ", printed.stderr)
        for exact in ["1.5d0*x", r"\hat x", "arcsinh x", "log2 x"]:
            source("u_t = u_xx", exact, 2)
        source(r"u_t = \frac{du}{dx}", "sin(x)", 2)
        self.assertEqual(source("laplace(u) + f = 0", "sin(x)").stdout, "sin(x)\n")


class Options(Promise):
    def test_a_setting_without_effect_is_warned_of(self):
        for study, words in [(f"{BURGERS} --flux 0.6 --flux 1.5", "--flux has no effect"),
                             (f"{BURGERS} --lambda 0.7", "--lambda has no effect"),
                             (f"{BURGERS} --weights 0.7", "--weights has no effect"),
                             (f"{HEAT} --convection-flux upwind", "--convection-flux has no"),
                             (f"{HEAT} --norms l2 --corrections 1", "--corrections has no"),
                             (f"{HEAT} --norms flux --points centre", "--points has no"),
                             (f"{HEAT} --norms linf --normalise", "--normalise has no"),
                             (f"{HEAT} --seed 2", "--seed has no"),
                             (f"{HEAT} --ends weights", "--ends has no"),
                             (f"{HEAT} --parameters eps=1,2", "'eps' has no effect"),
                             ("--example poisson --k 1 --final-time 2", "--final-time has no")]:
            (warning,) = self.results(study)["warnings"]
            self.assertIn(words, warning)

    def test_a_setting_with_effect_is_not(self):
        for study in [f"{BURGERS} --exact 2+sin(x-t) --flux 0.6 --convection-flux biased"
                      .replace("--exact sin(x-t)", ""),
                      f"{HEAT} --flux 0.8:1.2 --mesh random:0.1 --seed 2 --points centre",
                      f"{HEAT} --parameters L=2*pi --domain 0,L --normalise"]:
            self.assertEqual(self.results(study)["warnings"], [], study)

    def test_saved_settings_run_again_without_a_warning(self):
        for example in ["heat", "poisson", "burgers", "mixed", "wave"]:
            self.write("again.json", self.results(f"--example {example} --k 1")["settings"])
            self.assertEqual(self.results("again.json")["warnings"], [], example)

    def test_no_caption_names_a_weight_that_played_no_part(self):
        for form in ["brief", "text", "latex", "markdown"]:
            text = self.run_program(f"{BURGERS} --flux 0.6 --flux 1.5 --format {form}").stdout
            self.assertIn("Order", text)
            self.assertNotRegex(text, r"(theta|lambda) ?= ?\d")

    def test_an_imex_split_is_printed_and_an_empty_part_is_warned_of(self):
        options = "--stepper imex2 --dt 0.1*h --k 1 --cells 8"
        split = self.study("u_t + u*u_x = 0.01*u_xx", "sin(x - t)", options)
        self.assertRegex(split["notes"][0], r"u\^2.* explicitly, and 0.01\*u_xx implicitly")
        self.assertEqual(split["warnings"], [])
        study = f"--equation u_t=0.01*u_xx+u-u^3 --exact sin(x-t) {options} --format latex"
        printed = self.run_program(study)
        self.assertIn("every term of the equation implicitly", printed.stderr)
        self.assertIn("the implicit part of imex2", printed.stdout)

    def test_advice_on_a_biased_flux_can_be_followed(self):
        (warning,) = self.results(f"{BURGERS} --convection-flux biased")["warnings"]
        self.assertIn("use --convection-flux lax_friedrichs", warning)
        used = self.results(f"{BURGERS} --convection-flux lax_friedrichs")
        self.assertEqual(used["warnings"], [])

    def test_files_that_are_not_ours_are_kept(self):
        self.write("scheme.tex", "mine")
        self.assertIn("scheme.kept.tex", self.run_program(f"{HEAT} --out .").stderr)
        self.assertEqual(self.read("scheme.kept.tex"), "mine")
        self.assertNotIn("kept", self.run_program(f"{HEAT} --final-time 1 --out .").stderr)
        self.write("scheme.tex", "edited")
        self.assertIn("has been edited", self.run_program(f"{HEAT} --out .").stderr)
        self.assertEqual([self.read(f"scheme.kept{n}.tex") for n in ("", "2")], ["mine", "edited"])

    def test_growth_keeps_the_history_up_to_a_failure(self):
        study = "growth --equation u_t+u_x=0 --exact sin(x-t) --flux 0.48 --final-time 200"
        (history,) = self.results(study + " --norms l2", 3)["histories"]
        values = history["errors"]["u"]["l2"]
        self.assertEqual((history["status"], values[-1]), ("blew_up", None))
        self.assertTrue(all(history["resolved"]["u"]["l2"][:5]))
        self.assertGreater(values[4], values[0])

    def test_the_growth_rate_is_that_of_the_wave_that_sets_the_slope(self):
        study = ("growth --equation u_t+u_x+0.1*u_xxx=0 --exact sin(x-0.9*t)+0.5*sin(3*x-0.3*t) "
                 "--final-time 1000 --k 2 --cells 20 --flux 1 --norms l2")
        chosen, first, third = (self.results(study + wave)["histories"][0]["growth_rate"]
                                for wave in ("", " --wavenumber 1", " --wavenumber 3"))
        self.assertEqual(chosen, third)
        self.assertGreater(third, 100 * first)


class Verdicts(Promise):
    def test_verdicts_and_causes_of_tables(self):
        for errors, expected, verdict, words in [
            ([0.25, 0, 0, 5.6e-17], 2, "unresolved", "No two neighbouring"),
            ([3.4e-2, 1.06e-2, 2.96e-3], 6, "too_low", "order about 1.8"),
            ([3.3e-2, 6.8e-3, 1.53e-3, 4.45e-4, 2.07e-4], 2, "too_low", "lower order"),
            ([1.2e-6, 3.43e-9, 1.01e-11, 3.89e-14, 4e-16], 8, "stalled", "give a floor"),
            ([1e-2, 1.436e-3, 2.047e-4], 3, "not_settled", "have settled, 0.19 short"),
            ([1e-2, 3.6e-3, 1.1e-3], 2, "not_settled", "too coarse"),
            ([1e-2, 2.9e-3, 1.05e-3], 2, "not_settled", "away from"),
            ([0.41, 5.3, 1.2, 3e-2, 9.1e-4, 2.24e-4, 5.59e-5, 1.397e-5], 2, "pass", ""),
            ([1e-3, 2e-2, 4.97e-3, 1.242e-3], 2, "pass", ""),
            ([1e-6, 2e-2, 4.97e-3, 1.242e-3], 2, "erratic", "blown up"),
            ([0.5, 0.125, 3.1e-2, 8.8e-3, 1.9e-2, 8.7e-2], 2, "stalled", "grow"),
            ([8.8e-3, 1.9e-2, 8.7e-2], 2, "not_converging", "a tolerance is loose"),
        ]:
            with self.subTest(errors):
                column = self.column(errors, f"--expected {expected}")
                self.assertEqual(column["verdict"], verdict)
                self.assertIn(words, column.get("cause", ""))

    def cause(self, *problem):
        return self.study(*problem)["series"][0]["orders"]["u"]["l2"]["cause"]

    def test_a_rounded_number_of_steps_is_named(self):
        self.assertIn("--last-step", self.cause(
            "u_t + u_x = u_xx", "exp(-t)*sin(x - t)",
            "--stepper imex3 --dt h --final-time 1 --k 3 --cells 20..160"))

    def test_a_thin_layer_is_named(self):
        self.assertIn("far thinner", self.cause("-1e-4*u_xx + u_x + u = 0", "exp((x - 1)/1e-4) + x",
                                                f"{ENDS} --k 1 --cells 32..256"))

    def outside(self, equation, exact, error):
        self.write("solver.py", f"import sys\nh = 1 / int(sys.argv[1])\nprint('l2 =', {error})")
        self.write("own.json", {"command": [sys.executable, "solver.py", "{cells}", "{source}"],
                                "equation": equation, "exact": exact, "cells": "8..64",
                                "expected": 2})
        return self.results("own.json")

    def test_a_steady_solver_is_not_suspected_of_time_steps(self):
        cause = self.outside("-u_xx = 0", "sin(x)", "h")["series"][0]["orders"]["u"]["l2"]["cause"]
        self.assertIn("quadrature", cause)
        self.assertNotIn("time step", cause)

    def test_a_term_that_is_lost_in_the_error_is_warned_of(self):
        (warning,) = self.outside("u_t + 1e-9*u_x = u_xx", "sin(x - t)", "h * h")["warnings"]
        self.assertIn("1e-09*u_x", warning)
        self.assertEqual(self.outside("u_t + u_x = u_xx", "sin(x - t)", "h * h")["warnings"], [])


if __name__ == "__main__":
    unittest.main()
