"""The commands of each release still give the results that it saved."""
import copy
import json
import re
import shutil
import unittest

from frozen import differences
from program import ROOT, ProgramTest

RELEASES = ROOT / "tests/release"

# What has been changed on purpose, as patterns for "RELEASE NAME PATH: SAVED -> NOW".
CHANGES = [
    # On three meshes, an order that is rising above the expected one shows no limit.
    r"1.0.0 periodic \S+\.([uq]\.(radau|flux)|[pr]\.cell_average)\.verdict: pass -> not_settled",
    r"1.0.0 dirichlet \S+\.radau_derivative\.verdict: pass -> not_settled",
    r"1.1.0 biharmonic \S+\.siac(_linf)?\.verdict: pass -> not_settled",
    # "all" takes in every norm that exists, and a command names its options in a fixed order.
    r"1.0.0 (periodic \.settings\.norms|heat \.command): .*",
    # A flux map also follows the pair with the least error.
    r"1.0.0 fluxmap (\.histories|\.baselines\S+_rank): .*",
    # An iteration stops once the value is resolved. Release 1.2.0 bounds these uncertainties.
    r"(1.0.0 burgers|1.1.0 kdv|1.1.0 biharmonic) \S+\.uncertainty: .*",
    # The search tries every initial condition that exists.
    r"1.2.0 against \.search\.tried: .*",
    # Results say more of how they were read, and of what played no part.
    r"1.2.0 \w+ (\.unused|\.series\.layer|\S+\.exponent): None -> .*",
    r"1.2.0 step_(imex.|list) \.notes: None -> \['The stepper takes .*",
    r"1.0.0 paper \.tables\.finding: .*--as-printed leaves six differences\.",
    # A cause names only what can apply, and advice on instability can be followed.
    r"1.2.0 (advection(_2d)?|kawahara|burgers_\w*lax\w+|ends_paper|unstable|paper) \S+\.cause: .+",
    r"1.2.0 unstable \.warnings: .*unstable.* -> .*unstable.*",
    # Where u is not given, convection takes the inner trace. The text named data that do not exist.
    r"1.2.0 ends_\w+ \.scheme\.at_\w+: hat\(f_1\) = Godunov\(.*\) -> hat\(f_1\) = f_1\^[-+]",
    # `orders` opens with the options that repeat its reading.
    r"\S+ (orders|spectral) \.(notes|reading): .*--columns.*",
    # The soliton comes back in at the other end, and a picture has the exact solution too.
    r"\S+ soliton \.settings\.exact: .*",
    r"\S+ \w+ \.pictures\.exact: None -> .*",
    # A nonlinear run steps through its initial layer.
    r"1.1.0 ends \S+\.steps: 5 -> 8",
]


def unexpected_changes(release, name, saved, now):
    # Since the earlier releases, fields have been added. The last one's may also lack pictures.
    lines = [f"{release} {name} {path}: {before} -> {after}"
             for path, before, after in differences(saved, now)
             if before is not None or (release == "1.2.0" and path != ".pictures")]
    return [line for line in lines if not any(re.fullmatch(known, line) for known in CHANGES)]


class Release(ProgramTest):
    def test_the_first_release(self):
        self.check("1.0.0", 14)

    def test_the_second_release(self):
        self.check("1.1.0", 10)

    def test_the_third_release(self):
        self.check("1.2.0", 87)

    def check(self, release, count):
        shutil.copytree(RELEASES / release, self.folder, dirs_exist_ok=True)
        commands = dict(line.split(": ") for line in self.read("commands.txt").splitlines())
        self.assertEqual(len(commands), count)
        for name, command in commands.items():
            with self.subTest(command):
                saved, now = json.loads(self.read(name + ".results.json")), self.results(command)
                self.assertEqual(unexpected_changes(release, name, saved, now), [])

    def test_the_comparison_finds_each_kind_of_change(self):
        saved = json.loads((RELEASES / "1.2.0/heat.results.json").read_text())
        level = "series", 0, "levels", 1
        error = *level, "errors", "u", "l2"
        for path, change in [
            ((*error, "value"), lambda value: value * 1.0001),
            ((*error, "value"), lambda value: None),
            ((*error, "uncertainty"), lambda _: 1e-9),
            ((*error, "resolved"), lambda _: False),
            ((*level, "errors", "u"), lambda norms: {"flux": norms["flux"]}),
            ((*level, "steps"), lambda steps: 2 * steps),
            ((*level, "precision"), lambda _: "dd"),
            ((*level, "stepper"), lambda _: "fourier"),
            (("warnings",), lambda _: ["new"]),
            (("scheme", 1, "flux"), lambda flux: flux + " + 1"),
            (("series",), lambda _: []),
        ]:
            now = parent = copy.deepcopy(saved)
            for key in path[:-1]:
                parent = parent[key]
            parent[path[-1]] = change(parent[path[-1]])
            self.assertNotEqual(unexpected_changes("1.2.0", "heat", saved, now), [], path)


if __name__ == "__main__":
    unittest.main()
