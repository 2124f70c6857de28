"""Typed meshes, measures and splittings."""
import json
import math
import shlex
import unittest

from program import DATA, ProgramTest, errors_of

HEAT = "--equation u_t=u_xx --exact exp(-t)*sin(x) --source none --k 2 --cells 8,16"
BURGERS = (
    "--equation u_t+(u^2/2)_x=0 --initial-value 1+sin(x)/2 --k 2 --cells 8,16 --T 0.5 "
    "--measure square=drift(integral(u^2)) --measure mass=drift(integral(u))"
)
LAYER = {
    "equation": "-eps*u_xx + u_x + u = 1",
    "domain": [0, 1],
    "parameters": {"eps": "1e-8"},
    "mesh": "shishkin:right:(k+1)*eps*log(N)",
    "k": 2,
    "cells": [8, 16],
    "norms": ["l2", "linf"],
}
BACKWARD = {"a": [[1]], "b": [1]}


def column(results, name):
    found = [error for *_, norm, error in errors_of(results) if norm == name]
    assert found
    return found


class Typed(ProgramTest):
    def study(self, options="", **keys):
        self.write("own.json", keys)
        return self.results(f"own.json {options}")

    def assert_same(self, first, second, tolerance=1e-6):
        for a, b in zip(first, second, strict=True):
            self.assertTrue(a["resolved"] and b["resolved"])
            self.assertAlmostEqual(a["value"] / b["value"], 1, delta=tolerance)


class Cases(Typed):
    def test_the_cases_of_the_independent_solver(self):
        cases = json.loads((DATA / "schemes.json").read_text())
        cases = [case for case in cases if case["topic"] in ("mesh", "measure", "split")]
        self.assertEqual(len(cases), 7)
        for case in cases:
            with self.subTest(case["study"]):
                norms = ",".join(next(iter(case["errors"].values()))["u"])
                ours = self.study(f"{case['arguments']} --norms {norms}", **case["study"])
                for _, level, _, norm, error in errors_of(ours):
                    self.assertTrue(error["resolved"])
                    true = case["errors"][str(level["cells"])]["u"][norm]
                    self.assertAlmostEqual(error["value"] / true, 1, delta=1e-4)
                self.assertEqual(ours["warnings"], [])
                again = self.study(**ours["settings"])
                self.assertEqual(again["series"], ours["series"])


