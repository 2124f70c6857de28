"""Seeded problems on which two attempts could share a blind spot, beside an independent answer.

A value may be marked, but one that is resolved must be right. CONVSTUDY_TRIALS sets their number.
"""
import importlib
import os
import random
import sys
import unittest

from program import ROOT, ProgramTest, require_modules

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
require_modules("mpmath", "numpy", "scipy")
import mpmath as mp  # noqa: E402
import numpy as np  # noqa: E402

sys.path.insert(0, str(ROOT / "tests" / "reference"))
reference = importlib.import_module("families")

TRIALS = int(os.environ.get("CONVSTUDY_TRIALS", 8))


def growing_mode(draw):
    k, cells, wave = draw.randint(1, 6), draw.choice([8, 12, 16, 32]), draw.randint(1, 3)
    speed, time = draw.choice([0, 0, 1, 2.5]), draw.choice([0.5, 1, 2, 10])
    mean = round(draw.uniform(10, 60) / time, 2)
    pulses = draw.choice([0, 0, 1, 2])
    rate = f"{mean}*(1 - cos({2 * pulses}*pi*t/{time}))" if pulses else str(mean)

    def gain(t):
        turn = 2 * pulses * mp.pi / time
        return mp.mpf(str(mean)) * (t - (mp.sin(turn * t) / turn if pulses else 0))

    return (f"u_t + {speed}*u_x = u_xx + {rate}*u", f"sin({wave}*x)", k, cells, time,
            lambda: reference.growing_wave(k, cells, wave, speed, time, gain))


def narrow_bump(draw):
    """On a solution that needs no source, so that only the bump needs one."""
    k, cells = draw.randint(1, 3), draw.choice([4, 8, 16])
    centre, height = round(draw.uniform(1, 5), 3), draw.choice([1, 0.3, 1e-2])
    width, base = float(f"{10 ** draw.uniform(-2.7, -1):.2g}"), draw.choice([0, 1])
    power = round(2 / width ** 2)
    text, shape = draw.choice([
        (f"exp(-((x - {centre})/{width})^2)", lambda z: np.exp(-z ** 2)),
        (f"max(0, 1 - ((x - {centre})/{width})^2)^6",
         lambda z: (1 - z ** 2) ** 6 * (z.real ** 2 < 1)),
        (f"cos((x - {centre})/2)^{4 * power}", lambda z: np.cos(z * width / 2) ** (4.0 * power))])

    def exact(x, t):
        # A complex step gives the slope without cancellation.
        bump = height * shape((x - centre + 1e-30j) / width)
        wave = base * np.exp(-t)
        return wave * np.sin(x) + bump.real, wave * np.cos(x) + bump.imag * 1e30, -wave * np.sin(x)

    pieces = int(20 / width / cells) + 8
    return ("u_t = u_xx", f"{base}*exp(-t)*sin(x) + {height}*{text}", k, cells, 0.1,
            lambda: reference.diffusion(k, cells, pieces, 0.1, exact, np.ones_like, np.zeros_like))


def sharp_function_of_u(draw):
    k, cells, speed = draw.randint(1, 2), draw.choice([3, 4, 6, 8]), draw.choice([0, 0.5, 2])
    level, width = round(draw.uniform(-0.8, 0.8), 2), float(f"{10 ** draw.uniform(-2.3, -1.3):.2g}")
    text, shape = draw.choice([
        (f"exp(-((u - {level})/{width})^2)", lambda z: np.exp(-z ** 2)),
        (f"(1 + tanh((u - {level})/{width}))", lambda z: 1 + np.tanh(z)),
        (f"max(0, 1 - ((u - {level})/{width})^2)^4", lambda z: np.maximum(0, 1 - z ** 2) ** 4)])
    conducts = draw.random() < 0.5

    def exact(x, t):
        return np.sin(x - speed * t), np.cos(x - speed * t), -speed * np.cos(x - speed * t)

    def sharp(u):
        return shape((u - level) / width)

    terms = (lambda u: 1 + sharp(u), np.zeros_like) if conducts else (
        np.ones_like, lambda u: -5 * sharp(u))
    return (f"u_t = ((1 + {text})*u_x)_x" if conducts else f"u_t = u_xx - 5*{text}",
            f"sin(x - {speed}*t)", k, cells, 0.05,
            lambda: reference.diffusion(k, cells, int(30 / width / cells), 0.05, exact, *terms))


class Families(ProgramTest):
    def check(self, family):
        marked = 0
        for seed in range(TRIALS):
            equation, exact, k, cells, time, answer = family(random.Random(seed))
            self.write("own.json", {"equation": equation, "exact": exact, "k": k, "cells": cells,
                                    "domain": [0, "2*pi"], "boundary": "periodic", "norms": "l2",
                                    "final_time": time})
            with self.subTest(self.read("own.json")):
                error = self.results("own.json")["series"][0]["levels"][0]["errors"]["u"]["l2"]
                marked += not error["resolved"]
                if error["resolved"]:
                    self.assertAlmostEqual(error["value"] / answer(), 1, delta=1e-4)
        print(f"{family.__name__}: {marked} of {TRIALS} are marked")
        self.assertLessEqual(marked, TRIALS / 4)

    def test_growing_modes(self):
        self.check(growing_mode)

    def test_an_early_iteration_error_grows_with_the_solution(self):
        self.write("own.json", {"equation": "u_t = u_xx + 54.9*(1 - cos(2*pi*t))*u", "k": 4,
                                "exact": "sin(2*x)", "cells": 12, "domain": [0, "2*pi"],
                                "boundary": "periodic", "norms": "l2", "final_time": 1})
        error = self.results("own.json")["series"][0]["levels"][0]["errors"]["u"]["l2"]
        self.assertTrue(error["resolved"])
        self.assertAlmostEqual(error["value"] / 1.0904388e12, 1, delta=1e-4)

    def test_narrow_bumps(self):
        self.check(narrow_bump)

    def test_sharp_functions_of_u(self):
        self.check(sharp_function_of_u)


if __name__ == "__main__":
    unittest.main()
