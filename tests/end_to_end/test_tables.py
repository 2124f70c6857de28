"""`orders` reads a table rightly, or says that it cannot."""
import json
import os
import random
import subprocess
import unittest
import zipfile

from layouts import LAYOUTS, random_study
from program import DATA, PROGRAM, ProgramTest

CHECK = "--expected 2 --check"
# The file, its options, and the columns that it has, all of order 2.
OF_SECOND_ORDER = [
    ("variables_in_rows.txt", f"--ratio 2 {CHECK}", ["rho", "u", "T"]),
    ("variables_in_rows.tex", f"--ratio 2 {CHECK}", ["rho", "u", "T"]),
    ("saved_as_rows.txt", CHECK, ["column 2"]),
    ("log_line_as_header.txt", CHECK, ["err_a"]),
    ("two_word_header.txt", CHECK, ["temp L2", "flux L2"]),
    ("matlab_scale.txt", "--ratio 2", ["err"]),
    ("matlab_scale_2col.txt", "--h 1", ["column 2"]),
    ("timing_table.txt", CHECK, ["err"]),
    ("gflops.csv", CHECK, ["L2"]),
    ("indexed_log.txt", f"--ratio 2 {CHECK}", ["err"]),
    ("tecplot.dat", "--quantity --columns drag", ["drag"]),
    ("comment_as_header.txt", CHECK, ["column 2"]),
    ("two_line_header.csv", CHECK, ["L2 error"]),
    ("points_not_cells.csv", CHECK, ["err"]),
    ("grid_labels.md", "--quantity --dimension 2", ["drag"]),
    ("cells_suffix.md", "--quantity --dimension 3", ["Cd"]),
    ("cell_pairs.txt", CHECK, ["error"]),
    ("text_column.csv", CHECK, ["error"]),
    ("note_in_timing.md", CHECK, ["error"]),
    ("columns.json", CHECK, ["L2"]),
    ("pandas.json", CHECK, ["L2"]),
    ("list_table.rst", CHECK, ["Error"]),
    ("interleaved.txt", f"--skip resid {CHECK}", ["column 2", "column 3", "column 4"]),
    ("empty_column.csv", f"--columns L2 {CHECK}", ["L2"]),
]


class Tables(ProgramTest):
    def columns(self, name, options="", status=0):
        return self.results(f"orders {DATA / 'tables' / name} {options}", status)["columns"]

    def test_each_layout_gives_its_columns_and_no_others(self):
        for name, options, names in OF_SECOND_ORDER:
            with self.subTest(name):
                columns = self.columns(name, options)
                self.assertEqual([column["name"] for column in columns], names)
                for column in columns:
                    self.assertAlmostEqual(column["observed"], 2, places=6)

    def test_values_keep_their_scale_and_quantities_their_limit(self):
        self.assertAlmostEqual(self.columns("matlab_scale.txt", "--ratio 2")[0]["values"][0],
                               6.4e-4)
        for name, options, limit in [("tecplot.dat", "--columns drag", 1),
                                     ("grid_labels.md", "--dimension 2", 1),
                                     ("cells_suffix.md", "--dimension 3", 0.3)]:
            found = self.columns(name, "--quantity " + options)[0]["richardson"]["extrapolated"]
            self.assertAlmostEqual(found, limit)

    def test_a_check_fails_with_the_true_reason(self):
        for name, words in [("error_named_s.csv", "s: too low"), ("empty_column.csv", "'H1'"),
                            ("settle_advice.csv", "not settled"), ("last_error_zero.csv", "as 0")]:
            result = self.run_program(f"orders {DATA / 'tables' / name} {CHECK}", 1)
            self.assertIn(words, result.stderr)
            self.assertNotIn("--settle", result.stdout + result.stderr)
        self.assert_refused(f"orders {DATA / 'tables' / 'interleaved.txt'}", "--skip resid")

    def test_verdicts_follow_the_evidence(self):
        falling = self.columns("false_floor.csv")[0]
        self.assertEqual(falling["verdict"], "converging")
        self.assertAlmostEqual(falling["fitted"], 1.3, delta=0.1)
        adaptive = self.columns("adaptive_scatter.csv", f"--dimension 2 --fit {CHECK}")[0]
        self.assertAlmostEqual(adaptive["fitted"], 1.97, places=2)
        self.assertAlmostEqual(self.columns("p_refinement.csv")[0]["rate"], 1)

    def test_two_close_readings_are_both_shown(self):
        self.write("square.txt", "0.8 0.4 0.2\n0.2 0.05 0.0125\n0.05 0.00625 0.00078\n")
        self.assert_refused("orders square.txt", "--layout rows")
        self.assert_refused("orders square.txt", "--transpose")
        self.assertEqual(len(self.results("orders square.txt --transpose")["columns"]), 2)

    def test_a_nan_that_python_saved_fails_the_check(self):
        self.write("nan.json", {"N": [8, 16, 32], "L2": [0.4, 0.1, float("nan")]})
        self.assertIn("failed", self.run_program(f"orders nan.json {CHECK}", 1).stdout)

    def test_lines_choose_a_table(self):
        self.write("two.txt", "N e\n8 0.4\n16 0.2\n\nN e\n8 0.4\n16 0.1\n")
        columns = self.results("orders two.txt --lines 5..7")["columns"]
        self.assertEqual([column["values"] for column in columns], [[0.4, 0.1]])

    def test_random_studies_are_read_rightly_or_refused(self):
        count, read = int(os.environ.get("CONVSTUDY_TABLES", 20)) * len(LAYOUTS), 0
        for seed in range(count):
            rng = random.Random(seed)
            table, errors, ratio = random_study(rng)
            text = LAYOUTS[seed % len(LAYOUTS)](table, rng)
            self.write("table", text)
            result = subprocess.run([PROGRAM, "orders", "table", "--format", "json"],
                                    cwd=self.folder, capture_output=True, encoding="utf-8")
            with self.subTest(seed=seed, text=text):
                self.assertIn(result.returncode, (0, 2))
                if result.returncode == 0:
                    columns = json.loads(result.stdout)["columns"]
                    self.assertEqual([column["values"] for column in columns], errors)
                    self.assertAlmostEqual(columns[0]["h"][0] / columns[0]["h"][1], ratio, places=3)
                    read += 1
        self.assertGreater(read, 0.95 * count)


