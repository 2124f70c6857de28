"""What people read: the terminal, the page and its pictures."""
import html
import json
import os
import pty
import re
import subprocess
import unittest

from program import PROGRAM, ProgramTest


class Terminal(ProgramTest):
    def test_any_study_fits_a_screen(self):
        for options in ["periodic --k 1..3", "periodic --k 1..7 --cells 4..16 --flux 1,0.9",
                        "kdv", "heat --dt 0.1..0.0125 --stepper imex2 --cells 8",
                        "heat --k 1 --cells " + ",".join(map(str, range(4, 90))),
                        "periodic --k 4..6 --precision double --norms all"]:
            result = self.run_program("--example " + options)
            self.assertLessEqual(len(result.stdout.splitlines()), 69, options)
            self.assertLessEqual(max(map(len, result.stdout.splitlines())), 88, options)
            self.assertIn("--format text", result.stdout)

    def test_the_papers_columns_come_first_and_the_rest_is_summed_up(self):
        shown = self.run_program("--example periodic --k 1..3 --expected l2=5").stdout
        self.assertLessEqual(max(map(len, shown.splitlines())), 80)
        self.assertRegex(shown, r"N +flux +cell_average +radau +radau_derivative\n")
        self.assertEqual(len(re.findall(r"^expected( +\d: pass){4}$", shown, re.M)), 3)
        self.assertIn("60 pass, 12 too low", shown.replace("\n", " "))
        self.assertIn("u l2, k = 1, flux 0.8:1.2: too low (2.00 for 5)", shown)
        whole = self.run_program("--example periodic --k 1..3 --format text").stdout
        self.assertEqual(whole.count("verdict "), 24)

    def on_a_terminal(self, **variables):
        ours, theirs = pty.openpty()
        subprocess.run([PROGRAM, "--example", "heat", "--k", "1"], stdout=theirs, check=True,
                       stderr=subprocess.DEVNULL, cwd=self.folder,
                       env={"TERM": "xterm", **variables})
        text = os.read(ours, 100000).decode()
        os.close(ours)
        os.close(theirs)
        return text

    def test_only_a_terminal_gets_colour(self):
        self.assertIn("\x1b[", self.on_a_terminal())
        self.assertNotIn("\x1b", self.on_a_terminal(NO_COLOR="1"))
        self.assertNotIn("\x1b", self.run_program("--example heat --k 1").stdout)

    def test_only_a_typo_gets_a_suggestion(self):
        self.assert_refused("--example heat --norms l2,flxu", "did you mean 'flux'")
        for options in ["--norms energy", "--stepper adams", "--colour"]:
            self.assertNotIn("did you mean",
                             self.run_program("--example heat " + options, 2).stderr)

    def test_digits_do_not_depend_on_the_version_of_fmt(self):
        self.write("q.csv", "h,q\n0.4,1000016\n0.2,1000004\n0.1,1000001\n")
        self.assertRegex(self.run_program("orders q.csv --quantity").stdout, " 1000000 ")


class Page(ProgramTest):
    def test_it_states_the_problem_and_links_each_verdict(self):
        self.run_program("--example periodic --k 1..2 --flux 1,0.8 --out o")
        page = self.read("o/report.html")
        body = page[page.index("<main"):page.index("</main>")]
        words = html.unescape(re.sub("<title>.*?</title>|<.*?>", "", body))
        self.assertRegex(words, r"(?s)ut \+ ux \+ uxx \+ uxxxx = 0.*sin\(x − t\).*Verdicts")
        self.assertNotRegex(words, r"P\^|theta|cell_average|\\")
        links = re.findall('href="#(.*?)"', page)
        self.assertEqual(len(links), 2 * 2 * 4 * 7)
        self.assertEqual(set(links), set(re.findall(' id="(.*?)"', page)))
        for name in ["convergence", "convergence-p-flux-theta0.8-lambda0.8", "error-k2-n16"]:
            self.assertLessEqual({name + ".svg", name + ".tex"}, set(self.files_in("o")))

    def test_the_picture_shows_the_error_that_the_table_has(self):
        self.run_program("--example periodic --k 2 --cells 16,32 --norms linf,radau --out o")
        results = json.loads(self.read("o/results.json"))
        (picture,), errors = results["pictures"], results["series"][0]["levels"][1]["errors"]["u"]
        largest = max(map(abs, picture["error"]))
        self.assertAlmostEqual(largest / errors["linf"]["value"], 1, delta=0.02)
        self.assertLess(max(map(abs, picture["radau_errors"])), errors["radau"]["value"] * 1.001)
        self.assertGreaterEqual(len(picture["radau_points"]), 2 * 4)
        self.run_program("report o/results.json --out again")
        self.assertEqual(self.read("again/error.svg"), self.read("o/error.svg"))

    def test_a_typed_study_is_named_by_its_equation_and_drawn_where_it_lies(self):
        shown = self.run_program("--equation u_t=u_xx --exact sin(x-t) --domain 100000,100001 "
                                 "--boundary dirichlet --k 1 --cells 4,8 --out o").stdout
        self.assertIn("for u in u_t=u_xx with", shown)
        self.assertRegex(self.read("o/error.tex"), r"(?s)xmin=0, xmax=1,.*100000.*exact solution")
        for name in ("report.html", "tables.tex", "results.json"):
            self.assertIn(name, self.read("o/README.txt"))

    def test_an_unresolved_error_has_no_picture(self):
        results = self.results("--example periodic --k 9 --cells 32 --norms l2 --precision double")
        self.assertNotIn("pictures", results)


if __name__ == "__main__":
    unittest.main()
