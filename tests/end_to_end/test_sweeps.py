"""Long sweeps lose nothing: threads, resuming and shards all give the same bytes."""
import resource
import signal
import unittest

from program import ProgramTest

SWEEP = "--example ks --k 1,3 --cells 40..160 --flux 0.9 --flux 1.1:0.9"


class Sweeps(ProgramTest):
    def calls(self):
        count = len(self.read("calls").splitlines())
        (self.folder / "calls").unlink()
        return count

    def test_the_number_of_threads_changes_no_byte(self):
        for command in [SWEEP, "fluxmap --example periodic --theta 0.6..1:5 --lambda 0.6..1:5"]:
            self.run_program(command + " --jobs 1 --out one")
            self.run_program(command + " --jobs 7 --out many")
            self.assertEqual(self.files_in("one"), self.files_in("many"))

    def test_a_killed_sweep_resumes_where_it_stopped(self):
        self.write_outside_study()
        self.run_program("mine.json --out whole")
        for name in ["SIGKILL", "SIGINT"]:
            self.calls()
            self.write("signal", name)
            self.run_program(f"mine.json --jobs 1 --out {name}", -getattr(signal, name))
            finished = self.calls() - 1
            self.assertGreater(finished, 0)
            (self.folder / "signal").unlink()
            self.run_program(f"mine.json --resume --out {name}")
            self.assertEqual(len(self.read("calls").splitlines()), 6 - finished)
            self.assertEqual(self.files_in(name), self.files_in("whole"))

    def test_a_full_disk_keeps_the_finished_runs_and_the_old_files(self):
        def limit_file_size():
            resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

        self.run_program(SWEEP + " --out whole")
        message = self.run_program(SWEEP + " --out full", 3, preexec_fn=limit_file_size).stderr
        self.assertIn("cannot write", message)
        resumed = self.run_program(SWEEP + " --out full --resume").stderr
        self.assertRegex(resumed, "reused [1-9] of 12")
        self.run_program("report whole --out full", 3, preexec_fn=limit_file_size)
        self.assertEqual(self.files_in("full"), self.files_in("whole"))

    def test_runs_with_other_settings_are_not_reused(self):
        for change in ["--final-time 0.2", "--norms l2", "--precision dd", "--mesh smooth:0.1"]:
            self.run_program("--example mixed --k 1 --out kept")
            resumed = self.run_program(f"--example mixed --k 1 {change} --out kept --resume")
            self.assertIn("reused 0 of 4", resumed.stderr)
        self.run_program("--example mixed --k 1 --out kept")
        self.assertIn("reused 4 of 8",
                      self.run_program("--example mixed --k 1,2 --out kept --resume").stderr)

    def test_merged_shards_are_the_whole(self):
        self.write_outside_study()
        for study, count in [(SWEEP, 5), ("mine.json", 7), ("--example mixed --k 1,2 --settle", 3)]:
            whole = self.run_program(study + " --format json").stdout
            for index in range(1, count + 1):
                self.run_program(f"{study} --shard {index}/{count} --out shards")
            files = [f"shards/shard-{index}-of-{count}.json" for index in range(count, 0, -1)]
            self.assertEqual(self.run_program(["report", *files, "--format", "json"]).stdout, whole)
            self.assertIn(f"missing shard 1/{count}",
                          self.run_program(["report", *files[:-1]], 1).stderr)


if __name__ == "__main__":
    unittest.main()
