"""Runs the program that the environment variable CONVSTUDY names, in a fresh folder."""
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
PROGRAM = str(Path(os.environ.get("CONVSTUDY", ROOT / "build" / "convstudy")).resolve())
SYSTEM_PYTHON = "/usr/bin/python3"
HOSTILE_NAME = r"<script>document.title='run'</script> & 50% $x_1$ \input{a} θ中"

# Under emulation the program is a script, away from the build, that starts the emulator.
native_only = unittest.skipIf(Path(PROGRAM).parent.name == "emulated", "needs the native program")


def require(*tools):
    """Skips the file where a tool is missing, unless CI has promised to have them all."""
    skip_without([tool for tool in tools if shutil.which(tool) is None])


def require_modules(*modules):
    """The same for Python modules. The test starts again under Debian's Python if that has them."""
    missing = [module for module in modules if importlib.util.find_spec(module) is None]
    if missing and sys.executable != SYSTEM_PYTHON and os.path.exists(SYSTEM_PYTHON):
        os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, "-B", *sys.argv])
    skip_without(missing)


def skip_without(missing):
    if missing:
        print("skipped: this test needs", ", ".join(missing))
        sys.exit(1 if os.environ.get("CONVSTUDY_REQUIRE_TOOLS") else 77)


def errors_of(results):
    """Yields (series, level, variable, norm, error) for every value of a study."""
    for series in results["series"]:
        for level in series["levels"]:
            for variable, norms in level["errors"].items():
                for norm, error in norms.items():
                    yield series, level, variable, norm, error


class ProgramTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def run_program(self, arguments, status=0, **options):
        words = arguments.split() if isinstance(arguments, str) else arguments
        result = subprocess.run([PROGRAM, *map(str, words)], cwd=self.folder, capture_output=True,
                                encoding="utf-8", timeout=600, **options)
        self.assertEqual(result.returncode, status, f"{arguments}\n{result.stderr}")
        return result

    def results(self, arguments, status=0):
        return json.loads(self.run_program(arguments + " --format json", status).stdout)

    def assert_refused(self, arguments, words):
        self.assertIn(words, self.run_program(arguments, 2).stderr)

    def write(self, name, content):
        text = content if isinstance(content, str) else json.dumps(content)
        (self.folder / name).write_text(text, encoding="utf-8")

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def files_in(self, name):
        return {path.name: path.read_bytes() for path in (self.folder / name).iterdir()}

    def write_hostile_study(self):
        self.write("hostile.json", {
            "name": HOSTILE_NAME, "equation": {"u_x": 1, "u_xx": 1, "u_xxxx": 1},
            "domain": [0, "2*pi"], "boundary": "periodic", "exact": "sin(x - t)", "k": "1..2"})

    def write_outside_study(self, **more):
        command = [sys.executable, str(Path(__file__).with_name("solver.py")), "{cells}", "{k}"]
        self.write("mine.json", {"command": command, "k": "1..2", "cells": [8, 16, 32],
                                 "expected": {"l2": "k+1"}, **more})