class Meshes(Typed):
    def test_presets_are_their_formulas(self):
        for preset, formula in [
            ("smooth:0.3", "2*pi*s + 0.3*sin(2*pi*s)"),
            ("graded:2", "2*pi*s^2"),
            ("graded:right:3/2", "2*pi*(1 - (1 - s)^1.5)"),
            ("shishkin:left:1", "2*min(s, 1/2) + 2*(2*pi - 1)*max(s - 1/2, 0)"),
            ("shishkin:both:1", "4*s + (4*pi - 8)*(min(max(s, 1/4), 3/4) - 1/4) "),
            ("shishkin:right:100", "2*pi*s"),
            (
                "bakhvalov:left:log(N)/4",
                "-log(1 - 2*(1 - 1/N)*min(s, 1/2))/4 + (4*pi - log(N)/2)*max(s - 1/2, 0)",
            ),
        ]:
            with self.subTest(preset):
                self.assert_same(
                    *(
                        column(
                            json.loads(
                                self.run_program(
                                    [
                                        *HEAT.split(),
                                        "--norms",
                                        "l2",
                                        "--format",
                                        "json",
                                        "--mesh",
                                        mesh,
                                    ]
                                ).stdout
                            ),
                            "l2",
                        )
                        for mesh in (preset, formula)
                    )
                )

    def test_a_reference_follows_a_layer_of_width_1e_minus_8(self):
        root = "sqrt(1 + 4*eps)"
        slow, fast = f"(-2/(1 + {root}))", f"((1 + {root})/(2*eps))"
        exact = f"1 - exp({slow}*x) - (1 - exp({slow}))*exp({fast}*(x - 1))"
        ends = {"left": {"u": 0}, "right": {"u": 0}}
        known = self.study(**LAYER, boundary=ends, exact=exact, source="none")
        unknown = self.study(**LAYER, boundary=ends, initial_value=0)
        for norm in ("l2", "linf"):
            self.assert_same(column(known, norm), column(unknown, norm), 2e-4)

    def test_a_layer_in_time_needs_few_steps_and_agrees_in_every_precision(self):
        layer = {
            **LAYER,
            "equation": "u_t + u_x = eps*u_xx",
            "boundary": "dirichlet",
            "exact": "cos(t)*sin(x)*(1 - exp((x - 1)/eps))",
            "final_time": 1,
        }
        ours = self.study(**layer)
        self.assertLess(ours["series"][0]["levels"][1]["steps"], 200)
        row = ["sqrt(1/2)", "1 - sqrt(1/2)"]
        sdirk = {"a": [row[1:], row], "b": row}
        stepped = self.study(**layer, precision="dd", stepper=sdirk, dt=2e-4)
        for norm in ("l2", "linf"):
            self.assert_same(column(ours, norm), column(stepped, norm), 2e-4)

    def test_a_rectangle_with_data_in_one_direction_is_its_interval(self):
        for boundary in ("periodic", "dirichlet"):
            line = {
                "equation": "u_t = u_xx",
                "exact": "sin(2*pi*x - t)",
                "boundary": boundary,
                "domain": [0, 1],
                "mesh": "s + sin(2*pi*s)/9",
                "k": 2,
                "cells": [4, 6],
                "norms": ["l2", "own"],
                "initial": "l2",
                "measures": {"own": "sqrt(integral(error(u)^2) + sum(jump(u)^2/h))"},
            }
            plane = {
                **line,
                "equation": "u_t = u_xx + u_yy",
                "exact": "sin(2*pi*y - t)",
                "domain": [[0, 1], [0, 1]],
                "mesh": ["graded:2", line["mesh"]],
                "boundary": f"periodic,{boundary}",
            }
            for norm in line["norms"]:
                self.assert_same(
                    column(self.study(**line), norm), column(self.study(**plane), norm)
                )

    def test_the_largest_error_over_a_parameter_survives_shards(self):
        options = "--example layer --k 1 --cells 16..64"
        whole = self.results(f"{options} --check")
        *each, largest = whole["series"]
        self.assertEqual((len(each), largest["parameters"]), (4, {"eps": "max"}))
        for i, level in enumerate(largest["levels"]):
            self.assertEqual(
                level["errors"]["u"]["energy"]["value"],
                max(one["levels"][i]["errors"]["u"]["energy"]["value"] for one in each),
            )
            self.assertAlmostEqual(level["order_in"], math.log(level["cells"]) / level["cells"])
        for shard in (1, 2):
            self.run_program(f"{options} --shard {shard}/2 --out part{shard}")
        self.assertEqual(self.results("report part1 part2")["series"], whole["series"])

    def test_a_logarithm_is_named_and_its_remedy_works(self):
        def judged(error, options=""):
            self.write(
                "e.csv", "N,error\n" + "".join(f"{2**i},{error(2**i):.4e}\n" for i in range(4, 9))
            )
            return self.results(f"orders e.csv --expected 3 {options}")["columns"][0]

        self.assertIn('--order-in "log(N)/N"', judged(lambda n: (math.log(n) / n) ** 3)["cause"])
        self.assertEqual(
            judged(lambda n: (math.log(n) / n) ** 3, "--order-in log(N)/N")["verdict"], "pass"
        )
        for error in (
            lambda n: n**-2.5,
            lambda n: n**-2,
            lambda n: n**-3 * (1 - 12 / n),
            lambda n: n**-3 + n**-2 / 20,
        ):
            self.assertNotIn("log", judged(error).get("cause", ""))


