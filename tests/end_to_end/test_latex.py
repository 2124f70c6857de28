"""Everything that is written for LaTeX compiles, and stays within the page."""
import subprocess
import unittest

from program import ProgramTest, require


class Latex(ProgramTest):
    def assert_compiles(self, folder, name):
        result = subprocess.run(
            ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", name],
            cwd=self.folder / folder, capture_output=True, errors="replace", timeout=300)
        self.assertEqual(result.returncode, 0, result.stdout[-2000:])
        self.assertNotRegex(result.stdout, "Overfull|too large")

    def assert_inputs_compile(self, folder, *names, packages="booktabs,graphicx,pgfplots"):
        inputs = "".join(rf"\input{{{name}}}" for name in names)
        self.write(f"{folder}/main.tex", rf"\documentclass{{article}}\usepackage{{{packages}}}"
                   rf"\begin{{document}}{inputs}\end{{document}}")
        self.assert_compiles(folder, "main.tex")

    def test_the_paper(self):
        self.run_program("paper --out paper")
        self.assert_compiles("paper", "paper.tex")

    def test_the_longest_history_and_the_error_picture(self):
        self.run_program(
            "growth --example periodic --samples 10000 --norms l2,flux,linf --out long")
        self.assert_inputs_compile("long", "growth")
        self.run_program("--example soliton --k 2 --cells 20,40 --out one")
        self.assert_inputs_compile("one", "tables", "error")

    def test_heat_maps(self):
        self.run_program("--example biharmonic --k 2 --cells 4,8 --out two")
        self.assert_inputs_compile("two", "tables", "error")

    def test_a_long_study_with_a_hostile_name_and_lost_values(self):
        self.write_hostile_study()
        self.run_program("hostile.json --k 1..12 --cells 4..32 --norms all --precision double "
                         "--out study")
        self.assert_inputs_compile("study", "tables", "convergence")

    def test_growth_and_a_flux_map(self):
        self.run_program("growth --example periodic --out growth")
        self.assert_inputs_compile("growth", "tables", "growth")
        self.run_program("fluxmap --example periodic --theta 0.2..1.5:12 --lambda 0.2..1.5:12 "
                         "--out map")
        self.assert_inputs_compile("map", "tables", "fluxmap")

    def test_names_in_a_table_need_only_booktabs(self):
        self.write("t.csv", "N,a_b %,[c]&$L^2$\n10,1,1\n20,.25,.25\n")
        self.run_program("orders t.csv --out orders")
        self.assert_inputs_compile("orders", "tables", packages="booktabs")


if __name__ == "__main__":
    require("pdflatex")
    unittest.main()
