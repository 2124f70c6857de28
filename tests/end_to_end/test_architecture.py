"""No folder includes one above it, and `study` cannot compile with a private header."""
import json
import re
import shlex
import subprocess
import unittest
from pathlib import Path

from program import PROGRAM, ROOT, native_only

# From the bottom up. A folder may include itself and those before it.
LAYERS = {
    "solver": "plain core elements expression equation manufactured time shifted fourier ldg "
              "system measure inspect run interface",
    "reports": "common json plots writers layout",
    "study": "common orders input table field outside sweep against flux paper saved interface "
             "cli python",
}


class Architecture(unittest.TestCase):
    def test_no_folder_includes_one_above_it(self):
        checked = 0
        for library, layers in LAYERS.items():
            rank = {name: place for place, name in enumerate(layers.split())}
            for path in (ROOT / library).glob("*/*.[ch]pp"):
                for folder in re.findall(rf'#include "{library}/(\w+)/', path.read_text()):
                    checked += 1
                    self.assertLessEqual(rank[folder], rank[path.parent.name], path)
                    if path.parent == ROOT / "solver/interface" and path.suffix == ".hpp":
                        self.assertIn(folder, ("plain", "interface"), path)
                self.assertNotRegex(path.read_text(), rf'#include "{library}/\w+\.hpp"', path)
        self.assertGreater(checked, 200)

    def test_readers_know_nothing_of_how_a_table_is_judged(self):
        text = "".join(path.read_text() for path in (ROOT / "study/table/readers").iterdir())
        self.assertEqual(set(re.findall(r'#include "study/table/(\w+)', text)), {"readers"})

    @native_only
    def test_only_the_named_headers_can_be_included(self):
        commands = json.loads(Path(PROGRAM).with_name("compile_commands.json").read_text())
        for target, header, allowed in [
            ("convstudy_study", "solver/interface/analysis.hpp", True),
            ("convstudy_study", "solver/equation/model.hpp", False),
            ("convstudy_study", "reports/layout/parts.hpp", False),
            ("convstudy_solver", "reports/common/records.hpp", False),
            ("convstudy_reports", "solver/plain/names.hpp", False),
        ]:
            entry = next(entry for entry in commands if f"/{target}.dir/" in entry["command"])
            compiler, *words = shlex.split(entry["command"])
            folders = [word for word in words if word.startswith("-I")]
            result = subprocess.run([compiler, "-std=c++20", "-E", "-xc++", *folders, "-"],
                                    input=f'#include "{header}"', capture_output=True, text=True,
                                    cwd=entry["directory"])
            self.assertEqual(result.returncode == 0, allowed, header)


if __name__ == "__main__":
    unittest.main()