class Measures(Typed):
    def test_built_in_norms_are_their_formulas(self):
        measures = {
            "a": "sqrt(integral(error(u)^2))",
            "b": "sqrt(integral(error(u_x)^2))",
            "c": "sqrt(sum(jump(error(u))^2))",
        }
        problem = {
            "equation": "u_t + u_x = u_xx",
            "domain": [0, "2*pi"],
            "boundary": "periodic",
            "k": 3,
            "cells": [6, 12],
            "measures": measures,
            "mesh": "random:0.2",
            "norms": ["l2", "h1", "jump", *measures],
        }
        for data in (
            {"exact": "exp(sin(x - t))"},
            {"initial_value": "exp(sin(x))"},
            {"exact": "sin(x - t)", "points": "lobatto:3"},
            {"exact": "sin(x - t)", "k": 10},
        ):
            results = self.study(**{**problem, **data})
            for norm, name in zip(problem["norms"], measures):
                self.assert_same(column(results, norm), column(results, name), 2e-4)

    def test_only_a_conservative_flux_has_no_drift(self):
        conservative = f"{BURGERS} --convection-flux divided(u^3/6,u)"
        for options, keeps_square in [
            (conservative, True),
            (BURGERS, False),
            (f"{conservative}-1e-9*jump(u)", False),
            (f"{conservative}-step(t-0.2)*step(0.3-t)*jump(u)", False),
            (f"{conservative} --stepper rk3 --dt 0.01", False),
            (f"""{conservative} --stepper {{"a":[["1/2"]],"b":[1]}} --dt 0.05""", True),
        ]:
            results = self.results(options)
            for name, is_kept in (("mass", True), ("square", keeps_square)):
                for error in column(results, name):
                    self.assertEqual(
                        (error["resolved"], error.get("exact", False)),
                        (True, is_kept),
                        f"{name}: {options}",
                    )

    def test_a_faint_dissipation_is_no_conservation(self):
        results = self.results(
            "--equation u_t+u_x=0 --initial-value sin(x) --k 8 --cells 16 "
            "--measure square=drift(integral(u^2))"
        )
        (error,) = column(results, "square")
        self.assertTrue(error["resolved"] and 0 < error["value"] < 1e-20)

    def test_a_quantity_keeps_its_sign_and_is_extrapolated(self):
        results = self.results(f"{HEAT},32 --measure low=-integral(u^2)")
        orders = results["series"][0]["orders"]["u"]["low"]
        self.assertAlmostEqual(orders["richardson"]["extrapolated"], -math.pi * math.exp(-0.2), 7)

    def test_growth_says_what_is_conserved_and_what_rises(self):
        text = " ".join(
            self.run_program("growth --example kdv_invariants --cells 8").stdout.split()
        )
        self.assertIn(
            "With conservative, square is conserved exactly. With upwind, square is not", text
        )
        splitting = "growth --example convex_splitting --T 5 --dt 0.5 --flux 1"
        self.assertIn("energy never rises", " ".join(self.run_program(splitting).stdout.split()))
        self.assertEqual(len(self.results(splitting)["histories"][0]["times"]), 11)
        self.assertIn(
            "rises at some time",
            " ".join(
                self.run_program(
                    f"growth {HEAT} --T 1 --measure e=sin(6*t)*integral(u^2)"
                ).stdout.split()
            ),
        )

    def test_growth_fits_an_exponent(self):
        results = self.results(
            "growth --equation u_t+u_x=0 --exact sin(x-t) --T 1000 --flux 1 " "--norms cell_average"
        )
        ranking = results["histories"][0]["ranking"]["u"]["cell_average"]
        self.assertAlmostEqual(ranking["exponent"], 1, delta=0.01)


