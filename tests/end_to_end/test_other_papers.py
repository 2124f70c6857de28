"""Other papers' norms and time steps, and problems with no exact solution."""
import json
import unittest

from program import ProgramTest, errors_of

WAVE = ["--equation", "u_t + u_x = 0", "--exact", "sin(x - t)", "--final-time", "1"]
VISCOUS = ["--equation", "u_t + u*u_x = 0.05*u_xx", "--exact", "1 + sin(x - t)/2",
           "--final-time", "0.5", "--k", "1", "--cells", "8", "--norms", "l2"]
ORDERS = {"euler": 1, "rk2": 2, "rk3": 3, "rk4": 4, "backward_euler": 1, "crank_nicolson": 2,
          "imex1": 1, "imex2": 2, "imex3": 3}


class Case(ProgramTest):
    def study(self, start, options, status=0):
        words = [*start, *options.split(), "--format", "json"]
        return json.loads(self.run_program(words, status).stdout)

    def printed(self, example, digits):
        (series,) = self.results(f"--example {example}")["series"]
        return {norm: [f"{level['errors']['u'][norm]['value']:.{digits}e}"
                       for level in series["levels"][:2]] for norm in series["orders"]["u"]}


class Norms(Case):
    def test_the_table_of_the_tutorial_of_filtering(self):
        self.assertEqual(self.printed("filtering", 2), {
            "l2": ["1.07e-04", "1.34e-05"], "linf": ["3.67e-04", "4.62e-05"],
            "siac": ["4.10e-06", "9.42e-08"], "siac_linf": ["5.81e-06", "1.33e-07"]})

    def test_the_table_of_the_burgers_code(self):
        self.assertEqual(self.printed("burgers", 3), {
            "l2": ["4.440e-04", "1.141e-04"], "h1": ["2.003e-02", "1.014e-02"]})

    def test_the_filter_reaches_order_13_below_round_off(self):
        (series,) = self.study(WAVE, "--k 6 --cells 32..128 --norms siac --check")["series"]
        self.assertGreater(series["orders"]["u"]["siac"]["observed"], 12.9)
        self.assertLess(series["levels"][-1]["errors"]["u"]["siac"]["value"], 1e-16)

    def test_points_that_flatter_are_named(self):
        start = ["--equation", "u_t + u_x = 0", "--exact", "sin(x - t)", "--flux", "0.5"]
        (series,) = self.study(start, "--k 2 --cells 16..64 --norms l2 --points gauss:3")["series"]
        self.assertAlmostEqual(series["orders"]["u"]["l2"]["true_order"], 3, delta=0.1)
        self.assertIn("flatter", series["notes"][0])

    def test_many_points_give_the_true_norms(self):
        options = "--k 2 --cells 8 --norms l1,l2,h1,linf --normalise"
        true = errors_of(self.study(WAVE, options))
        sampled = errors_of(self.study(WAVE, options + " --points lobatto:100"))
        ratios = [a[-1]["value"] / b[-1]["value"] for a, b in zip(true, sampled)]
        self.assertEqual([round(ratio, 3) for ratio in ratios], [1] * 4)

    def test_tables_define_their_norms(self):
        for form in ["text", "latex", "markdown", "html"]:
            text = self.run_program(f"--example filtering --format {form}").stdout
            self.assertIn("Gauss points", text)

    def test_refusals(self):
        self.assert_refused("--example heat --norms siac", "periodic boundary")
        self.assert_refused("--example heat --points lobatto:1", "limit")
        self.assert_refused("--example heat --points radau", "gauss:N")


