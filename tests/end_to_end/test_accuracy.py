"""Values against the independent reference, and what is said where they cannot be trusted."""
import csv
import json
import unittest

from program import DATA, ROOT, ProgramTest, errors_of

EXAMPLES = {"periodic": "12", "mixed": "3", "dirichlet": "4", "discontinuous": "5", "ks": "6"}


class Accuracy(ProgramTest):
    def test_the_examples_give_all_304_reference_values(self):
        computed = {}
        for example, tables in EXAMPLES.items():
            results = self.results(f"--example {example}")
            for series, level, variable, norm, error in errors_of(results):
                for table in tables:
                    computed[table, series["k"], variable, level["cells"], norm] = error["value"]
        rows = list(csv.DictReader((ROOT / "study/paper/reference.csv").read_text().splitlines()))
        self.assertEqual(len(rows), 304)
        for row in rows:
            key = row["table"], int(row["k"]), row["variable"], int(row["cells"]), row["norm"]
            self.assertAlmostEqual(computed[key] / float(row["error"]), 1, delta=1e-4, msg=key)

    def test_cases_beyond_the_paper_lie_within_their_uncertainty(self):
        for case in json.loads((DATA / "beyond.json").read_text()):
            self.write("own.json", case.get("study", {}))
            results = self.results(("own.json " if "study" in case else "") + case["arguments"])
            levels = {str(level["cells"]): level for level in results["series"][0]["levels"]}
            for cells, variables in case["errors"].items():
                for variable, norms in variables.items():
                    for norm, true in norms.items():
                        error = levels[cells]["errors"][variable][norm]
                        self.assertTrue(error["resolved"])
                        # The reference has seven digits.
                        allowed = min(1e-4 * true, 10 * error["uncertainty"] + 6e-7 * true)
                        self.assertAlmostEqual(error["value"], true, delta=allowed, msg=case)

    def test_high_degrees_are_resolved_but_not_in_double(self):
        study = "--example periodic --k 1..8 --cells 8..32"
        self.assertTrue(all(error["resolved"] for *_, error in errors_of(self.results(study))))
        forced = self.results(study + " --precision double --check --out lost", 1)
        lost = [error for *_, error in errors_of(forced) if not error["resolved"]]
        self.assertGreater(len(lost), 100)
        self.assertTrue(all(error["order"] is None for error in lost))
        for name in ["tables.tex", "tables.md", "results.csv", "report.html"]:
            self.assertIn("unresolved:", self.read("lost/" + name).lower())
        self.assertRegex(self.run_program("report lost").stdout, r"\(\d\.\d\dE-\d\d\)\*")

    def test_slow_orders_are_not_settled_until_refined(self):
        study = "--example periodic --k 1..4 --cells 16..128 --flux 0.8 --check"
        orders = self.results(study, 1)["series"][1]["orders"]["u"]["flux"]
        self.assertEqual((orders["verdict"], orders["basis"]), ("not_settled", "theorem"))
        levels = self.results(study + " --settle")["series"][1]["levels"]
        self.assertEqual([round(level["errors"]["u"]["flux"]["order"], 2) for level in levels[1:7]],
                         [7.65, 4.48, 4.17, 4.72, 4.88, 4.94])

    def test_radau_points_lose_an_order_unless_the_weight_is_one(self):
        for flux, expected in [("1.1:0.9", 3), ("1", 4)]:
            results = self.results(f"--example mixed --k 2 --cells 64..512 --flux {flux}")
            orders = results["series"][0]["orders"]["u"]["radau"]
            self.assertEqual(orders["expected"], expected)
            self.assertAlmostEqual(orders["observed"], expected, delta=0.1)

    def test_random_meshes_follow_their_seed(self):
        study = "--example periodic --k 2 --cells 16..128 --variables u --mesh random:0.2 --seed "
        first, again, other = (self.results(study + seed + " --check") for seed in "112")
        self.assertEqual(first, again)
        self.assertNotEqual(first["series"], other["series"])

    def test_warnings_give_their_reasons(self):
        self.write("wrong.json", {"equation": {"u_xxxx": 1}, "domain": [0, "2*pi"], "k": 1,
                                  "boundary": "periodic", "exact": "sin(x)", "source": "none"})
        for study, words in [("--example ks --k 3", "periodic only to about 2.5e-07"),
                             ("--example mixed --k 1 --cells 8 --flux 0.4", "ill-conditioned"),
                             ("wrong.json", "does not solve the equation")]:
            self.assertIn(words, self.run_program(study).stderr)
        self.assertEqual(self.results("--example periodic --k 2 --flux 0.4")["warnings"], [])

    def test_a_blow_up_spares_the_other_runs(self):
        study = "--example periodic --k 1 --cells 8,16 --flux 1.2 --flux 1 --stepper rk3"
        unstable, stable = self.results(study, 3)["series"]
        self.assertEqual(unstable["levels"][1]["status"], "blew_up")
        self.assertEqual([level["status"] for level in stable["levels"]], ["ok", "ok"])

    def test_the_manuals_study_files_reach_their_orders(self):
        # A study of another solver needs other programs, and has its test in test_solvers.py.
        files = sorted(path for path in (ROOT / "docs/examples").glob("*.json")
                       if '"command"' not in path.read_text())
        self.assertGreaterEqual(len(files), 3)
        for path in files:
            self.assertNotIn("warning", self.run_program([path, "--check"]).stderr)


if __name__ == "__main__":
    unittest.main()
