"""The manual's recipe for GNU parallel."""
import os
import re
import subprocess
import unittest
from pathlib import Path

from program import PROGRAM, ROOT, ProgramTest, require


class Parallel(ProgramTest):
    def test_the_recipe_gives_the_whole_sweep(self):
        recipe = re.search(r"```sh\n(parallel .*?)```", (ROOT / "docs/sweeps.md").read_text(), re.S)
        self.write("study.json", (ROOT / "docs/examples/beam.json").read_text())
        path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
        subprocess.run(["bash", "-ec", recipe[1]], cwd=self.folder, check=True, capture_output=True,
                       env={**os.environ, "PATH": path, "HOME": str(self.folder)})
        self.assertEqual(self.read("merged/results.json"),
                         self.run_program("study.json --format json").stdout)


if __name__ == "__main__":
    require("parallel")
    unittest.main()
