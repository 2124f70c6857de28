"""Printed tables beside a study, and the search for their conventions.

CONVSTUDY_TRIALS sets the number of tables with hidden conventions.
"""
import csv
import importlib
import json
import os
import random
import statistics
import sys
import time
import unittest

from program import ROOT, ProgramTest, errors_of, require_modules

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
require_modules("gmpy2", "mpmath", "numpy", "scipy", "sympy")
sys.path.insert(0, str(ROOT / "tests" / "reference"))
reference = importlib.import_module("make_cases")

ADVECTION = "--equation u_t+u_x=0 --exact sin(x-t) --final-time 1 "
HIDDEN = "--initial gauss --points lobatto:5 --normalise "
PROBLEMS = [
    ("u_t + u_x = 0", "sin(x - t)", "0.07*h"),
    ("u_t + (u^2/2)_x = 0", "0.5 + sin(x - t)", "0.06*h"),
    ("u_t = 0.1*u_xx", "exp(sin(x - t))", None),
    ("u_t + (u^2/2)_x = 0.02*u_xx", "2 + sin(x + t)", "0.03*h"),
]


def hidden_table(draw):
    """A study, and the errors that the independent solver gives it under other conventions."""
    equation, exact, dt = draw.choice(PROBLEMS)
    study = {
        "equation": equation,
        "exact": exact,
        "domain": [0, "2*pi"],
        "boundary": "periodic",
        "final_time": draw.choice([0.3, 0.5]),
        "k": draw.randint(1, 3),
    }
    if dt:
        study.update(dt=dt, stepper=draw.choice(["rk3", "rk4"]))
    hidden = {
        "initial": draw.choice(["l2", "gauss", "lobatto", "equispaced"]),
        "quadrature": draw.choice([None, None, "gauss:k+1", "lobatto:k+1", "gauss:k+2"]),
        "points": draw.choice([None, "gauss:k+1", "gauss:6", "lobatto:2*k+1", "equispaced:11"]),
        "normalise": draw.choice([None, True]),
        "convection_flux": draw.choice([None, "lax_friedrichs", "global_lax_friedrichs", "upwind"]),
        "flux": draw.choice([None, "0:0"]) if "u_xx" in equation else None,
        "last_step": draw.choice([None, "shorten"]),
    }
    whole = {**study, **{key: value for key, value in hidden.items() if value}, "steps": 4}
    norms = draw.choice(["l2", "l2,linf"])
    return (
        study,
        {n: reference.general_errors(whole, study["k"], n, norms)["u"] for n in (4, 8, 12, 16)},
        hidden,
    )


