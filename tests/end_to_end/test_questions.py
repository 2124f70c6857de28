"""`orders` states its reading, and asks where a table has several or none."""
import json
import re
import shlex
import unittest

from program import DATA, ProgramTest

READINGS = DATA / "readings"
ERRORS = [1.6e-2, 4e-3, 1e-3]
# A table, and the last order of each of its errors.
READ = [
    ("N dt_used error\n10 0.03 1.61e-2\n20 0.015 4.02e-3\n40 0.0075 1.0e-3", [2]),
    ("10 0.1 1.61e-2\n20 0.05 4.02e-3\n40 0.025 1.0e-3", [2]),
    ("10 2.04e-1 1.61e-2\n20 1.02e-1 4.02e-3\n40 5.10e-2 1.0e-3", [1, 2]),
    ("N L2 grad\n10 1.61e-2 2.04e-1\n20 4.02e-3 1.02e-1\n40 1.0e-3 5.10e-2", [2, 1]),
    ("resolution,error\n100,1.61e-2\n50,4.02e-3\n25,1.0e-3", [2]),
    ("N,error\n10,1e-3\n20,4e-3\n40,1.6e-2", [-2]),
    ("mesh triangles L2\n4 32 1.61e-2\n8 128 4.02e-3\n16 512 1e-3", [2]),
    ("N E0 error\n10 2.51 1.6e-2\n20 2.51 4e-3\n40 2.51 1e-3", [2]),
    (
        "$N$ & 10 & 20 & 40 \\\\\n$u$ & 1.6e-2 & 4e-3 & 1e-3 \\\\\n$T$ & 0.31 & 0.16 & 0.08 \\\\",
        [2, 1],
    ),
    (
        "<table><tr><th>N<th>e<tr><td><b>8</b><sup>2</sup><td>4e-2"
        "<tr><td><b>16</b><sup>2</sup><td>1e-2",
        [2],
    ),
    ("| h | e |\n|-|-|\n| $\\frac{1}{8}$ | 4e-2 |\n| $\\frac{1}{16}$ | 1e-2 |", [2]),
    ("| scheme | nz=32 | nz=64 | order |\n|-|-|-|-|\n| a | 4e-2 | 1e-2 | 2.0 |", [2]),
    ("name;error, h = 0.5;h = 0.125;expected\na;0.41;0.103;1\nb;0.16;0.01;2", [1, 2]),
    ("wire element size,elements,error\n2 mm,6018,1.6e-2\n1 mm,6574,4e-3\n500 um,7473,1e-3", [2]),
    ("dt,error\n10ms,1.6e-2\n0.001 s,1.6e-3\n500 us,8e-4", [1]),
    ("dx,N,error\n0.025,40,1.6e-2\n0.013,80,4e-3\n0.006,160,1e-3", [2]),
    # Short rows, which lack their orders, their label or their last cell.
    ("N|L2|order|H1|order\n10|1.6e-2|0.4\n20|4e-3|2.00|0.2|1.00\n40|1e-3|2.00|0.1|1.00", [2, 1]),
    ("scheme,N,L2,H1\nA,10,1.6e-2,0.4\n20,4e-3,0.2\n40,1e-3,0.1", [2, 1]),
    ("N,L2,H1\n10,1.6e-2,0.4\n20,4e-3,0.2\n40,1e-3", [2, 1]),
]
# A table, and the orders of which its offers must give each.
ASKED = [
    ("grid dofs L2 order\n20x20 1600 1.6e-2 -\n40x40 6400 4e-3 1.00\n80x80 25600 1e-3 1.00", [2]),
    ("cells,error\n16,1.6e-2\n64,4e-3\n256,1e-3", [2, 1]),
    ("dofs,error\n125,1.6e-2\n729,4e-3\n4913,1e-3", [2.2, 0.7]),
    ("grid,error\n16,1e-3\n32,4e-3\n64,1.6e-2", [-2, 2]),
    ("h,error\n8,1.6e-2\n16,4e-3\n32,1e-3", [-2, 2]),
    ("dofs error rate\n100 1.60e-2 -\n200 5.66e-3 3.00\n400 2.00e-3 3.00", [1.5, 3]),
    ("h e_x dt e_t\n0.2 1.6e-2 0.1 4e-3\n0.1 4e-3 0.025 1e-3", [2, 1]),
    ("cells,error\n124,5.2e-2\n577,1.1e-2\n1099,5.8e-3\n2191,2.9e-3", [2, 3, 1]),
    ("K,error,order\n2,1.6e-2,-\n4,4e-3,2.00\n8,1e-3,2.00", [2]),
    ("level,error\n0,1.6e-2\n1,4e-3\n2,1e-3", [2]),
    ("81 0.25 1.61e-2\n289 0.125 4.02e-3\n1089 0.0625 1e-3", [2]),
]