class Workbooks(ProgramTest):
    def write_workbook(self, **sheets):
        """Each sheet is the content of its sheetData. The shared strings are N and L2."""
        with zipfile.ZipFile(self.folder / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
            book.writestr("xl/workbook.xml", "<workbook><sheets>" + "".join(
                f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
                + "</sheets></workbook>")
            book.writestr("xl/_rels/workbook.xml.rels", "<Relationships>" + "".join(
                f'<Relationship Id="{name}" Target="{name}.xml"/>' for name in sheets)
                + "</Relationships>")
            book.writestr("xl/sharedStrings.xml",
                          "<sst><si><t>N</t></si><si><r><t>L</t></r><r><t>2</t></r></si></sst>")
            for name, rows in sheets.items():
                book.writestr(f"xl/{name}.xml", f"<sheet><sheetData>{rows}</sheetData></sheet>")

    @staticmethod
    def rows(order):
        return '<row r="2"><c r="B2" t="s"><v>0</v></c><c t="s"><v>1</v></c></row>' + "".join(
            f'<row><c r="B"><v>{n}</v></c><c><f>1/B3</f><v>{n**-order}</v></c></row>'
            for n in (10, 20, 40))

    def test_a_sheet_is_chosen_by_name_or_number(self):
        self.write_workbook(notes="", fine=self.rows(2), poor=self.rows(1))
        self.assertIn("'poor'", self.run_program(f"orders book.xlsx {CHECK}", 1).stderr)
        self.run_program(f"orders book.xlsx --sheet fine {CHECK}")
        column = self.results("orders book.xlsx --sheet 3")["columns"][0]
        self.assertEqual((column["name"], round(column["observed"], 9)), ("L2", 1))
        self.assert_refused("orders book.xlsx --sheet other", "fine")

    def test_what_is_too_large_or_damaged_is_refused(self):
        self.write_workbook(large=" " * (65 << 20))
        self.assert_refused("orders book.xlsx", "unpacks past the limit")
        self.write_workbook(fine=self.rows(2))
        whole = (self.folder / "book.xlsx").read_bytes()
        (self.folder / "book.xlsx").write_bytes(whole[:-40])
        self.assert_refused("orders book.xlsx", "damaged")


if __name__ == "__main__":
    unittest.main()