class Against(ProgramTest):
    def write_table(self, name, rows, digits=3):
        norms = list(next(iter(rows.values())))
        lines = [
            " ".join([str(n), *(f"{row[norm]:.{digits - 1}e}" for norm in norms)])
            for n, row in rows.items()
        ]
        self.write(name, "\n".join([" ".join(["N", *norms]), *lines]) + "\n")

    def own_rows(self, arguments):
        rows = {}
        for _, level, _, norm, error in errors_of(self.results(arguments)):
            rows.setdefault(level["cells"], {})[norm] = error["value"]
        return rows

    def test_hidden_conventions_are_found_and_moved_values_are_not_explained(self):
        trials, unexplained, seconds = int(os.environ.get("CONVSTUDY_TRIALS", 4)), [], []
        for trial in range(trials):
            draw = random.Random(trial)
            study, rows, hidden = hidden_table(draw)
            self.write("own.json", study)
            self.write_table("table.txt", rows)
            start = time.perf_counter()
            if not self.results("own.json --against table.txt --search")["search"]["explained"]:
                unexplained.append((trial, study, hidden))
            seconds.append(time.perf_counter() - start)
            self.write_table(
                "table.txt",
                {
                    n: {
                        norm: value * (1 + draw.choice([-1, 1]) * draw.uniform(0.03, 0.1))
                        for norm, value in row.items()
                    }
                    for n, row in rows.items()
                },
            )
            self.assertFalse(
                self.results("own.json --against table.txt --search --check", 1)["search"][
                    "explained"
                ]
            )
        print(
            f"{trials - len(unexplained)} of {trials} explained;",
            f"median {statistics.median(seconds):.2f} s",
            unexplained,
        )
        self.assertLessEqual(len(unexplained), 0.05 * trials)

    def test_a_value_matches_within_one_unit_of_its_last_digit(self):
        rows = self.own_rows(ADVECTION + "--k 2 --cells 10,20,40 --norms l2")
        self.write_table("right.txt", rows)
        results = self.results(ADVECTION + "--k 2 --against right.txt --check")
        self.assertEqual([entry["agreement"] for entry in results["concordance"]], ["matches"] * 3)
        mantissa, exponent = f"{rows[20]['l2']:.2e}".split("e")
        rows[20]["l2"] = float(f"{float(mantissa) + 0.02}e{exponent}")
        self.write_table("wrong.txt", rows)
        self.assertIn(
            "N = 20",
            self.run_program(ADVECTION + "--k 2 --against wrong.txt --check --out saved", 1).stderr,
        )
        self.run_program("report saved/results.json --check", 1)

    def test_the_search_ends_with_a_study_file_that_gives_the_table(self):
        self.write_table(
            "table.txt", self.own_rows(ADVECTION + HIDDEN + "--k 2 --cells 5..40 --norms l2,linf")
        )
        text = self.run_program(
            ADVECTION + "--k 2 --against table.txt --search --check --out found"
        ).stdout
        self.assertIn(HIDDEN.strip(), text)
        self.assertIn("equally", text)  # the L2 projection by k + 1 Gauss points interpolates there
        self.run_program("found/study.json --against table.txt --check")

    def test_what_the_user_gave_is_not_varied(self):
        self.write_table(
            "table.txt", self.own_rows(ADVECTION + "--normalise --k 2 --cells 5..40 --norms l2")
        )
        self.write(
            "own.json",
            {
                "equation": "u_t + u_x = 0",
                "exact": "sin(x - t)",
                "domain": [0, "2*pi"],
                "boundary": "periodic",
                "final_time": 1,
                "k": 2,
                "normalise": False,
                "initial": "l2",
            },
        )
        search = self.results("own.json --against table.txt --search")["search"]
        self.assertFalse(search["explained"])
        self.assertFalse({"normalise", "initial"} & set(search["inferred"]))

    def test_a_match_of_few_digits_explains_nothing(self):
        self.write_table(
            "table.txt", self.own_rows(ADVECTION + HIDDEN + "--k 2 --cells 10,20 --norms l2"), 2
        )
        self.assertFalse(
            self.results(ADVECTION + "--k 2 --against table.txt --search --check")["search"][
                "explained"
            ]
        )

    def test_the_first_table_of_the_paper_points_to_the_reversed_start(self):
        rows = {}
        for row in csv.DictReader((ROOT / "study/paper/published.csv").read_text().splitlines()):
            if (row["table"], row["variable"]) == ("1", "u"):
                rows.setdefault(row["cells"], {})[row["norm"]] = float(row["error"])
        self.write_table("table.txt", rows)
        search = self.results("--example periodic --k 1 --against table.txt --search")["search"]
        self.assertEqual(search["inferred"], {"initial": "reversed"})

    def test_degrees_norms_and_widths_are_read_from_the_table(self):
        study = "--equation u_t=u_xx --exact sin(2*pi*x) --domain 0,1 "
        one, two = (self.own_rows(study + f"--k {k} --cells 8,16 --norms l2,linf") for k in (1, 2))
        stacked = [r"\begin{tabular}{cccc} & $h$ & $L^2$ error & $\|e\|_\infty$ \\"]
        stacked += [
            rf"{f'$P^{k}$' if n == 8 else ''} & 1/{n} & {row['l2']:.2E} & {row['linf']:.2E} \\"
            for k, rows in [(1, one), (2, two)]
            for n, row in rows.items()
        ]
        beside = ["N,P1 L2,P2 L2", *(f"{n},{one[n]['l2']:.3e},{two[n]['l2']:.3e}" for n in one)]
        labelled = [
            "k,N,err2,errI",
            *(f"2,{n},{row['l2']:.3e},{row['linf']:.3e}" for n, row in two.items()),
        ]
        for lines, more, count in [
            ([*stacked, r"\end{tabular}"], "", 8),
            (beside, "", 4),
            (labelled, " --columns err2=l2,errI=linf", 4),
        ]:
            self.write("table", "\n".join(lines))
            self.assertEqual(
                len(self.results(study + "--against table --check" + more)["concordance"]), count
            )

    def test_our_own_tables_are_read_back(self):
        for study, own in [
            ("--example heat", "--k 1,2 --cells 8,16"),
            ("--example euler", "--k 1 --cells 8,16"),
        ]:
            count = len(
                list(
                    errors_of(
                        json.loads(
                            self.run_program(f"{study} {own} --out own --format json").stdout
                        )
                    )
                )
            )
            for file in ["results.csv", "tables.tex", "tables.md"]:
                results = self.results(f"{study} {own} --against own/{file} --check")
                self.assertEqual(len(results["concordance"]), count)

    def test_tables_of_every_shape_are_compared(self):
        one, two = (
            self.own_rows(ADVECTION + f"--k {k} --cells 8,16 --norms l2,h1") for k in (1, 2)
        )
        a, b, c, d = (f"{rows[n]['l2']:.3e}" for rows in (one, two) for n in (8, 16))
        for table, more, count in [
            (f"N l2\n8 {a}", "--k 1", 1),
            (f"p N l2\n1 8 {a}\n2 16 {d}", "", 2),
            (f"p N l2\n1 8 {a}\n1 16 {b}\n2 8 {c}\n2 16 {d}", "", 4),
            (f"p l2\n1 {a}\n2 {c}", "--cells 8", 2),
            (f"l2\n{a}\n{b}", "--k 1 --ratio 2 --cells 8", 2),
            (f"8 16\n{a} {b}", "--k 1 --transpose --norms l2", 2),
            (f"foo N2 l2\n3 8 {a}\n7 16 {b}", "--k 1 --columns N2=cells", 2),
            (f"N dgp1 dgp2\n8 {a} {c}\n16 {b} {d}", "--columns dgp1=l2:1,dgp2=l2:2", 4),
            (f"N,grad L2\n8,{one[8]['h1']:.3e}\n16,{one[16]['h1']:.3e}", "--k 1", 2),
        ]:
            with self.subTest(table):
                self.write("table", table)
                results = self.results(ADVECTION + "--against table --check " + more)
                self.assertEqual(len(results["concordance"]), count)
        self.write("table", f"N l2 Energy\n8 {a} 0.2\n16 {b} 0.11")
        self.assert_refused(ADVECTION + "--k 1 --against table", "--measures")
        shown = self.run_program(ADVECTION + "--k 1 --against table --columns l2 --search").stdout
        self.assertIn("2 other values of the table, under Energy, were not compared", shown)

    def test_a_floor_excuses_the_authors_round_off_and_no_more(self):
        study = ADVECTION + "--k 7 --against table --check"
        rows = self.own_rows(ADVECTION + "--k 7 --cells 8,16 --norms l2")
        rows[16]["l2"] += 2e-14
        self.write_table("table", rows)
        self.assertIn("--floor", self.run_program(study, 1).stderr)
        self.run_program(study + " --floor 1e-13")
        rows[8]["l2"] *= 1.1
        self.write_table("table", rows)
        self.run_program(study + " --floor 1e-13", 1)

    def test_the_search_finds_other_schemes_or_says_that_there_may_be_one(self):
        heat = "--equation u_t=u_xx --exact exp(-t)*sin(x) --k 2 "
        for own, inferred in [
            ("--flux 0.5", {"flux": "0.5:0.5"}),
            ("--scheme nipg --penalty 10/h", {"scheme": "nipg", "penalty": "10/h"}),
        ]:
            self.write_table("table", self.own_rows(heat + own + " --cells 5..40 --norms l2"), 4)
            search = self.results(heat + "--against table --search")["search"]
            self.assertEqual((search["explained"], search["inferred"]), (True, inferred))
        self.write("table", "N l2\n5 31.7\n10 15.1\n20 7.93")
        shown = self.run_program(heat + "--against table --search").stdout
        self.assertIn("Its scheme may differ", " ".join(shown.split()))
        self.assertNotIn("--initial", shown)

    def test_a_table_that_does_not_fit_is_refused(self):
        fitting = "N l2\n10 1e-2\n20 2e-3\n"
        for table, more, words in [
            (fitting, "--k 1 --cells 8,16", "other meshes"),
            ("h l2\n0.1 1e-2\n0.05 2e-3\n", "--k 1", "other meshes"),
            ("N foo bar\n10 1e-2 1e-1\n20 2e-3 2e-2\n", "--k 1", "names no norm"),
            (fitting, "--k 1 --columns err=l2", "unknown column"),
            (fitting, "--k 1 --columns l2=energy", "unknown norm"),
            (fitting, "", "degree"),
            ("dt l2\n0.1 1e-2\n0.05 2e-3\n", "--k 1", "not the mesh"),
            (fitting, "--k 1 --flux 1,0.8", "one flux"),
            ("nothing but words\n", "--k 1", "table.txt"),
        ]:
            self.write("table.txt", table)
            self.assert_refused(ADVECTION + "--against table.txt " + more, words)
        self.assert_refused(ADVECTION + "--search", "--against")


if __name__ == "__main__":
    unittest.main()
