"""Help, bad input, limits, and where the files go."""
import os
import pty
import subprocess
import sys
import unittest

from program import PROGRAM, ROOT, ProgramTest


class CommandLine(ProgramTest):
    def test_the_main_command_writes_the_papers_layout(self):
        self.assertIn("1.81E-04", self.run_program("--example periodic --k 1..3").stdout)
        files = self.files_in("convstudy-out/periodic")
        self.assertLessEqual({"results.json", "report.html", "convergence.svg"}, set(files))
        latex = files["tables.tex"].decode()
        self.assertIn(r"& $N$ & $\Vert e_{un}\Vert$ & Order & $\Vert e_{u}\Vert_c$ & Order", latex)
        self.assertIn("$P^1$ & 16 & 1.81E-04 & -- & 4.66E-04 & --", latex)

    def test_a_format_writes_no_files(self):
        self.run_program("--example mixed --k 1 --format csv")
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_help_is_short_and_has_examples(self):
        for command in ["", "paper", "growth", "fluxmap", "orders", "diff", "report", "examples"]:
            text = self.run_program(command + " --help").stdout
            self.assertIn("Examples:", text)
            self.assertLess(len(text.splitlines()), 60)

    def test_a_printed_example_is_a_study_file(self):
        self.assertEqual(len(self.run_program("examples").stdout.splitlines()),
                         len(list((ROOT / "study/examples").glob("*.json"))))
        self.write("copy.json", self.run_program("examples discontinuous").stdout)
        self.assertEqual(self.results("copy.json")["series"],
                         self.results("--example discontinuous")["series"])

    def test_bad_input_gets_the_nearest_name_or_the_remedy(self):
        for arguments, words in [
            ("--example periodik", "'periodic'"), ("--exampel ks", "'--example'"),
            ("--example ks --norms fluxx", "'flux'"), ("--example ks --format tex", "did you mean"),
            ("papr", "'paper'"), ("ks", "--example ks"), ("--example ks --k", "argument"),
            ("--example ks --limit", "no option --limit"), ("none.json", "No such file"),
            ("--example ks --k 1 2", "commas"), ("diff a.json", "missing"),
            ("--example ks --resume --format json", "--out"), ("paper --table 7", "1..6"),
            ("--example ks --final-time 1 --final-time 2", "twice"),
        ]:
            self.assert_refused(arguments, words)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_input_past_a_limit_is_refused(self):
        self.write("deep.json", "[" * 201 + "]" * 201)
        self.write("large.json", " " * 1_100_000)
        with open(self.folder / "large.csv", "wb") as table:
            table.truncate(65 << 20)
        for arguments, words in [
            ("--example ks --k 13", "12"), ("--example ks --k 1..999999999", "12"),
            ("--example ks --cells 100001", "100,000"),
            ("--example ks --theta 0.6..1:999999999", "100,000"),
            ("--example ks --theta 0.6..1:100 --lambda 0.6..1:100", "100,000"),
            ("fluxmap --example periodic --theta 0..1:1001 --lambda 0..1:1000", "1,000,000"),
            ("growth --example periodic --k 12 --cells 100000 --samples 10000", "memory"),
            ("deep.json", "200"), ("large.json", "1 MB"), ("orders large.csv", "64 MB"),
        ]:
            self.assert_refused(arguments, words)

    def test_a_name_cannot_leave_the_output_folder(self):
        self.write("study.json", self.run_program("examples mixed").stdout.replace(
            '"name": "mixed"', '"name": "../../escape"'))
        self.run_program("study.json --k 1")
        self.assertEqual(len(list((self.folder / "convstudy-out").glob("*/results.json"))), 1)

    def test_an_input_is_never_overwritten(self):
        self.write("results.csv", "N,e\n10,4e-2\n20,1e-2\n")
        self.assert_refused("orders results.csv --out .", "would replace")

    def test_a_folder_that_cannot_be_made_is_a_failure(self):
        self.write("taken", "")
        self.assertIn("cannot write", self.run_program("--example ks --out taken/x", 3).stderr)

    def test_a_second_run_replaces_files_but_not_a_folder_in_their_place(self):
        self.run_program("--example mixed --k 1 --out out")
        self.run_program("--example mixed --k 2 --out out")
        self.run_program("report out/results.json --out fresh")
        self.assertEqual(self.read("out/tables.md"), self.read("fresh/tables.md"))
        (self.folder / "out/tables.md").unlink()
        (self.folder / "out/tables.md").mkdir()
        self.assertIn("cannot write", self.run_program("--example mixed --out out", 3).stderr)
        self.assertTrue((self.folder / "out/tables.md").is_dir())
        self.assertEqual(list((self.folder / "out").glob(".*.tmp")), [])

    def test_orders_reads_standard_input_and_checks(self):
        table = "N,e\n10,4e-2\n20,1e-2\n40,2.5e-3\n"
        self.run_program("orders - --expected 2 --check", input=table)
        self.run_program("orders - --expected 3 --check", 1, input=table)
        self.run_program("orders - --expected 2 --check", 1, input="N,e\n10,nan\n20,nan\n40,nan\n")

    def test_a_terminal_shows_progress(self):
        script = "import time; time.sleep(0.6); print('e = 1')"
        self.write("slow.json", {"command": [sys.executable, "-c", script, "{cells}"], "cells": 4})
        screen, terminal = pty.openpty()
        subprocess.run([PROGRAM, "slow.json"], cwd=self.folder, stdout=subprocess.DEVNULL,
                       stderr=terminal, check=True)
        self.assertIn(b"0 of 1 done", os.read(screen, 10000))
        os.close(screen)
        os.close(terminal)

    def test_completion_offers_options_and_their_values(self):
        self.write("completion", self.run_program("completion").stdout)
        for words, expected in [("convstudy --example pe", "periodic"),
                                ("convstudy orders --q", "--quantity")]:
            script = (f"source ./completion; COMP_WORDS=({words}); COMP_CWORD=2; _convstudy; "
                      "echo ${COMPREPLY[*]}")
            offered = subprocess.check_output(["bash", "-c", script], cwd=self.folder, text=True)
            self.assertEqual(offered.strip(), expected)


if __name__ == "__main__":
    unittest.main()
