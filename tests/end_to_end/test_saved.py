"""convstudy report and convstudy diff, on saved results."""
import json
import unittest

from program import DATA, ProgramTest

STUDY = "--example mixed --k 1,2 --cells 8..32"
SAVED = sorted(DATA.glob("format-*/*.results.json"))


class Report(ProgramTest):
    def test_a_report_gives_the_same_files_as_the_run(self):
        self.write("errors.csv", "N,e\n10,4e-2\n20,nan\n40,1e-3\n")
        for command in [STUDY + " --norms all --flux 0.6", "paper", "growth --example periodic",
                        "fluxmap --example periodic --theta 0.3..1:4 --lambda 0.4..1:3",
                        "orders errors.csv", "orders errors.csv --quantity"]:
            self.run_program(command + " --out first")
            self.run_program("report first/results.json --out again")
            first = self.files_in("first")
            first.pop(".runs.log", None)
            self.assertEqual(first, self.files_in("again"), command)

    def test_files_of_each_format_open_whole(self):
        self.assertEqual(len(SAVED), 24)
        for path in SAVED:
            read = json.loads(self.run_program(["report", path, "--format", "json"]).stdout)
            self.assertEqual(read, json.loads(path.read_text()))

    def test_study_files_of_each_format_give_their_saved_results(self):
        for stem in ["format-1/study", "format-2/study", "format-2/command", "format-3/study",
                     "format-3/command", "format-4/study"]:
            self.run_program([DATA / f"{stem}.json", "--out", "now"])
            self.run_program(["diff", DATA / f"{stem}.results.json", "now"])

    def test_damaged_and_newer_files_get_a_clear_error(self):
        text = self.run_program(STUDY + " --format json").stdout
        self.write("cut.json", text[:len(text) // 2])
        self.write("new.json", text.replace('"format_version": 1', '"format_version": 99'))
        self.assert_refused("report cut.json", "truncated")
        self.assert_refused("diff new.json new.json", "upgrade convstudy")

    def test_runs_of_one_problem_merge_and_others_do_not(self):
        self.run_program("--example mixed --k 1,2 --cells 8,32 --out a")
        self.run_program("--example mixed --k 1,2 --cells 16 --out b")
        self.run_program(STUDY + " --final-time 0.2 --out c")
        merged, whole = self.results("report a b"), self.results(STUDY)
        self.assertEqual(merged["series"], whole["series"])
        self.assertEqual(merged["settings"], whole["settings"])
        self.assert_refused("report a c", "final_time")


class Diff(ProgramTest):
    def compare_scaled(self, factor, status, options="", uncertainty=None):
        results = self.results(STUDY)
        self.write("old.json", results)
        error = results["series"][1]["levels"][2]["errors"]["u"]["flux"]
        error["value"] *= factor
        if uncertainty:
            error["uncertainty"] = uncertainty * error["value"]
        self.write("new.json", results)
        return self.results("diff old.json new.json" + options, status)["changes"]

    def test_a_change_of_one_percent_is_named(self):
        (change,) = self.compare_scaled(1.01, 1)
        self.assertEqual(change["where"], "k = 2, flux 1.1:0.9, N = 32, u flux")
        self.assertAlmostEqual(change["relative"], 0.01)

    def test_the_tolerance_and_the_uncertainty_are_allowed_for(self):
        self.assertEqual(self.compare_scaled(1 + 1e-6, 0), [])
        self.assertEqual(self.compare_scaled(1.01, 0, " --tolerance 0.02"), [])
        self.assertEqual(self.compare_scaled(1.01, 0, uncertainty=0.02), [])

    def test_values_that_come_and_go_are_listed(self):
        self.run_program(STUDY + " --norms flux,l2 --out a")
        self.run_program(STUDY + " --norms flux,jump --out b")
        changes = self.results("diff a b", 1)["changes"]
        self.assertEqual({(change["change"], "l2" in change["where"]) for change in changes},
                         {("vanished", True), ("appeared", False)})


if __name__ == "__main__":
    unittest.main()