class Questions(ProgramTest):
    def test_each_rate_is_compared_with_its_own_errors(self):
        rows = "0.4,1.6e-2,0.21,0.5,-,-\n0.2,4e-3,0.105,0.3,2.00,1.00\n"
        self.write("table", "h,L2,H1,Linf,L2 rate,H1 rate\n" + rows)
        self.assertNotIn("disagrees", self.run_program("orders table").stderr)

    def test_a_table_of_orders_is_not_taken_for_errors(self):
        self.write("table", "h,u,p\n8,2.99,3.55\n4,2.99,3.11\n2,3.0,2.37\n1,3.0,2.06\n")
        self.assertIn("look like orders", self.run_program("orders table", 2).stderr)

    def columns(self, path, words=()):
        """They must be the same with the options that the reading states."""

        def results(options):
            return json.loads(self.run_program(["orders", path, *options, "--format=json"]).stdout)

        first = results(words)
        again = results(first["reading"])
        self.assertEqual(
            [column["orders"] for column in again["columns"]],
            [column["orders"] for column in first["columns"]],
        )
        return first["columns"]

    def orders(self, path, words=()):
        return [round(column["orders"][-1], 1) for column in self.columns(path, words)]

    def test_the_shapes_that_were_misread(self):
        cases = json.loads((READINGS / "cases.json").read_text())
        self.assertEqual(len(cases), 16)
        for case in cases:
            if "orders" not in case:
                continue
            with self.subTest(case["file"]):
                self.assertEqual(
                    self.orders(READINGS / case["file"], case["options"].split()), case["orders"]
                )

    def test_tables_that_need_no_question(self):
        for text, orders in READ:
            with self.subTest(text):
                self.write("table", text)
                self.assertEqual(self.orders("table"), orders)

    def test_a_short_row_shifts_no_column(self):
        self.write("table", "N,L2,Linf,H1\n10,1.6e-2,3.2e-2,0.4\n20,4e-3,8e-3,0.2\n40,1e-3,0.1")
        self.assert_refused("orders table", "not clear which")

    def test_every_offer_works(self):
        for text, orders in ASKED:
            with self.subTest(text):
                self.write("table", text)
                offers = re.findall(
                    r"^  (--.*?)   \(", self.run_program("orders table", 2).stderr, re.M
                )
                found = [self.orders("table", shlex.split(offer))[-1] for offer in offers]
                self.assertLessEqual(set(orders), set(found))

    def test_the_reading_comes_first(self):
        shown = self.run_program(["orders", READINGS / "count_named_size.csv"]).stdout
        self.assertIn("--cells size --columns max_error", shown.splitlines()[0])

    def test_a_head_of_two_words_stays_whole(self):
        self.write(
            "table",
            "cells    val L2        grad L2\n   8  1.6e-2    -  2.1e-1    -\n"
            "  16  4.0e-3 2.00  1.1e-1 0.93\n  32  1.0e-3 2.00  5.5e-2 1.00\n",
        )
        self.assertEqual(
            [column["name"] for column in self.columns("table")], ["val L2", "grad L2"]
        )

    def test_markup_changes_no_number(self):
        for name in [
            "square.xlsx",
            "super.xlsx",
            "super.tex",
            "times.tex",
            "minus.tex",
            "note.tex",
            "frac.tex",
            "fracpi.tex",
        ]:
            with self.subTest(name):
                (column,) = self.columns(READINGS / name)
                self.assertEqual(column["values"], ERRORS)
                self.assertAlmostEqual(column["observed"], 2)
        self.assertEqual(self.columns(READINGS / "frac.tex")[0]["h"][0], 1 / 16)
        self.assert_refused(["orders", READINGS / "date.xlsx"], "dates")
        for cell in [
            r"1.0\textperthousand",
            r"1\textunknown{0}",
            r"0.001\textsuperscript{2}",
            r"1.0e-3\tnote{1}",
        ]:
            self.write("table", rf"N & error \\ 8 & 1.6e-2 \\ 16 & 4e-3 \\ 32 & {cell} \\")
            self.assert_refused("orders table", "is not a number")

    def test_data_frames(self):
        for name, orders in [("wide.ipynb", [2] * 7), ("multi.ipynb", [2, 3]), ("split.json", [3])]:
            with self.subTest(name):
                self.assertEqual(self.orders(READINGS / name), orders)

    def test_verdicts(self):
        cases = [
            case
            for name in ("cases.json", "verdicts.json")
            for case in json.loads((READINGS / name).read_text())
            if "orders" not in case
        ]
        self.assertEqual(len(cases), 5)
        for case in cases:
            command = f"orders {READINGS / case['file']} {case['options']}"
            if "check" in case:
                self.run_program(command + " --check", case["check"])
            elif "verdict" in case:
                self.assertIn(self.results(command)["columns"][0]["verdict"], case["verdict"])
            else:
                self.assertEqual(
                    max(self.results(command)["columns"][0]["values"]), case["largest"]
                )


if __name__ == "__main__":
    unittest.main()
