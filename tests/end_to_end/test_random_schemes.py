"""Random typed schemes, beside the independent solver. CONVSTUDY_TRIALS sets their number."""
import os
import unittest

from program import ProgramTest, errors_of
from test_general import Draw, reference


class Typed(Draw):
    def penalty(self):
        return f"{self.size(3, 6)}*(k+1)^2/h"

    def hat_of_u(self):
        return self.choice(
            ["mean(u)", "mean(u) - n*jump(u)/2", "mean(u) - n*jump(u)", "mean(u) + jump(u)/5"]
        )

    def hat_of_slope(self, slope="u_x", second="u_xx"):
        extra = self.choice(["", f" + h*jump({second})/(4*k*(k+1))", " + jump(u)^3"])
        return f"mean({slope}) + {self.penalty()}*jump(u){extra}"

    def interior_penalty(self):
        hats = {"u": self.hat_of_u(), "p": self.hat_of_slope()}
        ends = self.interval(None, (["u"], ["u"]), (["u"], ["u_x"]), (["u_x"], ["u_x"]))
        if ends["boundary"] != "periodic" and ends["boundary"]["right"] == ["u_x"]:
            hats["right"] = {"p": f"p^+ + {self.size()}*jump(u)"}
        reaction = self.choice(["u", "u^3", "sin(u)"])
        return {"equation": f"u_t = {self.size()}*u_xx - {reaction}", "hats": hats, **ends}

    def local(self):
        w = self.size(0.55, 1.2)
        return {
            "equation": f"u_t + u_xxxx = {self.size(0, 0.5)}*u_xx",
            "hats": {
                "u": f"{w}*u^- + (1 - {w})*u^+",
                "p": f"mean(p) + ({w} - 1/2)*jump(p)",
                "q": self.choice(["q^-", f"q^- + {self.size()}*jump(p)"]),
                "r": self.choice(["r^+", f"r^+ - {self.size()}/h*jump(u)"]),
            },
            **self.interval(None),
        }

    def dispersive(self):
        return {
            "equation": f"u_t + (u^2/2)_x + {self.size(0.1, 0.4)}*u_xxx = 0",
            "convection_flux": f"mean(u^2/2) - {self.size(1, 2)}*jump(u)",
            "hats": self.choice(
                [{"u": "u^-", "p": "u_x^+", "q": "u_xx^+"}, {"u": "u^+", "p": "p^+", "q": "q^-"}]
            ),
            "k": self.randint(2, 3),
            **self.interval(None),
        }

    def riemann(self):
        wind, viscous = self.size(), self.random() < 0.5
        return {
            "equation": f"u_t + (u^2/2)_x + {wind}*u_x = {'0.1*u_xx' if viscous else 0}",
            "convection_flux": self.choice(
                ["((u^-)^2 + u^-*u^+ + (u^+)^2)/6", "mean(u^2)/2", "mean(u)^2/2"]
            )
            + f" + {wind}*mean(u) - ({self.size(1.5, 3)} + mean(u)^2/9)*jump(u)",
            **self.interval(None, (["u"], ["u"] if viscous else [])),
            "exact": f"2 + {self.wave()}",
        }

    def system(self):
        return {
            "equation": ["d_t + m_x = 0", "m_t + (m^2/d + d^2/2)_x = 0"],
            "exact": {"d": f"2 + {self.wave()}/2", "m": f"{self.wave()}/2"},
            "convection_flux": {
                "d": f"mean(m) - {self.size()}*jump(d)",
                "m": f"mean(m)*mean(m/d) + mean(d^2)/2 - {self.size()}*jump(m)",
            },
            **self.interval(None, (["d", "m"], ["d", "m"])),
        }

    def variable(self):
        return {
            "equation": "-(a)_x + u = 0",
            "where": {"a": self.choice(["(2 + sin(x))*u_x", "(1 + u^2)*u_x"])},
            "hats": {"u": "mean(u)", "a": f"mean(a) + {self.penalty()}*jump(u)"},
            "exact": self.wave(in_t=False),
            "final_time": None,
            **self.interval(None, (["u"], ["u"]), (["u_x"], ["u"])),
        }

    def plane(self):
        sides = {"left": ["u"], "right": [self.choice(["u", "u_x"])], "bottom": ["u"], "top": ["u"]}
        return {
            "equation": f"-u_xx - {self.size()}*u_yy + {self.choice(['u', 'u + u^3'])} = 0",
            "hats": {
                "u": self.hat_of_u(),
                "u_x": self.hat_of_slope(),
                "u_y": self.hat_of_slope("u_y", "u_yy"),
            },
            "exact": self.wave(True, False),
            "final_time": None,
            "k": self.randint(1, 2),
            "cells": 3,
            **self.choice(
                [
                    {"domain": [[0, self.size(0.8)], [0, 1]], "boundary": sides},
                    {"domain": [[0, "2*pi"]] * 2, "boundary": "periodic"},
                ]
            ),
        }

    def graded(self):
        a, b, wind = self.size(0.5), self.size(0.1, 0.6), self.size()
        return {
            "equation": f"u_t + {wind}*u_x = {self.size()}*u_xx - {self.choice(['u', 'u^3'])}",
            "mesh": self.choice([f"{a}*(s + {b}*s^2)/(1 + {b})", f"{a}*s^(1 + {b})",
                                 f"2*{a}*({b}*min(s, 1/2) + (1 - {b})*max(s - 1/2, 0))"]),
            "domain": [0, a],
            "boundary": {"left": ["u"], "right": [self.choice(["u", "u_x"])]},
            "convection_flux": f"{wind}*u^-",
            "hats": {"u": self.hat_of_u(), "p": self.hat_of_slope()},
        }

    def measured(self):
        study = self.choice([self.interior_penalty, self.local, self.dispersive, self.graded])()
        return {**study, "measures": {"own": self.choice([
            f"sqrt(integral(error(u_x)^2) + sum({self.size()}/h*jump(u)^2))",
            "sqrt(integral((2 + cos(x))*error(p)^2 + error(u^2)^2)) + sum(h*jump(u_x)^2)",
            f"drift(integral(u^3/6 - {self.size()}*p^2 + exp(u)))",
            f"integral(u^2) - sum(h^-*mean(u)^2)/{self.size(0.2, 0.4)}",
        ])}}

    def split(self):
        nu, pair = self.size(0.1, 0.5), {
            "explicit": {"a": [[], ["1/2"]], "b": [0, 1]},
            "implicit": {"a": [[0], [0, "1/2"]], "b": [0, 1]}}
        equation, implicit = self.choice([
            (f"u_t = {nu}*u_xx + u - u^3", f"{nu}*u_xx - {self.size()}*u"),
            (f"u_t = {nu}*u_xx + u - u^3", f"{nu}*u_xx - u^3"),
            (f"u_t = (u^3 - u - {nu}*u_xx)_xx", f"(2*u - {nu}*u_xx)_xx"),
            ("u_t = ((1 + u^2/4)*u_x)_x", "2*u_xx"),
        ])
        # The midpoint rule does not damp, and with it Cahn and Hilliard's equation may blow up.
        return {"equation": equation, "implicit": implicit, "dt": f"{self.size()}*h/50",
                "stepper": "imex2" if "_xx)_xx" in equation else self.choice(["imex2", pair]),
                **self.interval(None)}

    def study(self, kind):
        study = {"k": self.randint(1, 3), "cells": self.randint(4, 7), "initial": "l2",
                 "final_time": self.size(0.1, 0.3), "exact": self.wave(), **kind(self)}
        return {key: value for key, value in study.items() if value is not None}


