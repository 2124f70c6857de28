"""Typed fluxes, the presets, Robin conditions, and several schemes in one study."""
import json
import shlex
import unittest

from program import DATA, ProgramTest, errors_of

HEAT = "--equation u_t=u_xx --exact exp(-t)*sin(x) --source none"
BURGERS = "--equation u_t+(u^2/2)_x=0 --exact 2+sin(x-t) --k 2 --cells 8,16 --norms l2"
WAVE = "--equation u_t+u_x=0 --exact sin(x-t)"
FAMILY = f"{WAVE} --convection-flux mean(u)-alpha*jump(u)"


def values(results):
    found = [error["value"] for *_, error in errors_of(results)]
    assert found
    return found


class Schemes(ProgramTest):
    def study(self, status=0, **keys):
        self.write("own.json", keys)
        return self.results("own.json", status)

    def assert_same(self, first, second, tolerance=1e-6):
        self.assertEqual(len(values(first)), len(values(second)))
        for a, b in zip(values(first), values(second)):
            self.assertAlmostEqual(a / b, 1, delta=tolerance)

    def test_the_cases_of_the_independent_solver(self):
        cases = json.loads((DATA / "schemes.json").read_text())
        cases = [case for case in cases if case["topic"] in ("hat", "riemann")]
        self.assertEqual(len(cases), 14)
        for case in cases:
            with self.subTest(case["study"]):
                if case["study"].get("scheme") == "nipg":
                    # That case has twice the data less the inner trace, which is not NIPG's end.
                    case["study"]["hats"] = {"left.u": "2*u^- - u^+", "right.u": "2*u^+ - u^-"}
                self.write("own.json", case["study"])
                norms = next(iter(next(iter(case["errors"].values())).values()))
                ours = self.results(f"own.json {case['arguments']} --norms {','.join(norms)}")
                for _, level, variable, norm, error in errors_of(ours):
                    self.assertTrue(error["resolved"])
                    true = case["errors"][str(level["cells"])][variable][norm]
                    self.assertAlmostEqual(error["value"] / true, 1, delta=1e-4)

    def test_the_papers_fluxes_as_formulas_give_its_table(self):
        hats = ("--hat u=0.8*u^-+0.2*u^+ --hat p=-0.2*p^-+1.2*p^+ --hat q=mean(q)-0.7*[[q]] "
                "--hat r=0.2*r^-+0.8*r^+")
        typed = self.results(f"--example periodic --flux 1 {hats}")
        named = self.results("--example periodic")
        self.assert_same(typed, named, 1e-4)
        for ours, theirs in zip(typed["series"], named["series"]):
            for key in ("expected", "verdict"):
                self.assertEqual(*([column[key] for norms in series["orders"].values()
                                    for column in norms.values()] for series in (ours, theirs)))

    def test_each_preset_reaches_its_order(self):
        for problem in (f"{HEAT} --cells 16..64",
                        "--equation=-div((1+u^2)*grad(u))=0 --exact sin(x+2*y) --domain 0,1,0,1 "
                        "--boundary dirichlet --k 1,3 --cells 4..16"):
            results = self.results(f"{problem} --scheme sipg,iipg,nipg,ddg --norms l2,h1 --check")
            for series in results["series"]:
                loses = series["scheme"] in ("iipg", "nipg") and series["k"] == 2
                self.assertEqual(series["orders"]["u"]["l2"]["expected"], series["k"] + 1 - loses)
        for name in ("sipg", "ddg", "ultraweak"):
            self.run_program(f"--example {name} --check --format json")

    def test_a_preset_leaves_convection_upwind(self):
        problem = "--equation u_t+2*u_x=1e-9*u_xx --exact sin(x-t) --k 1 --cells 8 --norms l2 --T 1"
        self.assert_same(self.results(problem), self.results(f"{problem} --scheme sipg"), 1e-4)
        central = self.results(f"{problem} --hat u=mean(u)")
        self.assert_same(central, self.results(f"{problem} --flux 0.5"), 1e-4)

    def test_spellings_agree(self):
        plain = self.results(f"{BURGERS} --convection-flux mean(u^2/2)-2*jump(u)")
        for flux in ("{{u^2/2}} - 2[[u]]", "avg(f) - 2⟦u⟧", "(f^- + f^+)/2 - 2*(u^{+} - u⁻)",
                     r"\frac{1}{2}\{\!\{u^2\}\!\} - 2\llbracket u\rrbracket", "lax_friedrichs:4"):
            words = [*BURGERS.split(), "--convection-flux", flux, "--format", "json"]
            self.assert_same(plain, json.loads(self.run_program(words).stdout))
        self.assert_same(plain, self.results(f"{BURGERS} --hat u^2/2=mean(f)-2*jump(u)"))

    def test_divided_differences_are_safe_on_smooth_data(self):
        self.assert_same(self.results(f"{BURGERS} --convection-flux divided(u^3/6,u)"),
                         self.results(f"{BURGERS} --convection-flux (2*mean(u^2)+u^-*u^+)/6"))
        problem = "--equation u_t+u_x=0 --exact 2+sin(x-t) --k 8 --cells 2,64 --norms l2"
        self.assert_same(
            self.results(f"{problem} --convection-flux logmean(u)-jump(u)"),
            self.results(f"{problem} --convection-flux 1/divided(log(2*u),u)-jump(u)"), 1e-4)

    def test_a_robin_condition_is_its_hat(self):
        problem = {"equation": "u_t = u_xx", "exact": "exp(-4*t)*cos(2*x + 1)", "domain": [0, 2],
                   "k": 2, "cells": [4, 8], "norms": ["l2"], "initial": "l2", "source": "none"}
        condition = self.study(**problem, boundary={"left": ["u"], "right": ["2*u_x + 6*u"]})
        hat = self.study(**problem, boundary={"left": ["u"], "right": ["u_x"]},
                         hats={"right": {"p": "p^+ + 3*jump(u)"}})
        self.assert_same(condition, hat)
        problem["initial_value"] = problem.pop("exact")
        data = {"left": {"u": "exp(-4*t)*cos(1)"},
                "right": ["u_x + 3*u = exp(-4*t)*(3*cos(5) - 2*sin(5))"]}
        self.assert_same(condition, self.study(**problem, boundary=data), 2e-4)

    def test_a_condition_that_feeds_the_solution_is_not_hidden_by_long_steps(self):
        problem = {"equation": "u_t = u_xx", "exact": "sin(x + 1)", "domain": [0, 1], "k": 3,
                   "cells": 8, "norms": ["l2"], "final_time": 0.4,
                   "boundary": {"left": ["u"], "right": ["u_x - 7*u"]}}
        self.assert_same(self.study(**problem), self.study(**problem, stepper="rk4", dt=1e-5), 2e-4)

    def test_a_rectangle_may_be_periodic_along_one_axis(self):
        for scheme in ("ldg", "sipg"):
            problem = f"--k 2 --cells 5,12,14 --norms l2 --scheme {scheme} --check"
            for equation in ("u_t=u_xx+u_yy", "u_t+(u^2/2)_A=u_xx+u_yy"):
                self.assert_same(
                    self.results(f"--equation {equation.replace('A', 'x')} --exact sin(x+y-t) "
                                 f"--domain 0,2*pi,0,1 --boundary periodic,dirichlet {problem}"),
                    self.results(f"--equation {equation.replace('A', 'y')} --exact sin(x+y-t) "
                                 f"--domain 0,1,0,2*pi --boundary dirichlet,periodic {problem}"),
                    1e-4)

    def test_every_stepper_and_a_computed_reference_agree(self):
        problem = "--equation u_t+(u^2/2)_x=0.1*u_xx --k 2 --cells 8 --scheme nipg --norms l2"
        exact = self.results(f"{problem} --exact 2+sin(x-t)")
        for stepper in ("rk3 --cfl 0.001", "imex3 --dt 0.001", "implicit --precision qd"):
            stepped = self.results(f"{problem} --exact 2+sin(x-t) --stepper {stepper}")
            self.assert_same(exact, stepped, 1e-4)
        problem = "--equation u_t=u_xx --k 2 --cells 8 --scheme ddg --norms l2"
        self.assert_same(self.results(f"{HEAT} --k 2 --cells 8 --scheme ddg --norms l2 "
                                      "--stepper fourier"),
                         self.results(f"{problem} --initial-value sin(x)"), 1e-4)

    def test_unstable_fluxes_are_explained(self):
        box = "--equation=-u_xx-u_yy=0 --exact sin(x+y) --domain 0,1,0,1 --boundary dirichlet"
        for problem in (f"{HEAT} --scheme sipg --penalty 1/h",
                        f"{box} --scheme sipg --penalty 3.3/h",
                        f"{WAVE} --convection-flux u^+",
                        "--equation u_t+u_xxxx=0 --exact sin(x) --T 1e-6 --hat u=u^- --hat p=u_x^- "
                        "--hat q=u_xx^+ --hat r=u_xxx^+"):
            results = self.results(f"{problem} --k 2 --cells 8 --norms l2")
            self.assertIn("the scheme is unstable", " ".join(results["warnings"]), problem)
        self.assertEqual(self.results(f"{box} --scheme sipg --penalty 7/h --k 2")["warnings"], [])
        self.assertIn("not conservative", self.results(f"{HEAT} --scheme nipg")["notes"][0])

    def test_mistakes_name_their_place_and_their_remedy(self):
        for options, words in [
            ("--hat u=u", "at character 1: u has two values at an edge; write u^-"),
            ("--hat 'p={u_x} + [u]'", "at character 2: u has two values"),
            ("--hat 'u=jump(u^-)'", "already has one value"),
            ("--hat 'u=u^-_{j+1/2}'", "takes no index"),
            ("--hat 'u=(u^-)_x'", "write it like u_x^-"),
            ("--hat 'u=maen(u)'", "did you mean 'mean'"),
            ("--hat 'p=mean(u_x) + sigma/h*jump(u)'", "at character 13: unknown name 'sigma'"),
            ("--hat 'u=mean(u) + jump(p)'", "C22"),
            ("--hat 'u=u^- + u^+'", "should be u, but u is left over"),
            ("--hat 'p=mean(u_x) + mean(u)/h'", "u/h is left over"),
            ("--hat 'u=jump(u^2)/jump(2*u)'", "use divided(F, u)"),
            ("--hat 'u_xx=mean(u)'", "name one of: u, u_x"),
            ("--hat 'p=p^+' --hat 'u_x=p^-'", "the same flux"),
            ("--hat 'left.u=u^+'", "an end that this domain lacks"),
            ("--hat 'u=mean(u_t)'", "derivative in t"),
            ("--convection-flux 'u^-'", "no convective term"),
            ("--scheme ultraweak", "odd order"),
            ("--scheme hdg", "not built"),
            ("--scheme ddg --k 0", "for k = 0"),
            ("--scheme sipg --norms radau", "needs the Gauss-Radau projection"),
            ("--scheme sipg --initial ggr", "--initial l2"),
            ("""--boundary '{"left": ["u"], "right": ["u_x^2 + u"]}'""", "linear in one highest"),
        ]:
            with self.subTest(options):
                self.assert_refused(HEAT.split() + shlex.split(options), words)

    def test_several_schemes_share_a_table_and_a_figure(self):
        self.write("own.json", {
            "equation": "u_t = u_xx", "exact": "exp(-t)*sin(x)", "domain": [0, "2*pi"],
            "boundary": "periodic", "k": 2, "cells": [8, 16], "norms": ["l2"],
            "schemes": {"ours & more": {"scheme": "sipg", "penalty": "30/h"}, "upwind": {}}})
        self.run_program("own.json --out out")
        results = json.loads(self.read("out/results.json"))
        self.assertEqual([series["scheme"] for series in results["series"]],
                         ["ours & more", "upwind"])
        self.assertEqual(results["warnings"], [])
        self.assertEqual(self.read("out/tables.tex").count(r"\begin{tabular}"), 1)
        self.assertIn(r"\lbrack\!\lbrack", self.read("out/scheme.tex"))
        self.assertIn("ours &amp; more", self.read("out/comparison.svg"))
        self.assert_same(results, self.study(**results["settings"]))
        alone = self.results(f"{HEAT} --scheme sipg --penalty 30/h --k 2 --cells 8,16 --norms l2")
        self.assert_same({"series": results["series"][:1]}, alone)

    def test_lists_multiply(self):
        results = self.results(f"{BURGERS} --convection-flux central,max(f^-,f^+)-jump(u) "
                               "--stepper rk2,rk4 --dt 0.01 --side-by-side stepper")
        self.assertEqual([series["scheme"] for series in results["series"]],
                         [f"{flux}, {stepper}" for flux in ("central", "max(f^-,f^+)-jump(u)")
                          for stepper in ("rk2", "rk4")])
        self.assert_same(results, self.study(**results["settings"]))

    def test_growth_ranks_whatever_varies(self):
        results = self.results(f"growth {FAMILY} --parameters alpha=0.1,0.5,2")
        ratios = {history["scheme"]: history["ranking"]["u"]["l2"]["growth_ratio"]
                  for history in results["histories"]}
        self.assertAlmostEqual(ratios["alpha = 0.5"], 1, delta=1e-5)
        self.assertLess(ratios["alpha = 0.1"], 0.3)
        self.assertGreater(ratios["alpha = 2"], 2)
        results = self.results(f"growth {HEAT} --scheme ldg,sipg --T 1")
        self.assertEqual([history["scheme"] for history in results["histories"]], ["ldg", "sipg"])

    def test_a_map_over_a_parameter_is_that_over_its_weight(self):
        typed = self.results(f"fluxmap {FAMILY} --over alpha=-0.2..1:7")
        named = self.results(f"fluxmap {WAVE} --theta 0.3..1.5:7")
        self.assertEqual(typed["over"], ["alpha"])
        self.assertEqual(len(typed["points"]), 7)
        for ours, theirs in zip(typed["points"], named["points"]):
            self.assertEqual(ours["stable"], theirs["stable"])
            self.assertAlmostEqual(ours["growth_rate"] / theirs["growth_rate"], 1, delta=1e-5)
        self.assertAlmostEqual(typed["advice"]["error"] / named["advice"]["error"], 1, delta=0.01)
        self.assert_refused(f"fluxmap {WAVE} --convection-flux u^-", "--over")
        self.assert_refused("fluxmap --equation u_t+c*u_x=0 --exact sin(x-c*t) --over c=1..2:3",
                            "no parameter of the fluxes alone")


if __name__ == "__main__":
    unittest.main()
