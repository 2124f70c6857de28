"""Each width of vector that the processor has gives the same bits."""
import os
import unittest

from program import ProgramTest

STUDIES = [
    "--example mixed --k 2 --cells 8,40",
    "--example ks --k 1 --cells 40",
    "--example cahn_hilliard --k 3 --cells 9 --precision dd",
    "--example burgers --k 2 --cells 9 --precision qd",
    "--example heat --k 1 --cells 7 --stepper rk3",
    "--example cahn_hilliard_2d --k 1 --cells 6",
]


class Vectors(ProgramTest):
    def test_every_path_gives_the_same_results(self):
        for study in STUDIES:
            plain, avx2, widest = (
                self.run_program(study + " --format json",
                                 env={**os.environ, "CONVSTUDY_VECTORS": limit}).stdout
                for limit in ["plain", "avx2", ""])
            self.assertIn('"resolved": true', plain)
            self.assertEqual(plain, avx2, study)
            self.assertEqual(plain, widest, study)


if __name__ == "__main__":
    unittest.main()