class RandomSchemes(ProgramTest):
    def compare(self, *kinds):
        first = int(os.environ.get("CONVSTUDY_FIRST_TRIAL", 0))
        for trial in range(first, first + int(os.environ.get("CONVSTUDY_TRIALS", 7))):
            study = Typed(trial).study(kinds[trial % len(kinds)])
            with self.subTest(study, trial=trial):
                self.write("own.json", study)
                norms = ",".join(["l2", *study.get("measures", {})])
                ours = list(errors_of(self.results(f"own.json --norms {norms}")))
                true = reference.general_errors({**study, "steps": 24}, study["k"], study["cells"],
                                                norms)
                self.assertGreaterEqual(len(ours), 1)
                for _, _, variable, norm, error in ours:
                    self.assertTrue(error["resolved"])
                    self.assertAlmostEqual(error["value"] / true[variable][norm], 1, delta=1e-4)

    def test_random_fluxes_match_the_independent_solver(self):
        self.compare(Typed.interior_penalty, Typed.local, Typed.dispersive, Typed.riemann,
                     Typed.system, Typed.variable, Typed.plane)

    def test_random_meshes_measures_and_splittings_match_it(self):
        self.compare(Typed.graded, Typed.measured, Typed.split)


if __name__ == "__main__":
    unittest.main()
