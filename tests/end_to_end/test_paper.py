"""convstudy paper."""
import collections
import json
import unittest

from program import ROOT, ProgramTest


class Paper(ProgramTest):
    def test_it_writes_every_table_and_the_figure(self):
        self.run_program("paper --check")
        files = self.files_in("convstudy-out/paper")
        expected = {f"table{n}.tex" for n in range(1, 7)} | {"figure1.tex", "figure1.svg"}
        self.assertLessEqual(expected | {"paper.tex"}, set(files))
        results = json.loads(files["results.json"])
        counts = collections.Counter(entry["agreement"] for entry in results["concordance"])
        self.assertEqual(counts, {"matches": 211, "close": 33, "differs": 60})
        self.assertEqual([history["theta"] for history in results["histories"]], [0.6, 0.9, 1])
        self.assertIn(r"$N$ & $\Vert e_{rn}\Vert$", files["table1.tex"].decode())

    def test_as_printed_reproduces_table_1(self):
        results = self.results("paper --as-printed --check")
        counts = collections.Counter((entry["table"], entry["agreement"])
                                     for entry in results["concordance"])
        self.assertEqual([counts[1, "matches"], counts[2, "matches"], counts[2, "differs"]],
                         [80, 22, 1])
        self.assertIn("inferred", results["tables"][0]["finding"])
        self.assertIn("--as-printed", self.run_program("paper --table 1").stdout)
        self.assert_refused("paper --as-printed --initial l2", "keep one")

    def test_choosing_tables_leaves_the_figure_out(self):
        results = self.results("paper --table 2,5 --out some")
        self.assertEqual({series["table"] for series in results["series"]}, {2, 5})
        self.assertEqual(len(results["concordance"]), 80)
        self.assertNotIn("figure1.svg", self.files_in("some"))

    def test_the_check_names_a_value_that_is_one_percent_off(self):
        lines = (ROOT / "study/paper/reference.csv").read_text().splitlines()
        where, value = lines[2].rsplit(",", 1)
        lines[2] = f"{where},{1.01 * float(value)}"
        self.write("moved.csv", "\n".join(lines))
        message = self.run_program("paper --table 1 --check --reference moved.csv", 1).stderr
        self.assertEqual(message.count("check failed"), 1)
        self.assertIn("Table 1, k = 1, N = 16, u cell_average", message)

    def test_the_check_notices_another_method(self):
        self.run_program("paper --table 6 --check --convection-flux godunov", 1)

    def test_tables_that_were_run_apart_merge(self):
        self.run_program("paper --table 3 --out a")
        self.run_program("paper --table 1 --out b")
        merged, together = self.results("report a b"), self.results("paper --table 1,3")
        for key in ["series", "tables", "concordance"]:
            self.assertEqual(merged[key], together[key])


if __name__ == "__main__":
    unittest.main()
