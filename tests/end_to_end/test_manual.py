"""The README and the manual show what the program really does."""
import os
import re
import subprocess
import unittest
from pathlib import Path

from program import PROGRAM, ROOT, ProgramTest, errors_of

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def without_noise(text):
    """The digits of an unresolved value differ between compilers and processors."""
    return re.sub(r"\(\d\.\d\dE-\d\d\)\*", "(unresolved)*", text)


def anchors_of(page):
    return [re.sub(r"[^\w -]", "", head).lower().replace(" ", "-")
            for head in re.findall(r"^#+ (.*)", page.read_text(), re.M)]


class Manual(ProgramTest):
    def test_every_console_block_runs_and_prints_what_it_shows(self):
        (self.folder / "run").symlink_to(PROGRAM)
        (self.folder / "docs").symlink_to(ROOT / "docs")
        environment = {**os.environ, "PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}"}
        blocks = [block for page in PAGES
                  for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.S)]
        self.assertGreater(len(blocks), 8)
        for entry in re.split(r"^\$ ", without_noise("".join(blocks)), flags=re.M)[1:]:
            command, *shown = entry.splitlines()
            result = subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=self.folder,
                                    env=environment, stdout=subprocess.PIPE,
                                    stderr=subprocess.STDOUT, encoding="utf-8")
            self.assertEqual(result.returncode, 2 if command.endswith("# exits 2") else 0,
                             f"{command}\n{result.stdout}")
            printed = iter(without_noise(result.stdout).splitlines())
            for line in shown:
                self.assertTrue(line == "..." or line in printed, f"{command} lacks: {line}")

    def test_the_gallery_agrees_with_the_values_that_it_quotes(self):
        (self.folder / "docs").symlink_to(ROOT / "docs")
        rows = re.findall(r"^\| `convstudy (.*?)` \|.*\| (\S+) \| (\S+) \|$",
                          (ROOT / "docs/gallery.md").read_text(), re.M)
        self.assertGreaterEqual(len(rows), 6)
        for command, *published in rows:
            computed = [error["value"] for *_, error in errors_of(self.results(command))]
            for ours, theirs in zip(computed, published, strict=True):
                self.assertAlmostEqual(ours / float(theirs), 1, delta=2e-6, msg=command)

    def test_the_copy_of_the_papers_tables_is_fresh(self):
        self.assertEqual((ROOT / "docs/tables.md").read_text(),
                         self.run_program("paper --format markdown").stdout,
                         "refresh it with: ./run paper --format markdown > docs/tables.md")

    def test_the_library_page_shows_the_programs_that_are_built(self):
        for name in ["one_solve.cpp", "own_solver.cpp"]:
            self.assertIn((ROOT / "tests/consumer" / name).read_text(),
                          (ROOT / "docs/library.md").read_text())

    def test_every_option_is_in_the_manual(self):
        manual = "".join(page.read_text() for page in PAGES)
        for option in set(re.findall(r"--[a-z][a-z-]*", self.run_program("completion").stdout)):
            self.assertIn(option, manual)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for name, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
                target = page.parent / name if name else page
                self.assertTrue(target.exists(), f"{page.name}: {name}")
                if anchor:
                    self.assertIn(anchor, anchors_of(target), page.name)


if __name__ == "__main__":
    unittest.main()
