"""Verdicts and causes on simulated solvers that are known to be right or wrong.

Errors have three digits, on four to six halved meshes. A wrong solver's flaw is at least 30 % of
its finest error's leading term, so it can be seen. Any verdict but `pass` counts as catching it.
"""
from __future__ import annotations

import json
import math
import random
import unittest
from collections import Counter
from typing import Callable

from program import ProgramTest

Model = Callable[[float], float]


def solvers(rng: random.Random, p: int, h: list[float]) -> dict[str, Model]:
    b, c = rng.uniform(-2, 2), rng.uniform(-4, 4)
    flaw = rng.choice((-1, 1)) * 0.3 * 10 ** rng.random()
    spike, scatter = rng.choice(h[1:-1]), {x: rng.uniform(0.99, 1.01) for x in h}

    def right(x: float) -> float:
        return x**p * (1 + b * x + c * x * x)

    return {
        "right: plain": right,
        "right: one order better": lambda x: x * right(x),
        "right: scatter of 1 %": lambda x: right(x) * scatter[x],
        "right: coarsest mesh far off": lambda x: right(x)
        * (1 + 30 * abs(flaw) * (x / h[0]) ** 12),
        "wrong: a term of lower order": lambda x: right(x) + flaw * h[-1] * x ** (p - 1),
        "wrong: a constant offset": lambda x: right(x) + flaw * h[-1] ** p,
        "wrong: blows up, then falls": lambda x: right(x) * (1e4 if x <= spike else 1),
        "right: a higher term dominates at first": lambda x: x**p * (1 + 20 * abs(flaw) * x * x),
        "wrong: one order short": lambda x: right(x) / x,
        "wrong: half an order short": lambda x: right(x) / math.sqrt(x),
        "wrong: a term two orders lower": lambda x: right(x) + flaw * h[-1] ** 2 * x ** (p - 2),
        "wrong: round-off that grows": lambda x: right(x) + abs(flaw) * h[-1] ** (p + 2) / x**2,
        "wrong: blows up on the finest mesh": lambda x: right(x) * (1e3 if x == h[-1] else 1),
        "wrong: one mesh is far off": lambda x: right(x) * (1e4 if x == spike else 1),
        "wrong: too low, and cancelling": lambda x: right(x) / x * (1 - 0.55 * h[-1] / x),
    }


class Simulated(ProgramTest):
    def judged(self, seed):
        """Yields each solver's kind, its expected order and its column."""
        rng = random.Random(seed)
        for p in (2, 3, 4, 5):
            for levels in (4, 5, 6):
                h = [2.0 ** -(3 + i) for i in range(levels)]
                columns = [pair for _ in range(40) for pair in solvers(rng, p, h).items()]
                lines = [["h", *(f"error {i}" for i in range(len(columns)))]]
                lines += [[str(x), *(f"{abs(error(x)):.2e}" for _, error in columns)] for x in h]
                done = self.run_program(
                    f"orders - --expected {p} --format json", input="\n".join(map(",".join, lines))
                )
                found = json.loads(done.stdout)["columns"]
                self.assertEqual(len(found), len(columns))
                yield from ((kind, p, column) for (kind, _), column in zip(columns, found))

    def test_few_are_misjudged(self):
        for seed in (1, 2, 3):
            misjudged, tried = Counter(), Counter()
            for kind, _, column in self.judged(seed):
                tried[kind] += 1
                misjudged[kind] += (column["verdict"] == "pass") != kind.startswith("right")
                self.assertTrue(column["verdict"] == "pass" or column["cause"], column)
            self.assertEqual(len(tried), 15)
            for kind, count in tried.items():
                with self.subTest(seed=seed, kind=kind):
                    self.assertLessEqual(
                        misjudged[kind] / count, 0.02 if kind.startswith("right") else 0.08
                    )

    def test_a_cause_that_names_an_order_names_the_right_one(self):
        named, wrong = 0, 0
        for kind, p, column in self.judged(4):
            order = {
                "wrong: a term of lower order": p - 1,
                "wrong: a constant offset": 0,
                "wrong: a term two orders lower": p - 2,
            }.get(kind)
            cause = column.get("cause", "")
            if order is not None and cause.startswith(("A constant offset of", "A term of lower")):
                named += 1
                wrong += (f"h^{order}," if order else "constant offset") not in cause
        self.assertGreater(named, 700)
        self.assertLess(wrong, 0.03 * named)


if __name__ == "__main__":
    unittest.main()
