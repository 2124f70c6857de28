"""Random systems, waves, steady problems and rectangles, beside the independent solver.

CONVSTUDY_TRIALS sets their number.
"""
import importlib
import os
import random
import sys
import unittest

from program import ROOT, ProgramTest, errors_of, require_modules

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
require_modules("gmpy2", "mpmath", "numpy", "scipy", "sympy")
sys.path.insert(0, str(ROOT / "tests" / "reference"))
reference = importlib.import_module("make_cases")

NORMS = "l2,cell_average"


class Draw(random.Random):
    def size(self, low=0.3, high=1.5):
        return round(self.uniform(low, high), 2)

    def wave(self, in_y=False, in_t=True):
        return (
            f"{self.choice(['sin', 'cos'])}({self.choice(['x', '2*x'])}{' + y' * in_y}"
            f"{f' - {self.size()}*t' * in_t} + {self.size()})"
        )

    def interval(self, *ends):
        """Periodic, or with one of these pairs of conditions."""
        given = self.choice(ends)
        if given is None:
            return {"domain": [0, "2*pi"], "boundary": "periodic"}
        return {
            "domain": [-self.size(), self.size()],
            "boundary": dict(zip(["left", "right"], given)),
        }

    def hyperbolic(self):
        equation = self.choice(
            [
                [
                    f"a_t + {self.size(0, 0.2)}*a_x + b_x = 0",
                    f"b_t + {self.size()}*a_x + {self.size()}*b = 0",
                ],
                ["a_t + b_x = 0", f"b_t + (b^2/a + {self.size()}*a^2)_x = 0"],
                ["a_t - b_x = 0", f"b_t + ({self.size()}/a)_x = a*b/9"],
            ]
        )
        return {
            "equation": equation,
            "exact": {"a": f"2 + {self.wave()}/3", "b": f"{self.wave()}/2"},
            "convection_flux": self.choice(
                ["lax_friedrichs", "upwind", "global_lax_friedrichs", "lax_friedrichs:3", "hll"]
            ),
            **self.interval(None, (["a", "b"], ["a", "b"])),
        }

    def parabolic(self):
        both, slopes = ["a", "b"], ["a_x", "b_x"]
        first = self.choice(["a_xx", "((1 + b^2)*a_x)_x", "a_xx - (a*b)_x"])
        return {
            "equation": [
                f"a_t = {first} + a*b/{self.size(2, 4)}",
                f"b_t = ({self.size()}*b_x + {self.size(0.05, 0.2)}*a_x)_x - a^2",
            ],
            "exact": {"a": self.wave(), "b": self.wave()},
            "flux": self.choice(["1:1", "0.8:0.8"]),
            **self.interval(None, (both, both), (both, slopes), (slopes, slopes)),
        }

    def second_order_in_time(self):
        stiffness = self.choice([f"{self.size()}*u_xx", "((2 + sin(x))*u_x)_x"])
        damping, force = self.size(0, 1), self.choice(["u", "sin(u)", "u^3"])
        return {
            "equation": f"u_tt + {damping}*u_t = {stiffness} - {force}",
            "exact": self.wave(),
            "flux": self.choice(["1:1", "0.8:0.8"]),
            **self.interval(None, (["u"], ["u"]), (["u"], ["u_x"])),
        }

    def steady(self):
        second = [(["u"], ["u"]), (["u"], ["u_x"]), (["u_x"], ["u"]), None]
        top, ends = self.choice(
            [
                (f"{self.size()}*u_x", [(["u"], [])]),
                (f"-{self.size()}*u_xx", second),
                ("-((1 + u^2)*u_x)_x + u_x/2", second),
                ("u_xxxx", [(["u", "u_x"],) * 2, (["u", "u_xx"],) * 2, None]),
            ]
        )
        return {
            "equation": f"{top} + {self.choice(['u', 'u + u^3', 'exp(u)'])} = 0",
            "final_time": None,
            "exact": self.wave(in_t=False),
            "flux": self.choice(["1:1", "0.8:0.8"]),
            **self.interval(*ends),
        }

    def box(self):
        mixed = {
            side: [self.choice(["u", "u", slope])]
            for side, slope in [
                ("left", "u_x"),
                ("right", "u_x"),
                ("bottom", "u_y"),
                ("top", "u_y"),
            ]
        }
        clamped = {side: ["u", "u_x" if side in "left right" else "u_y"] for side in mixed}
        inflow = {"left": ["u"], "right": [], "bottom": ["u"], "top": []}
        equation, sides = self.choice(
            [
                (f"-u_xx - {self.size()}*u_yy + u = 0", mixed),
                (f"u_t = u_xx + {self.size()}*u_yy", mixed),
                ("-((1 + x^2)*u_x)_x - u_yy + u + u^3 = 0", mixed),
                ("u_t + u_x = u_xx + u_yy - u^2", mixed),
                (f"u_t + u_x + {self.size()}*u_y = 0", inflow),
                ("(u_xx + u_yy)_xx + (u_xx + u_yy)_yy = 0", clamped),
            ]
        )
        return {
            "equation": equation,
            "exact": self.wave(True, "u_t" in equation),
            "boundary": sides,
            "domain": [[0, self.size(0.8)], [0, self.size(0.8)]],
            "k": self.randint(1, 2),
            "cells": self.randint(2, 3),
            **({} if "u_t" in equation else {"final_time": None}),
        }

    def study(self, trial):
        kinds = [self.hyperbolic, self.second_order_in_time, self.steady, self.box, self.parabolic]
        study = {
            "k": self.randint(1, 3),
            "cells": self.randint(4, 7),
            "final_time": self.size(0.1, 0.3),
            **kinds[trial % len(kinds)](),
        }
        return {key: value for key, value in study.items() if value is not None}


class General(ProgramTest):
    def compare(self, study):
        self.write("own.json", study)
        ours = list(errors_of(self.results(f"own.json --norms {NORMS}")))
        true = reference.general_errors({**study, "steps": 24}, study["k"], study["cells"], NORMS)
        self.assertGreaterEqual(len(ours), 2)
        for _, _, variable, norm, error in ours:
            self.assertTrue(error["resolved"], norm)
            self.assertAlmostEqual(error["value"] / true[variable][norm], 1, delta=1e-4, msg=norm)

    def test_random_problems_match_the_independent_solver(self):
        for trial in range(int(os.environ.get("CONVSTUDY_TRIALS", 10))):
            study = Draw(trial).study(trial)
            with self.subTest(study, trial=trial):
                self.compare(study)

    def test_hll_matches_the_independent_solver(self):
        for seed in range(4):
            study = {**Draw(seed).study(0), "convection_flux": "hll"}
            with self.subTest(study):
                self.compare(study)


if __name__ == "__main__":
    unittest.main()
