"""Digits, notation, captions, labels and groups of columns: tables as a paper needs them."""
import csv
import html
import re
import unittest

from program import ROOT, ProgramTest, errors_of

SMALL = "--example periodic --cells 8..32 --variables u --norms l2,flux"
AWKWARD = r"a_b 5% & #1 $x$ {y} ~z ^w \relax <script>alert(1)</script>"


class Shaping(ProgramTest):
    def printed(self, arguments, kind="text"):
        words = arguments.split() if isinstance(arguments, str) else arguments
        return self.run_program([*words, "--format", kind]).stdout

    def test_each_notation_shows_the_same_number(self):
        value = next(error["value"] for _, _, _, norm, error
                     in errors_of(self.results(f"{SMALL} --k 1")) if norm == "l2")
        digits, exponent = f"{value:.4e}".split("e")
        for notation, expected in {"E": f"{digits}E{exponent}", "e": f"{digits}e{exponent}",
                                   "times": rf"{digits}\times10^{{{int(exponent)}}}",
                                   "siunitx": rf"\num{{{digits}e{int(exponent)}}}"}.items():
            with self.subTest(notation):
                latex = self.printed(f"{SMALL} --k 1 --digits 5 --notation {notation}", "latex")
                self.assertIn(expected, latex.replace(" ", ""))
                self.assertEqual("siunitx" in latex.splitlines()[0], notation == "siunitx")

    def test_decimals_of_orders(self):
        self.assertRegex(self.printed(f"{SMALL} --k 1 --order-digits 4"), r"E-0\d +\d\.\d{4} ")

    def test_eight_digits_agree_with_the_reference_or_are_marked(self):
        with open(ROOT / "study" / "paper" / "reference.csv", encoding="utf-8") as file:
            rows = csv.DictReader(line for line in file if not line.startswith("#"))
            reference = [row for row in rows if row["table"] == "1" and row["variable"] == "u"]
        self.run_program("paper --table 1 --out paper")
        compared = 0
        for series in self.results("report paper")["series"]:
            cells = ",".join(str(level["cells"]) for level in series["levels"])
            for norm in {row["norm"] for row in reference}:
                text = self.printed(f"--example periodic --k {series['k']} --cells {cells} "
                                    f"--flux {series['theta']}:{series['lambda']} --variables u "
                                    f"--norms {norm} --digits 8")
                shown = dict(re.findall(r"(\d+) +(\(?\d\.\d{7}E-\d\d)", text))
                for row in reference:
                    if (int(row["k"]), row["norm"]) != (series["k"], norm):
                        continue
                    value = shown[row["cells"]]
                    if not value.startswith("("):
                        # Both are rounded to eight digits.
                        unit = 10.0 ** (int(value[-3:]) - 7)
                        self.assertLess(abs(float(value) - float(row["error"])), 1.5 * unit, row)
                        compared += 1
        self.assertGreater(compared, 10)

    def test_digits_beyond_the_uncertainty_are_marked(self):
        arguments = f"{SMALL} --k 1 --precision double"
        self.assertNotRegex(self.printed(arguments), r"E-\d\d\)\*")
        self.assertRegex(self.printed(f"{arguments} --digits 15"), r"E-\d\d\)\*")

    def test_shaping_changes_no_value(self):
        plain = self.results(f"{SMALL} --k 1..2")
        shaped = self.results(f"{SMALL} --k 1..2 --digits 2 --notation times --side-by-side k")
        self.assertEqual(shaped["series"], plain["series"])

    def test_saved_results_are_shaped_as_a_run_is(self):
        shape = "--digits 4 --notation e --side-by-side k --label tab:mine --names l2=Energy"
        self.run_program(f"{SMALL} --k 1..2 --digits 4 --out saved")

        def without_comments(latex):
            return [line for line in latex.splitlines() if not line.startswith("%")]

        again = self.printed(f"report saved {shape}", "latex")
        self.assertEqual(without_comments(again),
                         without_comments(self.printed(f"{SMALL} --k 1..2 {shape}", "latex")))
        self.assertIn(r"\label{tab:mine}", again)
        self.assertIn("Energy", again)

    def test_groups_of_columns_keep_each_value_in_its_row(self):
        for group, arguments in {"k": "--k 1..3", "flux": "--k 2 --flux 1 --flux 0.8:1.2"}.items():
            with self.subTest(group):
                results = self.results(f"{SMALL} {arguments}")
                expected = [f"{series['levels'][1]['errors']['u'][norm]['value']:.2E}"
                            for norm in ("l2", "flux") for series in results["series"]]
                text = self.printed(f"{SMALL} {arguments} --side-by-side {group}")
                rows = "".join(re.findall(r"^(?:P\^\d)? +16 .*", text, re.M))
                self.assertEqual(re.findall(r"\d\.\d\dE-\d\d", rows), expected)

    def test_users_text_stays_text(self):
        self.run_program([*SMALL.split(), "--k", "1", "--name", AWKWARD, "--caption", AWKWARD,
                          "--names", f"l2={AWKWARD}", "--out", "out"])
        page = self.read("out/report.html")
        self.assertNotIn("<script>alert", page)
        self.assertGreaterEqual(html.unescape(page).count(AWKWARD), 3)
        self.assertNotIn("<script>", self.read("out/tables.md").split("Made by:")[0])
        for name in self.files_in("out"):
            if name.endswith(".tex"):
                code = re.sub(r"(?m)^%.*", "", self.read(f"out/{name}"))
                self.assertNotRegex(code, r"\\relax <|5%|\$x\$ \{", name)
            if name.endswith(".svg"):
                self.assertNotIn("<script>", self.read(f"out/{name}"), name)

    def test_a_caption_in_latex_is_left_alone(self):
        latex = self.printed([*SMALL.split(), "--k", "1", "--caption-tex", r"$\|u - u_h\|$"],
                             "latex")
        self.assertIn(r"\caption{$\|u - u_h\|$}", latex)

    def test_each_table_has_a_file_a_caption_and_a_label_of_its_own(self):
        self.run_program("--example periodic --k 1 --cells 8,16 --flux 1 --flux 0.8 --out out")
        tables = [self.read(f"out/{name}") for name in self.files_in("out")
                  if name.startswith("table-")]
        self.assertGreater(len(tables), 2)
        self.assertEqual(len(tables), self.read("out/tables.tex").count(r"\begin{table}"))
        for pattern in (r"\\caption\{.*", r"\\label\{.*"):
            self.assertEqual(len({re.search(pattern, table)[0] for table in tables}), len(tables))
        for table in tables:
            self.assertIn(r"\usepackage{booktabs", table.splitlines()[0])

    def test_only_the_files_asked_for_are_written(self):
        self.run_program(f"{SMALL} --k 1 --files json,csv --out out")
        self.assertEqual({name for name in self.files_in("out") if not name.startswith(".")},
                         {"results.json", "results.csv"})

    def test_bad_shapes_are_refused_by_name(self):
        for arguments, words in {"--digits 0": "digits", "--notation tims": "times",
                                 "--label a%b": "no label", "--side-by-side nu": "nu",
                                 "--files pdf": "pdf"}.items():
            with self.subTest(arguments):
                self.assert_refused(f"{SMALL} --k 1 {arguments}", words)

    def test_a_name_for_no_column_is_pointed_out(self):
        self.assertIn("no column is headed 'l3'",
                      self.run_program(f"{SMALL} --k 1 --names l3=Energy --format text").stderr)

    def test_the_paper_opens_with_its_concordance(self):
        self.assertIn("Matches", "".join(self.run_program("paper").stdout.splitlines()[:8]))


if __name__ == "__main__":
    unittest.main()
