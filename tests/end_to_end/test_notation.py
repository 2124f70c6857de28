"""Equations as they are pasted from papers, and the usual other names of settings."""
import json
import unittest

from program import ProgramTest, errors_of

KDV, BURGERS, HEAT = "u_t + 6*u*u_x + u_xxx = 0", "u_t + (u^2/2)_x = nu*u_xx", "u_t = u_xx"
EQUATIONS = [
    ("u_t + 6uu_x + u_xxx = 0", KDV),
    ("u_t + 6 u u_x + u_{xxx} = 0", KDV),
    (r"u_t + \frac{1}{2}(u^2)_x = \nu u_{xx}", BURGERS),
    (r"$\partial_t u + \partial_x \left(\frac{u^2}{2}\right) = \nu \partial_x^2 u$", BURGERS),
    ("∂ₜu + u·∂ₓu = ν∂ₓ²u", BURGERS),
    ("u_t + [u²/2]_x − νu_xx = 0", BURGERS),
    ("u_t = Δu", HEAT),
    ("u_t = laplace(u)", HEAT),
    ("u_t = div(nu*grad(u))", "u_t = (nu*u_x)_x"),
    ("u_t + Δ²u = 0", "u_t + u_xxxx = 0"),
    ("u_t = u_xx + |u_x + 3|", "u_t = u_xx + abs(u_x + 3)"),
]
SOLUTIONS = [
    ("e^(-t) sin x", "exp(-t)*sin(x)"),
    ("sin(2pi x/π)", "sin(2*x)"),
    (r"\sin\left(x - t\right)", "sin(x - t)"),
    ("sech^2(sin(x - t))", "sech(sin(x - t))^2"),
    ("erf(sin x) + erfc(sin x) + sin x", "1 + sin(x)"),
    ("min(sin x, 2) + max(0, -1) + mod(4, 2)", "sin(x)"),
]
SETTINGS = [
    ("--T 0.5", "--final-time 0.5"),
    ("--flux central --initial l2", "--flux 0.5 --initial l2"),
    ("--flux upwind", "--flux 1"),
    ("--flux alternating", "--flux 1"),
    ("--convection-flux rusanov", "--convection-flux lax_friedrichs"),
    ("--convection-flux LLF", "--convection-flux lax_friedrichs"),
    ("--stepper ssprk3", "--stepper rk3"),
    ("--stepper tvdrk3", "--stepper rk3"),
    ("--norms max", "--norms linf"),
    ("--boundary neumann", '--boundary {"left":["u_x"],"right":["u_x"]}'),
]


class Notation(ProgramTest):
    def study(self, equation, exact="sin(x - t)", more=""):
        words = ["--equation", equation, "--exact", exact, *more.split()]
        words += "--parameters nu=0.5 --k 1 --cells 6 --format json".split()
        return json.loads(self.run_program(words).stdout)

    def assert_same(self, one, other):
        values = [[error["value"] for *_, error in errors_of(results)] for results in (one, other)]
        self.assertGreater(len(values[0]), 0)
        for a, b in zip(*values, strict=True):
            self.assertAlmostEqual(a or 0, b or 0, delta=2e-4 * (b or 0))

    def test_equations(self):
        for pasted, plain in EQUATIONS:
            with self.subTest(pasted):
                self.assert_same(self.study(pasted), self.study(plain))

    def test_operators_take_the_problems_dimensions(self):
        self.assert_same(
            *(self.study(text, "sin(x + y)") for text in ["u_t = Δu", "u_t = u_xx + u_yy"])
        )

    def test_solutions(self):
        for pasted, plain in SOLUTIONS:
            with self.subTest(pasted):
                self.assert_same(self.study(HEAT, pasted), self.study(HEAT, plain))

    def test_other_names_of_settings(self):
        for other, ours in SETTINGS:
            with self.subTest(other):
                self.assert_same(self.study(BURGERS, more=other), self.study(BURGERS, more=ours))

    def test_upwind_and_inflow_follow_the_wind(self):
        self.assert_same(
            self.study("u_t = u_x", more="--flux upwind --boundary inflow"),
            self.study("u_t = u_x", more='--flux 0 --boundary {"left":[],"right":["u"]}'),
        )

    def test_a_defined_name_wins_over_a_product(self):
        self.assert_same(
            self.study("u_t = ab u_xx", more="--parameters a=2 --parameters b=3 --parameters ab=1"),
            self.study(HEAT),
        )

    def test_the_equation_is_printed_back(self):
        text = self.run_program(
            [
                "--equation",
                "∂ₜu + 6uu_x = νu_xx",
                "--exact",
                "sin x",
                "--parameters",
                "nu=2",
                "--k",
                "1",
            ]
        ).stdout
        self.assertIn("is read as u_t = 2*u_xx - 6*u*u_x", text)

    def test_an_ambiguous_spelling_asks_for_brackets(self):
        for exact in ["1/2x", "sin x/2", "e^2x"]:
            self.assert_refused(["--equation", HEAT, "--exact", exact], "brackets")

    def test_a_message_shows_the_text_as_typed(self):
        self.assert_refused(["--equation", "∂ₜu + = 0", "--exact", "1"], "∂ₜu + = 0")


if __name__ == "__main__":
    unittest.main()
