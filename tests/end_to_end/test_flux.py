"""convstudy growth and convstudy fluxmap."""
import math
import unittest

from program import ROOT, ProgramTest

MESH = "--example periodic --k 2 --cells 16 "


class Growth(ProgramTest):
    def test_the_long_time_values_and_their_ranking(self):
        # From the independent implementation.
        expected = {"1": 8.95359e-5, "0.9": 6.28682e-5, "0.6": 1.89476e-5, "0.654:0.577": 1.061e-7}
        results = self.results("growth " + MESH + "--final-time 100 --flux " + ",".join(expected))
        for rank, history, error in zip([4, 3, 2, 1], results["histories"], expected.values()):
            self.assertAlmostEqual(history["errors"]["u"]["flux"][-1] / error, 1, delta=5e-4)
            self.assertTrue(all(history["resolved"]["u"]["flux"]))
            ranking = history["ranking"]["u"]["flux"]
            self.assertEqual((ranking["final_rank"], ranking["growth_rank"]), (rank, rank))
            self.assertAlmostEqual(ranking["final_ratio"], error / expected["1"], delta=1e-4)

    def test_a_million_time_units_sampled_logarithmically(self):
        results = self.results("growth " + MESH + "--flux 0.654:0.577 --final-time 1e6 "
                               "--spacing log --samples 4")
        (history,) = results["histories"]
        self.assertEqual([round(time) for time in history["times"]], [10**n for n in range(2, 7)])
        predicted = history["growth_rate"] * 1e6 / math.sqrt(2)
        self.assertAlmostEqual(history["errors"]["u"]["flux"][-1] / predicted, 1, delta=2e-3)
        self.assertEqual([baseline["theta"] for baseline in results["baselines"]], [1])

    def test_a_leftward_wind_is_compared_with_its_own_upwind_flux(self):
        self.write("left.json", {"equation": {"u_x": -1}, "domain": [0, "2*pi"],
                                 "boundary": "periodic", "exact": "sin(x + t)"})
        results = self.results("growth left.json --final-time 10 --flux 0.3")
        self.assertEqual([baseline["theta"] for baseline in results["baselines"]], [0])
        self.assertLess(results["histories"][0]["ranking"]["u"]["flux"]["growth_ratio"], 1)
        self.assertIn("vs 0:0", self.run_program("growth left.json").stdout)

    def test_other_problems_agree_with_their_study(self):
        beam = ROOT / "docs/examples/beam.json"
        self.write("beam.json", beam.read_text())
        for study, has_rate in [("--example ks", False), ("--example dirichlet", False),
                                ("beam.json", True)]:
            settings = " --k 2 --cells 40 --flux 0.9 --final-time 0.2 --norms l2"
            (history,) = self.results("growth --samples 4 " + study + settings)["histories"]
            error = self.results(study + settings)["series"][0]["levels"][0]["errors"]["u"]["l2"]
            self.assertAlmostEqual(history["errors"]["u"]["l2"][-1] / error["value"], 1, delta=2e-4)
            self.assertEqual(history["growth_rate"] is not None, has_rate)


class FluxMap(ProgramTest):
    def flux_map(self, options):
        return self.results("fluxmap " + MESH + options)

    def test_the_optimum_is_refined_and_confirmed(self):
        results = self.flux_map("--theta 0.51..1.5:10 --lambda 0.51..1.5:10")
        self.assertEqual(len(results["points"]), 100)
        best = results["best"]
        self.assertAlmostEqual(best["theta"], 0.65400, delta=1e-5)
        self.assertAlmostEqual(best["lambda"], 0.57748, delta=1e-5)
        self.assertLess(best["growth_rate"], 1e-12)
        self.assertLess(results["histories"][0]["ranking"]["u"]["flux"]["final_ratio"], 1e-3)

    def test_the_best_pair_stays_in_the_range(self):
        results = self.flux_map("--theta 0.8..1:5 --lambda 0.8..1:5")
        self.assertEqual(results["best"]["theta"], 0.8)
        self.assertTrue(0.8 <= results["best"]["lambda"] <= 1)
        self.assertLessEqual(results["best"]["growth_rate"],
                             min(point["growth_rate"] for point in results["points"]))

    def test_several_waves_count_by_the_worst(self):
        rates = [self.flux_map(f"--theta 0.7 --lambda 0.9 --wavenumber {waves}")["points"][0]
                 ["growth_rate"] for waves in ["1", "2", "1,2"]]
        self.assertEqual(rates[2], max(rates[:2]))
        self.assertNotEqual(rates[0], rates[1])

    def test_what_the_symbol_does_not_describe_is_sent_to_growth(self):
        for study in ["ks", "mixed", "periodic --mesh smooth:0.2"]:
            self.assert_refused("fluxmap --example " + study, "convstudy growth")
        self.assert_refused("fluxmap " + MESH + "--wavenumber 1.5", "not periodic")


if __name__ == "__main__":
    unittest.main()
