"""Fields in text are compared with the exact solution, on meshes that are refined in any way."""
import sys
import unittest

from fields import FieldTest

ROWS = [("0.0", "1.000000001"), ("0.5", "3.500000001"), ("1.0", "1.000000001")]
NORMS = [4 / 3 + 1e-9, (10 / 3) ** 0.5 + 7.3e-10, 3 + 1e-9]
# Cell averages of a second-order scheme for rho = sin x and p = exp x, on a stretched grid.
SOLVER = """
import math, sys
n = int("".join(filter(str.isdigit, sys.argv[1])))
edges = [math.sinh(i / n) for i in range(n + 1)]
print("hmax =", edges[-1] - edges[-2])
with open("u.csv", "w") as file:
    print("x,rho,p,volume", file=file)
    for a, b in zip(edges, edges[1:]):
        print((a + b) / 2, (math.cos(a) - math.cos(b) + math.sin(a) / n**2 * (b - a)) / (b - a),
              (math.exp(b) - math.exp(a)) / (b - a) + 1 / n**2, b - a, sep=",", file=file)
"""


def rows(between, end="\n"):
    return "".join(between.join(row) + end for row in ROWS)


class Fields(FieldTest):
    def orders(self, **keys):
        self.write("solver.py", SOLVER)
        self.write("mine.json", {"command": [sys.executable, "solver.py", "{mesh}"],
                                 "field": "u.csv", "expected": 2, **keys})
        return self.results("mine.json --check")["series"][0]

    def test_the_ways_in_which_people_save_rows(self):
        for text in [rows(" "), "x,u\n" + rows(","), "X;U\r\n" + rows(";", "\r\n"),
                     "x;u\n" + rows(";").replace(".", ","), "\ufeffx\tu\n" + rows("\t"),
                     'Results of run 3, at the end\n\n"x","u"\n' + rows(",", "\n\n") + ",\n",
                     "# x [m]  u [K]\n" + rows("  "), "x,u,\n" + rows(",", ",\n")]:
            self.write("u.csv", text)
            self.assert_norms("u.csv", NORMS)
        (self.folder / "u.csv").write_text("x,u\n" + rows(","), encoding="utf-16")
        self.assert_norms("u.csv", NORMS)

    def test_a_long_field_is_read_alike_throughout(self):
        for text in (rows(","), rows(";").replace(".", ",")):
            self.write("u.csv", text * 1000)
            self.assert_norms("u.csv", NORMS)
        self.write("u.csv", rows(",") * 1000 + "1,inf\n")
        self.assertIn("line 3001", self.failure("u.csv"))

    def test_rounded_coordinates_hide_a_small_error(self):
        for digits, cells, is_resolved in (".6g", 3, False), (".17g", 3, True), (".6g", 4, True):
            self.write("u.csv", "".join(f"{i / cells:{digits}},{i / cells + 1e-8:.17g}\n"
                                        for i in range(cells + 1)))
            self.assertEqual(self.level_of("u.csv")["errors"]["u"]["l2"]["resolved"], is_resolved)

    def test_a_quadrature_rule_may_have_a_negative_weight(self):
        self.write("u.csv", "x,u,weight\n0,1,2\n1,2,-1\n2,3,2\n")
        self.assert_norms("u.csv", [3, 3**0.5, 1])

    def test_each_placeholder_is_one_operand_of_the_language(self):
        lines = {"dt*{source}": "dt*(sin(x - t) - cos(x - t))", "{final_time}/{N}": "1.0/4",
                 "{nu}^2": "(-2.0)^2", "{third}*x": "0.3333333333333333*x",
                 "i < {steps};": "i < 3;",
                 "{nu}": "-2", "--nu={nu}": "--nu=-2", "out-{nu}.txt": "out--2.txt",
                 "g = {exact_x};": "g = cos(x - t);", "1 - {=-N/8}": "1 - (-0.5)"}
        self.write("model", "\n".join(lines))
        self.write("own.json", {
            "equation": "u_t = -nu*u_xx/2", "exact": "sin(x - t)", "final_time": 1, "language": "c",
            "parameters": {"nu": -2, "third": "1/3", "steps": 3}, "templates": {"filled": "model"},
            "refine": {"N": [4]}, "command": ["sh", "-c", f"cp filled '{self.folder}'; echo 1"]})
        self.run_program("own.json")
        self.assertEqual(self.read("filled").splitlines(), list(lines.values()))

    def test_pythons_formulas_run_with_the_names_of_math(self):
        self.write("own.json", {
            "exact": "atan(x)", "language": "python", "cells": [1], "isolate": True,
            "command": [sys.executable, "-c", "import math, os, sys; assert os.environ['PWD'] == "
                        "os.getcwd(); print(eval(sys.argv[1], dict(vars(math), x=1)))", "{exact}"]})
        level = self.results("own.json")["series"][0]["levels"][0]
        self.assertAlmostEqual(level["errors"]["u"]["error"]["value"], 0.785398163)

    def test_a_bad_field_fails_with_its_cause(self):
        for text, keys, words in [
            ("x,u\n" + rows(",") + "1.5", {}, "cut off"),
            ("x,u\n" + rows(",") + "1.5,nan\n", {}, "line 5"),
            ("x,u\nabout 0.0000,1.0000\n" + rows(","), {}, "first row"),
            ("x,u\nn/a,1\n" + rows(","), {}, "first row"),
            ("x,u\n", {}, "no rows"),
            ("x,a,b\n0,1,2\n", {}, "no values named u"),
            ("x,u\n" + rows(","), {"exact": "x*y"}, "depends on y"),
            ("x,u\n" + rows(","), {"exact": "1/x"}, "not finite"),
            ("x,u,volume\n0,1,-1\n", {}, "add up to -1"),
            ("t,x,u\n0.9,0,1\n", {"exact": "x*t", "final_time": 1}, "last time is 0.9"),
        ]:
            self.write("u.csv", text)
            self.assertIn(words, self.failure("u.csv", **keys))

    def test_an_oversized_field_is_refused_unread(self):
        self.write("big.json", {"command": ["truncate", "-s", "5G", "u.csv"], "field": "u.csv",
                                "cells": [1, 2], "exact": "x"})
        self.assertIn("limit of 4096 MB", self.run_program("big.json", 3).stderr)

    def test_an_error_that_is_only_the_files_rounding_is_unresolved(self):
        self.write("u.csv", "x,u\n0.1,0.0998334\n0.7,0.644218\n")
        self.assertFalse(self.level_of("u.csv", exact="sin(x)")["errors"]["u"]["l2"]["resolved"])

    def test_mesh_files_are_sized_by_a_ratio_or_a_printed_h(self):
        meshes = {"mesh": ["m16.msh", "m32.msh", "m64.msh", "m128.msh"]}
        for size in ({"ratio": 2}, {"h": "hmax"}):
            series = self.orders(refine=meshes, exact={"rho": "sin(x)", "p": "exp(x)"}, **size)
            self.assertEqual([level["label"] for level in series["levels"]], meshes["mesh"])
            self.assertEqual(set(series["levels"][0]["errors"]), {"rho", "p"})
        self.write("mine.json", {"command": ["true", "{mesh}"], "refine": meshes})
        self.assert_refused("mine.json", "ratio")

    def test_cell_averages_on_a_stretched_grid_are_compared_between_levels(self):
        series = self.orders(refine={"mesh": [16, 32, 64, 128, 256]})
        self.assertEqual(set(series["levels"][-1]["errors"]), {"rho", "p"})

    def test_placeholders_are_filled_for_each_unknown(self):
        self.write("mine.json", {
            "equation": ["a_t + b_x = 0", "b_t + a_x = 0"], "exact": {"a": "x*t", "b": "x^2 + t"},
            "command": ["echo", "{source.a}", "{initial.b}", "{exact.a}"], "cells": [1, 2],
            "language": "fortran"})
        self.assertIn("echo '3d0*x' 'x**2' 'x*t'", self.run_program("mine.json --dry-run").stdout)
        self.write("mine.json", self.read("mine.json").replace("source.a", "source"))
        self.assert_refused("mine.json", "{source.a}")


if __name__ == "__main__":
    unittest.main()
