"""Systems, waves, steady problems and rectangles with boundaries, from the command line."""
import json
import shlex
import unittest

from program import ProgramTest, errors_of

ACOUSTICS = "--equation p_t+v_x=0 --equation v_t+p_x=0 --exact p=sin(x-t) --exact v=sin(x-t) "
SQUARE = "--domain 0,1,0,1 --boundary dirichlet "
REFUSED = [
    ("--equation u_t+u_x=u_txx --exact sin(x)", "mixed derivative"),
    ("--equation u_t=(u_xx)_t --exact sin(x)", "mixed derivative"),
    ("--equation u_t=v_xx --equation v=u_xx --exact u=sin(x) --exact v=sin(x)", "Constraints"),
    ("--equation i*u_t+u_xx=0 --exact sin(x)", "omplex"),
    ("--equation u_t=u_xx+u_zz --exact sin(x)", "three dimensions"),
    ("--equation u_t=u_xx --exact sin(x) --domain 0,1,0,1,0,1", "three dimensions"),
    ("--equation u_t=u_xx --exact sin(x) --boundary robin", "Robin"),
    ("--example burgers --limiter minmod", "limiters"),
    ("--example poisson_2d --mesh triangles", "triangles"),
    ("--example heat --scheme hdg", "not built"),
    (ACOUSTICS + "--convection-flux godunov", "godunov"),
    ("--equation a_t+b_x=0 --equation b_t-a_x=0 --exact a=sin(x) --exact b=sin(x)", "ill-posed"),
    (
        "--equation a_t=a_xx+3*b_xx --equation b_t=3*a_xx+b_xx --exact a=sin(x) --exact b=sin(x)",
        "ill-posed",
    ),
    ("--equation u_tt+u_xx=0 --exact sin(x)", "ill-posed"),
    ("--equation u_xx=0 --exact sin(x)", "singular"),
    ("--equation u_xx=0 --exact sin(x) --boundary neumann", "singular"),
    ("--equation u_xx-u_yy=0 --exact sin(x+y) " + SQUARE, "ill-posed"),
    ("--example poisson --stepper rk4 --dt 0.1", "steady"),
    ("growth --example poisson", "steady"),
    ("fluxmap " + ACOUSTICS, "several unknowns"),
    ("--equation p_t+v_x=0 --equation v_t+p_x=0 --exact p=sin(x-t)", "v"),
    (ACOUSTICS + "--variables w", "unknown variable"),
    (ACOUSTICS + "--exact sin(x)", "has no name"),
    ("--equation u_t=a --where a=b --where b=a --exact sin(x)", "itself"),
    ("--equation u_tt=u_xx --initial-value sin(x)", "u_t"),
    ("""--example poisson_2d --boundary '{"top":["u_x"]}'""", "across the top"),
]


