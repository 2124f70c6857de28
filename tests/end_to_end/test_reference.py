"""The saved reference values are what the independent solver gives."""
import csv
import importlib
import json
import sys
import unittest

from program import ROOT, require_modules

require_modules("gmpy2", "mpmath", "numpy", "scipy", "sympy")
sys.path.insert(0, str(ROOT / "tests" / "reference"))
reference = importlib.import_module("make_reference")
cases = importlib.import_module("make_cases")


class Reference(unittest.TestCase):
    def test_the_coarsest_rows_of_both_files_regenerate(self):
        runs = ("1,1,u,16,", "1,1,r,16,", "2,2,u,8,", "3,2,u,8,", "4,2,u,8,", "5,3,u,4,")
        for file in reference.FILES:
            head, *lines = (reference.DATA / file).read_text().splitlines()
            chosen = [line for line in lines if line.startswith(runs)]
            self.assertEqual(len(chosen), 26)
            rows = csv.DictReader([head, *chosen])
            self.assertEqual([reference.line_for(file, row) for row in rows], chosen)

    def test_a_case_of_each_topic_regenerates(self):
        for file in cases.SOLVERS:
            by_topic = {
                case.get("topic"): case
                for case in reversed(json.loads((cases.DATA / file).read_text()))
                if "reference" not in case
            }
            self.assertGreater(len(by_topic), 0)
            for topic, case in by_topic.items():
                cells, held = next(iter(case["errors"].items()))
                for variable, norms in (
                    cases.regenerated(file, case, cells).items() if int(cells) < 50 else ()
                ):
                    for norm, error in norms.items():
                        self.assertAlmostEqual(
                            error / held[variable][norm], 1, delta=2e-5, msg=topic
                        )


if __name__ == "__main__":
    unittest.main()
