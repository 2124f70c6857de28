"""Each width of vector that the processor has gives the same bits."""
import os
import unittest
from pathlib import Path

from program import ProgramTest, native_only

STUDIES = [
    "--example mixed --k 2 --cells 8,40",
    "--example ks --k 1 --cells 40",
    "--example cahn_hilliard --k 3 --cells 9 --precision dd",
    "--example burgers --k 2 --cells 9 --precision qd",
    "--example heat --k 1 --cells 7 --stepper rk3",
    "--example cahn_hilliard_2d --k 1 --cells 6",
    "--example euler --k 2 --cells 9",
]


class Vectors(ProgramTest):
    def compare_with_plain(self, limit, flag):
        described = Path("/proc/cpuinfo")
        if not described.exists() or flag not in described.read_text().split():
            self.skipTest(f"this processor has no {flag}")
        for study in STUDIES:
            plain, wide = (
                self.run_program(study + " --format json",
                                 env={**os.environ, "CONVSTUDY_VECTORS": kind}).stdout
                for kind in ["plain", limit])
            self.assertIn('"resolved": true', plain)
            self.assertEqual(plain, wide, study)

    @native_only
    def test_avx2_gives_the_plain_results(self):
        self.compare_with_plain("avx2", "avx2")

    @native_only
    def test_avx512_gives_the_plain_results(self):
        self.compare_with_plain("", "avx512f")


if __name__ == "__main__":
    unittest.main(verbosity=2)