class Splitting(Typed):
    def test_the_usual_split_may_be_typed(self):
        problem = (
            "--equation u_t+(u^2/2)_x=0.1*u_xx --exact 2+sin(x-t) --k 2 --cells 8,16 "
            "--norms l2 --stepper imex3 --dt 0.05*h"
        )
        self.assert_same(
            column(self.results(problem), "l2"),
            column(self.results(f"{problem} --implicit 0.1*u_xx"), "l2"),
        )

    def test_a_split_of_a_system_on_a_rectangle_has_the_order_of_its_pair(self):
        results = self.study(
            "--check",
            equation=["a_t + b_x = laplace(a) - a^3", "b_t + a_y = laplace(b)"],
            exact={"a": "sin(x + y - t)", "b": "cos(x - t)"},
            domain=[[0, "2*pi"]] * 2,
            boundary="periodic",
            k=1,
            cells=4,
            norms=["l2"],
            stepper="imex2",
            dt="0.02..0.0025",
            implicit={"a": "laplace(a) - b_x - 2*a", "b": "laplace(b)"},
        )
        self.assertAlmostEqual(results["series"][0]["orders"]["a"]["l2"]["observed"], 2, delta=0.1)
        self.assertIn("implicitly", results["notes"][0])

    def test_a_pair_has_only_the_order_of_its_coupling(self):
        pair = {
            "explicit": {"a": [[], [1]], "b": ["1/2", "1/2"]},
            "implicit": {"a": [[0], [0, "1/2"]], "b": [0, 1]},
        }
        results = self.study(
            equation="u_t = u_xx - u^3",
            exact="sin(x - t)",
            domain=[0, "2*pi"],
            boundary="periodic",
            k=1,
            cells=4,
            norms=["l2"],
            stepper=pair,
            implicit="u_xx",
            dt="0.01..0.00125",
        )
        orders = results["series"][0]["orders"]["u"]["l2"]
        self.assertEqual((orders["expected"], round(orders["observed"])), (1, 1))


class Mistakes(Typed):
    def test_mistakes_name_their_cause_and_their_remedy(self):
        imex = "--stepper imex1 --dt 0.01"
        for options, words in [
            ("--mesh s", "make it go from 0 to 6.28319"),
            ("--mesh '2*pi*s + 2*sin(2*pi*s)'", "make the formula rise"),
            ("--mesh shishkin", "write it like shishkin:right"),
            ("--mesh shishkin:rigth:1", "did you mean 'right'"),
            ("--mesh shishkin:right:1e-15", "widen it"),
            ("--mesh 2*pi*x", "character 6"),
            ("--mesh 2*pi*s,2*pi*s", "one for each axis"),
            ("--measure 'a=u^2'", "put what varies in integral"),
            ("--measure 'a=integral(jump(u))'", "put it in sum"),
            ("--measure 'a=sum(u^2)'", "two values at an edge"),
            ("--measure 'a=sum(n*jump(u))'", "n belongs to one cell"),
            ("--measure 'a=drift(integral(error(u)))'", "drift(integral(u^2))"),
            ("--measure 'l2=integral(u)'", "no built-in norm"),
            ("--measure 'mass=integral(u)' --norms mas", "did you mean 'mass'"),
            ("--order-in N", "positive and falls"),
            ("--uniform-in eps", "no parameter"),
            (f"{imex} --implicit u_xxxx", "at most the equation's 2 derivatives"),
            (f"{imex} --implicit v=u_xx", "unknown"),
            ("""--dt 0.1 --stepper '{"explicit": {"a": [[]], "b": [1]}}'""", "two tableaus"),
            (
                f"--dt 0.1 --stepper '{json.dumps({'explicit': BACKWARD, 'implicit': BACKWARD})}'",
                "on its diagonal",
            ),
        ]:
            with self.subTest(options):
                self.assert_refused(HEAT.split() + shlex.split(options), words)
        self.assertIn(
            "--implicit has no effect", self.results(f"{HEAT} --implicit u_xx")["warnings"][0]
        )


if __name__ == "__main__":
    unittest.main()