class Time(Case):
    def test_each_stepper_shows_its_order(self):
        for stepper, order in ORDERS.items():
            results = self.study(VISCOUS, f"--stepper {stepper} --dt 0.02..0.0025 --check")
            column = results["series"][0]["orders"]["u"]["l2"]
            self.assertEqual((column["expected"], results["format_version"]), (order, 2))
            self.assertAlmostEqual(column["observed"], order, delta=0.05, msg=stepper)

    def test_a_tableau_has_the_order_of_its_conditions(self):
        gamma = "1/2+sqrt(3)/6"
        for order, tableau in [(3, {"a": [[gamma], [f"1-2*({gamma})", gamma]], "b": [0.5, 0.5]}),
                               (2, {"a": [[], [0.5], [0, 1]], "b": ["1/6", "2/3", "1/6"]})]:
            start = [*VISCOUS, "--stepper", json.dumps(tableau)]
            (series,) = self.study(start, "--dt 0.01..0.00125 --check")["series"]
            self.assertEqual(series["time_order"], order)

    def test_bad_tableaus_are_refused(self):
        for tableau, words in [('{"a":[[0.25,-0.04],[0.54,0.25]],"b":[0.5,0.5]}', "fully implicit"),
                               ('{"a":[[],[1]],"b":[1]}', "one for each stage"),
                               ('{"a":[[],[1]],"b":[0.5,0.6]}', "add up to 1"),
                               ('{"a":[[],["x"]],"b":[0.5,0.5]}', "in the tableau"),
                               ('{"a":[0,1],"b":[0.5,0.5]}', "not a list")]:
            self.assert_refused([*VISCOUS, "--dt", "0.1", "--stepper", tableau], words)

    def test_the_advised_rule_hides_the_time_error(self):
        options = "--k 3 --cells 8..32 --norms l2 --stepper rk2 --check --dt "
        (series,) = self.study(WAVE, options + "0.05*h")["series"]
        self.assertEqual([series["orders"]["u"]["l2"][key] for key in ("expected", "basis")],
                         [2, "time"])
        rule = series["notes"][0].split("dt = ")[1].split()[0]
        (series,) = self.study(WAVE, options + rule)["series"]
        error = series["levels"][-1]["errors"]["u"]["l2"]
        self.assertAlmostEqual(error["value"] / error["without_time_error"], 1, delta=0.01)
        self.assertNotIn("notes", series)

    def test_an_unstable_step_is_a_status_with_a_limit_that_holds(self):
        options = "--k 2 --cells 8,64 --norms l2 --stepper rk3 --dt "
        coarse, fine = self.study(WAVE, options + "0.05", 3)["series"][0]["levels"]
        self.assertEqual((coarse["status"], fine["status"]), ("ok", "blew_up"))
        self.assertIn("0.209*h", fine["message"])
        self.study(WAVE[:-1] + ["50"], options + "0.209*h")

    def test_shards_of_a_list_of_steps_merge(self):
        start = [*VISCOUS, "--stepper", "rk2", "--dt", "0.02..0.0025"]
        for shard in (1, 2):
            self.run_program([*start, "--shard", f"{shard}/2", "--out", "parts"])
        parts = " ".join(str(path) for path in (self.folder / "parts").glob("*.json"))
        self.assertEqual(self.results("report " + parts)["series"], self.study(start, "")["series"])


class NoExactSolution(Case):
    def test_past_a_shock_nothing_passes(self):
        start = ["--equation", "u_t + u*u_x = 0", "--initial-value", "sin(x)", "--final-time", "2"]
        results = self.study(start, "--k 1 --cells 8,16 --norms l2 --check", 1)
        self.assertEqual(results["series"][0]["orders"]["u"]["l2"]["verdict"], "unresolved")
        for _, level, *_, error in errors_of(results):
            self.assertEqual((error["value"], error["resolved"]), (None, False))
            self.assertIn("shock", level["message"])

    def test_threads_do_not_change_the_reference(self):
        start = ["--equation", "u_t + u*u_x = 0.1*u_xx", "--initial-value", "sin(x)", "--k", "1,2"]
        self.assertEqual(self.study(start, "--jobs 1")["series"],
                         self.study(start, "--jobs 4")["series"])

    def test_growth(self):
        start = ["growth", "--equation", "u_t + u*u_x = 0.1*u_xx", "--initial-value", "sin(x)"]
        histories = self.study(start, "--final-time 1 --samples 10")["histories"]
        self.assertEqual([all(one["resolved"]["u"]["l2"]) for one in histories], [True] * 3)


if __name__ == "__main__":
    unittest.main()
