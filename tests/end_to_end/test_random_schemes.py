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

    def study(self, trial):
        kinds = [self.interior_penalty, self.local, self.dispersive, self.riemann, self.system,
                 self.variable, self.plane]
        study = {"k": self.randint(1, 3), "cells": self.randint(4, 7), "initial": "l2",
                 "final_time": self.size(0.1, 0.3), "exact": self.wave(),
                 **kinds[trial % len(kinds)]()}
        return {key: value for key, value in study.items() if value is not None}


class RandomSchemes(ProgramTest):
    def test_random_fluxes_match_the_independent_solver(self):
        first = int(os.environ.get("CONVSTUDY_FIRST_TRIAL", 0))
        for trial in range(first, first + int(os.environ.get("CONVSTUDY_TRIALS", 7))):
            study = Typed(trial).study(trial)
            with self.subTest(study, trial=trial):
                self.write("own.json", study)
                ours = list(errors_of(self.results("own.json --norms l2")))
                true = reference.general_errors({**study, "steps": 24}, study["k"], study["cells"],
                                                "l2")
                self.assertGreaterEqual(len(ours), 1)
                for _, _, variable, norm, error in ours:
                    self.assertTrue(error["resolved"])
                    self.assertAlmostEqual(error["value"] / true[variable][norm], 1, delta=1e-4)


if __name__ == "__main__":
    unittest.main()
