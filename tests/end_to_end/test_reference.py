"""The saved reference values are what the independent solver gives."""
import csv
import importlib
import sys
import unittest

from program import ROOT, require_modules

require_modules("gmpy2", "mpmath", "numpy", "scipy", "sympy")
sys.path.insert(0, str(ROOT / "tests" / "reference"))
reference = importlib.import_module("make_reference")


class Reference(unittest.TestCase):
    def test_the_coarsest_rows_of_both_files_regenerate(self):
        runs = ("1,1,u,16,", "1,1,r,16,", "2,2,u,8,", "3,2,u,8,", "4,2,u,8,", "5,3,u,4,")
        for file in reference.FILES:
            head, *lines = (reference.DATA / file).read_text().splitlines()
            chosen = [line for line in lines if line.startswith(runs)]
            self.assertEqual(len(chosen), 26)
            rows = csv.DictReader([head, *chosen])
            self.assertEqual([reference.line_for(file, row) for row in rows], chosen)


if __name__ == "__main__":
    unittest.main()
