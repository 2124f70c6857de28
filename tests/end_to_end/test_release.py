"""The commands of each release still give the results that it saved."""
import json
import shutil
import unittest

from program import ROOT, ProgramTest

# On three meshes, an order that is rising above the expected one shows no limit.
CHANGED_VERDICTS = {("1.0.0", "periodic"): 6, ("1.0.0", "dirichlet"): 1, ("1.1.0", "biharmonic"): 2}


def paths_in(value, path=""):
    """The path of every field of a JSON value."""
    if isinstance(value, dict):
        return {path}.union(*(paths_in(item, f"{path}.{key}") for key, item in value.items()))
    if isinstance(value, list):
        return {path}.union(*(paths_in(item, path + "[]") for item in value))
    return {path}


class Release(ProgramTest):
    def test_the_first_release(self):
        self.check_values_verdicts_and_fields("1.0.0", 14)

    def test_the_second_release(self):
        self.check_values_verdicts_and_fields("1.1.0", 10)

    def check_values_verdicts_and_fields(self, release, count):
        shutil.copytree(ROOT / "tests/release" / release, self.folder, dirs_exist_ok=True)
        commands = dict(line.split(": ") for line in self.read("commands.txt").splitlines())
        self.assertEqual(len(commands), count)
        for name, command in commands.items():
            with self.subTest(command):
                saved, now = json.loads(self.read(name + ".results.json")), self.results(command)
                self.assertEqual(paths_in(saved) - paths_in(now), set())
                self.assertEqual(now["format_version"], saved["format_version"])
                self.write("now.json", now)
                changed = CHANGED_VERDICTS.get((release, name), 0)
                changes = self.results(f"diff {name}.results.json now.json --tolerance 1e-5",
                                       min(changed, 1))["changes"]
                if "--norms all" in command:  # It takes in every norm that exists.
                    changes = [change for change in changes if change["change"] != "appeared"]
                self.assertEqual([(change["before"], change["after"]) for change in changes],
                                 [("pass", "not_settled")] * changed)


if __name__ == "__main__":
    unittest.main()
