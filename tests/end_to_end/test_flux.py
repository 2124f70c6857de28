"""convstudy growth and convstudy fluxmap."""
import math
import os
import random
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
        results = self.results(
            "growth " + MESH + "--flux 0.654:0.577 --final-time 1e6 " "--spacing log --samples 4"
        )
        (history,) = results["histories"]
        self.assertEqual([round(time) for time in history["times"]], [10**n for n in range(2, 7)])
        predicted = history["growth_rate"] * 1e6 / math.sqrt(2)
        self.assertAlmostEqual(history["errors"]["u"]["flux"][-1] / predicted, 1, delta=2e-3)
        self.assertEqual([baseline["theta"] for baseline in results["baselines"]], [1])

    def test_a_leftward_wind_is_compared_with_its_own_upwind_flux(self):
        self.write(
            "left.json",
            {
                "equation": {"u_x": -1},
                "domain": [0, "2*pi"],
                "boundary": "periodic",
                "exact": "sin(x + t)",
            },
        )
        results = self.results("growth left.json --final-time 10 --flux 0.3")
        self.assertEqual([baseline["theta"] for baseline in results["baselines"]], [0])
        self.assertLess(results["histories"][0]["ranking"]["u"]["flux"]["growth_ratio"], 1)
        self.assertIn("vs 0:0", self.run_program("growth left.json").stdout)

    def test_other_problems_agree_with_their_study(self):
        beam = ROOT / "docs/examples/beam.json"
        self.write("beam.json", beam.read_text())
        for study, has_rate in [
            ("--example ks", False),
            ("--example dirichlet", False),
            ("beam.json", True),
        ]:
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
        self.assertLessEqual(
            results["best"]["growth_rate"], min(point["growth_rate"] for point in results["points"])
        )

    def test_several_waves_count_by_the_worst(self):
        rates = [
            self.flux_map(f"--theta 0.7 --lambda 0.9 --wavenumber {waves}")["points"][0][
                "growth_rate"
            ]
            for waves in ["1", "2", "1,2"]
        ]
        self.assertEqual(rates[2], max(rates[:2]))
        self.assertNotEqual(rates[0], rates[1])

    def test_what_the_symbol_does_not_describe_is_sent_to_growth(self):
        for study in ["ks", "mixed", "periodic --mesh smooth:0.2"]:
            self.assert_refused("fluxmap --example " + study, "convstudy growth")
        self.assert_refused("fluxmap " + MESH + "--wavenumber 1.5", "not periodic")


class Advice(ProgramTest):
    def final_errors(self, problem, advice):
        results = self.results(
            f"growth {problem} --norms l2 --samples 2 "
            f"--flux {advice['theta']}:{advice['lambda']}"
        )
        (history,) = results["histories"]
        upwind = results.get("baselines", [history])[0]
        return history["errors"]["u"]["l2"][-1], (
            upwind["errors"]["u"]["l2"][-1] if upwind["status"] == "ok" else math.inf
        )

    def test_it_opens_with_the_least_error(self):
        advice = self.results("fluxmap " + MESH)["advice"]
        self.assertEqual((advice["norm"], advice["final_time"]), ("l2", 100))
        self.assertLess(advice["error"] / advice["upwind_error"], 0.627)
        opening = " ".join(self.run_program("fluxmap " + MESH).stdout.split())[:160]
        self.assertIn(f"{advice['error'] / advice['upwind_error']:.3g} times upwind", opening)

    def test_all_waves_count_and_an_edge_is_flagged(self):
        problem = "--equation u_t+u_xxx=0 --exact sin(x+t)+sin(3*x+27*t)/2 --k 2 --cells 16"
        advice = self.results("fluxmap " + problem)["advice"]
        self.assertGreater(advice["error"], 1e-2)
        self.assertTrue(advice["on_edge"])
        self.assertAlmostEqual(
            self.final_errors(problem, advice)[0] / advice["error"], 1, delta=1e-3
        )

    def test_a_pair_beside_an_unstable_one_is_flagged(self):
        for weights, is_near in [("0.51..1:3", True), ("0.7..1:3", False)]:
            advice = self.results(
                "fluxmap --equation u_t+u_x=0 --exact sin(x-t) --theta " + weights
            )
            self.assertEqual(advice["advice"]["near_unstable"], is_near)

    def test_a_solution_that_decays_leaves_little_to_choose(self):
        for rate in (1, 20):
            self.assertIn(
                "hardly matters",
                " ".join(
                    self.run_program(
                        f"fluxmap --equation u_t={rate}*u_xx --exact exp(-{rate}*t)*sin(x) "
                        "--theta 0.6..1:3 "
                        "--lambda 0.6..1:3"
                    ).stdout.split()
                ),
            )

    def test_growth_on_a_typed_equation_runs_long(self):
        for problem, time in [
            ("u_t+u_x=0 --exact sin(x-t)", 100),
            ("u_t=20*u_xx --exact exp(-20*t)*sin(x)", 1),
            ("u_t+u*u_x=0 --exact u=2+sin(x-t*u)/2 --source none", 1),
        ]:
            history = self.results("growth --samples 2 --flux 1 --equation " + problem)[
                "histories"
            ][0]
            self.assertEqual(history["times"][-1], time)

    def test_the_gain_is_what_growth_measures_on_random_problems(self):
        rng = random.Random(1)
        for _ in range(int(os.environ.get("CONVSTUDY_TRIALS", 6))):
            order = rng.randint(1, 4)
            c = [0] + [round(rng.uniform(-1, 1), 2) or 1 if d <= order else 0 for d in range(1, 5)]
            c[3] *= order == 3  # beside so small a u_xxxx, it would make every pair unstable
            c[2], c[4] = -abs(c[2]) / 100, abs(c[4]) / 1000
            equation = "u_t" + "".join(f"{c[d]:+.6f}*u_{'x' * d}" for d in range(1, order + 1))
            exact = "+".join(
                f"{rng.uniform(0.1, 1):.2f}*exp({c[2] * m**2 - c[4] * m**4:.6f}*t)"
                f"*sin({m}*x{c[3] * m**3 - c[1] * m:+.6f}*t+{rng.random():.2f})"
                for m in rng.sample(range(1, 6), rng.randint(1, 4))
            )
            problem = (
                f"--equation {equation}=0 --exact {exact} --k {rng.randint(1, 3)} "
                f"--cells {rng.choice([12, 16, 24])} --final-time {rng.choice([1, 10, 100])}"
            )
            with self.subTest(problem):
                advice = self.results("fluxmap " + problem)["advice"]
                error, upwind = self.final_errors(problem, advice)
                self.assertLessEqual(error, upwind)
                self.assertAlmostEqual(advice["error"] / error, 1, delta=0.005)
                if upwind < math.inf:
                    self.assertAlmostEqual(advice["upwind_error"] / upwind, 1, delta=0.005)


if __name__ == "__main__":
    unittest.main()
