"""Solvers as they are: their output, their decks, their processes and their fields."""
import json
import resource
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path

from program import PROGRAM, ProgramTest


class Case(ProgramTest):
    def script(self, code, **more):
        self.write("solver.py", "import sys, math\nn = float(sys.argv[1])\n" + code)
        self.write("own.json", {"command": [sys.executable, "solver.py", "{N}"],
                                "refine": {"N": [4, 8, 16, 32]}, "expected": 2, **more})

    def shell(self, code, **more):
        self.write("own.json", {"command": ["bash", "-c", code], "cells": 4, **more})

    def columns(self, options="--check", status=0):
        return self.results("own.json " + options, status)["series"][0]["orders"]["u"]

    def warnings(self, status=0):
        return " ".join(self.results("own.json", status)["warnings"])


class Output(Case):
    def test_a_long_log_hides_no_error_and_takes_little_memory(self):
        self.shell("echo h1 = 0.5; yes 'a line of the log' | head -c 200000000; "
                   "head -c 5000000 /dev/zero; echo; echo l2 = 0.25")
        self.assertEqual(list(self.columns("")), ["h1", "l2"])
        if b"__asan" not in Path(PROGRAM).read_bytes():
            self.assertLess(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, 100_000)

    def test_output_is_read_until_the_pipe_closes(self):
        self.shell("exec > >(sleep 0.3; tee log); echo l2 = 0.5")
        self.assertEqual(list(self.columns("")), ["l2"])

    def test_a_repeated_name_and_other_outputs_are_named(self):
        self.script("print(f'l2 = {1/n}\\nl2 = {n**-2}\\ndt = {1/n} dofs = {n}\\nH1 error 0.5')")
        self.assertEqual(list(self.columns()), ["l2"])
        for words in ["'l2' was printed more than once", "'dt', 'dofs'", "H1 error 0.5"]:
            self.assertIn(words, self.warnings())

    def test_a_zero_with_few_digits_is_unresolved(self):
        self.script("print(f'l2 = {1e-7/n:f}')")
        self.assertEqual(self.columns(status=1)["l2"]["verdict"], "unresolved")

    def test_patterns_are_safe_on_long_lines(self):
        self.script("print('a' * 3000000, file=sys.stderr); print('is', n**-2, file=sys.stderr)",
                    read="stderr", columns={"e": r"(?:(?:a*)*b|is) (\S+)"})
        self.assertEqual(list(self.columns()), ["e"])
        self.assert_refused('own.json --columns {"e":"(a"}', "malformed")
        self.assertIn("gave no 'f'", self.run_program("own.json --columns f", 3).stderr)

    def test_doubled_orders_and_shared_files_get_a_hint(self):
        self.shell("echo l2 = {=cells^-2}", cells=[4, 8, 16], dimension=2, expected=3)
        self.assertIn("times too high", self.warnings())
        self.assertIn("N^(-1/2)", self.run_program("own.json").stdout)
        self.shell("echo l2 = 0.5 # {cells}", cells=[4, 8, 16])
        self.assertIn("--isolate", self.warnings())


class Decks(Case):
    def test_each_run_has_its_folder_deck_variables_and_log(self):
        self.write("deck.tpl", "{N} {other} {=1/N^2}")
        self.write("errors.txt", "l2 = 7")
        self.script("import os\nprint('hello', os.environ['DT'])\n"
                    "open('errors.txt', 'w').write('l2 = ' + open('in/deck').read().split()[2])",
                    templates={"in/deck": "deck.tpl"}, read="errors.txt", env={"DT": "{=2/N}"})
        self.run_program("own.json --check --out o")
        self.assertEqual(self.read("o/runs/N=8/in/deck"), "8 {other} 0.015625")
        self.assertEqual(self.read("o/runs/N=8/run.log"), "hello 0.25\n")
        self.write("again.json", json.loads(self.read("o/results.json"))["settings"])
        self.run_program("again.json --check")

    def test_nothing_is_written_outside_the_runs_folder(self):
        self.write("t", "")
        self.script("print(n**-2)", templates={"{name}": "t"}, parameters={"name": "../../x"})
        self.assert_refused("own.json", "inside the run's folder")
        self.script("print(n**-2)", isolate=True, parameters={"name": "../../../x"})
        self.run_program("own.json --check --out o")
        self.assertEqual(len(list((self.folder / "o/runs").iterdir())), 4)

    def test_an_old_file_of_errors_is_not_read(self):
        self.write("errors.txt", "l2 = 0")
        self.script("", read="errors.txt", isolate=False)
        self.assertIn("did not write", self.run_program("own.json --check", 3).stderr)