class Systems(ProgramTest):
    def values(self, arguments):
        found = [error["value"] for *_, error in errors_of(self.results(arguments))]
        self.assertGreater(len(found), 0)
        return found

    def assert_same_errors(self, one, other):
        for a, b in zip(self.values(one), self.values(other), strict=True):
            self.assertAlmostEqual(a / b, 1, delta=2e-4)

    def test_what_is_not_built_or_ill_posed_is_refused_by_name(self):
        for arguments, words in REFUSED:
            with self.subTest(arguments):
                self.assert_refused(shlex.split(arguments), words)

    def test_the_settings_of_each_kind_are_a_study_file(self):
        for name in ["poisson", "plate", "wave", "shallow_water", "euler"]:
            results = self.results(f"--example {name} --k 2 --cells 4")
            self.write("again.json", results["settings"])
            self.assertEqual(self.results("again.json")["series"], results["series"])
            self.write("saved.json", results)
            self.assertEqual(self.results("report saved.json")["series"], results["series"])

    def test_a_free_constant_is_left_out_of_the_error(self):
        free = " --up-to-constant u --k 2 --cells 8..32 --norms l2"
        for problem in ["u_xx=0 --exact {}+exp(sin(x))",
                        "u_xx=0 --exact {}+exp(x) --domain 0,1 --boundary neumann",
                        "u_xx+u_yy=0 --exact {}+cos(x)*exp(y/3) --boundary neumann"]:
            one, other = ("--equation " + problem.format(c) + free for c in (0, 7))
            self.assert_same_errors(one, other)
            self.run_program(one + " --expected 3 --two-sided --check")
        self.assert_refused("--equation u_xx=u --exact sin(x)" + free, "if a constant is added")
        self.assert_refused("--equation u_xx=1 --initial-value 0" + free, "out of balance")
        self.assert_refused("--equation u_t=u_xx --exact sin(x)" + free, "for steady problems")

    def test_default_meshes_suit_the_problem(self):
        def finest(arguments):
            (series,) = self.results(arguments + " --k 3 --norms l2")["series"]
            self.assertAlmostEqual(series["orders"]["u"]["l2"]["fitted"], 4, delta=0.2)
            return series["levels"][-1]["cells"]

        ends = " --exact sin(x-t) --domain 0,1 --boundary dirichlet"
        self.assertEqual(finest("--equation u_t+u_xxxx=0" + ends), 64)
        self.assertLessEqual(finest("--equation u_tt+u_xxxx=0" + ends), 16)

    def test_what_cannot_succeed_ends_with_the_reason(self):
        bratu = "--equation u_xx+%d*exp(u)=0 --domain 0,1 --k 2 --norms l2 --boundary "
        bratu += '{"left":{"u":"0"},"right":{"u":"0"}}'
        self.run_program(bratu % 3 + " --check")
        self.assertIn("may have none", self.run_program(bratu % 4, 3).stderr)
        self.assert_refused("--equation u_t=u_xx --exact sin(x) --domain 1e17,1e17+2", "shift it")

    def test_a_reference_resolves_the_corners_of_a_square(self):
        sides = json.dumps({side: {"u": "0"} for side in ("left", "right", "bottom", "top")})
        options = "--domain 0,1,0,1 --k 1 --cells 4,8 --norms l2 --boundary "
        found = self.values("--equation u_xx+u_yy+1=0 " + options + sides.replace(" ", ""))
        self.assertEqual([f"{value:.2e}" for value in found], ["2.83e-03", "7.38e-04"])

    def test_errors_stand_under_the_unknowns_names(self):
        for more, names in [("", ["p", "v"]), (" --variables v", ["v"])]:
            (series,) = self.results(ACOUSTICS + "--k 1 --cells 8" + more)["series"]
            self.assertEqual(list(series["levels"][0]["errors"]), names)
        heat = "--equation q_t=q_xx --exact sin(x) --k 1 --cells 8 --variables q,q_x"
        self.assertEqual(self.results(heat)["settings"]["variables"], ["q", "q_x"])

    def test_two_spellings_give_one_answer(self):
        poisson = " --exact sin(x) --boundary dirichlet --k 2 --cells 8 --norms l2,h1"
        self.assert_same_errors("--equation u_xx=0" + poisson, "--equation -u_xx=0" + poisson)
        run = " --exact sin(x-t) --boundary mixed --k 2 --cells 16 --flux 0.4"
        run += " --norms l2 --initial l2 --ends "
        for rule in ["paper", "weights"]:
            self.assert_same_errors(
                '--equation {"u_x":1,"u_xxxx":1}' + run + rule,
                "--equation u_t+u_x+u_xxxx=0" + run + rule,
            )

    def test_all_norms_are_those_that_exist(self):
        for example, has, lacks in [
            ("periodic", "siac", None),
            ("heat", "h1", "siac"),
            ("advection_2d", "siac", "radau"),
            ("wave", "l1", "interpolant"),
        ]:
            norms = self.results(f"--example {example} --k 1 --cells 8 --norms all")["settings"][
                "norms"
            ]
            self.assertIn(has, norms)
            self.assertNotIn(lacks, norms)

    def test_a_computed_reference_gives_the_exact_solutions_errors(self):
        run = " --k 2 --cells 4,8 --norms l2 --source none"
        for problem, exact, instead in [
            (
                "--equation p_t+v_x=0 --equation v_t+p_x=0",
                "--exact p=sin(x-t) --exact v=sin(x-t)",
                "--initial-value p=sin(x) --initial-value v=sin(x)",
            ),
            (
                "--equation u_tt=u_xx",
                "--exact sin(x-t)",
                "--initial-value u=sin(x) --initial-value u_t=-cos(x)",
            ),
            (
                '--equation u_xx+sin(x)=0 --boundary {"left":{"u":0},"right":{"u":0}}',
                "--exact sin(x)",
                "--initial-value 0",
            ),
        ]:
            self.assert_same_errors(f"{problem} {exact}{run}", f"{problem} {instead}{run}")

    def test_errors_below_double_are_resolved(self):
        for example in ["poisson", "wave", "shallow_water"]:
            results = self.results(f"--example {example} --k 9 --cells 32 --norms l2")
            self.assertTrue(
                all(
                    error["resolved"] and error["value"] < 1e-16 for *_, error in errors_of(results)
                )
            )

    def test_a_stepper_shows_its_order_on_a_system(self):
        self.run_program(ACOUSTICS + "--k 2 --cells 8 --stepper rk4 --dt 0.025..0.003 --check")

    def test_growth_follows_each_unknown(self):
        results = self.results("growth " + ACOUSTICS + "--final-time 5 --flux 1")
        self.assertEqual(list(results["histories"][0]["errors"]), ["p", "v"])

    def test_no_order_is_expected_of_undamped_systems(self):
        study = "--equation a_t+b_xx=0 --equation b_t=a_xx --exact a=cos(x-t) --exact b=sin(x-t)"
        orders = self.results(study + " --k 1 --cells 8")["series"][0]["orders"]
        self.assertIsNone(orders["a"]["l2"]["expected"], json.dumps(orders))


if __name__ == "__main__":
    unittest.main()
