"""Typed equations, from the command line."""
import unittest

from program import ProgramTest, errors_of

PAPERS = {"periodic", "mixed", "dirichlet", "discontinuous", "ks"}


class Equations(ProgramTest):
    def test_every_example_beyond_the_paper_passes_its_check(self):
        names = {line.split()[0] for line in self.run_program("examples").stdout.splitlines()}
        self.assertGreaterEqual(len(names - PAPERS), 6)
        for name in names - PAPERS:
            self.assertEqual(self.results(f"--example {name} --check")["warnings"], [], name)

    def test_a_parameter_is_swept_and_the_settings_are_a_study_file(self):
        results = self.results("--equation u_t+u_x=eps*u_xx --exact sin(x/eps) --domain 0,eps "
                               '--boundary {"left":["u"],"right":["u_x"]} --parameters eps=1,1/4 '
                               "--k 0,2 --norms l2 --variables u,u_x --check")
        self.assertEqual([(series["parameters"]["eps"], series["levels"][0]["h"])
                          for series in results["series"][:2]], [("1", 1 / 16), ("1/4", 1 / 64)])
        self.write("again.json", results["settings"])
        self.assertEqual(self.results("again.json")["series"], results["series"])

    def test_cahn_hilliard_resolves_errors_below_double(self):
        results = self.results("--example cahn_hilliard --k 6 --cells 16,32 --norms flux")
        errors = [error for *_, error in errors_of(results)]
        self.assertTrue(all(error["resolved"] for error in errors))
        self.assertLess(errors[-1]["value"], 1e-16)

    def test_the_scheme_is_written_out(self):
        text = self.run_program("--example kdv --k 1 --cells 8").stdout
        self.assertIn("q = p_x      hat(p) = (1 - lambda)*p^- + lambda*p^+", text)
        for name in ["scheme.tex", "tables.tex"]:
            self.assertIn(r"$f_{1} = 3\,u^{2}$", self.read("convstudy-out/kdv/" + name))

    def test_unstable_weights_draw_a_warning(self):
        study = "--equation u_t=u_xxxxxx --exact sin(x) --k 1 --cells 8 --weights "
        self.assertIn("warning: the scheme is unstable",
                      self.run_program(study + "1,1,1,1,1,1", 3).stderr)
        self.assert_refused(study + "1,0", "--weights has 2 entries")

    def test_growth_and_fluxmap_serve_any_linear_equation(self):
        study = "--equation u_t+u_xxx+u/9=0 --exact exp(-t/9)*sin(x+t) --k 2 --cells 16 "
        (point,) = self.results("fluxmap " + study + "--theta 0.8 --lambda 0.8")["points"]
        (history,) = self.results("growth " + study + "--flux 0.8 --final-time 9")["histories"]
        self.assertTrue(point["stable"])
        self.assertAlmostEqual(history["growth_rate"] / point["growth_rate"], 1, delta=1e-9)


if __name__ == "__main__":
    unittest.main()