class Processes(Case):
    def assert_ended(self):
        status = Path(f"/proc/{self.read('child').strip()}/stat")
        for _ in range(500):
            try:
                if " Z " in status.read_text():
                    return
            except (FileNotFoundError, ProcessLookupError):
                return
            time.sleep(0.01)
        self.fail("the child is still running")

    def test_children_end_with_a_timeout_or_with_the_sweep(self):
        self.shell("setsid sleep 100 & echo $! > new; mv new child; wait")
        self.run_program("own.json --timeout 0.5", 3)
        self.assert_ended()
        for number in [signal.SIGTERM, signal.SIGKILL]:
            (self.folder / "child").unlink()
            with subprocess.Popen([PROGRAM, "own.json"], cwd=self.folder,
                                  stderr=subprocess.DEVNULL) as sweep:
                while not (self.folder / "child").exists() and sweep.poll() is None:
                    time.sleep(0.01)
                sweep.send_signal(number)
            self.assert_ended()

    def test_a_run_is_asked_to_end_only_once(self):
        self.shell("trap 'echo >> asked' TERM; for i in 1 2 3 4 5 6 7 8; do sleep 0.1; done")
        self.run_program("own.json --timeout 0.3", 3)
        self.assertEqual(self.read("asked"), "\n")

    def test_a_status_counts_though_sigchld_is_ignored(self):
        self.shell("echo l2 = 1; exit 7")
        result = self.run_program("own.json", 3,
                                  preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
        self.assertIn("status 7", result.stderr)


class Refinements(Case):
    def test_a_rate_tells_an_exponential_from_a_power_and_a_floor(self):
        for error, verdict in [("10**(-n/2) + 1e-15", "pass"), ("n**-6", "too_low"),
                               ("10**(-n/2) + 1e-6", "stalled")]:
            self.script(f"print({error})", refine={"N": [4, 8, 12, 16, 20, 32, 40]},
                        refine_as="degree", expected=None)
            column = self.columns(status=int(verdict != "pass"))["error"]
            self.assertEqual(column["verdict"] == "pass", verdict == "pass", column)
        self.script("print(10**(-n/4))", refine_as="degree", expected=None)
        self.assertAlmostEqual(self.columns()["error"]["rate"], 0.25)

    def test_a_quantity_is_extrapolated(self):
        self.script("print('drag =', 3 - n**-2)", quantity=True)
        self.assertAlmostEqual(self.columns()["drag"]["richardson"]["extrapolated"], 3)
        self.assertIn("GCI", self.run_program("own.json").stdout)

    def field(self, places, value, **more):
        self.script(f"places = [{places}]\nwith open('u', 'w') as file:\n print('x y u', file=file)"
                    "\n for x in places:"
                    f"\n  for y in places[::-1]: print(x, y, {value}, file=file)",
                    field="u", **more)

    def test_fields_at_nodes_and_in_cells(self):
        self.field("j / n for j in range(int(n) + 1)", "math.sin(x + y) * (1 + n**-2)")
        self.assertEqual(list(self.columns()), ["l1", "l2", "linf"])
        self.field("(j + 0.5) / n for j in range(int(n))", "x * y + x / n")
        self.assertAlmostEqual(self.columns(status=1)["l2"]["observed"], 1, delta=0.05)
        self.run_program("own.json --out o")
        (self.folder / "o/runs/N=8/u").unlink()
        self.assertIn("reused 3 of 4", self.run_program("own.json --out o --resume").stderr)

    def test_grids_that_cannot_be_compared_are_refused(self):
        self.field("j / (n - 1) for j in range(int(n))", "x")
        self.assertIn("not nested", self.run_program("own.json", 3).stderr)
        self.assert_refused("own.json --refine N=4,8,32", "one whole factor")


if __name__ == "__main__":
    unittest.main()
